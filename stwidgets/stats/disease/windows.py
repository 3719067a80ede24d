"""The windows that a scan tries: circles around each unit, over runs of steps."""

import numpy as np
from scipy.spatial import KDTree

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.compiled import compiled
from stwidgets.base.places import Places

_MOST_REMEMBERED = 4000  # Units; their circles then take at most 80 MB.
_TIE = 1e-10  # Between squared distances, relatively.
_DIGIT_BITS = 11
_DIGITS = 1 << _DIGIT_BITS


class Circles:
    """Around each unit, up to a share of all `sizes` and up to a radius."""

    def __init__(self, places: Places, sizes: Floats, max_share: float, max_radius: float | None) -> None:
        self._places, self._sizes, self._max_share = places, sizes[places.rows], max_share
        self._reach = None if max_radius is None else max_radius * (1 + 1e-9)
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
        squares = _squared_distances(self._places.points, place)
        if self._reach is None:
            order = nearest_first(squares)
        else:
            # A chord is never longer than the way over the ground, so only these need measuring.
            near = np.flatnonzero(squares <= self._reach**2)
            near = near[self._places.distances(np.full(len(near), place), near) <= self._reach]
            order = near[nearest_first(squares[near])]
        may_end = _ends(order, squares, self._sizes, self._max_share * (1 + 1e-12))
        return self._places.rows[order[: len(may_end)]].astype(np.int32), may_end

    def radius(self, center: int, farthest: int) -> float:
        return float(self._places.distances(self._place_of[[center]], self._place_of[[farthest]])[0])

    def rough_count(self) -> float:
        by_share = len(self._place_of) ** 2 * self._max_share
        if self._reach is None:
            return by_share
        tree = KDTree(self._places.points)
        return min(by_share, float(tree.count_neighbors(tree, self._reach)))


@compiled
def _squared_distances(points: Floats, place: int) -> Floats:
    squares = np.zeros(len(points))
    for axis in range(points.shape[1]):
        for other in range(len(points)):
            squares[other] += (points[other, axis] - points[place, axis]) ** 2
    return squares


@compiled
def nearest_first(squares: Floats) -> Ints:
    """A stable argsort by radix, at over twice NumPy's speed. The bits of positive floats sort as the floats do."""
    keys = squares.view(np.int64)
    order, spare = np.arange(len(keys)), np.empty(len(keys), np.int64)
    for shift in range(0, 64, _DIGIT_BITS):
        # Count the keys with each value of this digit, to know where each value's keys start.
        starts = np.zeros(_DIGITS + 1, np.int32)
        for key in keys:
            starts[((key >> shift) & (_DIGITS - 1)) + 1] += 1
        for digit in range(_DIGITS):
            starts[digit + 1] += starts[digit]
        # Deal them out, keeping the order that the lower digits gave.
        for item in order:
            digit = (keys[item] >> shift) & (_DIGITS - 1)
            spare[starts[digit]] = item
            starts[digit] += 1
        order, spare = spare, order
    return order


@compiled
def _ends(order: Ints, squares: Floats, sizes: Floats, most: float) -> Mask:
    """For each unit until their sizes pass `most`, whether the next one is farther off."""
    may_end, share = np.ones(len(order), np.bool_), 0.0
    for at, unit in enumerate(order):
        share += sizes[unit]
        if share > most:
            return may_end[:at].copy()
        if at + 1 < len(order):
            may_end[at] = squares[order[at + 1]] - squares[unit] > _TIE * squares[unit]
    return may_end


def runs_of(steps: int, longest: int, prospective: bool) -> Ints:
    """A row for each run of steps: its first step, and the one after its last."""
    if prospective:
        return np.column_stack([np.arange(steps - longest, steps), np.full(longest, steps)])
    firsts, lengths = np.divmod(np.arange(steps * longest), longest)
    runs = np.column_stack([firsts, firsts + lengths + 1])
    return runs[runs[:, 1] <= steps]
