"""Geometry as the flat arrays that js/src/geo/shapes.ts draws."""

from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from stwidgets.base.arrays import Array, Floats
from stwidgets.base.errors import InputError
from stwidgets.base.geometry import Kind, centers_of, kind_of, paths_of, shapes_of
from stwidgets.base.projection import LONLAT, equal_area, reproject
from stwidgets.state.insets import Insets, find_insets, main_body

_MOST_VERTICES = 2_000_000
_EARTH_RADIUS = 6_378_137
_MERCATOR_EDGE = 85.0511


class Shapes:
    """The layer as each kind of map draws it, worked out when first needed. The names are the hub's."""

    def __init__(self, geometry: gpd.GeoSeries) -> None:
        self._geometry, self._drawn = geometry, dict[str, dict[str, Any]]()

    def __getitem__(self, name: str) -> dict[str, Any]:
        if name not in self._drawn:
            self._drawn[name] = self._draw(name)
        return self._drawn[name]

    @property
    def has_insets(self) -> bool:
        return self._insets is not None

    @cached_property
    def _flat(self) -> Array:
        return equal_area(self._geometry)

    @cached_property
    def _insets(self) -> Insets | None:
        return find_insets(self._geometry, self._flat)

    def _draw(self, name: str) -> dict[str, Any]:
        if name == "mercator":
            return mercator_shapes(self._geometry)
        if name == "geometry" or (insets := self._insets) is None:
            return drawable(self._flat, kind_of(self._geometry))
        bounds = shapely.total_bounds(
            [*shapely.box(*insets.boxes.T), shapely.box(*shapely.total_bounds(insets.shapes))]
        )
        drawn = drawable(insets.shapes, kind_of(self._geometry), bounds, insets.centers)
        corners = framed(insets.boxes[:, [0, 3, 2, 1]].reshape(-1, 2), drawn["frame"]).reshape(-1, 4)
        return drawn | {
            "insets": [{"box": box.tolist(), "scale": k} for box, k in zip(corners, insets.scales, strict=True)]
        }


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

    projected = shapely.transform(lonlat, project)
    drawn = drawable(projected, kind_of(geometry))
    return drawn | {"body": framed(main_body(projected)[[0, 3, 2, 1]].reshape(2, 2), drawn["frame"]).ravel().tolist()}


def lonlat_of(x: float, y: float) -> tuple[float, float]:
    """The inverse of the projection of web maps."""
    return float(np.degrees(x / _EARTH_RADIUS)), float(np.degrees(np.arctan(np.sinh(y / _EARTH_RADIUS))))


def drawable(shapes: Array, kind: Kind, bounds: Floats | None = None, centers: Floats | None = None) -> dict[str, Any]:
    """Scaled to the unit square from the top left, where single precision is enough."""
    left, bottom, right, top = bounds = shapely.total_bounds(shapes) if bounds is None else bounds
    *_, side = frame = frame_of(bounds)
    centers = centers_of(shapes) if centers is None else centers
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
