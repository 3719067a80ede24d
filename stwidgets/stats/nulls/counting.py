"""Compiled tail counts.

For the units `members[starts[c]:starts[c + 1]]` of key c, each kernel adds to `tails[0]` the draws that are
at least the observed value and to `tails[1]` those that are at most that, counting a tie in both.
"""

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.compiled import compiled, vectorized


@compiled
def count_sorted(ordered: Floats, members: Ints, starts: Ints, observed: Floats, tolerance: float, tails: Ints) -> None:
    """By binary search in each key's sorted draws."""
    rows = ordered.shape[1]
    for key in range(len(ordered)):
        draws = ordered[key]
        for at in range(starts[key], starts[key + 1]):
            unit = members[at]
            low, high = observed[unit] - tolerance, observed[unit] + tolerance
            under = upto = 0
            span = rows
            while span > 1:  # No branch depends on the data, so none is mispredicted.
                half = span >> 1
                under += half * (draws[under + half - 1] < low)
                upto += half * (draws[upto + half - 1] <= high)
                span -= half
            tails[0, unit] += rows - under - (draws[under] < low)
            tails[1, unit] += upto + (draws[upto] <= high)


@vectorized
def count_each(
    sums: Floats,
    coefficients: Floats,
    members: Ints,
    starts: Ints,
    observed: Floats,
    tolerance: float,
    tails: Ints,
    scratch: Floats,
) -> None:
    """By one pass over the draws a unit: the first feature's sums plus multiples of the others'."""
    extra = coefficients.shape[1]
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
def mend(
    sums: Floats,
    coefficients: Floats,
    members: Ints,
    starts: Ints,
    observed: Floats,
    tolerance: float,
    tails: Ints,
    sizes: Ints,
    weights: Floats,
    values: Floats,
    positions: Ints,
    seat_starts: Ints,
    seats: Ints,
) -> None:
    """Recount the draws in which a unit stood among its own neighbors, with the spare in its place.

    `values` has the conditional layers only, which come first.
    """
    columns = positions.shape[1]
    offset = 0
    for key in range(sums.shape[1]):
        size = sizes[key]
        for at in range(starts[key], starts[key + 1]):
            unit = members[at]
            low, high = observed[unit] - tolerance, observed[unit] + tolerance
            last_row, value = -1, 0.0
            for seat in range(seat_starts[unit], seat_starts[unit + 1]):
                row, column, layer = seats[seat, 0], seats[seat, 1], 0
                while column >= columns:
                    column, layer = column - columns, layer + 1
                if column >= size or layer >= len(values):
                    continue
                spare = positions[layer, size, row]
                drawn, change = sums[0, key, row], values[layer, 0, spare] - values[layer, 0, unit]
                for feature in range(1, len(sums)):
                    factor = coefficients[unit, feature - 1]
                    drawn += factor * sums[feature, key, row]
                    change += factor * (values[layer, feature, spare] - values[layer, feature, unit])
                before = value if row == last_row else drawn  # It may stand in several layers of one row.
                last_row, value = row, before + weights[offset + column] * change
                tails[0, unit] += int(value >= low) - int(before >= low)
                tails[1, unit] += int(value <= high) - int(before <= high)
        offset += size
