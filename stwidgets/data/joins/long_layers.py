"""Layers that have a row for each unit and step."""

from collections.abc import Hashable

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from stwidgets.base.arrays import Ints
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.base.geometry import has_shape, shapes_of
from stwidgets.data.files.reading import Reading
from stwidgets.data.files.tables import Table
from stwidgets.data.files.writers import unused_name
from stwidgets.data.joins.long import join_long
from stwidgets.data.joins.matching import Units
from stwidgets.data.joins.repeats import follows
from stwidgets.data.parsing.names import find_column, names_a_time, names_geometry
from stwidgets.data.parsing.numbers import holds_numbers
from stwidgets.data.time.dates import Calendar
from stwidgets.data.time.time_columns import Time, role_by_name, time_names


def split_long(
    frame: gpd.GeoDataFrame, id: Hashable | None, time: Time, reading: Reading
) -> tuple[gpd.GeoDataFrame, dict[Hashable, pd.DataFrame]]:
    """A row for each unit with the columns that never change, and a series for each number that does.

    Without an id, rows of the same shape are one unit.
    """
    frame = frame.reset_index([name for name in frame.index.names if name is not None and name not in frame])
    when = time_names(frame.columns, time)
    shapes, id = _shape_numbers(frame), None if id is None else find_column(frame.columns, id)
    rows = shapes if id is None else pd.factorize(frame[id])[0]
    if (rows < 0).any():
        what = "a shape" if id is None else f"an id in {quote(id)}"
        raise InputError(f"The rows {listing(np.flatnonzero(rows < 0))} lack {what}, and so belong to no unit.")
    others = [name for name in frame if name not in (id, *when) and frame[name].dtype.name != "geometry"]
    fixed = [name for name in others if _is_fixed(frame[name], rows)]
    if len(fixed) == len(others):  # Then its numbers are series, though they happen not to change.
        fixed = [name for name in fixed if not holds_numbers(frame[name]) or names_geometry(name)]

    # Each unit has its last shape, and the first value that it has in each column.
    last = pd.Series(np.where(shapes >= 0, np.arange(len(frame)), -1)).groupby(rows).max().to_numpy()
    columns = frame[[*([] if id is None else [id]), *fixed]].groupby(rows).first()
    geometry = frame.geometry.array.take(last, allow_fill=True)
    units = gpd.GeoDataFrame(columns.reset_index(drop=True), geometry=geometry)
    units = units if id is None else units.set_index(id)
    if not follows(pd.Series(shapes).mask(shapes < 0), rows):
        warn("The shapes of some units differ between their rows. Each has that of its last row.")

    key = unused_name("unit", frame.columns) if id is None else id
    table = pd.DataFrame(frame[[*when, *(name for name in others if name not in fixed)]]).reset_index(drop=True)
    table[key] = units.index[rows]
    keyed = Units(pd.DataFrame(index=units.index.rename(key)), None)
    joined = join_long(keyed, Table(table, reading), key, when, None, None, Calendar(reading.dayfirst))
    return units, {name: values.set_axis(units.index) for name, values in joined.series.items()}


def warn_or_refuse_if_long(frame: gpd.GeoDataFrame, id: Hashable | None) -> None:
    """Taken as it stands, such a layer has each unit several times, and each a neighbor of its own copies."""
    timing = [name for name, kind in frame.dtypes.items() if kind.kind == "M" or names_a_time(name) or _is_time(name)]
    if id is not None and id != frame.index.name:
        rows, distinct = pd.factorize(frame[find_column(frame.columns, id)].astype(str))
        if len(distinct) < 0.6 * len(rows) and (name := _step_column(frame, rows, timing)):
            raise InputError(f"The layer has a row for each {quote(id)} and {quote(name)}. Pass time={name!r}.")
        return
    shapes = shapes_of(frame.geometry)
    is_points = not shapely.get_dimensions(shapes[:100]).max() > 0
    if (is_points and not timing) or pd.Index(shapely.bounds(shapes) @ [1, np.pi, np.e, 2]).duplicated().mean() < 0.4:
        return
    rows = _shape_numbers(frame)
    distinct = rows.max() + 1
    name = _step_column(frame, rows, timing)
    if name is not None and len(frame) >= 0.8 * distinct * frame[name].nunique():
        warn(f"The layer repeats its {plural(distinct, 'shape')} for each {quote(name)}. Pass time={name!r}.")
    elif not is_points and (rows >= 0).sum() >= 2 * distinct > 0 and shapely.get_dimensions(shapes).max() == 2:
        warn(f"The layer's {len(frame):,} rows repeat {plural(distinct, 'shape')}, so units neighbor their own copies.")


def _is_time(name: Hashable) -> bool:
    return role_by_name(name) is not None or str(name).lower() in ("time", "period", "step", "wave", "datum", "fecha")


def _step_column(frame: pd.DataFrame, rows: Ints, timing: list[Hashable]) -> Hashable | None:
    """The column that tells each unit's rows apart."""
    pairs = {name: pd.MultiIndex.from_arrays([rows, frame[name].astype(str)]) for name in timing}
    return next((name for name, index in pairs.items() if index.is_unique), None)


def _shape_numbers(frame: gpd.GeoDataFrame) -> Ints:
    """The same number for the same shape, and -1 for none."""
    shapes = shapes_of(frame.geometry)
    return pd.factorize(np.where(has_shape(shapes), shapely.to_wkb(shapes), None))[0]


def _is_fixed(column: pd.Series, rows: Ints) -> bool:
    try:
        return follows(column, rows) and not (holds_numbers(column) and column.isna().any())
    except TypeError:  # Lists.
        return True
