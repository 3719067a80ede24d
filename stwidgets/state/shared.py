"""The state behind an Explorer, kept equal to its copy in the browser."""

import threading
import weakref
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any, Protocol, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import traitlets

from stwidgets.base.cache import BoundedCache
from stwidgets.base.errors import InputError, warning_once
from stwidgets.data.dataset import Dataset, query_columns
from stwidgets.data.query import Columns
from stwidgets.data.steps import step_labels
from stwidgets.data.writers import unused_name
from stwidgets.state.hub import Hub, Origin, echo
from stwidgets.state.packing import Packed, pack
from stwidgets.state.scope import Finding, Scope
from stwidgets.state.selection import Selection
from stwidgets.state.shapes import plane_shapes
from stwidgets.state.variables import unit_names
from stwidgets.stats.local import LocalTable

T = TypeVar("T")

_CACHED_CELLS = 20_000_000


class Follower(Protocol):
    def setting_changed(self, name: str) -> None: ...
    def interrupted(self, name: str) -> None: ...


class SharedState:
    """Settings come from `settings`' traits; the selection and the step also come from the browser."""

    def __init__(self, data: Dataset, settings: traitlets.HasTraits) -> None:
        self.data, self.settings, self.times = data, settings, data.times
        self.selection = Selection(self)
        self.followers: weakref.WeakSet[Follower] = weakref.WeakSet()
        self.closed = False
        self.findings: dict[str, Finding] = {}
        self.chooses_permutations = True
        # JupyterLab delivers widget messages on another thread than the one that runs cells.
        self._lock = threading.RLock()
        self._sender = threading.local()
        self._told: set[str] = set()
        self._cache = BoundedCache(min(40, max(4, _CACHED_CELLS // (len(data) * max(1, len(data.times))))))
        self.selection.observe(self._send_selection, "mask")
        settings.observe(self._setting_changed)

    def setting(self, name: str) -> Any:
        return None if name == "permutations" and self.chooses_permutations else getattr(self.settings, name)

    def add_finding(self, name: str, finding: Finding) -> None:
        self.findings[str(unused_name(name, [*self.data.variables, *self.data.ids.names]))] = finding
        self.announce("findings")

    @property
    def step(self) -> int:
        return 0 if self.times.empty else self.times.get_loc(self.setting("time"))

    @property
    def from_browser(self) -> bool:
        """Whether the change now being handled on this thread began in the browser."""
        return self._origin is not None

    @contextmanager
    def working(self) -> Iterator[None]:
        with self._lock, warning_once(self._told):
            yield

    def cached(self, key: Hashable, make: Callable[[], T]) -> T:
        with self.working():
            return self._cache.get(key, make)

    @cached_property
    def hub(self) -> Hub:
        hub = Hub(
            count=len(self.data),
            names=unit_names(self.data),
            steps=step_labels(self.times),
            geometry=self.__dict__.get("shapes"),
            selection=self._selection_echo(),
            step=echo(self.step),
        )
        hub.on_msg(self._received)
        return hub

    @cached_property
    def shapes(self) -> Packed:
        return pack(plane_shapes(self.data.geometry))

    def send_shapes(self) -> None:
        shapes = self.shapes  # First, so that a new hub opens with them.
        self.hub.geometry = shapes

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
                frame[name] = self._column(name)
        return frame

    def local_columns(self) -> pd.DataFrame:
        """The local test of the current settings, at the current step."""
        table = LocalTable.of(Scope(self).local().result)
        at = min(self.step, len(table.codes) - 1)
        columns: dict[str, Any] = {
            name: table.arrays[name][at] for name in ("statistic", "lag", "p") if name in table.arrays
        }
        columns["cluster"] = table.clusters(at)
        return pd.DataFrame(columns, self.data.ids)

    def columns(self) -> Columns:
        """What a query may name. Each is fetched only if it does."""
        columns: dict[Hashable, Any] = query_columns(self.data, self._column)
        for name in ("statistic", "p", "cluster") if self.setting("variable") is not None else ():
            columns[unused_name(name, columns)] = lambda name=name: self.local_columns()[name]
        return columns | {name: partial(each.column, Scope(self)) for name, each in self.findings.items()}

    def close(self) -> None:
        self.closed = True
        self.followers.clear()
        self.findings.clear()
        self._cache.clear()
        self.selection.unobserve_all()
        self.settings.unobserve_all()
        for name in ("hub", "shapes"):
            self.__dict__.pop(name, None)

    def _column(self, name: Hashable) -> pd.Series:
        values = self.data[name]
        return values if values.ndim == 1 else values.iloc[:, self.step]

    @property
    def _origin(self) -> Origin:
        return getattr(self._sender, "origin", None)

    def _selection_echo(self, origin: Origin = None) -> dict[str, Any]:
        return echo(np.packbits(self.selection.mask, bitorder="little"), origin)

    def _send_selection(self, _: Any) -> None:
        if "hub" in self.__dict__ and not self.from_browser:
            self._send("selection", self._selection_echo())

    def _send(self, name: str, state: dict[str, Any]) -> None:
        if getattr(self.hub, name) == state:  # The browser may have moved on since, with its message queued.
            self.hub.send_state(name)
        setattr(self.hub, name, state)

    def _setting_changed(self, change: Any) -> None:
        if change.name == "time" and "hub" in self.__dict__ and not self.from_browser:
            self._send("step", echo(self.step))
        self.announce(change.name)

    def announce(self, name: str) -> None:
        """Tell the views and controls that what goes by this name has changed."""
        waiting = list(self.followers)
        try:
            while waiting:
                waiting[-1].setting_changed(name)
                waiting.pop()
        finally:
            for follower in waiting:  # Or they would go on showing the results of the old setting.
                follower.interrupted(name)

    def _received(self, _: Hub, message: Any, buffers: list[Any]) -> None:
        """Take a message from the browser. Anything malformed is ignored."""
        match message, buffers:
            case {"type": "selection", "page": str(page), "serial": int(serial)}, [bits]:
                if memoryview(bits).nbytes == (len(self.data) + 7) // 8:
                    mask = np.unpackbits(np.frombuffer(bits, np.uint8), count=len(self.data), bitorder="little")
                    with self._answering("selection", (page, serial)):
                        self.selection.set(mask.view(bool))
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
        before, self._sender.origin = states[other](), origin
        try:
            yield
        finally:
            self._sender.origin = None
            if not self.closed:
                self._send(name, states[name](origin))
                if (after := states[other]()) != before:
                    self._send(other, after)
