"""Times into steps.

Events come in chunks, and where steps of several days or months begin is known only when the first event
is. So each time is first given a key that depends on it alone (the start of its hour, day, week or
month), and the keys are gathered into steps at the end.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries import offsets
from pandas.tseries.frequencies import to_offset

from stwidgets.base import limits
from stwidgets.base.arrays import Array, Ints
from stwidgets.base.errors import InputError, quote
from stwidgets.data.parsing.numbers import MISSING, as_floats
from stwidgets.data.time.dates import Calendar, as_times
from stwidgets.data.time.steps import to_steps

_OLD_NAMES = {"M": "ME", "Q": "QE", "Y": "YE", "A": "YE", "AS": "YS", "SM": "SME", "BM": "BME", "BQ": "BQE"}
_OLD_NAMES |= {"H": "h", "T": "min", "S": "s", "L": "ms", "d": "D", "w": "W"}
_MONTHS_IN = {
    **dict.fromkeys((offsets.MonthBegin, offsets.MonthEnd), 1),
    **dict.fromkeys((offsets.QuarterBegin, offsets.QuarterEnd), 3),
    **dict.fromkeys((offsets.YearBegin, offsets.YearEnd), 12),
}
_HOUR, _DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
PRECISIONS = {1: ("day", 23 * _HOUR), 2: ("month", 27 * _DAY), 3: ("year", 364 * _DAY)}  # With their least lengths.


@dataclass(frozen=True)
class Clock(Calendar):
    """How a column is read as times."""

    tz: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            pd.Timestamp(0, tz=self.tz)
        except (KeyError, ValueError, TypeError):
            raise InputError(f"There is no time zone {quote(self.tz)}. Name one like 'Europe/Madrid'.") from None

    def read(self, column: pd.Series) -> pd.DatetimeIndex:
        times = as_times(column, self, one_zone=self.tz is None)
        if self.tz is None:
            return times
        return localized(times, self.tz) if times.tz is None else times.tz_convert(self.tz)


def localized(wall: pd.DatetimeIndex, tz: Any) -> pd.DatetimeIndex:
    """Of an hour that the clock shows twice, the first; for one that it skips, the next."""
    return wall.tz_localize(tz, ambiguous=np.ones(len(wall), dtype=bool), nonexistent="shift_forward")


def precision_of(times: pd.Index) -> int:
    """A key of `PRECISIONS` if all times are the start of a day, month or year; otherwise 0."""
    if times.empty:
        return max(PRECISIONS)
    if not isinstance(times, pd.DatetimeIndex) or not times.is_normalized:
        return 0
    return 1 if (times.day != 1).any() else 2 if (times.month != 1).any() else 3


class Bins:
    """Each distinct value of the column is a step."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock

    def read(self, column: pd.Series) -> pd.Index:
        """The times, missing where blank."""
        if column.dtype.kind != "O":
            return pd.Index(column)
        return pd.Index(column.mask(column.astype(str).str.strip().str.lower().isin(MISSING)))

    def keys(self, times: pd.Index) -> pd.Index:
        """Missing for a time that no step holds."""
        return times

    def steps(self, keys: pd.Index, tz: Any) -> tuple[pd.Index, Ints]:
        """The steps, and the place among them of each of some distinct keys."""
        # The order in which events happen to come says nothing of the order of numbers.
        order = np.argsort(pd.to_numeric(keys.astype(str), errors="coerce").to_numpy(dtype=float), kind="stable")
        steps, found = to_steps(keys[order].to_series(name="the time column"), self.clock)
        places = found[np.argsort(order)]
        if isinstance(steps, pd.DatetimeIndex) and (steps.minute.any() or steps.second.any()):
            raise InputError(
                "The events have times of day. Say how long a step is with freq=, such as 'D', 'W' or 'M'."
            )
        return steps, places

    def count(self, first: Any, last: Any) -> float:
        """About how many steps these times span, where that is known in advance."""
        return 1

    def end(self, steps: pd.Index) -> Any:
        """When the last step ends, if the steps were laid over the data and may overhang it."""
        return None


class Breaks(Bins):
    """A step runs from one break up to, and not including, the next."""

    def __init__(self, breaks: Any, clock: Clock) -> None:
        super().__init__(clock)
        column = pd.Series(list(breaks), name="the breaks")
        self.numeric = pd.api.types.is_numeric_dtype(column)
        self.breaks = pd.Index(column) if self.numeric else clock.read(column)
        if len(column) < 2 or not (self.breaks.is_monotonic_increasing and self.breaks.is_unique):
            raise InputError("As breaks, freq needs two or more times in rising order.")
        limits.STEPS.check(len(column) - 1, "Give fewer breaks.")

    def read(self, column: pd.Series) -> pd.Index:
        if self.numeric and column.dtype.kind == "M":
            raise InputError(f"The breaks are numbers and {quote(column.name)} holds dates. Give the breaks as dates.")
        return pd.Index(as_floats(column)) if self.numeric else self.clock.read(column)

    def keys(self, times: pd.Index) -> pd.Index:
        places = self._in_zone(getattr(times, "tz", None)).searchsorted(times, side="right") - 1.0
        return pd.Index(np.where((places >= 0) & (places < len(self.breaks) - 1), places, np.nan))

    def steps(self, keys: pd.Index, tz: Any) -> tuple[pd.Index, Ints]:
        return self._in_zone(tz)[:-1].rename("time"), keys.to_numpy(dtype=int)

    def _in_zone(self, tz: Any) -> pd.Index:
        if self.numeric or (tz is None and self.breaks.tz is None):
            return self.breaks
        if tz is None:
            raise InputError("The breaks have a time zone and the events have none. Name the events' zone with tz=.")
        return localized(self.breaks, tz) if self.breaks.tz is None else self.breaks.tz_convert(tz)


class Frequency(Bins):
    """Steps of a pandas frequency, named by their start, on the clock of the events' zone."""

    def __init__(self, freq: Any, clock: Clock) -> None:
        super().__init__(clock)
        try:
            current = (
                re.sub("(?<![A-Za-z-])[A-Za-z]+", lambda name: _OLD_NAMES.get(name[0], name[0]), freq)
                if isinstance(freq, str)
                else freq
            )
            self.offset = to_offset(current)
        except (ValueError, TypeError):
            raise InputError(
                f"{quote(freq)} is no frequency. Use one such as 'h', 'D', 'W', 'M', 'Q' or 'Y'."
            ) from None
        if self.offset.n < 1 or isinstance(self.offset, offsets.BusinessHour | offsets.Nano):
            raise InputError(f"Events cannot be counted by {quote(freq)}. Give the steps' breaks as a list instead.")
        self.months = _MONTHS_IN.get(type(self.offset))
        self.tick = pd.Timedelta(self.offset.nanos) if isinstance(self.offset, offsets.Tick) else None
        if self.tick is not None and self.tick % _DAY == pd.Timedelta(0):
            self.offset, self.tick = offsets.Day(self.tick.days), None
        # An hour that the clock shows twice is two steps; a day with 25 hours is one.
        self.absolute = self.tick is not None and _HOUR % self.tick == pd.Timedelta(0)

    def read(self, column: pd.Series) -> pd.Index:
        return self.clock.read(column)

    def keys(self, times: pd.Index) -> pd.Index:
        wall = times.tz_localize(None)
        if self.tick is not None:
            return times - (wall - wall.floor(self.tick)) if self.absolute else wall.floor(self.tick)
        days: Array = wall.to_numpy().astype("datetime64[M]" if self.months else "datetime64[D]")
        if isinstance(self.offset, offsets.Week) and self.offset.weekday is not None:
            days = days - (wall.day_of_week.to_numpy() - self.offset.weekday - 1) % 7
        return pd.DatetimeIndex(days.astype("datetime64[us]"))

    def steps(self, keys: pd.Index, tz: Any) -> tuple[pd.Index, Ints]:
        first, last = keys.min(), keys.max()
        if self.months:
            first -= pd.DateOffset(months=(first.month - self._opening_month()) % self.months)
        elif not isinstance(self.offset, offsets.Week):
            first = self.offset.rollback(first)
        starts = pd.date_range(first, last, freq=self._stride(), unit="us")
        places = starts.searchsorted(keys, side="right") - 1
        steps = starts if self.absolute or tz is None else localized(starts, tz)
        return pd.DatetimeIndex(steps, freq=None, name="time"), places

    def count(self, first: Any, last: Any) -> float:
        start = pd.Timestamp("2001-01-01") + self._stride()
        return (last - first) / (start + self._stride() - start) + 1

    def end(self, steps: pd.Index) -> Any:
        return (
            steps[-1] + self.tick
            if self.tick
            else localized(steps[-1:].tz_localize(None) + self._stride(), steps.tz)[0]
        )

    def _stride(self) -> Any:
        if self.months:
            return offsets.MonthBegin(self.months * self.offset.n)
        return offsets.Day(7 * self.offset.n) if isinstance(self.offset, offsets.Week) else self.offset

    def _opening_month(self) -> int:
        anchor = getattr(self.offset, "startingMonth", None) or getattr(self.offset, "month", 1)
        return anchor + isinstance(self.offset, offsets.QuarterEnd | offsets.YearEnd)


def bins_for(freq: Any, clock: Clock) -> Bins:
    if freq is None:
        return Bins(clock)
    return Breaks(freq, clock) if pd.api.types.is_list_like(freq) else Frequency(freq, clock)
