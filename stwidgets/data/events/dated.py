"""Events as bare places and times, for what compares them with one another."""

from collections.abc import Mapping
from contextlib import closing
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, plural, warn
from stwidgets.base.projection import meters_per_unit, plane_for, reproject
from stwidgets.data.events.event_sources import EventSource
from stwidgets.data.events.locating import coordinates, place_of
from stwidgets.data.events.survey import on_the_globe, read_times
from stwidgets.data.parsing.numbers import as_floats
from stwidgets.data.time.binning import PRECISIONS, Clock, precision_of
from stwidgets.data.time.time_columns import Time, joined_time, time_names

_SAMPLE = 2000


def read_dated(events: Any, time: Time, options: Mapping[str, Any]) -> tuple[Floats, Floats, bool]:
    """The places on a plane, the times in days, and whether the places are in meters."""
    reading = dict(options)
    x, y, crs, layer, tz, dayfirst = (reading.pop(name, None) for name in ("x", "y", "crs", "layer", "tz", "dayfirst"))
    source = EventSource.of(
        events.compute() if hasattr(events, "to_delayed") else events, layer, None, reading, dayfirst
    )
    places, written = [], []
    with closing(source.chunks()) as chunks:
        for chunk in chunks:
            columns, found_crs = place_of(chunk, x, y, crs)
            places.append(coordinates(chunk, columns, source.reading.decimal))
            written.append(chunk[time_names(chunk.columns, time)])
    if not places:
        raise InputError("There are no events: the table is empty.")
    frame, xy = pd.concat(written, ignore_index=True), np.concatenate(places)
    days = _in_days(
        joined_time(frame, list(frame.columns)), Clock(source.reading.dayfirst, tz=tz), source.reading.decimal
    )
    if not len(possible := on_the_globe(xy[np.isfinite(xy).all(axis=1)], found_crs)):
        raise InputError("No event has a place.")
    plane = plane_for(
        gpd.GeoSeries.from_xy(*np.unique(possible[:: max(1, len(possible) // _SAMPLE)], axis=0).T, crs=found_crs),
        "aeqd",
    )
    xy = reproject(xy, found_crs, plane) * meters_per_unit(plane)
    is_whole = np.isfinite(xy).all(axis=1) & np.isfinite(days)
    if not is_whole.all():
        warn(f"Left out {(~is_whole).sum():,} of {plural(len(xy), 'event')}, which lack a place or a time.")
    return xy[is_whole], days[is_whole], found_crs is not None


def _in_days(column: pd.Series, clock: Clock, decimal: str | None) -> Floats:
    times = read_times(column, clock)
    if times is None:
        return as_floats(column, decimal)
    if (precision := precision_of(times.dropna())) > 1 and times.nunique() > 2:
        warn(f"The events are dated by the {PRECISIONS[precision][0]}, so shorter bands of days say nothing.")
    # Two dates are whole days apart, even if the clocks changed between them.
    times = times.tz_localize(None) if precision else times
    return np.asarray((times - times.min()) / pd.Timedelta(days=1), dtype=float)
