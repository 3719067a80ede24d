"""Polygons' boundaries, carried through the warps, with vertices added wherever an edge comes to bend.

A vertex is added at the middle of an edge of the original, and whether it is depends on the edge alone, not
on its direction. So two neighbors always cut their shared edge alike, and stay neighbors.
"""

import numpy as np
import pandas as pd
import shapely

from stwidgets.base.arrays import Array, Floats, Ints, Mask
from stwidgets.base.geometry import edges_of, number_points, single_parts
from stwidgets.stats.disease.flow.warp import Warp

_MOST_HALVINGS = 14


def through(warps: list[Warp], xy: Floats) -> Floats:
    for warp in warps:
        xy = warp.forward(xy)
    return xy


class Outline:
    """Rings as runs of `original` and `current` vertices, with the interior on their left."""

    def __init__(self, shapes: Array) -> None:
        self.shapes, self.warps = shapes, list[Warp]()
        parts, self.part_rows = single_parts(shapely.orient_polygons(shapes))
        rings, self.ring_parts = shapely.get_rings(parts, return_index=True)
        self.original = self.current = shapely.get_coordinates(rings)
        self.offsets = np.append(0, np.cumsum(shapely.get_num_coordinates(rings)))
        self._index()

    def areas(self) -> Floats:
        (x0, y0), (x1, y1) = (
            (self.current[self.starts] - self.current[0]).T,
            (self.current[self.starts + 1] - self.current[0]).T,
        )
        return np.bincount(self.edge_rows, x0 * y1 - x1 * y0, len(self.shapes)) / 2

    def advance(self, warp: Warp, slack: Floats) -> None:
        """Apply a warp, then halve edges until none strays from its true course by more than its unit's `slack`."""
        self.warps.append(warp)
        self.current = warp.forward(self.current)
        # The least slack of the units that meet at a vertex, so that both sides of an edge agree.
        vertices = number_points(self.original)
        least = np.full(vertices.max() + 1, np.inf)
        np.minimum.at(least, vertices[self.starts], slack[self.edge_rows])
        allowed = np.maximum(least[vertices[self.starts]], least[vertices[self.starts + 1]])
        suspects = np.arange(len(self.starts))
        for _ in range(_MOST_HALVINGS):
            first, last = self.current[self.starts[suspects]], self.current[self.starts[suspects] + 1]
            length = np.hypot(*(last - first).T)
            long = length > 2 * allowed
            suspects, allowed, first, last, length = (each[long] for each in (suspects, allowed, first, last, length))
            middles, images = self._middles(suspects)
            (ax, ay), (bx, by) = (last - first).T, (images - (first + last) / 2).T
            bent = (np.abs(ax * by - ay * bx) > allowed * length) | (length > 60 * allowed)
            if not bent.any():
                break
            suspects, allowed = self._halve(suspects[bent], middles[bent], images[bent]), np.repeat(allowed[bent], 2)

    def untangle(self) -> None:
        """Halve edges that cross. The true boundaries never do, so closer chords stop crossing too."""
        suspects = np.arange(len(self.starts))
        for _ in range(_MOST_HALVINGS):
            crossing = np.flatnonzero(self._crossing(suspects))
            if not len(crossing):
                return
            suspects = self._halve(crossing, *self._middles(crossing))

    def polygons(self, xy: Floats) -> Array:
        """The units with their vertices at `xy`."""
        rings = shapely.linearrings(xy, indices=np.repeat(np.arange(len(self.ring_parts)), np.diff(self.offsets)))
        parts = shapely.polygons(rings, indices=self.ring_parts)
        shapes = shapely.multipolygons(parts, indices=self.part_rows, out=self.shapes.copy())
        single = shapely.get_type_id(self.shapes)[self.part_rows] == shapely.GeometryType.POLYGON
        shapes[self.part_rows[single]] = parts[single]
        return shapes

    def _index(self) -> None:
        self.starts, rings = edges_of(self.offsets)
        self.edge_rows = self.part_rows[self.ring_parts[rings]]

    def _middles(self, edges: Ints) -> tuple[Floats, Floats]:
        middles = (self.original[self.starts[edges]] + self.original[self.starts[edges] + 1]) / 2
        return middles, through(self.warps, middles)

    def _halve(self, edges: Ints, middles: Floats, images: Floats) -> Ints:
        """Returns the halves."""
        at = self.starts[edges] + 1
        self.original, self.current = (
            np.insert(self.original, at, middles, axis=0),
            np.insert(self.current, at, images, axis=0),
        )
        self.offsets = self.offsets + np.searchsorted(at, self.offsets)
        self._index()
        return ((edges + np.arange(len(edges)))[:, None] + [0, 1]).ravel()

    def _crossing(self, suspects: Ints) -> Mask:
        """Which edges cross a suspect one or are crossed, where the originals did not cross."""
        vertices = number_points(self.original)
        first, last = vertices[self.starts], vertices[self.starts + 1]
        shared = pd.factorize(np.minimum(first, last) * len(vertices) + np.maximum(first, last))[0]
        starts = self.starts[np.unique(shared, return_index=True)[1]]
        ends = np.stack([starts, starts + 1], axis=1)
        lines, asked = shapely.linestrings(self.current[ends]), np.unique(shared[suspects])
        one, other = shapely.STRtree(lines).query(lines[asked])
        one = asked[one]
        now = _cross(self.current[ends[one]], self.current[ends[other]])
        one, other = one[now], other[now]
        new = ~_cross(self.original[ends[one]], self.original[ends[other]])
        return np.isin(shared, np.concatenate([one[new], other[new]]))


def _cross(one: Floats, other: Floats) -> Mask:
    """For pairs of `[pair, end, xy]` segments, whether each has the other's ends strictly on opposite sides."""

    def straddles(line: Floats, ends: Floats) -> Mask:
        along, to = line[:, 1] - line[:, 0], ends - line[:, :1]
        return np.sign(along[:, None, 0] * to[..., 1] - along[:, None, 1] * to[..., 0]).prod(axis=1) < 0

    return straddles(one, other) & straddles(other, one)
