"""Which row each key of a weights file stands for: an id, a value of another column, or a row number."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from stwidgets.base.arrays import Ints
from stwidgets.base.errors import InputError, listing, quote, warn
from stwidgets.base.ids import require_unique
from stwidgets.base.keys import match_keys
from stwidgets.weights._formats import Header, as_word

_DBF_LETTERS = 10
_R_ROUND_NUMBER = re.compile(r"[1-9](\.[0-9]+)?e\+(0[5-9]|1[0-4])")


@dataclass(frozen=True)
class Units:
    """The ids, and the Dataset or frame that they belong to, if one was given."""

    ids: pd.Index
    table: Any = None
    columns: tuple[Hashable, ...] = ()

    @classmethod
    def of(cls, given: Any) -> "Units":
        if isinstance(given, pd.DataFrame):
            columns = [name for name, kind in given.dtypes.items() if kind.name != "geometry"]
            units = cls(given.index, given, tuple(columns))
        elif hasattr(given, "ids") and hasattr(given, "variables"):
            units = cls(given.ids, given, tuple(given.variables))
        elif np.ndim(given) == 0:
            raise InputError("ids must be a Dataset or a frame, or list the units' ids as data.ids does.")
        else:
            units = cls(given if isinstance(given, pd.Index) else pd.Index(given))
        require_unique(units.ids, "ids")
        return units

    def values(self, name: Hashable) -> pd.Index:
        """A column's values; none for a series through time, which cannot name units."""
        if name not in self.columns:
            return self.ids.get_level_values(name)
        column = self.table[name]
        return pd.Index(column if column.ndim == 1 else [])

    def names_like(self, wanted: str) -> list[Hashable]:
        """The ids' name or the columns that a header may mean: exactly, in any case, or as a .dbf cuts names."""
        names = [name for name in dict.fromkeys([*self.ids.names, *self.columns]) if name is not None]
        folded = wanted.casefold()
        exact = [name for name in names if as_word(name) == wanted]
        spellings = {name: as_word(name).casefold() for name in names}
        in_any_case = [name for name, text in spellings.items() if text == folded]
        cut = [
            name for name, text in spellings.items() if folded == text[:_DBF_LETTERS] or text == folded[:_DBF_LETTERS]
        ]
        return exact or in_any_case or cut


@dataclass(frozen=True)
class Keys:
    """A file's distinct keys. The first `listed` are the units that it lists neighbors for, in its order."""

    words: pd.Index
    listed: int

    def rows_in(self, values: pd.Index) -> Ints:
        """Each key's position among the values, or -1."""
        words = pd.Index([_plain(as_word(each)) for each in values], dtype=object)
        distinct = np.flatnonzero(~words.duplicated(keep=False))
        found = match_keys(words[distinct], self.words, repeats=True)
        return np.append(distinct, -1)[found]

    def as_counts(self, count: int) -> Ints | None:
        """The keys as numbers, if they could be counting `count` units from 0 or from 1."""
        if not self.words.str.fullmatch(r"[0-9]{1,9}(\.0+)?").all():
            return None
        numbers = self.words.astype(float).to_numpy().astype(int)
        return numbers if numbers.max() <= count and np.ptp(numbers) < count else None

    def follow(self, rows: Ints) -> bool:
        """Whether the file then lists the units in row order, as programs write them."""
        return bool((np.diff(rows[: self.listed]) > 0).all())


def _plain(word: str) -> str:
    """A key without the quotes that R puts around text, and with its 1e+05 written out."""
    word = word.strip('"')
    return f"{float(word):.0f}" if _R_ROUND_NUMBER.fullmatch(word) else word


def link_rows(links: pd.DataFrame, header: Header, units: Units) -> Ints:
    """The rows of the links' `focal` units, and under them those of their `neighbor`."""
    if links.empty:
        return np.zeros((2, 0), dtype=int)
    listed = links.focal[links.focal != links.neighbor].drop_duplicates()
    codes, words = pd.factorize(pd.concat([listed, links.focal, links.neighbor]))
    keys = Keys(pd.Index([_plain(word) for word in words], dtype=object), len(listed))
    ends = _rows(keys, header, units)[codes[len(listed) :]].reshape(2, -1)
    is_by_count = not (header.names_column or header.is_ours) and keys.as_counts(header.count) is not None
    if is_by_count and _are_scattered(ends, units):
        warn(
            f"The neighbors in {quote(header.file)} lie about as far apart as any two units. It names no id column, "
            f"and may number the units in another order than the layer's. {_naming(header)}"
        )
    return ends


def _are_scattered(ends: Ints, units: Units) -> bool:
    """Whether links are hardly shorter than random pairs. That says nothing of a small or a densely linked layer."""
    geometry, count = getattr(units.table, "geometry", None), len(units.ids)
    focal, neighbor = ends[:, ends[0] != ends[1]]
    if not isinstance(geometry, gpd.GeoSeries) or count < 30 or not count <= len(focal) <= count**2 / 5:
        return False
    centers = geometry.bounds.to_numpy().reshape(-1, 2, 2).mean(axis=1)
    linked = np.hypot(*(centers[focal] - centers[neighbor]).T)
    by_chance = np.hypot(*(centers[focal] - centers[np.random.default_rng(0).permutation(neighbor)]).T)
    return bool(np.nansum(linked) > 0.75 * np.nansum(by_chance))


def _rows(keys: Keys, header: Header, units: Units) -> Ints:
    if not header.names_column:
        return _without_column(keys, header, units)
    if names := units.names_like(header.column):
        return _through_column(keys, header, units, names)
    return _in_place_of_column(keys, header, units)


def _through_column(keys: Keys, header: Header, units: Units, names: list[Hashable]) -> Ints:
    fitting = _fitting_columns(keys, units, names)
    if _agree(fitting):
        return next(iter(fitting.values()))
    if fitting:
        raise InputError(
            f"{quote(header.file)} uses the column {quote(header.column)}, which may be any of {listing(fitting)}. "
            "Put the full name in its first line."
        )
    values = units.values(names[0])
    require_unique(values, f"The column {quote(names[0])}, which {quote(header.file)} uses,")
    rows, numbers = keys.rows_in(values), keys.as_counts(header.count)
    # spdep's write.sn2gwt names a column and yet, by default, writes row numbers.
    if (rows < 0).all() and numbers is not None and numbers.min() > 0 and keys.follow(numbers):
        warn(
            f"{quote(header.file)} names the column {quote(header.column)} but holds none of its values. "
            "Its numbers are taken for row numbers, from 1."
        )
        return numbers - 1
    raise _unknown_ids_error(keys, rows, f"The file uses the column {quote(header.column)}.")


def _in_place_of_column(keys: Keys, header: Header, units: Units) -> Ints:
    """The header's column is not at hand. The ids may hold the same values under another name."""
    column = quote(header.column)
    way_out = (
        f"Pass the Dataset in place of its ids, so that its column {column} is used."
        if units.table is None
        else f"The data has no column {column}: add it, or correct the file's first line."
    )
    rows, numbers = keys.rows_in(units.ids), keys.as_counts(header.count)
    if (rows < 0).any():
        raise _unknown_ids_error(keys, rows, f"The file uses the column {column}. {way_out}")
    if numbers is None or (header.is_ours and units.ids.name is None and units.table is None):
        return rows
    if _first_number(numbers, header.count) is None and 0 in units.ids:
        raise InputError(
            f"{quote(header.file)} uses the column {column}, which may count from 1 where the ids count from 0. "
            f"{way_out}"
        )
    warn(
        f"{quote(header.file)} uses the column {column}. Its numbers were matched to the ids, which is right only "
        f"if both number the units alike. {way_out}"
    )
    return rows


def _without_column(keys: Keys, header: Header, units: Units) -> Ints:
    by_id, numbers = keys.rows_in(units.ids), keys.as_counts(header.count)
    ids_fit = bool((by_id >= 0).all())
    if ids_fit and (numbers is None or (header.has_stand_in and keys.follow(by_id))):
        return by_id
    if header.has_stand_in and (units.ids.name is not None or not ids_fit):
        # The ids are not the unnamed ones that "id" stands in for, so it may be a column's real name.
        fitting = _fitting_columns(keys, units, units.names_like(header.column))
        if _agree(fitting):
            return next(iter(fitting.values()))
    if numbers is not None:
        return _by_numbers(keys, header, units, numbers, by_id if ids_fit else None)
    fitting = _fitting_columns(keys, units, list(units.columns))
    if _agree(fitting):
        return next(iter(fitting.values()))
    way_out = "Pass the Dataset, if they are in one of its columns." if units.table is None else _naming(header)
    raise _unknown_ids_error(keys, by_id, way_out)


def _by_numbers(keys: Keys, header: Header, units: Units, numbers: Ints, by_id: Ints | None) -> Ints:
    """Keys that count the units may be row numbers, or ids that count them in another order."""
    if not keys.follow(numbers):
        # Row numbers would have been written in order, so a column that has the file's order is its key.
        if by_id is not None and keys.follow(by_id):
            return by_id
        fitting = _fitting_columns(keys, units, list(units.columns))
        if _agree(in_order := {name: rows for name, rows in fitting.items() if keys.follow(rows)}):
            return next(iter(in_order.values()))
    if by_id is not None and header.has_stand_in and not _may_be_our_row_numbers(keys, header, units, numbers):
        return by_id
    first = _first_number(numbers, header.count)
    by_row = numbers - (_usual_first_number(header, units) if first is None else first)
    if by_id is not None and first is not None and not np.array_equal(by_id, by_row):
        warn(
            f"{quote(header.file)} names no id column. Its numbers are taken for ids, but may be row numbers, "
            f"which would give other neighbors. {_naming(header)}"
        )
        return by_id
    if not keys.follow(numbers) and (by_id is None or units.ids.name is None):
        warn(
            f"{quote(header.file)} names no id column. Its numbers are taken for row numbers, but are not in "
            f"order and may be ids. {_naming(header)}"
        )
    return by_row


def _may_be_our_row_numbers(keys: Keys, header: Header, units: Units, numbers: Ints) -> bool:
    """`write` gives ids, but those of a layer that had no id column were its row numbers, from 0."""
    has_other_ids = units.ids.name is not None or header.column in units.columns
    return has_other_ids and numbers.min() == 0 and keys.follow(numbers)


def _first_number(numbers: Ints, count: int) -> int | None:
    """Whether the keys count from 0 or from 1. A GWT file leaves islands out, and so may not show it."""
    if numbers.min() == 0:
        return 0
    return 1 if numbers.max() == count else None


def _usual_first_number(header: Header, units: Units) -> int:
    """What the program that wrote the file counts from, where the ids give no cause for doubt."""
    doubt = f"{quote(header.file)} has neither a unit 0 nor a unit {header.count}, so it may count from 0 or from 1."
    way_out = f"Add the line '0 0 0' if it counts from 0, or '{header.count} {header.count} 0' if from 1."
    is_from_spdep, is_from_libpysal = header.column in ("unknown", "NA"), header.column == "Unknown"
    first = 0 if is_from_libpysal else 1
    counting = Keys(pd.Index(np.arange(header.count) + first).astype(str), header.count)
    by_id = counting.rows_in(units.ids)
    ids_count_alike = np.array_equal(by_id, np.arange(header.count))
    if not (ids_count_alike or (is_from_spdep and (by_id < 0).any())):
        raise InputError(f"{doubt} {way_out}")
    warn(f"{doubt} It is taken to count from {first}. {way_out}")
    return first


def _fitting_columns(keys: Keys, units: Units, names: list[Hashable]) -> dict[Hashable, Ints]:
    """The rows that the keys have in each of these columns that holds them all."""
    found = {name: keys.rows_in(units.values(name)) for name in names}
    return {name: rows for name, rows in found.items() if (rows >= 0).all()}


def _agree(readings: dict[Hashable, Ints]) -> bool:
    return len({rows.tobytes() for rows in readings.values()}) == 1


def _naming(header: Header) -> str:
    return f"Pass the Dataset, and name the column that holds them in the first line: '0 {header.count} data COLUMN'."


def _unknown_ids_error(keys: Keys, rows: Ints, way_out: str) -> InputError:
    return InputError(f"The weights file has ids that the data lacks: {listing(keys.words[rows < 0])}. {way_out}")
