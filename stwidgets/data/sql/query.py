"""An SQL condition, evaluated for each unit by an embedded SQLite that can only read one table in memory."""

import re
import sqlite3
import time
from contextlib import closing

import numpy as np

from stwidgets.base.arrays import Mask
from stwidgets.base.errors import InputError, unknown
from stwidgets.data.sql.translation import Columns as Columns
from stwidgets.data.sql.translation import Translation

SECONDS = 5.0
_LONGEST = 100_000

_ALLOWED = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION)
_DENIED_FUNCTIONS = ("load_extension", "fts3_tokenizer")


def evaluate(sql: str, columns: Columns, count: int) -> Mask:
    """Which of the `count` rows meet the condition. Only the columns that it names are fetched."""
    if not isinstance(sql, str) or not sql.strip():
        raise InputError("Write an SQL condition, such as CRIME > 30 AND INC < 10.")
    if len(sql) > _LONGEST:
        raise InputError(f"A condition can be {_LONGEST:,} characters long. Use selection.set for a long list of ids.")
    condition = Translation(sql, columns)
    used = condition.columns.values()
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(f"CREATE TABLE data (_row{''.join(f', {column.sql}' for column in used)})")
        cells = [column.cells or [] for column in used]
        database.executemany(f"INSERT INTO data VALUES (?{', ?' * len(used)})", zip(range(count), *cells, strict=True))
        condition.functions.install(database)
        database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, 1_000_000)
        database.setlimit(sqlite3.SQLITE_LIMIT_LIKE_PATTERN_LENGTH, 500)
        database.set_authorizer(_authorize)
        deadline = time.monotonic() + SECONDS
        database.set_progress_handler(lambda: time.monotonic() > deadline, 200)
        try:
            rows = database.execute(f"SELECT _row FROM data WHERE ({condition.sql})").fetchall()
        except (sqlite3.Error, ValueError) as error:
            raise condition.functions.refusal or _explained(str(error), columns) from None
    mask = np.zeros(count, dtype=bool)
    mask[[row for (row,) in rows]] = True
    return mask


def _authorize(action: int, table: str | None, function: str | None, *_: str | None) -> int:
    allowed = action in _ALLOWED and function not in _DENIED_FUNCTIONS
    return sqlite3.SQLITE_OK if allowed and (action != sqlite3.SQLITE_READ or table == "data") else sqlite3.SQLITE_DENY


def _explained(message: str, columns: Columns) -> InputError:
    if missing := re.match("no such column: (.*)", message):
        return unknown("column", missing[1], columns)
    if message == "interrupted":
        return InputError(f"The condition was stopped after {SECONDS:g} seconds. Make it simpler.")
    return InputError(f"The condition cannot be run: {re.sub('_column[0-9]+', 'a column', message)}.")
