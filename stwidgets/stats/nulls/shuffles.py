"""Null distributions under full permutation, for the global statistics."""

import numpy as np
from scipy import sparse

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.cache import BoundedCache, fingerprint
from stwidgets.base.compiled import compiled, vectorized
from stwidgets.base.work import run_all, spans
from stwidgets.stats.nulls.draws import below, row_state, stream_of
from stwidgets.stats.nulls.local import TIE

_LANES = 8  # Permutations evaluated side by side, so that one walk over the links serves them all.
_WORK_A_TASK = 1 << 24
_STREAM = 1 << 20  # Apart from the streams of the local statistics' layers.

_simulated = BoundedCache(64 << 20, lambda draws: draws.nbytes)


@compiled
def shuffle(values: Floats, stream: np.uint64, row: int, shuffled: Floats) -> None:
    state = row_state(stream, row)
    for at in range(len(values)):
        state, other = below(state, at + 1)
        shuffled[at] = shuffled[other]
        shuffled[other] = values[at]


@vectorized
def _evaluate(
    values: Floats,
    linear: Floats,
    starts: Ints,
    neighbors: Ints,
    weights: Floats,
    stream: np.uint64,
    first_row: int,
    results: Floats,
) -> None:
    shuffled, lanes = np.empty(len(values)), np.empty((len(values), _LANES))
    lag, total = np.empty(_LANES), np.empty(_LANES)
    for done in range(0, len(results), _LANES):
        for lane in range(_LANES):
            shuffle(values, stream, first_row + done + lane, shuffled)
            for unit in range(len(values)):
                lanes[unit, lane] = shuffled[unit]
            total[lane] = 0.0
        for unit in range(len(values)):
            for lane in range(_LANES):
                lag[lane] = linear[unit]
            for link in range(starts[unit], starts[unit + 1]):
                neighbor, weight = np.uint32(neighbors[link]), weights[link]
                for lane in range(_LANES):
                    lag[lane] += weight * lanes[neighbor, lane]
            for lane in range(_LANES):
                total[lane] += lanes[unit, lane] * lag[lane]
        for lane in range(min(_LANES, len(results) - done)):
            results[done + lane] = total[lane]


@vectorized
def _evaluate_steps(
    cube: Floats, ends: Ints, weights: Floats, stream: np.uint64, first_row: int, results: Floats
) -> None:
    """`results[row, step]` of x'Ax for every column x of `cube`, all under the same shuffle.

    A row of `ends` is a unit and three of its neighbors, so that each pass over the steps does three links' work.
    """
    steps, units = cube.shape[1], np.arange(len(cube)).astype(np.uint32)
    order, total = np.empty_like(units), np.empty(steps)
    for row in range(len(results)):
        shuffle(units, stream, first_row + row, order)
        total[:] = 0.0
        for at in range(len(ends)):
            own, first, second, third = order[ends[at, 0]], order[ends[at, 1]], order[ends[at, 2]], order[ends[at, 3]]
            a, b, c = weights[at, 0], weights[at, 1], weights[at, 2]
            for step in range(steps):
                total[step] += cube[own, step] * (
                    a * cube[first, step] + b * cube[second, step] + c * cube[third, step]
                )
        for step in range(steps):
            results[row, step] = total[step]


def shared_references(cube: Floats, a: sparse.csr_array, permutations: int, seed: int) -> Floats:
    """`[step, row]`: what QuadraticForm simulates for each row of `cube[step, unit]`, with each shuffle made once."""
    half = _halved(a)
    sizes = np.diff(half.indptr)
    triples = -(-sizes // 3)
    seats = np.arange(half.nnz) + np.repeat(3 * (triples.cumsum() - triples) - half.indptr[:-1], sizes)
    ends, weights = (
        np.repeat(np.arange(len(sizes), dtype=np.uint32), 4 * triples).reshape(-1, 4),
        np.zeros((triples.sum(), 3)),
    )
    ends[seats // 3, 1 + seats % 3], weights[seats // 3, seats % 3] = half.indices, half.data
    # Whole vectors of steps, so that the loop over them has no slow remainder.
    padded = np.zeros((cube.shape[1], -(-len(cube) // _LANES) * _LANES))
    padded[:, : len(cube)] = cube.T
    results, stream = np.empty((permutations, padded.shape[1])), stream_of(seed, _STREAM)

    def evaluate(rows: tuple[int, int]) -> None:
        _evaluate_steps(padded, ends, weights, stream, rows[0], results[rows[0] : rows[1]])

    run_all(evaluate, spans(permutations, 4 * _WORK_A_TASK // (padded.size + ends.size * padded.shape[1])), "Permuting")
    return results.T[: len(cube)]


def _halved(a: sparse.csr_array) -> sparse.csr_array:
    """The same form, with half the links."""
    return sparse.csr_array(sparse.triu(a) + sparse.tril(a, -1).T)


class QuadraticForm:
    """The statistic x'Ax + b'x, where x is permuted."""

    def __init__(self, x: Floats, a: sparse.csr_array | None = None, b: Floats | None = None) -> None:
        self.x = x
        self.a = sparse.csr_array((len(x), len(x))) if a is None else a
        self.b = np.zeros(len(x)) if b is None else b
        self.observed = float(x @ (self.a @ x + self.b))

    def reference(self, permutations: int, seed: int) -> Floats:
        key = (fingerprint(self.x, self.b, self.a.indptr, self.a.indices, self.a.data), permutations, seed)
        return _simulated.get(key, lambda: self._simulate(permutations, seed))

    def _simulate(self, permutations: int, seed: int) -> Floats:
        half = _halved(self.a)
        links = (half.indptr.astype(np.int32), half.indices.astype(np.int32), half.data)
        results, stream = np.empty(permutations), stream_of(seed, _STREAM)
        size = _LANES * max(1, _WORK_A_TASK // (_LANES * (half.nnz + 4 * len(self.x))))

        def evaluate(rows: tuple[int, int]) -> None:
            _evaluate(self.x, self.b, *links, stream, rows[0], results[rows[0] : rows[1]])

        run_all(evaluate, spans(permutations, size), "Permuting")
        return results


def tails_of(reference: Floats, observed: float) -> Ints:
    """How many simulated values are at least, and at most, the observed one."""
    tolerance = TIE * max(1.0, abs(observed))
    return np.array([(reference >= observed - tolerance).sum(), (reference <= observed + tolerance).sum()])


def shuffled_order(count: int, seed: int, number: int) -> Ints:
    """One of a seed's permutations of the units."""
    order = np.empty(count)
    shuffle(np.arange(count, dtype=float), stream_of(seed, _STREAM + 1), number, order)
    return order.astype(int)
