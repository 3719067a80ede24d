"""An episode's outline, grown from its seed.

A cell belongs if its own evidence for the seed's ratio, plus the votes of the seed and of its neighbors in space and
in time, is positive. Cells belong in part until the end, so that weak evidence along a valley can add up.
"""

import math

import numpy as np

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.compiled import compiled, inlined
from stwidgets.stats.hotspots.seeds import Seed

TUNING = np.array([1.0, 1.0, 1.0, 1.0, 0.0])
_MOST_SWEEPS = 60


class Growth:
    """`cases` and `expected` are `[step, unit]`. A cell that `is_taken` joins no later outline."""

    def __init__(self, cases: Floats, expected: Floats, dispersion: float, neighbors: tuple[Ints, Ints]) -> None:
        self._cases, self._expected, self._dispersion, self._neighbors = cases, expected, dispersion, neighbors
        self.is_taken = np.zeros(cases.shape, dtype=bool)
        self._belonging, self._prior = np.zeros(cases.shape), np.zeros(cases.shape)
        self._is_met, self._met = np.zeros(cases.shape, dtype=bool), np.empty((cases.size, 2), dtype=np.int32)

    def outline(self, seed: Seed) -> tuple[Ints, Ints]:
        """The steps and units of its cells."""
        steps, units = (each.ravel() for each in np.meshgrid(np.arange(seed.first, seed.end), seed.units))
        free = ~self.is_taken[steps, units]
        steps, units = steps[free], units[free]
        ratio = max(seed.observed / seed.expected, 0.5 / (1 + seed.expected))
        self._prior[steps, units] = 1
        self._met[: len(steps)] = np.column_stack([steps, units])
        count = _grow(
            self._cases,
            self._expected,
            self._dispersion,
            ratio,
            *self._neighbors,
            self.is_taken,
            self._prior,
            self._belonging,
            self._is_met,
            self._met,
            len(steps),
            TUNING,
        )
        met = tuple(self._met[:count].T)
        inside = (self._belonging[met] > 0.5) & (self._expected[met] > 0)
        self._belonging[met], self._prior[met], self._is_met[met] = 0, 0, False
        if inside.any():
            return met[0][inside], met[1][inside]
        kept = self._expected[steps, units] > 0
        return steps[kept], units[kept]


@inlined
def evidence(cases: float, expected: float, ratio: float, dispersion: float) -> float:
    """The log likelihood of a risk `ratio` times the expected, over that of the expected."""
    if dispersion == 0:
        return cases * math.log(ratio) - expected * (ratio - 1)
    spread = math.log1p(dispersion * expected * (ratio - 1) / (1 + dispersion * expected))
    return cases * math.log(ratio) - (cases + 1 / dispersion) * spread


@compiled
def _grow(
    cases: Floats,
    expected: Floats,
    dispersion: float,
    ratio: float,
    starts: Ints,
    neighbors: Ints,
    is_taken: Mask,
    prior: Floats,
    belonging: Floats,
    is_met: Mask,
    met: Ints,
    count: int,
    tuning: Floats,
) -> int:
    steps = len(cases)
    for at in range(count):
        belonging[met[at, 0], met[at, 1]], is_met[met[at, 0], met[at, 1]] = 1, True
    for _ in range(_MOST_SWEEPS):
        change, at = 0.0, 0
        while at < count:
            step, unit = met[at, 0], met[at, 1]
            at += 1
            logit = tuning[0] * evidence(cases[step, unit], expected[step, unit], ratio, dispersion) + tuning[4]
            logit += tuning[3] * (2 * prior[step, unit] - 1)
            near = neighbors[starts[unit] : starts[unit + 1]]
            for other in near:
                logit += tuning[1] * (2 * belonging[step, other] - 1) / len(near)
            for other in (step - 1, step + 1):
                if 0 <= other < steps:
                    logit += tuning[2] * (2 * belonging[other, unit] - 1) / 2
            now = 1 / (1 + math.exp(-logit))
            change, belonging[step, unit] = max(change, abs(now - belonging[step, unit])), now
            if now > 0.5:
                for link in range(len(near) + 2):
                    when, where = (step, near[link]) if link < len(near) else (step + 2 * (link - len(near)) - 1, unit)
                    if 0 <= when < steps and not is_met[when, where] and not is_taken[when, where]:
                        is_met[when, where], met[count, 0], met[count, 1] = True, when, where
                        count += 1
        if change < 0.01:
            break
    return count
