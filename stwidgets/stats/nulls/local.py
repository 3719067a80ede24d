"""The null distribution of a weighted sum over each unit's neighborhood, simulated once a key."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.cache import BoundedCache, fingerprint
from stwidgets.base.work import run_all, spans, thread_count
from stwidgets.stats.nulls import counting
from stwidgets.stats.nulls.draws import draw
from stwidgets.stats.nulls.topology import Topology

TIE = 1e-10  # Of the largest value: sums this close differ by rounding alone.

_DRAWN_AT_ONCE = 1 << 20  # Cells in a block of draws.
_SUMMED_AT_ONCE = 1 << 18  # Cells in a block of sums, which should stay in the processor's cache.
_BLAS_ALONE = 200_000  # Multiplications; OpenBLAS uses threads past 262,144.
_WORK_A_TASK = 1 << 25  # In comparisons of one draw with one unit: a few milliseconds.
_DEALING, _LOOKING = 24, 50  # The same for dealing a draw into a bucket, and for a unit's look at its bucket.

_counted = BoundedCache(128 << 20, lambda tails: tails.nbytes)


class Pool:
    """The values that draws pick from, `[layer, feature, position]`."""

    def __init__(self, values: Floats) -> None:
        self.values, self.token = values, fingerprint(values)
        self.tolerance = TIE * float(max(values.max(), -values.min()))


@dataclass(frozen=True)
class NeighborSum:
    """A statistic of the form sum over layers and neighbors j of w_ij (x_j0 + sum_f c_if x_jf).

    Attributes
    ----------
    values
        `[layer, feature, unit]`. Layers are drawn independently; the features of a unit move together.
    free
        How many of the last layers are drawn unconditionally, the unit itself counted with its own
        weight. In the others the unit's value is held fixed and never drawn.
    coefficients
        `[unit, feature - 1]`.
    pool
        Values to draw from in place of `values`, when all layers are free.
    """

    topology: Topology
    values: Floats
    free: int = 0
    coefficients: Floats = field(default_factory=lambda: np.zeros((1, 0)))
    pool: Pool | None = None

    @property
    def held(self) -> int:
        return len(self.values) - self.free

    @cached_property
    def source(self) -> Pool:
        return self.pool or Pool(self.values)

    @cached_property
    def observed(self) -> Floats:
        total = self.values[0] if len(self.values) == 1 else self.values.sum(axis=0)
        sums = [self.topology.matrix @ feature for feature in total]
        if self.free:
            sums = list(sums + self.topology.own * self.values[self.held :].sum(axis=0))
        return sum((factor * each for factor, each in zip(self.coefficients.T, sums[1:], strict=True)), sums[0])

    def tails(self, permutations: int, seed: int, units: Mask | None = None) -> Ints:
        """`[2, unit]`: how many draws are at least, and at most, the observed sum. Zeros where none is counted."""
        if units is not None:
            return replace(self, topology=self.topology.only(units)).tails(permutations, seed)
        inputs = fingerprint(self.coefficients, *([self.values] if self.pool else []))
        key = (type(self).__name__, self.topology.token, self.source.token, inputs, self.free, permutations, seed)
        return _counted.get(key, partial(self._count, permutations, seed))

    def reference(self, unit: int, permutations: int, seed: int) -> Floats:
        """The simulated sums behind one unit's tail counts."""
        size = int(self.topology.sizes[unit])
        start = self.topology.matrix.indptr[unit]
        weights = np.append(np.sort(self.topology.matrix.data[start : start + size])[::-1], 0.0)
        factors = np.append(1.0, self.coefficients[unit] if self.coefficients.size else [])
        values = np.einsum("f,lfu->lu", factors, self.source.values)
        blocks = []
        for rows in self._row_blocks(permutations, size + 1):
            total = np.zeros(rows[1] - rows[0])
            for layer, positions in enumerate(self._draw(seed, size + 1, rows)):
                held = layer < self.held
                weights[size] = 0 if held else self.topology.own[unit]
                total += weights @ values[layer][np.where(held & (positions == unit), positions[size], positions)]
            blocks.append(total)
        return np.concatenate(blocks)

    def _row_blocks(self, permutations: int, columns: int) -> list[tuple[int, int]]:
        layers, features, _ = self.values.shape
        return spans(permutations, min(1 << 16, _DRAWN_AT_ONCE // (columns * max(layers, features))))

    def _draw(self, seed: int, columns: int, rows: tuple[int, int]) -> Ints:
        return draw(seed, self.source.values.shape[2], len(self.values), columns, rows)

    def _count_draws(self, positions: Ints, tails: Ints) -> None:
        _Block(self, positions, tails).count()

    def _count(self, permutations: int, seed: int) -> Ints:
        keys = self.topology.keys
        if not len(keys):
            return np.zeros((2, len(self.topology)), dtype=np.int32)
        columns = int(keys.sizes[-1]) + 1
        blocks = self._row_blocks(permutations, columns)
        # Each lane adds its blocks to counts of its own, so memory does not grow with the permutations.
        idle = [np.zeros((2, len(self.topology)), dtype=np.int32) for _ in range(min(len(blocks), thread_count()))]

        def count_block(rows: tuple[int, int]) -> None:
            tails = idle.pop()
            try:
                self._count_draws(self._draw(seed, columns, rows), tails)
            finally:
                idle.append(tails)

        run_all(count_block, blocks, "Permuting")
        return sum(idle[1:], idle[0])


class _Block:
    """One block of draws, counted for every unit."""

    def __init__(self, statistic: NeighborSum, positions: Ints, tails: Ints) -> None:
        self.statistic, self.positions, self.keys = statistic, positions, statistic.topology.keys
        self.against = (statistic.observed, statistic.source.tolerance, tails)
        self.clash_starts = np.zeros(len(self.keys) + 2, dtype=np.uint32)
        self.clashes = counting.find_clashes(
            positions[: statistic.held], statistic.topology.sizes, self.keys.of_unit, self.clash_starts
        )
        layers = [
            values.take(at, axis=1, mode="clip") for values, at in zip(statistic.source.values, positions, strict=True)
        ]
        # Both [feature, column, row]. A key of size k takes its neighbors from the first k columns;
        # column k is the unit's own seat in a free layer, and the spare in a conditional one.
        self.own = sum(layers[statistic.held + 1 :], layers[statistic.held].copy()) if statistic.free else None
        self.drawn = sum(layers[1:], layers[0])
        if self.keys.equal:
            for column in range(1, self.drawn.shape[1]):
                self.drawn[:, column] += self.drawn[:, column - 1]

    def count(self) -> None:
        keys, (features, _, rows) = self.keys, self.drawn.shape
        units = np.diff(keys.starts)
        by_buckets = features == 1 and units.mean() > _DEALING
        work = _DEALING * rows + _LOOKING * units if by_buckets else rows * features * units
        work = np.cumsum(work + (0 if keys.equal else rows * features * keys.sizes // 4))
        cuts = np.flatnonzero(np.diff((work - 1) // _WORK_A_TASK)) + 1
        run_all(partial(self._count_keys, by_buckets), list(pairwise([0, *cuts, len(keys)])), "Permuting")

    def _count_keys(self, by_buckets: bool, run: tuple[int, int]) -> None:
        statistic, keys, (features, _, rows) = self.statistic, self.keys, self.drawn.shape
        for first, last in run[0] + np.array(spans(run[1] - run[0], _SUMMED_AT_ONCE // (rows * features))):
            sums = self._sums(first, last)
            units = (keys.members, keys.starts[first : last + 1], *self.against)
            if by_buckets:
                counting.count_by_buckets(sums[0], *units)
            else:
                counting.count_each(sums, statistic.coefficients, *units)
            clashes = (self.clashes, self.clash_starts[first : last + 1], *self.against)
            shape = (keys.sizes[first:last], keys.weights[keys.offsets[first] :])
            counting.mend(sums, statistic.coefficients, *clashes, *shape, statistic.values, self.positions)

    def _sums(self, first: int, last: int) -> Floats:
        """`[feature, key, row]`: each draw's weighted sum."""
        sizes = self.keys.sizes[first:last]
        if self.keys.equal:
            sums = self.drawn.take(sizes - 1, axis=1)
        else:
            sums = _product(self.keys.rows(first, last), self.drawn[:, : sizes[-1]])
        if self.own is not None:
            sums += self.keys.own[first:last, None] * self.own[:, sizes]
        return sums


def _product(weights: Floats, drawn: Floats) -> Floats:
    """`weights @ drawn`, in tiles so small that BLAS starts no threads of its own to fight with ours."""
    rows, tile = drawn.shape[2], max(64, _BLAS_ALONE // weights.size)
    sums, whole = np.empty((len(drawn), len(weights), rows)), rows - rows % tile

    def tiles(array: Floats) -> Floats:
        return array[..., :whole].reshape(*array.shape[:2], -1, tile).swapaxes(1, 2)

    if whole:
        np.matmul(weights, tiles(drawn), out=tiles(sums))
    np.matmul(weights, drawn[..., whole:], out=sums[..., whole:])
    return sums
