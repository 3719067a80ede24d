"""The null distribution of the median of each unit's neighbors, which depends only on their number."""

from functools import cached_property

import numpy as np

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.compiled import compiled
from stwidgets.stats.nulls import counting
from stwidgets.stats.nulls.local import NeighborSum


class NeighborMedian(NeighborSum):
    """Of one layer and one feature, on a topology of equal weights. The draws are those of the sum."""

    @cached_property
    def observed(self) -> Floats:
        matrix, sizes = self.topology.matrix, self.topology.sizes
        medians = np.full(len(sizes), np.nan)
        _medians_of_rows(self.values[0, 0], matrix.indptr, matrix.indices, medians)
        return medians

    def reference(self, unit: int, permutations: int, seed: int) -> Floats:
        size, blocks = int(self.topology.sizes[unit]), []
        for rows in self._row_blocks(permutations, size + 1):
            positions = self._draw(seed, size + 1, rows)[0]
            drawn = np.where(positions[:size] == unit, positions[size], positions[:size])
            blocks.append(np.median(self.values[0, 0][drawn], axis=0))
        return np.concatenate(blocks)

    def _count_draws(self, positions: Ints, tails: Ints) -> None:
        keys, against = self.topology.keys, (self.observed, self.source.tolerance, tails)
        by_size = _simulate(self.values[0, 0], positions[0], self.topology.sizes, *against)
        counting.count_by_buckets(by_size[keys.sizes], keys.members, keys.starts, *against)


@compiled
def _insert(ordered: Floats, count: int, value: float) -> None:
    """Put a value among the first `count`, keeping their order, with no branch to mispredict."""
    for at in range(count):
        ordered[at], value = min(ordered[at], value), max(ordered[at], value)
    ordered[count] = value


@compiled
def _medians_of_rows(values: Floats, starts: Ints, neighbors: Ints, medians: Floats) -> None:
    ordered = np.empty(len(values))
    for unit in range(len(medians)):
        size = starts[unit + 1] - starts[unit]
        for at in range(size):
            _insert(ordered, at, values[neighbors[starts[unit] + at]])
        if size:
            medians[unit] = (ordered[(size - 1) // 2] + ordered[size // 2]) / 2


@compiled
def _after_swap(ordered: Floats, size: int, rank: int, gone: float, new: float) -> float:
    """The value of that rank among `size` ordered ones, once one of them has given way to another."""
    if rank:
        new = max(new, ordered[rank - 1] if ordered[rank - 1] < gone else ordered[rank])
    if rank < size - 1:
        new = min(new, ordered[rank] if ordered[rank] < gone else ordered[rank + 1])
    return new


@compiled
def _simulate(values: Floats, positions: Ints, sizes: Ints, observed: Floats, tolerance: float, tails: Ints) -> Floats:
    """`[size, row]`: the median of each row's first so many draws. `tails` gets the mending for self-draws."""
    columns, rows = positions.shape
    medians, ordered = np.empty((columns, rows)), np.empty((columns, columns))
    for row in range(rows):
        # Row `size` of `ordered` has the first so many draws in order: those before, and one more.
        for size in range(1, columns):
            value = values[np.uint32(positions[size - 1, row])]
            for at in range(size - 1):
                ordered[size, at], value = min(ordered[size - 1, at], value), max(ordered[size - 1, at], value)
            ordered[size, size - 1] = value
            medians[size, row] = (ordered[size, (size - 1) // 2] + ordered[size, size // 2]) / 2
        # A unit that is drawn as its own neighbor gets the spare in its place, and its count is put right.
        for column in range(columns - 1):
            unit = np.uint32(positions[column, row])
            size = sizes[unit]
            if column < size:
                gone, spare = values[unit], values[np.uint32(positions[size, row])]
                lower = _after_swap(ordered[size], size, (size - 1) // 2, gone, spare)
                before, after = (
                    medians[size, row],
                    (lower + _after_swap(ordered[size], size, size // 2, gone, spare)) / 2,
                )
                low, high = observed[unit] - tolerance, observed[unit] + tolerance
                tails[0, unit] += int(after >= low) - int(before >= low)
                tails[1, unit] += int(after <= high) - int(before <= high)
    return medians
