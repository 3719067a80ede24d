"""The strongest windows of the observed counts, one after another."""

import heapq
from dataclasses import dataclass

import numpy as np

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.compiled import compiled
from stwidgets.base.work import run_all, spans
from stwidgets.stats.nulls.count_null import CountModel, add_to, running_sums
from stwidgets.stats.nulls.dispersion import window_score

_STEPS_A_TASK = 1 << 18


@dataclass(frozen=True)
class Seed:
    score: float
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
                return Seed(-before, units, int(first), int(end), observed, expected)
        return None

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
            add_to(flat_own, flat_sums[members[at]])
            for run in range(len(runs) if closes[at] else 0):
                first, end = runs[run, 0], runs[run, 1]
                observed, expected = own[0, end] - own[0, first], own[1, end] - own[1, first]
                variance = own[2, end] - own[2, first]
                if not (variance > 0 and expected > 0 and (seeks_high if observed > expected else seeks_low)):
                    continue
                # No high window scores more than half its chi-square, which takes no logarithm.
                if observed > expected and (observed - expected) ** 2 < 2 * best * expected * (1 - observed / total):
                    continue
                score = window_score(observed, expected, variance / expected, total)
                if score > best * (1 + 1e-12):
                    best, row = score, found[center - first_center]
                    row[0], row[1], row[2] = at + 1 - starts[center], first, end
        scores[center - first_center] = best
    return scores, found
