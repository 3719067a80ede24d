"""The Python functions that a translated condition calls, where SQLite's own would give a wrong answer."""

import math
import re
import sqlite3
from collections.abc import Callable, Hashable
from decimal import Decimal, InvalidOperation
from functools import partial
from typing import Any

from stwidgets.base.errors import InputError, quote
from stwidgets.data.sql.operands import Operand

_WHOLE = re.compile(r"[+-]?[0-9]{1,18}")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_TRUTHS = dict.fromkeys(("true", "t", "yes", "y"), 1) | dict.fromkeys(("false", "f", "no", "n"), 0)

Conversion = Callable[[Any], Any]


class Functions:
    """The conversions of one condition. A statement names each by its number, so no user's name is in it."""

    def __init__(self) -> None:
        self._conversions: list[Conversion] = []
        self._made: dict[Hashable, str] = {}
        self.refusal: InputError | None = None  # SQLite reports only that some function failed.

    def install(self, database: sqlite3.Connection) -> None:
        database.create_function("_converted", 2, self._converted, deterministic=True)
        database.create_function("_remainder", 2, _remainder, deterministic=True)
        # SQLite knows the case of ASCII letters alone.
        for name, change in {"_folded": _folded, "upper": str.upper, "lower": str.lower}.items():
            database.create_function(name, 1, _on_text(change), deterministic=True)
        database.create_collation("NOCASE", _compare_folded)

    def converted(self, operand: Operand, purpose: Hashable, make: Callable[[], Conversion]) -> str:
        """SQL for the operand, converted unless it is NULL. The conversion is made once for each purpose."""
        if (operand.sql, purpose) not in self._made:
            self._conversions.append(make())
            self._made[operand.sql, purpose] = f"_converted({len(self._conversions) - 1}, {operand.sql})"
        return self._made[operand.sql, purpose]

    def as_number(self, operand: Operand, *, or_truth: bool = False) -> str:
        """SQL for the operand as a number. SQLite would count a word as 0, or as more than any number."""
        if operand.is_numeric or operand.kind == "null":
            return operand.sql
        if operand.kind == "date" and operand.literal is not None:
            raise InputError(f"{operand.shown} is a date, where a number is needed. For arithmetic, put spaces in it.")
        if operand.kind == "date":
            raise InputError(
                f"{operand.shown} is a date, where a number is needed. Compare it with a year or with a date "
                f"such as '2020-01-31', or count days with julianday({operand.shown})."
            )
        if operand.literal is not None:
            number = number_in(operand.literal, operand, or_truth)
            return repr(number) if isinstance(number, int) else operand.literal.strip()
        return self.converted(
            operand, ("number", or_truth), lambda: partial(number_in, source=operand, or_truth=or_truth)
        )

    def _converted(self, number: int, cell: Any) -> Any:
        try:
            return None if cell is None else self._conversions[number](cell)
        except InputError as refusal:
            self.refusal = refusal
            raise


def number_in(cell: Any, source: Operand, or_truth: bool) -> Any:
    if not isinstance(cell, str):
        return cell
    text = cell.strip()
    if not text and source.literal is None:
        return None
    if _NUMBER.fullmatch(text):
        return int(text) if _WHOLE.fullmatch(text) else float(text)
    if or_truth and text.lower() in _TRUTHS:
        return _TRUTHS[text.lower()]
    wanted = "true or false" if or_truth else "a number"
    if source.literal is not None:
        raise InputError(f"{quote(cell)} is text, where {wanted} is needed.")
    raise InputError(
        f"{source.shown} holds text such as {quote(cell)}, where {wanted} is needed. "
        "Compare it with text in single quotes."
    )


def _remainder(dividend: float | None, divisor: float | None) -> float | None:
    """SQLite's % first drops both fractions. Decimals make 0.3 % 0.1 zero, as it is on paper."""
    if dividend is None or not divisor or not math.isfinite(dividend):
        return None
    try:
        rest = Decimal(repr(dividend)) % Decimal(repr(divisor))
    except InvalidOperation:  # The quotient has too many digits.
        return math.fmod(dividend, divisor)
    return int(rest) if isinstance(dividend, int) and isinstance(divisor, int) else float(rest)


def _on_text(change: Callable[[str], str]) -> Callable[[Any], str | None]:
    return lambda cell: None if cell is None else change(str(cell))


def _folded(text: str) -> str:
    """Lower case with one letter for each, which casefold does not give and LIKE's _ needs."""
    return text.replace("İ", "i").lower().replace("ς", "σ")


def _compare_folded(first: str, second: str) -> int:
    first, second = _folded(first), _folded(second)
    return (first > second) - (first < second)
