"""Planes on which areas, or distances in meters, are true."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS, Transformer

from stwidgets.base.arrays import Array, Floats
from stwidgets.base.distortion import distorts, horizontal, is_never_true
from stwidgets.base.errors import InputError
from stwidgets.base.geometry import has_shape, shapes_of

LONLAT = "EPSG:4326"


def meters_per_unit(crs: CRS | None) -> float:
    return crs.axis_info[0].unit_conversion_factor if crs is not None and crs.axis_info else 1.0


def reproject(xy: Floats, source: Any, target: Any) -> Floats:
    if source is None or target is None or source == target:
        return xy
    transformer = Transformer.from_crs(source, target, always_xy=True)
    # pyproj takes an array of one for a scalar, which NumPy deprecates.
    x, y = (xy[:, 0], xy[:, 1]) if len(xy) != 1 else (xy[:, 0].tolist(), xy[:, 1].tolist())
    return np.column_stack(transformer.transform(x, y))


def require_degrees(geometry: gpd.GeoSeries) -> None:
    """Refuse a layer whose CRS says degrees and whose coordinates cannot be."""
    if geometry.crs is not None and geometry.crs.is_geographic:
        west, south, east, north = geometry.total_bounds
        degrees = np.degrees(geometry.crs.axis_info[0].unit_conversion_factor)  # A grad is 0.9 of one.
        if max(-south, north) * degrees > 90.001 or max(-west, east) * degrees > 360.001:
            raise InputError(
                f"The layer's CRS is in degrees, but x runs from {west:.6g} to {east:.6g} and y from "
                f"{south:.6g} to {north:.6g}. Longitude and latitude may be swapped, or the CRS is wrong: "
                "correct it with Dataset(..., crs=)."
            )


def plane_for(geometry: gpd.GeoSeries, projection: str = "laea") -> CRS | None:
    """The layer's own CRS if lengths are true in it; otherwise an azimuthal projection centered on the data."""
    return fitted_plane(geometry, projection) if distorts(geometry.crs, geometry, "length") else geometry.crs


def equal_area_plane(geometry: gpd.GeoSeries) -> CRS | None:
    """The layer's own CRS if areas are true in it, whatever it does to lengths; otherwise one fitted to the data."""
    return fitted_plane(geometry, "laea") if distorts(geometry.crs, geometry, "area") else geometry.crs


def fitted_plane(geometry: gpd.GeoSeries, projection: str, decimals: int = 3) -> CRS:
    """An azimuthal projection that is centered on the data, to so many decimals of a degree."""
    require_degrees(geometry)
    shapes = shapes_of(geometry)
    if not is_never_true(geometry.crs) and not _is_on_globe(shapely.get_coordinates(shapes), geometry.crs):
        return geometry.crs
    shapes = shapes[has_shape(shapes)]
    xy = shapely.get_coordinates(shapes[:: max(1, len(shapes) // 5000)])
    lon, lat = np.radians(reproject(xy[:: max(1, len(xy) // 50_000)], geometry.crs, LONLAT)).T
    # Directions average correctly across the antimeridian and the poles; degrees do not.
    directions = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = middle = directions.mean(axis=0)
    if (directions @ middle).min() <= -0.2 * np.linalg.norm(middle):  # More than a hemisphere.
        return _world_plane(geometry)
    lon_0, lat_0 = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    return CRS(f"+proj={projection} +lon_0={lon_0:.{decimals}f} +lat_0={lat_0:.{decimals}f} +datum=WGS84")


def _is_on_globe(xy: Floats, crs: CRS) -> bool:
    """On the rim of a world map a vertex may have no longitude, or that of the far side, which tears its shape."""
    back = reproject(reproject(xy, crs, LONLAT), LONLAT, crs)
    return bool((np.abs(back - xy) * meters_per_unit(crs) < 10_000).all())


def _world_plane(geometry: gpd.GeoSeries) -> CRS:
    """Equal Earth, cut at the meridian where the layer is cut already. No plane keeps the whole world's lengths."""
    if not distorts(geometry.crs, geometry, "area"):
        return geometry.crs
    operation = horizontal(geometry.crs).coordinate_operation
    for parameter in operation.params if operation and geometry.crs.is_projected else []:
        if parameter.name == "Longitude of natural origin" and parameter.value:
            middle = np.degrees(float(parameter.value) * parameter.unit_conversion_factor)
            return CRS(f"+proj=eqearth +lon_0={middle:.9f} +datum=WGS84")
    return CRS("+proj=eqearth +datum=WGS84")


def in_plane(geometry: gpd.GeoSeries, plane: CRS | None) -> Array:
    """The shapes in `plane`, scaled to meters."""
    factor = meters_per_unit(plane)
    if factor == 1 and plane == geometry.crs:
        return shapes_of(geometry)
    return shapely.transform(shapes_of(geometry), lambda xy: reproject(xy, geometry.crs, plane) * factor)


def equal_area(geometry: gpd.GeoSeries) -> Array:
    return in_plane(geometry, equal_area_plane(geometry))


def in_meters(geometry: gpd.GeoSeries) -> Array:
    """The shapes on a plane where short distances are in meters, or in their own units without a CRS."""
    return in_plane(geometry, plane_for(geometry, "aeqd"))
