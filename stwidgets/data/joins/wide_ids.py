"""Where a wide table has its ids: down one of its columns, across its header, or nowhere but in its rows' order."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from stwidgets.base.errors import InputError, listing, quote
from stwidgets.data.joins.matching import Match, Units
from stwidgets.data.parsing.names import column_like, names_a_code
from stwidgets.data.parsing.numbers import holds_numbers
from stwidgets.data.time.steps import is_step

_INDEX = "the index"


class Rank(NamedTuple):
    """What makes one candidate better than another, the weightiest first."""

    is_sure: bool
    units_found: int
    has_same_name: bool
    fewer_keys: int


@dataclass(frozen=True)
class Candidate:
    """A column of the table, or its header, matched to the layer's ids or to one of its columns."""

    keys: Any
    match: Match

    @property
    def has_same_name(self) -> bool:
        return self.keys.name is not None and column_like([self.match.target.name], self.keys.name) is not None

    @property
    def is_sure(self) -> bool:
        """Whether the match can be no accident of small numbers."""
        target = self.match.target
        return self.has_same_name or not (target.is_counter or target.is_row_numbers)

    @property
    def rank(self) -> Rank:
        return Rank(self.is_sure, self.match.units, self.has_same_name, fewer_keys=-self.match.keys)

    def numbers_may_be_ids(self, table_has_steps: bool) -> bool:
        """Whether small numbers are meant as the ids: none is left over or repeated, and they are no variable."""
        keys, match, target = self.keys, self.match, self.match.target
        if isinstance(keys, pd.Index):
            return match.is_whole and not target.is_row_numbers
        if not keys.dropna().is_unique:
            return False
        if match.units < match.keys and not (target.is_id and target.name):
            return False
        return table_has_steps or keys.name == _INDEX or names_a_code(keys.name) or not target.is_row_numbers


def with_index_as_column(frame: pd.DataFrame) -> pd.DataFrame:
    index = frame.index
    if index.name is None and index.equals(pd.RangeIndex(len(index))):
        return frame
    name = index.name if index.name is not None and index.name not in frame.columns else _INDEX
    return pd.concat([pd.DataFrame({name: index.to_flat_index()}), frame.reset_index(drop=True)], axis=1)


def find_ids(units: Units, frame: pd.DataFrame, is_file: bool) -> tuple[Any, Match, list[str]]:
    """The column or header that names the units best, its match, and the warnings about that choice."""
    # A column headed by a step holds values, which could pass for small whole-number ids.
    columns = [frame[name] for name in frame if not is_step(name) and _may_hold_ids(frame[name])]
    header = Match.of(units.own, frame.columns)
    if header.is_good and not units.own.is_counter and header.units > len(columns) / 2:
        return frame.columns, header, []

    # The layer's other columns are tried only if its ids leave doubt.
    candidates = [Candidate(frame.columns, header)] if header.is_good else []
    candidates += _by_ids_or_name(units, columns)
    if not any(each.is_sure and each.match.is_whole for each in candidates):
        candidates += _by_other_columns(units, [*columns, frame.columns])

    has_steps = any(map(is_step, frame.columns))
    candidates = [each for each in candidates if each.is_sure or each.numbers_may_be_ids(has_steps)]
    if not candidates:
        return _in_row_order(units, frame, columns, is_file)
    best = max(candidates, key=lambda each: each.rank)
    return best.keys, best.match, _warnings_about(best, units, frame, is_only_column=len(columns) == 1)


def _may_hold_ids(column: pd.Series) -> bool:
    first = pd.to_numeric(column.iloc[:21], errors="coerce") if column.dtype.kind in "fO" else column.iloc[:0]
    has_fractions = len(first) > 20 and bool((first % 1 > 0).sum() > 10)
    return not has_fractions and column.nunique() > min(1, len(column) - 1)


def _by_ids_or_name(units: Units, columns: list[pd.Series]) -> list[Candidate]:
    """Each column against the layer's ids, and against the layer's column of the same name."""
    candidates = []
    for keys in columns:
        for target in (units.own, units.named(keys.name)):
            if target is None:
                continue
            match = Match.of(target, keys)
            if match.is_good and target.keys.dropna().is_unique:
                candidates.append(Candidate(keys, match))
    return candidates


def _by_other_columns(units: Units, places: list[Any]) -> list[Candidate]:
    candidates = [Candidate(keys, Match.of(target, keys)) for keys in places for target in units.others]
    return [each for each in candidates if each.match.is_good]


def _warnings_about(chosen: Candidate, units: Units, frame: pd.DataFrame, is_only_column: bool) -> list[str]:
    keys, target = chosen.keys, chosen.match.target
    is_header = keys is frame.columns
    source = "the header" if is_header else quote(keys.name)
    if chosen.has_same_name or (keys.name == _INDEX and target.is_id):
        return []
    if target.is_id and not target.is_row_numbers and not chosen.is_sure:
        is_usual_place = is_header or keys.name == frame.columns[0] or is_only_column
        return [] if is_usual_place else [f"Took {source} for the ids, as it holds the same numbers."]
    return units.warnings_about(chosen.match, source)


def _in_row_order(
    units: Units, frame: pd.DataFrame, columns: list[pd.Series], is_file: bool
) -> tuple[pd.Index, Match, list[str]]:
    match = Match.of(units.own, frame.index)
    if match.units != len(frame) or len(frame) != len(units.ids):
        raise InputError(
            "No column of the table holds the layer's ids, nor does its header, or only a few of them. The ids look "
            f"like {listing(units.ids[:3])}; choose the layer's id column with Dataset(..., id=)."
        )
    if not is_file and all(map(holds_numbers, columns)):  # As in pandas, a frame's index is its ids.
        return frame.index, match, []
    return frame.index, match, ["No column holds the layer's ids, so the rows were taken in order."]
