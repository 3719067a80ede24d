"""One time from several columns: a date and a time of day, or a year and its week, month or quarter."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.errors import InputError, listing, quote
from stwidgets.data.parsing.names import find_column, words
from stwidgets.data.parsing.numbers import MISSING
from stwidgets.data.time.date_forms import is_date
from stwidgets.data.time.months import is_month, month_numbers

Time = Hashable | Sequence[Hashable]

_NAMED = {
    "year": "year|yr|yyyy|jahr|anno|año|ano|année|annee|jaar",
    "quarter": "quarter|qtr|quartal|trimestre",
    "month": "month|mon|mo|mm|monat|mes|mois|mese|maand",
    "week": "week|wk|epiweek|kw|woche|semana|semaine|settimana",
    "day": "day|dd|tag|dia|día|jour|giorno|dag",
    "hour": "hour|hr|hh|stunde|hora|heure",
    "minute": "minute|min",
    "second": "second|sec",
}
_WRITTEN = {"quarter": "q0?[1-4]", "week": "w(?:eek)? ?[0-9]{1,2}", "month": "m[01][0-9]"}
_DATES = {
    ("year",): "{year}",
    ("year", "quarter"): "{year}q{quarter}",
    ("year", "month"): "{year}-{month}",
    ("year", "week"): "{year}-w{week}",
    ("year", "month", "day"): "{year}-{month}-{day}",
    ("date",): "{date}",
}
_CLOCKS = {
    (): "",
    ("clock",): " {clock}",
    ("hour",): " {hour}:00",
    ("hour", "minute"): " {hour}:{minute}",
    ("hour", "minute", "second"): " {hour}:{minute}:{second}",
}
_WIDTHS = {"month": 2, "week": 2, "day": 2, "hour": 2, "minute": 2, "second": 2}


def time_names(columns: pd.Index, time: Time) -> list[Hashable]:
    """The one column that `time` names, or the several."""
    is_several = isinstance(time, list) or (isinstance(time, tuple) and time not in columns)
    names: list[Any] = list(time) if is_several else [time]  # type: ignore[arg-type]
    if not names:
        raise InputError("time is an empty list. Name the column or columns that hold the time.")
    return [find_column(columns, name) for name in names]


def likely_time(frame: pd.DataFrame) -> list[Hashable]:
    """The columns of dates, or else one of years. A time of day beside them is not needed for steps of days."""

    def holds_dates(column: pd.Series) -> bool:
        cells = _text(column.dropna().iloc[:50]).dropna().tolist() if column.dtype.kind in "Oiuf" else []
        is_named = role_by_name(column.name) is not None or bool(
            re.search("date|datum|fecha|data|time", words(column.name))
        )
        return column.dtype.kind == "M" or (
            bool(cells)
            and all(is_date(cell) and len(cell) > 4 and (is_named or not cell.isdecimal()) for cell in cells)
        )

    columns = [frame[name] for name, kind in frame.dtypes.items() if kind.name != "geometry"]
    years = [each.name for each in columns if role_by_name(each.name) == "year" and _role(each) == "year"]
    return [each.name for each in columns if holds_dates(each)] or years


def role_by_name(name: Hashable) -> str | None:
    found = [role for role, names in _NAMED.items() if re.search(f"(^| )(mmwr)?({names})( |$)", words(name))]
    return found[0] if len(found) == 1 else found[1] if found[:1] == ["year"] and " of " in words(name) else None


def joined_time(frame: pd.DataFrame, names: list[Hashable], roles: list[str] | None = None) -> pd.Series:
    """The time as one column that `as_times` reads, blank where any part is."""
    if len(names) == 1:
        return frame[names[0]]
    roles = roles or time_roles(frame, names)
    parts = {role: _cells(frame[name], role) for role, name in zip(roles, names, strict=True)}
    pieces = re.split("[{}]", _template(roles) or "")
    joined = parts[pieces[1]]
    for at, piece in enumerate(pieces[2:]):
        joined = joined + (parts[piece] if at % 2 else piece)
    return joined.rename(" and ".join(map(str, names)))


def time_roles(frame: pd.DataFrame, names: list[Hashable]) -> list[str]:
    """What part of the time each column holds."""
    roles = [_role(frame[name]) for name in names]
    if "date" in roles:  # Beside a date, 830 or 17 can only be a time of day.
        roles = [role or "digits" for role in roles]
    if _template(roles) is None:
        raise InputError(
            f"The columns {listing(names)} do not make a time. Give a date and a time of day, or a year with its "
            "quarter, month (and day) or week, under such names."
        )
    return roles


def _template(roles: list[str]) -> str | None:
    for date, date_form in _DATES.items():
        for clock, clock_form in (_CLOCKS | {("digits",): " {digits}"}).items():
            if sorted(roles) == sorted((*date, *clock)) and (not clock or date[-1] in ("date", "day")):
                return date_form + clock_form
    return None


def _role(column: pd.Series) -> str:
    text = _text(column.dropna().iloc[:2000]).dropna().unique().tolist()

    def all_are(pattern: str) -> bool:
        return bool(text) and all(re.fullmatch(pattern, cell) for cell in text)

    if all_are(r"(?:\S+ )?[0-9]{1,2}:[0-9]{2}.*") and not all_are(r"(?!1899|1900-01-01|1970-01-01)\S{8,} .*"):
        return "clock"
    if (
        all_are("(?:1[6-9]|2[01])[0-9]{2}")
        and role_by_name(column.name) in ("year", None)
        and "time" not in words(column.name)
    ):
        return "year"
    if written := [role for role, pattern in _WRITTEN.items() if all_are(pattern)]:
        return written[0]
    if text and all(map(is_month, text)):
        return "month"
    if all_are("[0-9]{1,2}") and (role := role_by_name(column.name)) != "year":
        return role or ""
    return "date" if text and all(len(cell) > 5 and is_date(cell) for cell in text) else ""


def _text(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "m":
        column = (pd.Timestamp(0) + column).dt.time
    text = column.astype("string[pyarrow]").str.strip().str.lower()
    text = text.str.replace(r"^([0-9]+)\.0$", r"\1", regex=True)
    return text.mask(text.isin(MISSING))


def _cells(column: pd.Series, role: str) -> pd.Series:
    codes, distinct = pd.factorize(column)
    text = _text(pd.Series(distinct))
    if role == "date":
        if text.str.contains("[ t](?:0?[1-9]|1[013-9]|2[0-3]):|:[0-5][1-9]|:[1-5]0").any():
            raise InputError(f"{quote(column.name)} has times of day already. Give it alone as the time.")
        text = text.str.replace(r"[ t](?:0?0|12):00.*", "", regex=True)
    elif role == "clock":
        text = text.str.replace(r"^[0-9/\-]{8,}[ t]", "", regex=True)  # Spreadsheets put a day of 1899 before it.
    elif role == "digits":
        if not text.dropna().str.fullmatch("[0-9]{1,4}").all() or not text.str.len().gt(2).any():
            raise InputError(f"{quote(column.name)} is no time of day. Write it like 17:42 or 1742, or name it 'hour'.")
        text = text.str.zfill(4).str.replace("(..)$", r":\1", regex=True)
    elif role != "year":
        months = month_numbers(text.dropna().tolist(), column.name)
        text = text.map(lambda cell: str(months.get(cell, cell)), na_action="ignore").astype(text.dtype)
        text = text.str.replace("^[a-z ]*0?([0-9]+)$", r"\1", regex=True).str.zfill(_WIDTHS.get(role, 1))
    return pd.Series(text.array.take(np.asarray(codes), allow_fill=True), column.index)
