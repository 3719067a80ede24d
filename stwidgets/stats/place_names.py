"""Sets of units, named as a reader would know them."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from stwidgets.base.arrays import Array, Floats, Ints, Mask
from stwidgets.base.geometry import centers_of, has_shape, shapes_of
from stwidgets.base.origin import Origin
from stwidgets.base.projection import LONLAT, reproject
from stwidgets.data.parsing.numbers import MISSING
from stwidgets.stats.wording import joined, one_line

_LETTER = re.compile(r"[^\W\d_]")
_CODE = re.compile(r"\S*\d\S*")
_NO_NAME = {*MISSING, "none", "null", "unknown", "unnamed", "unnamed road", "no name"}
_COMPASS = (
    ("southwest", "south", "southeast"),
    ("west", "center", "east"),
    ("northwest", "north", "northeast"),
)
_OWN_OPENINGS = ("around ", "in the ", "parts of ", "unit ")
_UNIT_NOUNS = ("location", "street segment", "area")
# A place is named by its regions if it has many units and no one region holds most of it.
_MANY_UNITS, _MOST_OF_IT, _LEAST_SHARE, _MOST_REGIONS = 15, 0.6, 0.05, 3


class Place(NamedTuple):
    short: str  # For a label: "Queens, NY".
    full: str  # For a table or a sentence: "around Queens, NY".


def capitalized(place: str) -> str:
    """A full name at the start of a sentence. The user's own spelling stays."""
    return place[0].upper() + place[1:] if place.startswith(_OWN_OPENINGS) else place


class PlaceNames:
    """Names sets of units by their labels, or else by where they lie. Units are positions in `ids`."""

    def __init__(self, origin: Origin, ids: pd.Index) -> None:
        self._origin, self._ids = origin, ids

    def name(self, groups: Iterable[tuple[Ints, Floats]]) -> list[Place]:
        """A place for each group of units and their weights. No group's name depends on those that follow it."""
        places: list[Place] = []
        owners: dict[str, int] = {}  # The unit that first took each name.
        shorts: Counter[str] = Counter()
        for units, weights in groups:
            order = np.argsort(-weights.round(9), kind="stable")
            units, weights = units[order], np.maximum(weights[order], 0)
            named = units[self._is_named[units]]
            if len(named):
                center = int(named[0])
                is_ambiguous = owners.setdefault(self.names[center], center) != center
                short, full = self._by_name(center, units, weights, is_ambiguous)
            else:
                is_ambiguous = self._points is not None
                short, full = self._by_position(units)
            shorts[short] += 1
            places.append(Place(f"{short} ({shorts[short]})" if is_ambiguous and shorts[short] > 1 else short, full))
        return places

    @cached_property
    def unit_noun(self) -> str:
        """What one unit is called."""
        if self._origin.cells:
            return self._origin.cells.noun
        if self._origin.geometry is None:
            return "unit"
        return _UNIT_NOUNS[max(0, shapely.get_dimensions(shapes_of(self._origin.geometry)).max())]

    def _by_name(self, center: int, units: Ints, weights: Floats, is_ambiguous: bool) -> Place:
        name = self.names[center]
        exact = f"{name} ({self._coordinates(center)})" if is_ambiguous else name
        if len(units) == 1:
            return Place(name, exact)
        main, others = self._main_regions(units, weights)
        if not main:
            return Place(name, f"around {exact}")
        regions = joined([*main, f"{others:,} more"] if others else main)
        return Place(", ".join(main) + (f" +{others:,}" if others else ""), f"parts of {regions}, around {exact}")

    def _by_position(self, units: Ints) -> Place:
        center = int(units[0])
        if self._points is not None:
            center = int(units[np.isfinite(self._points[units, 0]).argmax()])
        where = self._coordinates(center)
        if not self._is_located(center):
            return Place(where, where if len(units) == 1 else f"around {where}")
        column, row = self._thirds[center]
        direction = _COMPASS[row][column]
        return Place(direction.capitalize(), f"in the {direction}, {'at' if len(units) == 1 else 'around'} {where}")

    def _main_regions(self, units: Ints, weights: Floats) -> tuple[list[str], int]:
        """The regions that a wide place lies in, and how many more it reaches. None for any other place."""
        if len(units) < _MANY_UNITS or self._regions is None:
            return [], 0
        sums: Counter[str] = Counter()
        for region, weight in zip(self._regions[units], weights.tolist(), strict=True):
            if region is not None:
                sums[region] += weight
        total = sums.total()
        main = [region for region, weight in sums.most_common(_MOST_REGIONS) if weight >= _LEAST_SHARE * total]
        if len(main) < 2 or sums[main[0]] >= _MOST_OF_IT * total:
            return [], 0
        return main, len(sums) - len(main)

    @cached_property
    def names(self) -> list[str]:
        """Each unit's label, or its id if that is a name and not a code. Empty if it has neither."""
        labels = self._origin.labels() if self._origin.labels else None
        given = [None] * len(self._ids) if labels is None else labels.reindex(self._ids).tolist()
        return [_name_of(label, id) for label, id in zip(given, self._ids.tolist(), strict=True)]

    @cached_property
    def _is_named(self) -> Mask:
        return np.array(self.names, dtype=object) != ""

    @cached_property
    def _regions(self) -> Array | None:
        """The "NY" of each "Queens, NY", if that is how the units are labeled."""
        regions = [name.rpartition(", ")[2] if ", " in name else None for name in self.names]
        return np.array(regions, dtype=object) if 2 * regions.count(None) < len(regions) else None

    @cached_property
    def _is_on_globe(self) -> bool:
        crs = self._origin.geometry.crs
        return crs is not None and (crs.is_geographic or crs.is_projected)

    @cached_property
    def _points(self) -> Floats | None:
        """Each unit's center, as longitude and latitude where those are known. NaN for a unit without a shape."""
        if self._origin.geometry is None:
            return None
        geometry = self._origin.shapes(self._ids)
        shapes = shapes_of(geometry)
        points = reproject(centers_of(shapes), geometry.crs if self._is_on_globe else None, LONLAT)
        points = np.where((has_shape(shapes) & np.isfinite(points).all(axis=1))[:, None], points, np.nan)
        return points if np.isfinite(points).any() else None

    @cached_property
    def _offsets(self) -> tuple[Floats, Floats]:
        """Each center from the middle of the study area, and its width and height, leaving out remote islands."""
        assert self._points is not None
        points = self._points.copy()
        if self._is_on_globe:  # Longitudes from their mean, so that the date line does not cut the area in two.
            middle = np.angle(np.nanmean(np.exp(1j * np.radians(points[:, 0]))), deg=True)
            points[:, 0] = ((points[:, 0] - middle + 180) % 360 - 180) * np.cos(np.radians(np.nanmean(points[:, 1])))
        low, high = np.nanpercentile(points, [1, 99], axis=0)
        return points - (low + high) / 2, high - low

    @cached_property
    def _thirds(self) -> Ints:
        """Each unit's column and row among nine parts of the study area. A narrow area has no sides."""
        offsets, size = self._offsets
        half_of_middle = np.maximum(size, size.max() / 2) / 6
        return 1 + (offsets > half_of_middle).astype(int) - (offsets < -half_of_middle)

    @cached_property
    def _decimals(self) -> int:
        """Enough to tell neighboring units apart."""
        spacing = self._offsets[1].max() / math.sqrt(len(self._ids))
        return int(np.clip(math.ceil(-math.log10(spacing / 5)), 0, 6)) if spacing > 0 else 4

    def _is_located(self, unit: int) -> bool:
        return self._points is not None and bool(np.isfinite(self._points[unit, 0]))

    def _coordinates(self, unit: int) -> str:
        """Or the unit's id, as the last resort."""
        if self._points is None or not self._is_located(unit):
            return f"unit {one_line(self._ids[unit])}"
        (x, y), form = self._points[unit], f".{self._decimals}f"
        if not self._is_on_globe:
            return f"x = {x:{form}}, y = {y:{form}}"
        x = (x + 180) % 360 - 180
        return f"{abs(y):{form}}° {'S' if y < 0 else 'N'}, {abs(x):{form}}° {'W' if x < 0 else 'E'}"


def _name_of(label: object, id: object) -> str:
    if isinstance(label, str) and _LETTER.search(label) and label.strip().lower() not in _NO_NAME:
        return one_line(label)
    if isinstance(id, tuple):
        return ", ".join(filter(None, (_name_of(None, part) for part in id)))
    return one_line(id) if isinstance(id, str) and _LETTER.search(id) and not _CODE.fullmatch(id) else ""
