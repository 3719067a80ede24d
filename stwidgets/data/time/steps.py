"""The time axis: dates, numbers such as years, or plain names in a given order."""

import datetime as dt
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import limits
from stwidgets.base.arrays import Ints, Mask
from stwidgets.base.errors import InputError, advice_is_for, collecting_warnings, listing, quote
from stwidgets.data.parsing.numbers import MISSING, as_floats, is_number
from stwidgets.data.time.date_forms import COMPACT_STAMP, NUMBERED_WEEK, is_date
from stwidgets.data.time.dates import Calendar, are_serials, as_times, epoch_unit, period_length, pointed_months
from stwidgets.data.time.months import is_month
from stwidgets.data.time.step_order import are_spans, names_a_period, names_in_order, numbers_in_order


def is_step(label: Any) -> bool:
    """Whether a label says when, as a date, a number or a month does and a column's name does not."""
    if isinstance(label, str):
        return is_date(label) or is_number(label) or names_a_period(label)
    return isinstance(label, dt.date | np.datetime64 | pd.Period | Real) and not pd.isna(label)


def to_steps(labels: pd.Series, calendar: Calendar | None = None) -> tuple[pd.Index, Ints]:
    """The distinct steps in order of time, and each label's place among them (-1 for a blank)."""
    codes, uniques = pd.factorize(labels)
    limits.STEPS.check(len(uniques), "Group the times into longer steps, or count them with with_events.")
    rows = np.unique(codes, return_index=True)[1][int((codes < 0).any()) :]
    distinct = pd.Series(list(uniques), labels.index[rows], name=labels.name)
    places, found = pd.factorize(_sortable(distinct, labels.dtype, calendar or Calendar()), sort=True)
    steps = found if isinstance(found, pd.DatetimeIndex) else pd.Index(list(found))
    if steps.dtype == float and (steps % 1 == 0).all():
        steps = steps.astype(np.int64)
    return steps.rename("time"), np.append(places, -1)[codes]


def _sortable(distinct: pd.Series, kind: Any, calendar: Calendar) -> Any:
    """The labels as values that sort by time: dates, numbers or a Categorical."""
    text = pd.Series([str(each).strip() for each in distinct], dtype=object)
    text = text.mask(text.str.lower().isin(MISSING))
    cells = text.dropna().unique().tolist()
    if all(map(is_number, cells)):
        if epoch_unit(distinct):
            times = as_times(distinct)
            return times.tz_localize(None) if times.dropna().is_normalized else times
        are_days = all(_spells_a_date(cell.removesuffix(".0"), calendar) for cell in cells)
        if are_days or are_serials(distinct) or pointed_months(distinct) is not None:
            return as_times(distinct, calendar)
        return numbers_in_order(pd.Index(as_floats(distinct)), cells, distinct.name)
    if any(map(is_date, cells)) and not are_spans(cells):  # Spans first, for 2010-11 is a month too.
        return as_times(distinct, calendar)
    if calendar.weeks == "mmwr" and all(map(NUMBERED_WEEK.fullmatch, cells)):
        return as_times(distinct, calendar)
    if isinstance(kind, pd.CategoricalDtype) and kind.ordered:
        return pd.Categorical(text, [str(each).strip() for each in kind.categories])
    return pd.Categorical(text, names_in_order(cells))


def _spells_a_date(digits: str, calendar: Calendar) -> bool:
    if len(digits) == 6:
        return calendar.weeks == "mmwr" and bool(NUMBERED_WEEK.fullmatch(digits))
    return (len(digits) == 8 and is_date(digits)) or bool(COMPACT_STAMP.fullmatch(digits))


def require_time_order(labels: pd.Index, what: str) -> None:
    """For a statistic that takes its steps as they stand."""
    if isinstance(labels, pd.DatetimeIndex) or pd.api.types.is_numeric_dtype(labels):
        in_order = labels.is_monotonic_increasing
    else:
        dated = [is_step(each) and not is_month(str(each), western=True) for each in labels]
        if any(dated) and not all(dated):
            raise InputError(f"Among the steps of {what} stand {listing(labels[~np.array(dated)])}. Drop them.")
        with collecting_warnings(), advice_is_for("with_series"):  # Reading the steps gave its warnings.
            in_order = not any(dated) or (np.diff(to_steps(labels.to_series(name="the steps"))[1]) >= 0).all()
    if not in_order:
        raise InputError(
            f"The steps of {what} ({listing(labels, 3)}) are not in order of time. Sort them, oldest first."
        )


def kind_of_steps(steps: pd.Index) -> str:
    if isinstance(steps, pd.DatetimeIndex):
        return "dates" if steps.tz is None else "dates with a time zone"
    return "numbers" if pd.api.types.is_numeric_dtype(steps) else "names"


def step_labels(steps: pd.Index) -> list[str]:
    """The steps as text, no more precise than they are."""
    if not isinstance(steps, pd.DatetimeIndex):
        return [str(step) for step in steps]
    wall = steps.tz_localize(None)
    if not wall.is_normalized:
        form = "%Y-%m-%d %H:%M" + (":%S" if wall.second.any() else "") + ("" if wall.is_unique else "%z")
        return list(steps.strftime(form))
    if len(steps) < 2 or (wall.day != 1).any():
        return list(wall.strftime("%Y-%m-%d"))
    if (wall.month == 1).all():
        return list(wall.strftime("%Y"))
    if (wall.month % 3 == 1).all() and np.diff(12 * wall.year + wall.month).min() == 3:
        return [f"{step.year}Q{step.quarter}" for step in wall]
    return list(wall.strftime("%Y-%m"))


def find_step(steps: pd.Index, step: Any) -> int:
    """Where a step stands, given as itself or as text."""
    if steps.empty:
        raise InputError(f"There is no step {quote(step)}: the data has no time axis. Add one with with_series.")
    wanted = step
    if isinstance(steps, pd.DatetimeIndex) and is_step(step):
        wanted = _moment(step, steps.tz)
    elif kind_of_steps(steps) == "numbers" and isinstance(step, str) and is_number(step):
        wanted = as_floats(pd.Series([step]))[0]
    if np.isscalar(wanted) or isinstance(wanted, dt.date):
        if (at := int(steps.get_indexer([wanted])[0])) >= 0:
            return at
        if isinstance(wanted, pd.Timestamp) and kind_of_steps(steps).startswith("dates"):
            nearest = step_labels(steps)[int(np.abs(steps - wanted).argmin())]
            raise InputError(f"There is no step {quote(step)}. The nearest is {quote(nearest)}.")
    labels = step_labels(steps)
    raise InputError(f"There is no step {quote(step)}. The steps run from {labels[0]} to {labels[-1]}.")


def _moment(step: Any, tz: Any) -> pd.Timestamp:
    try:
        moment = as_times(pd.Series([step], name="the step"))[0]
    except InputError:
        raise InputError(f"{quote(step)} is no date, or could be either of two. Write it like 2020-01-31.") from None
    if moment.tz is None or tz is None:
        return moment.tz_localize(tz, ambiguous=True, nonexistent="shift_forward")
    return moment


def steps_between(steps: pd.Index, start: Any, end: Any) -> Mask:
    """Both ends are included, and either may be None. An end such as "2020-03" includes all of March."""
    if steps.empty:
        raise InputError("The data has no time axis. Add one with with_series, with_table or with_events.")
    kept = np.ones(len(steps), dtype=bool)
    if start is not None:
        kept &= _from(steps, start)
    if end is not None:
        kept &= _up_to(steps, end)
    if not kept.any():
        labels = step_labels(steps)
        raise InputError(
            f"No step lies from {quote(start)} to {quote(end)}. They run from {labels[0]} to {labels[-1]}."
        )
    return kept


def _from(steps: pd.Index, start: Any) -> Mask:
    if isinstance(steps, pd.DatetimeIndex):
        return steps >= _moment(start, steps.tz)
    if kind_of_steps(steps) == "numbers" and is_number(str(start)):
        return steps >= float(start)
    return np.arange(len(steps)) >= find_step(steps, start)


def _up_to(steps: pd.Index, end: Any) -> Mask:
    if isinstance(steps, pd.DatetimeIndex):
        moment, length = _moment(end, steps.tz), period_length(end)
        return steps <= moment if length is None else steps < moment + length
    if kind_of_steps(steps) == "numbers" and is_number(str(end)):
        return steps <= float(end)
    return np.arange(len(steps)) <= find_step(steps, end)


def find_steps(steps: pd.Index, wanted: slice | Sequence[Any]) -> list[int]:
    """The places of listed steps, or of a slice of them with both ends included."""
    if not isinstance(wanted, slice):
        return [find_step(steps, step) for step in ([wanted] if np.ndim(wanted) == 0 else wanted)]
    try:
        return list(range(len(steps)))[steps.slice_indexer(wanted.start, wanted.stop, wanted.step)]
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{wanted} is no range of the steps, which look like {listing(steps, 2)}.") from error
