"""The cluster-mass test (Maris and Oostenveld 2007) over space and time.

Shuffling leaves each step's values as they are, and so each key's null. Those are simulated once, and a shuffle then
costs one sum for each cell.
"""

import math
import threading
from functools import cached_property

import numpy as np
from scipy import sparse

from stwidgets.base import limits
from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.work import run_all, spans
from stwidgets.stats.nulls import components
from stwidgets.stats.nulls.draws import draw, stream_of
from stwidgets.stats.nulls.local import TIE

_STREAM = (1 << 20) + 2
_DRAWN_AT_ONCE = 1 << 20
_SUMS_A_TASK = 1 << 25


class ClusterMass:
    """`values[step, unit]` is NaN where missing. Only the pattern of `matrix` counts, and it has no diagonal."""

    def __init__(
        self, values: Floats, matrix: sparse.csr_array, threshold: float, seed: int, direction: str = "both"
    ) -> None:
        self.values, self.seed, self.direction = values, seed, direction
        self.draws = math.ceil(round(100 / threshold, 6))
        # A cell passes with up to this many draws in its tail, less one.
        self._depth = math.floor(round(threshold * (self.draws + 1) / 2, 6))
        self._links = (matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32))
        self._most_terms = int(np.diff(matrix.indptr).max()) + 1
        self._cube = np.ascontiguousarray(values.T)

    @property
    def sums_a_shuffle(self) -> int:
        return (len(self._links[1]) + self.values.shape[1]) * len(self.values)

    def check_size(self, shuffles: int) -> None:
        way_out = "Use fewer permutations, steps or neighbors, or a higher threshold."
        keys = self._most_terms * len(self.values)
        limits.EPISODE_SUMS.check(self.sums_a_shuffle * shuffles + 20 * keys * self.draws, way_out)
        limits.EPISODE_KEYS.check(keys, "Use fewer steps or neighbors.")

    def null(self, step: int) -> Floats:
        """`[terms - 1, draw]`: simulated sums, from the sorted values so that their arrangement plays no part."""
        return self._sums(self._pool(step), (0, self.draws))

    def observed(self) -> tuple[Ints, Ints, Floats, Ints]:
        """The high and low cells: their units, steps, signed scores, and their components from 0."""
        cells, scores, roots = self._components(self._cube, _Scratch(self._cube.size))
        return *np.divmod(cells, len(self.values)), scores.copy(), np.unique(roots, return_inverse=True)[1]

    def shuffled(self, null: str, row: int, out: Floats | None = None) -> Floats:
        """`[unit, step]`: one of the seed's shuffles."""
        out = self._cube.copy() if out is None else out
        if null == "trajectory":
            components.move_series(self._cube, self._stream, row, out)
        else:
            components.move_values(*self._present, self._stream, row, out)
        return out

    def maxima(self, null: str, shuffles: int) -> Floats:
        """The greatest mass in each shuffle. Each thread has one cube, however many shuffles there are."""
        results, own = np.empty(shuffles), threading.local()
        _ = self._nulls, null == "trajectory" or self._present  # Before threads race to make them.

        def run(rows: tuple[int, int]) -> None:
            if not hasattr(own, "cube"):
                own.cube, own.scratch = self._cube.copy(), _Scratch(self._cube.size)
            for row in range(*rows):
                _, scores, roots = self._components(self.shuffled(null, row, own.cube), own.scratch)
                results[row] = components.greatest_mass(scores, roots)

        run_all(run, spans(shuffles, min(250, _SUMS_A_TASK // self.sums_a_shuffle)), "Finding episodes")
        return results

    def _components(self, cube: Floats, scratch: "_Scratch") -> tuple[Ints, Floats, Ints]:
        count = components.find_extremes(cube, *self._links, *self._nulls, (scratch.cells, scratch.scores))
        cells, scores, roots = scratch.cells[:count], scratch.scores[:count], scratch.roots[:count]
        components.join(*self._links, cube.shape[1], cells, scores, scratch.seats, roots)
        return cells, scores, roots

    def _pool(self, step: int) -> Floats:
        return np.sort(self.values[step][~np.isnan(self.values[step])])

    def _sums(self, pool: Floats, rows: tuple[int, int]) -> Floats:
        sums = pool[draw(self.seed, len(pool), 1, min(self._most_terms, len(pool)), rows)[0]]
        for terms in range(1, len(sums)):
            sums[terms] += sums[terms - 1]
        return sums

    @cached_property
    def _stream(self) -> np.uint64:
        return stream_of(self.seed, _STREAM)

    @cached_property
    def _present(self) -> tuple[Floats, Ints, Ints]:
        steps, units = np.nonzero(~np.isnan(self.values))
        return self.values[steps, units], units.astype(np.int32), np.searchsorted(steps, range(len(self.values) + 1))

    @cached_property
    def _nulls(self) -> tuple[Floats, Floats, Floats]:
        """The bounds, tails and scores that `find_extremes` takes. Only each null's two ends are kept."""
        depth = self._depth
        tails = np.full((2, self._most_terms + 1, len(self.values), depth), np.inf)

        def keep_ends(step: int) -> None:
            if not len(pool := self._pool(step)):
                return
            ends = np.empty((min(self._most_terms, len(pool)), 0))
            for rows in spans(self.draws, max(2 * depth, _DRAWN_AT_ONCE // len(ends))):
                ordered = np.sort(np.hstack([ends, self._sums(pool, rows)]))
                ends = np.hstack([ordered[:, :depth], ordered[:, -depth:]])
            tie = TIE * np.abs(pool).max()  # Added here, so that a tie counts in both tails.
            tails[:, 1 : len(ends) + 1, step] = ends[:, ::-1][:, :depth] + tie, tie - ends[:, :depth]

        run_all(keep_ends, range(len(self.values)), "Simulating nulls")
        if self.direction != "both":
            tails[int(self.direction == "high")] = np.inf  # No cell reaches the other side's tail.
        return tails[..., -1].copy(), tails, -np.log10(2 * np.arange(1, depth + 1) / (self.draws + 1))


class _Scratch:
    def __init__(self, cells: int) -> None:
        self.cells, self.roots = np.empty(cells, np.int32), np.empty(cells, np.int32)
        self.scores, self.seats = np.empty(cells), np.zeros(cells, np.int32)
