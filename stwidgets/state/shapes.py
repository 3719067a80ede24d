"""Geometry as the flat arrays that js/src/geo/shapes.ts draws."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from stwidgets.base.arrays import Array, Floats
from stwidgets.base.errors import InputError
from stwidgets.base.geometry import Kind, centers_of, kind_of, paths_of, shapes_of
from stwidgets.base.projection import LONLAT, equal_area, reproject

_MOST_VERTICES = 2_000_000
_EARTH_RADIUS = 6_378_137
_MERCATOR_EDGE = 85.0511


def plane_shapes(geometry: gpd.GeoSeries) -> dict[str, Any]:
    return drawable(equal_area(geometry), kind_of(geometry))


def mercator_shapes(geometry: gpd.GeoSeries) -> dict[str, Any]:
    """In the projection of web maps, with longitudes unwrapped so that the layer is whole."""
    if geometry.crs is None:
        raise InputError(
            "A basemap needs to know where the data is, and it has no CRS. Give it one with Dataset(..., crs=)."
        )
    lonlat = shapely.transform(shapes_of(geometry), lambda xy: reproject(xy, geometry.crs, LONLAT))
    degrees = np.unique(np.floor(shapely.get_coordinates(lonlat)[:, 0]))
    gaps = np.diff(degrees, append=degrees[0] + 360)
    cut = degrees[gaps.argmax()] + 1 if gaps.max() > max(gaps[-1], 60) else np.inf

    def project(points: Floats) -> Floats:
        lon = np.where(points[:, 0] > cut, points[:, 0] - 360, points[:, 0])
        lat = np.radians(points[:, 1].clip(-_MERCATOR_EDGE, _MERCATOR_EDGE))
        return _EARTH_RADIUS * np.column_stack([np.radians(lon), np.arcsinh(np.tan(lat))])

    return drawable(shapely.transform(lonlat, project), kind_of(geometry))


def lonlat_of(x: float, y: float) -> tuple[float, float]:
    """The inverse of the projection of web maps."""
    return float(np.degrees(x / _EARTH_RADIUS)), float(np.degrees(np.arctan(np.sinh(y / _EARTH_RADIUS))))


def drawable(shapes: Array, kind: Kind, bounds: Floats | None = None) -> dict[str, Any]:
    """Scaled to the unit square from the top left, where single precision is enough."""
    left, bottom, right, top = bounds = shapely.total_bounds(shapes) if bounds is None else bounds
    *_, side = frame = frame_of(bounds)
    centers = centers_of(shapes)
    for tolerance in side * np.array([1e-5, 4e-5, 1.6e-4]):  # At most a sixth of a pixel, unzoomed.
        if shapely.get_num_coordinates(shapes).sum() > _MOST_VERTICES:
            simpler = shapely.simplify(shapes, tolerance, preserve_topology=False)
            shapes = np.where(shapely.is_empty(simpler), shapes, simpler)
    xy, offsets, rows = paths_of(shapes)
    return {
        "kind": kind,
        "xy": framed(xy, frame),
        "paths": offsets,
        "units": np.searchsorted(rows, np.arange(len(shapes) + 1)),
        "centers": framed(centers, frame),
        "size": [(right - left) / side, (top - bottom) / side],
        "frame": frame,
    }


def frame_of(bounds: Floats) -> list[float]:
    left, bottom, right, top = bounds
    return [left, top, max(right - left, top - bottom) or 1.0]


def framed(xy: Floats, frame: list[float]) -> Floats:
    left, top, side = frame
    return ((xy - [left, top]) / [side, -side]).astype(np.float32)
