"""From tail counts to p-values, and from p-values to what counts as significant."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np
from scipy.special import gammaincinv

from stwidgets.base import checks, limits
from stwidgets.base.aliases import Alternative
from stwidgets.base.arrays import Array, Floats, Ints, Mask
from stwidgets.base.errors import warn

ALTERNATIVES = get_args(Alternative)
CORRECTIONS = (None, "fdr", "bonferroni")
USUAL_PERMUTATIONS = 9999

_PRECISE = 100  # So many draws in a tail give p to a tenth, which more draws would hardly better.
_RISK = 1e-4
# For each count in a tail, the least and the greatest mean that could well have given it.
_BOUNDS = np.nan_to_num([gammaincinv(np.arange(_PRECISE), _RISK), gammaincinv(np.arange(_PRECISE) + 1, 1 - _RISK)])


@dataclass(frozen=True)
class Inference:
    """The settings that every permutation test shares. No permutations means the normal approximation."""

    permutations: int = USUAL_PERMUTATIONS
    seed: int = 0
    alternative: str = "two-sided"
    alpha: float = 0.05
    correction: str | None = None
    is_automatic: bool = False  # Then `permutations` is the most that a unit gets.
    other_alphas: tuple[float, ...] = ()  # At which decisions are taken too.
    is_exact: bool = False  # Without permutations, p is then no approximation.

    def __post_init__(self) -> None:
        checks.whole("permutations", self.permutations, 0, limits.PERMUTATIONS.most)
        checks.whole("seed", self.seed, 0)
        checks.one_of("alternative", self.alternative, ALTERNATIVES)
        checks.share("alpha", self.alpha)
        checks.one_of("correction", self.correction, CORRECTIONS)

    @classmethod
    def of(cls, permutations: int | None, *settings: Any, least: int = 1, **more: Any) -> "Inference":
        """None leaves the number of permutations to `for_units`."""
        if permutations is None:
            return replace(cls(USUAL_PERMUTATIONS, *settings, **more), is_automatic=True)
        return cls(checks.whole("permutations", permutations, least), *settings, **more)

    def for_units(self, count: int) -> "Inference":
        """If automatic, with the round number of permutations that lets the correction pass a lone unit."""
        if not self.is_automatic or self.correction is None:
            return self
        rounds = (digit * 10**power - 1 for power in range(4, 8) for digit in (1, 2, 5))
        enough = next((each for each in rounds if each >= self._needed(count, *self.other_alphas)), math.inf)
        return replace(self, permutations=int(min(enough, limits.PERMUTATIONS.most - 1)))

    @property
    def settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("permutations", "seed", "alternative", "alpha", "correction")}

    def test(self, count: Callable[[int, Mask | None], Ints], tested: Mask) -> tuple[Floats, Ints, Ints | int]:
        """p, the tail counts, and the draws that each unit had. `count` takes the draws, and the units to count for.

        Automatic draws come in rounds, each ten times as many, for the units whose decision is still open.
        """
        done = min(USUAL_PERMUTATIONS, self.permutations) if self.is_automatic else self.permutations
        tails = count(done, None)
        draws: Ints | int = done
        while done < self.permutations and (undecided := self._undecided(tails, draws, tested) & (draws == done)).any():
            done = min(10 * done + 9, self.permutations)
            tails, draws = np.where(undecided, count(done, undecided), tails), np.where(undecided, done, draws)
        return np.where(tested, self.p(tails, draws), np.nan), tails, draws

    def p(self, tails: Array, draws: Ints | int | None = None) -> Floats:
        """The p-value from `[at least, at most]`: counts of draws or, with no permutations, probabilities."""
        tail = self._tail(tails)
        p = (tail + 1) / ((self.permutations if draws is None else draws) + 1) if self.permutations else tail
        return np.minimum(self._sides * p, 1.0)

    def cutoffs(self, p: Floats, alpha: float | None = None) -> Floats:
        """For each step of `p[step, unit]`, the largest p that is significant. NaN stays out of the family."""
        alpha = self.alpha if alpha is None else alpha
        cutoffs = np.full(len(p), float(alpha))
        if self.correction is not None:
            cutoffs /= np.maximum(np.count_nonzero(~np.isnan(p), axis=1), 1)
        cutoffs *= 1 + 1e-12  # A p that equals its cutoff passes, however either was rounded.
        if self.correction == "fdr":
            for step, row in enumerate(p):
                ordered = np.sort(row[row <= alpha * (1 + 1e-12)])
                passing = np.flatnonzero(ordered <= cutoffs[step] * np.arange(1, len(ordered) + 1))
                cutoffs[step] *= passing[-1] + 1 if len(passing) else 1
        return cutoffs

    def warn_if_too_coarse(self, tests: int) -> None:
        if self.correction is not None and 0 < self.permutations < (needed := self._needed(tests)):
            way_out = f"{needed:,} permutations would do" if needed <= limits.PERMUTATIONS.most else "Test a part"
            warn(
                f"With {self.permutations:,} permutations the least p is {self._sides / (self.permutations + 1):.2g}, "
                f"so the {self.correction} correction over {tests:,} units cannot pass a lone unit, and may miss "
                f"small clusters however strong. {way_out}."
            )

    def describe(self) -> str:
        most = "Up to " if self.is_automatic and self.permutations > USUAL_PERMUTATIONS else ""
        method = f"{most}{self.permutations:,} permutations" if self.permutations else "normal approximation"
        method = "Exact p" if self.is_exact else method
        corrected = {None: "uncorrected", "fdr": "FDR", "bonferroni": "Bonferroni"}[self.correction]
        return f"{method}, {'one-sided' if self.is_exact else self.alternative}, α = {self.alpha:g} {corrected}"

    @property
    def _sides(self) -> int:
        return 2 if self.alternative == "two-sided" else 1

    def _tail(self, tails: Array) -> Array:
        if self.alternative in ("greater", "less"):
            return tails[int(self.alternative == "less")]
        return np.minimum(tails[0], tails[1])

    def _needed(self, tests: int, *other_alphas: float) -> int:
        return math.ceil(round(self._sides * tests / min((self.alpha, *other_alphas)), 6)) - 1

    def _undecided(self, tails: Ints, draws: Ints | int, tested: Mask) -> Mask:
        """The units with few draws in their tail that could yet fall on either side of the cutoff."""
        tail = self._tail(tails)
        is_rough = tested & (tail < _PRECISE)
        bounds = self._sides * _BOUNDS[:, np.minimum(tail, _PRECISE - 1)] / draws
        low, high = np.where(tested, np.where(is_rough, bounds, self.p(tails, draws)), np.nan)
        undecided = np.zeros(len(tail), dtype=bool)
        for alpha in (self.alpha, *self.other_alphas):
            # Under FDR the cutoff moves with the p-values: it is highest if all turn out low.
            lenient, strict = self.cutoffs(np.array([low, high]), alpha)
            undecided |= is_rough & (low <= lenient) & (high > strict)
        return undecided
