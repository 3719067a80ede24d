"""What a view's function returns: all that the browser needs to draw it."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

from stwidgets.base.errors import InputError
from stwidgets.state.controls import Option
from stwidgets.state.view_settings import Frames


@dataclass(frozen=True)
class Headline:
    """What a view has found. Its board shows it above all the panels."""

    text: str
    detail: str = ""
    step: int | None = None  # Where it is best seen. The board opens there, unless the user has chosen a step.
    awaits: Hashable = None  # The key of the deferred work that will give it, if that work is short.


@dataclass(frozen=True)
class Content:
    kind: str  # Its name in js/src/views/index.ts, and its `data-stw-view`.
    title: str
    fields: dict[str, Any]
    frames: Frames = field(default_factory=Frames)
    note: str = ""
    result: Any = None
    # Replies to a question from the browser. The question is unchecked: it may hold anything.
    answer: Callable[[dict[str, Any]], dict[str, Any]] | None = None
    shapes: str | None = None  # Of a map. They are sent only once a view needs them.
    options: Sequence[Option] = ()
    # Turns a gesture in the browser, unchecked too, into new options.
    revise: Callable[[Any], dict[str, Any]] | None = None
    # Likewise, into new settings of the Explorer.
    choose: Callable[[Any], dict[str, Any]] | None = None
    # Takes the selection, and gives the fields that the browser works out itself and a figure must be told.
    for_figure: Callable[[Any], dict[str, Any]] | None = None
    needs_kernel: bool = False  # Then it is left out of exported pages.
    hint: str = ""  # What to do on the screen. A figure leaves it out.
    height: int = 270  # In a board, before it is fitted to the screen.
    headline: Headline | None = None
    stands_alone: bool = False  # Whether it holds good without its deferred work, should that be stopped.

    def spec(self) -> dict[str, Any]:
        frames = {"timed": self.frames.timed, "first": self.frames.first, "frames": self.frames.count}
        note = ". ".join(filter(None, (self.hint, self.note)))
        said = {"headline": {"text": self.headline.text, "detail": self.headline.detail}} if self.headline else {}
        return {"title": self.title, "note": note, "shapesName": self.shapes, **frames, **said, **self.fields}

    @property
    def opening_step(self) -> int | None:
        return self.headline.step if self.headline else None


def index_in(question: dict[str, Any], name: str, count: int) -> int:
    value = question.get(name)
    if not isinstance(value, int) or not 0 <= value < count:
        raise InputError(f"Select one {name} first.")
    return int(value)
