"""Dates and times as people write them."""

import datetime as dt
import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from stwidgets.base import checks
from stwidgets.base.errors import InputError, quote, warn
from stwidgets.data.parsing.numbers import MISSING, as_floats
from stwidgets.data.time.date_forms import COMPACT_STAMP, DAYS, ISO, NUMBERED_WEEK, OFFSET, PERIODS, Parts, parts_of
from stwidgets.data.time.day_order import DayOrder, in_doubt
from stwidgets.data.time.months import month_numbers

Weeks = Literal["iso", "mmwr"]

_EPOCH_UNITS = {"seconds": 1, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
_EPOCH_RANGE = (1e8, 4.2e9)  # In seconds: the years 1973 to 2103.
_YEAR_POINT_MONTH = re.compile(r"(?P<year>(?:1[6-9]|2[01])[0-9]{2})\.(?P<month>0?[1-9]|1[0-2])")
_MONTH_POINT_YEAR = re.compile(r"(?P<month>0?[1-9]|1[0-2])\.(?P<year>(?:19|20)[0-9]{2})")
_CLOCK = re.compile(r"([0-9]+)([0-9:.]*)(?: ?([ap])\.? ?m\.?)?(.*)")


@dataclass(frozen=True)
class Calendar:
    """What the dates themselves may leave open."""

    dayfirst: bool | None = None
    weeks: Weeks = "iso"

    def __post_init__(self) -> None:
        checks.one_of("weeks", self.weeks, ("iso", "mmwr"))

    def week(self, year: int, number: int, day: int = 1) -> dt.date:
        """An ISO week starts on Monday and the CDC's on Sunday. In both, the first is the one that holds January 4."""
        if self.weeks == "iso":
            return dt.date.fromisocalendar(year, number, day)
        fourth = dt.date(year, 1, 4)
        start = fourth + dt.timedelta(weeks=number - 1, days=-(fourth.isoweekday() % 7))
        if number < 1 or (start + dt.timedelta(days=3)).year != year:
            raise ValueError(f"{year} has no week {number}")
        return start + dt.timedelta(days=day - 1)


def are_serials(column: pd.Series) -> bool:
    """Whether a column that is named as dates holds a spreadsheet's day numbers, of the years 1954 to 2118."""
    if not re.search("(?i)date|datum|fecha|time", str(column.name)):
        return False
    first = _first_numbers(column)
    return bool(len(first)) and bool(first.between(20_000, 80_000).all())


def epoch_unit(column: pd.Series) -> str | None:
    """The unit, if the column counts from 1970 and does not spell dates and hours, as 2020013108 does."""
    first = _first_numbers(column)
    low, high = _EPOCH_RANGE
    for unit, factor in _EPOCH_UNITS.items():
        if len(first) and first.between(low * factor, high * factor).all():
            return None if all(COMPACT_STAMP.fullmatch(f"{number:.0f}") for number in first) else unit
    return None


def pointed_months(column: pd.Series) -> pd.Series | None:
    """Months that are written like decimals, as 2020.01 or 01.2020, in ISO form. None if the column holds others."""
    first = _first_numbers(column)
    if first.empty or not (first.between(1600, 2200).all() or first.between(1, 13).all()):
        return None
    codes, distinct = pd.factorize(column)
    cells = [str(each).strip() for each in distinct]
    if column.dtype.kind == "f":  # A float has lost its last zero: 2020.1 is October, and 1.202 is of 2020.
        cells = [f"{each:.2f}" if each > 13 else f"{each:.4f}" for each in distinct]
        if not np.allclose(np.array(cells, dtype=float), distinct, rtol=1e-7, atol=0):
            return None
    found = [_YEAR_POINT_MONTH.fullmatch(cell) or _MONTH_POINT_YEAR.fullmatch(cell) for cell in cells]
    months = {match["month"] for match in found if match}
    # 2020.1 to 2020.4 may as well be quarters.
    is_sure = any(len(month) == 2 and month != "10" for month in months) or first.iloc[0] < 13
    if not is_sure or not all(match or cell.lower() in MISSING for match, cell in zip(found, cells, strict=True)):
        return None
    written = [match and f"{match['year']}-{int(match['month']):02}" for match in found]
    return pd.Series(np.array([*written, None], dtype=object)[codes], column.index, name=column.name)


def _first_numbers(column: pd.Series) -> pd.Series:
    if column.dtype.kind not in "iufO":
        return pd.Series([], dtype=float)
    cells = column.iloc[:100] if column.iloc[:100].notna().all() else column.dropna().iloc[:100]
    return pd.to_numeric(cells.astype(str), errors="coerce").dropna()


def as_times(column: pd.Series, calendar: Calendar | None = None, *, one_zone: bool = False) -> pd.DatetimeIndex:
    """The column as times, NaT where blank. A period stands for its start. `one_zone` refuses mixed offsets."""
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if pd.api.types.is_datetime64_any_dtype(column):
        return pd.DatetimeIndex(column).as_unit("us")
    if are_serials(column):
        warn(f"{quote(column.name)} holds numbers, which are read as a spreadsheet's dates: 43831 is 2020-01-01.")
        seconds = pd.to_timedelta((as_floats(column) * 86_400).round(), unit="s")
        return (pd.Timestamp("1899-12-30") + seconds).as_unit("us")
    if unit := epoch_unit(column):
        return _from_epoch(column, unit)
    months = pointed_months(column)
    return _from_text(column if months is None else months, calendar or Calendar(), one_zone)


def period_length(label: Any) -> Any:
    """How long the day, week, month, quarter or year is that a label names; None for a moment."""
    if isinstance(label, pd.Period):
        return label.end_time.ceil("us") - label.start_time
    part = parts_of(str(label), [*DAYS, *PERIODS])
    if "clock" in part or "digits" in part or not part:
        return None
    if part.keys() & {"day", "first", "weekday"}:
        return pd.DateOffset(days=1)
    if "week" in part:
        return pd.DateOffset(days=7)
    return pd.DateOffset(months=1 if "month" in part else 3 if "quarter" in part else 12)


def _from_epoch(column: pd.Series, unit: str) -> pd.DatetimeIndex:
    seconds = as_floats(column) / _EPOCH_UNITS[unit]
    if (stray := np.abs(seconds) > _EPOCH_RANGE[1]).any():
        raise InputError(f"{quote(column.name)} holds {unit} since 1970, but {quote(column[stray].iloc[0])} cannot be.")
    warn(f"{quote(column.name)} holds numbers, which are read as {unit} since 1970 in UTC.")
    return pd.DatetimeIndex(pd.to_datetime((seconds * 1e3).round(), unit="ms", utc=True)).as_unit("us")


def _from_text(column: pd.Series, calendar: Calendar, one_zone: bool) -> pd.DatetimeIndex:
    text = column.astype("string[pyarrow]").fillna("").str.strip().str.lower().reset_index(drop=True)
    if pd.api.types.is_float_dtype(column):
        text = text.str.removesuffix(".0")
    present = ~text.isin(MISSING | {"nat"})
    iso = text.where(present & text.str.fullmatch(ISO))
    if len(others := text[present & iso.isna()]):
        iso = iso.fillna(others.map(_in_iso(others.drop_duplicates().rename(column.name), calendar)).astype(iso.dtype))
    if len(weeks := text[iso.isna() & text.str.contains("w(?:eek)? ?53")]):
        way_out = "For the CDC's weeks pass weeks='mmwr'." if calendar.weeks == "iso" else "Try weeks='iso'."
        cell = quote(column.iloc[weeks.index[0]])
        raise InputError(f"{cell} is no {calendar.weeks.upper()} week: that year has 52. {way_out}")
    times = _from_iso(iso.str.upper(), column.name, one_zone)
    if (bad := np.flatnonzero(present.to_numpy(dtype=bool) & times.isna())).size:
        raise InputError(
            f"{quote(column.iloc[bad[0]])} in {quote(column.name)}, at row {quote(column.index[bad[0]])}, is not "
            "a date. Write dates like 2020-01-31, 31 Jan 2020, 2020-01, 2020-W05 or 2020Q1."
        )
    return times


def _in_iso(cells: pd.Series, calendar: Calendar) -> dict[str, str | None]:
    """For each distinct cell its ISO form, or None if it is no date."""
    forms = [*DAYS, *([NUMBERED_WEEK] if calendar.weeks == "mmwr" else []), *PERIODS, COMPACT_STAMP]
    parts = {cell: parts_of(cell, forms) for cell in cells.tolist()}
    dayfirst = DayOrder.of(cells).settled(cells.name) if calendar.dayfirst is None else calendar.dayfirst
    months = month_numbers({part.get("month", "") for part in parts.values()}, cells.name)
    for cell, part in parts.items():
        if part.get("month") in months:
            part["month"] = str(months[part["month"]])
        if "first" in part:
            if dayfirst is None and int(part["first"]) != int(part["second"]):
                raise in_doubt(cell, cells.name)
            part["day"], part["month"] = (part["first"], part["second"])[:: 1 if dayfirst else -1]
    years = full_years({int(part["year"]) for part in parts.values() if len(part.get("year", "")) == 2}, cells.name)
    return {cell: _to_iso(part, years, calendar) if part else None for cell, part in parts.items()}


def in_years(times: pd.DatetimeIndex) -> np.ndarray:
    """With the part of the year that has passed."""
    return np.asarray(times.year + (times.day_of_year - 1 + times.hour / 24) / (365 + times.is_leap_year))


def full_years(short: set[int], name: Hashable) -> dict[int, int]:
    """Two-digit years run from 1969 to 2068, unless that would send the start of a record into the future."""
    years = {year: year + (1900 if year > 68 else 2000) for year in short}
    future = sorted(year for year, full in years.items() if full > dt.date.today().year + 1)
    if future:
        moved = years | {year: 1900 + year for year in future}
        spans = [max(each.values()) - min(each.values()) for each in (moved, years)]
        if spans[0] < spans[1] or (spans[0] == spans[1] and future[-1] > 50):
            years = moved
        warn(f"The two-digit years in {quote(name)} are read as {min(years.values())} to {max(years.values())}.")
    return years


def _to_iso(part: Parts, years: dict[int, int], calendar: Calendar) -> str | None:
    year = years[int(part["year"])] if len(part["year"]) == 2 else int(part["year"])
    try:
        if "week" in part:
            return str(calendar.week(year, int(part["week"]), int(part.get("weekday", 1))))
        month = part.get("month", str(3 * int(part.get("quarter", 1)) - 2))
        day = dt.date(year, int(month), int(part.get("day", 1)))
    except ValueError:
        return None
    if "digits" in part:
        digits = part["digits"].ljust(6, "0")
        return f"{day} {digits[:2]}:{digits[2:4]}:{digits[4:]}{part.get('zone', '')}"
    if (clock := _CLOCK.fullmatch(part.get("clock", ""))) is None:
        return str(day)
    hour = int(clock[1]) % 12 + 12 * (clock[3] == "p") if clock[3] else int(clock[1])
    if hour == 24:  # The end of the day, in hourly records.
        day, hour = day + dt.timedelta(days=1), 0
    return f"{day} {hour:02}{clock[2] or ':00'}{clock[4]}"


def _from_iso(iso: pd.Series, name: Any, one_zone: bool) -> pd.DatetimeIndex:
    def parse(text: pd.Series, utc: bool = False) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(pd.to_datetime(text, format="ISO8601", errors="coerce", utc=utc)).as_unit("us")

    offset = f"(:[0-9.]+){OFFSET.upper()}$"
    wall = iso.str.replace(offset, r"\1", regex=True)
    zoned = (wall != iso).dropna()
    if not zoned.any():
        return parse(wall)
    if not zoned.all():
        raise InputError(
            f"{quote(name)} mixes times with a zone ({iso[zoned.idxmax()]}) and without ({iso[zoned.idxmin()]}). "
            "Give all of them one, or none."
        )
    local, instants = (
        parse(wall),
        parse(iso.str.replace(" ?(UTC|GMT)$", "Z", regex=True).str.replace("UTC|GMT", "", regex=True), utc=True),
    )
    shifts = (local - instants.tz_localize(None)).dropna().unique()
    if len(shifts) == 1:
        return instants.tz_convert(dt.timezone(shifts[0].to_pytimedelta()))
    # Midnights in summer and in winter time are calendar dates; other mixed offsets have only UTC in common.
    if local.dropna().is_normalized:
        return local
    if one_zone:
        raise InputError(
            f"{quote(name)} has several UTC offsets. Name the zone to count days in, as in tz='Europe/Madrid'."
        )
    return instants
