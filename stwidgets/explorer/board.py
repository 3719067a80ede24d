"""Several views with their controls, as one widget that fits the screen."""

import weakref
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Generic, TypeVar

import traitlets
from ipywidgets import Box, DOMWidget

from stwidgets.base.errors import InputError, collecting_warnings
from stwidgets.explorer.additions import derived, offered_views
from stwidgets.explorer.code import code_for
from stwidgets.explorer.rows import headlining, opening_step, rearranged, row_spec
from stwidgets.figures.scene import SceneRow
from stwidgets.state.arrangement import Arrangement
from stwidgets.state.controls import Change, Control
from stwidgets.state.lifetime import leave_boxes
from stwidgets.state.pictures import Pictured
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View

R = TypeVar("R")

MOST_PANELS = 24


class Board(Pictured, Generic[R]):
    """Views laid out together: the same in a notebook, in Voila and in an exported page.

    It is an ordinary widget, which fits any ipywidgets layout.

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

    def __init__(self, state: SharedState, arrangement: Arrangement) -> None:
        self._state, self._lead, self._make_controls = state, arrangement.lead, arrangement.controls
        self._first_rows = self._arranged = list(arrangement.rows)
        children = self._checked([view for row in self._arranged for view in row.views])
        self._first_children, self._added = children, weakref.WeakSet[DOMWidget]()
        with state.making():
            super().__init__(state.hub, children=children, _dom_classes=["stw-slot"], **self._synced())
        self.observe(self._rearrange, "children")
        state.followers.add(self)
        self.on_msg(Board._received)

    @property
    def result(self) -> R:
        """The analysis that the views show, under the current settings."""
        return getattr(self._lead, "result", None)  # type: ignore[return-value]

    def add(self, view: DOMWidget) -> None:
        """Put a view, or any other widget, after the others."""
        self.children = (*self.children, view)

    def remove(self, view: DOMWidget) -> None:
        """Take a view off the board. It stays linked, and can be shown elsewhere."""
        if not any(view is child for child in self.children):
            raise InputError(f"{view!r} is not on this board.")
        self.children = tuple(child for child in self.children if child is not view)

    def close(self) -> None:
        """Remove the board and its views from the page, and stop following the Explorer."""
        self._state.followers.discard(self)
        if getattr(self, "comm", None) is not None:
            leave_boxes(self)
            super().close()
            for part in (*self.children, self.layout):
                part.close()

    def __repr__(self) -> str:
        return f"<Board: {'; '.join(repr(child).strip('<>') for child in self.children if isinstance(child, View))}>"

    def _bundle(self, text: str, options: dict[str, Any]) -> Any:
        bundle = super()._bundle(text, options)
        if (view := headlining(self.children)) and (awaited := view._awaited()):
            self._state.jobs.start_early(*awaited)
        return bundle

    def _scenes(self, *, is_sketch: bool) -> list[SceneRow]:
        rows, step = [], opening_step(self._state, self.children, is_sketch=is_sketch)
        for row in self._arranged:
            spec = row_spec(row)
            views = [
                (each, width) for each, width in zip(row.views, spec["widths"], strict=True) if isinstance(each, View)
            ]
            scenes = [each._scene(step, is_sketch=is_sketch) for each, _ in views]
            rows.append(SceneRow(scenes, spec["height"], [width for _, width in views]))
            rows += [
                inner for each in row.views if isinstance(each, Board) for inner in each._scenes(is_sketch=is_sketch)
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

    def _rearrange(self, change: Any) -> None:
        self._added -= set(change.old) - set(change.new)  # Whoever took it off may have a use for it.
        self._arranged = rearranged(self._first_rows, change.new)
        with self.hold_sync():
            for name, value in self._synced().items():
                setattr(self, name, value)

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
        variables = [str(name) for name in state.numeric_names]
        with collecting_warnings():  # What is odd in a column gives a warning when it is used.
            series = [str(name) for name in state.numeric_names if state.data[name].ndim == 2]
        return {"views": list(offered_views(state)), "variables": variables, "series": series}

    def _changed(self, names: set[str]) -> None:
        if names - {"time", "selection"}:
            self._controls = self._control_specs()
        if "controls" in names:  # Work has ended, and what it made but did not add is of no use.
            for view in set(self._added) - set(self.children):
                self._added.discard(view)
                view.close()
        if "data" in names:
            self._menu = self._menu_spec()

    _interrupted = _changed

    def _received(self, message: Any, _: Any) -> None:
        """Anything malformed is ignored."""
        match message:
            case {"type": "control", "name": str(name), "value": raw}:
                if control := next((each for each in self._make_controls() if each.option.name == name), None):
                    stale = [
                        view for view in self._state.views if control.setting in view._read or view in control.views
                    ]
                    self._state.jobs.change((self, name), partial(_change, control, raw), stale)
            case {"type": "add", "name": str(name)} if make := offered_views(self._state).get(name):
                self._state.jobs.change((self, "add", name), partial(self._addition, make), [])
            case {"type": "inspect", "id": str(id)} if isinstance(source := self._child(id), View):
                self._inspect(source)
            case {"type": "close", "id": str(id)} if child := self._child(id):
                is_own = child in self._added  # Any other may be on show elsewhere.
                self.remove(child)
                if is_own:
                    child.close()
            case {"type": "move", "id": str(id), "by": -1 | 1 as by} if child := self._child(id):
                others = [each for each in self.children if each is not child]
                others.insert(max(0, self.children.index(child) + int(by)), child)
                self.children = tuple(others)
            case {"type": "derive", "how": how, "names": names}:
                stale = [view for view in self._state.views if "variable" in view._read]
                self._state.jobs.change((self, "variable"), partial(derived, self._state, how, names), stale)
            case {"type": "code"}:
                self.send({"type": "code", "text": code_for(self._state, self)})

    def _child(self, id: str) -> Any:
        return next((child for child in self.children if child.model_id == id), None)

    def _addition(self, make: Callable[[], DOMWidget]) -> Change:
        if len(self.children) >= MOST_PANELS:
            raise InputError(f"A board holds up to {MOST_PANELS} views. Close one first.")
        self._added.add(view := make())
        return Change(actions=[partial(self.add, view)])

    def _inspect(self, source: View[Any]) -> None:
        """Open an inspector of the test that a map shows, unless there is one."""
        if not any(getattr(child, "_kind", "") == "inspector" for child in self.children):
            given = {name: source._options.get(name) for name in ("variable", "lag_of")} | source._overrides
            make = partial(self._state.settings.inspector, **given)
            self._state.jobs.change((self, "add", "Inspector"), partial(self._addition, make), [])


def _holds(outer: Any, inner: DOMWidget) -> bool:
    return outer is inner or (isinstance(outer, Board | Box) and any(_holds(child, inner) for child in outer.children))


def _change(control: Control, raw: Any) -> Change:
    return control.change(control.option.parse(raw))
