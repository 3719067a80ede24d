"""Where a table keeps its places: in two columns of coordinates, or in one of shapes written as text."""

import re
from collections.abc import Hashable
from typing import Any

import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from stwidgets.base.arrays import Array
from stwidgets.base.errors import InputError, listing, quote, warn
from stwidgets.data.parsing.names import find_column, words

_LONGITUDE, _LATITUDE = (
    re.compile(rf"(^| )({names})($| )") for names in ("lon|lng|long|longitude|longitud", "lat|latitude|latitud")
)
_PLANAR = [re.compile(rf"^(?:{names})$") for names in ("x|easting|x ?coord|point x", "y|northing|y ?coord|point y")]
_SRID = re.compile(r"(?i)\s*SRID=([0-9]+);")
_WKT = re.compile(
    r"(?i)\s*(SRID=[0-9]+;)?((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION) ?[ZM]{0,2} ?(\(|EMPTY)"
)
_HEX = re.compile(r"0[01]0[0-7][0-9A-Fa-f]{38,}$")


def as_crs(crs: Any) -> CRS | None:
    try:
        return None if crs is None else CRS.from_user_input(crs)
    except CRSError:
        raise InputError(f"{quote(crs)} is no coordinate system. Give one such as 'EPSG:4326'.") from None


def place_columns(frame: pd.DataFrame, x: Hashable, y: Hashable) -> tuple[Hashable, ...]:
    """Two columns of coordinates or one of shapes, or none if the table does not show which."""
    if x is not None and y is not None:
        pair = find_column(frame.columns, x), find_column(frame.columns, y)
        if _LONGITUDE.search(words(pair[1])) and _LATITUDE.search(words(pair[0])):
            raise InputError("Longitude and latitude are swapped: x is the longitude, and y the latitude.")
        return pair
    if x is not None or y is not None:
        raise InputError(f"Name the coordinate columns with both x= and y=, from {listing(frame.columns, 12)}.")
    written = [name for name, column in frame.items() if _holds_shapes(_first(column))]
    # Beside polygons, coordinates are those of their centers.
    if areal := [name for name in written if not _is_point(frame[name])]:
        written = areal
    else:
        for patterns in ((_LONGITUDE, _LATITUDE), _PLANAR):
            across, up = ([name for name in frame.columns if pattern.search(words(name))] for pattern in patterns)
            if len(across) == len(up) == 1:
                return across[0], up[0]
        if not written and (unnamed := _unnamed_coordinates(frame)):
            warn(f"{listing(unnamed)} were taken for the coordinates. Name them with x= and y=.")
            return unnamed
    if len(written) > 1:
        written = [name for name in written if words(name) in ("geometry", "geom", "the geom", "wkt")] or written
    if len(written) > 1:
        raise InputError(f"The table has shapes in several columns, {listing(written)}. Name one of them 'geometry'.")
    return tuple(written)


def _unnamed_coordinates(frame: pd.DataFrame) -> tuple[Hashable, ...]:
    """In a table without a header: its only two columns of large numbers. Degrees could come in either order."""
    if not all(re.fullmatch("column [0-9]+", str(name)) for name in frame.columns):
        return ()
    numbers = frame.iloc[:200].astype(str).apply(pd.to_numeric, errors="coerce")
    large = [name for name, column in numbers.items() if column.abs().median() > 10_000]
    return tuple(large) if len(large) == 2 else ()


def are_degrees(columns: tuple[Hashable, ...]) -> bool:
    return len(columns) == 2 and bool(_LONGITUDE.search(words(columns[0])))


def declared_crs(column: pd.Series) -> CRS | None:
    """That of PostGIS's shapes, which carry it."""
    first = _first(column)
    if isinstance(first, str) and (found := _SRID.match(first)):
        return as_crs(int(found[1]))
    shape = read_shapes(pd.Series([first]))[0]
    return as_crs(int(shapely.get_srid(shape))) if shapely.get_srid(shape) > 0 else None


def read_shapes(column: pd.Series) -> Array:
    """None where a cell is blank or cannot be read."""
    cells, first = column.to_numpy(dtype=object, na_value=None), _first(column)
    if isinstance(first, shapely.Geometry) or first is None:
        return cells if first is not None else shapely.from_wkt([None] * len(cells))
    if isinstance(first, bytes) or _HEX.match(first):
        return shapely.from_wkb(cells, on_invalid="fix")
    if _SRID.match(first):
        cells = column.str.replace(_SRID, "", regex=True).to_numpy(dtype=object, na_value=None)
    return shapely.from_wkt(cells, on_invalid="fix")


def _first(column: pd.Series) -> Any:
    if column.dtype.kind != "O":
        return None
    return next((cell for cell in column.iloc[:1000].dropna() if not isinstance(cell, str) or len(cell) > 4), None)


def _holds_shapes(cell: Any) -> bool:
    if isinstance(cell, bytes):
        return shapely.from_wkb(cell, on_invalid="ignore") is not None
    return isinstance(cell, shapely.Geometry) or (isinstance(cell, str) and bool(_WKT.match(cell) or _HEX.match(cell)))


def _is_point(column: pd.Series) -> bool:
    return bool(shapely.get_dimensions(read_shapes(pd.Series([_first(column)]))[0]) == 0)
