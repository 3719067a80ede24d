"""Moran's I by lag at the current step, with the band of chance. A click on a lag makes it the weights."""

from typing import Any, TypedDict

import numpy as np

from stwidgets.base.links import links_of
from stwidgets.state.content import Content, index_in
from stwidgets.state.packing import Float64Array
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.stats.autocorrelation.correlogram import correlogram_at, lags_of
from stwidgets.views.parts import variable_option

_PERMUTATIONS = 999


class CorrelogramFields(TypedDict):
    statistic: Float64Array
    low: Float64Array  # The ends of the band of chance.
    high: Float64Array
    p: Float64Array
    pairs: Float64Array
    lags: list[str]
    across: str
    band: str
    current: int  # The lag that is the Explorer's weights, or -1.


def correlogram(settings: Settings, variable: Any, orders: Any, distances: Any) -> Content:
    shown, seed, key = settings.variable(variable), settings["seed"], ("lags", str(orders), str(distances))
    lags, by = settings.cached(key, lambda: lags_of(settings.data, orders, distances))
    frames = Frames(True, settings.step, 1) if shown.timed else Frames()

    def analyze() -> Any:
        values = shown.tested.iloc[:, frames.first].rename(shown.label) if shown.timed else shown.tested
        return correlogram_at(values, lags, by, _PERMUTATIONS, seed)

    result, in_use = settings.cached((*key, shown.key, frames.first, seed), analyze), links_of(settings["weights"])
    matrices = [links_of(lag.graph).matrix for lag in lags]
    is_current = [
        each.nnz == in_use.matrix.nnz and np.array_equal(each.indices, in_use.matrix.indices) for each in matrices
    ]
    in_km = by == "distance" and settings.data.geometry.crs is not None and lags[-1].label >= 5000
    unit = "" if settings.data.geometry.crs is None else ", km" if in_km else ", m"
    columns = {name: column.to_numpy(float) for name, column in result.table.items()}
    fields = CorrelogramFields(
        statistic=columns["statistic"],
        low=columns["low"],
        high=columns["high"],
        p=columns["p"],
        pairs=columns["pairs"],
        lags=[f"{lag.label / (1000 if in_km else 1):,g}" for lag in lags],
        across="Order of queen contiguity" if by == "order" else f"Far end of the band{unit}",
        band="95% of chance",
        current=is_current.index(True) if any(is_current) else -1,
    )
    return Content(
        "correlogram",
        f"Correlogram: {shown.label}",
        fields,
        frames,
        f"{_PERMUTATIONS} permutations at each lag",
        result,
        options=[variable_option(settings, variable)],
        choose=lambda at: {"weights": lags[index_in({"lag": at}, "lag", len(lags))].graph},
    )
