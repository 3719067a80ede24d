"""Each column of a table in its type."""

from collections import Counter
from collections.abc import Collection, Hashable
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from stwidgets.base.errors import InputError
from stwidgets.data.files.reading import Reading
from stwidgets.data.parsing.decimals import Convention
from stwidgets.data.parsing.formatting import could_be_numbers
from stwidgets.data.parsing.names import names_a_code, stays_text
from stwidgets.data.parsing.notes import Note, warn_of_notes
from stwidgets.data.parsing.numbers import MISSING, TextColumn, is_text
from stwidgets.data.parsing.sentinels import without_sentinels
from stwidgets.data.time.date_forms import is_day
from stwidgets.data.time.dates import Calendar, as_times


def typed_cells(
    text: pd.DataFrame, reading: Reading, delimiter: str | None, keys: Collection[Hashable]
) -> pd.DataFrame:
    """From the cells of a file. The keys stay as they are written."""
    columns = {name: TextColumn(column, reading.missing) for name, column in text.items() if name not in keys}
    convention = _convention(list(columns.values()), reading.decimal, delimiter)
    notes: list[Note] = []
    typed = [
        _as_written(text[name]) if name in keys else _typed(columns[name], convention, reading, notes) for name in text
    ]
    warn_of_notes(notes)
    return pd.concat(typed, axis=1)


def typed_frame(frame: pd.DataFrame, reading: Reading, keys: Collection[Hashable]) -> pd.DataFrame:
    """From columns that have types already. Only those with marks or codes for no data among numbers change."""
    notes: list[Note] = []
    result = frame.copy(deep=False)
    for name, column in frame.items():
        if name not in keys:
            values, found = variable(column, reading)
            if found or reading.missing or reading.decimal:
                result[name] = values
            notes += found
    warn_of_notes(notes)
    return result


def variable(column: pd.Series, reading: Reading) -> tuple[pd.Series, list[Note]]:
    """A column of a frame as it is analyzed: numbers stored as text are numbers, and codes for no data are missing."""
    notes: list[Note] = []
    if is_text(column) and not stays_text(column.name) and _may_hold_numbers(column, reading):
        text = TextColumn(column, reading.missing)
        if _holds_numbers(text):
            with suppress(InputError):
                column, notes = text.numbers(Convention(reading.decimal)), text.notes
    return _less_sentinels(column, reading, notes), notes


def _may_hold_numbers(column: pd.Series, reading: Reading) -> bool:
    if column.dtype == object and any(isinstance(cell, list | dict | np.ndarray) for cell in column):
        return False
    first = {str(cell).strip() for cell in column.iloc[:50].dropna()}
    return could_be_numbers([cell for cell in first if cell.lower() not in MISSING.union(reading.missing)])


def _holds_numbers(text: TextColumn) -> bool:
    return bool(text.decimals) and not text.holds_codes and not (text.notes and names_a_code(text.column.name))


def _less_sentinels(column: pd.Series, reading: Reading, notes: list[Note]) -> pd.Series:
    values, found = without_sentinels(column, reading.missing)
    if found and names_a_code(column.name):
        return column
    notes += found
    return values


def _convention(columns: list[TextColumn], given: str | None, delimiter: str | None) -> Convention:
    """With the mark that the columns show which read one way only, if they agree."""
    convention = Convention.of(given, delimiter)
    votes = Counter[str]()
    for text in columns:
        if len(text.decimals) == 1:
            votes[text.decimals[0]] += int(text.cells.iloc[:1000].str.contains("[.,]").sum()) or 1
    if len(votes) != 1:
        return convention
    ((shown, count),) = votes.items()
    return replace(convention, shown=shown, barely_shown=shown != convention.usual and (count < 2 or delimiter == ","))


def _typed(text: TextColumn, convention: Convention, reading: Reading, notes: list[Note]) -> pd.Series:
    if _holds_numbers(text):
        numbers = text.numbers(convention)
        notes += text.notes
        return _less_sentinels(numbers, reading, notes)
    column = text.column.str.strip()
    if reading.missing:
        column = column.mask(column.str.lower().isin(reading.missing), "")
    if all(is_day(cell) for cell in text.cells.iloc[:50]):
        # Dates in doubt stay text: they stop the user only if they are used as times.
        with suppress(InputError):
            times = as_times(column, Calendar(reading.dayfirst), one_zone=True)
            return pd.Series(times, column.index, name=column.name)
    if text.cells.str.lower().isin(["true", "false"]).all():
        truth = column.str.lower().eq("true").astype(bool)
        return truth if text.present.all() else truth.astype(float).mask(column.str.lower().isin(MISSING))
    return _as_written(column)


def _as_written(column: pd.Series) -> pd.Series:
    cells = column.str.strip()
    return pd.Series(cells.mask(cells == "").to_numpy(dtype=object, na_value=None), column.index, name=column.name)
