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
    r"""(?P<plain>'(?:[^']|'')*'|--[^\n]*|/\*.*?(?:\*/|$))"""
    r"""|"(?P<double>(?:[^"]|"")*)"|`(?P<tick>(?:[^`]|``)*)`|\[(?P<bracket>[^\]]*)\]|(?P<word>\w+)|[();]""",
    re.DOTALL,
)
_ALLOWED = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION)
_DENIED_FUNCTIONS = ("load_extension", "fts3_tokenizer")

Columns = Mapping[Hashable, Callable[[], pd.Series]]


def evaluate(sql: str, columns: Columns, count: int) -> Mask:
    """Which of the `count` rows meet the condition. Only the columns that it names are fetched."""
    if not isinstance(sql, str) or not sql.strip():
        raise InputError("Write an SQL condition, such as CRIME > 30 AND INC < 10.")
    if len(sql) > _LONGEST:
        raise InputError(f"A condition can be {_LONGEST:,} characters long. Use selection.set for a long list of ids.")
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


def _rewritten(sql: str, names: dict[str, Hashable]) -> tuple[str, dict[Hashable, str]]:
    """The condition with our own name for each column, so that no user's name reaches a statement of ours.

    This also undoes two traps of SQLite: names that differ in case are one, and a misspelt name in
    double quotes silently becomes text.
    """
    folded = {text.casefold(): name for text, name in reversed(names.items())}
    used: dict[Hashable, str] = {}
    depth = 0

    def replace(token: re.Match[str]) -> str:
        nonlocal depth
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if depth < 0 or token[0] == ";":
            raise InputError(f"Write one condition: the {quote(token[0])} at character {token.start() + 1} ends it.")
        if token.lastgroup in (None, "plain"):
            return token[0]
        text = token[token.lastgroup].replace(token[0][0] * 2, token[0][0]) if token.lastgroup != "word" else token[0]
        is_call = sql[token.end() :].lstrip().startswith("(")
        name = names.get(text, folded.get(text.casefold()))
        if token.lastgroup == "word" and (name is None or is_call or text[0].isdigit() or _is_keyword(text)):
            return text
        if name is None:
            raise InputError(f"{unknown('column', text, names)} Text takes single quotes.")
        return f" {used.setdefault(name, f'_column{len(used)}')} "

    return _TOKEN.sub(replace, sql), used


def _is_keyword(word: str) -> bool:
    return word.upper() in (
        "AND",
        "OR",
        "NOT",
        "IN",
        "IS",
        "NULL",
        "LIKE",
        "BETWEEN",
        "SELECT",
        "FROM",
        "WHERE",
    )


def _cells(column: pd.Series) -> list[Any]:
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
