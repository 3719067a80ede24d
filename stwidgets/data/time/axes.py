"""One time axis for all series, however each writes its steps."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from stwidgets.base.errors import InputError, collecting_warnings, listing, warn
from stwidgets.data.time.step_order import names_in_order
from stwidgets.data.time.steps import kind_of_steps


def extended(times: pd.Index, series: Mapping[Hashable, pd.DataFrame]) -> tuple[dict[Hashable, pd.DataFrame], pd.Index]:
    """The series with their steps written in the style of `times`, and the axis that then holds them all."""
    rewritten = {}
    for name, values in series.items():
        steps = written_like(times, values.columns)
        rewritten[name] = values.set_axis(steps, axis=1)
        times = merged(times, steps)
    return rewritten, times


def written_like(old: pd.Index, new: pd.Index) -> pd.Index:
    """The new steps in the old ones' style, where both are the same periods: a month's end, its start, or a year."""
    if old.empty or old.equals(new):
        return new
    if isinstance(old, pd.DatetimeIndex) and isinstance(new, pd.DatetimeIndex) and None not in (old.tz, new.tz):
        return new.tz_convert(old.tz)
    if (old_months := month_starts(old)) is None or (new_months := month_starts(new)) is None:
        _warn_of_other_weekdays(old, new)
        return new
    lengths = {months_apart(each) for each in (old, new)} - {0} or {_least_length(old, new)}
    if len(lengths) > 1:
        return new
    (length,) = lengths
    starts = new_months - pd.DateOffset(months=length - 1) if _are_ends(new) else new_months
    if not isinstance(old, pd.DatetimeIndex):
        return (
            pd.Index(starts.year.astype(np.int64), name="time") if length == 12 and (starts.month == 1).all() else new
        )
    written = starts + pd.DateOffset(months=length) - pd.Timedelta(days=1) if _are_ends(old) else starts
    return written.tz_localize(old_months.tz or old.tz).as_unit("us").rename("time")


def merged(old: pd.Index, new: pd.Index) -> pd.Index:
    """One axis that holds both."""
    if old.empty or old.equals(new):
        return new
    if kind_of_steps(old) != kind_of_steps(new):
        raise InputError(
            f"A dataset has one time axis. Its steps are {kind_of_steps(old)} ({listing(old, 2)}), and the new ones "
            f"are {kind_of_steps(new)} ({listing(new, 2)})."
        )
    if kind_of_steps(old) != "names":
        return old.union(new).rename("time")
    if new.isin(old).all() or old.isin(new).all():
        return old if new.isin(old).all() else new
    # Where one runs into the other, that gives the order.
    first, second = (new, old) if old[0] in new else (old, new)
    with collecting_warnings():
        names = names_in_order(first.union(second, sort=False).tolist())
    if not old.isin(new).any():
        warn(f"The new steps share none with the old. Together they were put in the order {listing(names, 8)}.")
    return pd.Index(names, name="time")


def month_starts(steps: pd.Index) -> pd.DatetimeIndex | None:
    """The first day of each step's month, if the steps are years, or all first or all last days of months."""
    if _are_years(steps):
        return pd.DatetimeIndex((steps.to_numpy() - 1970).astype("datetime64[Y]").astype("datetime64[us]"))
    if not isinstance(steps, pd.DatetimeIndex) or not steps.is_normalized:
        return None
    wall = steps.tz_localize(None)
    if not ((wall.day == 1).all() or _are_ends(wall)):
        return None
    return pd.DatetimeIndex(wall.to_numpy().astype("datetime64[M]").astype("datetime64[us]"))


def months_apart(steps: pd.Index) -> int:
    """1, 3, 6 or 12: the length of the periods that such steps stand for. 0 if one date leaves that open."""
    if _are_years(steps):
        return 12
    gaps = np.diff(12 * steps.year + steps.month)
    return int(np.gcd.reduce([*gaps, 12])) if len(gaps) else 0


def _least_length(old: pd.Index, new: pd.Index) -> int:
    """Of two single dates: 2020-01-01 and 2020-12-31 are one year."""
    starts, ends = (new, old) if _are_ends(old) else (old, new)
    length = 12 * (ends[0].year - starts[0].year) + ends[0].month - starts[0].month + 1
    return length if _are_ends(ends) and not _are_ends(starts) and length in (3, 12) else 1


def _are_years(steps: pd.Index) -> bool:
    return steps.dtype.kind == "i" and bool(steps.min() >= 1500 and steps.max() <= 2200)


def _are_ends(steps: pd.Index) -> bool:
    return isinstance(steps, pd.DatetimeIndex) and bool((steps.day == steps.days_in_month).all())


def _warn_of_other_weekdays(old: pd.Index, new: pd.Index) -> None:
    if all(
        isinstance(each, pd.DatetimeIndex) and len(each) > 2 and each.day_name().nunique() == 1 for each in (old, new)
    ):
        before, now = old[0].day_name(), new[0].day_name()
        if before != now:
            warn(
                f"The dataset's weeks are dated on {before}s and the new ones on {now}s, so no step has both. "
                "If they are the same weeks, resample('W') or another weekly frequency joins them."
            )
