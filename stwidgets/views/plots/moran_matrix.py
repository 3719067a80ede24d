"""Moran scatterplots of each variable (columns) against the lag of each (rows)."""

from typing import Any, TypedDict

import numpy as np
import pandas as pd

from stwidgets.base.links import links_of
from stwidgets.state.content import Content
from stwidgets.state.packing import Float32Array
from stwidgets.state.view_settings import Settings
from stwidgets.stats.autocorrelation.global_tests import moran
from stwidgets.stats.autocorrelation.local_moran import moran_coordinates
from stwidgets.views.fields import HasTips
from stwidgets.views.parts import left_out, sentences, tips

MOST_VARIABLES = 8


class MoranCell(TypedDict):
    z: Float32Array
    lag: Float32Array


class MoranMatrixFields(HasTips):
    names: list[str]
    cells: list[MoranCell]  # Row by row: a column's variable against a row's lag.


def moran_matrix(settings: Settings, variables: list[Any]) -> Content:
    shown, weights = [settings.variable(name) for name in variables], settings["weights"]
    names = [each.label for each in shown]
    frames = settings.frames(*shown, arrays=len(shown))

    def analyze() -> tuple[list[Any], pd.DataFrame]:
        cells, statistics = [], []
        for row in shown:
            for column in shown:
                pair = (column.tested, weights, None if row is column else row.tested)
                cells.append([axis.astype(np.float32) for axis in moran_coordinates(*pair)])
                statistics.append(np.atleast_1d(moran(*pair).statistic))
        table = np.array(np.broadcast_arrays(*statistics)).T.reshape(-1, len(shown))
        levels = {"time": settings.times, "lag of": names}
        index = (
            pd.MultiIndex.from_product(levels.values(), names=levels)
            if frames.timed
            else pd.Index(names, name="lag of")
        )
        return cells, pd.DataFrame(table, index, names)

    cells, result = settings.cached(("matrix", links_of(weights), *(each.key for each in shown)), analyze)
    fields = MoranMatrixFields(
        names=names, cells=[{"z": frames.of(z), "lag": frames.of(lag)} for z, lag in cells], tips=tips(frames, *shown)
    )
    absent = left_out(*(lag for _, lag in cells[:: len(shown) + 1]), why="without a value or neighbors")
    note = sentences(
        "Standardized variables across, their spatial lags up",
        "Rates are standardized first" * any(each.is_standardized for each in shown),
        absent,
    )
    return Content(
        "moran_matrix", "Moran scatterplot matrix", fields, frames, note, result, height=90 + 150 * min(len(shown), 4)
    )
