"""The steps that a time axis skips."""

import numpy as np
import pandas as pd

from stwidgets.base import limits


def without_gaps(steps: pd.Index) -> pd.Index | None:
    """Evenly spaced steps that hold these, if most of these are spaced so. None if they are uneven.

    Names have no spacing, and count as even. So do working days.
    """
    if len(steps) < 3 or (counted := _counted(steps)) is None:
        return steps
    gaps = np.diff(counted)
    stride = gaps.min()
    if np.allclose(gaps, stride):
        return steps
    is_on_a_grid = np.allclose(gaps / stride, np.round(gaps / stride))
    if not is_on_a_grid or np.isclose(gaps, stride).mean() < 0.5 or gaps.sum() / stride > limits.STEPS.most:
        return None
    every = counted[0] + stride * np.arange(round(gaps.sum() / stride) + 1)
    skipped = np.delete(every, np.round((counted - counted[0]) / stride).astype(int))
    return steps.union(_steps_at(skipped, steps)).rename(steps.name)


def _counted(steps: pd.Index) -> np.ndarray | None:
    """Each step as a number of its own unit: the month, the working day, or the second."""
    if not isinstance(steps, pd.DatetimeIndex):
        return steps.to_numpy() if pd.api.types.is_numeric_dtype(steps) else None
    wall = steps.tz_localize(None)
    match _unit(steps):
        case "month":
            return wall.to_numpy().astype("datetime64[M]").astype(np.int64)
        case "working day":
            return np.busday_count(np.datetime64(0, "D"), wall.to_numpy().astype("datetime64[D]"))
    return (wall if wall.is_normalized else steps).as_unit("s").asi8


def _steps_at(counted: np.ndarray, like: pd.Index) -> pd.Index:
    if not isinstance(like, pd.DatetimeIndex):
        return pd.Index(counted, dtype=like.dtype)
    match _unit(like):
        case "month":
            days = pd.DatetimeIndex(counted.astype("datetime64[M]"))
            days = days + (pd.offsets.MonthEnd(0) if like.is_month_end.all() else pd.Timedelta(days=like[0].day - 1))
        case "working day":
            days = pd.DatetimeIndex(np.busday_offset(np.datetime64(0, "D"), counted))
        case _:
            days = pd.DatetimeIndex(counted.astype("datetime64[s]"))
            if like.tz is not None and not like.is_normalized:
                return days.tz_localize("UTC").tz_convert(like.tz).as_unit(like.unit)
    return days.tz_localize(like.tz, nonexistent="shift_forward").as_unit(like.unit)


def _unit(steps: pd.DatetimeIndex) -> str:
    if not steps.is_normalized:
        return "second"
    if steps.is_month_end.all() or (steps.day == steps[0].day).all():
        return "month"
    weekdays = set(steps.day_of_week)
    return "working day" if weekdays == set(range(5)) and len(steps) > 5 else "second"
