"""The time axis: dates, numbers such as years, or plain names in a given order."""

import datetime as dt
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import limits
from stwidgets.base.arrays import Ints
from stwidgets.base.errors import InputError, listing, quote, warn
from stwidgets.data.dates import MONTHS, are_serials, as_times, is_date
from stwidgets.data.numbers import MISSING, as_floats, is_number


def is_step(label: Any) -> bool:
    """Whether a label says when, as a date, a number or a month does and a column's name does not."""
    if isinstance(label, str):
        return is_date(label) or is_number(label) or _is_season(label) or label.strip().lower() in MONTHS
    return isinstance(label, dt.date | np.datetime64 | pd.Period | Real) and not pd.isna(label)


def _is_season(label: str) -> bool:
    """As 2019-20 or 2019/2020."""
    years = re.fullmatch(r"([0-9]{4})[-/–]([0-9]{2})?([0-9]{2})", label.strip())
    return years is not None and int(years[3]) == (int(years[1]) + 1) % 100


def stem(label: Any) -> str:
    """What the labels of one series have in common: all but their digits."""
    return re.sub("[0-9]+", "#", str(label))


def to_steps(labels: pd.Series, dayfirst: bool | None = None) -> tuple[pd.Index, Ints]:
    """The distinct steps in order of time, and each label's place among them (-1 for a blank)."""
    codes, uniques = pd.factorize(labels)
    limits.STEPS.check(len(uniques), "Group the times into longer steps, or count them with with_events.")
    rows = np.unique(codes, return_index=True)[1][int((codes < 0).any()) :]
    distinct = pd.Series(list(uniques), labels.index[rows], name=labels.name)
    text = pd.Series([str(each).strip() for each in distinct], dtype=object)
    text = text.mask(text.str.lower().isin(MISSING))
    cells = text.dropna().unique().tolist()
    numbered_days = are_serials(distinct) or all(len(cell) == 8 and is_date(cell) for cell in cells)
    if all(map(is_number, cells)) and not numbered_days:
        values = pd.Index(as_floats(distinct))
    elif len(cells) > 1 and all(map(_is_season, cells)):  # Before dates, for 2010-11 is a month too.
        values = pd.Categorical(text, sorted(cells))
    elif numbered_days or any(map(is_date, cells)):
        values = as_times(distinct, dayfirst)
    elif isinstance(labels.dtype, pd.CategoricalDtype) and labels.dtype.ordered:
        values = pd.Categorical(text, [str(each).strip() for each in labels.dtype.categories])
    else:
        values = pd.Categorical(text, _in_order(cells))
    places, found = pd.factorize(values, sort=True)
    steps = found if isinstance(found, pd.DatetimeIndex) else pd.Index(list(found))
    if steps.dtype == float and (steps % 1 == 0).all():
        steps = steps.astype(np.int64)
    return steps.rename("time"), np.append(places, -1)[codes]


def _in_order(names: list[str]) -> list[str]:
    """Months, and names with one number, are sorted unless they run over the turn of a year or century."""
    if all(name.lower() in MONTHS for name in names):
        rising = sorted(names, key=lambda name: MONTHS[name.lower()])
    elif len(set(map(stem, names))) == 1 and len(re.findall("[0-9]+", names[0])) == 1:
        rising = sorted(names, key=lambda name: int(re.findall("[0-9]+", name)[0]))
    else:
        return names
    turn = names.index(rising[0])
    if turn and names[turn:] + names[:turn] == rising:
        if len(names) > 2 and names != sorted(names):
            return names
        warn(f"The steps were put in the order {listing(rising)}. For another, make them an ordered Categorical.")
    return rising


def require_time_order(labels: pd.Index, what: str) -> None:
    """For a statistic that takes its steps as they stand."""
    if isinstance(labels, pd.DatetimeIndex) or pd.api.types.is_numeric_dtype(labels):
        in_order = labels.is_monotonic_increasing
    else:
        dated = [isinstance(each, Real) or (is_step(each) and str(each).lower() not in MONTHS) for each in labels]
        if any(dated) and not all(dated):
            raise InputError(f"Among the steps of {what} stand {listing(labels[~np.array(dated)])}. Drop them.")
        in_order = not any(dated) or (np.diff(to_steps(labels.to_series(name="the steps"))[1]) >= 0).all()
    if not in_order:
        raise InputError(
            f"The steps of {what} ({listing(labels, 3)}) are not in order of time. Sort them, oldest first."
        )


def merge_steps(old: pd.Index, new: pd.Index) -> pd.Index:
    """One axis that holds both."""
    if old.empty or old.equals(new):
        return new
    if _kind(old) != _kind(new):
        raise InputError(
            f"A dataset has one time axis. Its steps are {_kind(old)} ({listing(old, 2)}), and the new ones "
            f"are {_kind(new)} ({listing(new, 2)})."
        )
    return old.union(new, sort=False if _kind(old) == "names" else None).rename("time")


def _kind(steps: pd.Index) -> str:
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
        wanted = as_times(pd.Series([step], name="the step"))[0]
        if wanted.tz is None or steps.tz is None:
            wanted = wanted.tz_localize(steps.tz, ambiguous=True, nonexistent="shift_forward")
    elif _kind(steps) == "numbers" and isinstance(step, str) and is_number(step):
        wanted = as_floats(pd.Series([step]))[0]
    if np.isscalar(wanted) or isinstance(wanted, dt.date):
        if (at := int(steps.get_indexer([wanted])[0])) >= 0:
            return at
        if isinstance(wanted, pd.Timestamp) and _kind(steps).startswith("dates"):
            nearest = step_labels(steps)[int(np.abs(steps - wanted).argmin())]
            raise InputError(f"There is no step {quote(step)}. The nearest is {quote(nearest)}.")
    labels = step_labels(steps)
    raise InputError(f"There is no step {quote(step)}. The steps run from {labels[0]} to {labels[-1]}.")


def find_steps(steps: pd.Index, wanted: slice | Sequence[Any]) -> list[int]:
    """The places of listed steps, or of a slice of them with both ends included."""
    if not isinstance(wanted, slice):
        return [find_step(steps, step) for step in ([wanted] if np.ndim(wanted) == 0 else wanted)]
    try:
        return list(range(len(steps)))[steps.slice_indexer(wanted.start, wanted.stop, wanted.step)]
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{wanted} is no range of the steps, which look like {listing(steps, 2)}.") from error
