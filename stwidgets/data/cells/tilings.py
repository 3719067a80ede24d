"""Ways to tile the ground. Each cell has a whole number as its key, from which its place and its neighbors follow."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import shapely
from pyproj import CRS

from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.base.imports import import_extra
from stwidgets.base.projection import LONLAT

_ROW, _MIDDLE = 1 << 31, 1 << 30  # A key is row * _ROW + column, each counted from -_MIDDLE.
_METERS_A_DEGREE = 111_320


class Tiling(ABC):
    noun: ClassVar[str]
    crs: CRS | None
    spacing: float  # Between centers, in the units of the CRS.

    @abstractmethod
    def keys(self, xy: Floats) -> Ints:
        """Of the cell that holds each point, or -1."""

    @abstractmethod
    def shapes(self, keys: Ints) -> Array: ...

    @abstractmethod
    def neighbors(self, keys: Ints) -> Ints:
        """A row for each cell, with the keys of all that touch it."""

    def ids(self, keys: Ints) -> Any:
        return range(len(keys))


def key_of(rows: Array, columns: Array) -> Ints:
    is_near = (np.abs(rows) < _MIDDLE - 2) & (np.abs(columns) < _MIDDLE - 2)  # And not NaN.
    if not is_near.all():
        return np.where(is_near, key_of(np.where(is_near, rows, 0), np.where(is_near, columns, 0)), -1)
    return (rows.astype(np.int64) + _MIDDLE) * _ROW + (columns.astype(np.int64) + _MIDDLE)


def rows_and_columns(keys: Ints) -> tuple[Ints, Ints]:
    rows, columns = np.divmod(keys, _ROW)
    return rows - _MIDDLE, columns - _MIDDLE


@dataclass(frozen=True)
class Squares(Tiling):
    """`height` is for a raster, whose cells may be oblong, and whose rows run down if it is negative."""

    crs: CRS | None
    spacing: float
    origin: tuple[float, float] = (0.0, 0.0)
    height: float | None = None
    columns_around: int = 0  # If the columns go around the globe, their number.

    noun = "square"

    def keys(self, xy: Floats) -> Ints:
        columns = np.floor((xy[:, 0] - self.origin[0]) / self.spacing)
        return key_of(np.floor((xy[:, 1] - self.origin[1]) / (self.height or self.spacing)), columns)

    def shapes(self, keys: Ints) -> Array:
        rows, columns = rows_and_columns(keys)
        left, right = (self.origin[0] + (columns + side) * self.spacing for side in (0, 1))
        ends = [self.origin[1] + (rows + side) * (self.height or self.spacing) for side in (0, 1)]
        if self.crs is not None and self.crs.is_geographic:  # A row may be centered on a pole.
            ends = [each.clip(-90, 90) for each in ends]
        return shapely.box(left, np.minimum(*ends), right, np.maximum(*ends))

    def neighbors(self, keys: Ints) -> Ints:
        steps = [(up, across) for up in (-1, 0, 1) for across in (-1, 0, 1) if up or across]
        around = keys[:, None] + np.array([up * _ROW + across for up, across in steps])
        if not self.columns_around:
            return around
        rows, columns = rows_and_columns(around)
        return key_of(rows, columns % self.columns_around)


@dataclass(frozen=True)
class Hexagons(Tiling):
    """With a corner at the top. Each row starts half a cell to the right of the one below."""

    crs: CRS | None
    spacing: float
    origin: tuple[float, float] = (0.0, 0.0)

    noun = "hexagon"

    def keys(self, xy: Floats) -> Ints:
        # The nearest center is in the row below the point, or in the row above.
        x, y = (xy[:, 0] - self.origin[0]) / self.spacing, (xy[:, 1] - self.origin[1]) / self._row_height
        rows = np.floor(y)
        x -= rows / 2
        y -= rows
        below, above = np.rint(x), np.floor(x)
        is_above = (x - above - 0.5) ** 2 + 0.75 * (1 - y) ** 2 < (x - below) ** 2 + 0.75 * y**2
        return key_of(rows + is_above, np.where(is_above, above, below))

    def shapes(self, keys: Ints) -> Array:
        rows, columns = (each[:, None] for each in rows_and_columns(keys))
        # In whole halves of a width and thirds of a row, so that neighbors have the very same corners.
        halves = 2 * columns + rows + np.array([1, 0, -1, -1, 0, 1, 1])
        thirds = 3 * rows + np.array([1, 2, 1, -1, -2, -1, 1])
        x, y = self.origin[0] + halves * (self.spacing / 2), self.origin[1] + thirds * (self._row_height / 3)
        return shapely.polygons(np.stack([x, y], axis=-1))

    def neighbors(self, keys: Ints) -> Ints:
        return keys[:, None] + np.array([-_ROW, -_ROW + 1, -1, 1, _ROW - 1, _ROW])

    @property
    def _row_height(self) -> float:
        return self.spacing * math.sqrt(3) / 2


@dataclass(frozen=True)
class H3(Tiling):
    resolution: int

    noun = "H3 cell"

    def __post_init__(self) -> None:
        object.__setattr__(self, "crs", CRS(LONLAT))
        object.__setattr__(self, "spacing", self.meters / _METERS_A_DEGREE)

    @classmethod
    def nearest(cls, meters: float) -> "H3":
        return min(map(cls, range(16)), key=lambda each: abs(math.log(each.meters / meters)))

    @property
    def meters(self) -> float:
        """Between centers, on average."""
        return math.sqrt(2 * _h3().average_hexagon_area(self.resolution, "m^2") / math.sqrt(3))

    def keys(self, xy: Floats) -> Ints:
        is_on_globe, cell_at = (np.abs(xy) <= [360, 90]).all(axis=1), _h3().latlng_to_cell
        keys = np.full(len(xy), -1)
        keys[is_on_globe] = [cell_at(lat, lon, self.resolution) for lon, lat in xy[is_on_globe].tolist()]
        return keys

    def shapes(self, keys: Ints) -> Array:
        rings = list(map(_h3().cell_to_boundary, keys.tolist()))
        owners = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
        return shapely.polygons(shapely.linearrings(np.concatenate(rings)[:, ::-1], indices=owners))

    def neighbors(self, keys: Ints) -> Ints:
        """A pentagon has one of its five twice."""
        disk = _h3().grid_disk
        rings = ([each for each in disk(key, 1) if each != key] for key in keys.tolist())
        return np.array([(ring + ring)[:6] for ring in rings], dtype=np.int64).reshape(-1, 6)

    def ids(self, keys: Ints) -> Any:
        return [f"{key:x}" for key in keys.tolist()]


def _h3() -> Any:
    return import_extra("h3.api.basic_int", "h3", "H3 cells")
