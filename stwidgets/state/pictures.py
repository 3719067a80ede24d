"""What views and boards have in common as pictures: figures, files, and the still in a notebook's output."""

import os
import sys
from base64 import b64encode
from typing import TYPE_CHECKING, Any

from stwidgets.base.errors import collecting_warnings
from stwidgets.base.files import PathLike
from stwidgets.base.imports import import_quickly
from stwidgets.base.notebook import is_voila
from stwidgets.figures.scene import SceneRow
from stwidgets.state.hub import HubWidget
from stwidgets.state.reopening import keep_for_reopening

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_STILL_SCENES = 9


class Pictured(HubWidget):
    _state: Any
    _ipython_display_ = None  # That of ipywidgets 7 would pass the still by.

    def figure(self, ax: "Axes | None" = None) -> "Figure":
        """A matplotlib Figure of the current step, without the selection. With `ax`, it is drawn there."""
        figure: Figure = _compose().compose(self._scenes(is_sketch=False), ax)
        return figure

    def savefig(self, path: PathLike, **options: Any) -> None:
        """Write `figure()` as .pdf, .svg or .png. The options are `figsize`, and matplotlib's such as `dpi`."""
        _compose().save(self._scenes(is_sketch=False), path, options)

    def _scenes(self, *, is_sketch: bool) -> list[SceneRow]:
        """A sketch shows what has been worked out already."""
        raise NotImplementedError

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return self._bundle(repr(self), options)

    def _bundle(self, text: str, options: dict[str, Any]) -> Any:
        data, metadata = super()._repr_mimebundle_(**options) or ({}, {})
        data = {**data, "text/plain": text}
        if png := self._still():
            data["image/png"] = b64encode(png).decode()
            keep_for_reopening(png)
        return (data, metadata) if metadata else data  # Colab has some, and needs it.

    def _still(self) -> bytes | None:
        is_unseen = is_voila() or any(host in sys.modules for host in ("marimo", "shinywidgets"))
        if not self._state.document.settings["stills"] or is_unseen or self.comm is None:
            return None
        try:
            rows = self._scenes(is_sketch=True)
            while sum(len(row.scenes) for row in rows[:-1]) >= _MOST_STILL_SCENES:
                rows.pop()
            with collecting_warnings():
                png: bytes = _compose().still(rows)
            return png
        except Exception:  # A table has no figure, and no other trouble may cost the live view. `figure()` tells it.
            return None


def stills_by_default() -> bool:
    return os.environ.get("STWIDGETS_STILLS") != "0"


def _compose() -> Any:
    return import_quickly("stwidgets.figures.compose")
