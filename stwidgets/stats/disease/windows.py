"""The windows that a scan tries: circles around each unit, over runs of steps."""

import numpy as np
from scipy.spatial import KDTree

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.places import Places

_MOST_REMEMBERED = 4000  # Units; their circles then take at most 80 MB.


class Circles:
    """Around each unit, up to a share of all `sizes` and up to a radius."""

    def __init__(self, places: Places, sizes: Floats, max_share: float, max_radius: float | None) -> None:
        self._places, self._sizes, self._max_share = places, sizes[places.rows], max_share
        self._reach = None if max_radius is None else max_radius * (1 + 1e-9)
        self._axes = np.ascontiguousarray(places.points.T)
        self._place_of = np.full(len(sizes), -1)
        self._place_of[places.rows] = np.arange(len(places.rows))
        self._remembered: dict[int, tuple[Ints, Mask]] = {}

    def around(self, center: int) -> tuple[Ints, Mask]:
        """The units from the nearest out, and whether a circle may end at each: it may not between two that tie."""
        circle = self._remembered.get(center) or self._grow(center)
        if len(self._place_of) <= _MOST_REMEMBERED:
            self._remembered[center] = circle
        return circle

    def _grow(self, center: int) -> tuple[Ints, Mask]:
        if (place := self._place_of[center]) < 0:
            return np.zeros(0, dtype=np.int32), np.zeros(0, dtype=bool)
        squares = ((self._axes - self._axes[:, [place]]) ** 2).sum(axis=0)
        if self._reach is None:
            order = np.argsort(squares)
        else:
            # A chord is never longer than the way over the ground, so only these need measuring.
            near = np.flatnonzero(squares <= self._reach**2)
            near = near[self._places.distances(np.full(len(near), place), near) <= self._reach]
            order = near[np.argsort(squares[near])]
        size = np.searchsorted(np.cumsum(self._sizes[order]), self._max_share * (1 + 1e-12), side="right")
        ordered = np.append(squares[order[: size + 1]], np.inf)[: size + 1]
        return self._places.rows[order[:size]].astype(np.int32), ordered[1:] - ordered[:-1] > 1e-10 * ordered[:-1]

    def radius(self, center: int, farthest: int) -> float:
        return float(self._places.distances(self._place_of[[center]], self._place_of[[farthest]])[0])

    def rough_count(self) -> float:
        by_share = len(self._place_of) ** 2 * self._max_share
        if self._reach is None:
            return by_share
        tree = KDTree(self._places.points)
        return min(by_share, float(tree.count_neighbors(tree, self._reach)))


def runs_of(steps: int, max_duration: float, prospective: bool) -> Ints:
    """A row for each run of steps: its first step, and the one after its last."""
    longest = max(1, int(max_duration * steps))
    if prospective:
        return np.column_stack([np.arange(steps - longest, steps), np.full(longest, steps)])
    firsts, lengths = np.divmod(np.arange(steps * longest), longest)
    runs = np.column_stack([firsts, firsts + lengths + 1])
    return runs[runs[:, 1] <= steps]
