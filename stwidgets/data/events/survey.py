"""A first look at events: how many they are, and a sample of where and when."""

from collections.abc import Hashable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, collecting_warnings, plural, warn
from stwidgets.base.work import progress
from stwidgets.data.events.counting import Counting
from stwidgets.data.events.event_sources import EventSource
from stwidgets.data.events.locating import coordinates, place_of
from stwidgets.data.parsing.numbers import as_floats, holds_numbers
from stwidgets.data.time.binning import Clock
from stwidgets.data.time.dates import are_serials, epoch_unit
from stwidgets.data.time.time_columns import joined_time, likely_time, time_names

_SAMPLE = 50_000


@dataclass(frozen=True, eq=False)
class Survey:
    count: int
    columns: tuple[Hashable, ...]  # As `ByPlace` has them.
    crs: CRS | None
    xy: Floats
    times: pd.DatetimeIndex | None  # None unless the time column is named, and holds dates.
    time_columns: list[Hashable]  # Those that plainly hold the time, named or not.

    @classmethod
    def of(cls, source: EventSource, counting: Counting) -> "Survey":
        with collecting_warnings():  # They come again when the events are counted.
            count, sample = _sampled(source)
        if not count:
            raise InputError("There are no events: the table is empty.")
        columns, crs = place_of(sample, counting.x, counting.y, counting.crs)
        with collecting_warnings():
            xy = coordinates(sample, columns, source.reading.decimal)
            times = _times(sample, counting)
        xy = xy[np.isfinite(xy).all(axis=1)]
        if not len(xy):
            raise InputError(f"None of the {plural(count, 'event')} has a place.")
        return cls(count, columns, crs, on_the_globe(xy, crs), times, likely_time(sample))


def time_columns_of(events: Any, layer: str | None, reading: Mapping[str, Any]) -> list[Hashable]:
    """Those that plainly hold the time, by the first rows."""
    with collecting_warnings(), closing(EventSource.of(events, layer, None, reading, None).chunks()) as chunks:
        return likely_time(next(chunks, pd.DataFrame()))


def _sampled(source: EventSource) -> tuple[int, pd.DataFrame]:
    """The number of rows, and every so-manieth of them."""
    if source.is_dask:
        count = len(source.events)
        return count, source.events.map_partitions(_every, max(1, count // _SAMPLE)).compute()
    if isinstance(source.events, pd.DataFrame):
        return len(source.events), _every(source.events, max(1, len(source.events) // _SAMPLE))
    count, stride, parts = 0, 1, [pd.DataFrame()]
    with closing(source.chunks()) as chunks, progress("Reading events", None) as report:
        for chunk in chunks:
            parts = [*(parts if count else []), _every(chunk, stride)]
            while sum(map(len, parts)) > 2 * _SAMPLE:
                stride, parts = 2 * stride, [_every(each, 2) for each in parts]
            report(count := count + len(chunk))
    return count, pd.concat(parts)


def _every(rows: pd.DataFrame, stride: int) -> pd.DataFrame:
    return rows.iloc[::stride].copy()


def _times(sample: pd.DataFrame, counting: Counting) -> pd.DatetimeIndex | None:
    if counting.time is None:
        return None
    column = joined_time(sample, time_names(sample.columns, counting.time))
    if _are_plain_numbers(column) and column.dropna().astype(str).str.len().max() < 7:
        return None
    with suppress(InputError):  # Labels are steps as they stand, and what is wrong with dates is said in counting.
        times = counting.clock.read(column).dropna()
        return times if len(times) else None
    return None


def read_times(column: pd.Series, clock: Clock) -> pd.DatetimeIndex | None:
    """None for plain numbers, which are no dates. Eight digits or more may spell one."""
    if _are_plain_numbers(column) and not np.nanmin(as_floats(column)) >= 10_000_000:
        return None
    return clock.read(column)


def _are_plain_numbers(column: pd.Series) -> bool:
    are_numbers = column.dtype.kind != "M" and holds_numbers(column.dropna().iloc[:100])
    return are_numbers and not (epoch_unit(column) or are_serials(column))


def on_the_globe(xy: Floats, crs: CRS | None) -> Floats:
    if crs is None:
        if (np.abs(xy) <= [180, 90]).all():
            warn("The events name no CRS, so sizes are in their own units. For longitude and latitude pass crs=4326.")
        return xy
    is_possible = (np.abs(xy) <= [360, 90]).all(axis=1) if crs.is_geographic else np.ones(len(xy), dtype=bool)
    if is_possible.mean() < 0.5:
        raise InputError(
            "Most of the events' coordinates cannot be degrees. Longitude and latitude may be swapped, or the CRS is "
            "another: check x=, y= and crs=."
        )
    return xy[is_possible]
