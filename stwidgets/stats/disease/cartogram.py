"""Population cartograms, on which area is sample size."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from stwidgets.base import checks, limits
from stwidgets.base.aliases import Layer, Values
from stwidgets.base.arrays import Array, Floats
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.base.geometry import edges_of, geometry_of, paths_of, require_kind, shapes_of
from stwidgets.base.projection import equal_area_plane, reproject
from stwidgets.stats.at_risk import refuse
from stwidgets.stats.disease.flow.outline import through
from stwidgets.stats.disease.flow.solve import equalize, misplaced
from stwidgets.stats.panel import Panel


class Cartogram:
    """A contiguous cartogram, and the transformation that made it.

    Attributes
    ----------
    geometry : GeoSeries
        By id, with the original's total area. A CRS that distorts areas gives way to an equal-area projection.
    error : float
        The share of the population in the wrong unit: half the summed differences of area and population shares.
    area_ratio : Series
        Each unit's area over its due area.
    settings : dict
    """

    def __init__(self, geometry: gpd.GeoSeries, population: Floats, tolerance: float) -> None:
        self.settings = {"tolerance": tolerance}
        self._crs, self._plane = geometry.crs, equal_area_plane(geometry)
        flat = shapely.transform(shapes_of(geometry), lambda xy: reproject(xy, self._crs, self._plane))
        flat = _valid(flat)
        solid = shapely.area(flat) > 0
        if not solid.all():
            warn(
                f"{plural(int((~solid).sum()), 'unit')} without area, and their people, are off the cartogram: "
                f"{listing(geometry.index[~solid])}."
            )
        shares = population * solid / population[solid].sum()
        flat[~solid] = None
        outline = equalize(flat, shares, tolerance)
        self._warps, self._center = outline.warps, outline.current.mean(axis=0)
        self._scale = np.sqrt(shapely.area(flat[solid]).sum() / outline.areas().sum())
        shapes = _valid(outline.polygons(self._scaled(outline.current, self._scale)))
        shapes = _apart(shapes, shapes if outline.is_tangled else flat)
        areas = np.nan_to_num(shapely.area(shapes))
        self.geometry = gpd.GeoSeries(shapes, geometry.index, self._plane)
        self.error = misplaced(areas, shares)
        self.area_ratio = pd.Series(
            areas / areas.sum() / np.where(solid, shares, np.nan), geometry.index, name="area_ratio"
        )
        if self.error > tolerance:
            warn(f"The cartogram misses its tolerance of {tolerance:.2%}: {self.error:.2%} of people are misplaced.")

    def forward(self, geometries: Any) -> Any:
        """Carry shapes from the ordinary map onto the cartogram. Those without a CRS are taken to be in the layer's."""
        return self._carry(geometries, self._crs, self._plane, self._forward)

    def inverse(self, geometries: Any) -> Any:
        """Carry shapes from the cartogram back onto the ordinary map, in the layer's CRS."""
        return self._carry(geometries, self._plane, self._crs, self._inverse)

    def __repr__(self) -> str:
        worst = (self.area_ratio - 1).abs().max()
        return (
            f"<Cartogram of {plural(len(self.geometry), 'unit')}: {self.error:.2%} misplaced, areas within {worst:.1%}>"
        )

    def _scaled(self, xy: Floats, factor: float) -> Floats:
        return self._center + factor * (xy - self._center)

    def _forward(self, xy: Floats) -> Floats:
        return self._scaled(through(self._warps, np.ascontiguousarray(xy)), self._scale)

    def _inverse(self, xy: Floats) -> Floats:
        xy = self._scaled(xy, 1 / self._scale)
        for warp in reversed(self._warps):
            xy = warp.inverse(np.ascontiguousarray(xy))
        return xy

    def _carry(self, given: Any, source: Any, target: Any, move: Callable[[Floats], Floats]) -> Any:
        """The result is of the kind that was given: a frame, a series, an array or one shape."""
        is_labeled = isinstance(given, gpd.GeoSeries | gpd.GeoDataFrame)
        shapes = shapes_of(given.geometry) if is_labeled else np.asarray(given, dtype=object)
        if not np.all(shapely.is_valid_input(shapes)):
            raise InputError(
                f"Expected shapely geometries, a GeoSeries or a GeoDataFrame, not a {type(given).__name__}."
            )
        source = (is_labeled and given.crs) or source
        flat = shapely.transform(shapes, lambda xy: reproject(xy, source, self._plane))
        # Straight edges come to bend.
        finest = min((warp.cell for warp in self._warps), default=np.inf) / 4
        lengths = np.nan_to_num(shapely.length(flat))
        dense = shapely.segmentize(flat, np.where(lengths > 0, np.clip(finest, lengths / 20_000, lengths / 200), 1))
        moved = _valid(np.asarray(shapely.transform(dense, lambda xy: reproject(move(xy), self._plane, target))))[()]
        if not is_labeled:
            return moved
        series = gpd.GeoSeries(moved, given.index, target, name=given.geometry.name)
        return series if isinstance(given, gpd.GeoSeries) else given.set_geometry(series)


def cartogram(g: Layer, population: Values | str, *, tolerance: float = 0.005) -> Cartogram:
    """Make a contiguous cartogram, on which each polygon's area is in proportion to its population.

    Parameters
    ----------
    g : GeoDataFrame, GeoSeries or Dataset
    population : Series, array or the name of a column
        All positive.
    tolerance : float
        The `error` to reach. Work goes on until each unit is also within 5% of its area, or no longer improves.

    Examples
    --------
    >>> sids = stw.examples.load("sids")
    >>> stw.cartogram(sids, sids["BIR74"]).error < 0.005
    True
    """
    geometry = geometry_of(g)
    require_kind(geometry, ("polygon",), "A cartogram")
    limits.CARTOGRAM_UNITS.check(len(geometry), "Merge them into larger districts.")
    if isinstance(population, str):
        layer: Any = g
        if population not in layer:
            raise InputError(f"The layer has no column {quote(population)}.")
        population = layer[population]
    people = Panel.of(pd.Series(0, geometry.index, name="the layer")).beside(population, "population")[1]
    if people.steps is not None:
        raise InputError(
            f"A cartogram needs one population for each unit, and {quote(people.name)} is a series. Take one step."
        )
    refuse(
        people, ~(people.values > 0), "missing, zero or negative", "Drop those units, or merge them with a neighbor."
    )
    return Cartogram(geometry, people.values[0], checks.share("tolerance", tolerance))


def moments(shapes: Array) -> Floats:
    """For each shape: its area, first moments in x and y, and polar moment, about the layer's middle. They add up."""
    xy, offsets, rows = paths_of(shapely.orient_polygons(shapes))
    xy = xy - xy.mean(axis=0)
    starts, paths = edges_of(offsets)
    a, b = xy[starts], xy[starts + 1]
    cross = a[:, 0] * b[:, 1] - b[:, 0] * a[:, 1]
    terms = [cross / 2, *(cross * (a + b).T / 6), cross * (a * a + a * b + b * b).sum(axis=1) / 12]
    return np.column_stack([np.bincount(rows[paths], term, len(shapes)) for term in terms])


def compactness(total: Floats) -> float:
    """From summed moments: the polar moment of a square of the same area over the region's own."""
    area, x, y, polar = total
    return float(area**2 / 6 / (polar - (x**2 + y**2) / area)) if area > 0 else np.nan


def inverse_points(made: Cartogram, xy: Floats) -> Floats:
    """From the cartogram to the ordinary map, in the same plane."""
    return made._inverse(xy)


def _valid(shapes: Array) -> Array:
    shapes, bad = shapes.copy(), ~shapely.is_valid(shapes) & (shapely.get_dimensions(shapes) == 2)
    shapes[bad] = shapely.make_valid(shapes[bad], method="structure", keep_collapsed=False)
    return shapes


def _apart(shapes: Array, source: Array) -> Array:
    """Slivers in which the source's polygons overlap would be magnified. The smaller unit keeps them."""
    areas = shapely.area(shapes)
    for larger, smaller in shapely.STRtree(source).query(source, "overlaps").T:
        if (areas[larger], larger) > (areas[smaller], smaller):
            shapes[larger] = shapes[larger] - shapes[smaller]
    return shapes
