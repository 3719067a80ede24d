"""Whole numbers too long for SQLite's 64 bits, such as hashed ids.

As floats, neighboring ones would be equal. So they are stored as their digits, and compared by an exact key.
"""

import math
import re
import struct
from dataclasses import replace
from functools import partial
from typing import Any

from stwidgets.base.errors import InputError
from stwidgets.data.parsing.numbers import INT64
from stwidgets.data.sql.functions import Functions, number_in
from stwidgets.data.sql.operands import Operand

_LONG_LITERAL = re.compile(r"(?:[+-] ?)?[0-9]{19,}")
_DIGITS = re.compile(r"\s*[+-]?[0-9]{1,300}\s*")
_BEYOND_ANY_FLOAT = 2**1024
_KEY_BYTES = 129


def guarded(column: Operand, functions: Functions) -> Operand:
    """A column of long numbers, which refuses any use that would round one."""

    def as_number(digits: str) -> float:
        if not _DIGITS.fullmatch(digits):  # A float among them.
            return float(digits)
        if int(digits) not in INT64:
            raise InputError(
                f"{column.shown} holds {digits}, which is too long to calculate with. "
                "Compare it directly with a number or another column."
            )
        return int(digits)

    return replace(column, sql=functions.converted(column, "short number", lambda: as_number))


def need_exact_keys(left: Operand, right: Operand) -> bool:
    """Whether one side is a column of long numbers, or is such a number and meets text that may hold its digits."""
    for one, other in ((left, right), (right, left)):
        if one.digits is not None and other.kind != "date":
            return True
        if other.kind == "text" and _LONG_LITERAL.fullmatch(one.sql):
            return True
    return False


def exact_key(operand: Operand, functions: Functions) -> str:
    """SQL for bytes that sort as the operand's numbers do."""
    if operand.digits is not None:
        operand = replace(operand, sql=operand.digits)
    elif _LONG_LITERAL.fullmatch(operand.sql):
        operand = replace(operand, sql=f"'{operand.sql.replace(' ', '')}'")
    return functions.converted(operand, "exact key", lambda: partial(_key, source=operand))


def _key(cell: Any, source: Operand) -> bytes | None:
    is_digits = isinstance(cell, str) and _DIGITS.fullmatch(cell)
    number = int(cell) if is_digits else number_in(cell, source, or_truth=False)
    if number is None:
        return None
    number = max(-_BEYOND_ANY_FLOAT, min(number, _BEYOND_ANY_FLOAT))
    whole = math.floor(number)
    # Both parts are at least zero, and so sort as their bytes do. `abs` turns -0.0 into 0.0.
    return (whole + _BEYOND_ANY_FLOAT).to_bytes(_KEY_BYTES) + struct.pack(">d", abs(number - whole))
