"""Far-flung parts of a layer, such as Alaska and Hawaii, moved into insets so that the main body fills the map."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from scipy import ndimage

from stwidgets.base.arrays import Array, Floats, Ints, Mask
from stwidgets.base.geometry import KINDS, centers_of, kind_of, shapes_of, single_parts
from stwidgets.base.projection import LONLAT, equal_area, equal_area_plane

_CELLS = 96
_LEAST_UNITS = 10
_MOST_INSETS = 6
_MOST_FAR_SHARE = 0.2
_LEAST_GAIN = 1.3  # In the size of the main body.
_LARGEST, _SMALLEST = 0.26, 0.07  # An inset's longer side, as a share of the main body's.


@dataclass(frozen=True)
class Insets:
    shapes: Array
    centers: Floats
    boxes: Floats  # Left, bottom, right and top of each inset.
    scales: Floats  # Of each, against the main body.
    plane: Any  # The main body's.


def find_insets(geometry: gpd.GeoSeries, flat: Array) -> Insets | None:
    """`flat` has the shapes on one plane. None if they show well enough as they are."""
    parts, rows = single_parts(flat)
    if len(geometry) < _LEAST_UNITS or (groups := _groups(shapely.bounds(parts), rows)) is None:
        return None
    moved, plane = _each_on_its_own_plane(geometry, parts, groups)
    boxes, scales = _arrange(moved, groups)
    gather = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[KINDS.index(kind_of(geometry))]
    shapes = gather(moved, indices=rows, out=np.full(len(flat), None))
    # The center of a unit that lies in several places is that of its parts in the first.
    home = np.full(len(flat), groups.max())
    np.minimum.at(home, rows, groups)
    at_home = groups == home[rows]
    centers = centers_of(gather(moved[at_home], indices=rows[at_home], out=np.full(len(flat), None)))
    return Insets(shapes, centers, boxes, scales, plane)


def main_body(flat: Array) -> Floats:
    """The bounds of all but the far-flung parts."""
    parts, rows = single_parts(flat)
    bounds = shapely.bounds(parts)
    groups = _groups(bounds, rows) if len(flat) >= _LEAST_UNITS else None
    return _around(bounds if groups is None else bounds[groups == 0])


def _groups(bounds: Floats, rows: Ints) -> Ints | None:
    """For each part 0 if it belongs to the main body, or else its inset's number."""
    whole = _around(bounds)
    if not (side := _side(whole)):
        return None
    # Parts hang together if no more than a twenty-fourth of the extent lies between them.
    cells = ((bounds - np.tile(whole[:2], 2)) / side * (_CELLS - 1)).astype(int)
    labels, count = ndimage.label(ndimage.binary_dilation(_covered(cells, (_CELLS, _CELLS)), np.ones((5, 5))))
    if count == 1:
        return None
    component = labels[cells[:, 0], cells[:, 1]]
    main = np.bincount(np.unique(np.column_stack([component, rows]), axis=0)[:, 0]).argmax()
    body = _around(bounds[component == main])
    reach = body + 0.25 * _side(body) * np.array([-1, -1, 1, 1])
    beyond = (bounds[:, :2] < reach[:2]).any(axis=1) | (bounds[:, 2:] > reach[2:]).any(axis=1)
    far = np.unique(component[beyond])
    is_far = np.isin(component, far)
    only_far = len(np.setdiff1d(rows[is_far], rows[~is_far]))
    if not 0 < len(far) <= _MOST_INSETS or only_far > _MOST_FAR_SHARE * (rows.max() + 1):
        return None
    near = _around(bounds[~is_far])
    if not _side(near) or _room(whole) < _LEAST_GAIN * _room(near):
        return None
    return np.where(is_far, np.searchsorted(far, component) + 1, 0)


def _each_on_its_own_plane(geometry: gpd.GeoSeries, parts: Array, groups: Ints) -> tuple[Array, Any]:
    """So that north is up in each. With the main body's plane."""
    given = single_parts(shapes_of(geometry))[0]
    if geometry.crs is None or len(given) != len(parts) or not geometry.crs.geodetic_crs:
        return parts.copy(), equal_area_plane(geometry)
    moved = parts.copy()
    for group in range(groups.max() + 1):
        own = gpd.GeoSeries(given[groups == group], crs=geometry.crs)
        moved[groups == group] = equal_area(own.to_crs(LONLAT) if group else own)
    return moved, equal_area_plane(gpd.GeoSeries(given[groups == 0], crs=geometry.crs))


def _arrange(parts: Array, groups: Ints) -> tuple[Floats, Floats]:
    """Scale and move each inset's parts, in place, to free room at the main body's lower left."""
    body = shapely.total_bounds(parts[groups == 0])
    cell = _side(body) / _CELLS
    across, up = np.ceil((body[2:] - body[:2]) / cell).astype(int) + 1
    across = max(across, _CELLS // 3)
    origin = body[:2] - [0, _CELLS * cell]  # There is room for extra rows beneath.
    taken = _occupied(parts[groups == 0], origin, cell, (across, up + _CELLS))
    numbers = range(1, groups.max() + 1)
    extents = {group: shapely.total_bounds(parts[groups == group]) for group in numbers}
    boxes, scales = [], []
    for group in sorted(numbers, key=lambda group: -_side(extents[group])):
        extent = extents[group]
        side = _side(extent) or _SMALLEST * _side(body)
        scale = np.clip(side, _SMALLEST * _side(body), _LARGEST * _side(body)) / side
        size = np.ceil((extent[2:] - extent[:2]) * scale / cell).astype(int) + 2
        corner = _free_corner(taken, size)
        taken[corner[0] : corner[0] + size[0] + 1, corner[1] : corner[1] + size[1] + 1] = True
        box = np.concatenate([origin + corner * cell, origin + (corner + size) * cell])
        shift = (box[:2] + box[2:]) / 2 - scale * (extent[:2] + extent[2:]) / 2
        parts[groups == group] = shapely.transform(parts[groups == group], lambda xy, k=scale, to=shift: k * xy + to)
        boxes.append(box)
        scales.append(scale)
    return np.array(boxes), np.array(scales)


def _occupied(parts: Array, origin: Floats, cell: float, shape: tuple[int, int]) -> Mask:
    if len(parts) > 1000:  # So many are small, and their bounds are close enough.
        return _covered(((shapely.bounds(parts) - np.tile(origin, 2)) / cell).astype(int), shape)
    x, y = np.indices(shape).reshape(2, -1) * cell + origin[:, None]
    taken = np.zeros(x.size, dtype=bool)
    taken[shapely.STRtree(shapely.box(x, y, x + cell, y + cell)).query(parts, "intersects")[1]] = True
    return taken.reshape(shape)


def _free_corner(taken: Mask, size: Ints) -> Ints:
    """The place that lengthens the map least, and of those the nearest to its lower left corner."""
    windows = np.lib.stride_tricks.sliding_window_view(taken, tuple(size))
    x, y = np.nonzero(~windows.any(axis=(2, 3)))
    floor = np.flatnonzero(taken.any(axis=0))[0]
    best = np.lexsort(
        (x + 2 * np.abs(y - floor), np.maximum(floor - y, 0) + 0.08 * (x + 2 * np.maximum(y - floor, 0)))
    )[0]
    return np.array([x[best], y[best]])


def _covered(cells: Ints, shape: tuple[int, int]) -> Mask:
    """The cells that any of the boxes cover, by summing marks at their corners."""
    marks = np.zeros((shape[0] + 1, shape[1] + 1), dtype=int)
    left, bottom, right, top = cells.T
    for x, y, sign in ((left, bottom, 1), (right + 1, bottom, -1), (left, top + 1, -1), (right + 1, top + 1, 1)):
        np.add.at(marks, (x, y), sign)
    return marks.cumsum(axis=0).cumsum(axis=1)[:-1, :-1] > 0


def _around(bounds: Floats) -> Floats:
    return np.concatenate([bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)])


def _side(box: Floats) -> float:
    return float((box[2:] - box[:2]).max())


def _room(box: Floats) -> float:
    """How wide a map of the usual proportions must be to hold the box."""
    return float(max(box[2] - box[0], 1.5 * (box[3] - box[1])))
