"""From tail counts to p-values, and from p-values to what counts as significant."""

import math
from dataclasses import dataclass

import numpy as np

from stwidgets.base import checks, limits
from stwidgets.base.arrays import Array, Floats
from stwidgets.base.errors import warn

ALTERNATIVES = ("two-sided", "directed", "greater", "less")
CORRECTIONS = (None, "fdr", "bonferroni")


@dataclass(frozen=True)
class Inference:
    """The settings that every permutation test shares. No permutations means the normal approximation."""

    permutations: int = 9999
    seed: int = 0
    alternative: str = "two-sided"
    alpha: float = 0.05
    correction: str | None = None

    def __post_init__(self) -> None:
        checks.whole("permutations", self.permutations, 0, limits.PERMUTATIONS.most)
        checks.whole("seed", self.seed, 0)
        checks.one_of("alternative", self.alternative, ALTERNATIVES)
        checks.share("alpha", self.alpha)
        checks.one_of("correction", self.correction, CORRECTIONS)

    def p(self, tails: Array) -> Floats:
        """The p-value from `[at least, at most]`: counts of draws or, with no permutations, probabilities."""
        if self.alternative in ("greater", "less"):
            tail = tails[int(self.alternative == "less")]
        else:
            tail = np.minimum(tails[0], tails[1])
        p = (tail + 1) / (self.permutations + 1) if self.permutations else tail
        return np.minimum(2 * p, 1.0) if self.alternative == "two-sided" else p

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
        sides = 2 if self.alternative == "two-sided" else 1
        needed = math.ceil(round(sides * tests / self.alpha, 6)) - 1
        if self.correction is not None and 0 < self.permutations < needed:
            warn(
                f"With {self.permutations:,} permutations the least p is {sides / (self.permutations + 1):.2g}, so "
                f"the {self.correction} correction over {tests:,} units cannot pass a lone unit. "
                f"{needed:,} permutations would do."
            )

    def describe(self) -> str:
        method = f"{self.permutations:,} permutations" if self.permutations else "normal approximation"
        corrected = {None: "uncorrected", "fdr": "FDR", "bonferroni": "Bonferroni"}[self.correction]
        return f"{method}, {self.alternative}, α = {self.alpha:g} {corrected}"
