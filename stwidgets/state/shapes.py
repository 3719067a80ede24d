"""Geometry as the flat arrays that js/src/geo/shapes.ts draws."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal, NotRequired, TypedDict

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from stwidgets.base.arrays import Array, Floats
from stwidgets.base.errors import InputError
from stwidgets.base.geometry import Kind, centers_of, kind_of, paths_of, shapes_of
from stwidgets.base.projection import LONLAT, equal_area, equal_area_plane, in_plane, reproject
from stwidgets.state.insets import Insets, find_insets, main_body
from stwidgets.state.packing import Float32Array, Int32Array
from stwidgets.state.tiles import TileGrid, tile_grids

NO_CRS = "A basemap needs to know where the data is, and it has no CRS. Give it one with Dataset(..., crs=)."

_MOST_VERTICES = 2_000_000
_EARTH_RADIUS = 6_378_137
_MERCATOR_EDGE = 85.0511


class Inset(TypedDict):
    """A far-flung part that has been moved."""

    box: list[float]  # Its left, top, right and bottom.
    scale: float


class Geometry(TypedDict):
    """Coordinates start at zero, with y down and the longer side 1."""

    kind: Literal["point", "line", "polygon"]
    xy: Float32Array
    paths: Int32Array  # Where each ring or line starts among the vertices.
    units: Int32Array  # Where each unit starts among the paths.
    centers: Float32Array
    size: tuple[float, float]
    frame: tuple[float, float, float]  # The left and top edges and the longer side, in the units of the projection.
    hasScale: NotRequired[bool]  # Whether those units are meters, and true enough for a scale bar.
    insets: NotRequired[list[Inset]]
    body: NotRequired[list[float]]  # The box of all but the far-flung parts, where those lie in their true places.


class Shapes:
    """The layer as each kind of map draws it, worked out when first needed. The names are the hub's."""

    def __init__(self, geometry: gpd.GeoSeries) -> None:
        self._geometry, self._drawn = geometry, dict[str, Geometry]()

    def __getitem__(self, name: str) -> Geometry:
        if name not in self._drawn:
            drawn = self._draw(name)
            # A scale bar suits a map in meters, unless it shows much of the globe.
            has_scale = name != "mercator" and self._geometry.crs is not None and drawn["frame"][2] < 1.2e7
            self._drawn[name] = drawn | {"hasScale": has_scale}
        return self._drawn[name]

    @property
    def has_insets(self) -> bool:
        return self._insets is not None

    @cached_property
    def tile_grids(self) -> list[TileGrid]:
        return tile_grids(equal_area_plane(self._geometry), self["geometry"]["frame"])

    def outlines(self, source: Any, name: str) -> Geometry | None:
        """The borders of a layer, or between a column's groups, as lines on the plane of those shapes."""
        insets = self._insets if name == "insets" else None
        is_layer = isinstance(source, gpd.GeoSeries)
        if name == "mercator":
            areas = _in_mercator(source if is_layer else self._geometry, self._geometry)
        elif is_layer:
            areas = in_plane(source, equal_area_plane(self._geometry) if insets is None else insets.plane)
        else:
            areas = self._flat if insets is None else insets.shapes
        if not is_layer:
            codes = pd.factorize(source)[0]
            areas = np.array([_dissolved(areas[codes == code]) for code in range(codes.max() + 1)])
        lines = np.where(shapely.get_dimensions(areas) == 2, shapely.boundary(areas), areas)
        lines = lines[(shapely.get_dimensions(lines) == 1) & np.isfinite(shapely.bounds(lines)).all(axis=1)]
        left, top, side = self[name]["frame"]
        if insets is not None and is_layer:  # Its far-flung parts have not been moved.
            body = shapely.box(left, top - side * self[name]["size"][1], left + side * self[name]["size"][0], top)
            lines = shapely.intersection(lines, body.difference(shapely.union_all(shapely.box(*insets.boxes.T))))
            lines = shapely.get_parts(lines)
            lines = lines[(shapely.get_dimensions(lines) == 1) & ~shapely.is_empty(lines)]
        return drawable(lines, "line", np.array([left, top - side, left + side, top])) if len(lines) else None

    @cached_property
    def _flat(self) -> Array:
        return equal_area(self._geometry)

    @cached_property
    def _insets(self) -> Insets | None:
        return find_insets(self._geometry, self._flat)

    def _draw(self, name: str) -> Geometry:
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


def _dissolved(shapes: Array) -> Any:
    """Polygons as one, and other shapes as their hull."""
    shapes = shapes[~shapely.is_missing(shapes)]
    if (shapely.get_dimensions(shapes) < 2).all():
        return shapely.convex_hull(shapely.geometrycollections(shapes))
    return shapely.union_all(shapely.make_valid(shapes, method="structure", keep_collapsed=False))


def mercator_shapes(geometry: gpd.GeoSeries) -> Geometry:
    """In the projection of web maps, with longitudes unwrapped so that the layer is whole."""
    if geometry.crs is None:
        raise InputError(NO_CRS)
    projected = _in_mercator(geometry, geometry)
    drawn = drawable(projected, kind_of(geometry))
    return drawn | {"body": framed(main_body(projected)[[0, 3, 2, 1]].reshape(2, 2), drawn["frame"]).ravel().tolist()}


def _in_mercator(geometry: gpd.GeoSeries, whole: gpd.GeoSeries) -> Array:
    """Cut at the meridian that leaves the other layer whole."""
    lonlat = shapely.transform(shapes_of(geometry), lambda xy: reproject(xy, geometry.crs, LONLAT))
    xy = shapely.get_coordinates(lonlat if whole is geometry else shapes_of(whole.to_crs(LONLAT)))
    degrees = np.unique(np.floor(xy[:, 0]))
    gaps = np.diff(degrees, append=degrees[0] + 360)
    cut = degrees[gaps.argmax()] + 1 if gaps.max() > max(gaps[-1], 60) else np.inf

    def project(points: Floats) -> Floats:
        lon = np.where(points[:, 0] > cut, points[:, 0] - 360, points[:, 0])
        lat = np.radians(points[:, 1].clip(-_MERCATOR_EDGE, _MERCATOR_EDGE))
        return _EARTH_RADIUS * np.column_stack([np.radians(lon), np.arcsinh(np.tan(lat))])

    return shapely.transform(lonlat, project)


def lonlat_of(x: float, y: float) -> tuple[float, float]:
    """The inverse of the projection of web maps."""
    return float(np.degrees(x / _EARTH_RADIUS)), float(np.degrees(np.arctan(np.sinh(y / _EARTH_RADIUS))))


def drawable(shapes: Array, kind: Kind, bounds: Floats | None = None, centers: Floats | None = None) -> Geometry:
    """Scaled to the unit square from the top left, where single precision is enough."""
    left, bottom, right, top = bounds = shapely.total_bounds(shapes) if bounds is None else bounds
    *_, side = frame = frame_of(bounds)
    centers = centers_of(shapes) if centers is None else centers
    for tolerance in side * np.array([1e-5, 4e-5, 1.6e-4]):  # At most a sixth of a pixel, unzoomed.
        if shapely.get_num_coordinates(shapes).sum() > _MOST_VERTICES:
            simpler = shapely.simplify(shapes, tolerance, preserve_topology=False)
            shapes = np.where(shapely.is_empty(simpler), shapes, simpler)
    # Holes run against their shells, as matplotlib needs them to, and the scan window's signed areas.
    xy, offsets, rows = paths_of(shapely.orient_polygons(shapes) if kind == "polygon" else shapes)
    return {
        "kind": kind,
        "xy": framed(xy, frame),
        "paths": offsets,
        "units": np.searchsorted(rows, np.arange(len(shapes) + 1)),
        "centers": framed(centers, frame),
        "size": ((right - left) / side, (top - bottom) / side),
        "frame": frame,
    }


def frame_of(bounds: Floats) -> tuple[float, float, float]:
    left, bottom, right, top = bounds
    return left, top, max(right - left, top - bottom) or 1.0


def framed(xy: Floats, frame: Sequence[float]) -> Float32Array:
    left, top, side = frame
    return ((xy - [left, top]) / [side, -side]).astype(np.float32)
