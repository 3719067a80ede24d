"""A map of the plane that moves the nodes of a grid, and is linear in each half of each cell.

While no triangle is turned over, such a map is one to one, and its inverse is exact.
"""

from dataclasses import dataclass

import numpy as np

from stwidgets.base.arrays import Floats
from stwidgets.base.compiled import compiled


@dataclass(frozen=True)
class Warp:
    """`shifts[column, row]` is in cells. Nodes on the border slide along it, and what lies outside slides with them."""

    origin: Floats
    cell: float
    shifts: Floats

    def forward(self, xy: Floats) -> Floats:
        return _moved(xy, self.origin, self.cell, self.shifts, False)

    def inverse(self, xy: Floats) -> Floats:
        return _moved(xy, self.origin, self.cell, self.shifts, True)


@compiled
def _triangle(shifts: Floats, x: float, y: float) -> tuple[float, float, float, float, float, float]:
    """The shift at a point of the grid, and its derivatives by x and by y."""
    column, row = min(int(x), shifts.shape[0] - 2), min(int(y), shifts.shape[1] - 2)
    u, v = x - column, y - row
    along, up = (row, column + 1) if u >= v else (row + 1, column)
    xx = np.float64(shifts[column + 1, along, 0]) - shifts[column, along, 0]
    yx = np.float64(shifts[column + 1, along, 1]) - shifts[column, along, 1]
    xy = np.float64(shifts[up, row + 1, 0]) - shifts[up, row, 0]
    yy = np.float64(shifts[up, row + 1, 1]) - shifts[up, row, 1]
    return shifts[column, row, 0] + u * xx + v * xy, shifts[column, row, 1] + u * yx + v * yy, xx, xy, yx, yy


@compiled
def _moved(points: Floats, origin: Floats, cell: float, shifts: Floats, backward: bool) -> Floats:
    moved = np.empty((len(points), 2))
    width, height = shifts.shape[0] - 1.0, shifts.shape[1] - 1.0
    for at in range(len(points)):
        dx = dy = np.nan
        if np.isfinite(points[at, 0] + points[at, 1]):
            x = min(max((points[at, 0] - origin[0]) / cell, 0.0), width)
            y = min(max((points[at, 1] - origin[1]) / cell, 0.0), height)
            dx, dy = _shift_back(shifts, x, y) if backward else _triangle(shifts, x, y)[:2]
        moved[at, 0], moved[at, 1] = points[at, 0] + cell * dx, points[at, 1] + cell * dy
    return moved


@compiled
def _shift_back(shifts: Floats, goal_x: float, goal_y: float) -> tuple[float, float]:
    """Walk so that the image heads straight for the goal, a triangle at a time. Newton's jumps could cycle."""
    width, height = shifts.shape[0] - 1.0, shifts.shape[1] - 1.0
    dx, dy = _triangle(shifts, goal_x, goal_y)[:2]
    x, y = goal_x - dx, goal_y - dy
    for _ in range(20 * int(width + height)):
        x, y = min(max(x, 0.0), width), min(max(y, 0.0), height)
        dx, dy, xx, xy, yx, yy = _triangle(shifts, x, y)
        off_x, off_y = goal_x - x - dx, goal_y - y - dy
        if abs(off_x) + abs(off_y) < 1e-10:
            break
        area = (1 + xx) * (1 + yy) - xy * yx
        step_x, step_y = ((1 + yy) * off_x - xy * off_y) / area, ((1 + xx) * off_y - yx * off_x) / area
        share = 1.0
        for place, step, end in ((x, step_x, width), (y, step_y, height), (x - y, step_x - step_y, np.inf)):
            is_held = end < np.inf and ((place <= 0 and step < 0) or (place >= end and step > 0))
            if step != 0 and not is_held:
                share = min(share, (np.floor(place) + (step > 0) - place + np.sign(step) * 1e-7) / step)
        x, y = x + share * step_x, y + share * step_y
    return x - goal_x, y - goal_y


@compiled
def least_area(shifts: Floats) -> float:
    """The least factor by which a triangle's area changes. At or below zero the map folds."""
    least = np.inf
    for column in range(shifts.shape[0] - 1):
        for row in range(shifts.shape[1] - 1):
            for u in (0.25, 0.75):
                xx, xy, yx, yy = _triangle(shifts, column + u, row + 0.5)[2:]
                least = min(least, (1 + xx) * (1 + yy) - xy * yx)
    return least
