"""Tables joined to units by id: wide, long, or one row a unit."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import limits
from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.base.keys import match_keys
from stwidgets.data.numbers import TextColumn, as_floats, is_text
from stwidgets.data.steps import is_step, stem, to_steps
from stwidgets.data.tables import find_column


def check_cube(units: int, steps: int, way_out: str = "Use fewer or longer steps.") -> None:
    limits.STEPS.check(steps, way_out)
    limits.CELLS.check(units * steps, way_out)


def series_of(ids: pd.Index, values: Floats, labels: pd.Series, dayfirst: bool | None) -> pd.DataFrame:
    """A frame of units by steps, in order of time, from values with a column for each label."""
    steps, places = to_steps(labels, dayfirst)
    if (places < 0).any():
        raise InputError(f"The time is blank at {listing(labels.index[places < 0])}. Every step needs one.")
    if len(steps) < len(labels):
        repeated = labels[pd.Index(places).duplicated()]
        raise InputError(f"The table has the step {listing(repeated)} more than once. For a long table use with_table.")
    return pd.DataFrame(values[:, np.argsort(places)], ids, steps)


def join_wide(ids: pd.Index, table: pd.DataFrame, dayfirst: bool | None) -> pd.DataFrame:
    """A series from a table that has the ids down a column, or across its header."""
    table = _with_index_as_columns(table)
    # The plain row numbers come last, so that they lose a tie.
    candidates = [table[name] for name in table.columns if _may_hold_ids(table[name])]
    candidates += [table.columns, table.index]
    keys = max(candidates, key=lambda keys: _fit(ids, keys))
    if not _fit(ids, keys)[0] or (keys is table.index and len(keys) != len(ids)):
        raise InputError(
            f"No column of the table holds the layer's ids, nor does its header. The ids look like {listing(ids[:3])}; "
            "choose the layer's id column with Dataset(..., id=)."
        )
    found = match_keys(ids, keys)
    told = []
    if keys is table.columns:
        others = table.columns[found < 0]
        when = next((name for name in others if all(map(is_step, table[name].dropna().iloc[:20]))), None)
        when = others[0] if len(others) and is_text(table[others[0]]) else when
        labels = table.index.to_series() if when is None else table[when]
        is_unit = np.array([name != when for name in table.columns])
        keys, found = keys[is_unit], found[is_unit]
        check_cube(len(ids), len(labels))
        values = np.array([as_floats(table[name]) for name in keys[found >= 0]])
    else:
        if keys is table.index and any(is_text(table[name]) and not TextColumn(table[name]).marks for name in table):
            told.append("No column holds the layer's ids, so the rows were taken in order.")
        names = [name for name in table.columns if name != keys.name]
        timed = [name for name in names if is_step(name)] or _alike(
            [name for name in names if _is_numeric(table[name])]
        )
        if not timed:
            raise InputError("The table has no column of numbers to make a series from.")
        if len(timed) < len(names):
            told.append(f"Left out columns that are not time steps: {listing([n for n in names if n not in timed])}.")
        labels = pd.Series(timed, name="the header")
        check_cube(len(ids), len(labels))
        rows = table.set_axis(pd.Index(keys))[found >= 0]
        values = np.column_stack([as_floats(rows[name]) for name in timed])
    _require_single(keys, found, "For a table with a row for each unit and step, use with_table(..., time=).")
    cube = np.full((len(ids), len(labels)), np.nan)
    cube[found[found >= 0]] = values
    series = series_of(ids, cube, labels, dayfirst)
    _report(ids, keys, found, told)
    return series


def join_rows(ids: pd.Index, table: pd.DataFrame, on: Hashable) -> pd.DataFrame:
    """The table's other columns, a row for each unit."""
    keys, rest = _split_keys(table, on)
    found = _matched(ids, keys, repeats=False)
    _require_single(keys, found, "If the table has a row for each time step, name that column with time=.")
    _report(ids, keys, found, [])
    return rest[found >= 0].set_axis(found[found >= 0]).reindex(range(len(ids))).set_axis(ids)


def join_long(
    ids: pd.Index, table: pd.DataFrame, on: Hashable, time: Hashable, dayfirst: bool | None
) -> dict[Hashable, pd.DataFrame]:
    """A series for each numeric column of a table with a row for each unit and step."""
    keys, rest = _split_keys(table, on)
    labels, rest = _split_keys(rest, time)
    found = _matched(ids, keys, repeats=True)
    steps, places = to_steps(labels, dayfirst)
    check_cube(len(ids), len(steps))
    used = (found >= 0) & (places >= 0)
    cells = found[used] * len(steps) + places[used]
    if (twice := pd.Index(cells).duplicated()).any():
        first = f"{quote(keys[used][twice].iloc[0])} at {quote(labels[used][twice].iloc[0])}"
        raise InputError(
            f"The table has more than one row for {first} ({twice.sum():,} in all). Sum or drop the repeats."
        )
    series: dict[Hashable, pd.DataFrame] = {}
    told = []
    if (places < 0).any():
        told.append(f"Left out {plural(int((places < 0).sum()), 'row')} without a time.")
    for name in rest.columns:
        try:
            values = as_floats(rest[name][used])
        except InputError as error:
            told.append(f"Left out a column: {error}")
            continue
        limits.CELLS.check(len(ids) * len(steps) * (len(series) + 1), "Join only the columns you need.")
        cube = np.full((len(ids), len(steps)), np.nan)
        cube.flat[cells] = values
        series[name] = pd.DataFrame(cube, ids, steps)
    if not series or not len(cells):
        raise InputError(" ".join(["The table has no numbers to make a series from.", *told]))
    _report(ids, keys, found, told)
    return series


def _with_index_as_columns(table: pd.DataFrame) -> pd.DataFrame:
    index = table.index
    if index.name is None and index.equals(pd.RangeIndex(len(index))):
        return table
    name = index.name if index.name is not None and index.name not in table.columns else "the index"
    labels = pd.DataFrame({name: index.to_flat_index()})
    return pd.concat([labels, table.reset_index(drop=True)], axis=1)


def _alike(names: list[Hashable]) -> list[Hashable]:
    """The columns named like cases_2019 and cases_2020, if there are such; otherwise all."""
    stems = [each for each, count in Counter(map(stem, names)).items() if count > 1]
    if len(stems) > 1:
        raise InputError(f"The table holds several series: {listing(stems)}. Keep the ids and the columns of one.")
    return [name for name in names if not stems or stem(name) == stems[0]]


def _may_hold_ids(column: pd.Series) -> bool:
    # A column headed by a step holds values, which could pass for small whole-number ids.
    return not is_step(column.name) and column.nunique() > min(1, len(column) - 1)


def _fit(ids: pd.Index, keys: Any) -> tuple[int, float]:
    """How many units the keys name, and what share of the keys that takes."""
    if pd.api.types.is_numeric_dtype(keys) and len(keys) > 20 and (np.asarray(keys[:20], float) % 1 > 0).any():
        return 0, 0
    found = match_keys(ids, keys)
    count = len(np.unique(found[found >= 0]))
    return count, count / len(keys)


def _is_numeric(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) or bool(TextColumn(column).marks)


def _split_keys(table: pd.DataFrame, name: Hashable) -> tuple[pd.Series, pd.DataFrame]:
    if name is not None and name in table.index.names and name not in table.columns:
        table = table.reset_index(name)
    name = find_column(table.columns, name)
    return table[name], table.drop(columns=[name])


def _matched(ids: pd.Index, keys: pd.Series, repeats: bool) -> Ints:
    found = match_keys(ids, keys, repeats=repeats)
    if (found < 0).all():
        raise InputError(
            f"No id in {quote(keys.name)} ({listing(keys.unique(), 3)}) is one of the layer's ({listing(ids[:3])}). "
            "Choose the layer's id column with Dataset(..., id=)."
        )
    return found


def _require_single(keys: Any, found: Ints, way_out: str) -> None:
    repeated = pd.Index(keys)[pd.Index(found).duplicated() & (found >= 0)].unique()
    if len(repeated):
        raise InputError(f"The table has {plural(len(repeated), 'duplicate id')}: {listing(repeated)}. {way_out}")


def _report(ids: pd.Index, keys: Any, found: Ints, told: list[str]) -> None:
    if len(strangers := pd.Index(keys)[found < 0].unique()):
        told.append(f"Left out {plural(len(strangers), 'id')} that the layer lacks: {listing(strangers)}.")
    if len(absent := ids.delete(np.unique(found[found >= 0]))):
        told.append(f"The table lacks {plural(len(absent), 'unit')}, whose values are missing: {listing(absent)}.")
    if told:
        warn(" ".join(told))
