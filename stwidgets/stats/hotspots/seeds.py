"""The strongest windows of the observed counts, one after another."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.compiled import compiled
from stwidgets.base.work import run_all, spans
from stwidgets.stats.nulls.count_null import CountModel, add_row, running_sums
from stwidgets.stats.nulls.dispersion import window_score
from stwidgets.stats.nulls.windows import rows_of

_STEPS_A_TASK = 1 << 14
_TEMPER = 0.6  # Windows are crude shapes, so their likelihoods are not taken at face value.


@dataclass(frozen=True)
class Seed:
    score: float
    center: int
    units: Ints
    first: int
    end: int
    observed: float  # Weighted, as in the score.
    expected: float

    @property
    def cells(self) -> tuple[slice, Ints]:
        return slice(self.first, self.end), self.units

    @property
    def is_high(self) -> bool:
        return self.observed > self.expected


class Seeds:
    """`cases` is `[step, unit]`. Cells that are taken count in no later window."""

    def __init__(self, cases: Floats, model: CountModel) -> None:
        self.model = model
        self._terms = model.weights * np.array([cases, model.expected, model.weights * model.expected])
        self.sums = running_sums(*self._terms)
        tasks = spans(len(model.windows.starts) - 1, _STEPS_A_TASK // len(cases))
        scores = np.concatenate(run_all(lambda centers: self._best(*centers)[0], tasks, "Searching"))
        self._waiting = [(-score, center) for center, score in enumerate(scores.tolist()) if score > 1e-9]
        heapq.heapify(self._waiting)

    def strongest(self) -> Seed | None:
        """Of what is left. A center is scored again only when its turn comes, and never higher than before."""
        while self._waiting:
            before, center = self._waiting[0]
            (score,), ((size, first, end),) = self._best(center, center + 1)
            if score <= 1e-9:
                heapq.heappop(self._waiting)
            elif score < -before:
                heapq.heapreplace(self._waiting, (-score, center))
            else:
                windows = self.model.windows
                units = windows.members[windows.starts[center] :][:size]
                observed, expected, _ = self._terms[:, first:end, units].sum(axis=(1, 2))
                return Seed(-before, center, units, int(first), int(end), observed, expected)
        return None

    def support(self, seed: Seed, neighbors: tuple[Ints, Ints]) -> tuple[Ints, Floats]:
        """Units, and the share of the windows around the seed that hold each, weighted by their likelihood."""
        starts, beside = neighbors
        centers = np.append(np.union1d(seed.units, beside[rows_of(starts, seed.units)]), seed.center)
        shares = np.zeros(len(self.sums))
        windows = self.model.windows.arrays
        run = (seed.first, seed.end, seed.is_high)
        _add_support(self.sums, *windows, np.unique(centers), *run, self.model.total, shares)
        units = np.flatnonzero(shares)
        return units, shares[units]

    def take(self, steps: Ints, units: Ints) -> None:
        self._terms[:, steps, units] = 0
        changed = np.unique(units)
        self.sums[changed] = running_sums(*self._terms[:, :, changed])

    def _best(self, first: int, last: int) -> tuple[Floats, Ints]:
        model = self.model
        return _best_windows(self.sums, *model.windows.arrays, model.runs, *model.sides, model.total, first, last)


@compiled
def _best_windows(
    sums: Floats,
    starts: Ints,
    members: Ints,
    closes: Mask,
    runs: Ints,
    seeks_low: bool,
    seeks_high: bool,
    total: float,
    first_center: int,
    last_center: int,
) -> tuple[Floats, Ints]:
    """For each center, the greatest score, and that window's number of units, first step and end."""
    scores, found = np.zeros(last_center - first_center), np.zeros((last_center - first_center, 3), np.int64)
    own = np.empty(sums.shape[1:])
    flat_own, flat_sums = own.reshape(-1), sums.reshape(len(sums), -1)
    for center in range(first_center, last_center):
        flat_own[:], best = 0, 0.0
        for at in range(starts[center], starts[center + 1]):
            add_row(flat_own, flat_sums, members[at])
            for run in range(len(runs) if closes[at] else 0):
                first, end = runs[run, 0], runs[run, 1]
                observed, expected = own[0, end] - own[0, first], own[1, end] - own[1, first]
                variance = own[2, end] - own[2, first]
                if not (variance > 0 and expected > 0 and (seeks_high if observed > expected else seeks_low)):
                    continue
                # No window scores more than its chi-square, and no high one more than half. That takes no logarithm.
                scale = (
                    2 * expected * (1 - observed / total) if observed > expected else variance * (1 - expected / total)
                )
                if (observed - expected) ** 2 < best * scale:
                    continue
                score = window_score(observed, expected, variance / expected, total)
                if score > best * (1 + 1e-12):
                    best, row = score, found[center - first_center]
                    row[0], row[1], row[2] = at + 1 - starts[center], first, end
        scores[center - first_center] = best
    return scores, found


@compiled
def _add_support(
    sums: Floats,
    starts: Ints,
    members: Ints,
    closes: Mask,
    centers: Ints,
    first: int,
    end: int,
    is_high: bool,
    total: float,
    shares: Floats,
) -> None:
    scores, done = np.full((starts[centers + 1] - starts[centers]).sum(), -np.inf), 0
    for center in centers:
        observed = expected = weighted = 0.0
        for at in range(starts[center], starts[center + 1]):
            unit = members[at]
            observed += sums[unit, 0, end] - sums[unit, 0, first]
            expected += sums[unit, 1, end] - sums[unit, 1, first]
            weighted += sums[unit, 2, end] - sums[unit, 2, first]
            if closes[at] and expected > 0 and weighted > 0 and (observed > expected) == is_high:
                scores[done] = window_score(observed, expected, weighted / expected, total)
            done += 1
    # A member is in its own window and in every later one of its center, so go backward.
    best, everything = scores.max(), 0.0
    for center in centers[::-1]:
        later = 0.0
        for at in range(starts[center + 1] - 1, starts[center] - 1, -1):
            done -= 1
            later += math.exp(_TEMPER * (scores[done] - best))
            shares[members[at]] += later
        everything += later
    for unit in range(len(shares)):
        shares[unit] /= everything
