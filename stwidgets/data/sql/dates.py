"""Dates in a condition. A year, a month or a day stands for all of its moments."""

import re
from dataclasses import replace
from functools import partial

import pandas as pd

from stwidgets.base.errors import InputError, quote
from stwidgets.data.sql.functions import Functions
from stwidgets.data.sql.operands import Operand, date_text
from stwidgets.data.time.date_forms import is_day
from stwidgets.data.time.dates import as_times

YEAR, MONTH, DAY = len("2020"), len("2020-01"), len("2020-01-31")

_ISO = re.compile(r"[0-9]{4}(-[0-9]{2}(-[0-9]{2}([ T].*)?)?)?")
_EITHER_ORDER = re.compile(r"([0-9]{1,2})[/.\-] ?([0-9]{1,2})[/.\-] ?[0-9]{2,4}\b")
_MONTH = re.compile(r"[0-9]{4}[/\- ]([0-9]{1,2}|[a-z]{3,})|([0-9]{1,2}|[a-z]{3,})[/\- ,.]+[0-9]{4}", re.IGNORECASE)


def is_about_dates(left: Operand, right: Operand) -> bool:
    """Whether either side is a date, or a date is written out against a column of dates that are stored as text."""
    if "date" in (left.kind, right.kind):
        return True
    for column, other in ((left, right), (right, left)):
        if _holds_dates(column) and (_holds_dates(other) or _span(other.literal or "") is not None):
            return True
    return False


def date_sides(left: Operand, right: Operand, is_equality: bool, functions: Functions) -> tuple[str, str]:
    """SQL for both sides as ISO text, each cut to the year, month or day that the other one names."""
    try:
        left, right = as_date(left, functions), as_date(right, functions)
    except InputError:
        if _compare_as_text(left, right, is_equality):
            return left.sql, right.sql
        raise
    return _cut(left, right.span), _cut(right, left.span)


def needs_iso(operand: Operand) -> bool:
    """Whether it is a date in a spelling that SQLite's date functions would take for NULL."""
    text = operand.literal or _first_text(operand)
    return is_day(text) and not _ISO.fullmatch(text)


def _cut(operand: Operand, span: int | None) -> str:
    return operand.sql if span is None else f"substr({operand.sql}, 1, {span})"


def _first_text(column: Operand) -> str:
    return next((cell for cell in column.cells or [] if cell), "") if column.kind == "text" else ""


def _holds_dates(column: Operand) -> bool:
    return is_day(_first_text(column))


def _compare_as_text(left: Operand, right: Operand, is_equality: bool) -> bool:
    """Text that cannot all be read as dates still compares truly if it is ISO, or is matched letter for letter."""
    if left.kind != "text" or right.kind != "text":
        return False
    if all(_ISO.fullmatch(side.literal or _first_text(side)) for side in (left, right)):
        return True
    column, other = (left, right) if left.cells is not None else (right, left)
    return is_equality and (other.literal is None or other.literal in (column.cells or []))


def _span(text: str) -> int | None:
    """How much of a date the text names; 0 for a moment, and None if it is no date."""
    text = text.strip()
    if re.fullmatch("[0-9]{4}", text):
        return YEAR
    if is_day(text) or re.fullmatch("[0-9]{8}", text):
        return 0 if ":" in text else DAY
    return MONTH if _MONTH.fullmatch(text) else None


def as_date(operand: Operand, functions: Functions) -> Operand:
    if operand.literal is not None:
        return _written_date(operand, operand.literal.strip())
    if operand.kind == "text" and operand.cells is not None:
        sql = functions.converted(operand, "date", lambda: _dates_by_text(operand).get)
        return replace(operand, sql=sql, kind="date")
    if operand.is_numeric:
        raise InputError(
            f"{operand.shown} is a number, and is compared with a date. Write dates in quotes, as '2020-01-31', "
            "and arithmetic with spaces; strftime('%Y', ...) gives a date's year."
        )
    if operand.kind in ("text", "unknown"):
        return replace(operand, sql=functions.converted(operand, "iso", lambda: partial(_require_iso, operand)))
    return operand


def _require_iso(source: Operand, cell: object) -> str:
    """What an expression gives is not known beforehand, and only ISO text compares as time does."""
    if not (isinstance(cell, str) and _ISO.fullmatch(cell)):
        raise InputError(f"{source.shown} is compared with a date, but gives {quote(cell)}, not one like '2020-01-31'.")
    return cell


def _written_date(operand: Operand, text: str) -> Operand:
    if (parts := _EITHER_ORDER.match(text)) and int(parts[1]) != int(parts[2]) and max(map(int, parts.groups())) <= 12:
        raise InputError(f"{operand.shown} may have its day or its month first. Write the year first: '2020-01-31'.")
    span, times = _span(text), _times([text])
    if span is None or times is None or times.hasnans:
        raise InputError(
            f"{operand.shown} is compared with a date, but is none. Write '2020-01-31', '2020-01' or 2020."
        )
    if times.tz is not None:
        raise InputError(f"Write {operand.shown} without its zone: times compare as the data's clock showed them.")
    return Operand(f"'{date_text(times[0])[: span or None]}'", "date", operand.shown, span=span or None)


def _dates_by_text(column: Operand) -> dict[str, str | None]:
    distinct = [cell for cell in dict.fromkeys(column.cells or []) if cell is not None]
    times = _times(distinct) if _holds_dates(column) else None
    if times is None:
        raise InputError(
            f"{column.shown} is compared with a date, but holds text that is not all dates, or that leaves open "
            "whether day or month comes first. Convert it with pandas.to_datetime, or match its text with LIKE."
        )
    return {text: None if pd.isna(time) else date_text(time) for text, time in zip(distinct, times, strict=True)}


def _times(texts: list[str]) -> pd.DatetimeIndex | None:
    try:
        return as_times(pd.Series(texts, dtype=object), one_zone=True)
    except InputError:  # Its advice is for those who read files.
        return None
