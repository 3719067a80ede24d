"""The look that all figures share, whatever the user's rcParams."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib import dates, ticker
from matplotlib.axes import Axes

from stwidgets.base.colors import MISSING, QUIET
from stwidgets.figures.scene import Scene

# The light theme of js/src/ui/theme.ts.
INK, MUTED, GRID, MARK, FOUND = "#1f2328", "#636c76", "#e9ebee", "#4c78a8", "#8a1fd1"
QUIET_AREA, QUIET_MARK, MISSING_COLOR = "#e4e4e4", "#aeb3ba", "#3d3d3d"
HATCHES, HATCH_WIDTH = ("", "/////", "....."), 0.35
TEXT, SMALL = 7.5, 7.0  # Points.
DIGIT = 0.62  # Of the font's size: a digit's width.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}  # A name with dollar signs is no formula.
BACKED: dict[str, Any] = {"bbox": {"facecolor": "white", "edgecolor": "none", "pad": 0.4, "alpha": 0.9}}


@dataclass(frozen=True)
class Entry:
    """A line of a legend."""

    label: str
    color: str
    shape: Literal["box", "line", "dashes", "ring"] = "box"
    hatch: str = ""


def class_colors(classes: dict[str, Any], *, filled: bool) -> list[str]:
    named = {QUIET: QUIET_AREA if filled else QUIET_MARK, MISSING: MISSING_COLOR}
    hidden = classes.get("hidden", ())
    return ["none" if code in hidden else named.get(each, each) for code, each in enumerate(classes["colors"])]


def class_entries(scene: Scene, *, filled: bool, counted: bool = True) -> list[Entry]:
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
    ax.set_xlabel(across, fontsize=TEXT, color=INK, labelpad=3, **PLAIN)
    ax.set_ylabel(up, fontsize=TEXT, color=INK, labelpad=3, **PLAIN)
    for axis, is_log in zip((ax.xaxis, ax.yaxis), logs, strict=True):
        axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10], integer=is_log))
        axis.set_major_formatter(_power if is_log else ShortNumbers())


class ShortNumbers(ticker.Formatter):
    """All the ticks of an axis in one form: 5k and 10k, never 5000 and 10k."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return short(x)

    def format_ticks(self, values: list[float]) -> list[str]:
        return [short(each, np.abs(values).max()) for each in values]


def _power(exponent: float, _: Any) -> str:
    return short(float(f"{10**exponent:.3g}"))


def short(value: float, largest: float = 0) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size and max(abs(value), largest) >= 1e4 and value % (size / 100) == 0:
            return f"{value / size:g}{letter}".replace("-", "−")
    return f"{round(value, 12) + 0.0:.10g}".replace("-", "−")


def rounded(value: float) -> str:
    """Four digits, or as many as stand before the point."""
    return format(value, ",.0f" if abs(value) >= 1000 else ".4g").replace("-", "−")


def shortened(text: str, letters: int) -> str:
    return text if len(text) <= letters else f"{text[: letters - 1].rstrip(', ')}…"


def step_axis(ax: Axes, scene: Scene, most: int = 8) -> None:
    """Ticks at months or years for dates, and otherwise at some of the steps."""
    count = len(scene.steps)
    ax.set_xlim(-0.5, count - 0.5)
    if isinstance(scene.times, pd.DatetimeIndex) and count > 1:
        wall = scene.times.tz_localize(None).to_pydatetime()
        locator = dates.AutoDateLocator(minticks=min(3, most - 1), maxticks=max(most, 5))
        days = dates.date2num(wall)
        ticks = [each for each in locator.tick_values(wall[0], wall[-1]) if days[0] <= each <= days[-1]]
        formatter = dates.ConciseDateFormatter(locator)
        places, labels = np.interp(ticks, days, range(count)), formatter.format_ticks(ticks) if ticks else []
        if labels and not any(each.isdecimal() and len(each) == 4 for each in labels[:1]):
            labels[0] += f" {dates.num2date(ticks[0]).year}"
    else:
        every = next((each for each in (1, 2, 5, 10, 20, 50) if count / each <= most), -(-count // most))
        first = -int(scene.steps[0]) % every if scene.steps[0].isdecimal() else 0
        places, labels = np.arange(first, count, every), scene.steps[first::every]
    ax.set_xticks(places, labels, **PLAIN)


def size_of(ax: Axes) -> tuple[float, float]:
    """In points."""
    scale = 72 / ax.figure.dpi
    return ax.bbox.width * scale, ax.bbox.height * scale
