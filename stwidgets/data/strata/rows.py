"""A table of strata, read into rows that each have a unit, a stratum, perhaps a time, and their numbers."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.errors import InputError, listing, plural, quote
from stwidgets.data.files.tables import Table
from stwidgets.data.joins.long import names_people
from stwidgets.data.joins.matching import Units
from stwidgets.data.joins.repeats import is_called_total
from stwidgets.data.parsing.names import column_like, find_column
from stwidgets.data.parsing.numbers import MISSING, as_floats, stored_numbers
from stwidgets.data.time.time_columns import Time, joined_time, time_names

BLANK = "(blank)"


@dataclass(frozen=True)
class Rows:
    units: Ints  # Positions in the layer.
    strata: pd.DataFrame  # Of text.
    times: pd.Series | None
    numbers: dict[str, Floats]  # The "cases", the "population" or both.

    def where(self, kept: Mask) -> Self:
        times = None if self.times is None else self.times[kept]
        numbers = {role: values[kept] for role, values in self.numbers.items()}
        return replace(self, units=self.units[kept], strata=self.strata[kept], times=times, numbers=numbers)


def read_rows(
    units: Units,
    table: Table,
    on: Hashable,
    columns: dict[str, Hashable],
    strata: Sequence[Hashable],
    time: Time | None,
    warnings: list[str],
) -> Rows:
    """`columns` has the column for each of the numbers. Without one for the cases, each row is one case."""
    table = table.with_index_as_columns([on, *strata, *(time if isinstance(time, list) else [time])])
    known = table.frame.columns
    on, when = find_column(known, on), [] if time is None else time_names(known, time)
    by = [find_column(known, name) for name in strata]
    named = {role: find_column(known, name) for role, name in columns.items() if name is not None}
    if len({on, *by, *when, *named.values()}) < 1 + len(by) + len(when) + len(named):
        raise InputError("The ids, the strata, the time, the cases and the population must be different columns.")
    frame = table.typed([name for name in known if name not in named.values()])
    numbers = {role: np.ones(len(frame)) for role in columns}
    for role, name in named.items():
        numbers[role] = as_floats(frame[name], table.reading.decimal).copy()
        if (is_bad := (numbers[role] < 0) | np.isinf(numbers[role])).any():
            raise InputError(f"{quote(name)} is negative or infinite for {listing(frame[on][is_bad].unique())}.")
    if "cases" in named:
        is_blank = np.isnan(numbers["cases"]) & _is_blank(table.frame[named["cases"]])
        if is_blank.any():
            where = listing(frame[on][is_blank].unique(), 3)
            warnings.append(f"{plural(int(is_blank.sum()), 'blank count')} (for {where}) counted as no case.")
            numbers["cases"][is_blank] = 0

    positions = _positions(units, frame[on], warnings)
    labels = pd.DataFrame({name: as_labels(frame[found]) for name, found in zip(strata, by, strict=True)}, frame.index)
    rows = Rows(positions, labels, joined_time(frame, when) if when else None, numbers)
    others = [name for name in known if name not in (on, *when, *named.values())]
    return rows.where((positions >= 0) & ~_are_totals(frame[others], warnings))


def as_labels(column: pd.Series | pd.Index) -> np.ndarray:
    """Text, in which 1, 1.0 and 01 are alike. A float such as 40.59 may be a band, so it stays as it is."""
    codes, distinct = pd.factorize(column)
    texts = [" ".join(str(each).split()).removesuffix(".0") for each in distinct]
    texts = [str(int(text)) if text.isdecimal() else text or BLANK for text in texts]
    return np.array([*texts, BLANK], dtype=object)[codes]


def population_column(table: Table, taken: Sequence[Hashable]) -> Hashable:
    """In a table of its own: the column whose name says so, or else the only other one of numbers."""
    known = table.frame.columns
    keys = [column_like(known, name) for name in taken]
    rest = [name for name in known if name not in keys]
    found = [name for name in rest if names_people(name)]
    found = found or [name for name in rest if stored_numbers(table.frame[name]) is not None] or rest
    if len(found) != 1:
        raise InputError(
            "It is not clear which column of the population's table has the people: "
            f"{listing(found) or 'none is left'}. "
            "Keep only that one, beside the ids, the strata and the time."
        )
    return found[0]


def _positions(units: Units, keys: pd.Series, warnings: list[str]) -> Ints:
    match, about_match = units.match(keys)
    warnings += about_match
    if len(shared := match.target.shared):
        raise InputError(
            f"Several units are called {listing(shared)}, so their cases would count twice. Join on a code."
        )
    positions = match.rows(keys)
    if len(unknown := keys[positions < 0].unique()):
        warnings.append(f"Left out {plural(len(unknown), 'id')} that the layer lacks: {listing(unknown)}.")
    return positions


def _is_blank(cells: pd.Series) -> Mask:
    """Unlike a mark such as "Suppressed" or "<5", which hides a number."""
    return (cells.isna() | cells.astype(str).str.strip().isin(["", "NA"])).to_numpy()


def _are_totals(frame: pd.DataFrame, warnings: list[str]) -> Mask:
    """Rows such as "All ages" or "Both sexes", which repeat the others."""
    found = np.zeros(len(frame), dtype=bool)
    for name, column in frame.items():
        labels: Any = column.dropna().unique() if stored_numbers(column) is None else []
        labels = [label for label in labels if str(label).strip().lower() not in MISSING]
        totals = [label for label in labels if is_called_total(label, len(labels))]
        if 0 < len(totals) < len(labels) - 1:
            found |= column.isin(totals).to_numpy()
            warnings.append(f"Left out the rows of {listing(totals)} in {quote(name)}, which are totals of the others.")
        elif 0 < len(totals) < len(labels):
            raise InputError(f"{quote(name)} has {listing(totals)} beside a part of it. Keep one kind of row.")
    return found
