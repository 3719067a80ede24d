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


@dataclass(frozen=True)
class Tally:
    cells: pd.DataFrame  # `count` and `total` by unit and key.
    left_out: pd.DataFrame
    reasons: Counter[str]
    spans: list[tuple[Any, Any]]  # The first and last time of each chunk.
    if_swapped: float  # About how many of the events that are too far would not be with x and y swapped.
    precision: int  # Of the times, as `precision_of` gives it.
    on_keys: bool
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

    def tally(self, chunk: pd.DataFrame) -> Tally:
        with collecting_warnings() as warnings:
            places, is_placed = self.locator.read(chunk)
            written = joined_time(chunk, self.time, self.time_roles) if self.time else None
            times = pd.Index(np.zeros(len(chunk))) if written is None else self.bins.read(written)
        values, decimals, notes = self._values(chunk)
        reasons = ("no place", "no time", "no value", "outside the breaks", self.locator.reason)
        reason = np.select([~is_placed, times.isna(), ~np.isfinite(values)], [0, 1, 2], -1)
        rows = np.flatnonzero(reason < 0)
        keys = self.bins.keys(times[rows])
        reason[rows[keys.isna()]] = 3
        rows, keys = rows[keys.notna()], keys[keys.notna()]
        units = self.locator.units(places[rows])
        far, rows, keys, units = rows[units < 0], rows[units >= 0], keys[units >= 0], units[units >= 0]
        reason[far] = 4
        counted, gone = times[rows], np.flatnonzero(reason >= 0)
        are_dates = isinstance(counted, pd.DatetimeIndex) and isinstance(keys, pd.DatetimeIndex)
        left_out = chunk.iloc[gone].copy()
        left_out[unused_name("reason", chunk.columns)] = pd.Categorical.from_codes(reason[gone], reasons)
        is_open = written is not None and self.bins.clock.dayfirst is None
        return Tally(
            _summed(pd.DataFrame({"unit": units, "key": keys, "count": 1, "total": values[rows]})),
            left_out,
            Counter(dict(zip(reasons, np.bincount(reason[gone], minlength=len(reasons)).tolist(), strict=True))),
            [(counted.min(), counted.max())] if len(rows) and isinstance(counted, pd.DatetimeIndex) else [],
            self.locator.if_swapped(places[far]),
            precision_of(counted),
            are_dates and counted.tz_localize(None).equals(keys.tz_localize(None)),
            DayOrder.of(written) if is_open else DayOrder(),
            decimals,
            notes,
            warnings,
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
            _summed(_stacked([each.cells for each in tallies])),
            _stacked([each.left_out for each in tallies]).iloc[:KEPT_ROWS],
            sum((each.reasons for each in tallies), Counter()),
            spans,
            sum(each.if_swapped for each in tallies),
            min(each.precision for each in tallies),
            all(each.on_keys for each in tallies),
            day_order,
            decimals,
            [note for each in tallies for note in each.notes],
            list(dict.fromkeys(message for each in tallies for message in each.warnings))[:_MOST_WARNINGS],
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
    return cells.groupby(["unit", "key"], sort=False, observed=True).sum().reset_index()


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1])
