"""Whether a region's rate is significantly high, given its population. The browser has its twin."""

from __future__ import annotations

import bisect
import math
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.special import gammaln, ndtr, ndtri, pdtrc

from stwidgets.base import checks
from stwidgets.base.aliases import Values
from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, plural, quote
from stwidgets.base.geometry import shapes_of
from stwidgets.base.ids import mask_of, reordering
from stwidgets.stats.disease.binomial import binomial_tail
from stwidgets.stats.disease.cartogram import Cartogram, compactness, moments
from stwidgets.stats.disease.counts import complete_counts, require_enough_people
from stwidgets.stats.panel import Panel

KINDS = ("a_priori", "scan")


class RateTest:
    """One-sided tests of a high rate in a region, for exploration.

    Parameters
    ----------
    cases, population : Series or array
        By district. Cases may be fractional. A district with no people and no cases is not tested.
    kind : {"a_priori", "scan"}
        For a region named in advance, or for one found by looking: the chance that some square of that
        population anywhere on the cartogram holds as many cases (Alm 1997). With the first, `region` and
        `to_frame` give the exact binomial tail, while `p`, `min_rate` and `min_population` use the normal
        approximation, which overstates significance under five expected cases.
    alpha : float
    cartogram : optional
        The result of `stw.cartogram`, for the compactness of regions.
    expected : Series or array, optional
        In place of the population. Rates are then ratios, and populations are expected cases.

    Attributes
    ----------
    rate, population : float
        Of all districts together.

    Examples
    --------
    >>> sids = stw.examples.load("sids")
    >>> test = stw.RateTest(sids["SID74"], sids["BIR74"])
    >>> round(test.min_population(2 * test.rate))
    1330
    """

    def __init__(
        self,
        cases: Values,
        population: Values | None = None,
        kind: Literal["a_priori", "scan"] = "a_priori",
        alpha: float = 0.05,
        *,
        cartogram: Cartogram | None = None,
        expected: Values | None = None,
    ) -> None:
        self.kind, self.alpha = checks.one_of("kind", kind, KINDS), checks.share("alpha", alpha)
        if alpha >= 0.5:
            raise InputError(f"alpha must be under 0.5 for a one-sided test, not {alpha}.")
        if cartogram is not None and not isinstance(cartogram, Cartogram):
            raise InputError(f"cartogram must be the result of stw.cartogram, not a {type(cartogram).__name__}.")
        if (population is None) == (expected is None):
            raise InputError("A rate test needs the population or else the expected cases. Give one of them.")
        self._is_of_people = expected is None
        if self._is_of_people:
            counts, people = complete_counts(Panel.of(cases, name="cases"), population)
            require_enough_people(counts, people, "If these are expected counts, pass them as expected= instead.")
        else:
            counts, people = complete_counts(Panel.of(cases, name="cases"), expected, "expected")
        if counts.steps is not None:
            raise InputError("A rate test needs one count and population for each district. Take one step of a series.")
        self._ids, self._cases, self._people = counts.ids, counts.values[0], people.values[0]
        self._cartogram, self._labeled = cartogram, counts.labeled
        self.population = float(self._people.sum())
        self.rate = float(self._cases.sum()) / self.population
        if self.rate == 1 and self._is_of_people:
            raise InputError("Everyone is a case, so no rate can be higher than the overall one.")
        self._z = float(-ndtri(alpha))

    @property
    def settings(self) -> dict[str, Any]:
        return {"kind": self.kind, "alpha": self.alpha}

    def p(self, rate: Any, population: Any) -> Any:
        """The p-value by formula for this rate and population. Both may be arrays or Series."""
        return _each(self._p, rate=rate, population=population)

    def min_rate(self, population: Any) -> Any:
        """The least rate that is significant in a region of this population."""
        return _each(self._min_rate, population=population)

    def min_population(self, rate: Any) -> Any:
        """The least population in which this rate is significant; infinite if none is enough."""
        return _each(self._min_population, rate=rate)

    def region(self, ids: Any) -> pd.Series:
        """The `population`, `cases`, `rate`, `p` and `compactness` of districts together, given as ids or a mask.

        Compactness is 1 for a square on the cartogram and near 0 for scattered parts; it is missing without a
        cartogram. The scan p assumes a compact region.
        """
        mask = mask_of(self._ids, ids)
        if not mask.any():
            raise InputError("A region needs at least one district.")
        cases, people = self._cases[mask].sum(), self._people[mask].sum()
        shape = np.nan if self._cartogram is None else compactness(self._moments[mask].sum(axis=0))
        rate = cases / people if people else np.nan
        found = {"population": people, "cases": cases, "rate": rate, "p": self._p_of_cases(cases, people)}
        return pd.Series({**found, "compactness": shape})

    def to_frame(self) -> pd.DataFrame:
        """Each district's `cases`, `population`, `rate`, `p` and whether it is `significant`."""
        frame = pd.DataFrame({"cases": self._cases, "population": self._people}, self._ids)
        p = np.array([self._p_of_cases(*each) for each in zip(self._cases, self._people, strict=True)])
        return frame.assign(rate=frame["cases"] / frame["population"], p=p, significant=p <= self.alpha)

    def __repr__(self) -> str:
        size = f"{plural(len(self._ids), 'district')}, rate {self.rate:.4g} in {self.population:,.0f}"
        return f"<RateTest, {self.kind} at α = {self.alpha:g}: {size}>"

    @cached_property
    def _moments(self) -> Floats:
        assert self._cartogram is not None
        geometry = self._cartogram.geometry
        # Districts without people may be off the cartogram.
        drawn = (self._people > 0) | (
            self._ids.isin(geometry.index) if self._labeled else len(geometry) == len(self._ids)
        )
        own = self._ids[drawn] if self._labeled else pd.RangeIndex(drawn.sum())
        ids = geometry.index if self._labeled else pd.RangeIndex(len(geometry))
        order = reordering(own, ids, "the cases", "the cartogram")
        found = np.zeros((len(drawn), 4))
        found[drawn] = moments(shapes_of(geometry))[slice(None) if order is None else order]
        return found

    @property
    def _variance(self) -> float:
        """Of the cases of one person, or of one expected case."""
        return self.rate * (1 - self.rate) if self._is_of_people else self.rate

    def _deviation(self, population: float) -> float:
        return math.sqrt(self._variance * (1 / population - 1 / self.population))

    def _is_part(self, population: float) -> bool:
        """Whether the population is less than the whole, which cannot differ from itself."""
        if not 0 < population <= self.population * (1 + 1e-9):
            raise InputError(
                f"population must be above 0 and at most the whole, {self.population:,.0f}; not {population:g}."
            )
        return population < self.population * (1 - 1e-9)

    def _p(self, rate: float, population: float) -> float:
        if not self._is_part(population):
            return 1.0
        if self.kind == "a_priori":
            return float(ndtr((self.rate - rate) / self._deviation(population)))
        return _Scan(self, population).p(math.floor(rate * population * (1 + 1e-12)))

    def _p_of_cases(self, cases: float, population: float) -> float:
        """For whole districts, whose cases are known."""
        if population == 0:
            return math.nan
        if self.kind == "a_priori" and self._is_part(population):
            return float(binomial_tail(cases, self.rate * self.population, population / self.population))
        return self._p(cases / population, population)

    def _min_rate(self, population: float) -> float:
        if not self._is_part(population):
            return math.inf
        if self.kind == "a_priori":
            return self.rate + self._z * self._deviation(population)
        scan = _Scan(self, population)
        return bisect.bisect(range(4 * scan.top), False, key=lambda count: scan.p(count) <= self.alpha) / population

    def _min_population(self, rate: float) -> float:
        if rate <= self.rate:
            return math.inf
        if self.kind == "a_priori":
            spread = self._z**2 * self._variance
            return self.population * spread / (self.population * (rate - self.rate) ** 2 + spread)
        # Between whole numbers of cases the p-value only rises, so the least population holds a whole number.
        counts = range(1, math.ceil(rate * self.population * (1 - 1e-9)))
        at = bisect.bisect(counts, False, key=lambda count: self._p(rate, count / rate) <= self.alpha)
        return counts[at] / rate if at < len(counts) else math.inf


class _Scan:
    """Alm's approximation for squares of one population.

    Near the mean it is not monotone, and even negative, so p is 1 up to its last local maximum.
    """

    def __init__(self, test: RateTest, population: float) -> None:
        self.mean = test.rate * population
        self.room = test.rate * math.sqrt(population) * (math.sqrt(test.population) - math.sqrt(population))
        self.top = math.ceil(self.mean + 8 * math.sqrt(self.mean)) + 30
        counts = np.arange(math.floor(self.mean) + 1, self.top + 1)
        rising = np.flatnonzero(np.diff(self._exponent(counts)) > 0)
        self.last_peak = max(1, counts[rising[-1] + 1] if len(rising) else counts[0] - 1)

    def p(self, count: int) -> float:
        return (
            1.0 if count <= self.last_peak else float(np.clip(-np.expm1(-self._exponent(np.array(float(count)))), 0, 1))
        )

    def _exponent(self, n: Any) -> Any:
        """-log(1 - p), which still falls where p has been rounded to 1."""
        mean = self.mean
        mass = np.exp((n - 1) * math.log(mean) - mean - gammaln(n))
        factor = (1 - mean / n) * self.room
        mu, previous = factor * mass, self.room * (n - 1 - mean) / mean * mass * (n > 1)
        return mu + factor * (previous - mu) * np.exp(-mu) - np.log1p(-pdtrc(n - 1, mean))


def _each(function: Any, **arguments: Any) -> Any:
    """Apply a function of numbers to numbers, arrays or Series. Missing values stay missing."""
    series = [each for each in arguments.values() if isinstance(each, pd.Series)]
    arrays = []
    for name, given in arguments.items():
        order = (
            reordering(series[0].index, given.index, "the rates", "the populations")
            if isinstance(given, pd.Series)
            else None
        )
        try:
            array = np.asarray(given if order is None else given.iloc[order], dtype=float)
        except (TypeError, ValueError):
            array = np.array(-1.0)
        if (array < 0).any() or np.isinf(array).any():
            raise InputError(f"{name} must be finite and not negative, not {quote(given)}.")
        arrays.append(array)
    found = np.vectorize(lambda *values: math.nan if math.isnan(sum(values)) else function(*values), otypes=[float])(
        *arrays
    )
    return pd.Series(found, series[0].index) if series else found if found.ndim else float(found)
