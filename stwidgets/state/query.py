"""An SQL condition, evaluated for each unit by an embedded SQLite that can only read one table in memory."""

import re
import sqlite3
import time
from collections.abc import Callable, Hashable, Mapping
from contextlib import closing
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Mask
from stwidgets.base.errors import InputError, quote, unknown

SECONDS = 5.0
_LONGEST = 100_000

_TOKEN = re.compile(
    r"""(?P<plain>'(?:[^']|'')*'|--[^\n]*|/\*.*?(?:\*/|$)|\|\||->>?)"""
    r"""|"(?P<double>(?:[^"]|"")*)"|`(?P<tick>(?:[^`]|``)*)`|\[(?P<bracket>[^\]]*)\]|(?P<word>\w+)"""
    r"""|(?P<compare>[<>!=]+)|[();,/&|~]""",
    re.DOTALL,
)
_KEYWORDS = {"AND", "OR", "NOT", "IN", "IS", "NULL", "LIKE", "BETWEEN", "SELECT", "FROM", "WHERE"}
_ENDS_A_COMPARISON = {",", "AND", "OR", "WHEN", "THEN", "ELSE", "END", "WHERE", "ON", "HAVING"}
_ALLOWED = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION)
_DENIED_FUNCTIONS = ("load_extension", "fts3_tokenizer")

Columns = Mapping[Hashable, Callable[[], pd.Series]]


def evaluate(sql: str, columns: Columns, count: int) -> Mask:
    """Which of the `count` rows meet the condition. Only the columns that it names are fetched."""
    if not isinstance(sql, str) or not sql.strip():
        raise InputError("Write an SQL condition, such as CRIME > 30 AND INC < 10.")
    if len(sql) > _LONGEST:
        raise InputError(f"A condition can be {_LONGEST:,} characters long. Use selection.set for a long list of ids.")
    _refuse_traps(sql, [str(name) for name in columns])
    condition, used = _rewritten(re.sub(r"(?i)^\s*where\s", "", sql), {str(name): name for name in columns})
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(f"CREATE TABLE data (_row{''.join(f', {alias}' for alias in used.values())})")
        cells = [_cells(columns[name]()) for name in used]
        database.executemany(f"INSERT INTO data VALUES (?{', ?' * len(used)})", zip(range(count), *cells, strict=True))
        database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, 1_000_000)
        database.setlimit(sqlite3.SQLITE_LIMIT_LIKE_PATTERN_LENGTH, 500)
        database.set_authorizer(_authorize)
        deadline = time.monotonic() + SECONDS
        database.set_progress_handler(lambda: time.monotonic() > deadline, 200)
        try:
            rows = database.execute(f"SELECT _row FROM data WHERE (\n{condition}\n)").fetchall()
        except (sqlite3.Error, ValueError) as error:
            raise _explained(str(error), columns) from None
    mask = np.zeros(count, dtype=bool)
    mask[[row for (row,) in rows]] = True
    return mask


def _refuse_traps(sql: str, names: list[str]) -> None:
    """What is not one condition, and habits from pandas that are valid SQL with another meaning."""
    compared = [False]  # For each open bracket, whether a comparison is under way in it.
    for token in _TOKEN.finditer(sql):
        text = token[0]
        if text == ";" or (text == ")" and len(compared) == 1):
            raise InputError(f"Write one condition: the {quote(text)} at character {token.start() + 1} ends it.")
        if text in ("&", "|", "~"):
            raise InputError(f"In SQL {quote(text)} works on bits. Write AND, OR and NOT.")
        if token.lastgroup == "compare" and compared[-1]:
            raise InputError("SQL does not chain comparisons. Write 1 < x AND x < 4.")
        if text.isdigit() and text in names and re.match(r"\s*[<>!=]", sql[token.end() :]):
            raise InputError(f'{text} is a number. For the column of that name write "{text}".')
        if text in "()":
            compared = [*compared, False] if text == "(" else compared[:-1]
        elif token.lastgroup == "compare" or text.upper() in _ENDS_A_COMPARISON:
            compared[-1] = token.lastgroup == "compare"


def _rewritten(sql: str, names: dict[str, Hashable]) -> tuple[str, dict[Hashable, str]]:
    """The condition with our own name for each column, so that no user's name reaches a statement of ours.

    This also undoes three traps of SQLite: names that differ in case are one, a misspelt name in double
    quotes silently becomes text, and cases / population is zero if both are whole numbers.
    """
    folded = {text.casefold(): name for text, name in reversed(names.items())}
    used: dict[Hashable, str] = {}

    def replace(token: re.Match[str]) -> str:
        if token[0] == "/":
            return " * 1.0 / "
        if token.lastgroup in (None, "plain", "compare"):
            return token[0]
        text = token[token.lastgroup].replace(token[0][0] * 2, token[0][0]) if token.lastgroup != "word" else token[0]
        is_call = sql[token.end() :].lstrip().startswith("(")
        name = names.get(text, folded.get(text.casefold()))
        if token.lastgroup == "word" and (name is None or is_call or text[0].isdigit() or text.upper() in _KEYWORDS):
            return text
        if name is None:
            raise InputError(f"{unknown('column', text, names)} Text takes single quotes.")
        return f" {used.setdefault(name, f'_column{len(used)}')} "

    return _TOKEN.sub(replace, sql), used


def _cells(column: pd.Series) -> list[Any]:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        column = column.dt.tz_localize(None)  # Compared as the clock showed them.
    if pd.api.types.is_numeric_dtype(column):
        return column.astype(object).where(column.notna(), None).tolist()
    return [
        None if absent else str(cell).removesuffix(" 00:00:00")
        for cell, absent in zip(column, column.isna(), strict=True)
    ]


def _authorize(action: int, table: str | None, function: str | None, *_: str | None) -> int:
    allowed = action in _ALLOWED and function not in _DENIED_FUNCTIONS
    return sqlite3.SQLITE_OK if allowed and (action != sqlite3.SQLITE_READ or table == "data") else sqlite3.SQLITE_DENY


def _explained(message: str, columns: Columns) -> InputError:
    if missing := re.match("no such column: (.*)", message):
        return unknown("column", missing[1], columns)
    if message == "interrupted":
        return InputError(f"The condition was stopped after {SECONDS:g} seconds. Make it simpler.")
    return InputError(f"The condition cannot be run: {re.sub('_column[0-9]+', 'a column', message)}.")
