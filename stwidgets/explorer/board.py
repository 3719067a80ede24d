"""Several views with their controls, as one widget that fits the screen."""

import uuid
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Generic, TypeVar

import traitlets
from ipywidgets import Box, DOMWidget

from stwidgets.base.errors import InputError, collecting_warnings
from stwidgets.explorer.additions import derived, offered_views
from stwidgets.explorer.code import code_for
from stwidgets.explorer.downloads import DOWNLOADS, start_download
from stwidgets.explorer.panels import id_of, make_panel
from stwidgets.explorer.rows import headlining, opening_step, rearranged, row_spec
from stwidgets.figures.scene import SceneRow
from stwidgets.state.arrangement import Arrangement
from stwidgets.state.document import Change, Document, Values
from stwidgets.state.editor import Follower
from stwidgets.state.lifetime import leave_boxes, open_widget
from stwidgets.state.pictures import AS_SHOWN, Pictured, Shot
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.stats.findings import Findings

R = TypeVar("R")

MOST_PANELS = 24


class Board(Pictured, Box, Follower, Generic[R]):
    """Views laid out together: the same in a notebook, in Voila and in an exported page.

    It is an ipywidgets Box, and fits any ipywidgets layout.

    Attributes
    ----------
    children : tuple
        The views, row by row.
    """

    children = traitlets.Tuple()
    _cells = traitlets.Any(()).tag(sync=True, to_json=lambda cells, _: [each.model_id for each in cells])
    _rows = traitlets.Any(()).tag(sync=True)
    _controls = traitlets.Any(()).tag(sync=True)
    _menu = traitlets.Any().tag(sync=True)

    _is_board = True

    def __init__(self, state: SharedState, arrangement: Arrangement) -> None:
        self._state, self._id = state, uuid.uuid4().hex
        self._lead, self._make_controls, self._columns = arrangement.lead, arrangement.controls, arrangement.columns
        self._first_rows = self._arranged = list(arrangement.rows)
        self._first_children = children = self._checked([view for row in self._arranged for view in row.views])
        self._former: dict[str, DOMWidget] = {}  # Children that an undo may bring back, kept alive.
        self._restored: set[str] = set()  # Children that a workspace has added, ahead of the cells that do.
        with state.making():
            super().__init__(state.hub, id=self._id, children=children, _dom_classes=["stw-slot"], **self._synced())
        ids = tuple(map(id_of, children))
        state.amend(lambda document: document.with_panel(self._id, parts=ids, children=ids))
        state.followers[self._id] = self
        self.observe(self._children_set, "children")
        self.on_msg(Board._received)

    @property
    def result(self) -> R:
        """The analysis that the views show, under the current settings."""
        return getattr(self._lead, "result", None)  # type: ignore[return-value]

    def add(self, view: DOMWidget) -> None:
        """Put a view, or any other widget, after the others."""
        if view in self.children and id_of(view) in self._restored:
            self._restored.remove(id_of(view))
        else:
            self.children = (*self.children, view)

    def remove(self, view: DOMWidget) -> None:
        """Take a view off the board. It stays linked, and can be shown elsewhere."""
        if not any(view is child for child in self.children):
            raise InputError(f"{view!r} is not on this board.")
        self.children = tuple(child for child in self.children if child is not view)

    def close(self) -> None:
        """Remove the board and its views from the page, and stop following the Explorer."""
        if getattr(self, "comm", None) is not None:
            self._state.forget(self._id)
            leave_boxes(self)
            super().close()
            for part in (*self.children, self.layout):
                part.close()

    def __repr__(self) -> str:
        return f"<Board: {'; '.join(repr(child).strip('<>') for child in self.children if isinstance(child, View))}>"

    def _displayed(self) -> None:
        if (view := headlining(self.children)) and (awaited := view._awaited()):
            self._state.start_early(*awaited)

    def _findings(self) -> Findings | None:
        view = headlining(self.children)
        return None if view is None else view._findings()

    def _scenes(self, *, is_sketch: bool, shot: Shot = AS_SHOWN) -> list[SceneRow]:
        rows = []
        step = opening_step(self._state, self.children, is_sketch=is_sketch) if shot.step is None else shot.step
        for row in self._arranged:
            spec = row_spec(row)
            views = [
                (each, width) for each, width in zip(row.views, spec["widths"], strict=True) if isinstance(each, View)
            ]
            scenes = [each._scene(step, is_sketch=is_sketch, shot=shot) for each, _ in views]
            rows.append(SceneRow(scenes, spec["height"], [width for _, width in views]))
            rows += [
                inner
                for each in row.views
                if isinstance(each, Board)
                for inner in each._scenes(is_sketch=is_sketch, shot=shot)
            ]
        return rows

    @traitlets.validate("children")
    def _valid_children(self, proposal: Any) -> tuple[Any, ...]:
        return self._checked(proposal.value)

    def _checked(self, children: Sequence[Any]) -> tuple[Any, ...]:
        if len(children) > MOST_PANELS:
            raise InputError(f"A board holds up to {MOST_PANELS} views, not {len(children):,}.")
        for child in children:
            if not isinstance(child, DOMWidget) or child.comm is None:
                raise InputError(f"A board holds views and other widgets that are open, not a {type(child).__name__}.")
            if _holds(child, self):
                raise InputError("A board cannot hold itself, or a box or board that holds it.")
            if isinstance(child, View | Board) and child._state is not self._state:
                raise InputError(f"{child!r} belongs to another Explorer. Put the two boards in an ipywidgets box.")
        if len(set(map(id, children))) < len(children):
            raise InputError("A board holds each view once.")
        return tuple(children)

    def _children_set(self, change: Any) -> None:
        state, ids = self._state, tuple(map(id_of, change.new))
        before = state.document.panel(self._id).children
        if ids == before or self.comm is None:
            return
        for id in set(before) - set(ids):
            if state.document.panel(id).is_from_menu:  # Whoever took it off may have a use for it.
                state.amend(partial(Document.with_panel, id=id, is_from_menu=False))
        state.apply(Change(children={self._id: ids}))

    def _prepare(self, document: Document, changed: set[str], is_required: bool) -> Callable[[], None] | None:
        return partial(self._follow, changed) if changed - {"time", "selection"} else None

    def _follow(self, changed: set[str]) -> None:
        state = self._state
        with self.hold_sync():
            self._hub, self._controls = state.hub, self._control_specs()
            if "data" in changed:
                self._menu = self._menu_spec()
            if self._id not in changed:
                return
            children = tuple(filter(None, map(open_widget, state.document.panel(self._id).children)))
            ever = {id for document, _ in state.history.entries for id in document.panel(self._id).children}
            self._former = {id: open_widget(id) for id in ever}
            self._arranged = rearranged(self._first_rows, children)
            for name, value in self._synced().items():
                setattr(self, name, value)
        self.children = children

    def _synced(self) -> dict[str, Any]:
        cells = [view for row in self._arranged for view in row.views]
        return {
            "_cells": cells,
            "_rows": list(map(row_spec, self._arranged)),
            "_controls": self._control_specs(),
            "_menu": self._menu_spec(),
        }

    def _control_specs(self) -> list[dict[str, Any]]:
        return [control.option.spec() for control in self._make_controls()]

    def _menu_spec(self) -> dict[str, Any]:
        state = self._state
        names = state.settings().numeric_names
        with collecting_warnings():  # What is odd in a column gives a warning when it is used.
            series = [str(name) for name in names if state.data[name].ndim == 2]
        adding = {"views": list(offered_views(state)), "variables": list(map(str, names)), "series": series}
        return {**adding, "downloads": list(DOWNLOADS)}

    def _received(self, message: Any, _: Any) -> None:
        """Anything malformed is ignored."""
        state = self._state
        ids = state.document.panel(self._id).children
        match message:
            case {"type": "control", "name": str(name), "value": raw}:
                state.use_control(self._id, self._make_controls(), name, raw)
            case {"type": "add", "name": str(name)} if offered := offered_views(state).get(name):
                state.request((self._id, "add", name), partial(self._addition, *offered))
            case {"type": "inspect", "id": str(id)} if id in ids and isinstance(source := open_widget(id), View):
                self._inspect(source)
            case {"type": "close", "id": str(id)} if id in ids:
                state.apply(Change(children={self._id: tuple(each for each in ids if each != id)}))
            case {"type": "move", "id": str(id), "by": -1 | 1 as by} if id in ids:
                others = [each for each in ids if each != id]
                others.insert(max(0, ids.index(id) + int(by)), id)
                state.apply(Change(children={self._id: tuple(others)}))
            case {"type": "derive", "how": how, "names": names}:
                state.request((self._id, "variable"), partial(derived, state, how, names), ["variable"])
            case {"type": "export", "name": str(name)} if name in DOWNLOADS:
                start_download(state, self, name)
            case {"type": "code"}:
                self.send({"type": "code", "text": code_for(state, self)})

    def _addition(self, kind: str, arguments: Values) -> Change:
        if len(self.children) >= MOST_PANELS:
            raise InputError(f"A board holds up to {MOST_PANELS} views. Close one first.")
        view = make_panel(self._state, kind, arguments, is_from_menu=True)
        return Change(added={self._id: id_of(view)})

    def _inspect(self, source: View[Any]) -> None:
        """Open an inspector of the test that a map shows, unless there is one."""
        if not any(getattr(child, "_kind", "") == "inspector" for child in self.children):
            given = {name: each for name in ("variable", "lag_of") if (each := source._options.get(name)) is not None}
            given |= source._sees(self._state.settings()).overrides
            self._state.request((self._id, "add", "Inspector"), partial(self._addition, "inspector", given))


def _holds(outer: Any, inner: DOMWidget) -> bool:
    return outer is inner or (isinstance(outer, Box) and any(_holds(child, inner) for child in outer.children))
