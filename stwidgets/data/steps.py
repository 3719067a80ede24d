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
from stwidgets.base.errors import InputError, listing, quote
from stwidgets.data.dates import MONTHS, are_serials, as_times, is_date
from stwidgets.data.numbers import MISSING, as_floats, is_number


def is_step(label: Any) -> bool:
    """Whether a label says when, as a date, a number or a month does and a column's name does not."""
    if isinstance(label, str):
        return is_date(label) or is_number(label) or label.strip().lower() in MONTHS
    return isinstance(label, dt.date | np.datetime64 | pd.Period | Real) and not pd.isna(label)


def to_steps(labels: pd.Series, dayfirst: bool | None = None) -> tuple[pd.Index, Ints]:
    """The distinct steps in order of time, and each label's place among them (-1 for a blank)."""
    codes, uniques = pd.factorize(labels)
    limits.STEPS.check(len(uniques), "Group the times into longer steps, or count them with with_events.")
    rows = np.unique(codes, return_index=True)[1][int((codes < 0).any()) :]
    distinct = pd.Series(list(uniques), labels.index[rows], name=labels.name)
    text = pd.Series([str(each).strip() for each in distinct], dtype=object)
    blank = text.str.lower().isin(MISSING)
    cells = text[~blank]
    sort = True
    numbered_days = are_serials(distinct) or all(len(cell) == 8 and is_date(cell) for cell in cells)
    if cells.map(is_number).all() and not numbered_days:
        values = pd.Index(as_floats(distinct))
    elif numbered_days or cells.map(is_date).any():
        values = as_times(distinct, dayfirst)
    elif cells.str.lower().isin(MONTHS).all():
        values = pd.Categorical(text.mask(blank), sorted(cells.unique(), key=lambda name: MONTHS[name.lower()]))
    elif len({re.sub("[0-9]+", "", cell) for cell in cells}) == 1:  # "wave 2" comes before "wave 10".
        values = pd.Categorical(text.mask(blank), sorted(cells.unique(), key=_numbers_in))
    else:
        values, sort = pd.Index(text.mask(blank)), False
    places, found = pd.factorize(values, sort=sort)
    steps = found if isinstance(found, pd.DatetimeIndex) else pd.Index(list(found))
    if steps.dtype == float and (steps % 1 == 0).all():
        steps = steps.astype(np.int64)
    return steps.rename("time"), np.append(places, -1)[codes]


def _numbers_in(label: str) -> list[int]:
    return [int(digits) for digits in re.findall("[0-9]+", label)]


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
    if (wall.month % 3 == 1).all():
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
