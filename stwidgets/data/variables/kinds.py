"""What a variable can be: a count with its exposure, a rate with its parts, or a change in one of those.

Every kind has `changed`, which cuts or reorders its parts along with the variable; `matched`, for values that a
user has handled; and `counts`, which is what a test of counts needs.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol, Self

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from stwidgets.base import checks
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.data.variables.cumulative import looks_cumulative
from stwidgets.data.variables.extent import Extent
from stwidgets.data.variables.matched import Match

_POWERS = (1, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000)


@dataclass(frozen=True)
class CountParts:
    """Cases and exposure as plain pandas objects of one shape: that of the values asked about.

    For a change they are those of the underlying series at the same steps, so one step says nothing of the change.
    """

    cases: Any
    exposure: Any | None  # NaN or 0 where no one is at risk.
    exposure_kind: Literal["population", "expected", "length", "area"] | None
    cases_name: str
    exposure_name: str | None
    per: str  # Words for titles, such as "per 100,000". Empty where there are none.
    is_change: bool

    def named_cases(self) -> Any:
        return _named(self.cases, self.cases_name)

    def named_exposure(self) -> Any:
        return _named(self.exposure, str(self.exposure_name))


@dataclass(frozen=True, eq=False)
class Rate:
    """Each part is a Series by id or a DataFrame of ids by steps. The names are of the variables that they were."""

    cases: Any
    population: Any
    per: float
    names: tuple[Hashable, Hashable]
    has_counts: bool = True  # Not once the cases are a mean or a maximum over steps.
    exposure_kind: Literal["population", "expected"] = "population"
    people: Hashable = None  # Where cases are set against expected ones, the variable that has the population.

    @classmethod
    def of(cls, cases: Any, population: Any, per: float | None, names: tuple[Hashable, Hashable]) -> Self:
        if (negative := _by_unit(population < 0)).any():
            raise InputError(f"{quote(names[1])} is negative at {listing(population.index[negative])}.")
        if (empty := _by_unit(population == 0)).any():
            units = population.index[empty]
            warn(f"{quote(names[1])} is zero in {plural(len(units), 'unit')}, which have no rate: {listing(units)}.")
        parts = cls(cases, population.mask(population == 0), 1, names)
        counts, people = parts.paired()
        known = ~np.isnan(counts + people)
        if not known.any():
            raise InputError(f"{quote(names[0])} and {quote(names[1])} never have a value for the same unit and step.")
        if counts.ndim == 2 and (lost := ~np.isnan(counts).all(axis=0) & np.isnan(people).all(axis=0)).any():
            warn(f"{quote(names[1])} has no values at {plural(int(lost.sum()), 'step')} of {quote(names[0])}.")
        if per is None:
            overall = abs(counts[known].sum()) / people[known].sum()
            per = next((power for power in _POWERS if overall * power >= 1), 1)
        return replace(parts, per=checks.positive("per", per))

    @property
    def like(self) -> Any:
        """The part that has the rate's shape."""
        return self.cases if self.cases.ndim >= self.population.ndim else self.population

    def paired(self) -> tuple[Any, Any]:
        """The two parts as arrays of one shape."""
        return _spread(self.cases, self.like), _spread(self.population, self.like)

    def values(self) -> Any:
        cases, population = self.paired()
        return _shaped(cases / population * self.per, self.like)

    def limits(self) -> tuple[Any, Any]:
        """Exact 95% limits, for cases that are Poisson."""
        cases, population = self.paired()
        low, high = np.where(cases == 0, 0, gammaincinv(cases, 0.025)), gammaincinv(cases + 1, 0.975)
        return _shaped(low / population * self.per, self.like), _shaped(high / population * self.per, self.like)

    def changed(self, change: Callable[[Any], Any]) -> Self:
        return replace(self, cases=change(self.cases), population=change(self.population))

    def matched(self, match: Match) -> Self:
        cases, population = _edited_cases(self.cases, match), match.take(self.population)
        return replace(self, cases=cases, population=population, per=float(f"{self.per * match.factor:.12g}"))

    def counts(self) -> CountParts | None:
        if not self.has_counts:
            return None
        cases, population = (_shaped(part, self.like) for part in self.paired())
        names = str(self.names[0]), str(self.names[1])
        return CountParts(cases, population, self.exposure_kind, *names, per_words(self.per), is_change=False)


@dataclass(frozen=True, eq=False)
class Count:
    """Cases whose exposure is their units' length or area, if they have one."""

    cases: Any
    name: Hashable
    extent: Extent | None

    def changed(self, change: Callable[[Any], Any]) -> Self:
        extent = self.extent
        if extent and (geometry := change(extent.geometry)) is not extent.geometry:
            extent = replace(extent, geometry=geometry, shares=None if extent.shares is None else change(extent.shares))
        return replace(self, cases=change(self.cases), extent=extent)

    def matched(self, match: Match) -> Self:
        return replace(self.changed(match.take), cases=_edited_cases(self.cases, match))

    def counts(self) -> CountParts:
        cases = _shaped(_spread(self.cases, self.cases), self.cases)
        if (extent := self.extent) is None:
            return CountParts(cases, None, None, str(self.name), None, "", is_change=False)
        sizes = _shaped(_spread(extent.sizes, cases), cases)
        return CountParts(cases, sizes, extent.kind, str(self.name), extent.kind, extent.per, is_change=False)


@dataclass(frozen=True, eq=False)
class Cases:
    """A count whose exposure is a population: the cases of a rate."""

    rate: Rate

    def changed(self, change: Callable[[Any], Any]) -> Self:
        return replace(self, rate=self.rate.changed(change))

    def matched(self, match: Match) -> Self:
        return replace(self, rate=self.rate.matched(match))

    def counts(self) -> CountParts | None:
        return self.rate.counts()


@dataclass(frozen=True, eq=False)
class Change:
    """The change in a series. `noise`, for a rate, is the change's variance by chance, times the population."""

    series: Rate | Count | Cases
    noise: Any = None

    def changed(self, change: Callable[[Any], Any]) -> Self:
        return replace(
            self, series=self.series.changed(change), noise=None if self.noise is None else change(self.noise)
        )

    def matched(self, match: Match) -> Self:
        # No change is not the same as no cases.
        series = self.series.matched(replace(match, zeroed=np.zeros_like(match.zeroed)))
        noise = None if self.noise is None else match.take(self.noise) * match.factor**2
        return replace(self, series=series, noise=noise)

    def counts(self) -> CountParts | None:
        parts = self.series.counts()
        return parts and replace(parts, is_change=True)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A limit of a standardized ratio, or a directly adjusted rate. The counts behind it are the ratio's."""

    ratio: Rate
    side: int | None = None  # Which of the ratio's limits it is, if it is one.
    per: float = 1
    limits: tuple[Any, Any] | None = None

    def changed(self, change: Callable[[Any], Any]) -> Self:
        limits = self.limits and (change(self.limits[0]), change(self.limits[1]))
        return replace(self, ratio=self.ratio.changed(change), limits=limits)

    def matched(self, match: Match) -> Self:
        return replace(self.changed(match.take), ratio=self.ratio.matched(match))

    def counts(self) -> CountParts | None:
        return self.ratio.counts()


class Smooths(Protocol):
    def at(self, bandwidth: float) -> Any: ...

    def words(self, bandwidth: float) -> str: ...


@dataclass(frozen=True, eq=False)
class Density:
    """Smoothed events. Tests take the counts behind it, which a layer of points does not have."""

    count: Count | None
    words: str  # The unit and the bandwidth.
    bandwidth: float
    smoother: Smooths | None  # For the whole layer and the first steps; none once those have been joined.

    def changed(self, change: Callable[[Any], Any]) -> Self:
        return replace(self, count=self.count and self.count.changed(change))

    def matched(self, match: Match) -> Self:
        return replace(
            self, count=self.count and self.count.matched(replace(match, zeroed=np.zeros_like(match.zeroed)))
        )

    def counts(self) -> CountParts | None:
        return None if self.count is None else self.count.counts()


Meaning = Rate | Count | Cases | Change | Estimate | Density


def is_ratio(meaning: Meaning | None) -> bool:
    """Whether it is of observed to expected cases, so that 1 is its middle."""
    if isinstance(meaning, Estimate):
        return meaning.side is not None
    return isinstance(meaning, Rate) and meaning.exposure_kind == "expected" and meaning.per == 1


def rate_of(meaning: Meaning | None) -> Rate | None:
    """The rate that a variable is, or is a change in."""
    series = meaning.series if isinstance(meaning, Change) else meaning
    return series if isinstance(series, Rate) else None


def change_in(meaning: Meaning | None, name: Hashable, difference: Callable[[Any], Any]) -> Meaning | None:
    """What the differences of a series are. Those of a running total are the new cases, or their rate."""
    if isinstance(meaning, Density):  # Its change is as smooth.
        return replace(meaning, count=None, smoother=None)
    if meaning is None or isinstance(meaning, Change | Estimate):
        return None
    if isinstance(meaning, Count):  # Events were counted step by step, so they are no running total.
        return Change(meaning) if meaning.extent else None
    rate = meaning.rate if isinstance(meaning, Cases) else meaning
    if rate.cases.ndim == 2 and looks_cumulative(rate.cases):
        cases_name = name if isinstance(meaning, Cases) else f"new {rate.names[0]}"
        rate = replace(rate, cases=difference(rate.cases), names=(cases_name, rate.names[1]))
        if isinstance(meaning, Cases):
            return Cases(rate)
        if rate.population.ndim == 1:  # Otherwise part of the change is the population's.
            return rate
    return Change(meaning) if isinstance(meaning, Cases) else Change(rate, _noise_of_change(rate, difference))


def _noise_of_change(rate: Rate, difference: Callable[[Any], Any]) -> pd.DataFrame:
    cases, people = rate.paired()
    known = (cases >= 0) & (people > 0)
    totals = people.sum(axis=0, where=known)
    overall = cases.sum(axis=0, where=known) / np.where(totals > 0, totals, np.nan)
    # Were the risk the same everywhere, a rate would have this variance, and a change the sum of two such.
    now = _shaped(np.where(known, overall / people * rate.per**2, np.nan), rate.like)
    before = now - difference(now)
    return (now + before) * people


def per_words(per: float) -> str:
    return "" if per == 1 else f"per {per:,.10g}"


def _edited_cases(cases: Any, match: Match) -> Any:
    """The cases behind the values. One made missing is left out, and a gap filled with zero has no cases."""
    cells = _spread(match.take(cases), match.values).reshape(match.blanked.shape)
    cells = np.where(match.blanked, np.nan, np.where(match.zeroed, 0.0, cells))
    return _shaped(cells.reshape(match.values.shape), match.values)


def _spread(part: Any, like: Any) -> Any:
    """A part's numbers in the shape of `like`: a column serves every step."""
    array = part.to_numpy(dtype=float)
    return np.broadcast_to(array[:, None] if array.ndim < like.ndim else array, like.shape)


def _shaped(array: Any, like: Any) -> Any:
    return pd.Series(array, like.index, copy=True) if like.ndim == 1 else pd.DataFrame(array, *like.axes, copy=True)


def _named(values: Any, name: str) -> Any:
    if values.ndim == 1:
        return values.rename(name)
    values = values.copy(deep=False)
    values.attrs["name"] = name
    return values


def _by_unit(flags: Any) -> Any:
    return flags.to_numpy(dtype=bool).reshape(len(flags), -1).any(axis=1)
