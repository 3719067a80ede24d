"""The one path from a Document to the next.

1. Each view that would differ is made anew for the candidate. That may be slow, fail or be interrupted, and changes
   nothing but the cache.
2. The candidate becomes the Document, and the views and then the boards follow.
3. The listeners are called, users' observers among them.
"""

import threading
import weakref
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Set
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial, reduce
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stwidgets.data.dataset import Dataset, are_own_weights, grid_of
from stwidgets.state.document import Change, Document, Values
from stwidgets.state.history import History
from stwidgets.state.selection import Selection
from stwidgets.state.settings import checked
from stwidgets.state.store import Store
from stwidgets.state.view_settings import ResultColumn, Settings

Edit = Callable[[Document], Document]


class Follower:
    """A view or a board."""

    _id: str
    _is_board = False
    _read: Set[str] = frozenset()  # What it depends on, named as by `Document.differences`, or "selection".
    _deferred: Mapping[Hashable, Callable[[], Any]] = MappingProxyType({})  # Slow work that it waits for.
    _columns: Mapping[str, ResultColumn] = MappingProxyType({})  # What it adds to the results, as an analysis.
    _busy: Any = ""
    close: Callable[[], None]

    def _prepare(self, document: Document, changed: set[str], is_required: bool) -> Callable[[], None] | None:
        """Work out what to show for that Document, if anything new, and return what will show it."""
        raise NotImplementedError

    def _stopped(self, keys: Collection[Hashable]) -> None:
        """The user has stopped the work with those keys."""


class Snapshot(NamedTuple):
    document: Document
    selected: bytes

    def is_like(self, other: "Snapshot") -> bool:
        return self.selected == other.selected and self.document.differences(other.document) <= {"time"}


class Editor:
    def __init__(self, data: Dataset, settings: Values, columns: dict[str, ResultColumn]) -> None:
        self.first_store, self.document = Store(data), Document(settings)
        self.selection = Selection(data.ids, self)
        self.followers: weakref.WeakValueDictionary[str, Follower] = weakref.WeakValueDictionary()
        self.listeners: list[Callable[[Document, Document, set[str]], Any]] = []  # Before, after, and the differences.
        self.analyses: dict[str, Follower] = {}  # They count even if the user has let go of them.
        self._usual_columns = columns
        # Messages from the browser may come on another thread than cells do.
        self.lock, self._this_thread = threading.RLock(), threading.local()
        self.start_history()
        self.selection.observe(self._selection_changed, "mask")

    def start_history(self) -> None:
        self.history = History(Snapshot(self.document, self.selection._bits()), Snapshot.is_like)

    def settings(self, document: Document | None = None, **how: Any) -> Settings:
        """As a view without overrides sees them, by default those of the present."""
        document = document or getattr(self._this_thread, "as_if", None) or self.document
        columns = dict(self._usual_columns)
        for id in document.latest_analyses:
            columns |= self.analyses[id]._columns
        store, mask = self.store_for(document), self.selection.mask
        mask = mask if self._has_same_units(store) else np.zeros(len(store.source), dtype=bool)
        return Settings(store, document, mask, columns, **how)

    def store_for(self, document: Document) -> Store:
        """That may mean counting events again."""
        return self.first_store if document.grid is None else self.first_store.regridded(document.grid)

    @property
    def store(self) -> Store:
        return self.store_for(self.document)

    def setting(self, name: str) -> Any:
        return self.settings()[name]

    @property
    def data(self) -> Dataset:
        return self.store.data(self.document.derived)

    @property
    def times(self) -> pd.Index:
        return self.store.times

    @contextmanager
    def as_if(self, settings: Values) -> Iterator[Values]:
        """Panels that this thread makes in the block see those settings. It yields all that they see."""
        document = self.document.with_change(Change(settings))
        self._this_thread.as_if = document if settings else None
        try:
            yield document.settings
        finally:
            self._this_thread.as_if = None

    def open_followers(self, document: Document | None = None) -> list[Follower]:
        closed = (document or self.document).closed
        return [each for each in list(self.followers.values()) if each._id not in closed]

    def checked(self, change: Change) -> Change:
        """With each setting as the Document holds it. That may mean building weights."""
        candidate = self.document.with_change(change)
        store = self.store_for(candidate)
        with store.warning_once():
            store.data(candidate.derived)  # It refuses a variable that cannot be made.
        settings = {name: self.checked_setting(name, value, candidate) for name, value in change.settings.items()}
        if "weights" in settings and are_own_weights(store.source, settings["weights"]):
            settings["weights"] = None
        return replace(change, settings=settings)

    def checked_setting(self, name: str, value: Any, document: Document | None = None) -> Any:
        store = self.store_for(document := document or self.document)
        with store.warning_once():
            return checked(store.data(document.derived), store.times, name, value)

    def precompute(self, *changes: Change) -> None:
        """Do the slow part of `apply`, on any thread."""
        self._prepare(self._changed_by(changes, self.document), _required(changes))

    def apply(self, *changes: Change) -> None:
        """Checked changes, as one step of the history."""
        self._swap(partial(self._changed_by, changes), self._record, _required(changes))

    def amend(self, edit: Edit) -> None:
        """Change the past and the future too, for what cannot be undone, such as that a cell has made a view."""

        def rewrite(*_: Any) -> None:
            self.history.entries = [Snapshot(edit(document), selected) for document, selected in self.history.entries]

        self._swap(edit, rewrite)

    def refresh(self, ids: Collection[str]) -> None:
        """Make those views again."""
        with self.lock:
            call_all(self._prepare(self.document, also=ids)[1])

    def forget(self, id: str) -> None:
        """Take a widget that is being closed off the boards, for good."""
        self.followers.pop(id, None)

        def without(document: Document) -> Document:
            for board in self.followers:
                if id in (children := document.panel(board).children):
                    document = document.with_panel(board, children=tuple(each for each in children if each != id))
            return document

        if any(id in panel.children for document, _ in self.history.entries for panel in document.panels.values()):
            self.amend(without)

    def precompute_travel(self, steps: int) -> None:
        self._prepare(self._at_this_time(self.history.entries[self.history.find(steps)].document))

    def travel(self, steps: int) -> None:
        """Redo so many steps or, if negative, undo."""
        with self.lock, self.gesture():
            at = self.history.find(steps)
            document, selected = self.history.entries[at]
            if at != self.history.at:
                self._swap(
                    lambda _: self._at_this_time(document),
                    lambda _, gesture: self.history.move(at, gesture),
                    then=[partial(self.selection._set_bits, selected)],
                )

    @contextmanager
    def gesture(self, named: object = None) -> Iterator[object]:
        """All that changes in this block is undone together: a brush's moves, or a change and its observers' own."""
        outer = getattr(self._this_thread, "gesture", None)
        self._this_thread.gesture = outer or named or object()
        try:
            yield self._this_thread.gesture
        finally:
            self._this_thread.gesture = outer

    def _at_this_time(self, document: Document) -> Document:
        """On another grid, at the step in which the present one starts."""
        time, store = self.document.settings["time"], self.store_for(document)
        if store is not self.store and time is not None and time not in store.times:
            time = store.times[max(0, store.times.searchsorted(time, side="right") - 1)]
        return document.with_change(Change({"time": time}))

    def _changed_by(self, changes: Collection[Change], document: Document) -> Document:
        document = reduce(Document.with_change, changes, document)
        return self._at_this_time(document) if any(each.grid for each in changes) else document

    def _has_same_units(self, store: Store) -> bool:
        return store is self.store or grid_of(store.source).size == grid_of(self.store.source).size

    def _adopt(self, document: Document) -> list[Callable[[], Any]]:
        """Make it the Document. Returns what remains to be done once the views have followed."""
        store, selected = self.store_for(document), self.selection.mask
        has_same_units, self.document = self._has_same_units(store), document
        if has_same_units:
            return []
        self.selection._start(store.source.ids)
        return [partial(self.selection._notify_trait, "mask", selected, self.selection.mask)] if selected.any() else []

    def _selection_changed(self, _: Any) -> None:
        self._swap(lambda document: document, self._record, also={"selection"})

    def _record(self, changed: set[str], gesture: object) -> None:
        if changed - {"time"}:
            self.history.record(Snapshot(self.document, self.selection._bits()), gesture)

    def _prepare(
        self, candidate: Document, required: Collection[str] = (), also: Collection[str] = ()
    ) -> tuple[set[str], list[Callable[[], None]]]:
        changed = {*candidate.differences(self.document), *also}
        followers = sorted(self.open_followers(candidate), key=lambda each: each._is_board)
        updates = [each._prepare(candidate, changed, each._id in required) for each in followers]
        return changed, [each for each in updates if each]

    def _swap(
        self,
        edit: Edit,
        note: Callable[[set[str], object], None],
        required: Collection[str] = (),
        also: Collection[str] = (),
        then: Iterable[Callable[[], Any]] = (),
    ) -> None:
        with self.gesture() as gesture, ExitStack() as afterward, self.lock:
            before = self.document
            candidate = edit(before)
            changed, updates = self._prepare(candidate, required, also)
            remaining = self._adopt(candidate)
            note(changed, gesture)
            afterward.callback(call_all, [partial(each, before, candidate, changed) for each in self.listeners])
            call_all([*updates, *remaining, *then])


def call_all(calls: Iterable[Callable[[], Any]]) -> None:
    """In order. If one raises, the rest are still called."""
    with ExitStack() as stack:
        for call in reversed(list(calls)):
            stack.callback(call)


def _required(changes: Iterable[Change]) -> set[str]:
    return {id for change in changes for id in change.required}
