"""Which of the layer's ids or columns a table's keys stand for."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Ints
from stwidgets.base.errors import InputError, listing, quote
from stwidgets.base.ids import flat
from stwidgets.base.keys import match_keys
from stwidgets.data.parsing.names import column_like, names_a_code
from stwidgets.data.parsing.numbers import is_text

_DIVIDER = re.compile(r"""[,;:/|()\[\]="']|\s[-–]\s|(?<=[0-9])US(?=[0-9])""")
_CODE_BESIDE_A_NAME = re.compile(r"^(\S*[0-9]{2})[\s_\-]+([^\W\d].*)|^(\D*[^\W\d]{3}\.?)[\s_\-]+([0-9]{4,})$")
_BEHIND_LETTERS = re.compile(r"([^\W\d]{1,8}[ _\-.]?)[0-9]{3,}")
_SAMPLE, _LEAST_CHECKED = 200, 5

Part = int | str | None  # The number of a piece, or the letters to take off the front.


@dataclass(frozen=True)
class Target:
    """A key for each unit: the ids, the row numbers, or a column, in which units may share one."""

    name: Hashable
    keys: pd.Index
    is_id: bool = False

    @cached_property
    def factorized(self) -> tuple[Ints, pd.Index]:
        return (np.arange(len(self.keys)), self.keys) if self.is_id else pd.factorize(self.keys)

    @property
    def distinct(self) -> pd.Index:
        return self.factorized[1]

    @property
    def shared(self) -> pd.Index:
        """The keys that several units have."""
        return self.keys[self.keys.duplicated()].dropna().unique()

    @property
    def is_row_numbers(self) -> bool:
        return self.is_id and self.name is None and self.keys.dtype.kind in "iu"

    @cached_property
    def is_counter(self) -> bool:
        """Whether it merely counts the units, so that any small numbers match it."""
        numbers = pd.to_numeric(self.distinct[:_SAMPLE], errors="coerce") if self.keys.nlevels == 1 else None
        if numbers is None or numbers.isna().any():
            return False
        numbers = pd.to_numeric(self.distinct, errors="coerce")
        return numbers.min() in (0, 1) and numbers.max() - numbers.min() == len(self.keys) - 1

    def __str__(self) -> str:
        return "row numbers" if self.is_row_numbers else "ids" if self.is_id else f"column {quote(self.name)}"


@dataclass(frozen=True)
class Match:
    """Keys against a target. Either side may wrap the id, as 0500000US01001 does: a `part` says which piece it is."""

    target: Target
    units: int  # How many distinct keys of the target were found, for how many `keys`.
    keys: int
    key_part: Part = None
    target_part: Part = None
    checked_length: int = 0  # Of the codes, on one side, that end in a check digit.

    @classmethod
    def of(cls, target: Target, keys: Any) -> "Match":
        distinct = pd.Index(keys).dropna().unique()

        def tried(key_part: Part = None, target_part: Part = None, checked_length: int = 0) -> "Match":
            found = cls(target, 0, 0, key_part, target_part, checked_length).places(distinct, repeats=True)
            units = len(np.unique(found[found >= 0]))
            return cls(target, units, len(distinct), key_part, target_part, checked_length)

        plain = tried()
        if plain.units == plain.keys:
            return plain
        if (length := _checked_length(target.distinct, distinct)) and (match := tried(checked_length=length)).is_good:
            return match
        if plain.is_good:
            return plain
        unwrapped = [tried(key_part=part) for part in _parts(distinct)]
        unwrapped += [tried(target_part=part) for part in _parts(target.distinct)]
        return max([plain, *unwrapped], key=lambda match: match.units)

    @property
    def guesses(self) -> list[str]:
        """The warnings about what was cut off to make the two sides meet."""
        if self.checked_length:
            return [f"Codes of {self.checked_length} digits were joined without their last, taken for a check digit."]
        prefixes = [part for part in (self.key_part, self.target_part) if isinstance(part, str)]
        return [f"The codes were joined without the {quote(prefix)} before them." for prefix in prefixes]

    @property
    def is_good(self) -> bool:
        """A table may cover a part of the layer, or the layer a part of the table; but one covers half of the other."""
        return 2 * self.units >= min(self.keys, len(self.target.distinct)) and self.units > 0

    @property
    def is_whole(self) -> bool:
        return self.units == min(self.keys, len(self.target.distinct))

    def places(self, keys: Any, repeats: bool) -> Ints:
        """Where each key stands among the target's distinct keys, or -1."""
        ids = self.target.distinct
        if self.checked_length:
            codes, distinct = pd.factorize(pd.Series(keys))
            ids, distinct = (_without_check_digit(each, self.checked_length) for each in (ids, distinct))
            return np.append(match_keys(ids, distinct, repeats=True), -1)[codes]
        if self.target_part is not None:
            ids = _piece(ids, self.target_part)
            ids = ids.where(~ids.duplicated(keep=False), [f"\0{at}" for at in range(len(ids))])
        if self.key_part is None:
            return match_keys(ids, keys, repeats=repeats)
        codes, distinct = pd.factorize(pd.Series(keys))
        return np.append(match_keys(ids, _piece(distinct, self.key_part), repeats=True), -1)[codes]

    def rows(self, keys: Any) -> Ints:
        """Each key's row in the layer, or -1, for a target that no two units share."""
        return np.append(np.flatnonzero(self.target.factorized[0] >= 0), -1)[self.places(keys, repeats=True)]

    def by_unit(self, values: Any) -> Any:
        """Rows for the target's distinct keys, as rows for the units."""
        codes = self.target.factorized[0]
        if self.target.is_id:
            return values
        if isinstance(values, pd.DataFrame):
            return values.reindex(codes)
        return np.concatenate([values, np.full((1, *values.shape[1:]), np.nan)])[codes]


class Units:
    """The ways in which a layer names its units."""

    def __init__(self, frame: pd.DataFrame, feature_ids: pd.Index | None) -> None:
        self.ids = frame.index
        self.own = Target(frame.index.name, flat(frame.index), is_id=True)
        self._frame, self._feature_ids = frame, feature_ids

    def named(self, name: Hashable) -> Target | None:
        """The ids or the column of this name, in any letter case."""
        columns = self._columns()
        names = [*columns, *([] if self.own.name is None else [self.own.name])]
        if name is None or (found := column_like(dict.fromkeys(names), name)) is None:
            return None
        if found == self.own.name:
            return self.own
        return Target(found, pd.Index(columns[found])) if _is_hashable(columns[found]) else None

    @cached_property
    def others(self) -> list[Target]:
        """The columns that could be ids: codes and names that no two units share."""
        return list(self._others())

    def match(self, keys: pd.Series) -> tuple[Match, list[str]]:
        """What the keys of a column name, and the warnings about that choice."""
        match, warnings = self._match(keys)
        return match, list(dict.fromkeys([*warnings, *match.guesses]))

    def _match(self, keys: pd.Series) -> tuple[Match, list[str]]:
        named = self.named(keys.name)
        by_name = None if named is None else Match.of(named, keys)
        if by_name and by_name.is_good and (named is self.own or (by_name.is_whole and by_name.target.keys.is_unique)):
            return by_name, []
        own = Match.of(self.own, keys)
        if named and by_name and by_name.is_good and (self.own.is_row_numbers or by_name.units >= own.units):
            if by_name.target.keys.dropna().is_unique:
                return by_name, []
            return by_name, [
                f"Units that share their {quote(named.name)} have the same values: {listing(named.shared)}."
            ]
        if (match := self.by_content(own, keys)) is None:
            raise _few(keys, by_name or own)
        return match, self.warnings_about(match, quote(keys.name))

    def by_content(self, own: Match, keys: Any) -> Match | None:
        """The ids, unless they fit badly, or only as any small numbers would and a column fits better."""
        is_weak = self.own.is_row_numbers or (self.own.is_counter and not own.is_whole)
        if own.is_good and not is_weak:
            return own
        fits = [match for target in self.others if (match := Match.of(target, keys)).is_good]
        # A column that counts the rows matches any small numbers, so it must leave no key over.
        fits = [match for match in fits if not match.target.is_counter or match.units == match.keys]
        runs_past_the_rows = self.own.is_row_numbers and self.own.is_counter and own.units < own.keys
        if own.is_good and not runs_past_the_rows:
            fits = self._contenders(own, fits)
        if not fits:
            return None
        best = max(fits, key=lambda match: match.units)
        for rival in fits:
            if rival is not best and rival.units == best.units and (best.rows(keys) != rival.rows(keys)).any():
                raise InputError(
                    f"The table's ids ({listing(pd.Index(keys).unique(), 3)}) could be the layer's {best.target} or "
                    f"its {rival.target}. Choose the layer's id column with Dataset(..., id=)."
                )
        return best

    def warnings_about(self, match: Match, keys: str) -> list[str]:
        if match.target.is_row_numbers:
            return [f"The layer has no id column, so {keys} was joined to its row numbers, which count from 0."]
        return ([] if match.target.is_id else [f"Joined {keys} to the layer's {match.target}."]) + match.guesses

    def _contenders(self, own: Match, fits: list[Match]) -> list[Match]:
        """The columns that beat the ids, or else the ids. To beat mere row numbers it is enough to equal them."""
        if not self.own.is_row_numbers:
            return [match for match in fits if match.units > own.units] or [own]
        better = [match for match in fits if match.units >= own.units]
        # A column that only counts the rows has no better claim than their numbers.
        are_no_better = all(match.target.is_counter and match.units == own.units for match in better)
        return [*better, own] if are_no_better else better

    def column(self, name: Hashable) -> pd.Series | None:
        """The layer's column of this name, in any letter case."""
        found = column_like(columns := self._columns(), name)
        return None if found is None else pd.Series(columns[found])

    def _columns(self) -> dict[Hashable, Any]:
        columns = {name: self._frame[name] for name, kind in self._frame.dtypes.items() if kind.name != "geometry"}
        if self.ids.nlevels > 1:
            columns |= {name: self.ids.get_level_values(name) for name in self.ids.names if name is not None}
        return columns if self._feature_ids is None else {self._feature_ids.name: self._feature_ids, **columns}

    def _others(self) -> Iterator[Target]:
        for name, column in self._columns().items():
            is_code = column.dtype.kind in "iuf" and (names_a_code(name) or column.min() >= 1000)
            if (is_code or is_text(column) or column.dtype == "category") and _is_hashable(column):
                keys = pd.Index(column)
                if keys.dropna().is_unique and 2 * keys.notna().sum() > len(keys):
                    yield Target(name, keys)


def _is_hashable(column: Any) -> bool:
    return column.dtype != object or all(isinstance(cell, Hashable) for cell in column)


def _pieces(key: Any) -> list[str]:
    text = _CODE_BESIDE_A_NAME.sub(lambda found: "|".join(filter(None, found.groups())), str(key))
    return [piece for piece in map(str.strip, _DIVIDER.split(text)) if piece] or [""]


def _parts(keys: pd.Index) -> list[Part]:
    """The pieces worth trying: the last, and each from the first; or the code behind letters that all keys have."""
    sample = [key for key in keys[:: max(1, len(keys) // _SAMPLE)] if isinstance(key, str)]
    prefixes = {found[1] for key in sample if (found := _BEHIND_LETTERS.fullmatch(key))}
    divided = [len(_pieces(key)) for key in sample if _DIVIDER.search(key) or _CODE_BESIDE_A_NAME.match(key)]
    pieces = [-1, *range(min(8, max(divided) - 1))] if divided else []
    return [*pieces, *(prefixes if len(prefixes) == 1 else [])]


def _piece(keys: pd.Index, part: int | str) -> pd.Index:
    if isinstance(part, str):
        return pd.Index([str(key).removeprefix(part) for key in keys], dtype=object)
    return pd.Index([pieces[min(part, len(pieces) - 1)] for pieces in map(_pieces, keys)], dtype=object)


def _checked_length(ids: pd.Index, keys: pd.Index) -> int:
    """The length of long codes whose last digit tells none apart, where the other side has them without it; or 0."""
    if not all(len(each) and _digits(each[0]).isdecimal() for each in (ids, keys)):
        return 0
    sides = [{code for code in map(_digits, each) if code.isdecimal()} for each in (ids, keys)]
    length = max(len(code) for side in sides for code in side)
    if length < _LEAST_CHECKED:
        return 0
    for side, other in (sides, sides[::-1]):
        long, short = (
            [code for code in each if len(code) == size] for each, size in ((side, length), (other, length - 1))
        )
        stems = {code[:-1] for code in long}
        is_one_each = len(stems) == len(long) and not stems & side
        if is_one_each and stems and 2 * len(stems.intersection(short)) > min(len(stems), len(short)):
            return length
    return 0


def _digits(code: Any) -> str:
    return str(code).strip().removesuffix(".0")


def _without_check_digit(codes: pd.Index, length: int) -> pd.Index:
    return pd.Index([code[:-1] if len(code) == length else code for code in map(_digits, codes)], dtype=object)


def _few(keys: pd.Series, match: Match) -> InputError:
    target, samples = match.target, listing(keys.dropna().unique(), 3)
    found = f"Only {match.units:,} of the {match.keys:,} ids in" if match.units else "No id in"
    verb = "is" if match.units < 2 else "are"
    return InputError(
        f"{found} {quote(keys.name)} ({samples}) {verb} among the layer's {target} ({listing(target.distinct, 3)}). "
        "Choose the layer's id column with Dataset(..., id=). If the two overlap this little, cut the table down first."
    )
