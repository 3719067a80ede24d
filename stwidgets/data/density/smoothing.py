"""Events that have been read and placed on a layer, so that they can be smoothed at any bandwidth."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.base.errors import warn
from stwidgets.base.geometry import centers_of, kind_of
from stwidgets.base.projection import in_plane, meters_per_unit, plane_for, reproject
from stwidgets.data.cells.choices import size_words
from stwidgets.data.cells.lattice import Lattice, rows_among
from stwidgets.data.density import plane
from stwidgets.data.density.kernels import KERNELS
from stwidgets.data.density.network import Network
from stwidgets.data.events.counting import (
    Counting,
    report_of,
    steps_of,
    tally_events,
    twins_among,
    values_of,
    warning_of_twins,
)
from stwidgets.data.events.event_sources import EventSource
from stwidgets.data.events.locating import ByPlace
from stwidgets.data.events.snapping import Snapper
from stwidgets.data.variables.extent import Extent


@dataclass(frozen=True, eq=False)
class Smoother:
    geometry: gpd.GeoSeries
    flat: Array  # The shapes, in meters on a plane.
    is_used: Array  # False for a line that repeats another.
    kernel: int
    what: str  # That the weights are of.
    xy: Floats
    homes: Ints
    weights: Floats
    members: list[Ints]  # The events of each step.
    counts: Any  # By unit and step. For points, it is only their ids and steps that count.
    left_out: pd.DataFrame

    @classmethod
    def of(
        cls, geometry: gpd.GeoSeries, lattice: Lattice | None, source: EventSource, counting: Counting, kernel: str
    ) -> "Smoother":
        flat_crs = plane_for(geometry, "aeqd")
        flat = in_plane(geometry, flat_crs)
        places: _Around | Snapper
        if kind_of(geometry) == "point":
            places = _Around(geometry, flat, flat_crs)
        elif lattice is not None and lattice.words.size:
            places = _InCells(geometry, counting.max_distance, lattice)
        else:
            places = Snapper(geometry, counting.max_distance)

        def locator_for(sample: pd.DataFrame) -> ByPlace:
            return ByPlace.of(places, sample, counting.x, counting.y, counting.crs, source.reading.decimal)

        job, tally = tally_events(source, replace(counting, keeps_places=True), locator_for, len(geometry))
        warnings, counts = report_of(job, tally), values_of(job, tally, geometry.index, "count")
        twins = twins_among(places) if isinstance(places, Snapper) else np.zeros(len(geometry), dtype=bool)
        if twins.any():
            counts = counts.astype(float)
            counts.iloc[twins] = np.nan
            warnings.append(warning_of_twins(twins))
        if warnings:
            warn(" ".join(warnings))
        assert isinstance(job.locator, ByPlace)
        cells, (steps, step_of) = tally.cells, steps_of(job, tally)
        xy = reproject(cells[["x", "y"]].to_numpy(), job.locator.crs, flat_crs) * meters_per_unit(flat_crs)
        members = np.split(
            np.argsort(step_of, kind="stable"), np.cumsum(np.bincount(step_of, minlength=len(steps)))[:-1]
        )
        what, weights = "events" if counting.value is None else str(counting.value), cells["total"].to_numpy()
        homes = cells["unit"].to_numpy()
        return cls(
            geometry, flat, ~twins, KERNELS.index(kernel), what, xy, homes, weights, members, counts, tally.left_out
        )

    @cached_property
    def extent(self) -> Extent | None:
        return Extent.of(self.geometry)

    def at(self, bandwidth: float) -> Any:
        """Shaped like the counts."""
        events = self.weights, self.members, float(bandwidth), self.kernel
        if self.extent is None:
            unit = 1 if self.geometry.crs is None else 1000
            values = plane.at_points(centers_of(self.flat), self.xy, *events) * unit**2
        else:
            if self.extent.kind == "area":
                amounts = plane.in_polygons(self.flat, self.homes, self.xy, *events)
            else:
                network, (edges, offsets) = self._on_network
                amounts = network.spread(edges, offsets, *events, len(self.flat))
            sizes = self.extent.sizes.to_numpy()
            values = amounts / np.where(self.is_used & (sizes > 0), sizes, np.nan)[:, None]
        if self.counts.ndim == 1:
            return pd.Series(values[:, 0], self.counts.index)
        return pd.DataFrame(values, *self.counts.axes)

    def usual_bandwidth(self) -> float:
        """Silverman's rule for the events of one step, in the form that ArcGIS uses, and no less than a unit's size."""
        distances = np.hypot(*(self.xy - self.xy.mean(axis=0)).T)
        spread = min(np.sqrt(np.mean(distances**2)), np.median(distances) / np.sqrt(np.log(2)))
        by_rule = 0.9 * spread * (len(self.xy) / len(self.members)) ** -0.2
        left, bottom, right, top = shapely.total_bounds(self.flat)
        if self.extent is not None and self.extent.kind == "area":
            by_rule = max(by_rule, 1.5 * np.sqrt(np.nanmedian(shapely.area(self.flat))))
        return float(f"{by_rule or np.hypot(right - left, top - bottom) / 20 or 1:.2g}")

    def words(self, bandwidth: float) -> str:
        """For a title: "events per km², bandwidth 500 m"."""
        has_meters = self.geometry.crs is not None
        per = self.extent.per if self.extent else "per km²" if has_meters else "per unit of area"
        return f"{self.what} {per}, bandwidth {size_words(bandwidth, has_meters)}"

    @cached_property
    def _on_network(self) -> tuple[Network, tuple[Ints, Floats]]:
        network = Network.of(self.geometry, self.flat, self.is_used)
        return network, network.place(self.xy)


class _Around:
    """Takes a Snapper's place for a layer of points, which has no inside. It keeps all events that are near."""

    missed = "far from all the points"

    def __init__(self, geometry: gpd.GeoSeries, flat: Array, flat_crs: Any) -> None:
        self.crs, self._plane = geometry.crs, flat_crs
        corners = shapely.total_bounds(flat).reshape(2, 2)
        self._middle, self._reach = (
            corners.mean(axis=0),
            np.inf if self.crs is None else np.ptp(corners, axis=0).max() + 500_000,
        )

    def units(self, xy: Floats, crs: object) -> Ints:
        flat = reproject(xy, crs, self._plane) * meters_per_unit(self._plane)
        return np.where(np.hypot(*(flat - self._middle).T) <= self._reach, 0, -1)


class _InCells(Snapper):
    """A grid finds an event's cell by arithmetic. Only a cell that the study area has clipped needs its shape."""

    def __init__(self, geometry: gpd.GeoSeries, max_distance: float | None, lattice: Lattice) -> None:
        super().__init__(geometry, max_distance)
        whole = shapely.area(lattice.tiling.shapes(lattice.keys[:1]))
        self._lattice, self._is_whole = lattice, np.isclose(shapely.area(self.shapes), whole, rtol=1e-7, atol=0)

    def units(self, xy: Floats, crs: object) -> Ints:
        tiling = self._lattice.tiling
        rows = rows_among(self._lattice.keys, tiling.keys(reproject(xy, crs, tiling.crs)))
        if (is_doubtful := (rows < 0) | ~self._is_whole[rows]).any():
            rows[is_doubtful] = super().units(xy[is_doubtful], crs)
        return rows
