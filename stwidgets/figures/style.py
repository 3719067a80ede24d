"""The look that all figures share, whatever the user's rcParams."""

import json
from bisect import bisect_right
from dataclasses import dataclass
from functools import cache, partial
from importlib.resources import files
from typing import Any, Literal

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.ft2font import FT2Font, LoadFlags

from stwidgets.base.colors import MISSING, QUIET
from stwidgets.figures.scene import Scene
from stwidgets.figures.ticks import step_ticks, tick_texts

_THEME = json.loads((files("stwidgets.base") / "themes.json").read_text("utf-8"))["light"]  # The screen's too.
INK, MUTED, GRID, MARK, FOUND = (_THEME[name] for name in ("ink", "muted", "grid", "mark", "found"))
QUIET_AREA, QUIET_MARK, MISSING_COLOR = (_THEME[name] for name in ("quiet", "quietMark", "missing"))
HATCHES, HATCH_WIDTH = ("", "/////", "....."), 0.35
DASHES = ("solid", (0, (3.5, 2)), (0, (0.6, 1.8)))  # For lines, the same textures.
TEXT, SMALL, LEAST = 7.5, 7.0, 6.0  # Points. Journals take nothing under the last.
DIGIT = 0.62  # Of the font's size: a digit's width.
_HINTING = 1.05  # Fitted to the pixels of a small picture, text grows this much wider.
_POINTS_A_PIXEL = 0.75  # Letters on paper are so much wider than the screen's, with the room that an axis loses.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}  # A name with dollar signs is no formula.
BACKED: dict[str, Any] = {"bbox": {"facecolor": "white", "edgecolor": "none", "pad": 0.4, "alpha": 0.9}}


@dataclass(frozen=True)
class Entry:
    """A line of a legend."""

    label: str
    color: str
    shape: Literal["box", "line", "dashes", "ring"] = "box"
    hatch: str = ""
    dashes: Any = None  # Of a line with a texture.


def class_colors(classes: dict[str, Any], *, filled: bool) -> list[str]:
    named = {QUIET: QUIET_AREA if filled else QUIET_MARK, MISSING: MISSING_COLOR}
    hidden = classes.get("hidden", ())
    return ["none" if code in hidden else named.get(each, each) for code, each in enumerate(classes["colors"])]


def class_entries(scene: Scene, *, filled: bool, counted: bool = True, are_lines: bool = False) -> list[Entry]:
    classes = scene["classes"]
    colors, labels = class_colors(classes, filled=filled), scene.now(classes["labels"])
    counts = np.bincount(scene.now(classes["codes"]), minlength=len(colors))
    remarks, textures = classes.get("remarks") or [""] * len(colors), classes.get("textures") or [0] * len(colors)
    counted = counted and classes.get("counted", True)
    return [
        Entry(
            labels[code] + f" ({counts[code]:,}{remarks[code]})" * counted,
            colors[code],
            "box",
            HATCHES[textures[code]] * filled,
            DASHES[textures[code]] if are_lines and any(textures) else None,
        )
        for code in classes["listed"]
        if labels[code] and colors[code] != "none"
    ]


def plot_axes(ax: Axes, across: str = "", up: str = "", logs: Any = (False, False)) -> None:
    """A light grid, short numbers and titles. An axis of logarithms is marked with what they are of."""
    ax.set_axisbelow(True)
    ax.set_facecolor("white")
    ax.grid(visible=True, color=GRID, linewidth=0.5)
    ax.tick_params(labelsize=SMALL, colors=MUTED, length=0, pad=3)
    for spine in ax.spines.values():
        spine.set(color=QUIET_MARK, linewidth=0.5)
    across, up = (within(text, room + 20, TEXT) for text, room in zip((across, up), size_of(ax), strict=True))
    ax.set_xlabel(across, fontsize=TEXT, color=INK, labelpad=3, **PLAIN)
    ax.set_ylabel(up, fontsize=TEXT, color=INK, labelpad=3, **PLAIN)
    for axis, is_log in zip((ax.xaxis, ax.yaxis), logs, strict=True):
        axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10], integer=is_log))
        axis.set_major_formatter(_power if is_log else ShortNumbers())


class ShortNumbers(ticker.Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return short(x)

    def format_ticks(self, values: list[float]) -> list[str]:
        assert self.axis is not None
        return tick_texts(values, list(self.axis.get_view_interval()))


def _power(exponent: float, _: Any) -> str:
    return short(10**exponent)


def short(value: float) -> str:
    """One number as a tick, to about four digits."""
    return tick_texts([value, 1.001 * value], (0, value))[0] if np.isfinite(value) else ""


def rounded(value: float) -> str:
    """Four digits, or as many as stand before the point."""
    return format(value, ",.0f" if abs(value) >= 1000 else ".4g").replace("-", "−")


def shortened(text: str, letters: int) -> str:
    return text if len(text) <= letters else f"{text[: letters - 1].rstrip(', ')}…"


def text_width(text: str, size: float, *, is_bold: bool = False) -> float:
    """In points. A count of letters would not do: capitals are a third wider, and Chinese is twice as wide."""
    font = findfont(FontProperties(weight="bold" if is_bold else "normal"))
    return size * _HINTING * sum(_advance(font, letter) for letter in text)


@cache
def _advance(path: str, letter: str) -> float:
    """In ems."""
    font = FT2Font(path)
    font.set_size(100, 72)
    if not font.get_char_index(ord(letter)):
        return 1.15 * letter.isprintable()
    return float(font.load_char(ord(letter), LoadFlags.NO_HINTING).linearHoriAdvance / 65_536 / 100)


def within(text: str, width: float, size: float) -> str:
    """Shortened, if it must be."""
    if text_width(text, size) <= width:
        return text
    letters = bisect_right(range(1, len(text) + 1), width, key=lambda count: text_width(shortened(text, count), size))
    return shortened(text, max(1, letters))


def wrapped(text: str, width: float, size: float, *, is_bold: bool = False) -> list[str]:
    """In lines of at most so many points. A word that is longer than a line is cut."""
    measure = partial(text_width, size=size, is_bold=is_bold)
    lines: list[str] = []
    for word in text.split():
        if lines and measure(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
            continue
        rest = word
        while rest:
            count = max(1, bisect_right([rest[: at + 1] for at in range(len(rest))], width, key=measure))
            lines.append(rest[:count])
            rest = rest[count:]
    return lines


def step_axis(ax: Axes, scene: Scene) -> None:
    ax.set_xlim(-0.5, len(scene.steps) - 0.5)
    ticks = step_ticks(scene.steps, size_of(ax)[0] / _POINTS_A_PIXEL)
    ax.set_xticks([place for place, _ in ticks], [text for _, text in ticks], **PLAIN)


def size_of(ax: Axes) -> tuple[float, float]:
    """In points."""
    scale = 72 / ax.figure.dpi
    return ax.bbox.width * scale, ax.bbox.height * scale
