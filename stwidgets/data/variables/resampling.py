"""Series in longer steps."""

import copy
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from stwidgets.base import checks
from stwidgets.base.arrays import Ints, Mask
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.data.time.axes import month_starts
from stwidgets.data.time.binning import Bins, Breaks, Clock, bins_for
from stwidgets.data.time.steps import kind_of_steps, step_labels
from stwidgets.data.variables.cumulative import looks_cumulative
from stwidgets.data.variables.kinds import Cases, Change, Count, Density, Estimate, Meaning, Rate

How = Literal["sum", "mean", "median", "min", "max", "first", "last"]


def own_steps(series: pd.DataFrame) -> Mask:
    """All steps, unless the series has longer ones than the axis that it shares with others."""
    has_values = series.notna().any().to_numpy()
    own = np.flatnonzero(has_values)
    return has_values if len(own) > 2 and np.diff(own).min() > 1 else np.ones(len(has_values), dtype=bool)


class Resampling:
    """Which longer step each step falls in. `report` warns of what was seen along the way."""

    def __init__(self, times: pd.Index, freq: Any) -> None:
        if times.empty:
            raise InputError("The data has no time steps to resample. Add some with with_series or with_table.")
        if freq is None or kind_of_steps(times) == "names":
            raise InputError(
                f"Resampling needs a frequency, and steps that are dates or years, not {listing(times, 2)}."
            )
        self._bins: Bins = bins_for(freq, Clock())
        as_numbers = isinstance(self._bins, Breaks) and self._bins.numeric
        dates = times if as_numbers or isinstance(times, pd.DatetimeIndex) else month_starts(times)
        if dates is None or (as_numbers and isinstance(times, pd.DatetimeIndex)):
            raise InputError(f"The steps are {kind_of_steps(times)}. Give the longer steps' breaks as a list of such.")
        steps, self._places = self._placed(dates)
        if (self._places < 0).all():
            raise InputError(f"No step lies between the breaks. The steps run from {times[0]} to {times[-1]}.")
        self._warnings: list[str] = []
        self._has_sums = False
        self._partial = np.zeros(len(steps), dtype=bool)
        self._uneven = False
        if isinstance(dates, pd.DatetimeIndex) and len(dates) > 1:
            self._compare_lengths(dates, steps, freq)
        if (outside := int((self._places < 0).sum())) > 0:
            self._warnings.append(f"Left out {plural(outside, 'step')} outside the breaks.")
        are_years = dates is not times and (steps.month == 1).all()
        self.steps = pd.Index(steps.year.astype(np.int64), name="time") if are_years else steps

    def of(self, name: Hashable, series: Any, how: str) -> Any:
        """A series in the longer steps. A column stays as it is."""
        if series.ndim == 1:
            return series
        checks.one_of("how", how, get_args(How))
        used = self._places >= 0
        groups = series.loc[:, used].T.groupby(self._places[used])
        result = groups.agg(how)
        if how == "sum":
            self._check_sum(name, series)
            # A sum that lacks a part would look like a low value.
            known = groups.count().to_numpy()
            whole = pd.Series(own_steps(series)[used]).groupby(self._places[used]).sum().to_numpy()[:, None]
            if gaps := int(((known > 0) & (known < whole)).sum()):
                self._warnings.append(f"{plural(gaps, 'sum')} of {quote(name)} would lack a step, and are missing.")
            result = result.mask((known < whole) | (known == 0))
        return result.reindex(range(len(self.steps))).set_axis(self.steps).T

    def silent(self) -> "Resampling":
        """For series that the user does not see: `report` will say nothing of them."""
        other = copy.copy(self)
        other._warnings = []
        return other

    def report(self) -> None:
        warnings = list(dict.fromkeys(self._warnings))
        if self._has_sums and self._partial.any():
            partial = np.array(step_labels(self.steps))[self._partial]
            warnings.append(
                f"The data cover {listing(partial)} only partly, so their sums are low. between() cuts them off."
            )
        if self._has_sums and self._uneven:
            warnings.append("The old steps do not fit evenly into the new, so some sums have one more than others.")
        if warnings:
            warn(" ".join(warnings))

    def _placed(self, dates: pd.Index) -> tuple[pd.Index, Ints]:
        codes, keys = pd.factorize(self._bins.keys(dates))
        steps, places = self._bins.steps(keys, getattr(dates, "tz", None))
        return steps, np.append(places, -1)[codes]

    def _compare_lengths(self, dates: pd.DatetimeIndex, steps: pd.Index, freq: Any) -> None:
        wall, starts = dates.tz_localize(None), steps.tz_localize(None)
        gap = (wall[1:] - wall[:-1]).min()
        lengths = starts[1:] - starts[:-1]
        if len(lengths) and lengths.median() < 0.9 * gap:
            raise InputError(f"Steps of {quote(freq)} are shorter than the data's. Resampling makes longer ones only.")
        if isinstance(self._bins, Breaks):
            return
        edges = starts.append(pd.DatetimeIndex([self._bins.end(steps)]).tz_localize(None))
        by_month = month_starts(dates) is not None
        months = np.diff(12 * wall.year + wall.month).min() if by_month else 0
        due = np.diff(12 * edges.year + edges.month) / months if by_month else (edges[1:] - edges[:-1]) / gap
        due, counts = np.asarray(due, dtype=float), np.bincount(self._places, minlength=len(steps))
        slack = int(dates.tz is not None and gap < pd.Timedelta(days=1))  # The clocks go forward.
        self._partial = (counts > 0) & (counts < np.floor(due) - slack)
        self._uneven = bool((due % 1 > 0).any())

    def _check_sum(self, name: Hashable, series: pd.DataFrame) -> None:
        self._has_sums = True
        if looks_cumulative(series):
            self._warnings.append(f"{quote(name)} looks cumulative, and was summed. Such a series takes how='last'.")
        elif series.shape[1] > 2 and (series.max(axis=1) == series.min(axis=1)).all() and series.stack().nunique() > 1:
            self._warnings.append(f"{quote(name)} never changes, and was summed. A population takes how='mean'.")


def resampled(
    resampling: Resampling,
    series: Mapping[Hashable, pd.DataFrame],
    meanings: Mapping[Hashable, Meaning],
    usual: str,
    chosen: Mapping[Hashable, str],
) -> tuple[dict[Hashable, pd.DataFrame], dict[Hashable, Meaning]]:
    """The series in longer steps, each in its `chosen` way or else the `usual`, and what the variables then are."""
    rates = {name: meaning for name, meaning in meanings.items() if isinstance(meaning, Rate)}
    # People do not add up over time, as expected cases do.
    every_rate = [*rates.values(), *(each.rate for each in meanings.values() if isinstance(each, Cases))]
    people = [rate.people or rate.names[1] for rate in every_rate if rate.people or rate in rates.values()]
    ways = {name: "mean" for name in people if usual == "sum"} | dict(chosen)

    def longer_rate(rate: Rate, way: str, by: Resampling) -> Rate:
        cases, people = rate.names
        is_expected = rate.exposure_kind == "expected"
        return replace(
            rate,
            cases=by.of(cases, rate.cases, way),
            population=by.of(
                people, rate.population, way if is_expected else ways.get(people, usual).replace("sum", "mean")
            ),
            has_counts=rate.has_counts and _keeps_counts(rate.cases, way),
        )

    def longer(meaning: Meaning, way: str) -> Any:
        """None where the values are no longer what they were."""
        silent = resampling.silent()
        if isinstance(meaning, Change):
            noise = None if meaning.noise is None else silent.of(None, meaning.noise, "mean")
            return Change(longer(meaning.series, "sum"), noise)
        if isinstance(meaning, Density):
            is_timed = meaning.count is None or meaning.count.cases.ndim == 2
            count = meaning.count and longer(meaning.count, way)
            return replace(meaning, count=count, smoother=None if is_timed else meaning.smoother)
        if isinstance(meaning, Estimate):
            return meaning if meaning.ratio.like.ndim == 1 else None
        if isinstance(meaning, Count):
            is_count = meaning.cases.ndim == 1 or way == "sum"
            return replace(meaning, cases=silent.of(None, meaning.cases, way)) if is_count else None
        if isinstance(meaning, Cases):
            rate = longer_rate(meaning.rate, way, silent)
            return Cases(rate) if _keeps_counts(meaning.rate.cases, way) else None
        return longer_rate(meaning, way, silent)

    recomputed = {
        name: longer_rate(rate, ways.get(rate.names[0], usual), resampling)
        for name, rate in rates.items()
        if name not in chosen
    }
    estimates = {
        name: replace(each, ratio=longer_rate(each.ratio, ways.get(each.ratio.names[0], usual), resampling.silent()))
        for name, each in meanings.items()
        if isinstance(each, Estimate) and name in series and name not in chosen
    }
    if adjusted := [name for name, each in estimates.items() if each.side is None]:
        warn(f"Left out {listing(adjusted)}, which need the strata. Call with_strata on a table with the longer steps.")
    limits = {name: each for name, each in estimates.items() if each.side is not None}

    def longer_values(name: Hashable) -> Any:
        if name in limits:
            return limits[name].ratio.limits()[limits[name].side or 0]
        return (
            recomputed[name].values()
            if name in recomputed
            else resampling.of(name, series[name], ways.get(name, usual))
        )

    values = {name: longer_values(name) for name in series if name not in adjusted}
    others = {name: longer(meaning, ways.get(name, usual)) for name, meaning in meanings.items() if name not in rates}
    return values, {**recomputed, **limits, **{name: meaning for name, meaning in others.items() if meaning}}


def _keeps_counts(cases: Any, how: str) -> bool:
    """A sum of counts is a count, and so is the last of a running total. A mean or a maximum is not."""
    return cases.ndim == 1 or how == "sum" or (how == "last" and looks_cumulative(cases))
