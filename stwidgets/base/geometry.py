"""What kind of shapes a layer holds, and their vertices as flat arrays."""

from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from stwidgets.base import limits
from stwidgets.base.arrays import Array, Floats, Ints, Mask
from stwidgets.base.errors import InputError
from stwidgets.base.ids import require_unique

Kind = Literal["point", "line", "polygon"]
KINDS: tuple[Kind, ...] = ("point", "line", "polygon")


def geometry_of(g: Any) -> gpd.GeoSeries:
    """The shapes, by id, of a GeoDataFrame, a GeoSeries or a Dataset. Collections keep their main parts."""
    geometry = g if isinstance(g, gpd.GeoSeries) else getattr(g, "geometry", None)
    if not isinstance(geometry, gpd.GeoSeries):
        raise InputError(f"Expected a GeoDataFrame, GeoSeries or Dataset, not a {type(g).__name__}.")
    if geometry.empty:
        raise InputError("The layer is empty: it has no rows.")
    limits.UNITS.check(len(geometry), "Work on a part of the layer.")
    require_unique(geometry.index, "The layer's index", "Use reset_index(), or name an id column.")
    shapes = shapes_of(geometry)
    kept = main_parts(shapes)
    return geometry if kept is shapes else gpd.GeoSeries(kept, geometry.index, geometry.crs, name=geometry.name)


def shapes_of(geometry: gpd.GeoSeries) -> Array:
    return np.asarray(geometry.array)


def has_shape(shapes: Array) -> Mask:
    return ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))


def kind_of(geometry: gpd.GeoSeries) -> Kind:
    shapes = shapes_of(geometry)
    counts = np.bincount(shapely.get_dimensions(shapes[has_shape(shapes)]), minlength=3)
    if not counts.any():
        raise InputError("Every geometry in the layer is missing or empty.")
    if np.count_nonzero(counts) > 1:
        mix = " and ".join(f"{count:,} {kind}s" for kind, count in zip(KINDS, counts, strict=True) if count)
        raise InputError(f"The layer mixes {mix}. Keep one kind, by filtering on geom_type.")
    return KINDS[int(counts.argmax())]


def require_kind(geometry: gpd.GeoSeries, kinds: tuple[Kind, ...], what: str, way_out: str = "") -> Kind:
    kind = kind_of(geometry)
    if kind not in kinds:
        wanted = " or ".join(f"{each}s" for each in kinds)
        raise InputError(f"{what} needs {wanted}, and this layer holds {kind}s. {way_out}".strip())
    return kind


def single_parts(shapes: Array) -> tuple[Array, Ints]:
    """The non-empty single parts, and the row that each came from."""
    parts, rows = shapes, np.arange(len(shapes))
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts, parents = shapely.get_parts(parts, return_index=True)
        rows = rows[parents]
    kept = has_shape(parts)
    return parts[kept], rows[kept]


def main_parts(shapes: Array) -> Array:
    """The shapes, with each geometry collection cut down to its parts of the layer's main dimension.

    Clipping and repairing leave such collections: a polygon with a stray line. One that has no part of the
    main dimension stays as it is. Without any collection, the very same array is returned.
    """
    is_collection = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    if not is_collection.any():
        return shapes
    present = has_shape(shapes)
    plain = present & ~is_collection
    counts = np.bincount(shapely.get_dimensions(shapes[plain if plain.any() else present]), minlength=3)
    dimension = np.flatnonzero(counts == counts.max())[-1]
    gather = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimension]
    kept = shapes.copy()
    for row in np.flatnonzero(is_collection):
        parts, _ = single_parts(shapes[row : row + 1])
        parts = parts[shapely.get_dimensions(parts) == dimension]
        if len(parts):
            kept[row] = parts[0] if len(parts) == 1 else gather(parts)
    return kept


def paths_of(shapes: Array) -> tuple[Floats, Ints, Ints]:
    """Vertices, the offset at which each ring, line or point starts (and the end), and each one's row."""
    parts, rows = single_parts(shapes)
    # Making a ring object is slow, and a polygon without holes is its one ring already.
    if shapely.get_num_interior_rings(parts).any():
        parts, parents = shapely.get_rings(parts, return_index=True)
        rows = rows[parents]
    offsets = np.concatenate([[0], np.cumsum(shapely.get_num_coordinates(parts), dtype=np.int64)])
    return shapely.get_coordinates(parts), offsets, rows


def edges_of(offsets: Ints) -> tuple[Ints, Ints]:
    """For the paths at `offsets`: the vertex at which each edge starts, and the path it belongs to."""
    starts = np.ones(offsets[-1], dtype=bool)
    starts[offsets[1:] - 1] = False
    return np.flatnonzero(starts), np.repeat(np.arange(len(offsets) - 1), np.diff(offsets) - 1)


def centers_of(shapes: Array) -> Floats:
    """A polygon's centroid, a line's midpoint or the point itself; NaN where there is no shape."""
    present = has_shape(shapes)
    points = shapes[present]
    if (shapely.get_dimensions(points) == 1).all():
        points = shapely.line_interpolate_point(points, 0.5, normalized=True)
    elif (shapely.get_type_id(points) != shapely.GeometryType.POINT).any():
        points = shapely.centroid(points)
    centers = np.full((len(shapes), 2), np.nan)
    centers[present] = shapely.get_coordinates(points)
    return centers


def number_points(xy: Floats) -> Ints:
    """The same number for the same point. Adding zero makes -0.0 and 0.0 one."""
    return pd.factorize((np.ascontiguousarray(xy) + 0.0).view(np.complex128).ravel())[0]
