"""Which vertices are one and the same, though rounding has left them a hair apart."""

import geopandas as gpd
import numpy as np
import shapely
from scipy import sparse

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.geometry import has_shape, number_points, shapes_of

_ROUNDING = 1e-9  # Of the greatest coordinate: a centimeter or so, on the globe.
_OF_A_UNIT = 1e-3
_MOST_CORNERS = 7  # A hexagon's, with the first one twice.


def number_vertices(xy: Floats, geometry: gpd.GeoSeries) -> Ints:
    """The same number for the same vertex of a layer. In degrees, 180 east is 180 west."""
    if not len(xy):
        return number_points(xy)
    tolerance = _tolerance(geometry, float(np.abs(xy).max()))
    if geometry.crs is not None and geometry.crs.is_geographic:
        goes_around = xy[:, 0] >= xy[:, 0].min() + 360 - tolerance
        xy = xy - np.outer(goes_around, [360, 0]) if goes_around.any() else xy
    numbers = number_points(xy)
    distinct = np.empty((numbers.max() + 1, 2))
    distinct[numbers] = xy
    suspects = np.flatnonzero(_has_near_miss(distinct[:, 0], tolerance) | _has_near_miss(distinct[:, 1], tolerance))
    if not len(suspects):
        return numbers

    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    pairs = suspects[KDTree(distinct[suspects]).query_pairs(tolerance, p=np.inf, output_type="ndarray")]
    near = sparse.coo_array((np.ones(len(pairs), dtype=bool), tuple(pairs.T)), shape=(len(distinct),) * 2)
    return connected_components(near, directed=False)[1].astype(np.int64)[numbers] if len(pairs) else numbers


def _tolerance(geometry: gpd.GeoSeries, greatest: float) -> float:
    """More on a grid, whose corners are often worked out from centers that were stored with few digits."""
    shapes = shapes_of(geometry)[:: max(1, len(geometry) // 1000)]
    shapes = shapes[has_shape(shapes)]
    if not len(shapes):
        return 0.0
    bounds = shapely.bounds(shapes)
    sizes = (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
    small, large = np.percentile(sizes, [5, 95])
    are_polygons = (shapely.get_dimensions(shapes) == 2).all()
    is_grid = are_polygons and shapely.get_num_coordinates(shapes).max() <= _MOST_CORNERS and large < 1.01 * small
    return float(_OF_A_UNIT * small if is_grid else min(_OF_A_UNIT * small, _ROUNDING * greatest))


def _has_near_miss(values: Floats, tolerance: float) -> Mask:
    """Whether another value is within the tolerance, and yet not equal. This spares most layers any search."""
    rising = np.unique(values)
    close = np.flatnonzero(np.diff(rising) <= tolerance)
    return np.isin(values, np.concatenate([rising[close], rising[close + 1]]))
