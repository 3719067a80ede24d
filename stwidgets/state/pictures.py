"""What views and boards have in common as pictures: figures, files, and the still in a notebook's output."""

import os
import sys
from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from stwidgets.base import checks, limits
from stwidgets.base.errors import InputError, collecting_warnings, quote
from stwidgets.base.files import PathLike, writable
from stwidgets.base.imports import import_quickly
from stwidgets.base.notebook import is_voila
from stwidgets.base.work import progress
from stwidgets.data.time.steps import step_labels
from stwidgets.figures.scene import SceneRow
from stwidgets.state.figure_options import Extent, is_a_number, names_for, with_each
from stwidgets.state.hub import HubWidget
from stwidgets.state.reopening import is_watched, show_before_still
from stwidgets.stats.findings import Findings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_STILL_SCENES = 9
_LEAST_WIDTH, _MOST_WIDTH, _MOST_FPS = 50, 2000, 50


@dataclass(frozen=True)
class Shot:
    """How a figure differs from the screen."""

    step: int | None = None
    is_fixed: bool = False  # Whether a map's classes are those of all steps.
    has_insets: bool = True


AS_SHOWN = Shot()


class Pictured(HubWidget):
    _state: Any

    def figure(self, ax: "Axes | None" = None) -> "Figure":
        """A matplotlib Figure of the current step, without the selection. With `ax`, it is drawn there."""
        figure: Figure = _compose().compose(self._scenes(is_sketch=False), ax)
        return figure

    def savefig(
        self,
        path: PathLike,
        *,
        width: float | None = None,
        title: str | None = None,
        letters: bool | None = None,
        labels: Any = None,
        extent: Any = None,
        **options: Any,
    ) -> None:
        """Write `figure()` as .pdf, .svg or .png.

        Parameters
        ----------
        path : path
        width : float, optional
            In millimeters, such as a journal's 89 or 183. Text keeps its size, and panels move into fewer columns.
        title : str, optional
            In place of the headline. `""` leaves it out.
        letters : bool, optional
            Mark the panels (a), (b), (c).
        labels : optional
            Name units on the maps: a list of ids, a dict of ids and texts, or `"selection"`. With True, or the name
            of a column, as many as there is room for.
        extent : optional
            The part of the maps to show: `(west, south, east, north)` in the data's CRS, `"selection"`, or the number
            of an episode, cluster or alarm, which is then drawn at its peak and with its curve.
        **options
            `figsize`, and matplotlib's such as `dpi`.
        """
        state, compose = self._state, _compose()
        if width is not None and not _LEAST_WIDTH <= checks.positive("width", width) <= _MOST_WIDTH:
            raise InputError(f"width is in millimeters, from {_LEAST_WIDTH} to {_MOST_WIDTH:,}, not {width}.")
        if not isinstance(title, str | None):
            raise InputError(f"title must be text, not {quote(title)}.")
        is_lettered = letters is not None and checks.flag("letters", letters)
        layout = compose.Layout(width and width * compose.POINTS_A_MM, title, is_lettered)
        rows = self._scenes(is_sketch=False) if extent is None else self._scenes_of(extent)
        if labels is not None and labels is not False:
            names = {"unitNames": names_for(labels, state.data, state.selection.mask)}
            rows = with_each(rows, lambda scene: replace(scene, fields=scene.fields | names))
        compose.save(rows, path, layout, options)

    def animate(self, path: PathLike, fps: float = 2) -> None:
        """Write a GIF with a frame for each step, each with its date. A map's classes are the same in all."""
        animation, dates = import_quickly("stwidgets.figures.animation"), step_labels(self._state.times)
        animation.require_gif(path)
        writable(path)
        if not 0.01 <= checks.positive("fps", fps) <= _MOST_FPS:
            raise InputError(f"A GIF shows from 0.01 to {_MOST_FPS} frames a second, not {fps}.")
        if len(dates) < 2:
            raise InputError("An animation needs time steps, and the data has none.")
        limits.FRAMES.check(len(dates), "Take fewer with between, or longer ones with resample.")
        frames = []
        with progress("Preparing frames", len(dates)) as report:
            for step in range(len(dates)):
                frames.append(self._scenes(is_sketch=False, shot=Shot(step, is_fixed=True)))
                report(step + 1)
        animation.save_animation(frames, dates, path, fps)

    def _scenes(self, *, is_sketch: bool, shot: Shot = AS_SHOWN) -> list[SceneRow]:
        """A sketch shows what has been worked out already."""
        raise NotImplementedError

    def _findings(self) -> Findings | None:
        """Those that it shows."""
        raise NotImplementedError

    def _scenes_of(self, extent: Any) -> list[SceneRow]:
        state, findings = self._state, None
        if is_a_number(extent):
            findings = self._findings() or state.explorer._episodes()._search
        part, step = Extent.of(extent, state.data, state.selection.mask, findings), None
        if findings is not None and part.finding is not None and findings.panel.steps is not None:
            step = int(findings.found["peak"].iloc[part.finding])
        rows = with_each(self._scenes(is_sketch=False, shot=Shot(step, has_insets=False)), part.applied)
        if findings is None or part.finding is None:
            return rows
        headline = {"headline": findings.words.sentence(part.finding)}
        return with_each(
            rows, lambda scene: replace(scene, fields=scene.fields | headline) if scene.get("headline") else scene
        )

    @property
    def _ipython_display_(self) -> Callable[[], None] | None:
        """Where someone waits for the output. Elsewhere, and in ipywidgets 7, `_repr_mimebundle_` has the still."""
        return partial(self._display_before_still, repr(self)) if is_watched() and self._wants_still else None

    def _display_before_still(self, text: str) -> None:
        show_before_still(self._live_bundle(text, {}), self._still)
        self._displayed()

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return self._bundle(repr(self), options)

    def _bundle(self, text: str, options: dict[str, Any]) -> Any:
        data, metadata = self._live_bundle(text, options)
        if png := self._still():
            data["image/png"] = b64encode(png).decode()
        self._displayed()
        return (data, metadata) if metadata else data  # Colab has some, and needs it.

    def _live_bundle(self, text: str, options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        data, metadata = super()._repr_mimebundle_(**options) or ({}, {})
        return {**data, "text/plain": text}, metadata

    def _displayed(self) -> None:
        """For work that may start while the page loads."""

    @property
    def _wants_still(self) -> bool:
        return wants_stills(self._state) and self.comm is not None

    def _still(self) -> bytes | None:
        if not self._wants_still:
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


def wants_stills(state: Any) -> bool:
    is_unseen = is_voila() or any(host in sys.modules for host in ("marimo", "shinywidgets"))
    return bool(state.document.settings["stills"]) and not is_unseen


def stills_by_default() -> bool:
    return os.environ.get("STWIDGETS_STILLS") != "0"


def _compose() -> Any:
    return import_quickly("stwidgets.figures.compose")
