"""What a view's function returns: all that the browser needs to draw it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NotRequired, TypedDict

from stwidgets.base.errors import InputError
from stwidgets.state.controls import Option
from stwidgets.state.view_settings import Frames


class HeadlineText(TypedDict):
    text: str
    detail: str


class Envelope(TypedDict):
    """What every view is sent, beside the fields of its kind."""

    title: str
    note: str
    timed: bool
    first: int
    frames: int  # An array that changes with time holds so many rows, from the step `first` on.
    shapesName: str | None  # Of a map: the hub's trait that holds its shapes.
    headline: NotRequired[HeadlineText]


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
    fields: Mapping[str, Any]  # The TypedDict of its kind: for "box_plot", BoxPlotFields.
    frames: Frames = field(default_factory=Frames)
    note: str = ""
    result: Any = None
    # Replies to a question from the browser. The question is unchecked: it may hold anything.
    answer: Callable[[dict[str, Any]], Mapping[str, Any]] | None = None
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
        note = ". ".join(filter(None, (self.hint, self.note)))
        timed, first, count = self.frames.timed, self.frames.first, self.frames.count
        envelope = Envelope(title=self.title, note=note, timed=timed, first=first, frames=count, shapesName=self.shapes)
        if self.headline:
            envelope["headline"] = HeadlineText(text=self.headline.text, detail=self.headline.detail)
        return {**envelope, **self.fields}

    @property
    def opening_step(self) -> int | None:
        return self.headline.step if self.headline else None


def index_in(question: dict[str, Any], name: str, count: int) -> int:
    value = question.get(name)
    if not isinstance(value, int) or not 0 <= value < count:
        raise InputError(f"Select one {name} first.")
    return int(value)
