"""Segments that have come to cross. A tree of shapely lines takes ten times as long to say so."""

import numpy as np

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.compiled import compiled


def new_crossings(original: Floats, current: Floats, first: Ints, last: Ints, suspects: Ints) -> Ints:
    """The segments that cross a suspect one or are crossed, where their originals did not cross."""
    low, high = np.minimum(current[first], current[last]), np.maximum(current[first], current[last])
    is_suspect = np.zeros(len(first), dtype=bool)
    is_suspect[suspects] = True
    near = np.flatnonzero(_near_suspects(low, high, suspects))
    near = near[np.argsort(low[near, 0])]
    return near[_sweep(original, current, first[near], last[near], low[near], high[near], is_suspect[near])]


@compiled
def _near_suspects(low: Floats, high: Floats, suspects: Ints) -> Mask:
    """On a coarse grid: whether each segment's box shares a cell with a suspect's."""
    side, left, bottom = 512, low[:, 0].min(), low[:, 1].min()
    scale = (side - 1) / max(high[:, 0].max() - left, high[:, 1].max() - bottom)
    marked, near = np.zeros((side, side), dtype=np.bool_), np.zeros(len(low), dtype=np.bool_)
    for turn in range(len(suspects) + len(low)):
        at = suspects[turn] if turn < len(suspects) else turn - len(suspects)
        for column in range(int((low[at, 0] - left) * scale), int((high[at, 0] - left) * scale) + 1):
            for row in range(int((low[at, 1] - bottom) * scale), int((high[at, 1] - bottom) * scale) + 1):
                marked[column, row] |= turn < len(suspects)
                near[at] |= marked[column, row]
    return near


@compiled
def _sweep(
    original: Floats, current: Floats, first: Ints, last: Ints, low: Floats, high: Floats, is_suspect: Mask
) -> Mask:
    """The segments come from left to right, so each need only look ahead until its own right end."""
    crossing = np.zeros(len(first), dtype=np.bool_)
    for one in range(len(first)):
        for other in range(one + 1, len(first)):
            if low[other, 0] > high[one, 0]:
                break
            if (
                (low[other, 1] <= high[one, 1])
                & (high[other, 1] >= low[one, 1])
                & (is_suspect[one] | is_suspect[other])
            ):
                ends = first[one], last[one], first[other], last[other]
                if _cross(current, *ends) and not _cross(original, *ends):
                    crossing[one] = crossing[other] = True
    return crossing


@compiled
def _cross(xy: Floats, a: int, b: int, c: int, d: int) -> bool:
    """Whether each of two segments has the other's ends strictly on opposite sides."""
    return _side(xy, a, b, c) * _side(xy, a, b, d) < 0 and _side(xy, c, d, a) * _side(xy, c, d, b) < 0


@compiled
def _side(xy: Floats, a: int, b: int, point: int) -> float:
    return np.sign(
        (xy[b, 0] - xy[a, 0]) * (xy[point, 1] - xy[a, 1]) - (xy[b, 1] - xy[a, 1]) * (xy[point, 0] - xy[a, 0])
    )
