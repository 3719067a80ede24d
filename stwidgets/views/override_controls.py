"""Controls for a board whose views may override some settings."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from stwidgets.state.controls import Choices, Control, Option
from stwidgets.state.document import Change
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.views.weights_controls import weights_controls


class OverrideControls:
    """Each changes the views' override or, without one, the Explorer's setting. The first view must accept it."""

    def __init__(self, state: SharedState, views: Sequence[View[Any]]) -> None:
        self._state, self._lead, self._ids = state, views[0], [view._id for view in views]

    def setting(self, name: str, label: str, choices: Choices, *, advanced: bool = False, usual: Any = None) -> Control:
        """`usual` is what a value of None comes to."""
        value = self._value(name)
        option = Option(name, label, usual if value is None else value, choices, advanced=advanced)
        return Control(option, partial(self._change, name), name, self._ids)

    def weights(self) -> list[Control]:
        return weights_controls(self._state, self._value("weights"), partial(self._change, "weights"))

    def _value(self, name: str) -> Any:
        return self._lead._sees(self._state.settings())[name]

    def _change(self, name: str, value: Any) -> Change:
        if name in self._lead._first_overrides:
            return Change(overrides={id: {name: value} for id in self._ids}, required=(self._lead._id,))
        return Change({name: value}, required=(self._lead._id,))
