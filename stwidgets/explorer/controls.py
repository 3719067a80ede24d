"""Rows of controls, with a line beneath them for the errors and warnings that they cause."""

import html
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets

from stwidgets.base.errors import InputError, collecting_warnings

Options = Sequence[tuple[str, Any]]


class Choice:
    """A dropdown over values of any kind. It shows what `read` gives, listed or not, and hands choices to `write`."""

    def __init__(
        self,
        label: str,
        options: Options,
        read: Callable[[], Any],
        write: Callable[[Any], None],
        name_of: Callable[[Any], str] = str,
    ) -> None:
        self.options, self.read, self.write, self._name_of = list(options), read, write, name_of
        self.widget = ipywidgets.Dropdown(description=label)
        self.showing = False
        self.show()

    def show(self) -> None:
        current = self.read()
        if all(value != current for _, value in self.options):
            self.options.append((self._name_of(current), current))
        self.showing = True
        try:
            if len(self.widget.options) != len(self.options):
                self.widget.options = [(name, at) for at, (name, _) in enumerate(self.options)]
            self.widget.value = next(at for at, (_, value) in enumerate(self.options) if value == current)
        finally:
            self.showing = False


class Controls(ipywidgets.Box):
    def __init__(self, choices: Sequence[Choice]) -> None:
        self._choices = choices
        self._status = ipywidgets.HTML(_dom_classes=["stw-status", "tex2jax_ignore"], layout={"display": "none"})
        grid = ipywidgets.Box([choice.widget for choice in choices], _dom_classes=["stw-settings"])
        super().__init__([grid, self._status], _dom_classes=["stw-stack"])
        for choice in choices:
            choice.widget.observe(lambda change, choice=choice: self._chosen(choice, change.new), "value")

    def setting_changed(self, name: str) -> None:
        if name != "time" and self.comm is not None:
            for choice in self._choices:
                choice.show()

    interrupted = setting_changed

    def __repr__(self) -> str:
        return "<controls>"

    def _chosen(self, choice: Choice, at: int | None) -> None:
        if choice.showing or at is None:
            return
        self.add_class("stw-working")
        try:
            with collecting_warnings() as told:
                choice.write(choice.options[at][1])
        except Exception as error:  # Nobody sees a traceback from a callback, least of all in Voila.
            self._say("alert", str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}")
        else:
            self._say("status", " ".join(told))
        finally:
            self.remove_class("stw-working")
            choice.show()

    def _say(self, role: str, text: str) -> None:
        self._status.value = f'<div role="{role}">{html.escape(text)}</div>'
        self._status.layout.display = None if text else "none"


def labeled(*values: Any) -> Options:
    return [(f"{value:,}", value) for value in values]


CORRECTIONS: Options = [("None", None), ("FDR", "fdr"), ("Bonferroni", "bonferroni")]
