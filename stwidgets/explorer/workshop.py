"""Where an Explorer's widgets are made, and remembered so that it can close them."""

import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from types import ModuleType
from typing import Any

from ipywidgets import Widget

from stwidgets.base import limits
from stwidgets.base.errors import InputError
from stwidgets.state.lifetime import gathering
from stwidgets.state.settings import TESTING, checked, require_known
from stwidgets.state.shared import SharedState
from stwidgets.state.view import Describe, Painter, View


class Workshop:
    def __init__(self, state: SharedState) -> None:
        self.state = state
        self._made: weakref.WeakSet[Widget] = weakref.WeakSet()
        self._undo: list[Callable[[], Any]] = []

    @contextmanager
    def making(self) -> Iterator[None]:
        if self.state.closed:
            raise InputError("This Explorer has been closed. Make a new one with stw.explore.")
        limits.DRAWN_UNITS.check(len(self.state.data), "Use the statistics without views, or explore a part.")
        with gathering(self._made):
            yield

    def view(
        self,
        module: ModuleType,
        describe: Describe,
        pins: Mapping[str, Any] | None = None,
        name: str | None = None,
    ) -> View:
        """A view that the TypeScript module of the same name draws. `name` is its `data-stw-view`, if that differs."""
        kind = module.__name__.rpartition(".")[2]
        with self.making():
            return View(Painter(self.state, describe, pins or {}), kind, name or kind)

    def pins(
        self, settings: Mapping[str, Any], statistic: str | None, allowed: tuple[str, ...] = TESTING
    ) -> dict[str, Any]:
        """The settings that a view holds fixed, checked. A statistic of None follows the Explorer."""
        require_known(settings, allowed)
        given = {**settings, **({} if statistic is None else {"statistic": statistic})}
        return {name: checked(self.state.data, self.state.times, name, value) for name, value in given.items()}

    def on_close(self, undo: Callable[[], Any]) -> None:
        """Have something done to a widget of the user's undone when the Explorer closes."""
        self._undo.append(undo)

    def close(self) -> None:
        while self._undo:
            self._undo.pop()()
        for widget in list(self._made):
            widget.close()
        self.state.close()
