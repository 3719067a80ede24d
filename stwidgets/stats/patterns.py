"""The rules that name a unit's history of hot and cold steps (Schwebler 2023)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import checks
from stwidgets.base.arrays import Ints
from stwidgets.base.errors import InputError, plural

# In the order in which their rules are tried.
KINDS = ("Historical", "Oscillating", "Intensifying", "Diminishing", "Persistent", "New", "Consecutive", "Sporadic")
PATTERNS = (*(f"{kind} {side} spot" for side in ("hot", "cold") for kind in KINDS), "No pattern")
TREND_ALPHA = 0.05


def count_or_share(name: str, value: Any, steps: int) -> int:
    number = checks.positive(name, value)
    if number > 1 and number % 1:
        raise InputError(f"{name} must be a whole number of steps, or a share of them below 1, not {value}.")
    return int(number) if number >= 1 else max(1, math.ceil(round(number * steps, 9)))


@dataclass(frozen=True)
class History:
    """What the rules ask of `levels[step, unit]`. `counts` and `runs` have a row for hot and one for cold."""

    steps: int
    counts: Ints
    runs: Ints  # How many steps at the end.
    switches: Ints

    @classmethod
    def of(cls, levels: Ints) -> "History":
        counts, runs = np.zeros((2, 2, levels.shape[1]), dtype=int)
        switches, latest = np.zeros((2, levels.shape[1]), dtype=int)
        for signs in np.sign(levels):
            sides = np.array([signs > 0, signs < 0])
            counts, runs = counts + sides, (runs + 1) * sides
            switches += signs * latest < 0
            latest = np.where(signs, signs, latest)
        return cls(len(levels), counts, runs, switches)

    def patterns(self, trend: pd.DataFrame, min_run: int, min_switches: int) -> Ints:
        """Each unit's place in PATTERNS."""
        rise = np.where(trend["p"] <= TREND_ALPHA, np.sign(trend["z"]), 0)
        toward = np.array([rise, -rise])
        mostly, last = 10 * self.counts >= 9 * self.steps, self.runs > 0
        rules = [
            mostly & ~last,
            last & (self.switches >= min_switches),
            mostly & (toward > 0),
            mostly & (toward < 0),
            mostly,
            last & (self.counts == 1),
            (self.runs == self.counts) & (self.runs >= min_run),
            (self.counts > 0) & (self.counts[::-1] == 0),
        ]
        codes = [side * len(KINDS) + kind for kind in range(len(KINDS)) for side in (0, 1)]
        return np.select([fits for rule in rules for fits in rule], codes, len(PATTERNS) - 1)

    def reason(self, unit: int, pattern: int, trend_p: float) -> str:
        """One sentence on why the unit has the pattern."""
        hot, cold = self.counts[:, unit]
        if pattern == len(PATTERNS) - 1:
            seen = f"hot in {hot} and cold in {cold} of {self.steps} steps, which fits no rule"
            return f"No pattern: {seen if hot or cold else 'never significantly hot or cold'}."
        side, kind = divmod(pattern, len(KINDS))
        this, other = ("hot", "cold")[:: 1 - 2 * side]
        often = f"{this} in {self.counts[side, unit]} of {self.steps} steps"
        trend = "(p < 0.001)" if trend_p < 0.001 else f"(p = {trend_p:.3f})"
        reasons = [
            f"{often}, but not in the last",
            f"{this} in the last step, after {plural(self.switches[unit], 'change')} between hot and cold",
            f"{often}, and growing {'hotter' if side == 0 else 'colder'} {trend}",
            f"{often}, but less and less so {trend}",
            f"{often}, with no significant trend {trend}",
            f"{this} in the last step, and never before",
            f"{this} in the last {self.runs[side, unit]} steps, and never before",
            f"{often} and never {other}, but not in one closing run that is long enough",
        ]
        return f"{PATTERNS[pattern]}: {reasons[kind]}."
