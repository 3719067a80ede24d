"""The greatest likelihood ratio over circles and cylinders, in the data and under a null hypothesis."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.base.work import progress, run_all, spans
from stwidgets.stats.disease.placing import Expectation, Null
from stwidgets.stats.disease.ratios import MARGIN
from stwidgets.stats.disease.widening import widen
from stwidgets.stats.disease.windows import Circles
from stwidgets.stats.nulls.baselines import quotient

_CELLS_AT_ONCE = 1 << 22
_WORK_A_TASK = 1 << 28
_LANES_A_VECTOR = 32


class Window(NamedTuple):
    llr: float
    center: int
    units: Ints
    first: int
    end: int


@dataclass(frozen=True)
class Search:
    circles: Circles
    runs: Ints
    signs: Floats  # 1 to look for too many cases, -1 for too few.

    def clusters(self, cases: Floats, expectation: Expectation, most: int) -> list[Window]:
        """The best window, then the best that shares no unit with it, and so on."""
        counts = _running(_weighted(cases[None], expectation).transpose(1, 2, 0))
        model = self._model(expectation)
        taken = np.zeros(len(cases), dtype=bool)

        def best_around(center: int) -> Window:
            units, may_end = self.circles.around(center)
            free = np.argmax(np.append(taken[units], True))
            best, where = np.full(1, 1e-9), np.zeros((1, 3), dtype=np.int64)
            widen(counts, *model, units[:free], may_end[:free], best, best * MARGIN, where)
            size, first, end = where[0]
            return Window(float(best[0]), center, units[:size].copy(), first, end)

        found: list[Window] = []
        batches = run_all(lambda span: list(map(best_around, range(*span))), spans(len(taken), 64), "Scanning")
        candidates = [window for batch in batches for window in batch]
        ratios = np.array([each.llr for each in candidates])
        while len(found) < most:
            # A window that now overlaps can only lose by being redone, so only the leader need be.
            leader = candidates[ratios.argmax()]
            if not len(leader.units):
                break
            if not taken[leader.units].any():
                found.append(leader)
                taken[leader.units] = True
            candidates[leader.center] = best_around(leader.center)
            ratios[leader.center] = candidates[leader.center].llr
        return found

    def maxima(self, null: Null, permutations: int, seed: int) -> Floats:
        """The greatest ratio in each of many random placings of the cases."""
        rng, expectation = np.random.default_rng(seed), null.simulated
        found = []
        with progress("Scanning", permutations) as report:
            for start, stop in spans(permutations, int(np.clip(_CELLS_AT_ONCE // expectation.shares.size, 32, 1024))):
                found.append(self.greatest(null.place(rng, stop - start), expectation))
                report(stop)
        return np.concatenate(found)

    def greatest(self, placed: Ints, expectation: Expectation) -> Floats:
        """The greatest ratio in each set of `placed[set, unit, step]`."""
        # Every circle reads the counts again, so the fewer bytes the faster.
        compact = np.uint16 if placed.sum(axis=2).max() < 1 << 16 and not expectation.dispersion else np.float64
        # Some sets are repeated to fill the last vector, for lanes left over are taken one by one.
        sets = np.arange(len(placed) + -len(placed) % _LANES_A_VECTOR) % len(placed)
        counts = _running(_weighted(placed, expectation).astype(compact)[sets].transpose(1, 2, 0))
        units, _, lanes = counts.shape
        model = self._model(expectation)
        known = np.zeros(lanes)
        # Single precision gives twice the lanes an instruction, and is exact for whole numbers that are small.
        exact = np.float32 if expectation.total < 1 << 20 and not expectation.dispersion else np.float64

        def around(centers: tuple[int, int]) -> Floats:
            best, where = known.copy(), np.empty((lanes, 3), dtype=np.int64)
            bar = (best * MARGIN).astype(exact)
            for center in range(*centers):
                widen(counts, *model, *self.circles.around(center), best, bar, where)
            known[:] = np.maximum(known, best)  # Only a head start for later tasks, so a lost update is harmless.
            return best

        tasks = spans(units, _WORK_A_TASK // (units * len(self.runs) * lanes))
        return np.max(run_all(around, tasks, "Scanning"), axis=0)[: len(placed)]

    def _model(self, expectation: Expectation) -> tuple[Any, ...]:
        """What `widen` takes between the counts and the units."""
        shares, total, variances = expectation.shares, float(expectation.total), None
        if expectation.dispersion:
            weights = _weights(expectation)
            weighted = weights * shares
            shares, total = weighted / weighted.sum(), total * weighted.sum()
            variances = _running(weights * shares)
        return _running(shares), variances, total, expectation.people, self.runs, self.signs


def _weights(expectation: Expectation) -> Floats:
    """Under dispersion a cell's cases count by 1 / (1 + φe): a large place says less than its numbers suggest."""
    return 1 / (1 + expectation.dispersion * expectation.total * expectation.shares)


def _weighted(cases: Array, expectation: Expectation) -> Array:
    """`cases[set, unit, step]` by their weights, and scaled to add up to the expected cases by the same weights.

    Without the scaling, a city that is low by chance would make all the rest of the map look high.
    """
    if not expectation.dispersion:
        return cases
    weights, axes = _weights(expectation), (-2,) if expectation.by_step else (-2, -1)
    weighted = weights * cases
    due = (weights * expectation.shares).sum(axis=axes, keepdims=True) * expectation.total
    return weighted * quotient(due, weighted.sum(axis=axes, keepdims=True))


def _running(cube: Array) -> Array:
    """Running sums over the second axis, from zero."""
    summed = np.zeros((len(cube), cube.shape[1] + 1, *cube.shape[2:]), cube.dtype)
    np.cumsum(cube, axis=1, out=summed[:, 1:])
    return summed
