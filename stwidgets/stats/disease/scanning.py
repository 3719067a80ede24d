"""The greatest likelihood ratio over circles and cylinders, in the data and under a null hypothesis."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.base.work import progress, run_all, spans
from stwidgets.stats.disease.long_series import LEAST_VECTOR, widen_long
from stwidgets.stats.disease.placing import Expectation, Null
from stwidgets.stats.disease.ratios import MARGIN
from stwidgets.stats.disease.widening import widen
from stwidgets.stats.disease.windows import Circles, runs_of
from stwidgets.stats.nulls.baselines import quotient

_CELLS_AT_ONCE = 1 << 22
_WORK_A_TASK = 1 << 28
_LANES_A_VECTOR = 32
_PASSES = 6  # Over the steps, for each circle of a long series.


class Window(NamedTuple):
    llr: float
    center: int
    units: Ints
    first: int
    end: int


@dataclass(frozen=True)
class Search:
    circles: Circles
    steps: int
    longest: int  # The most steps in a window.
    is_prospective: bool
    signs: Floats  # 1 to look for too many cases, -1 for too few.
    min_cases: float = 0.0

    def clusters(self, cases: Floats, expectation: Expectation) -> Iterator[Window]:
        """The best window, then the best that shares no unit with it, and so on."""
        grow = self._widening(cases[None], expectation, np.float64)
        taken = np.zeros(len(cases), dtype=bool)

        def best_around(center: int) -> Window:
            units, may_end = self.circles.around(center)
            free = np.argmax(np.append(taken[units], True))
            best, where = np.full(1, 1e-9), np.zeros((1, 3), dtype=np.int64)
            grow(units[:free], may_end[:free], best, best * MARGIN, where)
            size, first, end = where[0]
            return Window(float(best[0]), center, units[:size].copy(), first, end)

        batches = run_all(lambda span: list(map(best_around, range(*span))), spans(len(taken), 64), "Scanning")
        candidates = [window for batch in batches for window in batch]
        ratios = np.array([each.llr for each in candidates])
        # A window that now overlaps can only lose by being redone, so only the leader need be.
        while len((leader := candidates[ratios.argmax()]).units):
            if not taken[leader.units].any():
                yield leader
                taken[leader.units] = True
            candidates[leader.center] = best_around(leader.center)
            ratios[leader.center] = candidates[leader.center].llr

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
        is_few = self._is_long and len(placed) < LEAST_VECTOR
        lanes, units = len(placed) + (0 if is_few else -len(placed) % _LANES_A_VECTOR), placed.shape[1]
        grow = self._widening(placed[np.arange(lanes) % len(placed)], expectation, compact)
        known = np.zeros(lanes)
        # Single precision gives twice the lanes an instruction, and is exact for whole numbers that are small.
        exact = np.float32 if expectation.total < 1 << 20 and not expectation.dispersion else np.float64

        def around(centers: tuple[int, int]) -> Floats:
            best, where = known.copy(), np.zeros((lanes, 3), dtype=np.int64)
            bar = (best * MARGIN).astype(exact)
            for center in range(*centers):
                grow(*self.circles.around(center), best, bar, where)
            known[:] = np.maximum(known, best)  # Only a head start for later tasks, so a lost update is harmless.
            return best

        tasks = spans(units, _WORK_A_TASK // (units * self.cost * max(lanes, LEAST_VECTOR)))
        return np.max(run_all(around, tasks, "Scanning"), axis=0)[: len(placed)]

    @property
    def cost(self) -> int:
        """The runs of steps that are tried for a circle, or as many as would take the same time."""
        return _PASSES * self.steps if self._is_long else self.longest * (1 if self.is_prospective else self.steps)

    @property
    def _is_long(self) -> bool:
        return self.longest > _PASSES and not self.is_prospective

    def _widening(self, cases: Array, expectation: Expectation, kind: type) -> Callable[..., None]:
        """The inner loop for `cases[set, unit, step]`. It still needs a circle, and the best so far."""
        shares, total, variances = expectation.shares, float(expectation.total), None
        counts = unweighted = _running(_weighted(cases, expectation).astype(kind).transpose(1, 2, 0))
        if expectation.dispersion:
            weights = _weights(expectation)
            weighted = weights * shares
            shares, total = weighted / weighted.sum(), total * weighted.sum()
            variances = _running(weights * shares)
            if self.min_cases:
                unweighted = _running(cases.astype(kind).transpose(1, 2, 0))
        model = counts, unweighted, _running(shares), variances, total, expectation.people
        if self._is_long:
            return partial(widen_long, *model, self.longest, self.signs, self.min_cases)
        return partial(
            widen, *model, runs_of(self.steps, self.longest, self.is_prospective), self.signs, self.min_cases
        )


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
