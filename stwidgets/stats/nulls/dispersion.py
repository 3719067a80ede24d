"""Counts that vary more than Poisson's: with mean e their variance is e + φe², where φ is the dispersion."""

import math
from typing import Any, Literal

import numpy as np
from scipy import optimize, special

from stwidgets.base import checks
from stwidgets.base.arrays import Floats
from stwidgets.base.compiled import compiled
from stwidgets.base.errors import InputError, quote
from stwidgets.stats.nulls.baselines import MARGINS, fit_expected, quotient

LEAST, MOST = 1e-6, 1000.0


def checked_dispersion(value: Any) -> float | Literal["auto"]:
    if isinstance(value, str):
        if value != "auto":
            raise InputError(f"dispersion must be 'auto', 0 for Poisson or a positive number, not {quote(value)}.")
        return "auto"
    number = checks.positive("dispersion", value, or_zero=True)
    if number and not LEAST <= number <= MOST:
        raise InputError(f"dispersion must be 0 or from {LEAST:g} to {MOST:,g}, not {number:g}.")
    return number


@compiled
def window_score(observed: float, expected: float, c: float, total: float = math.inf) -> float:
    """The log likelihood ratio of a window, whether it is high or low.

    With each cell weighted by a = 1 / (1 + φe), `observed` is Σay, `expected` is Σae and `c` is Σa²e / Σae. Where c is
    1 the counts are Poisson, and given the `total` of all cases the score is Kulldorff's.
    """
    observed, expected, scale = max(observed, 0.0) / c, expected / c, expected
    inside = observed * math.log(observed / expected) if observed > 0 else 0.0
    if c < 1 - 1e-9:
        size = scale / (1 - c)
        return inside - (observed + size) * math.log1p((observed - expected) / (expected + size))
    if total == math.inf:
        return inside - (observed - expected)
    if observed >= total or expected >= total:
        return max(inside, 0.0)
    return inside + (total - observed) * math.log1p((expected - observed) / (total - expected))


class Likelihood:
    """The log likelihood of φ, with Cox and Reid's (1987) allowance for the totals that were fitted.

    Without it, a level fitted to each unit's few steps would soak up their variation, and φ would be too small.

    The arrays are `[step, unit]`. A cell is left out if it is NaN, or nothing is expected. The totals that `baseline`
    takes as given are fitted anew, so `expected` need only be in proportion.
    """

    def __init__(self, observed: Floats, expected: Floats, baseline: str) -> None:
        valid = (expected > 0) & ~np.isnan(observed)
        self._cases, self._margins = np.where(valid, observed, 0.0), MARGINS[baseline]
        self._expected = fit_expected(self._cases, np.where(valid, expected, 0.0), baseline)
        self._with_cases = np.flatnonzero(self._cases)
        self._counts = self._cases.ravel()[self._with_cases]
        self._distinct, self._repeats = np.unique(self._counts, return_counts=True)

    def best(self) -> tuple[float, float]:
        """The likeliest φ, and what it gains over Poisson."""
        if not len(self._counts):
            return 0.0, 0.0
        bounds = math.log(LEAST), math.log(MOST)
        found = optimize.minimize_scalar(lambda x: -self(math.exp(x)), bounds=bounds, options={"xatol": 0.005})
        return math.exp(found.x), -found.fun - self(0.0)

    def plausible(self, best: float, count: int) -> Floats:
        """Evenly spaced quantiles of φ, given the counts. The prior is flat in the log of a mean cell's variance."""
        logs = {best: self(best)}
        for direction in (-1, 1):
            dispersion, stride = best, 0.01
            while LEAST < dispersion < MOST and logs[dispersion] > logs[best] - 7:
                dispersion = min(max(dispersion * math.exp(direction * stride), LEAST), MOST)
                logs[dispersion], stride = self(dispersion), min(1.6 * stride, 1)
        dispersions, values = np.array(sorted(logs.items())).T
        mean = self._counts.sum() / np.count_nonzero(self._expected)
        places = np.log1p(mean * dispersions)
        fine = np.interp(np.linspace(0, len(places) - 1, 400), np.arange(len(places)), places)
        chances = np.cumsum(np.exp(np.interp(fine, places, values - values.max())) * np.gradient(fine))
        return np.expm1(np.interp((np.arange(count) + 0.5) / count, chances / chances[-1], fine)) / mean

    def __call__(self, dispersion: float) -> float:
        means = self.means(dispersion)
        spread = 1 + dispersion * means
        information = means / spread
        value = np.sum(self._counts * np.log(information.ravel()[self._with_cases]))
        if dispersion:
            size = 1 / dispersion
            rising = special.gammaln(self._distinct + size) - special.gammaln(size) - self._distinct * math.log(size)
            value += np.sum(self._repeats * rising) - size * np.log(spread).sum()
        else:
            value -= means.sum()
        for axes in self._margins:
            totals = information.sum(axis=axes)
            value -= np.log(totals[totals > 0]).sum() / 2
        return float(value)

    def means(self, dispersion: float) -> Floats:
        """The totals fitted under this φ, where a large place counts for less than under Poisson."""
        means = self._expected
        for axes in self._margins * (2 if dispersion else 0):
            weights = 1 / (1 + dispersion * means)
            observed, expected = ((weights * each).sum(axis=axes, keepdims=True) for each in (self._cases, means))
            means = means * quotient(observed, expected)
        return means


class PooledLikelihood(Likelihood):
    """Of one φ for several tables, each with totals of its own."""

    def __init__(self, parts: list[Likelihood]) -> None:
        self._parts = [part for part in parts if len(part._counts)]
        self._counts = np.concatenate([part._counts for part in parts])
        self._expected = np.concatenate([part._expected for part in parts])

    def __call__(self, dispersion: float) -> float:
        return sum(part(dispersion) for part in self._parts)
