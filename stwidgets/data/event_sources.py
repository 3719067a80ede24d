"""Events a chunk at a time, from a frame or a file of any size, and where in them the places are."""

import json
import re
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pyogrio
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, listing, quote, unknown, warn
from stwidgets.base.files import existing
from stwidgets.base.geometry import centers_of, has_shape, shapes_of
from stwidgets.base.projection import LONLAT
from stwidgets.base.work import spans
from stwidgets.data.cells import open_cells
from stwidgets.data.layers import locate
from stwidgets.data.numbers import as_floats
from stwidgets.data.tables import PARQUET, distinct_names, find_column, reading_parquet, require_distinct_columns

CHUNK_ROWS = 500_000

_TABLES = (".csv", ".tsv", ".txt", ".tab", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
_READ_OPTIONS = ("sheet", "encoding", "delimiter", "decimal", "header", "layer")
_DEGREES = [re.compile(rf"(?i)(^|[\W_])({names})($|[\W_])") for names in ("lon|lng|long|longitude", "lat|latitude")]
_PLANAR = [re.compile(rf"(?i)^\s*({names})\s*$") for names in ("x|easting|x_coord", "y|northing|y_coord")]


def chunks_of(events: Any, options: Mapping[str, Any]) -> Iterator[pd.DataFrame]:
    """Rows keep their labels; those of a file are numbered from its first row, or by line if it is text."""
    for name in options:
        if name not in _READ_OPTIONS:
            raise unknown("read option", name, _READ_OPTIONS)
    if isinstance(events, gpd.GeoSeries):
        events = gpd.GeoDataFrame(geometry=events)
    if isinstance(events, pd.DataFrame):
        require_distinct_columns(events, "The table of events")
        yield from (events.iloc[start:stop] for start, stop in spans(len(events), CHUNK_ROWS))
        return
    file = existing(events)
    if file.suffix.lower() in _TABLES:
        with open_cells(file, **{name: options[name] for name in options.keys() - {"decimal", "layer"}}) as cells:
            names = distinct_names([name or f"column {at + 1}" for at, name in enumerate(cells.names)])
            yield from (chunk.set_axis(names, axis=1) for chunk in cells.chunks if len(chunk))
        return
    done = 0
    for chunk in _parquet_chunks(file) if file.suffix.lower() in PARQUET else _layer_chunks(file, options):
        yield chunk.set_axis(pd.RangeIndex(done, done := done + len(chunk)))


def _parquet_chunks(file: Path) -> Iterator[pd.DataFrame]:
    with reading_parquet(file), pq.ParquetFile(file) as parquet:
        geo = json.loads((parquet.schema_arrow.metadata or {}).get(b"geo", "null"))
        for batch in parquet.iter_batches(CHUNK_ROWS):
            frame = batch.to_pandas(ignore_metadata=True)
            if geo:
                name = geo["primary_column"]
                about, column = geo["columns"][name], batch[name]
                if about["encoding"] not in ("WKB", "point"):
                    raise InputError(f"Events must be points, and {quote(file.name)} holds {about['encoding']}s.")
                is_wkb = about["encoding"] == "WKB"
                shapes = (
                    shapely.from_wkb(frame[name])
                    if is_wkb
                    else shapely.points(*(each.to_numpy(False) for each in column.flatten()[:2]))
                )
                frame = gpd.GeoDataFrame(frame.drop(columns=name), geometry=shapes, crs=about.get("crs", LONLAT))
            yield frame


def _layer_chunks(file: Path, options: Mapping[str, Any]) -> Iterator[pd.DataFrame]:
    source, layer = locate(file, options.get("layer"))
    settings = {"layer": layer, "encoding": options.get("encoding"), "batch_size": CHUNK_ROWS, "use_pyarrow": True}
    if settings["encoding"] is None and pyogrio.read_info(source, layer=layer)["encoding"] == "ISO-8859-1":
        settings["encoding"] = "ISO-8859-1"  # A .dbf with no code page: Arrow would take its bytes for UTF-8.
    # As dates, times without a zone would come labeled UTC.
    with pyogrio.open_arrow(source, datetime_as_string=True, **settings) as (about, batches):
        for batch in batches:
            frame, name = batch.to_pandas(), about["geometry_name"] or "wkb_geometry"
            if name in frame:
                frame = gpd.GeoDataFrame(
                    frame.drop(columns=name), geometry=shapely.from_wkb(frame[name]), crs=about["crs"]
                )
            yield frame


@dataclass(frozen=True)
class Placing:
    """Where the events' coordinates are: in two columns, or else in their geometry."""

    columns: tuple[Hashable, Hashable] | None
    crs: CRS | None

    @classmethod
    def of(cls, frame: pd.DataFrame, x: Hashable, y: Hashable, crs: Any, layer_crs: CRS | None) -> "Placing":
        try:
            crs = None if crs is None else CRS.from_user_input(crs)
        except CRSError:
            raise InputError(f"{quote(crs)} is no coordinate system. Give one such as 'EPSG:4326'.") from None
        columns = None
        if x is None and y is None and isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame:
            if crs is not None and frame.crs is not None and not crs.equals(frame.crs, ignore_axis_order=True):
                raise InputError(f"The events are in {frame.crs.name}, which contradicts crs=. Leave it out.")
            crs = crs or frame.crs
        else:
            columns = _coordinate_columns(frame, x, y)
            if crs is None and layer_crs is not None:
                if _DEGREES[0].search(str(columns[1])) and _DEGREES[1].search(str(columns[0])):
                    raise InputError("Longitude and latitude are swapped: x is the longitude, and y the latitude.")
                in_degrees = _DEGREES[0].search(str(columns[0])) and not layer_crs.is_geographic
                crs = CRS(LONLAT) if in_degrees else layer_crs
                if not _DEGREES[0].search(str(columns[0])):
                    warn(f"{listing(columns)} have no CRS, and are taken to be in the layer's. Say so with crs=.")
        if crs is None and layer_crs is not None:
            raise InputError(f"The layer has a CRS ({layer_crs.name}) and the events have none. Give theirs with crs=.")
        if crs is not None and layer_crs is None:
            raise InputError(f"The events have a CRS ({crs.name}) and the layer has none. Give it one with set_crs.")
        return cls(columns, crs)

    def coordinates(self, frame: pd.DataFrame, decimal: str | None) -> Floats:
        if self.columns is not None:
            return np.column_stack([as_floats(frame[name], decimal) for name in self.columns])
        shapes = shapes_of(frame.geometry)
        if (others := has_shape(shapes) & (shapely.get_num_coordinates(shapes) != 1)).any():
            raise InputError(f"Events must be single points, and the rows {listing(frame.index[others])} are not.")
        return centers_of(shapes)


def _coordinate_columns(frame: pd.DataFrame, x: Hashable, y: Hashable) -> tuple[Hashable, Hashable]:
    if x is not None and y is not None:
        return find_column(frame.columns, x), find_column(frame.columns, y)
    for patterns in (_DEGREES, _PLANAR) if x is None and y is None else ():
        across, up = ([name for name in frame.columns if pattern.search(str(name))] for pattern in patterns)
        if len(across) == len(up) == 1:
            return across[0], up[0]
    raise InputError(f"Name the events' coordinate columns with both x= and y=, from {listing(frame.columns, 12)}.")
