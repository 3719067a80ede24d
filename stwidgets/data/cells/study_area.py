"""The study area of a grid or a raster."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from stwidgets.base.errors import InputError, quote
from stwidgets.base.geometry import has_shape, main_parts, require_kind, shapes_of
from stwidgets.data.files.layers import as_layer

_PIECES = 200


def study_area(within: Any, crs: CRS | None) -> gpd.GeoSeries:
    """From a layer, a Dataset or a path; or a shape or four bounds, which are taken to be in `crs`."""
    if isinstance(within, tuple | list | np.ndarray):
        is_bounds = np.shape(within) == (4,) and np.asarray(within).dtype.kind in "iuf"
        if not is_bounds or within[0] >= within[2] or within[1] >= within[3]:
            raise InputError(f"As bounds, within is (west, south, east, north), and not {quote(within)}.")
        within = shapely.box(*within)
    if isinstance(within, shapely.Geometry):
        geometry = gpd.GeoSeries([within], crs=crs)
    else:
        geometry = within.geometry if hasattr(within, "with_events") else as_layer(within).geometry
    if (geometry.crs is None) != (crs is None):
        raise InputError("Of the study area and the data only one has a CRS, so they cannot be laid over each other.")
    geometry = gpd.GeoSeries(main_parts(shapes_of(geometry)), crs=geometry.crs)
    require_kind(geometry, ("polygon",), "A study area")
    return geometry[has_shape(shapes_of(geometry))]


def as_one_shape(area: gpd.GeoSeries, crs: CRS | None) -> shapely.Geometry:
    if crs is not None and not crs.equals(area.crs):
        # A long edge that is straight in one CRS is a curve in another.
        left, bottom, right, top = area.total_bounds
        whole = as_one_shape(area, None)
        area = gpd.GeoSeries([shapely.segmentize(whole, max(right - left, top - bottom) / _PIECES)], crs=area.crs)
        area = area.to_crs(crs)
    return shapely.union_all(shapely.make_valid(shapes_of(area), method="structure", keep_collapsed=False))
