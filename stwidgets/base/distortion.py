"""Whether a CRS's coordinates measure lengths and areas truly, in the places where a layer lies."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from stwidgets.base.arrays import Floats
from stwidgets.base.geometry import shapes_of

Measure = Literal["length", "area"]

# A projection made for a continent is off by this much at its rim, and those who chose it accept that.
_REGIONAL_ERROR = {"length": 0.06, "area": 0.125}
# One made for the world fits no place. Formulas for the sphere alone put areas off by 0.7%.
_WORLD_ERROR = {"length": 0.001, "area": 0.01}
_EARTH_RADIUS = 6_371_000
_STEP_METERS = 100.0
_CELLS = 64


def distorts(crs: CRS | None, where: gpd.GeoSeries | Floats, measure: Measure, at_most: float = np.inf) -> bool:
    """Whether the coordinates of these shapes or points are too far from a measure of length, or of area.

    `at_most` is the relative error allowed, for work that needs more than is usual for such a CRS.
    """
    if crs is None:
        return False
    if is_never_true(crs):
        return True
    if (projection := _projection_of(crs)) is None:
        return False
    tolerance = min(projection.tolerance(measure), at_most)
    if isinstance(where, gpd.GeoSeries) and len(where):  # The box is much quicker to get than the vertices.
        box = shapely.total_bounds(shapes_of(where))
        if np.isfinite(box).all() and _error_in_box(crs, tuple(box[:2]), tuple(box[2:]), measure) <= tolerance:
            return False
    xy = shapely.get_coordinates(shapes_of(where)) if isinstance(where, gpd.GeoSeries) else where
    if not np.isfinite(xy).all():
        xy = xy[np.isfinite(xy).all(axis=1)]
    if not len(xy):
        return False
    low, high = (xy[:, 0].min(), xy[:, 1].min()), (xy[:, 0].max(), xy[:, 1].max())
    if _error_in_box(crs, low, high, measure) <= tolerance:
        return False
    # The corners of the box may lie far from any unit, so the cells that hold a vertex decide.
    cell = max(high[0] - low[0], high[1] - low[1]) / _CELLS or 1.0
    columns, rows = np.rint((xy - low) / cell).astype(int).T
    is_used = np.zeros((_CELLS + 1, _CELLS + 1), dtype=bool)
    is_used[columns, rows] = True
    return projection.error(np.argwhere(is_used) * cell + low, measure) > tolerance


def is_never_true(crs: CRS) -> bool:
    """Angles, and the Mercator of web maps and its kin, which nobody picks to measure with."""
    if crs.is_geographic:
        return True
    operation = horizontal(crs).coordinate_operation
    method = operation.method_name if operation else ""
    return "Pseudo Mercator" in method or method.startswith("Mercator")


def horizontal(crs: CRS) -> CRS:
    """The CRS without the heights or the datum shift that it may be wrapped in."""
    if crs.is_bound and crs.source_crs is not None:
        return horizontal(crs.source_crs)
    return horizontal(crs.sub_crs_list[0]) if crs.is_compound else crs


@dataclass(frozen=True)
class _Projection:
    to_angles: Transformer
    degrees_per_angle: float
    meters_per_unit: float
    ellipsoid: Geod
    is_for_the_world: bool

    def tolerance(self, measure: Measure) -> float:
        return (_WORLD_ERROR if self.is_for_the_world else _REGIONAL_ERROR)[measure]

    def error(self, xy: Floats, measure: Measure) -> float:
        """How far the scale is from 1, at worst. NaN if none of the points is on the globe."""
        # A step along each axis of the map, as meters east and north on the ground.
        step = _STEP_METERS / self.meters_per_unit
        starts = self._lonlat(np.repeat(xy, 2, axis=0))
        ends = self._lonlat((xy[:, None] + step * np.eye(2)).reshape(-1, 2))
        bearings, _, lengths = self.ellipsoid.inv(*starts, *ends)
        ground = lengths[:, None] * np.column_stack([np.sin(np.radians(bearings)), np.cos(np.radians(bearings))])
        ground = ground.reshape(-1, 2, 2) / _STEP_METERS
        ground = ground[np.isfinite(ground).all(axis=(1, 2))]
        if not len(ground):
            return np.nan
        # The singular values are the greatest and the least stretch in any direction.
        stretches = np.linalg.svd(ground, compute_uv=False)
        scales = stretches if measure == "length" else stretches.prod(axis=1)
        return float(np.abs(scales - 1).max())

    def _lonlat(self, xy: Floats) -> Floats:
        return np.array(self.to_angles.transform(xy[:, 0], xy[:, 1])) * self.degrees_per_angle


@lru_cache(maxsize=32)
def _projection_of(crs: CRS) -> _Projection | None:
    """None where the scale cannot be known: a local grid, another planet, or a projection without an inverse."""
    flat = horizontal(crs)
    angles, ellipsoid = flat.geodetic_crs, flat.get_geod()
    if not flat.is_projected or angles is None or ellipsoid is None or abs(ellipsoid.a / _EARTH_RADIUS - 1) > 0.01:
        return None
    try:
        to_angles = Transformer.from_crs(flat, angles, always_xy=True)
    except ProjError:
        return None
    degrees_per_angle = float(np.degrees(angles.axis_info[0].unit_conversion_factor))
    is_for_the_world = _has_level_parallels(to_angles) or _is_declared_for_the_world(flat)
    return _Projection(
        to_angles, degrees_per_angle, flat.axis_info[0].unit_conversion_factor, ellipsoid, is_for_the_world
    )


def _has_level_parallels(to_angles: Transformer) -> bool:
    """True of cylindrical projections and their rounded kin, such as Robinson's."""
    _, y = to_angles.transform([-100.0, 10.0, 70.0], [40.0] * 3, direction="INVERSE")
    return bool(np.isfinite(y).all() and np.ptp(y) < 1e-3)


def _is_declared_for_the_world(crs: CRS) -> bool:
    area = crs.area_of_use
    return area is not None and area.east - area.west > 350 and area.north - area.south > 120


@lru_cache(maxsize=256)
def _error_in_box(crs: CRS, low: tuple[float, float], high: tuple[float, float], measure: Measure) -> float:
    projection = _projection_of(crs)
    x, y = np.meshgrid(*np.linspace(low, high, 9).T)
    nodes = np.column_stack([x.ravel(), y.ravel()])
    return 0.0 if projection is None else projection.error(nodes, measure)
