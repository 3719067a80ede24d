"""Events to counts by unit and step."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain, count
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from stwidgets.base import checks
from stwidgets.base.arrays import Ints, Mask
from stwidgets.base.errors import InputError, plural, quote, warn, warning_once
from stwidgets.base.geometry import has_shape
from stwidgets.base.work import progress
from stwidgets.data.events.event_sources import EventSource
from stwidgets.data.events.locating import ById, ByPlace
from stwidgets.data.events.snapping import Snapper
from stwidgets.data.events.tallies import TOO_MANY_STEPS, Job, Tally
from stwidgets.data.files.coordinates import place_columns
from stwidgets.data.joins.matching import Units
from stwidgets.data.parsing.names import find_column
from stwidgets.data.parsing.notes import warn_of_notes
from stwidgets.data.time.binning import PRECISIONS, Bins, Clock, bins_for
from stwidgets.data.time.cube import check_cube
from stwidgets.data.time.day_order import DayOrder, DayOrderInDoubt
from stwidgets.data.time.steps import step_labels
from stwidgets.data.time.time_columns import Time, time_names, time_roles

OPTIONS: dict[str, Any] = {"how": "count", "weeks": "iso"}
OPTIONS |= dict.fromkeys(("value", "max_distance", "x", "y", "crs", "tz", "dayfirst", "read_options", "layer"))

LocatorFor = Callable[[pd.DataFrame], ByPlace | ById]  # Takes some of the events.


@dataclass(frozen=True)
class Counting:
    """The arguments of `with_events`."""

    time: Time | None
    freq: Any
    clock: Clock
    value: Hashable | None
    how: str
    max_distance: float | None
    x: Hashable | None
    y: Hashable | None
    crs: Any
    on: Hashable | None
    keeps_places: bool = False

    def __post_init__(self) -> None:
        if self.time is None and self.freq is not None:
            raise InputError("freq needs time=, the name of the events' time column.")
        needs_value = checks.one_of("how", self.how, ("count", "sum", "mean")) != "count"
        has_value = self.value is not None
        if needs_value != has_value:
            raise InputError("value= names the column to sum or average, and goes with how='sum' or how='mean'.")
        if self.max_distance is not None and self.max_distance != np.inf:
            checks.positive("max_distance", self.max_distance, or_zero=True)
        if self.on is not None and any(each is not None for each in (self.x, self.y, self.crs, self.max_distance)):
            raise InputError("With on= the events name their unit, so x=, y=, crs= and max_distance= do not apply.")


def source_and_counting(
    events: Any, time: Time | None, freq: Any, options: Mapping[str, Any]
) -> tuple[EventSource, Counting]:
    """For a function that takes the options of `with_events` as keywords."""
    given, reading = {**OPTIONS, **options}, {name: each for name, each in options.items() if name not in OPTIONS}
    source = EventSource.of(events, given["layer"], given["read_options"], reading, given["dayfirst"])
    clock = Clock(source.reading.dayfirst, given["weeks"], given["tz"])
    where = given["max_distance"], given["x"], given["y"], given["crs"]
    return source, Counting(time, freq, clock, given["value"], given["how"], *where, None)


def count_events(
    geometry: gpd.GeoSeries, units: Units, source: EventSource, counting: Counting
) -> tuple[pd.Series | pd.DataFrame, pd.DataFrame]:
    """The values by unit, or by unit and step; and the events left out."""

    def locator_for(sample: pd.DataFrame) -> ByPlace | ById:
        if counting.on is None:
            snapper = Snapper(geometry, counting.max_distance)
            return ByPlace.of(snapper, sample, counting.x, counting.y, counting.crs, source.reading.decimal)
        keys = source.survey(find_column(sample.columns, counting.on), pd.Series.drop_duplicates)
        return ById.of(units, pd.concat(keys))

    job, tally = tally_events(source, counting, locator_for, len(geometry))
    warnings = report_of(job, tally)
    values = values_of(job, tally, geometry.index, counting.how)
    snapper = job.locator.places if isinstance(job.locator, ByPlace) else None
    if isinstance(snapper, Snapper) and (twins := twins_among(snapper)).any():
        values = values.astype(float)
        values.iloc[twins] = np.nan
        warnings.append(warning_of_twins(twins))
    if warnings:
        warn(" ".join(warnings))
    return values, tally.left_out


def tally_events(source: EventSource, counting: Counting, locator_for: LocatorFor, units: int) -> tuple[Job, Tally]:
    """If the first dates leave the order of day and month open, and later ones settle it, it starts again."""
    with warning_once(set()):
        try:
            return _tallied(source, counting, locator_for, units)
        except DayOrderInDoubt:
            if (dayfirst := _day_order(source, counting)) is None:
                raise
            counting = replace(counting, clock=replace(counting.clock, dayfirst=dayfirst))
            return _tallied(source, counting, locator_for, units)


def _tallied(source: EventSource, counting: Counting, locator_for: LocatorFor, units: int) -> tuple[Job, Tally]:
    def job_for(sample: pd.DataFrame) -> Job:
        time = [] if counting.time is None else time_names(sample.columns, counting.time)
        value = None if counting.value is None else find_column(sample.columns, counting.value)
        locator, roles = locator_for(sample), time_roles(sample, time) if len(time) > 1 else None
        bins = bins_for(counting.freq, counting.clock)
        return Job(locator, units, bins, time, roles, value, source.reading, counting.keeps_places)

    if source.is_dask:
        job = job_for(_sample_of(source.events, counting))
        return job, _on_dask(job, source.events)
    with closing(source.chunks()) as chunks:
        if (first := next(chunks, None)) is None:
            raise InputError("There are no events: the table is empty.")
        job = job_for(first)
        return job, _in_turn(job, chain([first], chunks))


def _sample_of(events: Any, counting: Counting) -> pd.DataFrame:
    """The columns alone, unless it takes some rows to see what they hold."""
    meta = events._meta
    is_placed = (
        counting.on is not None or isinstance(meta, gpd.GeoDataFrame) or place_columns(meta, counting.x, counting.y)
    )
    if is_placed and not isinstance(counting.time, list | tuple):
        return meta
    return next((rows for part in events.partitions if len(rows := part.compute())), meta)


def _day_order(source: EventSource, counting: Counting) -> bool | None:
    """As the whole source shows it."""
    if source.is_dask:
        columns = source.events.columns
    else:
        with closing(source.chunks()) as chunks:
            columns = next(chunks).columns
    names = [] if counting.time is None else time_names(columns, counting.time)
    order = sum((each for name in names for each in source.survey(name, DayOrder.of)), DayOrder())
    return order.settled(" and ".join(map(str, names)))


def _in_turn(job: Job, chunks: Iterator[pd.DataFrame]) -> Tally:
    tallies: list[Tally] = []
    done = 0
    with progress("Counting events", None) as report:
        for chunk in chunks:
            tallies.append(job.tally(chunk))
            # Merged only when the new parts outweigh the old, which keeps the time linear in the events.
            sizes = [len(each.cells) + len(each.left_out) for each in tallies]
            if sum(sizes) >= 2 * sizes[0] or len(tallies) == 1:
                tallies = [job.merge(tallies)]
            report(done := done + len(chunk))
    return job.merge(tallies)


def _on_dask(job: Job, events: Any) -> Tally:
    """On whatever scheduler the user has made the default: their cluster, or else local threads."""
    from dask import delayed
    from dask.callbacks import Callback

    shared = delayed(job, traverse=False)
    parts = [delayed(Job.tally)(shared, partition) for partition in events.to_delayed()]
    while True:
        parts = [delayed(Job.merge)(shared, parts[start : start + 8]) for start in range(0, len(parts), 8)]
        if len(parts) == 1:
            break
    finished = count(1)
    # Only local schedulers call back; a cluster has its own dashboard.
    with progress("Counting events", None) as report, Callback(posttask=lambda *_: report(next(finished))):
        return parts[0].compute()


def report_of(job: Job, tally: Tally) -> list[str]:
    """An error if nothing was counted. Otherwise the warning about what was not, if any."""
    counted, left_out = int(tally.cells["count"].sum()), tally.reasons.total()
    if tally.if_swapped > 2 * counted:
        raise InputError(
            f"Only {counted:,} of {counted + left_out:,} events lie on the layer, and most would with x and y swapped. "
            "x is the longitude or easting, y the latitude or northing."
        )
    why = ", ".join(
        f"{number:,} {job.locator.missed if name == job.locator.reason else name.replace('no ', 'with no ')}"
        for name, number in tally.reasons.items()
        if number
    )
    if not counted:
        raise InputError(f"No event could be counted: {why or 'there are none'}. {job.locator.way_out}")
    for message in tally.warnings:
        warn(message)
    warn_of_notes(tally.notes)
    if not left_out:
        return []
    total = plural(counted + left_out, "event")
    return [f"Left out {left_out:,} of {total}: {why}. The dataset's left_out() has the rows."]


def twins_among(snapper: Snapper) -> Mask:
    """The lines that repeat an earlier one. With a count of zero they would make their street look quiet."""
    twins = np.zeros(len(snapper.shapes), dtype=bool)
    if snapper.kind == "line":
        rows = np.flatnonzero(has_shape(snapper.shapes))
        rows = rows[pd.Series(shapely.length(snapper.shapes[rows]).astype(np.float32)).duplicated(keep=False)]
        twins[rows] = pd.Series(shapely.to_wkb(shapely.normalize(snapper.shapes[rows]))).duplicated()
    return twins


def warning_of_twins(twins: Mask) -> str:
    return (
        f"{plural(int(twins.sum()), 'line')} repeat an earlier one, as the two directions of a street do. The "
        "earlier has the events, and the repeat is missing, so that each street is tested once."
    )


def steps_of(job: Job, tally: Tally) -> tuple[pd.Index, Ints]:
    """All steps, and the place among them of each row of the tally."""
    if not job.time:
        return pd.RangeIndex(1), np.zeros(len(tally.cells), dtype=np.int64)
    codes, keys = pd.factorize(tally.cells["key"])
    steps, places = job.bins.steps(keys, tally.spans[0][0].tz if tally.spans else None)
    return steps, places[codes]


def values_of(job: Job, tally: Tally, ids: pd.Index, how: str) -> pd.Series | pd.DataFrame:
    cells, (steps, places) = tally.cells, steps_of(job, tally)
    check_cube(len(ids), len(steps), TOO_MANY_STEPS)
    where = cells["unit"].to_numpy() * len(steps) + places

    def summed(column: str) -> Any:
        return np.bincount(where, cells[column], len(ids) * len(steps)).reshape(len(ids), -1)

    values = summed("count").astype(np.int64) if how == "count" else summed("total")
    if how == "mean":
        with np.errstate(invalid="ignore"):
            values /= summed("count")
    if not job.time:
        return pd.Series(values[:, 0], ids)
    if _warn_of_fine_steps(tally, steps):
        return pd.DataFrame(values, ids, steps)
    _warn_of_partial_steps(job.bins, tally, steps)
    occupied = np.unique(places)
    if (gaps := np.diff(occupied)).max(initial=0) > max(24, len(steps) / 2):
        before, after = (quote(steps[occupied[gaps.argmax() + side]]) for side in (0, 1))
        warn(f"Most steps are empty: there is no event between {before} and {after}. Look for stray dates.")
    return pd.DataFrame(values, ids, steps)


def _warn_of_fine_steps(tally: Tally, steps: pd.Index) -> bool:
    """Events that are dated by month all land in each month's first week."""
    if not tally.precision or not tally.spans or len(steps) < 2 or not isinstance(steps, pd.DatetimeIndex):
        return False
    name, shortest = PRECISIONS[tally.precision]
    if is_finer := (steps[1:] - steps[:-1]).median() < shortest:
        warn(
            f"The events are dated by the {name}, and the steps are shorter, so all land in one step of each {name}. "
            "Use a longer freq=, or a time that says more."
        )
    return is_finer


def _warn_of_partial_steps(bins: Bins, tally: Tally, steps: pd.Index) -> None:
    if (end := bins.end(steps)) is None or tally.on_keys:
        return
    ((first, last),) = tally.spans
    # At the events' usual rate, a pause of five mean gaps happens less than once in a hundred.
    allowed = max((end - steps[0]) / len(steps) / 10, 5 * (last - first) / int(tally.cells["count"].sum()))
    labels, partial = step_labels(steps), []
    if first - steps[0] > allowed:
        partial.append(f"the first step ({labels[0]}) has no event before {quote(first)}")
    if end - last - pd.Timedelta(days=int(tally.precision > 0)) > allowed:
        partial.append(f"the last step ({labels[-1]}) has none after {quote(last)}")
    if partial:
        warn(
            f"The events cover a step only partly, which distorts trends: {' and '.join(partial)}. "
            "Give breaks as freq= to leave it out."
        )
