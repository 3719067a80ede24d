"""Layers from files, frames and tables, with geometry that every later step can rely on."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import shapely

from stwidgets.base import limits
from stwidgets.base.antimeridian import cut_at_the_seam
from stwidgets.base.errors import InputError, advice_is_for, listing, plural, quote, warn
from stwidgets.base.files import existing
from stwidgets.base.frames import as_pandas, is_arrow
from stwidgets.base.geometry import has_shape, kind_of, main_parts, shapes_of
from stwidgets.base.ids import flat, require_unique
from stwidgets.base.projection import LONLAT, require_degrees
from stwidgets.data.files.archives import PARQUET, RASTER_FILES, STATA, TEXT, WORKBOOKS, unpacked
from stwidgets.data.files.coordinates import are_degrees, as_crs, declared_crs, place_columns, read_shapes
from stwidgets.data.files.layer_files import read_layer
from stwidgets.data.files.reading import Reading
from stwidgets.data.files.tables import Table, reading_parquet
from stwidgets.data.parsing.names import column_like, distinct_names, find_column
from stwidgets.data.parsing.numbers import as_floats


@dataclass(frozen=True)
class Opening:
    """How a source becomes a layer."""

    id: Hashable | None = None
    layer: str | None = None
    crs: Any = None
    x: Hashable | None = None
    y: Hashable | None = None
    reading: Reading = field(default_factory=Reading)


def as_layer(source: Any) -> gpd.GeoDataFrame:
    """For a function that takes a path, and none of the options for reading it."""
    with advice_is_for("Dataset"):
        return open_layer(source, Opening())[0]


def open_layer(source: Any, how: Opening) -> tuple[gpd.GeoDataFrame, pd.Index | None]:
    """A GeoDataFrame of our own, and the ids that a file gives its features apart from their attributes."""
    crs, feature_ids = as_crs(how.crs), None
    if isinstance(source, gpd.GeoSeries):
        frame = gpd.GeoDataFrame(geometry=source)
    elif is_arrow(source) or hasattr(source, "columns"):
        frame = as_pandas(source)
    else:
        with unpacked(existing(source), how.reading.sheet) as (file, sheet):
            frame, feature_ids = _read(file, replace(how, reading=replace(how.reading, sheet=sheet)))
    if not len(frame):
        raise InputError("The layer is empty: it has no rows.")
    limits.UNITS.check(len(frame), "Work on a part of the layer.")
    frame = frame.copy()
    if not frame.columns.is_unique:
        frame.columns = distinct_names(list(frame.columns))
    has_shapes = isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame
    if not has_shapes or how.x is not None or how.y is not None:
        frame = _with_shapes(frame, how)
    limits.VERTICES.check(shapely.get_num_coordinates(shapes_of(frame.geometry)).sum(), "Simplify the shapes.")
    return frame if crs is None else frame.set_crs(crs, allow_override=True), feature_ids


def indexed_by(frame: gpd.GeoDataFrame, id: Hashable | None) -> gpd.GeoDataFrame:
    """With the id column, if one is named, as its index. Every unit must have an id of its own."""
    is_index_already = id == frame.index.name and id not in frame.columns
    if id is not None and not is_index_already:
        frame = frame.set_index(find_column(frame.columns, id))
    what = "The index" if id is None else f"The id column {quote(id)}"
    if (blank := flat(frame.index).isna()).any():
        raise InputError(f"{what} is blank in rows {listing(np.flatnonzero(blank))}. Every unit needs an id.")
    if frame.index.dtype == object and not all(isinstance(each, Hashable) for each in frame.index):
        raise InputError(f"{what} holds lists. Choose a column of single values with id=, or none.")
    require_unique(frame.index, what, "Choose a column of distinct values with id=.")
    return frame


def repair(frame: gpd.GeoDataFrame) -> None:
    """Mend invalid polygons and collections in place, and report them and the units without a shape."""
    given = shapes_of(frame.geometry)
    shapes, warnings = main_parts(given).copy(), []
    collections = np.flatnonzero(shapely.get_type_id(given) == shapely.GeometryType.GEOMETRYCOLLECTION)
    lost = shapely.get_num_coordinates(shapes[collections]) < shapely.get_num_coordinates(given[collections])
    if lost.any():
        units = frame.index[collections[lost]]
        warnings.append(f"Dropped the stray lines or points of {plural(len(units), 'unit')} ({listing(units)}).")
    cut = np.array([], dtype=int)
    if frame.crs is not None and frame.crs.is_geographic:
        shapes, cut = cut_at_the_seam(shapes)
    if len(cut):
        units = f"{plural(len(cut), 'unit')} ({listing(frame.index[cut])})"
        warnings.append(f"Cut {units} in two at the edge of the map, where the longitudes start again.")
    suspect = np.flatnonzero(has_shape(shapes) & ~shapely.is_valid(shapes))
    xy, owners = shapely.get_coordinates(shapes[suspect], return_index=True)
    shapes[suspect[owners[~np.isfinite(xy).all(axis=1)]]] = None
    invalid = suspect[shapely.get_dimensions(shapes[suspect]) == 2]
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    if len(suspect) or len(collections) or len(cut):
        frame[frame.active_geometry_name] = gpd.array.from_shapely(shapes, frame.crs)
    kind_of(frame.geometry)
    require_degrees(frame.geometry)
    if len(invalid):
        warnings.append(f"Repaired {plural(len(invalid), 'invalid polygon')} ({listing(frame.index[invalid])}).")
    if len(absent := frame.index[~has_shape(shapes)]):
        warnings.append(
            f"{plural(len(absent), 'unit')} without geometry ({listing(absent)}): kept, but not drawn or linked."
        )
    if warnings:
        warn(" ".join(warnings))


def _read(file: Path, how: Opening) -> tuple[Any, pd.Index | None]:
    if file.suffix.lower() in PARQUET:
        with reading_parquet(file):
            about = pq.read_metadata(file)
            limits.UNITS.check(about.num_rows, "Work on a part of the layer.")
            return gpd.read_parquet(file) if b"geo" in (about.metadata or {}) else pq.read_table(file).to_pandas(), None
    if file.suffix.lower() in RASTER_FILES:
        raise InputError(f"{quote(file.name)} is a raster. Open it with Dataset.from_raster.")
    if file.suffix.lower() in STATA:
        return Table.read(file, how.reading).frame, None
    if file.suffix.lower() in (*TEXT, *WORKBOOKS):
        table = Table.read(file, how.reading)
        is_satscans = how.id is None and file.suffix.lower() == ".geo"
        id = None if how.id is None and not is_satscans else column_like(table.frame.columns, how.id or "id")
        # As numbers, the ids 1.1 and 1.10 would be one.
        keys = [id] if id is not None and not table.frame[id].str.fullmatch(r"\s*[0-9]+\s*").all() else []
        frame = table.typed(keys)
        return frame.set_index(id) if is_satscans and id else frame, None
    return read_layer(file, how.layer, how.reading.encoding, how.id)


def _with_shapes(table: pd.DataFrame, how: Opening) -> gpd.GeoDataFrame:
    columns = place_columns(table, how.x, how.y)
    if not columns:
        raise InputError(
            "This is a table without geometry. Name its coordinate columns with x= and y=, or open a layer of "
            f"shapes and join the table with with_table. Its columns are {listing(table.columns, 12)}."
        )
    if len(columns) == 1:
        shapes, crs = read_shapes(table[columns[0]]), declared_crs(table[columns[0]])
        table = table.drop(columns=list(columns))
    else:
        xy = np.column_stack([as_floats(table[name], how.reading.decimal) for name in columns])
        shapes = shapely.points(xy)
        shapes[~np.isfinite(xy).all(axis=1)] = None
        crs = as_crs(LONLAT) if are_degrees(columns) else None
    if crs is None and how.crs is None and (np.abs(shapely.total_bounds(shapes)) <= [180, 90, 180, 90]).all():
        warn(
            f"{listing(columns)} may be in degrees, but the table names no CRS, so distances are taken on a plane. "
            "For longitude and latitude pass crs=4326."
        )
    table = pd.DataFrame(table.drop(columns="geometry", errors="ignore"))
    return gpd.GeoDataFrame(table, geometry=gpd.array.from_shapely(shapes, crs))
