"""Each chunk of events is tallied alone, and tallies add up in any order."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, collecting_warnings, quote
from stwidgets.data.events.locating import ById, ByPlace
from stwidgets.data.files.reading import Reading
from stwidgets.data.files.writers import unused_name
from stwidgets.data.parsing.decimals import Convention
from stwidgets.data.parsing.notes import Note
from stwidgets.data.parsing.numbers import TextColumn, stored_numbers
from stwidgets.data.parsing.sentinels import without_sentinels
from stwidgets.data.time.binning import Bins, precision_of
from stwidgets.data.time.cube import check_cube
from stwidgets.data.time.day_order import DayOrder
from stwidgets.data.time.time_columns import joined_time

KEPT_ROWS = 1_000_000  # Of those left out. The rest are counted only, so that memory stays bounded.
TOO_MANY_STEPS = "Use a longer freq, or drop events with stray dates."
_MOST_WARNINGS = 5
_COUNTED = -1
_NO_PLACE, _NO_TIME, _NO_VALUE, _NO_STEP, _NO_UNIT = range(5)


@dataclass(frozen=True)
class Tally:
    cells: pd.DataFrame  # `count` and `total` by unit and key; or by event, with `x` and `y`, if the job keeps places.
    left_out: pd.DataFrame
    reasons: Counter[str]
    spans: list[tuple[Any, Any]]  # The first and last time of each chunk.
    if_swapped: float  # About how many of the events that are too far would not be with x and y swapped.
    precision: int  # Of the times, as `precision_of` gives it.
    on_keys: bool  # Whether each event's time is the very start of its step.
    day_order: DayOrder
    decimals: set[str]  # The marks with which the values were read, where that mattered.
    notes: list[Note]
    warnings: list[str]


@dataclass(frozen=True)
class Job:
    locator: ByPlace | ById
    unit_count: int
    bins: Bins
    time: list[Hashable]
    time_roles: list[str] | None
    value: Hashable | None
    reading: Reading
    keeps_places: bool = False

    def tally(self, chunk: pd.DataFrame) -> Tally:
        with collecting_warnings() as warnings:
            places, is_placed = self.locator.read(chunk)
            written = joined_time(chunk, self.time, self.time_roles) if self.time else None
            times = pd.Index(np.zeros(len(chunk))) if written is None else self.bins.read(written)
        values, decimals, notes = self._values(chunk)

        # Each test in turn leaves some events out, with its reason. `rows` are those that remain.
        reasons = ("no place", "no time", "no value", "outside the breaks", self.locator.reason)
        lacks = [~is_placed, times.isna(), ~np.isfinite(values)]
        reason = np.select(lacks, [_NO_PLACE, _NO_TIME, _NO_VALUE], _COUNTED)
        rows = np.flatnonzero(reason == _COUNTED)

        keys = self.bins.keys(times[rows])
        has_step = keys.notna()
        reason[rows[~has_step]] = _NO_STEP
        rows, keys = rows[has_step], keys[has_step]

        units = self.locator.units(places[rows])
        has_unit = units >= 0
        too_far = rows[~has_unit]
        reason[too_far] = _NO_UNIT
        rows, keys, units = rows[has_unit], keys[has_unit], units[has_unit]

        gone = np.flatnonzero(reason != _COUNTED)
        left_out = chunk.iloc[gone].copy()
        left_out[unused_name("reason", chunk.columns)] = pd.Categorical.from_codes(reason[gone], reasons)
        counts_by_reason = np.bincount(reason[gone], minlength=len(reasons)).tolist()

        counted = times[rows]
        are_dates = isinstance(counted, pd.DatetimeIndex)
        keys_are_dates = are_dates and isinstance(keys, pd.DatetimeIndex)
        is_order_open = written is not None and self.bins.clock.dayfirst is None
        where = {"x": places[rows, 0], "y": places[rows, 1]} if self.keeps_places else {}
        return Tally(
            cells=_summed(pd.DataFrame({"unit": units, "key": keys, **where, "count": 1, "total": values[rows]})),
            left_out=left_out,
            reasons=Counter(dict(zip(reasons, counts_by_reason, strict=True))),
            spans=[(counted.min(), counted.max())] if len(rows) and are_dates else [],
            if_swapped=self.locator.if_swapped(places[too_far]),
            precision=precision_of(counted),
            on_keys=keys_are_dates and counted.tz_localize(None).equals(keys.tz_localize(None)),
            day_order=DayOrder.of(written) if is_order_open else DayOrder(),
            decimals=decimals,
            notes=notes,
            warnings=warnings,
        )

    def merge(self, tallies: Sequence[Tally]) -> Tally:
        day_order = sum((each.day_order for each in tallies), DayOrder())
        day_order.settled(" and ".join(map(str, self.time)))
        if len(decimals := set().union(*(each.decimals for each in tallies))) > 1:
            raise InputError(f"{quote(self.value)} reads now with a decimal point and now with a comma. Pass decimal=.")
        spans = [span for each in tallies for span in each.spans]
        if len({str(first.tz) for first, _ in spans}) > 1:
            raise InputError("The events' times are in several zones. Name the one to count days in with tz=.")
        if spans:
            first, last = min(span[0] for span in spans), max(span[1] for span in spans)
            spans = [(first, last)]
            way_out = f"The events run from {quote(first)} to {quote(last)}. {TOO_MANY_STEPS}"
            check_cube(self.unit_count, int(self.bins.count(first, last)), way_out)
        return Tally(
            cells=_summed(_stacked([each.cells for each in tallies])),
            left_out=_stacked([each.left_out for each in tallies]).iloc[:KEPT_ROWS],
            reasons=sum((each.reasons for each in tallies), Counter()),
            spans=spans,
            if_swapped=sum(each.if_swapped for each in tallies),
            precision=min(each.precision for each in tallies),
            on_keys=all(each.on_keys for each in tallies),
            day_order=day_order,
            decimals=decimals,
            notes=[note for each in tallies for note in each.notes],
            warnings=list(dict.fromkeys(message for each in tallies for message in each.warnings))[:_MOST_WARNINGS],
        )

    def _values(self, chunk: pd.DataFrame) -> tuple[Floats, set[str], list[Note]]:
        if self.value is None:
            return np.ones(len(chunk)), set(), []
        decimals, notes = set(), []
        if (numbers := stored_numbers(chunk[self.value])) is None:
            text = TextColumn(chunk[self.value], self.reading.missing)
            numbers, notes = text.numbers(Convention.of(self.reading.decimal, chunk.attrs.get("delimiter"))), text.notes
            decimals = {text.decimal} if text.cells.str.contains("[.,]").any() else set()
        numbers, found = without_sentinels(numbers, self.reading.missing)
        return numbers.to_numpy(dtype=float, na_value=np.nan), decimals, notes + found


def _summed(cells: pd.DataFrame) -> pd.DataFrame:
    """Events that keep their places stay apart."""
    if "x" in cells:
        return cells
    return cells.groupby(["unit", "key"], sort=False, observed=True).sum().reset_index()


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1])
