"""The Explorer's methods that make views and boards."""

from __future__ import annotations

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Unpack

import geopandas as gpd
from ipywidgets import DOMWidget, Widget

from stwidgets.base import checks
from stwidgets.base.aliases import VariableName, Weights
from stwidgets.base.errors import InputError, quote
from stwidgets.explorer.board import MOST_PANELS, Board
from stwidgets.explorer.marks import link_mark
from stwidgets.explorer.panels import recorded
from stwidgets.explorer.rows import in_columns
from stwidgets.explorer.setting_controls import setting_controls
from stwidgets.state.arrangement import Arrangement, Row
from stwidgets.state.settings import MAPPING, TESTING, MapSettings, Statistic, TestSettings, require_known
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.stats.classify import SchemeName
from stwidgets.stats.disease.scan_search import ScanOptions
from stwidgets.stats.spread.analysis import spread
from stwidgets.views.disease.board import cartogram_board
from stwidgets.views.hotspots.board import hotspot_board
from stwidgets.views.hotspots.calendar import calendar
from stwidgets.views.hotspots.emerging import FOLLOWED, WHOLE_PERIOD
from stwidgets.views.hotspots.episode_board import episode_board, search_board
from stwidgets.views.hotspots.episode_finder import search_overrides
from stwidgets.views.hotspots.finders import own_search
from stwidgets.views.maps.cluster_map import cluster_map
from stwidgets.views.maps.conditional_map import conditional_map
from stwidgets.views.maps.map import choropleth
from stwidgets.views.maps.movie import movie
from stwidgets.views.maps.significance_map import significance_map
from stwidgets.views.maps.weights_board import weights_board
from stwidgets.views.plots import histogram, moran_matrix, parallel
from stwidgets.views.plots.box_plot import box_plot, local_box_plot
from stwidgets.views.plots.correlogram import correlogram
from stwidgets.views.plots.inspector import inspector
from stwidgets.views.plots.moran_scatter import moran_scatter
from stwidgets.views.plots.scatter import scatter
from stwidgets.views.plots.table import table
from stwidgets.views.spread.board import spread_board
from stwidgets.views.time.scrubber import scrubber
from stwidgets.views.time.strip import strip
from stwidgets.views.time.trajectories import trajectories
from stwidgets.views.time.transitions import transitions

if TYPE_CHECKING:
    import pandas as pd

    from stwidgets.stats.autocorrelation.correlogram import CorrelogramResult
    from stwidgets.stats.autocorrelation.global_tests import GlobalResult
    from stwidgets.stats.autocorrelation.markov import MarkovResult
    from stwidgets.stats.disease.scan import ScanResult
    from stwidgets.stats.hotspots.emerging import HotspotResult
    from stwidgets.stats.hotspots.episodes import EpisodesResult
    from stwidgets.stats.local import LocalMoranResult, LocalResult
    from stwidgets.stats.spread.analysis import SpreadResult
    from stwidgets.stats.surveillance.alarms import AlarmsResult
    from stwidgets.views.disease.rate_map import CartogramAnalysis


class ViewMethods:
    _state: SharedState

    @recorded
    def board(self, views: Sequence[DOMWidget], columns: int | None = None) -> Board[Any]:
        """A Board of these views, with the dashboard's controls. Its result is the first view's."""
        views = _several(views, 0, MOST_PANELS, "views")
        rows = in_columns(views, None if columns is None else checks.whole("columns", columns))
        return Board(self._state, Arrangement(rows, next(iter(views), None), partial(setting_controls, self._state)))

    @recorded
    def map(
        self,
        variable: VariableName = None,
        scheme: SchemeName | Sequence[float] = "quantile",
        k: int = 5,
        basemap: Any = None,
        as_points: bool = False,
        *,
        fixed: bool = False,
        neighbors: bool = False,
        linked: bool = False,
        cmap: str | Sequence[str] | None = None,
        opacity: float | None = None,
        outlines: Any = None,
        insets: bool | None = None,
        breaks: Sequence[float] | None = None,
    ) -> Widget:
        """A choropleth map.

        Parameters
        ----------
        scheme : str or list of breaks
            `"quantile"`, `"equal"` or `"natural"`, with `k` classes; `"std"`, `"box"`, `"percentile"`, `"unique"`.
        basemap : optional
            True for OpenStreetMap, an ipyleaflet basemap or its name, a URL with `{z}/{x}/{y}`, or a
            TileLayer. The result is then an ipyleaflet Map.
        as_points : bool
            Draw a dot at each unit's center.
        fixed : bool
            Find the breaks over all time steps, not for each.
        neighbors : bool
            Outline the neighbors of the unit under the pointer.
        linked : bool
            Pan and zoom together with the other maps that are linked.
        cmap : str or list of colors, optional
            A matplotlib name, or colors to blend.
        opacity : float, optional
        outlines, insets : optional
            In place of the Explorer's. False, also for `basemap`, leaves them out.
        breaks : list of numbers, optional
            Your own limits between the classes, in place of a scheme. Each belongs to the class below it.
        """
        if breaks is not None and (isinstance(breaks, str) or not (isinstance(scheme, str) and scheme == "quantile")):
            raise InputError("breaks is a list of numbers, and takes the place of a scheme. Give one of the two.")
        flags = {"as_points": as_points, "fixed": fixed, "neighbors": neighbors}
        options: dict[str, Any] = {name: checks.flag(name, value) for name, value in flags.items()}
        options |= {
            "variable": variable,
            "scheme": scheme if breaks is None else breaks,
            "k": k,
            "link": _link(linked),
            "cmap": cmap,
            "opacity": opacity,
        }
        given = {"outlines": outlines, "insets": insets, "basemap": False if basemap is False else None}
        overrides = self._overrides({name: value for name, value in given.items() if value is not None})
        if basemap is None or basemap is False:
            return View(self._state, choropleth, overrides, **options)
        from stwidgets.explorer.leaflet import over_basemap

        with self._state.making():
            return over_basemap(self._state, basemap, overrides, **options)

    @recorded
    def cluster_map(
        self,
        variable: VariableName = None,
        lag_of: VariableName = None,
        statistic: Statistic | None = "moran",
        *,
        linked: bool = False,
        **settings: Unpack[TestSettings],
    ) -> View[LocalResult]:
        """The significant clusters of a local statistic, named as the Explorer's `statistic` is. None follows that."""
        overrides = self._overrides(settings, statistic)
        return View(self._state, cluster_map, overrides, variable=variable, lag_of=lag_of, link=_link(linked))

    @recorded
    def significance_map(
        self,
        variable: VariableName = None,
        lag_of: VariableName = None,
        statistic: Statistic | None = "moran",
        *,
        linked: bool = False,
        **settings: Unpack[TestSettings],
    ) -> View[LocalResult]:
        """The significant units of the cluster map, by p-value."""
        overrides = self._overrides(settings, statistic)
        return View(self._state, significance_map, overrides, variable=variable, lag_of=lag_of, link=_link(linked))

    @recorded
    def moran_scatter(
        self,
        variable: VariableName = None,
        lag_of: VariableName = None,
        *,
        paths: bool = False,
        **settings: Unpack[TestSettings],
    ) -> View[LocalMoranResult]:
        """A variable against its spatial lag, with the slopes for all units, the selected and the rest.

        `paths` draws the selected units' ways through time.
        """
        return View(
            self._state,
            moran_scatter,
            self._overrides(settings, "moran"),
            variable=variable,
            lag_of=lag_of,
            paths=paths,
        )

    @recorded
    def moran_matrix(
        self, variables: Sequence[VariableName], *, weights: Weights | str | None = None
    ) -> View[pd.DataFrame]:
        """Moran scatterplots of each variable against the lag of each. Its result is the table of Moran's I."""
        overrides = self._overrides({} if weights is None else {"weights": weights})
        shown = _several(variables, 1, moran_matrix.MOST_VARIABLES)
        return View(self._state, moran_matrix.moran_matrix, overrides, variables=shown)

    @recorded
    def lisa(
        self, variable: VariableName = None, lag_of: VariableName = None, **settings: Unpack[TestSettings]
    ) -> Board[LocalMoranResult]:
        """The cluster map, significance map, Moran scatterplot and box plot of one local Moran analysis."""
        make = partial(View[Any], self._state, variable=variable, lag_of=lag_of)
        overrides, link = self._overrides(settings, "moran"), uuid.uuid4().hex
        maps = [make(each, overrides, link=link) for each in (cluster_map, significance_map)]
        plots = [make(each, overrides) for each in (moran_scatter, local_box_plot)]
        return Board(self._state, Arrangement([Row(maps, 350), Row(plots, 250)], maps[0]))

    @recorded
    def scrubber(self) -> View[GlobalResult]:
        """The time slider, with global Moran's I along its track."""
        return View(self._state, scrubber)

    @recorded
    def strip(
        self, variable: VariableName = None, steps: Any = None, **settings: Unpack[TestSettings]
    ) -> View[LocalMoranResult]:
        """A cluster map and histogram for each step. A click on one selects its significant units.

        `steps` is a list, or a slice such as `slice("2009-09", "2009-11")`; by default 12, evenly spaced.
        """
        return View(self._state, strip, self._overrides(settings, "moran"), variable=variable, steps=steps)

    @recorded
    def movie(
        self, variable: VariableName = None, *, cumulative: bool = True, **settings: Unpack[MapSettings]
    ) -> View[None]:
        """A map whose units light up from the lowest to the highest, here and in every other view."""
        return View(
            self._state,
            movie,
            self._overrides(settings, allowed=()),
            variable=variable,
            cumulative=checks.flag("cumulative", cumulative),
        )

    @recorded
    def histogram(self, v: VariableName = None, *, bins: int | None = None, log: bool = False) -> View[None]:
        """A histogram, with the selection's share of each bar."""
        return View(self._state, histogram.histogram, variable=v, bins=bins, log=log)

    @recorded
    def box_plot(self, v: VariableName = None) -> View[None]:
        """A box plot with a dot for each unit."""
        return View(self._state, box_plot, variable=v)

    @recorded
    def scatter(self, x: VariableName, y: VariableName, *, log_x: bool = False, log_y: bool = False) -> View[None]:
        """A scatterplot, with the fit and r for all units, the selected and the rest."""
        return View(self._state, scatter, x=x, y=y, log_x=log_x, log_y=log_y)

    @recorded
    def parallel(self, variables: Sequence[VariableName]) -> View[None]:
        """Parallel coordinates."""
        return View(self._state, parallel.parallel, variables=_several(variables, 2, parallel.MOST_VARIABLES))

    @recorded
    def trajectories(self, v: VariableName = None, *, log: bool = False) -> View[None]:
        """A line for each unit through time."""
        return View(self._state, trajectories, variable=v, log=log)

    @recorded
    def table(self, variables: Sequence[VariableName] | None = None, *, selected_first: bool = False) -> View[None]:
        """A sortable table of the variables (by default all), with a box for `selection.where`."""
        shown = None if variables is None else _several(variables, 0, 10_000)
        first = checks.flag("selected_first", selected_first)
        return View(self._state, table, variables=shown, selected_first=first, where=self._state.selection.where)

    @recorded
    def correlogram(
        self,
        variable: VariableName = None,
        orders: int | Sequence[int] | None = None,
        distances: Sequence[float] | None = None,
    ) -> View[CorrelogramResult]:
        """Moran's I by lag, as `stw.correlogram` has it for the current step. A click makes a lag the weights."""
        return View(self._state, correlogram, variable=variable, orders=orders, distances=distances)

    @recorded
    def transitions(
        self,
        variable: VariableName = None,
        steps: Literal["all", "current"] = "all",
        *,
        weights: Weights | str | None = None,
    ) -> View[MarkovResult]:
        """The table of `stw.lisa_markov`, for all steps or the current one. A click selects the units of a move."""
        overrides = self._overrides({} if weights is None else {"weights": weights})
        return View(self._state, transitions, overrides, variable=variable, steps=steps)

    @recorded
    def conditional_map(
        self, variable: VariableName, x: VariableName, y: VariableName, **settings: Unpack[MapSettings]
    ) -> View[None]:
        """Nine small maps of a variable: one for each third of `x` across, and of `y` up."""
        return View(self._state, conditional_map, self._overrides(settings, allowed=()), variable=variable, x=x, y=y)

    @recorded
    def inspector(
        self,
        variable: VariableName = None,
        lag_of: VariableName = None,
        statistic: Statistic | None = None,
        **settings: Unpack[TestSettings],
    ) -> View[None]:
        """One selected unit's values, series, neighbors and reference distribution; or many against the rest."""
        return View(self._state, inspector, self._overrides(settings, statistic), variable=variable, lag_of=lag_of)

    @recorded
    def weights_view(self) -> Board[None]:
        """The weights as a graph on the map, and a histogram of the numbers of neighbors."""
        return Board(self._state, weights_board(self._state))

    @recorded
    def episodes(
        self,
        variable: VariableName = None,
        threshold: float | None = None,
        null: Literal["trajectory", "independent"] | None = None,
        *,
        weights: Weights | str | None = None,
        model: Literal["counts", "values"] | None = None,
        baseline: Literal["step", "own", "all"] | None = None,
        direction: Literal["high", "low", "both"] | None = None,
        dispersion: float | Literal["auto"] = "auto",
        **settings: Unpack[MapSettings],
    ) -> Board[EpisodesResult]:
        """Where and when the clusters were, each with its p: a headline, a map, a list and a timeline.

        The arguments are those of `stw.episodes`; `seed`, `alpha` and by default `weights` follow the Explorer.
        """
        overrides = self._overrides(settings, allowed=()) | self._overrides(
            {} if weights is None else {"weights": weights}
        )
        overrides |= search_overrides(
            model=model, threshold=threshold, null=null, baseline=baseline, direction=direction, dispersion=dispersion
        )
        return Board(self._state, episode_board(self._state, variable, overrides))

    @recorded
    def scan(self, /, cases: VariableName = None, population: VariableName = None, **options: Any) -> Board[ScanResult]:
        """Kulldorff's clusters, in the map, list and timeline of the episodes.

        The options are those of `stw.scan`, with `expected` as a variable's name; `seed` and `alpha` follow the
        Explorer. Cases that know their population or expected cases need neither.
        """
        own = ("expected", *(each.name for each in fields(ScanOptions)))
        overrides = self._search_overrides("scan", own, options, population=population)
        return Board(self._state, search_board(self._state, cases, overrides))

    @recorded
    def alarms(self, /, variable: VariableName = None, **options: Any) -> Board[AlarmsResult]:
        """What is active at the last step, and what was raised before, in the map, list and timeline of the episodes.

        The options are those of `stw.alarms`, with `population` and `expected` as variables' names; `seed` and by
        default `weights` follow the Explorer.
        """
        own = ("population", "expected", "start", "history", "recurrence", "seed")
        overrides = self._search_overrides("alarms", own, options, also=("weights",))
        return Board(self._state, search_board(self._state, variable, overrides))

    @recorded
    def hotspots(
        self,
        variable: VariableName = None,
        *,
        slice_size: int = 1,
        baseline: Literal["step", "all"] = "step",
        min_run: float = 2,
        min_switches: float = 1,
        trend_on: Literal["z", "level"] = "z",
        **settings: Unpack[TestSettings],
    ) -> Board[HotspotResult]:
        """Emerging hot spots: the patterns, each step's levels, and the history of the hovered or selected unit.

        `slice_size` joins so many steps into one, counted back from the last. The other arguments are those of
        `emerging_hotspots`; `weights`, `window`, `correction`, `permutations` and `seed` follow the Explorer.
        """
        own = {"baseline": baseline, "min_run": min_run, "min_switches": min_switches, "trend_on": trend_on}
        overrides = {**self._overrides(settings, allowed=FOLLOWED), **own, **WHOLE_PERIOD, "slice_size": slice_size}
        return Board(self._state, hotspot_board(self._state, variable, overrides))

    @recorded
    def calendar(
        self,
        variable: VariableName = None,
        *,
        baseline: Literal["step", "all"] = "step",
        **settings: Unpack[TestSettings],
    ) -> View[HotspotResult]:
        """The Gi* levels of the hovered or selected unit: hours by days, weekdays by weeks, or months by years."""
        rules = {"slice_size": 1, "min_run": 2, "min_switches": 1, "trend_on": "z"}
        overrides = {**self._overrides(settings, allowed=FOLLOWED), **rules, **WHOLE_PERIOD, "baseline": baseline}
        return View(self._state, calendar, overrides, variable=variable)

    @recorded
    def cartogram(
        self,
        cases: VariableName,
        population: VariableName = None,
        *,
        kind: Literal["a_priori", "scan"] = "a_priori",
        clusters: bool = True,
        expected: VariableName = None,
    ) -> Board[CartogramAnalysis]:
        """Rates on a population cartogram and on the ordinary map, with a scan window and a test of the selection.

        `kind` and the Explorer's `alpha` are the test to start with, as in `RateTest`. `clusters` runs `scan` for
        the overlay. The view's `result` has the `cartogram`, the `test` and the `scan`.

        With `expected` cases in place of a population, those are the areas, and the rates are ratios. A rate or a
        ratio of the Dataset needs neither.
        """
        test = {"kind": kind, "alpha": self._state.setting("alpha"), "clusters": checks.flag("clusters", clusters)}
        parts = {"cases": cases, "population": population, "expected": expected}
        return Board(self._state, cartogram_board(self._state, **parts, **test))

    @recorded
    def spread(
        self,
        step: Any = "step",
        window: Any = None,
        scale: Any = 1,
        weight: Literal["inverse", "inverse_square", "exponential"] = "inverse",
        *,
        index: Literal["moran", "geary"] = "moran",
        freq: Any = None,
        subareas: Literal["disc", "voronoi"] | gpd.GeoDataFrame = "disc",
        tz: Any = None,
        dayfirst: bool | None = None,
    ) -> Board[SpreadResult]:
        """Events in their nested subareas, their density, the subareas' indices, the intensity and the dendrogram.

        The arguments are those of `stw.spread`, and `index` is the one to plot: `"moran"` or `"geary"`. The steps
        become the Explorer's time axis.
        """
        checks.one_of("index", index, ("moran", "geary"))
        result = spread(
            self._state.data, step, window, scale, weight, freq=freq, subareas=subareas, tz=tz, dayfirst=dayfirst
        )
        with self._state.making():
            return Board(self._state, spread_board(self._state, result, index))

    def link(self, mark: Any) -> Any:
        """Join a bqplot mark with an item for each unit, in row order, to the selection. Returns the mark."""
        with self._state.making():
            link_mark(self._state, mark)
        return mark

    def layer(
        self,
        leaflet_map: Any,
        variable: VariableName = None,
        *,
        scheme: SchemeName | Sequence[float] = "quantile",
        k: int = 5,
    ) -> Widget:
        """Draw the units on an ipyleaflet Map. `leaflet_map.remove` of the returned control takes them off."""
        from stwidgets.explorer.leaflet import add_layer

        with self._state.making():
            return add_layer(self._state, leaflet_map, variable=variable, scheme=scheme, k=k)

    def _search_overrides(
        self, search: str, own: tuple[str, ...], options: dict[str, Any], also: tuple[str, ...] = (), **more: Any
    ) -> dict[str, Any]:
        """`own` are the search's options. The others are settings: those of maps, and `also` these."""
        require_known(options, (*own, *also, *MAPPING))
        settings = {name: value for name, value in options.items() if name not in own}
        given = {name: value for name, value in options.items() if name in own}
        return self._overrides(settings, allowed=also) | own_search(search, given | more)

    def _overrides(
        self, settings: Mapping[str, Any], statistic: str | None = None, allowed: tuple[str, ...] = TESTING
    ) -> dict[str, Any]:
        """The settings that a view holds fixed, checked. A statistic of None follows the Explorer."""
        require_known(settings, (*allowed, *MAPPING))
        given = {**settings, **({} if statistic is None else {"statistic": statistic})}
        return {name: self._state.checked_setting(name, value) for name, value in given.items()}


def _link(linked: bool) -> str | None:
    return "linked" if checks.flag("linked", linked) else None


def _several(variables: Any, least: int, most: int, what: str = "variables") -> list[Any]:
    if isinstance(variables, str) or not hasattr(variables, "__len__") or not least <= len(variables) <= most:
        raise InputError(f"Give a list of {least} to {most:,} {what}, not {quote(variables)}.")
    return list(variables)
