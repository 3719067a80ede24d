"""A Dataset from events alone."""

import copy
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from stwidgets.base import checks, limits
from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.distortion import distorts
from stwidgets.base.errors import InputError, collecting_warnings, listing, plural, unknown, warn
from stwidgets.base.files import existing
from stwidgets.base.origin import CellWords
from stwidgets.base.projection import LONLAT, fitted_plane, meters_per_unit, reproject
from stwidgets.data.cells import choices, footprint
from stwidgets.data.cells.lattice import Lattice, rows_among
from stwidgets.data.cells.study_area import as_one_shape, study_area
from stwidgets.data.cells.tilings import H3, Hexagons, Squares, Tiling
from stwidgets.data.dataset import Dataset, grid_of, of_cells
from stwidgets.data.events.counting import OPTIONS, Counting, report_of, source_and_counting, tally_events, values_of
from stwidgets.data.events.event_sources import EventSource
from stwidgets.data.events.locating import ByPlace
from stwidgets.data.events.survey import Survey
from stwidgets.data.files.layers import repair
from stwidgets.data.log import logged
from stwidgets.data.time.binning import bins_for
from stwidgets.data.time.cube import check_cube
from stwidgets.data.time.time_columns import Time
from stwidgets.data.variables.extent import Extent
from stwidgets.data.variables.kinds import Count

Shape = Literal["hexagon", "square", "h3"]

_AREA_ERROR = 0.01
_MOST_CELLS_OFFERED = 30_000


@logged("stw.grid")
def grid(
    events: Any,
    size: float | None = None,
    shape: Shape = "hexagon",
    *,
    within: Any = None,
    time: Time | None = None,
    freq: Any = None,
    **options: Any,
) -> Dataset:
    """Count events in cells of equal area, for when there are no polygons to count them in.

    Parameters
    ----------
    events : GeoDataFrame, DataFrame, Dask DataFrame, Dataset or path
        Or a grid that this function made, to count its events again. The size and all keywords then default to its.
    size : float, optional
        Meters between the centers of neighboring cells. By default a round number that suits the events.
    shape : {"hexagon", "square", "h3"}
        `"h3"` takes the resolution nearest to `size`, has H3's ids, and needs `stwidgets[h3]`.
    within : layer, path, shape or bounds, optional
        The study area, which clips the cells. Without it the cells are those with events, and the gaps between them.
    time : str or list of str, optional
        The time column. Without it the counts are not a series.
    freq : str or list, optional
        As for `Dataset.with_events`. By default a period that suits the events.
    **options
        Those of `Dataset.with_events`, such as `x=`, `y=`, `crs=` and `name=`.

    Returns
    -------
    Dataset
        With the count `events`. What was chosen for you is said in a warning.

    Examples
    --------
    >>> streets, crimes = stw.examples.load("streets"), stw.examples.load("crimes")
    >>> cells = stw.grid(crimes, 200, within=streets.geometry.total_bounds + [-400, -400, 400, 400])
    >>> int(cells["events"].sum())
    287
    """
    checks.one_of("shape", shape, ("hexagon", "square", "h3"))
    if size is not None:
        checks.positive("size", size)
    for name in options.keys() & {"on", "max_distance"}:
        raise unknown("option of a grid", name, ["name", *OPTIONS.keys() - {"max_distance"}])
    if isinstance(events, Dataset) and (earlier := grid_of(events)):
        given = {"shape": shape, "within": within, "time": time, **options}
        arguments = {**earlier.gridding.arguments, **{name: each for name, each in given.items() if each is not None}}
        shape, within, time = (arguments.pop(name) for name in ("shape", "within", "time"))
        size, freq = earlier.size if size is None else size, earlier.freq if freq is None else freq
        events, options = earlier.gridding.source.events, arguments
    events = events.frame() if isinstance(events, Dataset) else events
    events = existing(events).resolve() if isinstance(events, str | os.PathLike) else events
    return Gridding.of(events, shape, within, time, freq, options).dataset(size, freq)


@dataclass(frozen=True, eq=False)
class Gridding:
    """Events, and all that is known of them, so that they can be counted at any size and by any period."""

    arguments: Mapping[str, Any]  # Of `grid`, as they were given, but for the size and the period.
    source: EventSource
    counting: Counting
    survey: Survey
    area: gpd.GeoSeries | None
    plane: CRS | None  # One in which areas are true.

    @classmethod
    def of(cls, events: Any, shape: Shape, within: Any, time: Any, freq: Any, options: dict[str, Any]) -> "Gridding":
        source, counting = source_and_counting(
            events, time, freq, {name: options[name] for name in options.keys() - {"name"}}
        )
        survey = Survey.of(source, counting)
        if shape == "h3" and survey.crs is None:
            raise InputError("H3 cells need to know where the events are. Give their coordinate system with crs=.")
        area = None if within is None else study_area(within, survey.crs)
        plane = _plane_for(gpd.GeoSeries.from_xy(*survey.xy.T, crs=survey.crs) if area is None else area)
        arguments = {"shape": shape, "within": within, "time": time, **options}
        return cls(arguments, source, replace(counting, crs=survey.crs), survey, area, plane)

    def dataset(self, size: float | None, freq: Any, *, is_again: bool = False) -> Dataset:
        survey, chosen = self.survey, [name for name, each in (("size", size), ("freq", freq)) if each is None]
        size = self._usual_size if size is None else size
        if freq is None and survey.times is not None:
            freq = choices.usual_period(survey.times, survey.count)
        elif freq is None:
            chosen.remove("freq")
        counting, (tiling, area) = replace(self.counting, freq=freq), self._tiling(size)
        steps = (
            1 if survey.times is None else bins_for(freq, counting.clock).count(survey.times.min(), survey.times.max())
        )
        likely_cells = self._cells_at(size)
        limits.UNITS.check(likely_cells, footprint.LARGER_CELLS)
        check_cube(likely_cells, int(steps), "Use a larger size or a longer freq, or drop stray dates.")

        keys, shapes = (None, None) if area is None else footprint.cells_of_area(tiling, area)
        cells, decimal = _Cells.of(tiling, area, keys, shapes), self.source.reading.decimal
        locator = ByPlace(cells, survey.columns, survey.crs, decimal, cells.missed, "Check crs=, x=, y= and within=.")
        job, tally = tally_events(self.source, counting, lambda _: locator, likely_cells)
        left_out = report_of(job, tally)
        if keys is None:
            keys = footprint.cells_near(tiling, np.unique(tally.cells["unit"]))
            shapes = tiling.shapes(keys)
        rows = rows_among(keys, tally.cells["unit"].to_numpy(dtype=np.int64))
        ids = pd.Index(tiling.ids(keys), name="h3" if isinstance(tiling, H3) else "cell")
        values = values_of(job, replace(tally, cells=tally.cells.assign(unit=rows)), ids, counting.how)

        frame = gpd.GeoDataFrame(geometry=gpd.array.GeometryArray(shapes, tiling.crs), index=ids)
        if isinstance(tiling, H3):
            with collecting_warnings():
                repair(frame)  # Some cells straddle the antimeridian.
        words = CellWords(tiling.noun, self.size_words(size))
        counts = np.bincount(rows, tally.cells["count"], len(keys))
        shares = None if area is not None else pd.Series(footprint.covered_shares(tiling, keys, counts), ids)
        name = self.arguments.get("name", "events")
        meaning = Count(values, name, Extent(frame.geometry, "area", shares)) if counting.how == "count" else None
        notes = [] if is_again else self._notes(words, freq, chosen, len(keys), int(np.count_nonzero(counts)))
        for each in (" ".join(notes), *left_out):
            if each:
                warn(each)
        data = of_cells(frame, Lattice(tiling, keys, words), {name: values})._knowing(name, meaning)
        data._left_out, data._grid = {name: tally.left_out}, Grid(self, size, freq)
        return data

    def size_words(self, size: float) -> str:
        if self.arguments["shape"] == "h3":
            return choices.size_words(float(f"{H3.nearest(size).meters:.2g}"), is_in_meters=True)
        return choices.size_words(size, is_in_meters=self.plane is not None)

    def sizes_around(self, size: float) -> list[float]:
        """Round ones for a control, from a tenth of this to ten times, as far as a board can show them."""
        sizes = [
            each
            for each in choices.round_sizes(size / 10, size * 10)
            if 5 <= self._cells_at(each) <= _MOST_CELLS_OFFERED
        ]
        return sorted({self.size_words(each): each for each in [*sizes, size]}.values())

    @cached_property
    def periods(self) -> list[str]:
        return [] if self.survey.times is None else list(choices.possible_periods(self.survey.times))

    @cached_property
    def _in_meters(self) -> Floats:
        xy = reproject(self.survey.xy, self.survey.crs, self.plane) * meters_per_unit(self.plane)
        if not np.isfinite(xy).all(axis=1).any():
            raise InputError("The events lie far from the study area. Check crs=, x= and y=.")
        return xy[np.isfinite(xy).all(axis=1)]

    def _cells_at(self, size: float) -> int:
        """Roughly."""
        if self.area is not None:
            area = self.area if self.plane is None else self.area.to_crs(self.plane)
            return int(shapely.area(area.array).sum() * meters_per_unit(self.plane) ** 2 / size**2)
        coarse = max(size, self._usual_size)
        return int(len(np.unique(Hexagons(None, coarse).keys(self._in_meters))) * (coarse / size) ** 2)

    @cached_property
    def _usual_size(self) -> float:
        return choices.usual_size(self._in_meters, self.survey.count)

    def _tiling(self, size: float) -> tuple[Tiling, shapely.Geometry | None]:
        """With the study area in its CRS. The cells start at the area's corner, as those of sf and sfhotspot do."""
        is_h3 = self.arguments["shape"] == "h3"
        area = None if self.area is None else as_one_shape(self.area, CRS(LONLAT) if is_h3 else self.plane)
        if is_h3:
            return H3.nearest(size), area
        kind = Hexagons if self.arguments["shape"] == "hexagon" else Squares
        return kind(self.plane, size / meters_per_unit(self.plane), (0, 0) if area is None else area.bounds[:2]), area

    def _notes(self, words: CellWords, freq: Any, chosen: list[str], cells: int, occupied: int) -> list[str]:
        notes = []
        if chosen:
            by = f", by {choices.PERIODS[freq]}" if "freq" in chosen else ""
            others = " and ".join(f"{name}=" for name in chosen)
            notes.append(f"Counted the events in {words.noun}s of {words.size}{by}. Findings depend on {others}.")
        if self.area is None:
            notes.append(
                f"With no study area, {plural(cells, words.noun)} were kept: the {occupied:,} with events, and the "
                "gaps between them. To compare with all of a city or a country, give its outline as within=."
            )
        if self.counting.time is None and self.survey.time_columns:
            notes.append(
                f"All times were counted together. For steps, name {listing(self.survey.time_columns)} with time=."
            )
        return notes


@dataclass(frozen=True, eq=False)
class Grid:
    """How a Dataset came from `grid`."""

    gridding: Gridding
    size: float
    freq: Any


@dataclass(frozen=True, eq=False)
class _Cells:
    """Takes a Snapper's place. A unit is a cell's key, for the rows are not known until all events are."""

    tiling: Tiling
    area: shapely.Geometry | None
    keys: Ints | None  # Of the study area's cells.
    is_clipped: Mask

    @classmethod
    def of(cls, tiling: Tiling, area: shapely.Geometry | None, keys: Ints | None, shapes: Any) -> "_Cells":
        if keys is None:
            return cls(tiling, area, keys, np.array([], dtype=bool))
        return cls(tiling, area, keys, ~shapely.equals_exact(shapes, tiling.shapes(keys)))

    @property
    def missed(self) -> str:
        return "off the globe" if self.area is None else "outside the study area"

    def units(self, xy: Floats, crs: object) -> Ints:
        xy = reproject(xy, crs, self.tiling.crs)
        found = self.tiling.keys(xy)
        if self.keys is None:
            return found
        rows = rows_among(self.keys, found)
        found[rows < 0] = -1
        doubtful = np.flatnonzero((rows >= 0) & self.is_clipped[rows])
        area = copy.copy(self.area)  # A prepared shape is not for several threads.
        shapely.prepare(area)
        found[doubtful[~shapely.intersects_xy(area, *xy[doubtful].T)]] = -1
        return found


def _plane_for(geometry: gpd.GeoSeries) -> CRS | None:
    """Its own CRS, if areas are true in it. Otherwise one with a round center, so that more events move no cell."""
    is_true = not distorts(geometry.crs, geometry, "area", _AREA_ERROR)
    return geometry.crs if is_true else fitted_plane(geometry, "laea", decimals=0)
