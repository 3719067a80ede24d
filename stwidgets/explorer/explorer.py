"""The Explorer: its settings, its dashboard and its results."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import traitlets

from stwidgets.base.aliases import LayerSource, VariableName
from stwidgets.base.errors import quote
from stwidgets.base.files import PathLike
from stwidgets.base.links import links_of
from stwidgets.data.dataset import Dataset, as_dataset
from stwidgets.data.files.writers import save_frame, unused_name
from stwidgets.explorer.board import Board
from stwidgets.explorer.code import code_for
from stwidgets.explorer.dashboard import dashboard
from stwidgets.explorer.opening import first_variable
from stwidgets.explorer.rows import headlining
from stwidgets.explorer.view_methods import ViewMethods
from stwidgets.state.pictures import stills_by_default
from stwidgets.state.selection import Selection
from stwidgets.state.settings import MAPPING, SETTINGS, require_known
from stwidgets.state.shared import SharedState
from stwidgets.state.view_settings import Settings
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.provenance import provenance
from stwidgets.views.hotspots.episode_finder import USUAL, Finder
from stwidgets.views.local import LOCAL_COLUMNS, Local

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from stwidgets.stats.local import LocalResult


def explore(source: Dataset | LayerSource, variable: VariableName = None, **settings: Any) -> Explorer:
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


class _ByIdentity(traitlets.Any):
    """Another Graph or layer is a change. Asking whether two are equal would take longer than redrawing."""

    def set(self, obj: Any, value: Any) -> None:
        old, new = obj._trait_values.get(self.name), self._validate(obj, value)
        obj._trait_values[self.name] = new
        if new is not old:
            obj._notify_trait(self.name, old, new)


class Explorer(ViewMethods, traitlets.HasTraits):
    """Linked views of one Dataset, with one selection and one set of settings.

    The settings are traits: they can be set and observed, and every view follows them unless one of its
    arguments overrides them. A variable is a name, or `(name, step)` for one fixed step; None follows `variable`.
    Views of a test take `weights`, `window`, `null`, `own_past`, `permutations`, `seed`, `alternative`,
    `alpha` and `correction` as keywords, and have their analysis as `.result`.

    Attributes
    ----------
    variable, lag_of
    time
        The current step. It can be set as text, such as `"2009-09-27"`. Until it is set, or a view is touched,
        a board in the browser may move it once, to the peak of the strongest episode.
    statistic : {"moran", "g", "geary", "median", "join_count", "quantile"}
        Of the dashboard's cluster map, and of `results`.
    weights : Graph
        It can be set to any weights, or to `"queen"`, `"rook"`, `"network"`, `"knn4"`, `"knn6"`, `"knn10"`,
        `"band"` or `"kernel"`.
    quantile : int
        The fifth that the statistic `"quantile"` tests, from 1 for the lowest.
    window, null, own_past, decay, permutations, seed, alternative, alpha, correction
        As for `local_moran`. `permutations` reads as the number in use; None leaves it to the correction again.
    insets : bool
        Whether maps move far-flung parts, such as Alaska, into insets.
    basemap
        Tiles beneath every map: True for OpenStreetMap, an xyzservices provider or its name, or a URL.
    outlines
        Borders over every map: a column to dissolve the units by, or a layer. Maps take these three as keywords too.
    stills : bool
        Whether each output also carries a small picture, for readers without a kernel.
    """

    variable = traitlets.Any()
    lag_of = traitlets.Any()
    time = traitlets.Any()
    statistic = traitlets.Any("moran")
    weights = _ByIdentity()
    window = traitlets.Any(1)
    null = traitlets.Any("trajectory")
    own_past = traitlets.Any(False)
    decay = traitlets.Any(1.0)
    quantile = traitlets.Any(5)
    permutations = traitlets.Any(9999)
    seed = traitlets.Any(0)
    alternative = traitlets.Any("two-sided")
    alpha = traitlets.Any(0.05)
    correction = traitlets.Any()
    insets = traitlets.Any(True)
    basemap = traitlets.Any()
    outlines = _ByIdentity()
    stills = traitlets.Any(True)

    def __init__(self, source: Dataset | LayerSource, variable: VariableName = None, **settings: Any) -> None:
        require_known(settings, SETTINGS)
        super().__init__()
        data = as_dataset(source)
        self._state = SharedState(data, self)
        self._state.result_columns |= LOCAL_COLUMNS
        first = {
            "variable": first_variable(data) if variable is None else variable,
            "time": next(iter(data.times), None),
            "stills": stills_by_default(),
        }
        for name, value in (first | settings).items():
            setattr(self, name, value)
        self._state.chooses_step = "time" not in settings

    @traitlets.default("weights")
    def _default_weights(self) -> Any:
        return self.data.weights

    def __setattr__(self, name: str, value: Any) -> None:
        # Checked here, because traitlets' validators let None through; and a misspelt name must not pass.
        if not name.startswith("_") and name != "notify_change":
            require_known([name], SETTINGS)
            value = self._state.checked(name, value)
        if name == "time":
            self._state.chooses_step = False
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

    def dashboard(self) -> Board[LocalResult]:
        """The widget that the Explorer displays as, for use in a layout."""
        return self._dashboard

    def results(self) -> gpd.GeoDataFrame:
        """The data, the local test of the current settings and the selection, at the current step.

        The added columns are `time` (if there is one), `statistic`, `lag` (not for Gi*), `p`, `cluster`, `episode`
        (once episodes have been shown), `pattern` and `confirmed` (once hot spots have) and `selected`. One that
        the data has already gets an underscore. `attrs` has every setting, the weights and our version.
        """
        state, now = self._state, Settings(self._state)
        frame, about = (
            state.frame(),
            {name: getattr(self, name) for name in SETTINGS if name not in ("weights", "stills", *MAPPING)},
        )
        added: dict[str, Any] = {} if self.time is None else {"time": self.time}
        for name, finding in state.result_columns.items():
            if (column := finding.column(now)) is not None:
                added[name] = column.at(state.step, frame.index)
                about |= {name: finding.about(now)} if finding.about else {}
        for name, values in {**added, "selected": self.selection.mask}.items():
            frame[unused_name(name, [*frame.columns, *frame.index.names])] = values
        test = "None" if self.variable is None else Local.of(now).table.title
        frame.attrs = provenance(test, about, links_of(state.setting("weights")))
        return frame

    def summary(self) -> str:
        """What the dashboard's headline and list say: the episodes in sentences, strongest first, and the method.

        Examples
        --------
        >>> ex = stw.explore(stw.examples.load("us_income"), "income")
        >>> "episodes of income" in ex.summary()
        True
        """
        board = self.__dict__.get("_dashboard")
        listing = None if board is None else headlining(board._first_children)
        return Finder(Settings(self._state, USUAL if listing is None else listing._overrides)).result().summary()

    def code(self) -> str:
        """Python that rebuilds the settings, the selection and the dashboard, given a Dataset named `data`."""
        return code_for(self._state, self.__dict__.get("_dashboard"))

    def save(self, path: PathLike, *, layer: str | None = None) -> None:
        """Write `results()` as .gpkg, .parquet or .geojson or, without the shapes, as .csv or .xlsx.

        Parameters
        ----------
        path : path
        layer : str, optional
            The layer of a GeoPackage to add or replace; by default the file's stem. Other layers are kept.
        """
        save_frame(self.results(), path, layer=layer)

    def figure(self, ax: Axes | None = None) -> Figure:
        """The dashboard as a matplotlib Figure. Every view and board has this method too."""
        return self._dashboard.figure(ax)

    def savefig(self, path: PathLike, **options: Any) -> None:
        """Write `figure()` as .pdf, .svg or .png. The options are `figsize`, and matplotlib's such as `dpi`."""
        self._dashboard.savefig(path, **options)

    def to_html(self, path: PathLike, views: Any = None) -> None:
        """Write views (by default the dashboard) as one page that brushes and scrubs with no kernel or network."""
        from stwidgets.explorer.export import write_page

        views = self._dashboard if views is None else views
        write_page(self._state, views if isinstance(views, list | tuple) else [views], path)

    def close(self) -> None:
        """Remove all views from the page, and free their models and listeners."""
        self._state.close()
        self.__dict__.pop("_dashboard", None)

    def _display_(self) -> Board[LocalResult]:
        """What marimo shows."""
        return self._dashboard

    @cached_property
    def _dashboard(self) -> Board[LocalResult]:
        board: Board[Any] = self._state.in_own_cell(lambda: Board(self._state, dashboard(self._state)))
        board._call, board._opened_on = ("dashboard", {}), self.variable
        return board

    def _repr_mimebundle_(self, **options: Any) -> Any:
        if self._state.closed:
            return {"text/plain": repr(self)}
        return self._dashboard._bundle(repr(self), options)

    def __repr__(self) -> str:
        when = "" if self.time is None else f" at {quote(self.time)}"
        return f"<Explorer of {quote(self.variable)}{when}: {len(self.selection):,} of {len(self.data):,} selected>"
