"""From a saved workspace to an Explorer's Document and panels, as far as the data still allows."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import pandas as pd

from stwidgets.base import checks
from stwidgets.base.errors import InputError, listing, plural, quote
from stwidgets.data.dataset import grid_of
from stwidgets.explorer.board import Board
from stwidgets.explorer.panels import KINDS, MADE_FOR, id_of, make_panel, parts_of
from stwidgets.explorer.workspace_format import Saved, SavedPanel, decoded
from stwidgets.state.document import Change, Derived, Document, GridChoice
from stwidgets.state.settings import SETTINGS, require_known
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View


class Restorer:
    """Panels go by their ids in the file."""

    def __init__(self, state: SharedState, saved: Saved) -> None:
        self._state, self.saved = state, saved
        self.widgets: dict[str, Any] = {}  # None for a panel that could not be made.
        self.left_out: list[str] = []

    def regrid(self) -> None:
        """To the size and the period that were saved, if any were."""
        state = self._state
        if self.saved["grid"] and grid_of(state.store.source):
            with self._or_leave_out("the size and the period of the grid"):
                size, freq = decoded(self.saved["grid"], state.data)
                checks.positive("size", size)
                state.apply(Change(grid=GridChoice(size, freq)))

    def restore(self, given: Mapping[str, Any], ids_as_saved: list[Any]) -> None:
        """All but the `given` settings, and the panels that wait for their cells."""
        state, saved = self._state, self.saved
        for method, *names in saved["derived"]:
            with self._or_leave_out(f"the variable {quote(names[0])}"):
                if method not in ("with_rate", "with_change"):
                    raise InputError(f"Variables are not made by {quote(method)}.")
                name, *parts = decoded(names, state.data)
                if name in state.data:
                    raise InputError("The data has one of that name now.")
                state.apply(state.checked(Change(derived=(Derived(method, name, tuple(parts)),))))
        settings = {name: each for name, each in saved["settings"].items() if name not in given}
        late = {"time": settings.pop("time")} if "time" in settings and state.times.empty else {}
        self._set(settings)
        state.explorer._set(given)
        for id in saved["analyses"]:
            self.panel(id)
        self._set(late)  # An analysis may have brought the steps.
        self._select(ids_as_saved)

    def panel(self, id: str, arguments: Mapping[str, Any] | None = None) -> Any:
        """Its widget, made if need be. A cell that asks for it has the `arguments`."""
        saved = self.saved["panels"][id]
        if not saved["kind"]:
            for owner, panel in self.saved["panels"].items():
                if id in panel["parts"] and panel["kind"] not in ("", "board"):
                    self.panel(owner)
        elif id not in self.widgets or (self.widgets[id] is None and arguments is not None):
            self.widgets[id] = None
            with self._or_leave_out(f"the panel {quote(saved['kind'])}"):
                self.widgets[id] = self._made(saved, arguments)
            if self.widgets[id] is not None:
                self._change(id)
        return self.widgets.get(id)

    def _set(self, settings: Mapping[str, Any]) -> None:
        for name, value in settings.items():
            with self._or_leave_out(f"the setting {quote(name)}"):
                require_known([name], SETTINGS)
                is_unset = name == "weights" and value is None  # Asking for the data's own would build them.
                self._state.explorer._set({} if is_unset else {name: decoded(value, self._state.data)})

    def _select(self, ids_as_saved: list[Any]) -> None:
        known = pd.Index(map(repr, ids_as_saved))
        wanted = pd.Index(map(repr, self.saved["selection"]))
        if len(unknown := wanted.difference(known)):
            self.left_out.append(f"{plural(len(unknown), 'selected unit')} that the data lacks: {listing(unknown)}.")
        if len(wanted):
            self._state.selection.set(known.isin(wanted))

    def _made(self, saved: SavedPanel, arguments: Mapping[str, Any] | None) -> Any:
        kind, state = saved["kind"], self._state
        if kind not in KINDS:
            raise InputError("There is no such kind of panel.")
        if arguments is None:
            arguments = {name: decoded(each, state.data) for name, each in saved["arguments"].items()}
            if kind == "board":
                arguments["views"] = [part for part in map(self.panel, saved["parts"]) if part is not None]
        make = partial(make_panel, state, kind, arguments, is_from_menu=saved["is_from_menu"])
        try:
            names = saved["made_under"].keys() & {MADE_FOR.get(kind)}
            return make(under=self._settings({name: saved["made_under"][name] for name in names}))
        except InputError:  # The present settings may not suit it.
            if not (earlier := self._settings(saved["made_under"])):
                raise
            return make(under=earlier)

    def _change(self, id: str) -> None:
        """Do again what was changed in a new panel and its parts."""
        saved, widget = self.saved["panels"][id], self.widgets[id]
        parts = parts_of(widget)
        is_board_of_own = saved["kind"] == "board"
        if len(parts) == len(saved["parts"]):
            self.widgets |= dict(zip(saved["parts"], parts, strict=True))
        elif not is_board_of_own:
            self.left_out.append(f"the changes to the panel {quote(saved['kind'])}: It has other views for this data.")
            return
        for each in (id, *(() if is_board_of_own else saved["parts"])):
            if isinstance(view := self.widgets[each], View):
                self._update(view, self.saved["panels"][each])
        if isinstance(widget, Board) and saved["children"] != saved["parts"]:
            with self._or_leave_out(f"the layout of the panel {quote(saved['kind'])}"):
                children = widget._checked([child for child in map(self.panel, saved["children"]) if child is not None])
                widget._restored = {id_of(child) for child in children if child not in parts}
                change = Change(children={widget._id: tuple(map(id_of, children))})
                self._state.amend(lambda document: document.with_change(change))

    def _update(self, view: View[Any], saved: SavedPanel) -> None:
        state, changes = self._state, {}
        for name, value in saved["changes"].items():
            with self._or_leave_out(f"{quote(name)} of the view {quote(view._content.title)}"):
                changes[name] = decoded(value, state.data)
        if not changes:
            return
        with self._or_leave_out(f"the changes to the view {quote(view._content.title)}"):
            change, earlier = view._change(changes), self._settings(saved["changed_under"])
            try:
                view._render(state.settings(state.document.with_change(change), waits=False))
            except InputError:  # That is as it was saved, if the earlier settings suit them.
                changed = state.document.with_change(Change(earlier)).with_change(change)
                view._render(state.settings(changed, waits=False))
            under = {**state.document.settings, **earlier}

            def edit(document: Document) -> Document:
                return document.with_change(change).with_panel(view._id, changed_under=under)

            state.amend(edit)

    def _settings(self, saved: Mapping[str, Any]) -> dict[str, Any]:
        """Those of a panel's earlier settings that can still be set."""
        settings: dict[str, Any] = {}
        for name in saved.keys() & SETTINGS:
            with suppress(InputError, TypeError):
                settings |= self._state.checked(Change({name: decoded(saved[name], self._state.data)})).settings
        return settings

    @contextmanager
    def _or_leave_out(self, what: str) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError, LookupError) as error:  # A file that was edited may hold any value anywhere.
            self.left_out.append(f"{what}: {str(error).rstrip('.')}.")
