"""Events to counts by unit and step: each chunk is tallied alone, and tallies add up in any order."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, count
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from stwidgets.base import checks
from stwidgets.base.errors import InputError, plural, quote, warn, warning_once
from stwidgets.base.geometry import has_shape
from stwidgets.base.work import progress
from stwidgets.data.binning import Bins
from stwidgets.data.event_sources import Placing, chunks_of
from stwidgets.data.joins import check_cube
from stwidgets.data.numbers import as_floats
from stwidgets.data.snapping import Snapper
from stwidgets.data.steps import step_labels
from stwidgets.data.tables import find_column
from stwidgets.data.writers import unused_name

REASONS = ("no place", "no time", "no value", "outside the breaks", "too far")
KEPT_ROWS = 1_000_000  # Of those left out. The rest are counted only, so that memory stays bounded.
_SWAP_SAMPLE = 500
_TOO_MANY_STEPS = "Use a longer freq, or drop events with stray dates."


@dataclass(frozen=True)
class Tally:
    cells: pd.DataFrame  # `count` and `total` by unit and key.
    left_out: pd.DataFrame
    reasons: Counter[str]
    spans: list[tuple[Any, Any]]  # The first and last time of each chunk.
    if_swapped: float  # About how many of the events that are too far would not be with x and y swapped.
    whole_days: bool
    on_keys: bool


@dataclass(frozen=True)
class Job:
    snapper: Snapper
    placing: Placing
    bins: Bins
    time: Hashable | None
    value: Hashable | None
    decimal: str | None

    def tally(self, chunk: pd.DataFrame) -> Tally:
        xy = self.placing.coordinates(chunk, self.decimal)
        times = pd.Index(np.zeros(len(chunk))) if self.time is None else self.bins.read(chunk[self.time])
        values = np.ones(len(chunk)) if self.value is None else as_floats(chunk[self.value], self.decimal)
        reason = np.select([~np.isfinite(xy).all(axis=1), times.isna(), ~np.isfinite(values)], [0, 1, 2], -1)
        rows = np.flatnonzero(reason < 0)
        keys = self.bins.keys(times[rows])
        reason[rows[keys.isna()]] = 3
        rows, keys = rows[keys.notna()], keys[keys.notna()]
        units = self.snapper.units(xy[rows], self.placing.crs)
        far, rows, keys, units = rows[units < 0], rows[units >= 0], keys[units >= 0], units[units >= 0]
        reason[far] = 4
        swapped = self.snapper.units(xy[far[:_SWAP_SAMPLE], ::-1], self.placing.crs) >= 0
        counted, gone = times[rows], np.flatnonzero(reason >= 0)
        are_dates = isinstance(counted, pd.DatetimeIndex) and isinstance(keys, pd.DatetimeIndex)
        left_out = chunk.iloc[gone].copy()
        left_out[unused_name("reason", chunk.columns)] = pd.Categorical.from_codes(reason[gone], REASONS)
        return Tally(
            pd.DataFrame({"unit": units, "key": keys, "count": 1, "total": values[rows]})
            .groupby(["unit", "key"], sort=False, observed=True)
            .sum()
            .reset_index(),
            left_out,
            Counter(dict(zip(REASONS, np.bincount(reason[gone], minlength=len(REASONS)).tolist(), strict=True))),
            [(counted.min(), counted.max())] if len(rows) and isinstance(counted, pd.DatetimeIndex) else [],
            swapped.mean() * len(far) if len(far) else 0,
            whole_days=are_dates and counted.is_normalized,
            on_keys=are_dates and counted.tz_localize(None).equals(keys.tz_localize(None)),
        )

    def merge(self, tallies: Sequence[Tally]) -> Tally:
        spans = [span for each in tallies for span in each.spans]
        if len({str(first.tz) for first, _ in spans}) > 1:
            raise InputError("The events' times are in several zones. Name the one to count days in with tz=.")
        if spans:
            first, last = min(span[0] for span in spans), max(span[1] for span in spans)
            spans = [(first, last)]
            way_out = f"The events run from {quote(first)} to {quote(last)}. {_TOO_MANY_STEPS}"
            check_cube(len(self.snapper.shapes), int(self.bins.count(first, last)), way_out)
        cells = _stacked([each.cells for each in tallies])
        return Tally(
            cells.groupby(["unit", "key"], sort=False, observed=True).sum().reset_index(),
            _stacked([each.left_out for each in tallies]).iloc[:KEPT_ROWS],
            sum((each.reasons for each in tallies), Counter()),
            spans,
            sum(each.if_swapped for each in tallies),
            all(each.whole_days for each in tallies),
            all(each.on_keys for each in tallies),
        )


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1])


def count_events(
    geometry: gpd.GeoSeries,
    events: Any,
    *,
    time: Hashable | None,
    bins: Bins,
    value: Hashable | None,
    how: str,
    max_distance: float | None,
    coordinates: tuple[Hashable, Hashable, Any],
    read_options: Mapping[str, Any],
) -> tuple[pd.Series | pd.DataFrame, pd.DataFrame]:
    """The values by unit, or by unit and step; and the events left out."""
    if (checks.one_of("how", how, ("count", "sum", "mean")) == "count") != (value is None):
        raise InputError("value= names the column to sum or average, and goes with how='sum' or how='mean'.")
    if max_distance is not None and max_distance != np.inf:
        checks.positive("max_distance", max_distance, or_zero=True)
    decimal = checks.one_of("decimal", read_options.get("decimal"), (None, ".", ","))

    def job_for(sample: pd.DataFrame) -> Job:
        columns = [None if name is None else find_column(sample.columns, name) for name in (time, value)]
        placing = Placing.of(sample, *coordinates, geometry.crs)
        return Job(Snapper(geometry, max_distance), placing, bins, columns[0], columns[1], decimal)

    if hasattr(events, "to_delayed"):
        job = job_for(events._meta)
        tally = _on_dask(job, events)
    else:
        with closing(chunks_of(events, read_options)) as chunks:  # type: ignore[type-var]
            if (first := next(chunks, None)) is None:
                raise InputError("There are no events: the table is empty.")
            job = job_for(first)
            tally = _in_turn(job, chain([first], chunks))
    _report(job, tally)
    return _cube(job, tally, geometry.index, how), tally.left_out


def _in_turn(job: Job, chunks: Iterator[pd.DataFrame]) -> Tally:
    tallies: list[Tally] = []
    done = 0
    with progress("Counting events", None) as report, warning_once(set()):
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


def _report(job: Job, tally: Tally) -> None:
    snapper = job.snapper
    counted, left_out = int(tally.cells["count"].sum()), tally.reasons.total()
    if tally.if_swapped > 2 * counted:
        raise InputError(
            f"Only {counted:,} of {counted + left_out:,} events lie on the layer, and most would with x and y swapped. "
            "x is the longitude or easting, y the latitude or northing."
        )
    reach = f"{snapper.reach:,.4g}{'' if snapper.crs is None else ' m'}"
    far = f"farther than {reach} from any {snapper.kind}" if snapper.edges else "in no polygon"
    why = ", ".join(
        f"{number:,} {far if name == 'too far' else name.replace('no ', 'with no ')}"
        for name, number in tally.reasons.items()
        if number
    )
    if not counted:
        raise InputError(f"No event could be counted: {why or 'there are none'}. Check crs=, x=, y= and max_distance=.")
    told = [
        f"Left out {left_out:,} of {plural(counted + left_out, 'event')}: {why}. The dataset's left_out() has the rows."
    ] * bool(left_out)
    if snapper.kind == "line":
        lines = snapper.shapes[has_shape(snapper.shapes)]
        alike = lines[pd.Series(shapely.length(lines).astype(np.float32)).duplicated(keep=False)]
        if twins := int(pd.Series(shapely.to_wkb(shapely.normalize(alike))).duplicated().sum()):
            told.append(
                f"{plural(twins, 'line')} repeat an earlier one, as the two directions of a street do. Events go to "
                "the earlier; drop the repeats to give each street the same weight."
            )
    if told:
        warn(" ".join(told))


def _cube(job: Job, tally: Tally, ids: pd.Index, how: str) -> pd.Series | pd.DataFrame:
    cells = tally.cells
    codes, keys = pd.factorize(cells["key"])
    steps, places = job.bins.steps(keys, tally.spans[0][0].tz if tally.spans else None)
    check_cube(len(ids), len(steps), _TOO_MANY_STEPS)
    where = cells["unit"].to_numpy() * len(steps) + places[codes]

    def summed(column: str) -> Any:
        return np.bincount(where, cells[column], len(ids) * len(steps)).reshape(len(ids), -1)

    values = summed("count").astype(np.int64) if how == "count" else summed("total")
    if how == "mean":
        with np.errstate(invalid="ignore"):
            values /= summed("count")
    if job.time is None:
        return pd.Series(values[:, 0], ids)
    _warn_of_partial_steps(job.bins, tally, steps)
    occupied = np.unique(places)
    if (gaps := np.diff(occupied)).max(initial=0) > max(24, len(steps) / 2):
        before, after = (quote(steps[occupied[gaps.argmax() + side]]) for side in (0, 1))
        warn(f"Most steps are empty: there is no event between {before} and {after}. Look for stray dates.")
    return pd.DataFrame(values, ids, steps)


def _warn_of_partial_steps(bins: Bins, tally: Tally, steps: pd.Index) -> None:
    if (end := bins.end(steps)) is None or tally.on_keys:
        return
    ((first, last),) = tally.spans
    # At the events' usual rate, a pause of five mean gaps happens less than once in a hundred.
    allowed = max((end - steps[0]) / len(steps) / 10, 5 * (last - first) / int(tally.cells["count"].sum()))
    labels, told = step_labels(steps), []
    if first - steps[0] > allowed:
        told.append(f"the first step ({labels[0]}) has no event before {quote(first)}")
    if end - last - pd.Timedelta(days=int(tally.whole_days)) > allowed:
        told.append(f"the last step ({labels[-1]}) has none after {quote(last)}")
    if told:
        warn(
            f"The events cover a step only partly, which distorts trends: {' and '.join(told)}. "
            "Give breaks as freq= to leave it out."
        )
