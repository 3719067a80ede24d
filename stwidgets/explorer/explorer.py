"""The Explorer: its settings, its dashboard and its results."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import traitlets

from stwidgets.base.aliases import LayerSource, VariableName
from stwidgets.base.errors import InputError, quote
from stwidgets.base.files import PathLike
from stwidgets.base.links import links_of
from stwidgets.data.dataset import Dataset, as_dataset
from stwidgets.data.files.writers import save_frame, unused_name
from stwidgets.data.variables.kinds import Density
from stwidgets.explorer.board import Board
from stwidgets.explorer.code import code_for
from stwidgets.explorer.dashboard import dashboard
from stwidgets.explorer.opening import first_variable, warn_if_events
from stwidgets.explorer.panels import recorded
from stwidgets.explorer.rows import headlining
from stwidgets.explorer.view_methods import ViewMethods
from stwidgets.explorer.workspace import Workspace
from stwidgets.state.document import Change, Document, is_same
from stwidgets.state.editor import call_all
from stwidgets.state.pictures import stills_by_default, wants_stills
from stwidgets.state.reopening import is_watched
from stwidgets.state.selection import Selection
from stwidgets.state.settings import DEFAULTS, MAPPING, SETTINGS, require_known
from stwidgets.state.shared import SharedState
from stwidgets.stats.nulls.inference import USUAL_PERMUTATIONS, Inference
from stwidgets.stats.provenance import provenance
from stwidgets.views.hotspots.episode_finder import USUAL, Finder
from stwidgets.views.local import LOCAL_COLUMNS, Local

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from stwidgets.stats.hotspots.episodes import EpisodesResult
    from stwidgets.stats.local import LocalResult


def explore(
    source: Dataset | LayerSource, variable: VariableName = None, *, workspace: PathLike | None = None, **settings: Any
) -> Explorer:
    """Open data in linked views. Displayed, the Explorer is the dashboard.

    Parameters
    ----------
    source : Dataset, GeoDataFrame or path
    variable : str or (str, step), optional
        By default the first series, or else the first numeric column that is no id, code or coordinate.
    workspace : path, optional
        A small JSON file that keeps the settings, variables, panels and selection as they change. If it exists, they
        are restored from it.
    **settings
        First values for the Explorer's traits, such as `window=3` or `correction="fdr"`.

    Examples
    --------
    >>> ex = stw.explore(stw.examples.load("us_income"), "income", time=2009)
    >>> ex.results().loc["Connecticut", "cluster"]
    'High-High'
    """
    return Explorer(source, variable, workspace=workspace, **settings)


class _Setting(traitlets.Any):
    """A trait whose value is the Document's."""

    name: str

    def class_init(self, cls: Any, name: Any) -> None:
        super().class_init(cls, name)
        self.default_value = USUAL_PERMUTATIONS if name == "permutations" else DEFAULTS[name]

    def get(self, obj: Any, cls: Any = None) -> Any:
        document = obj._state.document
        return obj._value(document.with_change(Change(obj._held)) if obj._held else document, self.name)

    def set(self, obj: Any, value: Any) -> None:
        obj._set({self.name: self._validate(obj, value)})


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

    variable = _Setting()
    lag_of = _Setting()
    time = _Setting()
    statistic = _Setting()
    weights = _Setting()
    window = _Setting()
    null = _Setting()
    own_past = _Setting()
    decay = _Setting()
    quantile = _Setting()
    permutations = _Setting()
    seed = _Setting()
    alternative = _Setting()
    alpha = _Setting()
    correction = _Setting()
    insets = _Setting()
    basemap = _Setting()
    outlines = _Setting()
    stills = _Setting()

    _held: dict[str, Any] | None = None  # What has been set under `hold_trait_notifications`.
    _workspace: Workspace | None = None

    def __init__(
        self,
        source: Dataset | LayerSource,
        variable: VariableName = None,
        *,
        workspace: PathLike | None = None,
        **settings: Any,
    ) -> None:
        require_known(settings, SETTINGS)
        super().__init__()
        data = as_dataset(source)
        first = {
            "variable": first_variable(data) if variable is None else None,
            "time": next(iter(data.times[:1].tolist()), None),
            "stills": stills_by_default(),
        }
        self._state = state = SharedState(data, DEFAULTS | first, LOCAL_COLUMNS)
        state.explorer = self
        given = settings if variable is None else {"variable": variable, **settings}
        if workspace is None:
            self._set(given)
        else:
            self._workspace = Workspace(state, workspace, given)
            self._workspace.open()
        if self.variable is None and "variable" not in given:
            warn_if_events(data)
        state.start_history()
        state.listeners.append(self._call_observers)

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):  # A misspelt setting must not pass.
            require_known([name], SETTINGS)
        super().__setattr__(name, value)

    @contextmanager
    def hold_trait_notifications(self) -> Iterator[None]:
        """Make the changes of the block together, at its end. One `undo` takes them all back."""
        if self._held is not None:
            yield
            return
        held: dict[str, Any] = {}
        self._held = held
        try:
            yield
        finally:
            self._held = None
        self._state.apply(Change(held))

    def _set(self, settings: Mapping[str, Any]) -> None:
        change = self._state.checked(Change(settings))
        self._state.chooses_step &= "time" not in settings
        if self._held is None:
            self._state.apply(change)
        else:
            self._held |= change.settings

    def _value(self, document: Document, name: str) -> Any:
        """A setting as its trait shows it: the weights and the number of permutations that are in use."""
        settings, data = document.settings, self._state.store_for(document).source
        if name == "permutations":
            inference = Inference.of(*(settings[each] for each in (name, "seed", "alternative", "alpha", "correction")))
            return inference.for_units(len(data)).permutations
        return data.weights if name == "weights" and settings[name] is None else settings[name]

    def _call_observers(self, before: Document, after: Document, changed: set[str]) -> None:
        following = ["permutations", *(["weights"] if "grid" in changed else [])]  # These can change by themselves.
        names = [name for name in SETTINGS if name in changed or name in following]
        values = [(name, self._value(before, name), self._value(after, name)) for name in names]
        call_all(partial(self._notify_trait, name, old, new) for name, old, new in values if not is_same(old, new))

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
        (once episodes have been shown), `scan` and `alarm` (likewise), `pattern` and `confirmed` (once hot spots have)
        and `selected`. One that the data has already gets an underscore. `attrs` has every setting, the weights and
        our version.
        """
        now = self._state.settings()
        frame = now.frame()
        about = {name: getattr(self, name) for name in SETTINGS if name not in ("weights", "stills", *MAPPING)}
        is_untested = self.variable is None or isinstance(now.variable().meaning, Density)
        test = "None" if is_untested else Local.of(now).table.title
        added: dict[str, Any] = {} if self.time is None else {"time": self.time}
        for name, result in now.result_columns(renamed=False).items():
            # An analysis that the variable no longer suits, such as hot spots of one step, has no column.
            with suppress(InputError):
                if (column := result.column(now)) is not None:
                    added[name] = column.at(now.step, frame.index)
                    about |= {name: result.about(now)} if result.about else {}
        for name, values in {**added, "selected": self.selection.mask}.items():
            frame[unused_name(name, [*frame.columns, *frame.index.names])] = values
        frame.attrs = provenance(test, about, links_of(now["weights"]))
        return frame

    def summary(self) -> str:
        """What the dashboard's headline and list say: the episodes in sentences, strongest first, and the method.

        Examples
        --------
        >>> ex = stw.explore(stw.examples.load("us_income"), "income")
        >>> "episodes of income" in ex.summary()
        True
        """
        return self._episodes().summary()

    def report(self, path: PathLike, title: str | None = None) -> None:
        """Write the findings for someone who will not open a notebook: sentences, maps, tables and the method.

        It covers the latest episodes, scan, alarms and hot spots that the Explorer has made; without any of those,
        the episodes of its variable. It warns before it writes a count of under five cases in a named place.

        Parameters
        ----------
        path : path
            Ending in `.html`, for one file that needs no network, or in `.pdf`.
        title : str, optional

        Examples
        --------
        >>> stw.explore(stw.examples.load("outbreaks")).report("report.html", "Simulated outbreaks")
        """
        from stwidgets.explorer.reporting import write_report

        write_report(self._state, path, title)

    def undo(self) -> None:
        """Take back the last change to the settings, the added variables, the panels or the selection.

        The step in time stays where it is. With nothing to take back, nothing happens.

        Examples
        --------
        >>> ex = stw.explore(stw.examples.load("columbus"), "CRIME")
        >>> ex.variable = "INC"
        >>> ex.undo()
        >>> ex.variable
        'CRIME'
        """
        self._state.travel(-1)

    def redo(self) -> None:
        """Take back an `undo`."""
        self._state.travel(1)

    def code(self) -> str:
        """Python that rebuilds the settings, the selection and the dashboard, given a Dataset named `data`."""
        return code_for(self._state, self._dashboard_if_made)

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

    def savefig(
        self,
        path: PathLike,
        *,
        width: float | None = None,
        title: str | None = None,
        letters: bool | None = None,
        labels: Any = None,
        extent: Any = None,
        **options: Any,
    ) -> None:
        """Write `figure()` as .pdf, .svg or .png, as `View.savefig` does."""
        self._dashboard.savefig(
            path, width=width, title=title, letters=letters, labels=labels, extent=extent, **options
        )

    def to_html(self, path: PathLike, views: Any = None) -> None:
        """Write views (by default the dashboard) as one page that brushes and scrubs with no kernel or network."""
        from stwidgets.explorer.export import write_page

        views = self._dashboard if views is None else views
        write_page(self._state, views if isinstance(views, list | tuple) else [views], path)

    def close(self) -> None:
        """Remove all views from the page, and free their models and listeners."""
        self._state.close()
        self.unobserve_all()

    def _episodes(self) -> EpisodesResult:
        """Those of the dashboard."""
        board, now = self._dashboard_if_made, self._state.settings()
        listing = None if board is None else headlining(board._first_children)
        return Finder(now.with_overrides(USUAL) if listing is None else listing._sees(now)).result()

    @property
    def _ipython_display_(self) -> Callable[[], None] | None:
        if not is_watched() or self._state.closed or not wants_stills(self._state):
            return None
        return lambda: self._dashboard._display_before_still(repr(self))

    def _display_(self) -> Board[LocalResult]:
        """What marimo shows."""
        return self._dashboard

    @property
    def _dashboard(self) -> Board[LocalResult]:
        return self._dashboard_if_made or self._new_dashboard()

    @property
    def _dashboard_if_made(self) -> Any:
        state = self._state
        return next((each for id, each in state.analyses.items() if state.document.panel(id).kind == "dashboard"), None)

    @recorded
    def _new_dashboard(self) -> Board[LocalResult]:
        return self._state.in_own_cell(lambda: Board(self._state, dashboard(self._state)))

    def _repr_mimebundle_(self, **options: Any) -> Any:
        if self._state.closed:
            return {"text/plain": repr(self)}
        return self._dashboard._bundle(repr(self), options)

    def __repr__(self) -> str:
        when = "" if self.time is None else f" at {quote(self.time)}"
        return f"<Explorer of {quote(self.variable)}{when}: {len(self.selection):,} of {len(self.data):,} selected>"
