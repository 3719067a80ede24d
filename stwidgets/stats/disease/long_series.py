"""The inner loop of the scan for a long series, in time that grows with the steps and not with their square.

A likelihood ratio is convex in a window's observed and expected cases. So the excess that a window needs to beat the
best, drawn against its size, is a concave curve, and the chords between some of its points lie beneath it. Whether any
run of steps lies above a straight line is the maximum subarray problem, which takes one pass. Only the runs that lie
above a chord are scored, and the result is that of scoring all.
"""

import math

import numpy as np

from stwidgets.base.arrays import Array, Floats, Ints, Mask
from stwidgets.base.compiled import compiled, inlined, vectorized
from stwidgets.stats.disease.ratios import MARGIN, has_enough, log_likelihood_ratio
from stwidgets.stats.nulls.dispersion import window_score

# Where the chords meet the curve, as shares of all cases. Between powers of 4 they are at most 6% beneath it.
KNOTS = np.concatenate([[0], 4.0 ** np.arange(-20, 0), [0.5, 0.75, 1]])
LEAST_VECTOR = 8  # Fewer lanes are taken one by one.
_STALE = 0.97  # A knot is found again once the best has risen by this much.


@vectorized
def widen_long(
    counts: Array,
    unweighted: Array,
    shares: Floats,
    variances: Floats | None,
    total: float,
    people: float,
    longest: int,
    signs: Floats,
    min_cases: float,
    units: Ints,
    may_end: Mask,
    best: Floats,
    bar: Floats,
    where: Ints,
) -> None:
    """As `widen`, for all runs of up to `longest` steps. A window's size is its expected cases, or their variance."""
    _, ends, lanes = counts.shape
    narrow = bar.dtype.type
    inside, share, variance = np.zeros((ends, lanes), bar.dtype), np.zeros(ends), np.zeros(ends)
    flat_inside, flat_counts = inside.reshape(-1), counts.reshape(len(counts), -1)
    sizes = share if variances is None else variance
    # For each sign, knot and lane: the excess that is needed, and the best that it was found for.
    needed, found_for = np.zeros((2, len(signs), len(KNOTS), lanes))
    slopes, heights = np.empty(lanes, bar.dtype), np.empty(lanes, bar.dtype)
    lowest, rises = np.empty(lanes, bar.dtype), np.empty(lanes, bar.dtype)
    path, lows = np.empty(ends), np.empty(ends)
    for size in range(len(units)):
        # Take the next unit into the circle.
        unit = units[size]
        for at in range(len(flat_inside)):
            flat_inside[at] += narrow(flat_counts[unit, at])
        for step in range(ends):
            share[step] += shares[unit, step]
            if variances is not None:
                variance[step] += variances[unit, step]
        if not may_end[size]:
            continue
        first_knot, last_knot = _knots_around(sizes)
        for side, sign in enumerate(signs):
            for knot in range(first_knot, last_knot + 1):
                for lane in range(lanes):
                    if found_for[side, knot, lane] < _STALE * best[lane]:
                        ratio, is_weighted = MARGIN * best[lane], variances is not None
                        needed[side, knot, lane] = _needed(total * KNOTS[knot], ratio, total, people, sign, is_weighted)
                        found_for[side, knot, lane] = best[lane]
            for knot in range(first_knot, last_knot):
                # Ask of all lanes at once whether any run lies above the chord from this knot to the next.
                least, most = KNOTS[knot], KNOTS[knot + 1]
                for lane in range(lanes):
                    slope = (needed[side, knot + 1, lane] - needed[side, knot, lane]) / (most - least)
                    slopes[lane], heights[lane] = slope, needed[side, knot, lane] - slope * least
                _greatest_rises(inside, share, sizes, total, sign, slopes, lowest, rises)
                for lane in range(lanes):
                    if rises[lane] < heights[lane]:
                        continue
                    # Score those runs alone.
                    for step in range(ends):
                        path[step] = sign * (inside[step, lane] - total * share[step]) - slopes[lane] * sizes[step]
                    _recent_lows(path, longest, lows)
                    for end in range(1, ends):
                        if path[end] - lows[end] < heights[lane]:
                            continue
                        for first in range(max(0, end - longest), end):
                            if (
                                path[end] - path[first] < heights[lane]
                                or not least <= sizes[end] - sizes[first] <= most
                            ):
                                continue
                            cases, expected = (
                                inside[end, lane] - inside[first, lane],
                                total * (share[end] - share[first]),
                            )
                            if not 0 < expected < total * (1 - 1e-12) or sign * (cases - expected) <= 0:
                                continue
                            if variances is None:
                                ratio = log_likelihood_ratio(np.float64(cases), expected, total, people)
                            else:
                                c = (variance[end] - variance[first]) / (share[end] - share[first])
                                ratio = window_score(np.float64(cases), expected, c, np.inf)
                            if not _wins(ratio, best[lane], size + 1, first, end, where[lane]):
                                continue
                            if sign < 0 or has_enough(unweighted, units[: size + 1], first, end, lane, min_cases):
                                best[lane] = ratio
                                where[lane, 0], where[lane, 1], where[lane, 2] = size + 1, first, end


@inlined
def _wins(ratio: float, best: float, size: int, first: int, end: int, leader: Ints) -> bool:
    """Among equals the smaller circle wins, and then the earlier run."""
    return ratio > best or (ratio == best and (size, first, end) < (leader[0], leader[1], leader[2]))


@vectorized
def _knots_around(sizes: Floats) -> tuple[int, int]:
    """The first and last of the knots between which all runs lie, from the running sums of their sizes."""
    least = 1.0
    for step in range(1, len(sizes)):
        size = sizes[step] - sizes[step - 1]
        if 0 < size < least:
            least = size
    last = min(np.searchsorted(KNOTS, sizes[-1]), len(KNOTS) - 1)
    return min(np.searchsorted(KNOTS, least, side="right"), last) - 1 if last else 0, last  # type: ignore[return-value]


@compiled
def _needed(size: float, ratio: float, total: float, people: float, sign: float, is_weighted: bool) -> float:
    """An excess, or a shortfall, with which a window of this size does not pass the ratio; nearly the greatest."""
    if is_weighted:  # No negative binomial score is above half the chi-square or, for a shortfall, the whole.
        return math.sqrt((2 if sign > 0 else 1) * ratio * size)
    if not 0 < size < total:
        return 0.0
    over, under = (size, total - size) if sign > 0 else (total - size, size)
    low, high = 0.0, min(under, math.sqrt(2 * ratio * size) + ratio)
    if people:
        high = min(high, over * (people / total - 1))
    for _ in range(9):
        middle = (low + high) / 2
        if log_likelihood_ratio(size + sign * middle, size, total, people) <= ratio:
            low = middle
        else:
            high = middle
    return low


@vectorized
def _greatest_rises(
    inside: Floats,
    share: Floats,
    sizes: Floats,
    total: float,
    sign: float,
    slopes: Floats,
    lowest: Floats,
    rises: Floats,
) -> None:
    """For each lane, the most that any run's excess is above a line of its slope through zero."""
    ends, lanes = inside.shape
    narrow = inside.dtype.type
    if lanes < LEAST_VECTOR:
        for lane in range(lanes):
            low = rise = 0.0
            for step in range(1, ends):
                height = sign * (inside[step, lane] - total * share[step]) - slopes[lane] * sizes[step]
                low = height if height < low else low
                rise = height - low if height - low > rise else rise
            rises[lane] = rise
        return
    for lane in range(lanes):
        lowest[lane] = rises[lane] = 0
    for step in range(1, ends):
        side, expected, size = narrow(sign), narrow(total * share[step]), narrow(sizes[step])
        for lane in range(lanes):
            level = side * (inside[step, lane] - expected) - slopes[lane] * size
            floor = level if level < lowest[lane] else lowest[lane]
            lowest[lane], rises[lane] = floor, level - floor if level - floor > rises[lane] else rises[lane]


@compiled
def _recent_lows(path: Floats, width: int, lows: Floats) -> None:
    """The least of the `width` values before each, which are the end of one block and the start of the next."""
    for block in range(0, len(path) - 1, width):
        low = np.inf
        for at in range(block, min(block + width, len(path) - 1)):
            low = min(low, path[at])
            lows[at + 1] = low
        low = np.inf
        for at in range(block - 1, max(block - width, -1), -1):
            low = min(low, path[at])
            if at + width < len(path):
                lows[at + width] = min(lows[at + width], low)
