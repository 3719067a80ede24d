"""A series from a wide table, which has the ids down a column or across its header."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, listing, quote
from stwidgets.data.files.reading import Reading
from stwidgets.data.files.tables import Table
from stwidgets.data.joins.long import report, require_single
from stwidgets.data.joins.matching import Match, Units
from stwidgets.data.parsing.decimals import Convention
from stwidgets.data.parsing.names import column_like, names_a_code, names_a_time
from stwidgets.data.parsing.notes import warn_of_notes
from stwidgets.data.parsing.numbers import TextColumn, stored_numbers
from stwidgets.data.parsing.sentinels import without_sentinels
from stwidgets.data.time.cube import check_cube, series_of
from stwidgets.data.time.dates import Calendar
from stwidgets.data.time.step_order import stem
from stwidgets.data.time.steps import is_step
from stwidgets.data.time.time_columns import joined_time, role_by_name

_INDEX = "the index"
_LONG = "For a table with a row for each unit and step, use with_table(..., time=)."


def join_wide(units: Units, table: Table, name: Hashable, calendar: Calendar) -> pd.DataFrame:
    frame = _with_index_as_column(table.frame)
    keys, match, warnings = _find_keys(units, frame, table.is_file)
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


def _find_keys(units: Units, frame: pd.DataFrame, is_file: bool) -> tuple[Any, Match, list[str]]:
    """The column or header that names the units best. The rows' own order serves last."""
    # A column headed by a step holds values, which could pass for small whole-number ids.
    columns = [frame[name] for name in frame if not is_step(name) and _may_hold_ids(frame[name])]
    header = Match.of(units.own, frame.columns)
    if header.is_good and not units.own.is_counter and header.units > len(columns) / 2:
        return frame.columns, header, []
    fits: list[tuple[Any, Match]] = [(frame.columns, header)] if header.is_good else []
    for keys in columns:
        named = units.named(keys.name)
        matches = [Match.of(target, keys) for target in (units.own, named) if target is not None]
        fits += [(keys, match) for match in matches if match.is_good and match.target.keys.dropna().is_unique]
    if not any(_is_sure(keys, match) and match.is_whole for keys, match in fits):
        for keys in [*columns, frame.columns]:
            matches = [Match.of(target, keys) for target in units.others]
            fits += [(keys, match) for match in matches if match.is_good]
    has_steps = any(map(is_step, frame.columns))
    fits = [(keys, match) for keys, match in fits if _is_sure(keys, match) or _may_count(keys, match, has_steps)]
    if fits:
        keys, match = max(fits, key=lambda fit: (_is_sure(*fit), fit[1].units, _is_namesake(*fit), -fit[1].keys))
        source = "the header" if keys is frame.columns else quote(keys.name)
        if _is_namesake(keys, match):
            return keys, match, []
        if match.target.is_id and not match.target.is_row_numbers and not _is_sure(keys, match):
            is_plain = keys is frame.columns or keys.name in (_INDEX, frame.columns[0]) or len(columns) == 1
            return keys, match, [] if is_plain else [f"Took {source} for the ids, as it holds the same numbers."]
        return keys, match, [] if keys.name == _INDEX and match.target.is_id else units.warnings_about(match, source)
    in_order = Match.of(units.own, frame.index)
    if in_order.units != len(frame) or len(frame) != len(units.ids):
        raise InputError(
            "No column of the table holds the layer's ids, nor does its header, or only a few of them. The ids look "
            f"like {listing(units.ids[:3])}; choose the layer's id column with Dataset(..., id=)."
        )
    is_aligned = not is_file and all(map(_is_numeric, columns))  # As in pandas, a frame's index is its ids.
    return (
        frame.index,
        in_order,
        [] if is_aligned else ["No column holds the layer's ids, so the rows were taken in order."],
    )


def _is_namesake(keys: Any, match: Match) -> bool:
    return keys.name is not None and column_like([match.target.name], keys.name) is not None


def _is_sure(keys: Any, match: Match) -> bool:
    """Whether the match can be no accident of small numbers."""
    return not (match.target.is_counter or match.target.is_row_numbers) or _is_namesake(keys, match)


def _may_count(keys: Any, match: Match, has_steps: bool) -> bool:
    """Whether small numbers are meant as the ids: none is over or repeated, and their column is no variable."""
    if isinstance(keys, pd.Index):
        return match.is_whole and not match.target.is_row_numbers
    if not keys.dropna().is_unique or (match.units < match.keys and not (match.target.is_id and match.target.name)):
        return False
    return has_steps or keys.name == _INDEX or names_a_code(keys.name) or not match.target.is_row_numbers


def _with_index_as_column(frame: pd.DataFrame) -> pd.DataFrame:
    index = frame.index
    if index.name is None and index.equals(pd.RangeIndex(len(index))):
        return frame
    name = index.name if index.name is not None and index.name not in frame.columns else _INDEX
    return pd.concat([pd.DataFrame({name: index.to_flat_index()}), frame.reset_index(drop=True)], axis=1)


def _may_hold_ids(column: pd.Series) -> bool:
    first = pd.to_numeric(column.iloc[:21], errors="coerce") if column.dtype.kind in "fO" else column.iloc[:0]
    has_fractions = len(first) > 20 and bool((first % 1 > 0).sum() > 10)
    return not has_fractions and column.nunique() > min(1, len(column) - 1)


def _time_columns(frame: pd.DataFrame, others: pd.Index) -> list[Hashable]:
    """Of a table with the ids across its header."""
    parts = [name for name in others if role_by_name(name) and names_a_time(name)]
    if len(parts) > 1 and frame[parts[0]].nunique() < len(frame):
        return parts
    if len(others) and not _is_numeric(frame[others[0]]):
        return [others[0]]
    return [name for name in others if all(map(is_step, frame[name].dropna().iloc[:20]))][:1]


def _step_columns(frame: pd.DataFrame, names: list[Hashable], warnings: list[str]) -> list[Hashable]:
    timed = [name for name in names if is_step(name)]
    timed = timed or _alike([name for name in names if _is_numeric(frame[name]) and not names_a_code(name)])
    if not timed:
        raise InputError("The table has no column of numbers to make a series from.")
    if len(timed) < len(names):
        warnings.append(f"Left out columns that are not time steps: {listing([n for n in names if n not in timed])}.")
    return timed


def _alike(names: list[Hashable]) -> list[Hashable]:
    """The columns named like cases_2019 and cases_2020, if there are such; otherwise all."""
    stems = [each for each, count in Counter(map(stem, names)).items() if count > 1]
    if len(stems) > 1:
        raise InputError(f"The table holds several series: {listing(stems)}. Keep the ids and the columns of one.")
    return [name for name in names if not stems or stem(name) == stems[0]]


def _is_numeric(column: pd.Series) -> bool:
    return stored_numbers(column) is not None or bool(TextColumn(column).decimals)
