"""Compiled tail counts.

For the units `members[starts[c]:starts[c + 1]]` of key c, each kernel adds to `tails[0]` the draws that are
at least the observed value and to `tails[1]` those that are at most that, counting a tie in both.
"""

import numpy as np

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.compiled import compiled, vectorized

_AT_A_GLANCE = 8


@vectorized
def _bucket(value: float, center: float, spread: float, buckets: int) -> np.uint32:
    """Rises with the value, and squeezes the tails so that no outlier crowds the rest into one bucket."""
    away = value - center
    return np.uint32((away / (abs(away) + spread) + 1) * (0.5 * (buckets - 1)))


@vectorized
def count_by_buckets(
    sums: Floats, members: Ints, starts: Ints, observed: Floats, tolerance: float, tails: Ints
) -> None:
    """Deal each key's draws into ordered buckets; a unit then looks at its own bucket only.

    This is a sort left unfinished, which costs a fraction of a full one and needs no binary search.
    """
    rows = sums.shape[1]
    homes, edges = np.empty(rows, np.uint32), np.empty(rows + 2, np.uint32)
    dealt, seen, counted = np.empty(rows + _AT_A_GLANCE), np.empty(rows), np.empty((rows, 2), np.int64)
    for at in range(_AT_A_GLANCE):
        dealt[rows + at] = np.inf
    for key in range(len(sums)):
        # Find each draw's bucket.
        draws = sums[key]
        center, spread = _middle_and_spread(draws)
        spread += 1000 * tolerance
        edges[0] = edges[1] = 0
        for row in range(rows):
            homes[row], edges[row + 2], seen[row] = _bucket(draws[row], center, spread, rows), 0, np.inf
        # Count the buckets, and add the counts up into where each starts.
        for row in range(rows):
            edges[homes[row] + np.uint32(2)] += 1
        total = np.uint32(0)
        for bucket in range(rows):
            total += edges[bucket + 2]
            edges[bucket + 2] = total
        # Deal the draws out. That moves each start on, so bucket b then lies from edges[b] to edges[b + 1].
        for row in range(rows):
            home = homes[row] + np.uint32(1)
            dealt[edges[home]] = draws[row]
            edges[home] += 1
        # All draws in earlier buckets are under a unit's sum. Only those in its own need comparing.
        for at in range(starts[key], starts[key + 1]):
            unit = np.uint32(members[at])
            low, high = observed[unit] - tolerance, observed[unit] + tolerance
            home = _bucket(low, center, spread, rows)
            first, last = edges[home], edges[_bucket(high, center, spread, rows) + np.uint32(1)]
            under = upto = np.int64(first)
            if last - first <= _AT_A_GLANCE:  # A fixed length, for a branch on it would be mispredicted.
                for ahead in range(_AT_A_GLANCE):
                    under += dealt[first + np.uint32(ahead)] < low
                    upto += dealt[first + np.uint32(ahead)] <= high
            elif abs(seen[home] - low) < tolerance / 1000:  # Tied data: many units share a full bucket.
                under, upto = counted[home, 0], counted[home, 1]
            else:
                for row in range(np.uint64(first), np.uint64(last)):
                    under += dealt[row] < low
                    upto += dealt[row] <= high
                seen[home], counted[home, 0], counted[home, 1] = low, under, upto
            tails[0, unit] += rows - under
            tails[1, unit] += upto


@compiled
def _middle_and_spread(draws: Floats) -> tuple[float, float]:
    """The median and the interquartile range of the first few draws. Only speed depends on them."""
    count = min(len(draws), 31)
    few = np.empty(count)
    for at in range(count):
        place = at
        while place and draws[at] < few[place - 1]:
            few[place] = few[place - 1]
            place -= 1
        few[place] = draws[at]
    spread = few[3 * count // 4] - few[count // 4]
    return few[count // 2], spread if spread > 1e-6 else 1.0


@vectorized
def count_each(
    sums: Floats, coefficients: Floats, members: Ints, starts: Ints, observed: Floats, tolerance: float, tails: Ints
) -> None:
    """By one pass over the draws a unit: the first feature's sums plus multiples of the others'."""
    extra, scratch = coefficients.shape[1], np.empty(sums.shape[2])
    for key in range(sums.shape[1]):
        for at in range(starts[key], starts[key + 1]):
            unit = members[at]
            low, high = observed[unit] - tolerance, observed[unit] + tolerance
            partial = sums[0, key]
            for feature in range(1, extra):
                factor, term = coefficients[unit, feature - 1], sums[feature, key]
                for row in range(len(scratch)):
                    scratch[row] = partial[row] + factor * term[row]
                partial = scratch
            factor, term = coefficients[unit, extra - 1] if extra else 0.0, sums[extra, key]
            at_least = at_most = 0
            for row in range(len(scratch)):
                value = partial[row] + factor * term[row]
                at_least += value >= low
                at_most += value <= high
            tails[0, unit] += at_least
            tails[1, unit] += at_most


@compiled
def find_clashes(positions: Ints, sizes: Ints, key_of: Ints, starts: Ints) -> Ints:
    """The seats at which a unit is drawn as its own neighbor: rows of (unit, row, layer, column).

    They come by key, then by row. Those of key c end up at `starts[c]:starts[c + 1]`.
    """
    layers, columns, rows = positions.shape
    found = np.empty((positions.size + 1, 4), np.uint32)
    count = np.uint64(0)
    for row in range(rows):
        for layer in range(layers):
            for column in range(columns):
                unit = np.uint32(positions[layer, column, row])
                found[count, 0], found[count, 1], found[count, 2], found[count, 3] = unit, row, layer, column
                count += np.uint64(column < sizes[unit])
    for at in range(count):
        starts[key_of[found[at, 0]] + np.uint32(2)] += 1
    for key in range(2, len(starts)):
        starts[key] += starts[key - 1]
    clashes = np.empty((np.int64(count), 4), np.uint32)
    for at in range(count):
        key = key_of[found[at, 0]] + np.uint32(1)
        for part in range(4):
            clashes[starts[key], part] = found[at, part]
        starts[key] += 1
    return clashes


@compiled
def mend(
    sums: Floats,
    coefficients: Floats,
    clashes: Ints,
    starts: Ints,
    observed: Floats,
    tolerance: float,
    tails: Ints,
    sizes: Ints,
    weights: Floats,
    values: Floats,
    positions: Ints,
) -> None:
    """Recount the draws in which a unit stood among its own neighbors, with the spare in its place."""
    offset, mended = 0, np.empty(starts[-1] - starts[0])
    for key in range(sums.shape[1]):
        size = np.uint32(sizes[key])
        for at in range(np.int64(starts[key]), np.int64(starts[key + 1])):
            unit, row, layer, column = clashes[at, 0], clashes[at, 1], clashes[at, 2], clashes[at, 3]
            # Take the sum as it was counted, and what the spare changes in it.
            spare = np.uint32(positions[layer, size, row])
            before, change = sums[0, key, row], values[layer, 0, spare] - values[layer, 0, unit]
            for feature in range(1, len(sums)):
                factor = coefficients[unit, feature - 1]
                before += factor * sums[feature, key, row]
                change += factor * (values[layer, feature, spare] - values[layer, feature, unit])
            # If the same draw has been mended for this unit already, go on from there.
            earlier = at - 1
            while layer and earlier >= starts[key] and clashes[earlier, 1] == row:
                if clashes[earlier, 0] == unit:  # It stands in an earlier layer of this row too.
                    before = mended[earlier - starts[0]]
                    break
                earlier -= 1
            # Take the old sum out of the unit's tails, and put the new one in.
            after = mended[at - starts[0]] = before + weights[offset + column] * change
            low, high = observed[unit] - tolerance, observed[unit] + tolerance
            tails[0, unit] += int(after >= low) - int(before >= low)
            tails[1, unit] += int(after <= high) - int(before <= high)
        offset += sizes[key]
