"""Moran-type indices of dated events in nested subareas."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

from stwidgets.base import checks, limits
from stwidgets.base.aliases import LayerSource
from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.base.errors import InputError, advice_is_for, listing, plural, warn
from stwidgets.base.geometry import centers_of, geometry_of, require_kind
from stwidgets.base.projection import in_plane, meters_per_unit, plane_for, reproject
from stwidgets.data.dataset import Dataset
from stwidgets.data.files.layers import as_layer
from stwidgets.data.parsing.names import find_column
from stwidgets.data.time.binning import Clock, bins_for
from stwidgets.data.time.steps import step_labels
from stwidgets.stats import plots
from stwidgets.stats.spread.areas import Cells, Scale, magnifications
from stwidgets.stats.spread.pairs import WEIGHTS
from stwidgets.stats.spread.tree import LEFT_OUT, Tree

_TREATMENTS = {
    "without a place or step": "left out",
    "outside the window": "left out",
    "in no disc": "left out; subareas='voronoi' loses none",
    "coincident": "counted, but with no subarea, and no inverse distance to the event they repeat",
    "on an edge": "counted, but with no disc",
}


@dataclass(frozen=True)
class Nesting:
    """An analysis as bare arrays, on the plane that maps are drawn in."""

    tree: Tree
    xy: Floats
    places: Ints  # Of each event among `steps`; -1 without one.
    steps: pd.Index
    window: Any
    first_ids: pd.Index | None  # Of the user's own first subareas.


class SpreadResult:
    """Events in nested subareas.

    Attributes
    ----------
    subareas : GeoDataFrame
        A row for each subarea and the `step` whose events it holds: the `parent` event that it lies around (none
        for the window), its `points`, its magnified `area`, and its `moran` and `geary` indices, which are zero
        for fewer than two points. First subareas of your own have their `id`.
    intensity : DataFrame
        By step: `estimate`, two standard errors, and the `points`, `area` and `subareas` behind them. `se` is the
        paper's, sqrt(estimate / subareas), which assumes subareas of about unit area. `poisson_se`,
        sqrt(estimate / area), holds in any units.
    events : DataFrame
        Each event's `step` and `parent`, and whether it was `left_out`.
    descendants : DataFrame
        For each first event, the count of its descendants at each step.
    transitions : dict
        For each first event, a DataFrame whose row for a step holds its descendants at later steps, as shares.
    linkage : array
        SciPy's complete linkage of the first events, by the Canberra distance between their descendants.
    settings : dict
    """

    def __init__(self, nesting: Nesting, geometry: gpd.GeoSeries, settings: dict[str, Any]) -> None:
        self._nesting, self._geometry, self.settings = nesting, geometry, settings
        totals = nesting.tree.table.groupby("step").agg(
            points=("points", "sum"), area=("area", "sum"), subareas=("area", "size")
        )
        estimate = totals["points"] / totals["area"]
        columns = {
            "estimate": estimate,
            "se": np.sqrt(estimate / totals["subareas"]),
            "poisson_se": np.sqrt(estimate / totals["area"]),
            **dict(totals.items()),
        }
        self.intensity = pd.DataFrame(columns).set_axis(nesting.steps.rename("step"))

    @cached_property
    def subareas(self) -> gpd.GeoDataFrame:
        tree, plane, crs = self._nesting.tree, plane_for(self._geometry), self._geometry.crs
        shapes = np.concatenate([each.shapes() for each in tree.generations])
        shapes = shapely.transform(shapes, lambda xy: reproject(xy / meters_per_unit(plane), plane, crs))
        named = {
            "step": self._nesting.steps[tree.table["step"]],
            "parent": _picked(self._geometry.index, tree.table["owner"].to_numpy()),
        }
        table = tree.table.assign(**named)[["step", "parent", "points", "area", "moran", "geary"]]
        if (ids := self._nesting.first_ids) is not None:
            is_first = tree.table["owner"] < 0
            table["id"] = _picked(ids, np.where(is_first, tree.table.groupby("step").cumcount(), -1))
        return gpd.GeoDataFrame(table, geometry=shapes, crs=crs)

    @cached_property
    def events(self) -> pd.DataFrame:
        ids, parents = self._geometry.index, self._nesting.tree.parents
        columns = {"step": _picked(self._nesting.steps, self._nesting.places), "parent": _picked(ids, parents)}
        return pd.DataFrame({**columns, "left_out": parents == LEFT_OUT}, ids)

    @cached_property
    def descendants(self) -> pd.DataFrame:
        tree, places, steps = self._nesting.tree, self._nesting.places, self._nesting.steps
        first, later = np.flatnonzero(tree.parents == -1), tree.parents >= 0
        counts = np.zeros((len(first), len(steps)), dtype=int)
        np.add.at(counts, (np.searchsorted(first, tree.founders(places)[later]), places[later]), 1)
        return pd.DataFrame(counts[:, 1:], self._geometry.index[first], steps[1:].rename("step"))

    @cached_property
    def transitions(self) -> dict[Hashable, pd.DataFrame]:
        steps = self._nesting.steps
        limits.CELLS.check(len(self.descendants) * len(steps) ** 2, "Use fewer steps.")
        matrices = {}
        for id, counts in zip(self.descendants.index, self.descendants.to_numpy(), strict=True):
            later = np.triu(np.tile(np.append(0, counts), (len(counts), 1)), 1)
            shares = later / np.maximum(later.sum(axis=1, keepdims=True), 1)
            matrices[id] = pd.DataFrame(shares, steps[:-1].rename("from"), steps.rename("to"))
        return matrices

    @cached_property
    def linkage(self) -> Floats:
        counts = self.descendants.to_numpy(dtype=float)
        limits.CLUSTERED.check(len(counts), "Use a shorter first step.")
        if len(counts) < 2 or not counts.size:
            return np.zeros((0, 4))
        return hierarchy.linkage(pdist(counts, "canberra"), "complete")

    def plot(self) -> Any:
        """A bqplot Figure of the intensity by step."""
        return plots.over_time(
            self._nesting.steps, {"Intensity": self.intensity["estimate"].to_numpy()}, "Spread", "Intensity"
        )

    def __repr__(self) -> str:
        events, subareas = self.intensity["points"].sum(), len(self._nesting.tree.table)
        heading = f"Spread: {plural(events, 'event')} in {plural(subareas, 'subarea')}"
        return f"{heading}\n{self.intensity.to_string(float_format='{:.4g}'.format)}"


def spread(
    events: Dataset | LayerSource,
    step: Hashable = "step",
    window: Any = None,
    scale: Scale = 1,
    weight: Literal["inverse", "inverse_square", "exponential"] = "inverse",
    *,
    freq: Any = None,
    subareas: Literal["disc", "voronoi"] | gpd.GeoDataFrame = "disc",
    tz: Any = None,
    dayfirst: bool | None = None,
) -> SpreadResult:
    """Place each step's events in the subareas around those of the step before, and measure how they crowd.

    Parameters
    ----------
    events : GeoDataFrame, Dataset or path
        Points. Distances are in meters where they have a CRS.
    step : str
        The column of steps or, with `freq`, of dates. The subareas wait through a step without events.
    window : polygon, GeoSeries, GeoDataFrame or (left, bottom, right, top), optional
        By default a simulation's own, or else the events' convex hull.
    scale : float or function
        As for `simulate_spread`. Give a simulation's own to estimate its intensity.
    weight : {"inverse", "inverse_square", "exponential"}
        Of a pair's distance d. The last is exp(-d / r), with r the longest edge of the minimum spanning tree.
    freq, tz, dayfirst
        As for `Dataset.with_events`.
    subareas : {"disc", "voronoi"} or GeoDataFrame
        Discs leave gaps, and events that fall in them are left out; Voronoi cells leave none. Polygons of your own,
        such as counties, are the first subareas in place of the window, and discs nest within them.

    Examples
    --------
    >>> stw.spread(stw.simulate_spread(), scale=5).intensity.estimate.round().tolist()
    [2.0, 5.0, 11.0, 17.0]
    """
    checks.one_of("weight", weight, WEIGHTS)
    own = geometry_of(subareas) if hasattr(subareas, "geometry") else None
    voronoi = own is None and checks.one_of("subareas", subareas, ("disc", "voronoi")) == "voronoi"
    frame = events.frame() if isinstance(events, Dataset) else as_layer(events)
    geometry = geometry_of(frame)
    require_kind(geometry, ("point",), "spread")
    plane = plane_for(geometry)
    xy = centers_of(in_plane(geometry, plane))
    with advice_is_for("with_events", own=("freq", "tz", "dayfirst")):
        steps, places = _steps_of(frame[find_column(frame.columns, step)], freq, Clock(dayfirst, tz=tz))
    usable = np.isfinite(xy).all(axis=1) & (places >= 0)
    if own is None:
        first = np.array(
            [_window(frame.attrs.get("window") if window is None else window, geometry, plane, xy[usable])]
        )
    else:
        first, own = _first_subareas(own, window, geometry, plane)
    area = shapely.union_all(first) if len(first) > 1 else first[0]
    inside = usable & shapely.intersects_xy(area, *xy.T)
    if not inside.any():
        raise InputError("No event with a step lies in the window. Check that the two are in the same coordinates.")
    whole = Cells(np.full(len(first), -1), first, voronoi)
    tree = Tree.grow(xy, np.where(inside, places, -1), whole, magnifications(scale, len(steps)), weight)
    counts = {
        "without a place or step": (~usable).sum(),
        "outside the window": (usable & ~inside).sum(),
        **tree.troubles,
    }
    notes = [f"{counts[what]:,} {what} ({how})" for what, how in _TREATMENTS.items() if counts.get(what)]
    notes = [f"Of {plural(len(xy), 'event')}: {'; '.join(notes)}."] if notes else []
    if empty := np.delete(step_labels(steps), places[tree.parents != LEFT_OUT]).tolist():
        notes.append(
            f"{plural(len(empty), 'step')} without events, whose subareas wait for the next: {listing(empty)}."
        )
    if notes:
        warn(" ".join(notes))
    settings = {"scale": scale, "weight": weight, "subareas": subareas if own is None else "given", "freq": freq}
    return SpreadResult(Nesting(tree, xy, places, steps, area, None if own is None else own.index), geometry, settings)


def nesting_of(result: SpreadResult) -> Nesting:
    return result._nesting


def _picked(labels: pd.Index, places: Ints) -> Any:
    """The labels at these places, missing where a place is negative."""
    values = labels.to_flat_index().to_series().convert_dtypes().array
    return values.take(np.maximum(places, -1), allow_fill=True)


def _steps_of(column: pd.Series, freq: Any, clock: Clock) -> tuple[pd.Index, Ints]:
    bins, places = bins_for(freq, clock), np.full(len(column), -1)
    times = bins.read(column)
    dated = np.flatnonzero(times.notna())
    codes, keys = pd.factorize(bins.keys(times[dated]))
    if not len(keys):
        raise InputError(f"No event has a step in {listing([column.name])}.")
    way_out = "Group the events into longer steps with freq=."
    limits.SPREAD_STEPS.check(bins.count(times.min(), times.max()) if freq is not None else 0, way_out)
    steps, found = bins.steps(keys, getattr(times, "tz", None))
    if freq is None and steps.dtype.kind == "i" and len(steps) > 1:  # A number that is skipped is an empty step.
        whole = pd.RangeIndex(
            steps[0], steps[-1] + 1, 1 if steps[0] == 1 else np.gcd.reduce(np.diff(steps)), name="time"
        )
        steps, found = whole, whole.get_indexer(steps)[found]
    limits.SPREAD_STEPS.check(len(steps), way_out)
    places[dated] = np.append(found, -1)[codes]
    return steps, places


def _first_subareas(
    own: gpd.GeoSeries, window: Any, geometry: gpd.GeoSeries, plane: Any
) -> tuple[Array, gpd.GeoSeries]:
    """Their shapes on the plane, within the window if there is one, and those of them that have any area there."""
    require_kind(own, ("polygon",), "subareas")
    if (own.crs is None) != (geometry.crs is None):
        raise InputError("Of the subareas and the events only one has a CRS. Give the other one with set_crs.")
    shapes = shapely.make_valid(in_plane(own, plane), method="structure", keep_collapsed=False)
    if window is not None:
        shapes = shapely.intersection(shapes, _window(window, geometry, plane, np.zeros((0, 2))))
    if not (kept := shapely.area(shapes) > 0).any():
        raise InputError("None of the subareas has any area in the window.")
    if shapely.area(shapes[kept]).sum() > 1.001 * shapely.union_all(shapes[kept]).area:
        raise InputError("The subareas overlap, so an event could lie in several. Give polygons that do not.")
    return shapes[kept], own[kept]


def _window(given: Any, geometry: gpd.GeoSeries, plane: Any, xy: Floats) -> Any:
    shapes: Array
    if given is None:
        shapes = np.array([shapely.convex_hull(shapely.multipoints(xy))])
    else:
        if isinstance(given, tuple | list | np.ndarray) and np.shape(given) == (4,):
            given = shapely.box(*given)
        if isinstance(given, str | shapely.Geometry):
            given = gpd.GeoSeries([shapely.from_wkt(given, on_invalid="ignore") if isinstance(given, str) else given])
        given = geometry_of(given)
        if given.crs is not None and geometry.crs is None:
            raise InputError("The window has a CRS and the events have none. Give them one with set_crs.")
        given = given.set_crs(geometry.crs) if given.crs is None and geometry.crs else given
        shapes = in_plane(given, plane)
    area = shapely.union_all(shapely.make_valid(shapes, method="structure"))
    if not area.area > 0:
        raise InputError(
            "The window has no area. Give a polygon as window=; too few events, or ones on a line, span none."
        )
    return area
