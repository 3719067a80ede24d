"""Kulldorff's Poisson scan: circles in space, and cylinders in space and time."""

from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import checks, limits
from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.base.errors import InputError, listing, plural, warn
from stwidgets.base.geometry import geometry_of
from stwidgets.base.places import Places
from stwidgets.base.work import run_all
from stwidgets.stats import figures
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.nulls.scanning import running, simulate_maxima, widen
from stwidgets.stats.nulls.shuffles import tails_of
from stwidgets.stats.panel import Panel
from stwidgets.stats.rates import complete_counts

Window = tuple[float, int, Ints, int, int]  # The ratio, the center, the units, the first step and the end.

_MOST_CLUSTERS = 10
_COLUMNS = ["ids", "center", "radius", "start", "end", "cases", "expected", "relative_risk", "llr", "p"]


class ScanResult:
    """The clusters that a scan found.

    Attributes
    ----------
    clusters : DataFrame
        A row a cluster, the most likely first, no two sharing a unit: `ids`, `center`, `radius`, `cases`,
        `expected`, `relative_risk`, `llr` and `p`; for a series also its `start` and `end` steps. Up to ten
        are listed, whatever their p.
    settings : dict
    """

    def __init__(self, clusters: pd.DataFrame, maxima: Floats, settings: dict[str, Any]) -> None:
        self.clusters, self._maxima, self.settings = clusters, maxima, settings

    def reference(self) -> Floats:
        """The greatest log likelihood ratio of each simulation."""
        return self._maxima.copy()

    def plot(self) -> Any:
        """A bqplot Figure of the reference distribution, with the most likely cluster marked."""
        llr, p = self.clusters.iloc[0][["llr", "p"]] if len(self.clusters) else (0.0, 1.0)
        return figures.reference(self._maxima, llr, p, "Most likely cluster")

    def __repr__(self) -> str:
        table = self.clusters.assign(ids=self.clusters["ids"].map(len)).rename(columns={"ids": "units"})
        heading = f"Poisson scan: {plural(len(table), 'cluster')}, {len(self._maxima):,} simulations"
        return f"{heading}\n{table.to_string(float_format='{:.5g}'.format)}" if len(table) else heading


def scan(
    cases: Any,
    population: Any,
    g: Any,
    max_share: float = 0.5,
    *,
    max_duration: float = 0.5,
    permutations: int = 999,
    seed: int = 0,
) -> ScanResult:
    """Find clusters of high rate with Kulldorff's Poisson scan.

    Parameters
    ----------
    cases, population : Series, DataFrame or array
        With a series of cases the windows are cylinders, and risk is taken to be even in time as in space.
    g : GeoDataFrame, GeoSeries or Dataset
        Circles are drawn around its centroids.
    max_share : float
        The most of the population that a circle may hold.
    max_duration : float
        The most of the steps that a cylinder may span, as a share.
    permutations, seed : int
        Of the Monte Carlo test, in which the total of fractional cases is rounded.

    Examples
    --------
    >>> sids = stw.examples.load("sids")
    >>> float(stw.scan(sids["SID74"], sids["BIR74"], sids).clusters.p[0])
    0.001
    """
    inference = Inference(checks.whole("permutations", permutations), seed, "greater")
    max_share, max_duration = checks.share("max_share", max_share), checks.share("max_duration", max_duration)
    geometry = geometry_of(g)
    layer = Panel.of(pd.Series(0, geometry.index, name="the layer"))
    counts, people = complete_counts(cases, population, layer)
    if (total := float(counts.values.sum())) < 0.5:
        raise InputError(f"There are too few cases to scan: {total:g} in all.")
    search = _Search(
        Places.of(geometry), counts.values.T, people.values.T / people.values.sum(), max_share, max_duration
    )
    if len(nowhere := geometry.index.delete(search.places.rows)):
        warn(
            f"{plural(len(nowhere), 'unit')} without geometry count in the totals and in no circle: {listing(nowhere)}."
        )
    windows = len(geometry) ** 2 * max_share * len(counts.values) * search.longest
    limits.SCAN_WINDOWS.check(windows * permutations, "Lower max_share, max_duration or permutations.")
    maxima = simulate_maxima(search.shares, round(total), search.circles, search.longest, permutations, seed)
    steps = pd.RangeIndex(1) if counts.steps is None else counts.steps
    rows = []
    for llr, center, units, first, end in search.clusters():
        inside, expected = search.cases[units, first:end].sum(), total * search.shares[units, first:end].sum()
        risk = inside / expected * (total - expected) / (total - inside) if inside < total else np.inf
        where = (geometry.index[np.sort(units)].tolist(), geometry.index[center], search.radius(center, units[-1]))
        p = float(inference.p(tails_of(maxima, llr)))
        rows.append((*where, steps[first], steps[end - 1], inside, expected, risk, llr, p))
    clusters = pd.DataFrame(rows, columns=_COLUMNS).drop(columns=["start", "end"] if counts.steps is None else [])
    settings = {"max_share": max_share, "max_duration": max_duration, "permutations": permutations, "seed": seed}
    return ScanResult(clusters, maxima, settings)


class _Search:
    def __init__(self, places: Places, cases: Floats, shares: Floats, max_share: float, max_duration: float) -> None:
        self.places, self.cases, self.shares, self.max_share = places, cases, shares, max_share
        self.longest = max(1, int(max_duration * cases.shape[1]))
        self._weights = shares.sum(axis=1)[places.rows]
        self._place_of = np.full(len(cases), -1)
        self._place_of[places.rows] = np.arange(len(places.rows))

    def circles(self, center: int) -> tuple[Ints, Array]:
        if (place := self._place_of[center]) < 0:
            return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=bool)
        offsets = self.places.points - self.places.points[place]
        squares = np.einsum("ij,ij->i", offsets, offsets)
        order = np.argsort(squares)
        size = np.searchsorted(np.cumsum(self._weights[order]), self.max_share * (1 + 1e-12), side="right")
        may_end = np.diff(squares[order], append=np.inf) > 1e-10 * squares[order]
        return self.places.rows[order[:size]], may_end[:size]

    def radius(self, center: int, farthest: int) -> float:
        return float(self.places.distances(self._place_of[[center]], self._place_of[[farthest]])[0])

    def clusters(self) -> list[Window]:
        """The best window, then the best that shares no unit with it, and so on."""
        counts, shares = (
            np.ascontiguousarray(running(self.cases)[..., None]),
            np.ascontiguousarray(running(self.shares)),
        )
        total, taken = float(self.cases.sum()), np.zeros(len(self.cases), dtype=bool)

        def best_around(center: int) -> Window:
            units, may_end = self.circles(center)
            free = np.argmax(np.append(taken[units], True))
            best, where = np.full(1, 1e-9), np.zeros((1, 3), dtype=np.int64)
            widen(counts, shares, total, units[:free], may_end[:free], self.longest, best, where)
            return float(best[0]), center, units[: where[0, 0]].astype(np.int32), where[0, 1], where[0, 2]

        found: list[Window] = []
        candidates = run_all(best_around, range(len(taken)), "Scanning")
        while len(found) < _MOST_CLUSTERS:
            # A window that now overlaps can only lose by being redone, so only the leader need be.
            leader = max(candidates, key=lambda each: each[0])
            if not len(leader[2]):
                break
            if not taken[leader[2]].any():
                found.append(leader)
                taken[leader[2]] = True
            candidates[leader[1]] = best_around(leader[1])
        return found
