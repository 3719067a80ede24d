"""The moves between the Moran scatterplot's quadrants when whole series are shuffled between places."""

import numpy as np
from scipy import sparse

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.compiled import compiled
from stwidgets.base.work import run_all, spans
from stwidgets.stats.nulls.draws import stream_of
from stwidgets.stats.nulls.local import TIE
from stwidgets.stats.nulls.shuffles import shuffle

_WORK_A_TASK = 1 << 26
_STREAM = 1 << 21  # Apart from the streams of the other statistics.


def shuffled_moves(z: Floats, weights: sparse.csr_array, permutations: int, seed: int) -> Ints:
    """`[shuffle, from, to]`: the moves between HH, LH, LL and HL, for standardized values `z[step, unit]`.

    A series takes its gaps along. A unit that never has a value stays out.
    """
    has_values = ~np.isnan(z).all(axis=0)
    series, weights = np.ascontiguousarray(z[:, has_values].T), weights[has_values][:, has_values]
    values, present = np.nan_to_num(series), (~np.isnan(series)).astype(float)
    links = (weights.indptr.astype(np.int32), weights.indices.astype(np.int32), weights.data)
    counts, stream = np.zeros((permutations, 5, 5), dtype=np.int64), stream_of(seed, _STREAM)

    def count(rows: tuple[int, int]) -> None:
        _count(values, present, *links, stream, rows[0], counts[rows[0] : rows[1]])

    run_all(count, spans(permutations, _WORK_A_TASK // (len(z) * (weights.nnz + len(series)))), "Permuting")
    return counts[:, :4, :4]


@compiled
def _count(
    values: Floats,
    present: Floats,
    starts: Ints,
    neighbors: Ints,
    weights: Floats,
    stream: np.uint64,
    first_row: int,
    counts: Ints,
) -> None:
    """A fifth quadrant takes the steps at which a unit has no value, or no neighbor with one."""
    steps, units = values.shape[1], np.arange(len(values)).astype(np.uint32)
    order, quadrants = np.empty_like(units), np.empty(steps, dtype=np.uint64)
    sums, totals = np.empty(steps), np.empty(steps)
    for row in range(len(counts)):
        shuffle(units, stream, first_row + row, order)
        for unit in range(len(units)):
            sums[:] = totals[:] = 0.0
            for link in range(starts[unit], starts[unit + 1]):
                other, weight = order[neighbors[link]], weights[link]
                for step in range(steps):
                    sums[step] += weight * values[other, step]
                    totals[step] += weight * present[other, step]
            own = order[unit]
            for step in range(steps):
                is_high, are_high = values[own, step] > TIE, sums[step] > TIE * totals[step]
                quadrant = 2 * (not are_high) + (is_high != are_high)
                quadrants[step] = quadrant if present[own, step] * totals[step] > 0 else 4
            for step in range(1, steps):
                counts[row, quadrants[step - 1], quadrants[step]] += 1
