"""Tables with a row for each unit, or for each unit and step, joined to the units."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import limits
from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.data.files.tables import Table
from stwidgets.data.joins.matching import Match, Units
from stwidgets.data.joins.repeats import follows, rows_to_join
from stwidgets.data.parsing.names import column_like, find_column, names_a_code, names_a_time, words
from stwidgets.data.parsing.numbers import as_floats, stored_numbers
from stwidgets.data.time.cube import check_cube
from stwidgets.data.time.dates import Calendar
from stwidgets.data.time.gaps import without_gaps
from stwidgets.data.time.steps import step_labels, to_steps
from stwidgets.data.time.time_columns import Time, joined_time, role_by_name, time_names

_PEOPLE = re.compile(r"(?:^| )(?:pop|popul\w*|people|inhabitants|einwohner|bevölkerung|poblaci[oó]n|expected)(?: |$)")
_REPEATS = "Join the repeats with how='sum' or how='mean', or keep one kind of row."


@dataclass
class Joined:
    series: dict[Hashable, pd.DataFrame] = field(default_factory=dict)
    columns: pd.DataFrame | None = None


def join_rows(units: Units, table: Table, on: Hashable, how: str | None, absent: float | None) -> Joined:
    """The table's other columns, a row for each unit."""
    table = table.with_index_as_columns([on])
    on = find_column(table.frame.columns, on)
    rest = table.typed([on])
    keys = rest.pop(on)
    match, warnings = units.match(keys)
    found = match.places(keys, repeats=how is not None)
    used = rows_to_join(units, match, keys, rest, found, found, how, warnings)
    rows = rest[used].set_axis(found[used])
    if how is None:
        way_out = f"If the table has a row for each time step, name that column with time=. {_REPEATS}"
        require_single(keys[used], found[used], way_out)
    else:
        rows = _combined_rows(rows, how, warnings)
    columns = rows.reindex(range(len(match.target.distinct)))
    for name in _amounts(rows) if absent is not None else []:
        columns[name] = columns[name].where(columns.index.isin(found), absent)
    report(units, match, keys, found, warnings, absent)
    return Joined(columns=match.by_unit(columns).set_axis(units.ids))


def join_long(
    units: Units, table: Table, on: Hashable, time: Time, how: str | None, absent: float | None, calendar: Calendar
) -> Joined:
    """A series for each numeric column of a table with a row for each unit and step."""
    table = table.with_index_as_columns([on, *(time if isinstance(time, list) else [time])])
    on, when = find_column(table.frame.columns, on), time_names(table.frame.columns, time)
    frame = table.typed([on, *when])
    keys, warnings = _filled_down(frame[on], frame[when])
    match, about_match = units.match(keys)
    warnings += about_match
    found = match.places(keys, repeats=True)
    when = _with_year(frame, when, calendar, warnings) if how is None else when
    labels = joined_time(frame, when)
    steps, places = to_steps(labels, calendar)
    if absent is not None:
        steps, places = _with_skipped_steps(steps, places, absent, warnings)
    count = len(match.target.distinct)
    check_cube(len(units.ids), len(steps))
    rest = frame.drop(columns=list({on, *when}))
    cells = np.where((found >= 0) & (places >= 0), found * len(steps) + places, -1)
    used = rows_to_join(units, match, keys, rest, found, cells, how, warnings)
    rest, cells = rest[used], cells[used]
    if how is None and (twice := pd.Index(cells).duplicated()).any():
        first = f"{quote(keys[used][twice].iloc[0])} at {quote(labels[used][twice].iloc[0])}"
        raise InputError(f"The table has more than one row for {first} ({twice.sum():,} in all). {_REPEATS}")
    if (places < 0).any():
        warnings.append(f"Left out {plural(int((places < 0).sum()), 'row')} without a time.")
    has_no_row = np.bincount(cells, minlength=count * len(steps)).reshape(count, -1) == 0
    codes = [name for name in rest if names_a_code(name) and follows(rest[name], found[used])]
    timing = [name for name in rest if names_a_time(name) and follows(rest[name], places[used])]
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
        is_exposure = names_people(name)  # A place without a row had no cases, but it had people.
        if absent is not None and not is_exposure:
            cube[has_no_row] = absent
        elif absent is not None and has_no_row.any():
            warnings.append(f"{quote(name)} stays missing where there is no row. Join it from a table that has all.")
        elif _leaves_out_zeros(values, has_no_row):
            warnings.append(
                f"{quote(name)} is never 0, and is missing in {plural(int(has_no_row.sum()), 'cell')} without a row. "
                "If those are zeros, pass absent=0."
            )
        joined.series[name] = pd.DataFrame(match.by_unit(cube), units.ids, steps)
    if left_out:
        warnings.append(f"Left out {plural(len(left_out), 'column')} ({listing(dict(left_out))}): {left_out[0][1]}")
    if not joined.series or not len(cells):
        raise InputError(" ".join(["The table has no numbers to make a series from.", *warnings]))
    if new_codes := [name for name in codes if name not in timing and units.named(name) is None]:
        by_key = rest[new_codes].groupby(found[used]).first().reindex(range(count))
        joined.columns = match.by_unit(by_key).set_axis(units.ids)
    report(units, match, keys, found, warnings, absent)
    return joined


def names_people(name: Hashable) -> bool:
    return bool(_PEOPLE.search(words(name)))


def require_single(keys: Any, found: Ints, way_out: str) -> None:
    repeated = pd.Index(keys)[pd.Index(found).duplicated() & (found >= 0)].unique()
    if len(repeated):
        raise InputError(f"The table has {plural(len(repeated), 'duplicate id')}: {listing(repeated)}. {way_out}")


def report(
    units: Units, match: Match, keys: Any, found: Ints, warnings: list[str], absent: float | None = None
) -> None:
    if len(unknown_ids := pd.Index(keys)[found < 0].unique()):
        warnings.append(f"Left out {plural(len(unknown_ids), 'id')} that the layer lacks: {listing(unknown_ids)}.")
    lacking = units.ids[~np.isin(match.target.factorized[0], found[found >= 0])]
    # With absent= that is as meant, unless they are in the table under another spelling.
    if len(lacking) and (absent is None or len(unknown_ids)):
        values = "missing" if absent is None else f"{absent:g}"
        warnings.append(
            f"The table lacks {plural(len(lacking), 'unit')}, whose values are {values}: {listing(lacking)}."
        )
    if warnings:
        warn(" ".join(warnings))


def _filled_down(keys: pd.Series, times: pd.DataFrame) -> tuple[pd.Series, list[str]]:
    """Tables for the eye name each unit once, in the first of its rows."""
    is_blank = keys.isna()
    if is_blank.mean() < 0.4 or is_blank.iloc[0] or not keys.dropna().is_unique:
        return keys, []
    filled = keys.ffill()
    if pd.concat([filled, times], axis=1).duplicated().any():
        return keys, []
    return filled, [f"{plural(int(is_blank.sum()), 'row')} without an id took that of the row above."]


def _with_skipped_steps(steps: pd.Index, places: Ints, absent: float, warnings: list[str]) -> tuple[pd.Index, Ints]:
    every = without_gaps(steps)
    if every is None or len(every) == len(steps):
        return steps, places
    skipped = np.array(step_labels(every))[~every.isin(steps)].tolist()
    warnings.append(f"No unit has a row for {listing(skipped)}, so there all values are {absent:g}.")
    return every, np.append(every.get_indexer(steps), -1)[places]


def _leaves_out_zeros(values: Floats, has_no_row: Mask) -> bool:
    known = values[~np.isnan(values)]
    in_the_table = has_no_row[~has_no_row.all(axis=1)]
    return bool(in_the_table.any() and 1 <= known.min() <= 2 and (known % 1 == 0).all())


def _amounts(rows: pd.DataFrame) -> list[Hashable]:
    """The columns of which a unit can have none."""
    names = [name for name, column in rows.items() if stored_numbers(column) is not None]
    return [name for name in names if not (names_a_code(name) or names_a_time(name) or names_people(name))]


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
        elif follows(column, groups):
            columns[name] = column.groupby(groups).first()
        else:
            left_out.append(name)
    if left_out:
        warnings.append(f"Left out {listing(left_out)}, in which a unit's rows differ and which cannot be added up.")
    return pd.DataFrame(columns)
