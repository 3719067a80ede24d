"""One point a unit, and true distances between them."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
from pyproj import CRS, Geod

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.distortion import distorts
from stwidgets.base.geometry import centers_of, kind_of, shapes_of
from stwidgets.base.projection import (
    LONLAT,
    equal_area_plane,
    in_plane,
    meters_per_unit,
    reproject,
    require_degrees,
)

_EARTH = Geod(ellps="WGS84")


@dataclass(frozen=True)
class Places:
    """The units that have a shape, in an order that does not depend on the order of the rows.

    A search tree breaks ties by position, so this is what makes neighbors the same for shuffled rows.
    """

    rows: Ints
    points: Floats  # On a plane, or in space for the globe, where a chord never exceeds the true distance.
    lonlat: Floats | None

    @classmethod
    def of(cls, geometry: gpd.GeoSeries) -> "Places":
        on_globe = distorts(geometry.crs, geometry, "length")
        if on_globe and kind_of(geometry) == "point":
            require_degrees(geometry)
            centers = reproject(centers_of(shapes_of(geometry)), geometry.crs, LONLAT)
        elif on_globe:
            plane = equal_area_plane(geometry)
            centers = reproject(centers_of(in_plane(geometry, plane)) / meters_per_unit(plane), plane, LONLAT)
        else:
            centers = centers_of(in_plane(geometry, geometry.crs))
        rows = np.flatnonzero(np.isfinite(centers).all(axis=1))
        rows = rows[np.lexsort(centers[rows].T)]
        if (np.diff(centers[rows], axis=0) == 0).all(axis=1).any():
            names = np.array([str(each) for each in geometry.index[rows]])
            rows = rows[np.lexsort((names, *centers[rows].T))]
        centers = centers[rows]
        return cls(rows, _in_space(centers), centers) if on_globe else cls(rows, centers, None)

    def distances(self, first: Ints, second: Ints) -> Floats:
        if self.lonlat is None:
            return np.hypot(*(self.points[first] - self.points[second]).T)
        return _on_earth(self.lonlat[first], self.lonlat[second])


def _in_space(lonlat: Floats) -> Floats:
    lon, lat = np.radians(lonlat).T
    normal = _EARTH.a / np.sqrt(1 - _EARTH.es * np.sin(lat) ** 2)
    across = normal * np.cos(lat)
    return np.column_stack([across * np.cos(lon), across * np.sin(lon), normal * (1 - _EARTH.es) * np.sin(lat)])


def edge_lengths(starts: Floats, ends: Floats, crs: CRS | None) -> Floats:
    """The true length between each pair of points."""
    if not distorts(crs, np.concatenate([starts, ends]), "length"):
        return np.hypot(*(ends - starts).T) * meters_per_unit(crs)
    return _on_earth(reproject(starts, crs, LONLAT), reproject(ends, crs, LONLAT))


def _on_earth(first: Floats, second: Floats) -> Floats:
    columns = [*first.T, *second.T]
    return np.asarray(_EARTH.inv(*(columns if len(first) > 1 else [each.tolist() for each in columns]))[2])
