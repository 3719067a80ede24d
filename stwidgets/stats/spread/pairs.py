"""Sums of weights over the pairs within groups of points, in memory linear in the points."""

from itertools import pairwise

import numpy as np

from stwidgets.base import limits
from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.compiled import vectorized
from stwidgets.base.work import run_all

WEIGHTS = ("inverse", "inverse_square", "exponential")
_PAIRS_A_TASK = 1 << 24


def pair_sums(xy: Floats, groups: Ints, count: int, weight: str) -> Floats:
    """For each of `count` groups, over its unordered pairs. A coincident pair adds no inverse distance."""
    order = np.argsort(groups, kind="stable")
    x, y, groups = xy[order, 0].copy(), xy[order, 1].copy(), groups[order]
    bounds = np.searchsorted(groups, np.arange(count + 1))
    ends, sums = bounds[groups + 1], np.empty(len(x))
    work = np.cumsum(ends - np.arange(len(x)))
    limits.PAIRS.check(work[-1] if len(x) else 0, "Use shorter steps, or a sample of the events.")
    reach = np.ones(count)
    if weight == "exponential":
        run_all(
            lambda run: _longest_edges(x, y, bounds, reach, *run),
            _runs(np.cumsum(np.diff(bounds) ** 2)),
            "Spanning trees",
        )
    kind, rates = WEIGHTS.index(weight), 1 / np.where(reach > 0, reach, 1)[groups]
    run_all(lambda run: _sum_later(x, y, ends, rates, kind, sums, *run), _runs(work), "Summing pairs")
    return np.bincount(groups, sums, count).astype(float)


def _runs(work: Ints) -> list[tuple[int, int]]:
    return list(pairwise([0, *(np.flatnonzero(np.diff(work // _PAIRS_A_TASK)) + 1).tolist(), len(work)]))


@vectorized
def _sum_later(x: Floats, y: Floats, ends: Ints, rates: Floats, kind: int, sums: Floats, first: int, last: int) -> None:
    for point in range(first, last):
        xs, ys, x0, y0, total = x[point + 1 : ends[point]], y[point + 1 : ends[point]], x[point], y[point], 0.0
        if kind == 0:
            for at in range(len(xs)):
                square = (xs[at] - x0) ** 2 + (ys[at] - y0) ** 2
                total += 1 / np.sqrt(square) if square > 0 else 0.0
        elif kind == 1:
            for at in range(len(xs)):
                square = (xs[at] - x0) ** 2 + (ys[at] - y0) ** 2
                total += 1 / square if square > 0 else 0.0
        else:
            for at in range(len(xs)):
                total += np.exp(-rates[point] * np.sqrt((xs[at] - x0) ** 2 + (ys[at] - y0) ** 2))
        sums[point] = total


@vectorized
def _longest_edges(x: Floats, y: Floats, bounds: Ints, found: Floats, first: int, last: int) -> None:
    """Of each group's minimum spanning tree, by Prim's method. SciPy's would need all the distances at once."""
    for group in range(first, last):
        xs, ys = x[bounds[group] : bounds[group + 1]].copy(), y[bounds[group] : bounds[group + 1]].copy()
        gaps, longest, joined = np.full(len(xs), np.inf), 0.0, 0
        for left in range(len(xs) - 1, 0, -1):
            x0, y0 = xs[joined], ys[joined]
            xs[joined], ys[joined], gaps[joined] = xs[left], ys[left], gaps[left]
            for at in range(left):
                gaps[at] = min(gaps[at], (xs[at] - x0) ** 2 + (ys[at] - y0) ** 2)
            joined = int(np.argmin(gaps[:left]))
            longest = max(longest, gaps[joined])
        found[group] = np.sqrt(longest)
