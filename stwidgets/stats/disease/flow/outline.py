"""Polygons' boundaries, carried through the warps, with vertices added wherever an edge comes to bend.

An edge that neighbors share is held once. So they always cut it alike, and stay neighbors.
"""

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from stwidgets.base.arrays import Array, Floats, Ints, Mask
from stwidgets.base.compiled import compiled
from stwidgets.base.geometry import edges_of, number_points, single_parts
from stwidgets.stats.disease.flow.crossings import new_crossings
from stwidgets.stats.disease.flow.warp import Warp

_MOST_HALVINGS = 14


def through(warps: list[Warp], xy: Floats) -> Floats:
    for warp in warps:
        xy = warp.forward(xy)
    return xy


class Outline:
    """Each edge of the source is a border, cut into pieces that run from the point `first` to the point `last`.

    A point has an `original` and a `current` place. `sides[unit, border]` is 1 if the unit lies on its left, -1 if on
    its right.
    """

    def __init__(self, shapes: Array) -> None:
        self.shapes, self.warps = shapes, list[Warp]()
        self.is_tangled = False
        parts, self._part_rows = single_parts(shapely.orient_polygons(shapes))
        rings, self._ring_parts = shapely.get_rings(parts, return_index=True)
        xy = shapely.get_coordinates(rings)
        starts, self._edge_rings = edges_of(np.append(0, np.cumsum(shapely.get_num_coordinates(rings))))
        points = number_points(xy)
        low, high = np.sort([points[starts], points[starts + 1]], axis=0)
        self._edge_borders, keys = pd.factorize(low * len(xy) + high)
        self._is_forward = points[starts] == low
        units = self._part_rows[self._ring_parts[self._edge_rings]]
        self.sides = sparse.csr_array(
            (2.0 * self._is_forward - 1, (units, self._edge_borders)), (len(shapes), len(keys))
        )
        self._users = units
        self.original = self.current = xy[np.unique(points, return_index=True)[1]]
        self.first, self.last = np.divmod(keys, len(xy))
        self.borders = np.arange(len(keys))
        self._spans = np.tile([0.0, 1.0], (len(keys), 1))  # Each piece's part of its border.
        self._middles = self._original_middles(self.borders)  # Where the middle of each piece has been carried.

    def areas(self) -> Floats:
        x, y = (self.current - self.current[0]).T
        swept = x[self.first] * y[self.last] - x[self.last] * y[self.first]
        return self.sides @ np.bincount(self.borders, swept) / 2

    def advance(self, warp: Warp, slack: Floats) -> None:
        """Apply a warp, then halve pieces until none strays from its true course by more than its units' `slack`."""
        self.warps.append(warp)
        self.current, self._middles = warp.forward(self.current), warp.forward(self._middles)
        least = np.full(self.sides.shape[1], np.inf)
        np.minimum.at(least, self._edge_borders, slack[self._users])
        suspects = np.arange(len(self.first))
        for _ in range(_MOST_HALVINGS):
            bent = _bent(self.current, self.first, self.last, self._middles, suspects, least[self.borders[suspects]])
            if not bent.any():
                break
            suspects = self._halve(suspects[bent])

    def untangle(self) -> None:
        """Halve pieces that cross. The true boundaries never do, so closer chords stop crossing too."""
        suspects = np.arange(len(self.first))
        for _ in range(_MOST_HALVINGS):
            crossing = new_crossings(self.original, self.current, self.first, self.last, suspects)
            self.is_tangled = bool(len(crossing))
            if not self.is_tangled:
                return
            suspects = self._halve(crossing)

    def polygons(self, xy: Floats) -> Array:
        """The units with their points at `xy`."""
        in_order, counts = np.lexsort((self._spans[:, 0], self.borders)), np.bincount(self.borders)
        sizes = counts[self._edge_borders]
        edges = np.repeat(np.arange(len(sizes)), sizes)
        along, is_forward = np.arange(len(edges)) - (sizes.cumsum() - sizes)[edges], self._is_forward[edges]
        start = (counts.cumsum() - counts)[self._edge_borders[edges]]
        pieces = in_order[start + np.where(is_forward, along, sizes[edges] - 1 - along)]
        points = np.where(is_forward, self.first[pieces], self.last[pieces])
        parts = shapely.polygons(
            shapely.linearrings(xy[points], indices=self._edge_rings[edges]), indices=self._ring_parts
        )
        shapes = shapely.multipolygons(parts, indices=self._part_rows, out=self.shapes.copy())
        single = shapely.get_type_id(self.shapes)[self._part_rows] == shapely.GeometryType.POLYGON
        shapes[self._part_rows[single]] = parts[single]
        return shapes

    def _original_middles(self, pieces: Ints) -> Floats:
        return (self.original[self.first[pieces]] + self.original[self.last[pieces]]) / 2

    def _halve(self, pieces: Ints) -> Ints:
        """Each keeps its first half, and its second joins the end. Returns the halves."""
        points = len(self.original) + np.arange(len(pieces))
        halves = np.append(pieces, len(self.first) + np.arange(len(pieces)))
        self.original = np.concatenate([self.original, self._original_middles(pieces)])
        self.current = np.concatenate([self.current, self._middles[pieces]])
        self.first = np.append(self.first, points)
        self.last, self.borders, self._spans, self._middles = (
            np.concatenate([each, each[pieces]]) for each in (self.last, self.borders, self._spans, self._middles)
        )
        self.last[pieces] = points
        self._spans[pieces, 1] = self._spans[-len(pieces) :, 0] = self._spans[pieces].mean(axis=1)
        self._middles[halves] = through(self.warps, self._original_middles(halves))
        return halves


@compiled
def _bent(xy: Floats, first: Ints, last: Ints, middles: Floats, pieces: Ints, allowed: Floats) -> Mask:
    """Whether each piece's middle lies too far off its chord, or it is so long that it might elsewhere."""
    bent = np.empty(len(pieces), dtype=np.bool_)
    for at, piece in enumerate(pieces):
        x, y = xy[first[piece], 0], xy[first[piece], 1]
        dx, dy = xy[last[piece], 0] - x, xy[last[piece], 1] - y
        length, off = np.sqrt(dx * dx + dy * dy), dx * (middles[piece, 1] - y) - dy * (middles[piece, 0] - x)
        bent[at] = length > 2 * allowed[at] and (abs(off) > allowed[at] * length or length > 60 * allowed[at])
    return bent
