"""Tables with a row for each unit, or for each unit and step, joined to the units."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import limits
from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.data.files.tables import Table
from stwidgets.data.joins.matching import Match, Units
from stwidgets.data.parsing.names import column_like, find_column, names_a_code, names_a_time
from stwidgets.data.parsing.numbers import as_floats, stored_numbers
from stwidgets.data.time.cube import check_cube
from stwidgets.data.time.dates import Calendar
from stwidgets.data.time.steps import to_steps
from stwidgets.data.time.time_columns import Time, joined_time, role_by_name, time_names

_REPEATS = "Join the repeats with how='sum' or how='mean', or keep one kind of row."


@dataclass
class Joined:
    series: dict[Hashable, pd.DataFrame] = field(default_factory=dict)
    columns: pd.DataFrame | None = None


def join_rows(units: Units, table: Table, on: Hashable, how: str | None) -> Joined:
    """The table's other columns, a row for each unit."""
    table = table.with_index_as_columns([on])
    on = find_column(table.frame.columns, on)
    rest = table.typed([on])
    keys = rest.pop(on)
    match, warnings = units.match(keys)
    found = match.places(keys, repeats=how is not None)
    rows = rest[found >= 0].set_axis(found[found >= 0])
    if how is None:
        require_single(
            keys, found, f"If the table has a row for each time step, name that column with time=. {_REPEATS}"
        )
    else:
        rows = _combined_rows(rows, how, warnings)
    report(units, match, keys, found, warnings)
    return Joined(columns=match.by_unit(rows.reindex(range(len(match.target.distinct)))).set_axis(units.ids))


def join_long(units: Units, table: Table, on: Hashable, time: Time, how: str | None, calendar: Calendar) -> Joined:
    """A series for each numeric column of a table with a row for each unit and step."""
    table = table.with_index_as_columns([on, *(time if isinstance(time, list) else [time])])
    on, when = find_column(table.frame.columns, on), time_names(table.frame.columns, time)
    frame = table.typed([on, *when])
    keys = frame[on]
    match, warnings = units.match(keys)
    found = match.places(keys, repeats=True)
    when = _with_year(frame, when, calendar, warnings) if how is None else when
    labels = joined_time(frame, when)
    steps, places = to_steps(labels, calendar)
    count = len(match.target.distinct)
    check_cube(len(units.ids), len(steps))
    used = (found >= 0) & (places >= 0)
    cells = found[used] * len(steps) + places[used]
    if how is None and (twice := pd.Index(cells).duplicated()).any():
        first = f"{quote(keys[used][twice].iloc[0])} at {quote(labels[used][twice].iloc[0])}"
        raise InputError(f"The table has more than one row for {first} ({twice.sum():,} in all). {_REPEATS}")
    if (places < 0).any():
        warnings.append(f"Left out {plural(int((places < 0).sum()), 'row')} without a time.")
    rest = frame.drop(columns=list({on, *when}))[used]
    codes = [name for name in rest if names_a_code(name) and _follows(rest[name], found[used])]
    timing = [name for name in rest if names_a_time(name) and _follows(rest[name], places[used])]
    joined, left_out = Joined(), []
    for name in rest.columns.drop(list({*codes, *timing})):
        try:
            values = as_floats(rest[name], table.reading.decimal)
        except InputError as error:
            left_out.append((name, error))
            continue
        limits.CELLS.check(len(units.ids) * len(steps) * (len(joined.series) + 1), "Join only the columns you need.")
        if np.isnan(values).all():
            left_out.append((name, InputError(f"{quote(name)} has no values.")))
            continue
        cube = _gathered(values, cells, count * len(steps), how, name, warnings).reshape(count, -1)
        joined.series[name] = pd.DataFrame(match.by_unit(cube), units.ids, steps)
    if left_out:
        warnings.append(f"Left out {plural(len(left_out), 'column')} ({listing(dict(left_out))}): {left_out[0][1]}")
    if not joined.series or not len(cells):
        raise InputError(" ".join(["The table has no numbers to make a series from.", *warnings]))
    if new_codes := [name for name in codes if name not in timing and units.named(name) is None]:
        by_key = rest[new_codes].groupby(found[used]).first().reindex(range(count))
        joined.columns = match.by_unit(by_key).set_axis(units.ids)
    report(units, match, keys, found, warnings)
    return joined


def require_single(keys: Any, found: Ints, way_out: str) -> None:
    repeated = pd.Index(keys)[pd.Index(found).duplicated() & (found >= 0)].unique()
    if len(repeated):
        raise InputError(f"The table has {plural(len(repeated), 'duplicate id')}: {listing(repeated)}. {way_out}")


def report(units: Units, match: Match, keys: Any, found: Ints, warnings: list[str]) -> None:
    if len(unknown_ids := pd.Index(keys)[found < 0].unique()):
        warnings.append(f"Left out {plural(len(unknown_ids), 'id')} that the layer lacks: {listing(unknown_ids)}.")
    if len(absent := units.ids[~np.isin(match.target.factorized[0], found[found >= 0])]):
        warnings.append(f"The table lacks {plural(len(absent), 'unit')}, whose values are missing: {listing(absent)}.")
    if warnings:
        warn(" ".join(warnings))


def _with_year(frame: pd.DataFrame, when: list[Hashable], calendar: Calendar, warnings: list[str]) -> list[Hashable]:
    """Weeks, months and quarters start again each year, so the year's column is part of their time."""
    if len(when) > 1 or (role := role_by_name(when[0])) not in ("week", "month", "quarter"):
        return when
    years = [name for name in frame if role_by_name(name) == "year" and stored_numbers(frame[name]) is not None]
    years = [name for name in years if frame[name].dropna().between(1600, 2200).all()]
    if not years or frame[when[0]].dropna().astype(str).str.contains("[0-9]{3}").any():
        return when
    year = column_like(years, "year") or years[0]
    if frame[year].nunique() == 1 and calendar.weeks == "iso":
        return when
    weeks = " as ISO weeks; for the CDC's pass weeks='mmwr'" if role == "week" and calendar.weeks == "iso" else ""
    warnings.append(f"{quote(when[0])} starts again each {quote(year)}, so the two were read together{weeks}.")
    return [year, when[0]]


def _follows(column: pd.Series, groups: Ints) -> bool:
    """Whether the column has one value in each group."""
    codes = pd.factorize(column)[0]
    known = codes >= 0
    last = np.zeros(groups.max(initial=0) + 1, dtype=codes.dtype)
    last[groups[known]] = codes[known]
    return bool((last[groups[known]] == codes[known]).all())


def _gathered(values: Floats, cells: Ints, size: int, how: str | None, name: Hashable, warnings: list[str]) -> Floats:
    """The values in their cells. A sum that lacks a part would look like a low value, so it is missing."""
    result = np.full(size, np.nan)
    if how is None:
        result[cells] = values
        return result
    known = ~np.isnan(values)
    counts, totals = np.bincount(cells[known], minlength=size), np.bincount(cells[known], values[known], size)
    np.divide(totals, counts if how == "mean" else 1, out=result, where=counts > 0)
    if how == "sum" and (partial := (counts > 0) & (np.bincount(cells, minlength=size) > counts)).any():
        result[partial] = np.nan
        warnings.append(f"{plural(int(partial.sum()), 'sum')} of {quote(name)} would lack a part, and are missing.")
    return result


def _combined_rows(rows: pd.DataFrame, how: str, warnings: list[str]) -> pd.DataFrame:
    groups = rows.index.to_numpy()
    size = groups.max() + 1
    columns, left_out = {}, []
    for name, column in rows.items():
        if stored_numbers(column) is not None and not names_a_code(name) and not names_a_time(name):
            columns[name] = pd.Series(_gathered(as_floats(column), groups, size, how, name, warnings))
        elif _follows(column, groups):
            columns[name] = column.groupby(groups).first()
        else:
            left_out.append(name)
    if left_out:
        warnings.append(f"Left out {listing(left_out)}, in which a unit's rows differ and which cannot be added up.")
    return pd.DataFrame(columns)
