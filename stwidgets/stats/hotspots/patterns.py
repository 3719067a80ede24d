"""The rules that name a unit's history of hot and cold steps (Schwebler 2023)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import checks
from stwidgets.base.arrays import Ints, Mask
from stwidgets.base.errors import InputError, plural

# In the order in which their rules are tried.
KINDS = ("Historical", "Oscillating", "Intensifying", "Diminishing", "Persistent", "New", "Consecutive", "Sporadic")
PATTERNS = (*(f"{kind} {side} spot" for side in ("hot", "cold") for kind in KINDS), "No pattern")
NOT_TESTED = "Not tested"
CATEGORIES = (*PATTERNS, NOT_TESTED)
LEAST_STEPS = 4
TREND_ALPHA = 0.05


def count_or_share(name: str, value: Any, steps: Ints | int) -> Ints | int:
    number = checks.positive(name, value)
    if number > 1 and number % 1:
        raise InputError(f"{name} must be a whole number of steps, or a share of them below 1, not {value}.")
    return int(number) if number >= 1 else np.maximum(1, np.ceil(np.round(number * steps, 9))).astype(int)


@dataclass(frozen=True)
class History:
    """What the rules ask of `levels[step, unit]`, of the tested steps alone. Two rows are for hot and cold."""

    steps: Ints
    last: Ints  # The last tested step.
    counts: Ints
    runs: Ints  # How many steps at the end.
    switches: Ints

    @classmethod
    def of(cls, levels: Ints, tested: Mask | None = None) -> "History":
        tested = np.ones(levels.shape, dtype=bool) if tested is None else tested
        counts, runs = np.zeros((2, 2, levels.shape[1]), dtype=int)
        switches, latest = np.zeros((2, levels.shape[1]), dtype=int)
        for signs, is_tested in zip(np.sign(levels) * tested, tested, strict=True):
            sides = np.array([signs > 0, signs < 0])
            counts, runs = counts + sides, np.where(is_tested, (runs + 1) * sides, runs)
            switches += signs * latest < 0
            latest = np.where(signs, signs, latest)
        return cls(tested.sum(axis=0), len(levels) - 1 - tested[::-1].argmax(axis=0), counts, runs, switches)

    def patterns(self, trend: pd.DataFrame, min_run: Ints | int, min_switches: Ints | int) -> Ints:
        """Each unit's place in CATEGORIES."""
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
        found = np.select([fits for rule in rules for fits in rule], codes, len(PATTERNS) - 1)
        return np.where(self.steps < LEAST_STEPS, len(PATTERNS), found)

    def reason(self, unit: int, pattern: int, trend_p: float, all_steps: int) -> str:
        """One sentence on why the unit has the pattern."""
        (hot, cold), count = self.counts[:, unit], self.steps[unit]
        tested = "" if count == all_steps else " tested"
        if pattern == len(PATTERNS):
            few = f"it was tested in {count} of {all_steps} steps, and a pattern takes {LEAST_STEPS}"
            return f"{NOT_TESTED}: {few if count else 'it has no neighbors or no values, and was not tested'}."
        if pattern == len(PATTERNS) - 1:
            seen = f"hot in {hot} and cold in {cold} of {count}{tested} steps, which fits no rule"
            return f"No pattern: {seen if hot or cold else 'never significantly hot or cold'}."
        side, kind = divmod(pattern, len(KINDS))
        this, other = ("hot", "cold")[:: 1 - 2 * side]
        often = f"{this} in {self.counts[side, unit]} of {count}{tested} steps"
        trend = "(p < 0.001)" if trend_p < 0.001 else f"(p = {trend_p:.3f})"
        reasons = [
            f"{often}, but not in the last{tested and ' of them'}",
            f"{this} in the last{tested} step, after {plural(self.switches[unit], 'change')} between hot and cold",
            f"{often}, and growing {'hotter' if side == 0 else 'colder'} {trend}",
            f"{often}, but less and less so {trend}",
            f"{often}, with no significant trend {trend}",
            f"{this} in the last{tested} step, and never before",
            f"{this} in the last {self.runs[side, unit]}{tested} steps, and never before",
            f"{often} and never {other}, but not in one closing run that is long enough",
        ]
        return f"{PATTERNS[pattern]}: {reasons[kind]}."
