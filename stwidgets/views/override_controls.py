"""Controls for a board whose views may hold some settings fixed."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from stwidgets.state.controls import Change, Choices, Control, Option
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.state.view_settings import Settings
from stwidgets.views.weights_controls import weights_controls


class OverrideControls:
    """Each changes the views' override or, without one, the Explorer's setting. The first view must accept it."""

    def __init__(self, state: SharedState, views: Sequence[View[Any]]) -> None:
        self._state, self._views = state, views

    def setting(self, name: str, label: str, choices: Choices, *, advanced: bool = False, usual: Any = None) -> Control:
        """`usual` is what a value of None comes to."""
        value = self._value(name)
        option = Option(name, label, usual if value is None else value, choices, advanced=advanced)
        return Control(option, partial(self._change, name), name, self._views)

    def weights(self) -> list[Control]:
        return weights_controls(self._state, self._value("weights"), partial(self._change, "weights"))

    def _value(self, name: str) -> Any:
        return Settings(self._state, self._views[0]._overrides)[name]

    def _change(self, name: str, value: Any) -> Change:
        lead = self._views[0]
        if name in lead._overrides:
            return Change(overrides={view: {name: value} for view in self._views}, strict=[lead])
        return Change({name: value}, strict=[lead])
