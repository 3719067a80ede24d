"""The greatest likelihood ratio over circles and cylinders, in the data and under a null hypothesis."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from stwidgets.base.arrays import Array, Floats, Ints, Mask
from stwidgets.base.compiled import compiled, vectorized
from stwidgets.base.work import progress, run_all, spans
from stwidgets.stats.disease.placing import Expectation, Null
from stwidgets.stats.disease.windows import Circles
from stwidgets.stats.nulls.baselines import quotient
from stwidgets.stats.nulls.dispersion import window_score

_CELLS_AT_ONCE = 1 << 22
_WORK_A_TASK = 1 << 28
_LANES_A_VECTOR = 32
_MARGIN = 0.99  # The bound is taken in single precision, so it is held against a little less than the best.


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
            _widen(counts, *model, units[:free], may_end[:free], best, best * _MARGIN, where)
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
            bar = (best * _MARGIN).astype(exact)
            for center in range(*centers):
                _widen(counts, *model, *self.circles.around(center), best, bar, where)
            known[:] = np.maximum(known, best)  # Only a head start for later tasks, so a lost update is harmless.
            return best

        tasks = spans(units, _WORK_A_TASK // (units * len(self.runs) * lanes))
        return np.max(run_all(around, tasks, "Scanning"), axis=0)[: len(placed)]

    def _model(self, expectation: Expectation) -> tuple[Any, ...]:
        """What `_widen` takes between the counts and the units."""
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


@compiled
def _log_likelihood_ratio(cases: float, expected: float, total: float, people: float) -> float:
    outside = (total - cases) * np.log((total - cases) / (total - expected)) if total > cases else 0.0
    ratio = cases * np.log(cases / expected if cases > 0 else 1.0) + outside
    if people:
        # The Bernoulli model adds the same two terms for the people who are not cases.
        excess, others = cases - expected, people / total - 1
        for due, surplus in ((expected * others, -excess), ((total - expected) * others, excess)):
            if surplus / due > -1:
                ratio += (due + surplus) * np.log1p(surplus / due)
    return ratio


@compiled
def _bound(expected: float, total: float, people: float, sign: float) -> tuple[float, float]:
    """The a and b for which a window that is off by d cases has a ratio of at most a d² + b d³.

    The ratio is a sum over the inside and the outside. A side that expects m adds at most d² / 2m if it has too
    many, and at most d³ / 2m² more if it has too few.
    """
    over, under = (expected, total - expected) if sign > 0 else (total - expected, expected)
    square, cube = 0.5 / over + 0.5 / under, 0.5 / under**2
    if people:
        # The side with too many cases has too few of the other people.
        others = people / total - 1
        square, cube = square + square / others, cube + 0.5 / (over * others) ** 2
    return square, cube


@compiled
def _terms(expected: float, total: float, people: float, sign: float, like: Floats) -> tuple[float, float, float]:
    """A window's expected cases and its signed `_bound`, in the precision of an array."""
    square, cube = _bound(expected, total, people, sign)
    narrow = like.dtype.type
    return narrow(expected), narrow(sign * square), narrow(sign * cube)


@vectorized
def _at_most(excess: float, square: float, cube: float) -> float:
    """No less than the window's ratio, and negative if its excess has the other sign."""
    return excess * abs(excess) * (square + cube * abs(excess))


@vectorized
def _widen(
    counts: Array,
    shares: Floats,
    variances: Floats | None,
    total: float,
    people: float,
    runs: Ints,
    signs: Floats,
    units: Ints,
    may_end: Mask,
    best: Floats,
    bar: Floats,
    where: Ints,
) -> None:
    """Grow a circle unit by unit, for many sets of cases side by side, raising `best` where a window beats it.

    `counts[unit, step, lane]` and `shares[unit, step]` are running sums over the steps, from zero.
    Under dispersion both are weighted, and `variances` is the shares weighted twice. A window's score is then the
    negative binomial's, which is at most its Poisson ratio over c, the ratio of its variance to its share.
    `bar[lane]` stays just under `best[lane]`, and the sums are taken in its precision.
    `where[lane]` gets the winner's number of units, first step and end.
    """
    _, ends, lanes = counts.shape
    narrow = bar.dtype.type
    inside, share, variance = np.zeros((ends, lanes), bar.dtype), np.zeros(ends), np.zeros(ends)
    for size in range(len(units)):
        # Take the next unit into the circle.
        unit = units[size]
        for step in range(1, ends):
            share[step] += shares[unit, step]
            if variances is not None:
                variance[step] += variances[unit, step]
        if ends == 2 and len(signs) == 1 and variances is None:
            # With one window a circle, the pass that adds can also ask the question below, in half the time.
            mean, square, cube = _terms(total * share[1], total, people, signs[0], bar)
            hopeful = False
            for lane in range(lanes):
                inside[1, lane] += narrow(counts[unit, 1, lane])
                hopeful |= _at_most(inside[1, lane] - mean, square, cube) > bar[lane]
            if not hopeful:
                continue
        else:
            for step in range(1, ends):
                for lane in range(lanes):
                    inside[step, lane] += narrow(counts[unit, step, lane])
        if not may_end[size]:
            continue
        for run in range(len(runs)):
            # A window that expects no case, or all of them, has nothing to be compared with.
            first, end = runs[run, 0], runs[run, 1]
            expected = total * (share[end] - share[first])
            if not 0 < expected < total * (1 - 1e-12):
                continue
            c = 1.0 if variances is None else (variance[end] - variance[first]) / (share[end] - share[first])
            for sign in signs:
                # Ask of all lanes at once whether the bound lets any beat its best. It seldom does.
                mean, square, cube = _terms(expected, total, people, sign, bar)
                if variances is not None:
                    square, cube = narrow(square / c), narrow(cube / c)
                hopeful = False
                for lane in range(lanes):
                    hopeful |= _at_most(inside[end, lane] - inside[first, lane] - mean, square, cube) > bar[lane]
                if not hopeful:
                    continue
                # Take logarithms for those lanes alone.
                for lane in range(lanes):
                    cases = inside[end, lane] - inside[first, lane]
                    if _at_most(cases - mean, square, cube) > bar[lane]:
                        if variances is None:
                            ratio = _log_likelihood_ratio(np.float64(cases), expected, total, people)
                        else:
                            ratio = window_score(np.float64(cases), expected, c, np.inf)
                        if ratio > best[lane]:
                            best[lane], bar[lane] = ratio, ratio * _MARGIN
                            where[lane, 0], where[lane, 1], where[lane, 2] = size + 1, first, end
