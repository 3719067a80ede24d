"""Moran's I by order of contiguity or by band of distance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial import KDTree

from stwidgets import weights
from stwidgets.base import checks, limits
from stwidgets.base.aliases import Layer, Values, Weights
from stwidgets.base.errors import InputError, collecting_warnings, quote
from stwidgets.base.geometry import centers_of, geometry_of, kind_of
from stwidgets.base.links import graph_of, links_of
from stwidgets.base.projection import in_meters
from stwidgets.base.work import progress
from stwidgets.data.variables.meaning import plain
from stwidgets.stats import plots
from stwidgets.stats.at_risk import warn_of_raw_rates
from stwidgets.stats.autocorrelation.global_tests import chance_bands, moran
from stwidgets.stats.panel import Panel
from stwidgets.stats.provenance import provenance

_USUAL_LAGS, _MOST_LAGS = 6, 50


@dataclass(frozen=True)
class Lag:
    label: float  # Its order, or the far end of its band.
    graph: Any


class CorrelogramResult:
    """Moran's I at each lag.

    Attributes
    ----------
    table : DataFrame
        A row a lag, or a step and lag: `statistic`, its number of `pairs`, `p`, and the `low` and `high` ends of the
        band in which chance leaves it 95% of the time. A band of distance is labeled by its far end.
    settings : dict
    """

    def __init__(self, table: pd.DataFrame, lags: list[Lag], name: str, settings: dict[str, Any]) -> None:
        self.table, self._lags, self._name, self.settings = table, lags, name, settings

    def weights(self, lag: float) -> Any:
        """The Graph of one lag."""
        for each in self._lags:
            if each.label == lag:
                return each.graph
        raise InputError(f"There is no lag {quote(lag)}. They are {[each.label for each in self._lags]}.")

    def to_frame(self) -> pd.DataFrame:
        frame = self.table.copy()
        frame.attrs = provenance(f"Correlogram of {self._name}", self.settings, None)
        return frame

    def plot(self) -> Any:
        """A bqplot Figure of Moran's I by lag; for a series, its mean over the steps."""
        means = self.table["statistic"].groupby(level=-1).mean()
        figure = plots.over_time(means.index, {"Moran's I": means.to_numpy()}, f"Correlogram of {self._name}", "I")
        figure.axes[0].label = str(means.index.name).capitalize()
        return figure

    def __repr__(self) -> str:
        return f"Correlogram of {self._name}\n{self.table.to_string(float_format='{:.4g}'.format, max_rows=40)}"


def correlogram(
    y: Values,
    g: Layer | Weights,
    orders: int | Sequence[int] | None = None,
    distances: Sequence[float] | None = None,
    *,
    permutations: int = 999,
    seed: int = 0,
) -> CorrelogramResult:
    """Moran's I at rising lags, to see how far similarity reaches.

    Parameters
    ----------
    y : Series, DataFrame or array
    g : GeoDataFrame, Dataset or weights
    orders : int or list, optional
        Up to this order of contiguity, or these orders. By default up to 6, for polygons and for weights.
    distances : list, optional
        The rising far ends of the bands, in meters where there is a CRS. By default six, for points and lines.
    permutations, seed
        Of the two-sided test at each lag.

    Examples
    --------
    >>> data = stw.examples.load("columbus")
    >>> stw.correlogram(data["CRIME"], data, orders=3).table["statistic"].round(3).tolist()
    [0.5, 0.145, -0.152]
    """
    return correlogram_at(y, *lags_of(g, orders, distances), permutations, seed)


def correlogram_at(y: Values, lags: list[Lag], by: str, permutations: int, seed: int) -> CorrelogramResult:
    panel, tables = Panel.of(y, links_of(lags[0].graph)), []
    warn_of_raw_rates([y])
    y = plain(y) if panel.labeled else y  # Or each lag would warn again.
    with progress("Correlogram", len(lags)) as report:
        for lag in lags:
            result, matrix = moran(y, lag.graph, permutations=permutations, seed=seed), links_of(lag.graph).matrix
            low, high, p = chance_bands(result).T
            columns = {"statistic": np.atleast_1d(result.statistic), "pairs": (matrix + matrix.T).nnz // 2, "p": p}
            tables.append(pd.DataFrame({**columns, "low": low, "high": high}, panel.steps))
            report(len(tables))
    table = pd.concat(tables, keys=[lag.label for lag in lags], names=[by, "time"])
    if panel.steps is None:
        table = table.droplevel("time")
    else:
        table = table.swaplevel().iloc[np.arange(len(table)).reshape(len(lags), -1).T.ravel()]
    return CorrelogramResult(table, lags, panel.name, {"permutations": permutations, "seed": seed})


def lags_of(g: Any, orders: Any, distances: Any) -> tuple[list[Lag], str]:
    """The lags, and whether they are by "order" or by "distance". Usual ones without pairs are dropped."""
    if orders is not None and distances is not None:
        raise InputError("Give orders or distances, not both.")
    has_shapes, is_usual = hasattr(g, "geometry"), orders is None and distances is None
    if distances is not None or (is_usual and has_shapes and kind_of(geometry_of(g)) != "polygon"):
        by, found = "distance", _bands(g, _usual_distances(g) if distances is None else distances)
    else:
        by, found = "order", _rings(g, _USUAL_LAGS if orders is None else orders)
    lags = []
    with collecting_warnings():  # Of many neighbors and of islands, which far lags must have.
        for lag in found:
            if links_of(lag.graph).matrix.nnz:
                lags.append(lag)
            elif not is_usual:
                raise InputError(f"No pair of units is at {by} {lag.label:,g}. Use fewer lags, or wider ones.")
    if not lags:
        raise InputError("No unit has a neighbor, so there is no lag with pairs.")
    return lags, by


def _rings(g: Any, orders: Any) -> Iterator[Lag]:
    wanted = orders if np.ndim(orders) else range(1, checks.whole("orders", orders, 1, _MOST_LAGS) + 1)
    wanted = sorted({checks.whole("An order", each, 1, _MOST_LAGS) for each in wanted})
    if hasattr(g, "geometry") and (kind := kind_of(geometry_of(g))) != "line":
        if kind == "point":
            raise InputError("Points have no contiguity. Give distances, or weights in place of the layer.")
        yield from (Lag(order, weights.queen(g, order)) for order in wanted)
        return
    links = links_of(weights.network(g) if hasattr(g, "geometry") else g)
    ids = pd.RangeIndex(links.matrix.shape[0]) if links.ids is None else links.ids
    step, ring = links.matrix > 0, sparse.eye_array(len(ids), dtype=bool, format="csr")
    reached = ring
    for order in range(1, max(wanted, default=0) + 1):
        limits.LINKS.check(ring.nnz * 2, "Use fewer orders.")
        ring = (ring @ step) > reached
        reached = reached + ring
        if order in wanted:
            yield Lag(order, graph_of(ring, ids))


def _bands(g: Any, distances: Any) -> Iterator[Lag]:
    ends = [0.0, *(checks.positive("A distance", each) for each in np.atleast_1d(distances).tolist())]
    if not 1 < len(ends) <= _MOST_LAGS + 1 or (np.diff(ends) <= 0).any():
        raise InputError(f"distances must be a rising list of 1 to {_MOST_LAGS} far ends of bands.")
    return (Lag(far, weights.band(g, far, beyond=near)) for near, far in pairwise(ends))


def _usual_distances(g: Any) -> list[float]:
    """Round and equal bands, out to where a usual unit has a third of the others, or a few hundred."""
    xy = centers_of(in_meters(geometry_of(g)))
    xy = xy[np.isfinite(xy).all(axis=1)]
    count = max(1, min(len(xy) // 3, 300, 10_000_000 // len(xy)))
    reach = np.median(KDTree(xy).query(xy[:: max(1, len(xy) // 500)], [count + 1])[0])
    width = float(f"{reach / _USUAL_LAGS:.1g}") if 0 < reach < np.inf else 1.0
    return [float(f"{width * lag:.6g}") for lag in range(1, _USUAL_LAGS + 1)]
