"""Dates and times as people write them."""

import calendar
import datetime as dt
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.errors import InputError, quote, warn
from stwidgets.data.numbers import MISSING, as_floats

MONTHS = {name.lower(): at for names in (calendar.month_name, calendar.month_abbr) for at, name in enumerate(names)}
MONTHS = {**{name: at for name, at in MONTHS.items() if name}, "sept": 9}

_MONTH = "|".join(sorted(MONTHS, key=len, reverse=True))
_OFFSET = r" ?(?:z|utc|gmt|[+\-][0-9]{2}(?::?[0-9]{2})?)"
_CLOCK = rf"(?:(?:t|,? +)(?P<clock>[0-9]{{1,2}}:[0-9:.]+(?: ?[ap]m)?(?:{_OFFSET})?))?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_DAY, _YEAR = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?", r"(?P<year>[0-9]{4}|[0-9]{2})"
_ISO = rf"[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}(?:[t ][0-9]{{2}}:[0-9]{{2}}(?::[0-9.]+)?(?:{_OFFSET})?)?"
_EITHER_ORDER = rf"(?P<first>[0-9]{{1,2}})[/.\-] ?(?P<second>[0-9]{{1,2}})[/.\-] ?{_YEAR}{_CLOCK}"
_DAYS = [
    rf"(?P<year>[0-9]{{4}})[/.\-](?P<month>[0-9]{{1,2}})[/.\-]{_DAY}{_CLOCK}",
    rf"{_WEEKDAY}{_DAY}\.?[ /\-]?(?P<month>{_MONTH})\.?,?[ /\-]?{_YEAR}{_CLOCK}",
    rf"{_WEEKDAY}(?P<month>{_MONTH})\.? {_DAY},? {_YEAR}{_CLOCK}",
    _EITHER_ORDER,
]
_PERIODS = [
    r"(?P<year>[0-9]{4})",
    r"(?P<year>(?:1[6-9]|2[01])[0-9]{2})(?P<month>[01][0-9])(?P<day>[0-3][0-9])",
    rf"(?P<year>[0-9]{{4}})[/\-m ](?P<month>0?[1-9]|1[0-2]|{_MONTH})",
    rf"(?P<month>0?[1-9]|1[0-2]|{_MONTH})[/\- ,]+(?P<year>[0-9]{{4}})",
    rf"(?P<month>{_MONTH})-(?P<year>[0-9]{{2}})",  # Excel's mmm-yy.
    r"(?P<year>[0-9]{4})[ \-]?q(?P<quarter>[1-4])",
    r"q(?P<quarter>[1-4])[ /\-]?(?P<year>[0-9]{4})",
    r"w(?:eek)? ?(?P<week>[0-9]{1,2})[ ,/\-]+(?P<year>[0-9]{4})",
    r"(?P<year>[0-9]{4})[ \-]?w(?P<week>[0-9]{1,2})(?:-(?P<weekday>[1-7]))?",
]


def is_day(text: str) -> bool:
    return any(re.fullmatch(form, text.strip().lower()) for form in _DAYS)


def is_date(text: str) -> bool:
    """Whether the text names a day, or a week, month, quarter or year."""
    return is_day(text) or any(re.fullmatch(form, text.strip().lower()) for form in _PERIODS)


def are_serials(column: pd.Series) -> bool:
    """Whether a column that is named as dates holds a spreadsheet's day numbers, of the years 1954 to 2118."""
    if not re.search("(?i)date|datum|fecha|time", str(column.name)) or column.dtype.kind == "M":
        return False
    first = pd.to_numeric(column.dropna().iloc[:100].astype(str), errors="coerce").dropna()
    return bool(len(first)) and bool(first.between(20_000, 80_000).all())


def as_times(column: pd.Series, dayfirst: bool | None = None, *, one_zone: bool = False) -> pd.DatetimeIndex:
    """The column as times, NaT where blank. A period stands for its start. `one_zone` refuses mixed offsets."""
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if pd.api.types.is_datetime64_any_dtype(column):
        return pd.DatetimeIndex(column).as_unit("us")
    if are_serials(column):
        warn(f"{quote(column.name)} holds numbers, which are read as a spreadsheet's dates: 43831 is 2020-01-01.")
        seconds = pd.to_timedelta((as_floats(column) * 86_400).round(), unit="s")
        return (pd.Timestamp("1899-12-30") + seconds).as_unit("us")
    text = column.astype("string[pyarrow]").fillna("").str.strip().str.lower().reset_index(drop=True)
    if pd.api.types.is_float_dtype(column):
        text = text.str.removesuffix(".0")
    present = ~text.isin(MISSING | {"nat"})
    iso = text.where(present & text.str.fullmatch(_ISO))
    if len(others := text[present & iso.isna()]):
        distinct = others.unique().tolist()
        order = _day_is_first(distinct, dayfirst, column.name)
        iso = iso.fillna(others.map({each: _to_iso(each, order) for each in distinct}).astype(iso.dtype))
    if len(weeks := text[iso.isna() & text.str.contains("w(?:eek)? ?53")]):
        raise InputError(
            f"{quote(column.iloc[weeks.index[0]])} is no ISO week: that year has 52. Give such weeks by their dates."
        )
    times = _from_iso(iso.str.upper(), column.name, one_zone)
    if (bad := np.flatnonzero(present.to_numpy(dtype=bool) & times.isna())).size:
        raise InputError(
            f"{quote(column.iloc[bad[0]])} in {quote(column.name)}, at row {quote(column.index[bad[0]])}, is not "
            "a date. Write dates like 2020-01-31, 31 Jan 2020, 2020-01, 2020-W05 or 2020Q1."
        )
    return times


def _day_is_first(cells: list[str], dayfirst: bool | None, name: Any) -> bool:
    if dayfirst is not None:
        return dayfirst
    found = [match for cell in cells if (match := re.fullmatch(_EITHER_ORDER, cell))]

    def example(test: Callable[[int, int], bool]) -> str | None:
        return next((match[0] for match in found if test(int(match["first"]), int(match["second"]))), None)

    day, month = example(lambda first, _: first > 12), example(lambda _, second: second > 12)
    if day and month:
        raise InputError(f"{quote(name)} mixes day-first dates ({day}) with month-first ones ({month}).")
    if not day and not month and (doubtful := example(lambda first, second: first != second)):
        raise InputError(
            f"{quote(doubtful)} in {quote(name)} may have its day or its month first, and no other date "
            "settles it. Pass dayfirst=True or dayfirst=False."
        )
    return bool(day)


def _to_iso(text: str, dayfirst: bool) -> str | None:
    match = next((found for form in _DAYS + _PERIODS if (found := re.fullmatch(form, text))), None)
    if match is None:
        return None
    part = {name: value for name, value in match.groupdict().items() if value}
    if "first" in part:
        part["day"], part["month"] = (part["first"], part["second"])[:: 1 if dayfirst else -1]
    year = int(part["year"])
    if len(part["year"]) == 2:
        year += 1900 if year > 68 else 2000
    try:
        if "week" in part:
            return str(dt.date.fromisocalendar(year, int(part["week"]), int(part.get("weekday", 1))))
        month = part.get("month", str(3 * int(part.get("quarter", 1)) - 2))
        day = dt.date(year, MONTHS.get(month) or int(month), int(part.get("day", 1)))
    except ValueError:
        return None
    clock = re.fullmatch(r"([0-9]+)([0-9:.]+)(?: ?([ap])m)?(.*)", part.get("clock", ""))
    if clock is None:
        return str(day)
    hour = int(clock[1]) % 12 + 12 * (clock[3] == "p") if clock[3] else int(clock[1])
    return f"{day} {hour:02}{clock[2]}{clock[4]}"


def _from_iso(iso: pd.Series, name: Any, one_zone: bool) -> pd.DatetimeIndex:
    def parse(text: pd.Series, utc: bool = False) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(pd.to_datetime(text, format="ISO8601", errors="coerce", utc=utc)).as_unit("us")

    offset = f"(:[0-9.]+){_OFFSET.upper()}$"
    wall = iso.str.replace(offset, r"\1", regex=True)
    zoned = (wall != iso).dropna()
    if not zoned.any():
        return parse(wall)
    if not zoned.all():
        raise InputError(
            f"{quote(name)} mixes times with a zone ({iso[zoned.idxmax()]}) and without ({iso[zoned.idxmin()]}). "
            "Give all of them one, or none."
        )
    local, instants = parse(wall), parse(iso.str.replace(" ?(UTC|GMT)$", "Z", regex=True), utc=True)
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
