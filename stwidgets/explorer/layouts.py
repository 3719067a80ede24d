"""Boxes that hold several views. Their classes are styled in js/src/style.css."""

from collections.abc import Sequence
from typing import Any

import ipywidgets


class Composite(ipywidgets.Box):
    """Views of one analysis, laid out together."""

    def __init__(self, children: Sequence[Any], lead: Any, classes: Sequence[str] = ("stw-stack",)) -> None:
        self._lead = lead
        super().__init__(children, _dom_classes=classes)

    @property
    def result(self) -> Any:
        """The analysis that the views show, under the current settings."""
        return self._lead.result

    def close(self) -> None:
        """Remove the views from the page, and stop following the Explorer."""
        if getattr(self, "comm", None) is not None:
            for part in (*self.children, self.layout):
                part.close()
        super().close()

    def __repr__(self) -> str:
        return f"<{' and '.join(repr(child).strip('<>') for child in self.children)}>"


def row(*views: Any, pairs: bool = False) -> Composite:
    """Side by side, wrapping on a narrow page; with `pairs`, two at most in a row."""
    return Composite(views, views[0], ("stw-grid", "stw-pairs") if pairs else ("stw-grid",))
