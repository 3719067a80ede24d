"""Which cells to keep: those of a study area or, without one, those of the ground that the events cover."""

import math

import numpy as np
import pandas as pd
import shapely

from stwidgets.base import limits
from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.base.geometry import centers_of, main_parts, single_parts
from stwidgets.base.work import progress
from stwidgets.data.cells.lattice import rows_among
from stwidgets.data.cells.tilings import Tiling

LARGER_CELLS = "Use a larger size."
_SLIVER = 1e-9  # Of a cell's area.
_LEAST_COVER = 0.05
_SAMPLE, _POINTS_AT_ONCE = 20_000, 1_000_000


def cells_of_area(tiling: Tiling, area: shapely.Geometry) -> tuple[Ints, Array]:
    """The keys of the cells that hold a part of the area, and those parts."""
    limits.UNITS.check((area.area + area.length * tiling.spacing / 2) / tiling.spacing**2, LARGER_CELLS)
    border = np.unique(tiling.keys(shapely.get_coordinates(shapely.segmentize(area, tiling.spacing / 4))))
    border = _with_neighbors(tiling, border[border >= 0])
    keys = np.unique(np.concatenate([border, *(_inside(tiling, part) for part in single_parts(np.array([area]))[0])]))
    shapes = tiling.shapes(keys)
    shapely.prepare(area)
    crossed = np.flatnonzero(np.isin(keys, border))
    crossed = crossed[~shapely.covers(area, shapes[crossed])]
    whole, is_kept = shapely.area(shapes[crossed]), np.ones(len(keys), dtype=bool)
    shapes[crossed] = _clipped(shapes[crossed], area)
    is_kept[crossed] = shapely.area(shapes[crossed]) > _SLIVER * whole
    return keys[is_kept], main_parts(shapes[is_kept])


def cells_near(tiling: Tiling, occupied: Ints) -> Ints:
    """Those with events, and the gaps between them that chance could leave.

    It is a closing: the cells are grown by some rings, and shrunk by as many. So it does not reach out to sea.
    """
    rings, edge, grown = _gap_rings(tiling, occupied), occupied, [occupied]
    with progress("Choosing the cells", 2 * rings) as report:
        for done in range(rings + 1):
            # A cell beside the last ring is in that ring, in the one before, or in the next.
            edge = np.setdiff1d(tiling.neighbors(edge), np.concatenate(grown[-2:]))
            grown.append(edge)
            limits.UNITS.check(sum(map(len, grown)) / 2, LARGER_CELLS)
            report(done)
        kept = pd.Index(np.concatenate(grown[:-1]))
        is_kept = np.ones(len(kept), dtype=bool)
        for done in range(rings):
            rows = kept.get_indexer(np.unique(tiling.neighbors(edge)))
            rows = rows[(rows >= 0) & is_kept[rows]]
            is_kept[rows], edge = False, kept[rows].to_numpy()
            report(rings + done)
    return np.sort(kept[is_kept].to_numpy())


def _gap_rings(tiling: Tiling, occupied: Ints) -> int:
    """Twice the distance within which nearly every cell with events has another."""
    from scipy.spatial import KDTree

    if len(occupied) < 3:
        return 1
    # Keys run row by row, so the first ones lie together.
    centers = centers_of(tiling.shapes(np.sort(occupied)[:_SAMPLE]))
    nearest = KDTree(centers).query(centers, 2)[0][:, 1]
    usual = min(np.percentile(nearest, 95), 3 * np.median(nearest))  # Among few, a stray one must not count.
    return math.ceil(2 * usual / tiling.spacing - 0.1)


def covered_shares(tiling: Tiling, keys: Ints, counts: Floats) -> Floats:
    """How much of each cell is taken to lie in the study area, where nobody has said what that is.

    A cell on the edge with few events may be mostly sea. Taken as whole, such cells would make all the rest look high.
    """
    is_edge = (rows_among(keys, tiling.neighbors(keys)) < 0).any(axis=1)
    if is_edge.all() or not (usual := counts[~is_edge].mean()):
        return np.ones(len(keys))
    return np.where(is_edge, (counts / usual).clip(_LEAST_COVER, 1), 1.0)


def _with_neighbors(tiling: Tiling, keys: Ints) -> Ints:
    return np.union1d(keys, tiling.neighbors(keys))


def _inside(tiling: Tiling, polygon: shapely.Polygon) -> Ints:
    """The cells of a mesh of points that is fine enough to miss none."""
    left, bottom, right, top = polygon.bounds
    x, y = (np.arange(low, high, tiling.spacing / 2) for low, high in ((left, right), (bottom, top)))
    shapely.prepare(polygon)
    found = [np.array([], dtype=np.int64)]
    for rows in np.array_split(y, 1 + len(x) * len(y) // _POINTS_AT_ONCE):
        xy = np.stack(np.meshgrid(x, rows), axis=-1).reshape(-1, 2)
        found.append(np.unique(tiling.keys(xy[shapely.contains_xy(polygon, *xy.T)])))
    return np.concatenate(found)


def _clipped(cells: Array, area: shapely.Geometry) -> Array:
    """A coast may have a million vertices, so it is first cut down to the cells in each half, and so on."""
    if len(cells) <= 16 or shapely.get_num_coordinates(area) < 200:
        return shapely.intersection(shapely.make_valid(cells), area)
    centers = centers_of(cells)
    result = cells.copy()
    for half in np.array_split(np.argsort(centers[:, np.ptp(centers, axis=0).argmax()]), 2):
        left, bottom, right, top = shapely.total_bounds(cells[half])
        margin = (right - left) / 100
        near = shapely.intersection(area, shapely.box(left - margin, bottom - margin, right + margin, top + margin))
        result[half] = _clipped(cells[half], near)
    return result
