"""Shapes and points on both sides of the meridian at which a layer's longitudes start again."""

import numpy as np
import shapely

from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.base.geometry import has_shape, single_parts

_MOST_TIMES_USUAL = 50


def in_range_of(xy: Floats, west: float, east: float) -> Floats:
    """The points, with those that are off the layer's longitudes moved by a whole turn, as from -99 to 261."""
    x = xy[:, 0]
    turns = np.select([(x < west) & (x >= -180), (x > east) & (x <= 360)], [360.0, -360.0], 0.0)
    return xy + np.outer(turns, [1, 0]) if turns.any() else xy


def cut_at_the_seam(shapes: Array) -> tuple[Array, Ints]:
    """The shapes, with those that leap across the map cut in two; and their rows.

    A box from 179 to -179 may mean 2 degrees or 358. It is taken as the narrow one if the others are narrow too.
    """
    west, _, east, _ = shapely.bounds(shapes).T
    widths = np.where(has_shape(shapes), east - west, np.nan)
    if not (widths > 180).any() or not (widths <= 180).any() or np.nanmax(widths) > 361:
        return shapes, np.array([], dtype=int)
    usual, seam = np.median(widths[widths <= 180]), 360 if np.nanmax(east) > 180.5 else 180
    result, rows = shapes.copy(), []
    for row in np.flatnonzero(widths > 180):
        parts = single_parts(shapes[row : row + 1])[0]
        pieces = [_pieces(part, seam, usual) for part in parts]
        if any(each is not None for each in pieces):
            kept = [[part] if each is None else each for part, each in zip(parts, pieces, strict=True)]
            gather = shapely.multipolygons if shapely.get_dimensions(shapes[row]) == 2 else shapely.multilinestrings
            result[row] = gather(np.concatenate(kept))
            rows.append(row)
    return result, np.array(rows, dtype=int)


def _pieces(part: shapely.Geometry, seam: float, usual_width: float) -> Array | None:
    """None if it is meant as it is written."""
    x = shapely.get_coordinates(part)[:, 0]
    is_low = x < seam - 180
    width, written_width = np.ptp(x + 360 * is_low), np.ptp(x)
    leaps = np.abs(np.diff(x)).max(initial=0) > 180
    is_more_usual = width < _MOST_TIMES_USUAL * usual_width and width < written_width
    if not (leaps and 0 < width < 180 and is_more_usual):
        return None
    whole = shapely.make_valid(shapely.transform(part, lambda xy: xy + np.outer(xy[:, 0] < seam - 180, [360, 0])))
    before, after = (shapely.clip_by_rect(whole, left, -91, left + 360, 91) for left in (seam - 360, seam))
    pieces = single_parts(np.array([before, shapely.transform(after, lambda xy: xy - [360, 0])]))[0]
    return pieces[shapely.get_dimensions(pieces) == shapely.get_dimensions(part)]
