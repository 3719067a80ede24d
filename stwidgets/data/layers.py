"""Layers from files and frames, with geometry that every later step can rely on."""

import zipfile
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pyarrow.parquet as pq
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from stwidgets.base import limits
from stwidgets.base.errors import InputError, listing, plural, quote, unknown, warn
from stwidgets.base.files import existing
from stwidgets.base.geometry import has_shape, kind_of, shapes_of
from stwidgets.base.projection import require_degrees
from stwidgets.data.tables import PARQUET, reading_parquet, require_distinct_columns


def as_layer(source: Any, layer: str | None = None, encoding: str | None = None) -> gpd.GeoDataFrame:
    """A GeoDataFrame of our own, from a frame, a GeoSeries or a file."""
    if isinstance(source, gpd.GeoSeries):
        frame = gpd.GeoDataFrame(geometry=source)
    elif hasattr(source, "columns"):
        frame = source
    else:
        frame = _read(existing(source), layer, encoding)
    if not len(frame):
        raise InputError("The layer is empty: it has no rows.")
    require_distinct_columns(frame, "The layer")
    if not isinstance(frame, gpd.GeoDataFrame) or frame.active_geometry_name not in frame:
        raise InputError(
            "This is a table without geometry. Open a layer of shapes and join the table with with_table, "
            "or make points with geopandas.points_from_xy."
        )
    limits.UNITS.check(len(frame), "Work on a part of the layer.")
    limits.VERTICES.check(shapely.get_num_coordinates(shapes_of(frame.geometry)).sum(), "Simplify the shapes.")
    return frame.copy()


def repair(frame: gpd.GeoDataFrame) -> None:
    """Mend invalid polygons in place, and report them and the units without a shape."""
    shapes = shapes_of(frame.geometry).copy()
    suspect = np.flatnonzero(has_shape(shapes) & ~shapely.is_valid(shapes))
    xy, owners = shapely.get_coordinates(shapes[suspect], return_index=True)
    shapes[suspect[owners[~np.isfinite(xy).all(axis=1)]]] = None
    invalid = suspect[shapely.get_dimensions(shapes[suspect]) == 2]
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    if len(suspect):
        frame[frame.active_geometry_name] = gpd.array.from_shapely(shapes, frame.crs)
    kind_of(frame.geometry)
    require_degrees(frame.geometry)
    told = [f"Repaired {plural(len(invalid), 'invalid polygon')} ({listing(frame.index[invalid])})."] * bool(
        len(invalid)
    )
    if len(absent := frame.index[~has_shape(shapes)]):
        told.append(
            f"{plural(len(absent), 'unit')} without geometry ({listing(absent)}): kept, but not drawn or linked."
        )
    if told:
        warn(" ".join(told))


def locate(file: Path, layer: str | None) -> tuple[str, str]:
    """The path that GDAL opens, and the name of the one layer meant."""
    try:
        sources = [str(file)]
        if file.suffix.lower() == ".zip":
            with zipfile.ZipFile(file) as archive:
                inside = [name for name in archive.namelist() if "__MACOSX" not in name]
            endings = (".shp", ".gpkg", ".geojson")
            sources = [f"/vsizip/{{{file}}}/{name}" for name in inside if name.lower().endswith(endings)] or sources
        found = [(source, name, kind) for source in sources for name, kind in pyogrio.list_layers(source)]
    except (DataSourceError, zipfile.BadZipFile) as error:
        raise InputError(f"{quote(file.name)} cannot be read as a layer: {error}") from error
    found = [each for each in found if each[2]] or found
    chosen = [each for each in found if layer in (None, each[1])]
    if not chosen:
        raise unknown("layer", layer, [name for _, name, _ in found])
    if len(chosen) > 1:
        names = listing([name for _, name, _ in chosen], 12)
        raise InputError(f"{quote(file.name)} holds the layers {names}. Choose one with layer=.")
    return chosen[0][:2]


def _read(file: Path, layer: str | None, encoding: str | None) -> Any:
    if file.suffix.lower() in PARQUET:
        with reading_parquet(file):
            about = pq.read_metadata(file)
            limits.UNITS.check(about.num_rows, "Work on a part of the layer.")
            return gpd.read_parquet(file) if b"geo" in (about.metadata or {}) else pq.read_table(file).to_pandas()
    source, layer = locate(file, layer)
    try:
        info = pyogrio.read_info(source, layer=layer)
        limits.UNITS.check(info["features"], "Work on a part of the layer.")
        frame = pyogrio.read_dataframe(source, layer=layer, encoding=encoding)
    except (
        DataSourceError,
        DataLayerError,
        UnicodeError,
        LookupError,
        shapely.errors.GEOSException,
    ) as error:
        way_out = " Name its encoding with encoding=." if isinstance(error, UnicodeError) else ""
        raise InputError(f"{quote(file.name)} cannot be read as a layer: {error}.{way_out}") from error
    if encoding is None and info["encoding"] == "ISO-8859-1":
        _redecode(frame)
    return frame


def _redecode(frame: Any) -> None:
    """A .dbf with no code page is read as Latin-1. UTF-8 and Windows-1252 are both more likely."""
    names = [name for name in frame if frame[name].dtype.kind == "O" and name != "geometry"]
    cells = {cell for name in names for cell in frame[name].unique()} | set(frame.columns)
    accented = [cell for cell in cells if isinstance(cell, str) and not cell.isascii()]
    for encoding in ("utf-8", "cp1252"):
        try:
            decoded = {cell: cell.encode("latin-1").decode(encoding) for cell in accented}
        except UnicodeError:
            continue
        for name in names if decoded else []:
            frame[name] = frame[name].map(lambda cell, decoded=decoded: decoded.get(cell, cell))
        frame.columns = [decoded.get(name, name) for name in frame.columns]
        return
