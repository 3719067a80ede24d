"""The state behind an Explorer, kept equal to its copy in the browser."""

import base64
import threading
import weakref
from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import traitlets
from ipywidgets import Widget

from stwidgets.base import limits
from stwidgets.base.cache import BoundedCache
from stwidgets.base.errors import InputError, warning_once
from stwidgets.data.dataset import Dataset, bare_weights, query_columns
from stwidgets.data.files.writers import unused_name
from stwidgets.data.sql.query import Columns
from stwidgets.data.time.steps import step_labels
from stwidgets.state.controls import Change
from stwidgets.state.hub import Hub, Origin, echo
from stwidgets.state.jobs import Jobs
from stwidgets.state.lifetime import gathering, in_this_cell
from stwidgets.state.packing import pack
from stwidgets.state.result_columns import ResultColumn
from stwidgets.state.selection import Selection
from stwidgets.state.settings import checked
from stwidgets.state.shapes import Shapes
from stwidgets.state.variables import numeric_names, unit_names
from stwidgets.state.view_settings import Settings

if TYPE_CHECKING:
    from stwidgets.state.view import View

T = TypeVar("T")

_CACHED_CELLS = 20_000_000


class Follower(Protocol):
    def _changed(self, names: set[str]) -> None: ...
    def _interrupted(self, names: set[str]) -> None: ...


class SharedState:
    """Settings come from `settings`' traits; the selection and the step also come from the browser."""

    def __init__(self, data: Dataset, settings: traitlets.HasTraits) -> None:
        self.data, self.settings, self.times = data, settings, data.times
        self.selection, self.jobs, self.shapes = Selection(self), Jobs(self), Shapes(data.geometry)
        self.followers: weakref.WeakSet[Follower] = weakref.WeakSet()
        self.result_columns: dict[str, ResultColumn] = {}
        self.derived: list[tuple[str, tuple[Any, ...]]] = []
        self.analyses: dict[str, Any] = {}  # The boards that the findings came from.
        self.chooses_permutations = True
        self.chooses_step = True  # Until the user has set a step, selected something or touched a view.
        self.closed = False
        self.in_own_cell = in_this_cell()  # For widgets that must last as long as the Explorer.
        self.on_close: list[Callable[[], Any]] = []  # To undo what was done to the user's own widgets.
        # Messages from the browser, and the work that they start, come on other threads than cells do.
        self.lock = threading.RLock()
        self._this_thread = threading.local()
        self._made: weakref.WeakSet[Widget] = weakref.WeakSet()
        self._shapes_needed: set[str] = set()
        self._warned: set[str] = set()
        self._cache = BoundedCache(min(40, max(6, _CACHED_CELLS // (len(data) * max(1, len(data.times))))))
        self.selection.observe(self._selection_changed, "mask")
        settings.observe(self._setting_changed)

    @property
    def views(self) -> list["View[Any]"]:
        return [each for each in list(self.followers) if hasattr(each, "_content")]  # type: ignore[misc]

    @cached_property
    def numeric_names(self) -> list[Hashable]:
        return numeric_names(self.data)

    def checked(self, name: str, value: Any) -> Any:
        with self.warning_once():
            return checked(self.data, self.times, name, value)

    def setting(self, name: str) -> Any:
        if name == "weights" and not self.settings.trait_has_value(name):
            return bare_weights(self.data)
        return None if name == "permutations" and self.chooses_permutations else getattr(self.settings, name)

    def add_result_column(self, name: str, finding: ResultColumn) -> None:
        self.result_columns[name] = finding
        self.announce("result columns")

    def named_result_columns(self) -> dict[str, ResultColumn]:
        """One whose name the data has already gets an underscore."""
        taken = [*self.data.variables, *self.data.ids.names]
        return {str(unused_name(name, taken)): finding for name, finding in self.result_columns.items()}

    @property
    def step(self) -> int:
        return 0 if self.times.empty else self.times.get_loc(self.setting("time"))

    def open_at(self, step: int) -> None:
        """Go to a finding, unless the user has chosen otherwise. That sets the step, so it happens only once."""
        with self.lock:
            if self.chooses_step and not self.closed:
                self.settings.set_trait("time", self.times[step])

    @property
    def from_browser(self) -> bool:
        """Whether the change now being handled on this thread began in the browser."""
        return self._origin is not None

    @property
    def gesture(self) -> Hashable:
        """The browser's gesture that is now changing the selection, if one is."""
        return getattr(self._this_thread, "gesture", None) if self.from_browser else None

    def derive(self, method: str, *arguments: Any) -> None:
        """Add a variable by one of the Dataset's methods."""
        self.data = getattr(self.data, method)(*arguments)
        self.derived.append((method, arguments))
        self.__dict__.pop("numeric_names", None)
        self.announce("data")

    def warning_once(self) -> AbstractContextManager[None]:
        return warning_once(self._warned)

    @contextmanager
    def making(self) -> Iterator[None]:
        """The widgets made in this block are closed with the Explorer."""
        if self.closed:
            raise InputError("This Explorer has been closed. Make a new one with stw.explore.")
        limits.DRAWN_UNITS.check(len(self.data), "Use the statistics without views, or explore a part.")
        with gathering(self._made):
            yield

    def cached(self, key: Hashable, make: Callable[[], T]) -> T:
        with self.warning_once():
            value = self._cache.get(key, make)
        if isinstance(value, InputError):
            raise InputError(str(value))
        return value

    def has_cached(self, key: Hashable) -> bool:
        return key in self._cache

    def cache_outcome(self, key: Hashable, make: Callable[[], Any]) -> None:
        """Keep a refusal too, for whoever asks to be told."""
        try:
            self._cache.get(key, make)
        except InputError as error:
            self._cache.get(key, partial(InputError, str(error)))

    @cached_property
    def hub(self) -> Hub:
        make = partial(
            Hub,
            count=len(self.data),
            names=unit_names(self.data),
            steps=step_labels(self.times),
            selection=self._selection_echo(),
            step=echo(self.step),
            **{name: pack(self.shapes[name]) for name in self._shapes_needed},
        )
        hub: Hub = self.in_own_cell(make)
        hub.on_msg(self._received)
        return hub

    def send_shapes(self, name: str | None) -> None:
        if name is not None and name not in self._shapes_needed:
            packed = pack(self.shapes[name])
            self._shapes_needed.add(name)  # So that a new hub opens with them.
            if "hub" in self.__dict__:
                setattr(self.hub, name, packed)

    def outlines(self, source: Any, shapes: str) -> dict[str, Any] | None:
        def make() -> tuple[Any, Any]:  # With its source, so that no other can take its `id`.
            return source, self.shapes.outlines(source if hasattr(source, "crs") else self.data[source], shapes)

        return self.cached(("outlines", id(source) if hasattr(source, "crs") else source, shapes), make)[1]

    def publish_status(self, status: dict[str, Any]) -> None:
        if "hub" in self.__dict__:
            self.hub.status = status

    def commit(self, change: Change) -> None:
        """Set all of it, and then make each view again at most once."""
        self._this_thread.held = names = set[str]()
        try:
            for view in {*change.options, *change.overrides}:
                view._revise(change.options.get(view, {}), change.overrides.get(view, {}))
                view._read.add(own := f"view {id(view)}")
                names |= {own, "result columns"}
            for name, value in change.settings.items():
                self.settings.set_trait(name, value)
        finally:
            self._this_thread.held = None
            self.announce(*names)
        for action in change.actions:
            action()

    def adopt_steps(self, steps: pd.Index) -> None:
        """Give data without a time axis the steps of an analysis, so that it can be scrubbed."""
        if self.times.equals(steps):
            return
        if not self.times.empty:
            raise InputError("This Explorer already has other time steps. Make a new one for these.")
        self.hub.steps, self.times = step_labels(steps), steps
        self.settings.set_trait("time", steps[-1])

    def frame(self) -> gpd.GeoDataFrame:
        """The layer, with each series at the current step."""
        frame = self.data.frame()
        for name in self.data.variables:
            if name not in frame:
                frame[name] = self.column(name)
        return frame

    def columns(self) -> Columns:
        """What a query may name. Each is fetched only if it does."""

        def found(name: str, finding: ResultColumn) -> pd.Series:
            if (column := finding.column(Settings(self))) is None:
                raise InputError(f"With the current settings there is no {name!r}.")
            return column.at(self.step, self.data.ids)

        columns = dict(query_columns(self.data, self.column))
        columns.update((name, partial(found, name, each)) for name, each in self.named_result_columns().items())
        return columns

    def announce(self, *names: str) -> None:
        """Tell the views and boards that what goes by these names has changed."""
        if (held := getattr(self._this_thread, "held", None)) is not None:
            held.update(names)
            return
        waiting = list(self.followers)
        try:
            while waiting:
                waiting[-1]._changed(set(names))
                waiting.pop()
        finally:
            for follower in waiting:  # Or they would go on showing the results of the old setting.
                follower._interrupted(set(names))
        if not {"time", "selection", "controls"} >= set(names):
            self.jobs.drop_unneeded()

    def close(self) -> None:
        self.jobs.stop()
        while self.on_close:
            self.on_close.pop()()
        for widget in list(self._made):
            widget.close()
        self.closed = True
        self.followers.clear()
        self.result_columns.clear()
        self.analyses.clear()
        self._cache.clear()
        self.selection.unobserve_all()
        self.settings.unobserve_all()
        self.__dict__.pop("hub", None)

    def column(self, name: Hashable) -> pd.Series:
        values = self.data[name]
        return values if values.ndim == 1 else values.iloc[:, self.step]

    @property
    def _origin(self) -> Origin:
        return getattr(self._this_thread, "origin", None)

    def _selection_echo(self, origin: Origin = None) -> dict[str, Any]:
        return echo(np.packbits(self.selection.mask, bitorder="little"), origin)

    def _selection_changed(self, _: Any) -> None:
        self.chooses_step = False
        if "hub" in self.__dict__ and not self.from_browser:
            self._send("selection", self._selection_echo())
        self.announce("selection")

    def _send(self, name: str, state: dict[str, Any]) -> None:
        if getattr(self.hub, name) == state:  # The browser may have moved on since, with its message queued.
            self.hub.send_state(name)
        setattr(self.hub, name, state)

    def _setting_changed(self, change: Any) -> None:
        if change.name == "time" and "hub" in self.__dict__ and not self.from_browser:
            self._send("step", echo(self.step))
        self.announce(change.name)

    def _received(self, _: Hub, message: Any, buffers: list[Any]) -> None:
        """Take a message from the browser. Anything malformed is ignored."""
        match message, buffers:
            case {"type": "selection", "page": str(page), "serial": int(serial), "bits": str(text)}, _:
                if len(bits := _decoded(text)) == (len(self.data) + 7) // 8:
                    mask = np.unpackbits(np.frombuffer(bits, np.uint8), count=len(self.data), bitorder="little")
                    self._this_thread.gesture = (page, str(message.get("gesture", serial)))
                    with self._answering("selection", (page, serial)):
                        self.selection.set(mask.view(bool))
            case {"type": "touched"}, _:
                self.chooses_step = False
            case {"type": "undo"}, _:
                self.selection.undo()
            case {"type": "redo"}, _:
                self.selection.redo()
            case {"type": "stop"}, _:
                self.jobs.stop()
            case {"type": "neighbors"}, _:
                self.selection.add_neighbors()
            case {"type": "step", "page": str(page), "serial": int(serial), "step": int(step)}, _:
                if 0 <= step < len(self.times):
                    with self._answering("step", (page, serial)):
                        self.settings.set_trait("time", self.times[int(step)])

    @contextmanager
    def _answering(self, name: str, origin: Origin) -> Iterator[None]:
        """Echo the state once observers have run, for they may have changed it, or the other one."""
        other = "step" if name == "selection" else "selection"
        states = {"selection": self._selection_echo, "step": lambda origin=None: echo(self.step, origin)}
        before, self._this_thread.origin = states[other](), origin
        try:
            yield
        finally:
            self._this_thread.origin = None
            if not self.closed:
                self._send(name, states[name](origin))
                if (after := states[other]()) != before:
                    self._send(other, after)


def _decoded(text: str) -> bytes:
    """The selection comes as text, for Panel cannot take binary messages from the browser."""
    with suppress(ValueError):
        return base64.b64decode(text, validate=True)
    return b""
