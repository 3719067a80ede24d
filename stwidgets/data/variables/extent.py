"""The length or area of each unit: the exposure of events that have no population."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from stwidgets.base.arrays import Floats
from stwidgets.base.distortion import distorts
from stwidgets.base.geometry import edges_of, kind_of, main_parts, paths_of, shapes_of
from stwidgets.base.projection import LONLAT, equal_area, meters_per_unit, reproject

# With many events, a scale that is off by a few percent across the map would pass for a difference in risk.
_SCALE_ERROR = 0.01


@dataclass(frozen=True, eq=False)
class Extent:
    geometry: gpd.GeoSeries
    kind: Literal["length", "area"]
    shares: pd.Series | None = None  # How much of each unit's area counts, if not all.

    @classmethod
    def of(cls, geometry: gpd.GeoSeries) -> "Extent | None":
        """None for points."""
        kind = kind_of(geometry)
        return None if kind == "point" else cls(geometry, "length" if kind == "line" else "area")

    @cached_property
    def sizes(self) -> pd.Series:
        """In kilometers or square kilometers, or in map units without a CRS. Measured on first use."""
        unit = 1 if self.geometry.crs is None else 1000
        if self.kind == "length":
            return pd.Series(_lengths(self.geometry) / unit, self.geometry.index)
        shares = 1 if self.shares is None else self.shares.to_numpy()
        return pd.Series(_areas(self.geometry) / unit**2 * shares, self.geometry.index)

    @property
    def per(self) -> str:
        if self.geometry.crs is None:
            return f"per unit of {self.kind}"
        return "per km of street" if self.kind == "length" else "per km²"


def _areas(geometry: gpd.GeoSeries) -> Floats:
    """In square meters."""
    crs = geometry.crs
    if distorts(crs, geometry, "area", _SCALE_ERROR) and not distorts(crs, geometry, "area"):
        geometry = geometry.to_crs(LONLAT)  # Good enough for a map, so `equal_area` would keep it.
    return shapely.area(equal_area(geometry))


def _lengths(geometry: gpd.GeoSeries) -> Floats:
    """In meters. No plane keeps lengths over a continent, so where the layer's does not, they are geodesic."""
    shapes = main_parts(shapes_of(geometry))
    if not distorts(geometry.crs, geometry, "length", _SCALE_ERROR):
        return shapely.length(shapes) * meters_per_unit(geometry.crs)
    xy, offsets, rows = paths_of(shapes)
    starts, paths = edges_of(offsets)
    lon, lat = reproject(xy, geometry.crs, LONLAT).T
    # Lists, as pyproj takes an array of one for a scalar.
    ends = (degrees[at].tolist() for at in (starts, starts + 1) for degrees in (lon, lat))
    _, _, meters = Geod(ellps="WGS84").inv(*ends)
    return np.bincount(rows[paths], meters, minlength=len(shapes)).astype(float)
