"""A series from a wide table, which has the ids down a column or across its header."""

from collections import Counter
from collections.abc import Hashable

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, listing
from stwidgets.data.files.reading import Reading
from stwidgets.data.files.tables import Table
from stwidgets.data.joins.long import report, require_single
from stwidgets.data.joins.matching import Units
from stwidgets.data.joins.wide_ids import find_ids, with_index_as_column
from stwidgets.data.parsing.decimals import Convention
from stwidgets.data.parsing.names import names_a_code, names_a_time
from stwidgets.data.parsing.notes import warn_of_notes
from stwidgets.data.parsing.numbers import TextColumn, holds_numbers, stored_numbers
from stwidgets.data.parsing.sentinels import without_sentinels
from stwidgets.data.time.cube import check_cube, series_of
from stwidgets.data.time.dates import Calendar
from stwidgets.data.time.step_order import stem
from stwidgets.data.time.steps import is_step
from stwidgets.data.time.time_columns import joined_time, role_by_name

_LONG = "For a table with a row for each unit and step, use with_table(..., time=)."


def join_wide(units: Units, table: Table, name: Hashable, calendar: Calendar) -> pd.DataFrame:
    frame = with_index_as_column(table.frame)
    keys, match, warnings = find_ids(units, frame, table.is_file)
    found = match.places(keys, repeats=False)
    across = keys is frame.columns
    if across:
        when = _time_columns(frame, frame.columns[found < 0])
        labels = joined_time(frame, when) if when else frame.index.to_series()
        is_unit = ~frame.columns.isin(when)
        keys, found = keys[is_unit], found[is_unit]
        block = frame[keys[found >= 0]]
    else:
        timed = _step_columns(frame, [each for each in frame.columns if each != keys.name], warnings)
        labels = pd.Series(timed, name="the header")
        block = frame[timed].set_axis(pd.Index(keys))[found >= 0]
    require_single(keys, found, _LONG)
    check_cube(len(units.ids), len(labels))
    values = block_of_numbers(block, name, table.reading, table.convention)
    cube = np.full((len(match.target.distinct), len(labels)), np.nan)
    cube[found[found >= 0]] = values.T if across else values
    series = series_of(units.ids, match.by_unit(cube), labels, calendar)
    report(units, match, keys, found, warnings)
    return series


def block_of_numbers(block: pd.DataFrame, name: Hashable, reading: Reading, convention: Convention) -> Floats:
    """All columns hold one variable, so they share their decimal mark, and one of nothing but marks is missing."""
    values = np.empty(block.shape)
    written, parts = [], []
    for at, (_, column) in enumerate(block.items()):
        if (numbers := stored_numbers(column)) is None:
            written.append(at)
        else:
            values[:, at] = numbers.to_numpy(dtype=float, na_value=np.nan)
    if written:
        columns = [block.iloc[:, at].astype("string[pyarrow]") for at in written]
        together = pd.concat(columns, ignore_index=True).rename(name)
        text = TextColumn(together, reading.missing, among_numbers=len(written) < block.shape[1])
        for each in [text] if text.decimals else [TextColumn(column, reading.missing) for column in columns]:
            parts.append((each.numbers(convention).to_numpy(dtype=float), each.notes))
        values[:, written] = np.concatenate([numbers for numbers, _ in parts]).reshape(len(written), -1).T
    kept, found = without_sentinels(pd.Series(values.ravel(), name=name), reading.missing)
    warn_of_notes([note for _, each in parts for note in each] + found)
    return kept.to_numpy().reshape(block.shape)


def _time_columns(frame: pd.DataFrame, others: pd.Index) -> list[Hashable]:
    """Of a table with the ids across its header."""
    parts = [name for name in others if role_by_name(name) and names_a_time(name)]
    if len(parts) > 1 and frame[parts[0]].nunique() < len(frame):
        return parts
    if len(others) and not holds_numbers(frame[others[0]]):
        return [others[0]]
    return [name for name in others if all(map(is_step, frame[name].dropna().iloc[:20]))][:1]


def _step_columns(frame: pd.DataFrame, names: list[Hashable], warnings: list[str]) -> list[Hashable]:
    timed = [name for name in names if is_step(name)]
    if len(timed) == 1 < len(names) and str(timed[0]).isalpha():  # Alone, "out" or "set" is no month.
        timed = []
    timed = timed or _named_steps(frame[[name for name in names if holds_numbers(frame[name])]])
    if not timed:
        raise InputError("The table has no column of numbers to make a series from.")
    if len(timed) < len(names):
        warnings.append(f"Left out columns that are not time steps: {listing([n for n in names if n not in timed])}.")
    return timed


def _named_steps(numbers: pd.DataFrame) -> list[Hashable]:
    """The columns that are no codes. Yet Code 1 and Code 2 are steps if they hold fractions, or are all there is."""
    others = [name for name in numbers if not names_a_code(name)]
    codes = [name for name in numbers if names_a_code(name)]
    numbered = [name for name in codes if stem(name) in _shared_stems(codes)]
    if not others:
        return _alike(numbered)
    if not _shared_stems(others) and (measured := [name for name in numbered if _has_fractions(numbers[name])]):
        return _alike([name for name in numbered if stem(name) in map(stem, measured)])
    return _alike(others)


def _has_fractions(column: pd.Series) -> bool:
    if (numbers := stored_numbers(column)) is None:
        return bool(TextColumn(column).cells.str.contains("[.,][0-9]*[1-9]").any())
    return bool((numbers.astype(float) % 1 > 0).any())


def _shared_stems(names: list[Hashable]) -> list[str]:
    return [each for each, count in Counter(map(stem, names)).items() if count > 1]


def _alike(names: list[Hashable]) -> list[Hashable]:
    """The columns named like cases_2019 and cases_2020, if there are such; otherwise all."""
    stems = _shared_stems(names)
    if len(stems) > 1:
        raise InputError(f"The table holds several series: {listing(stems)}. Keep the ids and the columns of one.")
    return [name for name in names if not stems or stem(name) == stems[0]]
