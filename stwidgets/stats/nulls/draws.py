"""Random positions, each row from a stream of its own.

A row depends only on the seed, its number and the size of the pool, and a longer row starts with the
shorter one. So any block of rows can be made on any thread, in any order, with the same result.
"""

import numpy as np

from stwidgets.base.arrays import Ints
from stwidgets.base.cache import BoundedCache
from stwidgets.base.compiled import compiled

GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@compiled
def mix(state: np.uint64) -> np.uint64:
    """The output function of SplitMix64 (Steele, Lea and Flood 2014)."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@compiled
def row_state(stream: np.uint64, row: int) -> np.uint64:
    return mix(stream + np.uint64(row) * GOLDEN)


@compiled
def below(state: np.uint64, bound: int) -> tuple[np.uint64, np.uint32]:
    """The next state, and a whole number under `bound` from the top 53 bits."""
    state += GOLDEN
    return state, np.uint32(np.int64(mix(state) >> np.uint64(11)) * (bound / 9007199254740992.0))


def stream_of(seed: int, number: int = 0) -> np.uint64:
    return np.random.SeedSequence([seed, number]).generate_state(1, np.uint64)[0]


@compiled
def _fill(positions: Ints, stream: np.uint64, first_row: int, pool: int, last_row_of: Ints) -> None:
    for row in range(positions.shape[1]):
        state = row_state(stream, first_row + row)
        column = 0
        while column < positions.shape[0]:
            state, position = below(state, pool)
            if last_row_of[position] != row + 1:
                last_row_of[position] = row + 1
                positions[column, row] = position
                column += 1


_kept = BoundedCache(48 << 20, lambda positions: positions.nbytes)


def draw(seed: int, pool: int, layers: int, columns: int, rows: tuple[int, int]) -> Ints:
    """`[layer, column, row]`: positions in the pool, distinct within a row of a layer."""

    def make() -> Ints:
        positions = np.empty((layers, columns, rows[1] - rows[0]), dtype=np.int32)
        for layer in range(layers):
            _fill(positions[layer], stream_of(seed, layer), rows[0], pool, np.zeros(pool, dtype=np.int32))
        return positions

    return _kept.get((seed, pool, layers, columns, rows), make)
