"""The state behind an Explorer, as the browser shares in it: its copy there, and the work that it asks for."""

import base64
import threading
import weakref
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from ipywidgets import Widget

from stwidgets.base import limits
from stwidgets.base.errors import InputError, collecting_warnings, warn
from stwidgets.base.notebook import is_voila, kernel_shell
from stwidgets.base.work import watched
from stwidgets.data.dataset import Dataset
from stwidgets.data.time.steps import step_labels
from stwidgets.state.controls import Control
from stwidgets.state.document import Change, Document, Values
from stwidgets.state.editor import Editor
from stwidgets.state.hub import Hub, Origin, echo
from stwidgets.state.jobs import CHANGE, Jobs
from stwidgets.state.lifetime import gathering, in_this_cell
from stwidgets.state.packing import pack
from stwidgets.state.store import Store
from stwidgets.state.variables import unit_names
from stwidgets.state.view_settings import ResultColumn


class SharedState(Editor):
    def __init__(self, data: Dataset, settings: Values, columns: dict[str, ResultColumn]) -> None:
        super().__init__(data, settings, columns)
        self.jobs = Jobs(self.lock, partial(self._publish, "status"), self._job_ended)
        self.chooses_step = True  # Until the user has set a step, selected something or touched a view.
        self.explorer: Any = None  # Whose methods make the panels.
        self.closed = False
        self.in_own_cell = in_this_cell()  # For widgets that must last as long as the Explorer.
        self.on_close: list[Callable[[], Any]] = []
        self.listeners.append(self._changed)
        self._made: weakref.WeakSet[Widget] = weakref.WeakSet()
        self._shapes_needed: set[str] = set()
        self._requests: dict[Hashable, Callable[[], Change]] = {}
        self._steps_requested = 0  # Of undo or redo.
        self._head_starts: dict[Hashable, tuple[threading.Thread, list[str]]] = {}

    @property
    def from_browser(self) -> bool:
        """Whether the selection or step that is now changing on this thread was changed in the browser."""
        return getattr(self._this_thread, "from_browser", False)

    @contextmanager
    def making(self) -> Iterator[None]:
        """The widgets made in this block are closed with the Explorer."""
        if self.closed:
            raise InputError("This Explorer has been closed. Make a new one with stw.explore.")
        limits.DRAWN_UNITS.check(len(self.store.source), "Use the statistics without views, or explore a part.")
        with gathering(self._made):
            yield
        if is_voila() and threading.current_thread() is threading.main_thread():  # It hides what cells warn of.
            self.show_warnings(sorted(self.store.warned))

    @cached_property
    def hub(self) -> Hub:
        make = partial(
            Hub,
            count=len(self.store.source),
            names=unit_names(self.store.source),
            steps=step_labels(self.times),
            selection=self._echo("selection"),
            step=self._echo("step"),
            **{name: pack(self.store.shapes[name]) for name in self._shapes_needed},
        )
        hub: Hub = self.in_own_cell(make)
        hub.on_msg(self._received)
        return hub

    @property
    def has_linked_marks(self) -> bool:
        return "hub" in self.__dict__ and bool(self.hub.marks)

    def send_shapes(self, name: str | None) -> None:
        if name is not None and name not in self._shapes_needed:
            self._publish(name, pack(self.store.shapes[name]))
            self._shapes_needed.add(name)  # So that a new hub opens with them.

    def show_warnings(self, messages: Iterable[str]) -> None:
        """On the page, until they are dismissed."""
        if messages := list(messages):
            self.hub.warnings = list(dict.fromkeys([*self.hub.warnings, *messages]))

    def open_at(self, step: int) -> None:
        """Go to a finding, unless the user has chosen otherwise. It happens only once."""
        with self.lock:
            if self.chooses_step and not self.closed:
                self._seek(step)

    def adopt_steps(self, steps: pd.Index) -> None:
        """Give data without a time axis the steps of an analysis, so that it can be scrubbed."""
        if self.times.equals(steps):
            return
        if not self.times.empty:
            raise InputError("This Explorer already has other time steps. Make a new one for these.")
        self.hub.steps, self.store.times = step_labels(steps), steps
        self._seek(-1)

    def request(self, key: Hashable, make: Callable[[], Change], stale: Iterable[str | None] = ()) -> None:
        """Start over, with this change added to those under way. Meanwhile the views that read `stale` say so."""
        self._requests[key] = cache(lambda: self.checked(make()))
        makers, self._steps_requested = list(self._requests.values()), 0

        def work() -> Callable[[], None]:
            changes = [each() for each in makers]
            self.precompute(*changes)
            return partial(self.apply, *changes)

        self._start_change(work, stale)

    def use_control(self, owner: str, controls: list[Control], name: str, raw: Any) -> None:
        """Request what a message asks of one of those controls."""
        if control := next((each for each in controls if each.option.name == name), None):
            stale = [control.setting, *control.views]
            self.request((owner, name), lambda: control.change(control.option.parse(raw)), stale)

    def request_travel(self, steps: int) -> None:
        """To undo a change that is still under way is to stop it."""
        if self._requests:
            self.jobs.stop(CHANGE)
            return
        steps = self._steps_requested = self._steps_requested + steps

        def work() -> Callable[[], None]:
            self.precompute_travel(steps)
            return partial(self.travel, steps)

        target = self.history.entries[self.history.find(steps)].document
        stale = target.differences(self.document) - {"time"}
        self._start_change(work, list(self.followers) if "grid" in stale else stale)

    def run_deferred(self, deferred: dict[Hashable, Callable[[], Any]]) -> None:
        """Do what a view has left for later, and then make again the views that wait for it."""

        store = self.store

        def work(key: Hashable) -> Callable[[], None]:
            self._compute(store, key, deferred[key])
            return partial(self._refresh_waiting, key)

        for key in deferred.keys() - self.jobs.running.keys():
            self.jobs.start(key, "Searching", partial(work, key))

    def finish_deferred(self, key: Hashable, make: Callable[[], Any]) -> None:
        """As `run_deferred`, on this thread."""
        self._compute(self.store, key, make)
        self._refresh_waiting(key)

    def start_early(self, key: Hashable, make: Callable[[], Any]) -> None:
        """Begin short deferred work while the page loads. It only fills the cache, for no browser listens yet."""
        store, warnings = self.store, list[str]()

        def work() -> None:
            # Whatever goes wrong will do so again in `_compute`, where it is reported.
            with suppress(Exception), watched(lambda *_: None), collecting_warnings() as collected:
                store.cache_outcome(key, make)
                warnings.extend(collected)

        if kernel_shell() is not None and key not in self._head_starts:
            self._head_starts[key] = threading.Thread(target=work, name="stwidgets", daemon=True), warnings
            self._head_starts[key][0].start()

    def stop(self) -> None:
        stopped = set(self.jobs.running)
        for key in stopped:
            self.jobs.stop(key)
        for view in self.open_followers():
            view._stopped(stopped)

    def close(self) -> None:
        self.stop()
        while self.on_close:
            self.on_close.pop()()
        self.closed = True
        self.followers.clear()
        self.listeners.clear()
        for widget in list(self._made):
            widget.close()
        self.amend(lambda document: replace(document, panels={}, analyses=()))
        self.analyses.clear()
        self.first_store.clear()
        self.selection.unobserve_all()
        self.__dict__.pop("hub", None)

    def _adopt(self, document: Document) -> list[Callable[[], Any]]:
        """Other units or steps get a hub of their own, so that no view is ever drawn against the wrong ones."""
        store, remaining = self.store, super()._adopt(document)
        if store is self.store or "hub" not in self.__dict__:
            return remaining
        for key in self.jobs.running.keys() - {CHANGE}:
            self.jobs.stop(key)
        self._head_starts.clear()
        earlier = self.__dict__.pop("hub")
        with gathering(self._made):
            self.hub  # noqa: B018 - reading it makes it.
        return [*remaining, earlier.layout.close, earlier.close]

    def _seek(self, step: int) -> None:
        self.chooses_step = False
        self.apply(Change({"time": self.times[[step]].tolist()[0]}))

    def _start_change(self, work: Callable[[], Callable[[], None]], stale: Iterable[str | None]) -> None:
        for view in self.open_followers():
            if not view._read.isdisjoint(stale):
                view._busy = "Updating…"
        self.jobs.say("status", "")
        self.jobs.start(CHANGE, "Updating", work)

    def _compute(self, store: Store, key: Hashable, make: Callable[[], Any]) -> None:
        if head_start := self._head_starts.get(key):
            thread, warnings = head_start
            thread.join()
            with self.store.warning_once():
                for message in warnings:
                    warn(message)
        store.cache_outcome(key, make)

    def _refresh_waiting(self, key: Hashable) -> None:
        self.refresh([view._id for view in self.open_followers() if key in view._deferred])

    def _job_ended(self, key: Hashable, warnings: list[str]) -> None:
        unheard = [message for message in dict.fromkeys(warnings) if message not in self.store.warned]
        self.store.warned.update(unheard)
        if key != CHANGE:
            self.show_warnings(unheard)
            return
        if unheard:
            self.jobs.say("status", " ".join(unheard))
        self._requests, self._steps_requested = {}, 0
        for view in list(self.followers.values()):
            view._busy = ""
            # A panel from a menu is of no more use once no undo or redo could bring it back.
            if all(view._id in document.closed for document, _ in self.history.entries):
                view.close()

    def _changed(self, _before: Document, _after: Document, changed: set[str]) -> None:
        self.chooses_step &= "selection" not in changed
        if "hub" in self.__dict__ and not self.from_browser:
            for name in {"selection", "time"} & changed:
                self._send("step" if name == "time" else name)
        needed = {key for view in self.open_followers() for key in view._deferred}
        for key in self.jobs.running.keys() - needed - {CHANGE}:
            self.jobs.stop(key)

    def _publish(self, name: str, value: Any) -> None:
        if "hub" in self.__dict__:
            setattr(self.hub, name, value)

    def _echo(self, name: str, origin: Origin = None) -> dict[str, Any]:
        return echo(self.settings().step if name == "step" else np.frombuffer(self.selection._bits(), np.uint8), origin)

    def _send(self, name: str, origin: Origin = None) -> None:
        state = self._echo(name, origin)
        if getattr(self.hub, name) == state:  # The browser may have moved on since, with its message queued.
            self.hub.send_state(name)
        setattr(self.hub, name, state)

    def _received(self, _: Hub, message: Any, _buffers: list[Any]) -> None:
        """Take a message from the browser. Anything malformed is ignored."""
        match message:
            case {"type": "selection", "page": str(page), "serial": int(serial), "bits": str(text)}:
                if len(bits := _decoded(text)) == len(self.selection._bits()):
                    gesture = page, str(message.get("gesture", serial))
                    with self._answering("selection", (page, serial)), self.gesture(gesture):
                        self.selection._set_bits(bits)
            case {"type": "step", "page": str(page), "serial": int(serial), "step": int(step)}:
                if 0 <= step < len(self.times):
                    with self._answering("step", (page, serial)):
                        self._seek(int(step))
            case {"type": "touched"}:
                self.chooses_step = False
            case {"type": "undo" | "redo" as way}:
                self.request_travel(-1 if way == "undo" else 1)
            case {"type": "stop"}:
                self.stop()
            case {"type": "neighbors"}:
                self.selection.add_neighbors()

    @contextmanager
    def _answering(self, name: str, origin: Origin) -> Iterator[None]:
        """Echo the state once observers have run, for they may have changed it, or the other one."""
        other = "step" if name == "selection" else "selection"
        before, self._this_thread.from_browser = self._echo(other), True
        try:
            yield
        finally:
            self._this_thread.from_browser = False
            if not self.closed:
                self._send(name, origin)
                if self._echo(other) != before:
                    self._send(other)


def _decoded(text: str) -> bytes:
    """The selection comes as text, for Panel cannot take binary messages from the browser."""
    with suppress(ValueError):
        return base64.b64decode(text, validate=True)
    return b""
