"""The Explorer and its views."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import geopandas as gpd
import traitlets
from ipywidgets import Widget

from stwidgets.base import checks
from stwidgets.base.errors import InputError, quote
from stwidgets.base.files import PathLike
from stwidgets.base.links import links_of
from stwidgets.data.dataset import Dataset, as_dataset
from stwidgets.data.writers import save_frame, unused_name
from stwidgets.explorer.dashboard import dashboard
from stwidgets.explorer.hotspot_board import hotspot_board
from stwidgets.explorer.layouts import Composite, row
from stwidgets.explorer.marks import link_mark
from stwidgets.explorer.spread_board import spread_board
from stwidgets.explorer.workshop import Workshop
from stwidgets.state.opening import first_variable
from stwidgets.state.scope import Scope
from stwidgets.state.selection import Selection
from stwidgets.state.settings import SETTINGS, checked, require_known
from stwidgets.state.shared import SharedState
from stwidgets.stats.classify import Scheme
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.provenance import provenance
from stwidgets.stats.spread.analysis import spread
from stwidgets.views.disease import cartogram, cartogram_map, cartogram_tests
from stwidgets.views.disease.rate_map import RateMap
from stwidgets.views.hotspots import calendar
from stwidgets.views.hotspots.emerging import FOLLOWED
from stwidgets.views.maps import cluster_map, movie, significance_map
from stwidgets.views.maps import map as value_map
from stwidgets.views.plots import box_plot, histogram, moran_matrix, moran_scatter, parallel, scatter, table
from stwidgets.views.time import scrubber, strip, trajectories


def explore(source: Any, variable: Any = None, **settings: Any) -> "Explorer":
    """Open data in linked views. Displayed, the Explorer is the dashboard.

    Parameters
    ----------
    source : Dataset, GeoDataFrame or path
    variable : str or (str, step), optional
        By default the first series, or else the first numeric column that is no id, code or coordinate.
    **settings
        First values for the Explorer's traits, such as `window=3` or `correction="fdr"`.

    Examples
    --------
    >>> ex = stw.explore(stw.examples.load("us_income"), "income", time=2009)
    >>> ex.results().loc["Connecticut", "cluster"]
    'High-High'
    """
    return Explorer(source, variable, **settings)


class _Graph(traitlets.Any):
    """Another Graph is a change. Asking libpysal whether two are equal would take longer than redrawing."""

    def set(self, obj: Any, value: Any) -> None:
        old, new = obj._trait_values.get(self.name), self._validate(obj, value)
        obj._trait_values[self.name] = new
        if new is not old:
            obj._notify_trait(self.name, old, new)


class Explorer(traitlets.HasTraits):
    """Linked views of one Dataset, with one selection and one set of settings.

    The settings are traits: they can be set and observed, and every view follows them unless one of its
    arguments pins them. A variable is a name, or `(name, step)` for one fixed step; None follows `variable`.
    Views of a test take `weights`, `window`, `null`, `own_past`, `permutations`, `seed`, `alternative`,
    `alpha` and `correction` as keywords, and have their analysis as `.result`.

    Attributes
    ----------
    variable, lag_of
    time
        The current step. It can be set as text, such as `"2009-09-27"`.
    statistic : {"moran", "g", "geary"}
        Of the dashboard's cluster map, and of `results`.
    weights : Graph
        It can be set to any weights, or to `"queen"`, `"rook"`, `"network"`, `"knn4"`, `"knn6"`, `"knn10"`,
        `"band"` or `"kernel"`.
    window, null, own_past, permutations, seed, alternative, alpha, correction
        As for `local_moran`. `permutations` reads as the number in use; None leaves it to the correction again.
    """

    variable = traitlets.Any()
    lag_of = traitlets.Any()
    time = traitlets.Any()
    statistic = traitlets.Any("moran")
    weights = _Graph()
    window = traitlets.Any(1)
    null = traitlets.Any("trajectory")
    own_past = traitlets.Any(False)
    permutations = traitlets.Any(9999)
    seed = traitlets.Any(0)
    alternative = traitlets.Any("two-sided")
    alpha = traitlets.Any(0.05)
    correction = traitlets.Any()

    def __init__(self, source: Any, variable: Any = None, **settings: Any) -> None:
        require_known(settings, SETTINGS)
        super().__init__()
        data = as_dataset(source)
        self._state = SharedState(data, self)
        self._shop = Workshop(self._state)
        first = {
            "variable": first_variable(data) if variable is None else variable,
            "time": next(iter(data.times), None),
        }
        for name, value in (first | settings).items():
            setattr(self, name, value)

    @traitlets.default("weights")
    def _default_weights(self) -> Any:
        return self.data.weights

    def __setattr__(self, name: str, value: Any) -> None:
        # Checked here, because traitlets' validators let None through; and a misspelt name must not pass.
        if not name.startswith("_") and name != "notify_change":
            require_known([name], SETTINGS)
            with self._state.working():
                value = checked(self.data, self._state.times, name, value)
        if name == "permutations":
            self._set_permutations(value)
            return
        super().__setattr__(name, value)
        if name in ("correction", "alpha", "alternative") and self._state.chooses_permutations:
            self._set_permutations(None)

    def _set_permutations(self, given: int | None) -> None:
        """The trait holds the number in use, also where it was left to us."""
        state, before = self._state, (self._state.chooses_permutations, self.permutations)
        inference = Inference.of(given, self.seed, self.alternative, self.alpha, self.correction)
        state.chooses_permutations = given is None
        super().__setattr__("permutations", inference.for_units(len(self.data)).permutations)
        if before == (not state.chooses_permutations, self.permutations):
            state.announce("permutations")

    def set_trait(self, name: str, value: Any) -> None:
        setattr(self, name, value)

    @property
    def data(self) -> Dataset:
        return self._state.data

    @property
    def selection(self) -> Selection:
        """The selection that all views share."""
        return self._state.selection

    def dashboard(self) -> Widget:
        """The widget that the Explorer displays as, for use in a layout."""
        return self._dashboard

    def map(
        self,
        variable: Any = None,
        scheme: str | Sequence[float] = "quantile",
        k: int = 5,
        basemap: Any = None,
        as_points: bool = False,
        *,
        fixed: bool = False,
        neighbors: bool = False,
        linked: bool = False,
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
        """
        flags = {"as_points": as_points, "fixed": fixed, "neighbors": neighbors}
        options: dict[str, Any] = {name: checks.flag(name, value) for name, value in flags.items()}
        describe = partial(
            value_map.describe, variable=variable, scheme=Scheme.of(scheme, k), link=_link(linked), **options
        )
        if basemap is None or basemap is False:
            return self._shop.view(value_map, describe)
        from stwidgets.explorer.leaflet import over_basemap

        with self._shop.making():
            return over_basemap(self._shop, basemap, describe)

    def cluster_map(
        self,
        variable: Any = None,
        lag_of: Any = None,
        statistic: str | None = "moran",
        *,
        linked: bool = False,
        **settings: Any,
    ) -> Widget:
        """The significant clusters of local `"moran"`, `"g"` or `"geary"`. None follows the Explorer's `statistic`."""
        describe = partial(cluster_map.describe, variable=variable, lag_of=lag_of, link=_link(linked))
        return self._shop.view(cluster_map, describe, self._shop.pins(settings, statistic))

    def significance_map(
        self,
        variable: Any = None,
        lag_of: Any = None,
        statistic: str | None = "moran",
        *,
        linked: bool = False,
        **settings: Any,
    ) -> Widget:
        """The significant units of the cluster map, by p-value."""
        describe = partial(significance_map.describe, variable=variable, lag_of=lag_of, link=_link(linked))
        return self._shop.view(significance_map, describe, self._shop.pins(settings, statistic))

    def moran_scatter(self, variable: Any = None, lag_of: Any = None, **settings: Any) -> Widget:
        """A variable against its spatial lag, with the slopes for all units, the selected and the rest."""
        describe = partial(moran_scatter.describe, variable=variable, lag_of=lag_of)
        return self._shop.view(moran_scatter, describe, self._shop.pins(settings, "moran"))

    def moran_matrix(self, variables: Sequence[Any], *, weights: Any = None) -> Widget:
        """Moran scatterplots of each variable against the lag of each. Its result is the table of Moran's I."""
        describe = partial(moran_matrix.describe, variables=_several(variables, 1, moran_matrix.MOST_VARIABLES))
        return self._shop.view(
            moran_matrix, describe, self._shop.pins({} if weights is None else {"weights": weights}, None)
        )

    def lisa(self, variable: Any = None, lag_of: Any = None, **settings: Any) -> Widget:
        """The cluster map, significance map, Moran scatterplot and box plot of one local Moran analysis."""
        shop, pins, pair = (
            self._shop,
            self._shop.pins(settings, "moran"),
            {"variable": variable, "lag_of": lag_of},
        )
        link = f"lisa {id(pins)}"
        with shop.making():
            return row(
                shop.view(cluster_map, partial(cluster_map.describe, link=link, **pair), pins),
                shop.view(significance_map, partial(significance_map.describe, link=link, **pair), pins),
                shop.view(moran_scatter, partial(moran_scatter.describe, **pair), pins),
                shop.view(box_plot, partial(box_plot.describe_local, **pair), pins),
                pairs=True,
            )

    def scrubber(self) -> Widget:
        """The time slider, with global Moran's I along its track."""
        return self._shop.view(scrubber, scrubber.describe)

    def strip(self, variable: Any = None, steps: Any = None, **settings: Any) -> Widget:
        """A cluster map and histogram for each step. A click on one selects its significant units.

        `steps` is a list, or a slice such as `slice("2009-09", "2009-11")`; by default 12, evenly spaced.
        """
        describe = partial(strip.describe, variable=variable, steps=steps)
        return self._shop.view(strip, describe, self._shop.pins(settings, "moran"))

    def movie(self, variable: Any = None, *, cumulative: bool = True) -> Widget:
        """A map whose units light up from the lowest to the highest, here and in every other view."""
        return self._shop.view(
            movie,
            partial(movie.describe, variable=variable, cumulative=checks.flag("cumulative", cumulative)),
        )

    def histogram(self, v: Any = None, *, bins: int | None = None) -> Widget:
        """A histogram, with the selection's share of each bar."""
        bins = None if bins is None else checks.whole("bins", bins, 1, histogram.MOST_BINS)
        return self._shop.view(histogram, partial(histogram.describe, variable=v, bins=bins))

    def box_plot(self, v: Any = None) -> Widget:
        """A box plot with a dot for each unit."""
        return self._shop.view(box_plot, partial(box_plot.describe, variable=v))

    def scatter(self, x: Any, y: Any) -> Widget:
        """A scatterplot, with the fit and r for all units, the selected and the rest."""
        return self._shop.view(scatter, partial(scatter.describe, x=x, y=y))

    def parallel(self, variables: Sequence[Any]) -> Widget:
        """Parallel coordinates."""
        return self._shop.view(
            parallel, partial(parallel.describe, variables=_several(variables, 2, parallel.MOST_VARIABLES))
        )

    def trajectories(self, v: Any = None) -> Widget:
        """A line for each unit through time."""
        return self._shop.view(trajectories, partial(trajectories.describe, variable=v))

    def table(self, variables: Sequence[Any] | None = None, *, selected_first: bool = False) -> Widget:
        """A sortable table of the variables (by default all), with a box for `selection.where`."""
        shown = None if variables is None else _several(variables, 0, 10_000)
        first = checks.flag("selected_first", selected_first)
        return self._shop.view(
            table, partial(table.describe, variables=shown, selected_first=first, where=self.selection.where)
        )

    def hotspots(
        self,
        variable: Any = None,
        *,
        slice_size: int = 1,
        baseline: str = "step",
        min_run: float = 2,
        min_switches: float = 1,
        trend_on: str = "z",
        **settings: Any,
    ) -> Widget:
        """Emerging hot spots: the patterns, each step's levels, and the history of the hovered or selected unit.

        `slice_size` joins so many steps into one, counted back from the last. The other arguments are those of
        `emerging_hotspots`; `weights`, `window`, `correction`, `permutations` and `seed` follow the Explorer.
        """
        own = {"baseline": baseline, "min_run": min_run, "min_switches": min_switches, "trend_on": trend_on}
        pins = {**self._shop.pins(settings, None, FOLLOWED), **own, "slice_size": slice_size}
        with self._shop.making():
            return hotspot_board(self._shop, variable, pins)

    def calendar(self, variable: Any = None, *, baseline: str = "step", **settings: Any) -> Widget:
        """The Gi* levels of the hovered or selected unit: hours by days, weekdays by weeks, or months by years."""
        rules = {"slice_size": 1, "min_run": 2, "min_switches": 1, "trend_on": "z"}
        pins = {**self._shop.pins(settings, None, FOLLOWED), **rules, "baseline": baseline}
        return self._shop.view(calendar, partial(calendar.describe, variable=variable), pins)

    def cartogram(self, cases: Any, population: Any, *, kind: str = "a_priori", clusters: bool = True) -> Widget:
        """Rates on a population cartogram and on the ordinary map, with a scan window and a test of the selection.

        `kind` and the Explorer's `alpha` are the test to start with, as in `RateTest`. `clusters` runs `scan` for
        the overlay. The view's `result` has the `cartogram`, the `test` and the `scan`.
        """
        shop = self._shop
        with shop.making():
            rates = RateMap.of(
                Scope(self._state), cases, population, kind, self.alpha, checks.flag("clusters", clusters)
            )
            *maps, tests = (
                shop.view(each, partial(each.describe, rates=rates))
                for each in (cartogram, cartogram_map, cartogram_tests)
            )
            return Composite([row(*maps), tests], tests)

    def spread(
        self,
        step: Any = "step",
        window: Any = None,
        scale: Any = 1,
        weight: str = "inverse",
        *,
        index: str = "moran",
        freq: Any = None,
        subareas: str = "disc",
        tz: Any = None,
        dayfirst: bool | None = None,
    ) -> Widget:
        """Events in their nested subareas, their density, the subareas' indices, the intensity and the dendrogram.

        The arguments are those of `stw.spread`, and `index` is the one to plot: `"moran"` or `"geary"`. The steps
        become the Explorer's time axis.
        """
        checks.one_of("index", index, ("moran", "geary"))
        result = spread(self.data, step, window, scale, weight, freq=freq, subareas=subareas, tz=tz, dayfirst=dayfirst)
        with self._shop.making():
            return spread_board(self._shop, result, index)

    def link(self, mark: Any) -> Any:
        """Join a bqplot mark with an item for each unit, in row order, to the selection. Returns the mark."""
        with self._shop.making():
            link_mark(self._shop, mark)
        return mark

    def layer(
        self,
        leaflet_map: Any,
        variable: Any = None,
        *,
        scheme: str | Sequence[float] = "quantile",
        k: int = 5,
    ) -> Widget:
        """Draw the units on an ipyleaflet Map. `leaflet_map.remove` of the returned control takes them off."""
        from stwidgets.explorer.leaflet import add_layer

        with self._shop.making():
            return add_layer(
                self._shop,
                leaflet_map,
                partial(value_map.describe, variable=variable, scheme=Scheme.of(scheme, k)),
            )

    def results(self) -> gpd.GeoDataFrame:
        """The data, the local test of the current settings and the selection, at the current step.

        The added columns are `time` (if there is one), `statistic`, `lag` (not for Gi*), `p`, `cluster`, `pattern`
        (once hot spots have been shown) and `selected`. One that the data has already gets an underscore. `attrs`
        has every setting, the weights and our version.
        """
        frame = self._state.frame()
        added = {} if self.time is None else {"time": self.time}
        added |= {} if self.variable is None else dict(self._state.local_columns().items())
        scope = Scope(self._state)
        added |= {name: each.column(scope) for name, each in self._state.findings.items()}
        for name, values in {**added, "selected": self.selection.mask}.items():
            frame[unused_name(name, [*frame.columns, *frame.index.names])] = values
        settings = {name: getattr(self, name) for name in SETTINGS if name != "weights"}
        settings |= {name: each.about(scope) for name, each in self._state.findings.items()}
        test = "None" if self.variable is None else scope.local().table.title
        frame.attrs = provenance(test, settings, links_of(self.weights))
        return frame

    def save(self, path: PathLike, *, layer: str | None = None) -> None:
        """Write `results()` as .gpkg, .parquet or .geojson or, without the shapes, as .csv or .xlsx.

        Parameters
        ----------
        path : path
        layer : str, optional
            The layer of a GeoPackage to add or replace; by default the file's stem. Other layers are kept.
        """
        save_frame(self.results(), path, layer=layer)

    def to_html(self, path: PathLike, views: Any = None) -> None:
        """Write views (by default the dashboard) as one page that brushes and scrubs with no kernel or network."""
        from stwidgets.explorer.export import write_page

        views = self._dashboard if views is None else views
        write_page(self._state, views if isinstance(views, list | tuple) else [views], path)

    def close(self) -> None:
        """Remove all views from the page, and free their models and listeners."""
        self._shop.close()
        self.__dict__.pop("_dashboard", None)

    @cached_property
    def _dashboard(self) -> Widget:
        with self._shop.making():
            return dashboard(self._shop)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        widget = {} if self._state.closed else self._dashboard._repr_mimebundle_(**options)
        return {**widget, "text/plain": repr(self)}

    def __repr__(self) -> str:
        when = "" if self.time is None else f" at {quote(self.time)}"
        return f"<Explorer of {quote(self.variable)}{when}: {len(self.selection):,} of {len(self.data):,} selected>"


def _link(linked: bool) -> str | None:
    return "linked" if checks.flag("linked", linked) else None


def _several(variables: Any, least: int, most: int) -> list[Any]:
    if isinstance(variables, str) or not hasattr(variables, "__len__") or not least <= len(variables) <= most:
        raise InputError(f"Give a list of {least} to {most:,} variables, not {quote(variables)}.")
    return list(variables)
