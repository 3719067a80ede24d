"""Compiled steps of the cluster-mass test. Values are `[unit, step]`, and NaN where missing."""

import numpy as np

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.compiled import compiled
from stwidgets.stats.nulls.shuffles import shuffle


@compiled
def find_extremes(
    values: Floats,
    starts: Ints,
    neighbors: Ints,
    bounds: Floats,
    tails: Floats,
    scores: Floats,
    found: tuple[Ints, Floats],
) -> int:
    """List the high and low cells, each as `unit * steps + step` with its score, negative if it is low.

    `bounds[side, terms, step]` is the sum that a cell must pass, and `tails[side, terms, step]` has the simulated sums
    beyond that, the farthest first. On the low side both are negated. Returns how many were listed.
    """
    cells, masses = found
    steps = values.shape[1]
    sums, count = np.empty(steps), 0
    for unit in range(len(values)):
        # Sum the neighborhood at all steps at once. A gap spoils its step's sum, which is rare enough to redo.
        row = values[unit]
        for step in range(steps):
            sums[step] = row[step]
        for link in range(starts[unit], starts[unit + 1]):
            row = values[np.uint32(neighbors[link])]
            for step in range(steps):
                sums[step] += row[step]
        size = starts[unit + 1] - starts[unit] + 1
        high, low = bounds[0, size], bounds[1, size]
        unusual = 0
        for step in range(steps):
            unusual += 1 - ((sums[step] <= high[step]) & (-sums[step] <= low[step]))
        if not unusual:
            continue
        for step in range(steps):
            total, terms = sums[step], size
            if total <= high[step] and -total <= low[step]:
                continue
            if np.isnan(total):
                total, terms = _sum_around_gaps(values, neighbors[starts[unit] : starts[unit + 1]], unit, step)
            for side in range(2):
                sign = 1 - 2 * side
                if sign * total > bounds[side, terms, step]:
                    cells[count] = unit * steps + step
                    masses[count] = sign * scores[_as_far_out(tails[side, terms, step], sign * total)]
                    count += 1
    return count


@compiled
def _sum_around_gaps(values: Floats, neighbors: Ints, unit: int, step: int) -> tuple[float, int]:
    """The sum and its number of terms. It is NaN if the unit's own value is."""
    total, terms = values[unit, step], 1
    for neighbor in neighbors:
        if not np.isnan(values[neighbor, step]):
            total += values[neighbor, step]
            terms += 1
    return total, terms


@compiled
def _as_far_out(tail: Floats, total: float) -> int:
    count = 0
    for draw in range(len(tail)):
        count += tail[draw] >= total
    return count


@compiled
def _root(parents: Ints, at: int) -> int:
    while parents[at] != at:
        parents[at] = parents[parents[at]]
        at = parents[at]
    return at


@compiled
def join(starts: Ints, neighbors: Ints, steps: int, cells: Ints, masses: Floats, seats: Ints, roots: Ints) -> None:
    """Give each listed cell the first listed cell of its component as its root. `seats` is zero before and after."""
    for at in range(len(cells)):
        seats[cells[at]], roots[at] = at + 1, at
    for at in range(len(cells)):
        unit, step = divmod(cells[at], steps)
        # One turn more than there are neighbors, for the same unit at the step before.
        for link in range(starts[unit], starts[unit + 1] + (step > 0)):
            cell = neighbors[link] * steps + step if link < starts[unit + 1] else cells[at] - 1
            other = seats[cell] - 1
            if other >= 0 and masses[other] * masses[at] > 0:
                first, second = _root(roots, at), _root(roots, other)
                roots[max(first, second)] = min(first, second)
    for at in range(len(cells)):
        seats[cells[at]], roots[at] = 0, roots[roots[at]]


@compiled
def move_series(values: Floats, stream: np.uint64, row: int, shuffled: Floats) -> None:
    """Whole series change places, gaps and all."""
    order = np.empty(len(values))
    shuffle(np.arange(len(values)) * 1.0, stream, row, order)
    for unit in range(len(values)):
        source, target = values[int(order[unit])], shuffled[unit]
        for step in range(len(source)):
            target[step] = source[step]


@compiled
def move_values(present: Floats, places: Ints, ends: Ints, stream: np.uint64, row: int, shuffled: Floats) -> None:
    """Each step's values change places. Those of a step are `present[ends[step]:ends[step + 1]]`, at `places`."""
    steps, mixed = shuffled.shape[1], np.empty(len(shuffled))
    for step in range(steps):
        first = ends[step]
        shuffle(present[first : ends[step + 1]], stream, row * steps + step, mixed)
        for at in range(ends[step + 1] - first):
            shuffled[np.uint32(places[first + at]), step] = mixed[at]


@compiled
def greatest_mass(masses: Floats, roots: Ints) -> float:
    totals, greatest = np.zeros(len(masses)), 0.0
    for at in range(len(masses)):
        totals[roots[at]] += abs(masses[at])
        greatest = max(greatest, totals[roots[at]])
    return greatest
