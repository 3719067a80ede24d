"""Controls, as the browser shows them and as their messages are checked."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from stwidgets.base.errors import InputError
from stwidgets.state.document import Change, is_same

Choices = Sequence[tuple[str, Any]]

CORRECTIONS: Choices = [("No correction", None), ("FDR", "fdr"), ("Bonferroni", "bonferroni")]


@dataclass(frozen=True)
class Option:
    """A value that a visitor may set: a choice, a number within `bounds`, or yes or no. Text is only shown."""

    name: str
    label: str
    value: Any
    choices: Choices | None = None
    bounds: tuple[float, float] | None = None
    whole: bool = False
    advanced: bool = False
    hint: str = ""
    shown: str | None = None  # The name of a value that is not among the choices.
    applies: bool = True  # Otherwise it is kept for later, and out of sight.

    def spec(self) -> dict[str, Any]:
        kind = (
            "choice" if self.choices else "number" if self.bounds else "note" if isinstance(self.value, str) else "flag"
        )
        named = self._named()
        value = next(name for name, each in named.items() if is_same(each, self.value)) if named else self.value
        about = {"name": self.name, "label": self.label, "advanced": self.advanced, "hint": self.hint}
        return {
            **about,
            "kind": kind,
            "value": value,
            "choices": list(named),
            "bounds": self.bounds,
            "whole": self.whole,
        }

    def parse(self, raw: Any) -> Any:
        """The value that a message stands for. Nothing but what was offered gets through."""
        if self.choices:
            if isinstance(raw, str) and raw in (named := self._named()):
                return named[raw]
            raise InputError(f"{self.label} has no such choice.")
        if self.bounds:
            low, high = self.bounds
            is_number = isinstance(raw, int | float) and not isinstance(raw, bool) and low <= raw <= high
            if is_number and math.isfinite(raw) and not (self.whole and raw % 1):
                return int(raw) if self.whole else raw
            raise InputError(f"{self.label} must be a {'whole ' * self.whole}number from {low:,.10g} to {high:,.10g}.")
        if not isinstance(raw, bool) or isinstance(self.value, str):
            raise InputError(f"{self.label} is on or off.")
        return raw

    def _named(self) -> dict[str, Any]:
        choices = list(self.choices or [])
        if choices and not any(is_same(each, self.value) for _, each in choices):
            choices.append((self.shown or str(self.value), self.value))
        named: dict[str, Any] = {}
        for name, value in choices:
            while name in named:
                name += "′"
            named[name] = value
        return named


@dataclass(frozen=True)
class Control:
    """An option of a board. `change` may be slow; meanwhile the views that read `setting`, and `views`, are stale."""

    option: Option
    change: Callable[[Any], Change]
    setting: str | None = None
    views: Sequence[str] = ()

    @classmethod
    def of_setting(cls, option: Option) -> "Control":
        return cls(option, lambda value: Change({option.name: value}), option.name)


def labeled(*values: Any) -> Choices:
    return [(f"{value:,}", value) for value in values]
