"""One generation of subareas: which holds each event, and the next generation that its events give rise to."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import shapely
from scipy.spatial import KDTree

from stwidgets.base import checks
from stwidgets.base.arrays import Array, Floats, Ints, Mask
from stwidgets.base.errors import InputError

Scale = float | Callable[[int], float]

_GREATEST_MAGNIFICATION = 1e12


def magnifications(scale: Scale, steps: int) -> Floats:
    """How much each step's subareas are magnified. A function is called with the steps 2, 3 and so on."""
    factors = [checks.positive("scale", scale(step) if callable(scale) else scale) for step in range(2, steps + 1)]
    if np.abs(np.cumsum(np.log10([1, *factors]))).max() > np.log10(_GREATEST_MAGNIFICATION):
        raise InputError(
            f"Over {steps} steps that scale compounds past what coordinates can resolve. Bring it nearer to 1."
        )
    return np.cumprod([1.0, *factors])


class Areas(Protocol):
    @property
    def owners(self) -> Ints:
        """The event that each arose around; -1 for the window."""

    def sizes(self) -> Floats: ...
    def shapes(self) -> Array: ...
    def holding(self, xy: Floats) -> Ints: ...
    def around(self, events: Ints, xy: Floats, homes: Ints) -> "Areas": ...


@dataclass(frozen=True)
class Discs:
    owners: Ints
    centers: Floats
    radii: Floats

    @classmethod
    def between(cls, events: Ints, xy: Floats, homes: Ints, room: Floats) -> "Discs":
        """Each reaches halfway to the nearest sibling, or `room` if that is less. One with no radius is left out."""
        first = first_at_place(xy)
        events, xy, homes, room = events[first], xy[first], homes[first], room[first]
        # Families lie on floors of their own, too far apart to matter to one another.
        stacked = np.column_stack([xy, homes * 4 * room.max(initial=0)])
        radii = np.minimum(room, KDTree(stacked).query(stacked, [2])[0][:, 0] / 2)
        kept = radii > 4 * np.spacing(np.abs(xy).max(axis=1))
        return cls(events[kept], xy[kept], radii[kept])

    def sizes(self) -> Floats:
        return np.pi * self.radii**2

    def shapes(self) -> Array:
        return shapely.buffer(shapely.points(self.centers), self.radii, quad_segs=16)

    def holding(self, xy: Floats) -> Ints:
        boxes = shapely.box(*(self.centers - self.radii[:, None]).T, *(self.centers + self.radii[:, None]).T)
        discs, points = shapely.STRtree(shapely.points(xy)).query(boxes)
        inside = np.hypot(*(xy[points] - self.centers[discs]).T) <= self.radii[discs]
        return _first_of(points[inside], discs[inside], len(xy))

    def around(self, events: Ints, xy: Floats, homes: Ints) -> "Discs":
        return Discs.between(events, xy, homes, self.radii[homes] - np.hypot(*(xy - self.centers[homes]).T))


@dataclass(frozen=True)
class Cells:
    """Polygons: the window, and Voronoi cells."""

    owners: Ints
    polygons: Array
    voronoi: bool

    def sizes(self) -> Floats:
        return shapely.area(self.polygons)

    def shapes(self) -> Array:
        return self.polygons

    def holding(self, xy: Floats) -> Ints:
        """The nearest, for the events are known to be in the window, and rounding leaves hairlines between cells."""
        points, cells = shapely.STRtree(self.polygons).query_nearest(shapely.points(xy))
        return _first_of(points, cells, len(xy))

    def around(self, events: Ints, xy: Floats, homes: Ints) -> Areas:
        if not self.voronoi:
            return Discs.between(
                events, xy, homes, shapely.distance(shapely.points(xy), shapely.boundary(self.polygons)[homes])
            )
        first = np.flatnonzero(first_at_place(xy))
        first = first[np.argsort(homes[first], kind="stable")]
        families = np.split(first, np.flatnonzero(np.diff(homes[first])) + 1)
        cells = np.concatenate([_divided(self.polygons[homes[family[0]]], xy[family]) for family in families])
        # A cell that got no event stays as it is, so that the cells always cover the window.
        barren = np.setdiff1d(np.arange(len(self.owners)), homes)
        return Cells(
            np.concatenate([events[first], self.owners[barren]]), np.concatenate([cells, self.polygons[barren]]), True
        )


def first_at_place(xy: Floats) -> Mask:
    first = np.zeros(len(xy), dtype=bool)
    first[np.unique(xy, axis=0, return_index=True)[1]] = True
    return first


def _divided(polygon: Any, xy: Floats) -> Array:
    if len(xy) == 1:
        return np.array([polygon])
    cells = shapely.voronoi_polygons(shapely.multipoints(xy), extend_to=polygon, ordered=True)
    return shapely.intersection(shapely.get_parts(cells), polygon)


def _first_of(points: Ints, areas: Ints, count: int) -> Ints:
    homes = np.full(count, np.iinfo(np.int64).max)
    np.minimum.at(homes, points, areas)
    return np.where(np.bincount(points, minlength=count) > 0, homes, -1)
