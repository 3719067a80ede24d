"""Figures of one place through time, of spread, of transitions, and of short lists."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from stwidgets.base.colors import QUIET
from stwidgets.figures.scene import Scene
from stwidgets.figures.style import (
    GRID,
    INK,
    LEAST,
    MARK,
    MUTED,
    PLAIN,
    QUIET_AREA,
    QUIET_MARK,
    SMALL,
    Entry,
    plot_axes,
    rounded,
    size_of,
    step_axis,
    text_width,
    within,
)

_ROW, _GAP, _LEAST_FOR_A_PLACE = 10.5, 6, 40  # Points.


def draw_history(ax: Axes, scene: Scene) -> list[Entry]:
    place, colors = scene["place"], np.array([QUIET_MARK if each == QUIET else each for each in scene["colors"]])
    starts = [np.flatnonzero(scene["sliceOf"] == at)[0] for at in range(len(place["z"]))]
    plot_axes(ax, "", "Gi* z")
    ax.plot(starts, place["z"], color=MUTED, linewidth=0.7, zorder=1)
    ax.scatter(starts, place["z"], 10, colors[place["level"] + 3], linewidths=0)
    step_axis(ax, scene)
    return list(map(Entry, scene["labels"], colors))


def draw_calendar(ax: Axes, scene: Scene) -> list[Entry]:
    colors = [QUIET_AREA if each == QUIET else each for each in scene["colors"]]
    names, slices = (scene["columnNames"], scene["rowNames"]), scene["sliceOf"]
    cells = np.full((len(names[1]), len(names[0])), np.nan)
    cells[scene["rows"], scene["columns"]] = np.where(slices < 0, np.nan, scene["place"]["level"][slices])
    plot_axes(ax)
    ax.grid(visible=False)
    ax.pcolormesh(cells, cmap=ListedColormap(colors), vmin=-3.5, vmax=3.5, edgecolors="white", linewidth=0.4)
    for axis, labels, room in zip((ax.xaxis, ax.yaxis), names, np.divide(size_of(ax), (48, 9)), strict=True):
        every = int(np.ceil(len(labels) / room))
        axis.set_ticks(np.arange(len(labels))[::every] + 0.5, labels[::every], **PLAIN)
    ax.invert_yaxis()
    return list(map(Entry, scene["labels"], colors))


def draw_intensity(ax: Axes, scene: Scene) -> list[Entry]:
    plot_axes(ax, "Step", "Intensity")
    ax.errorbar(range(len(scene["se"])), scene["estimate"], scene["se"], fmt="o", color=MARK, markersize=3)
    ax.set_ylim(bottom=0)
    step_axis(ax, scene)
    return []


def draw_tree(ax: Axes, scene: Scene) -> list[Entry]:
    nodes, children = scene["nodes"], scene["children"]
    plot_axes(ax, "First event", "Canberra distance")
    ax.vlines(nodes[:, 0], nodes[:, 1], scene["tops"], MARK, linewidth=1)
    ax.hlines(nodes[len(scene["leaves"]) :, 1], nodes[children[:, 0], 0], nodes[children[:, 1], 0], MARK, linewidth=1)
    ax.set_xticks([])
    return []


def draw_transitions(ax: Axes, scene: Scene) -> list[Entry]:
    counts, names = scene.now(scene["counts"]), scene.get("names") or scene.steps
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    plot_axes(ax, "To", "From")
    ax.grid(visible=False)
    ax.pcolormesh(shares, cmap="Blues", vmin=0, vmax=1.2, edgecolors="white", linewidth=1)
    for (row, column), share in np.ndenumerate(shares if len(names) <= 8 else np.zeros((0, 0))):
        looks: dict[str, Any] = {
            "ha": "center",
            "va": "center",
            "size": SMALL,
            "color": "white" if share > 0.7 else INK,
        }
        ax.text(column + 0.5, row + 0.5, f"{counts[row, column]:,.0f}\n{share:.0%}", **looks)
    every = -(-len(names) // 8)
    for axis, count in zip((ax.yaxis, ax.xaxis), counts.shape, strict=True):
        axis.set_ticks(np.arange(count)[::every] + 0.5, names[:count:every], **PLAIN)
    ax.invert_yaxis()
    return []


def draw_episode_list(ax: Axes, scene: Scene) -> list[Entry]:
    columns = scene["columns"]
    rows = [list(row) for row in zip(*(each["texts"] for each in columns), strict=True)]
    return _table(ax, [each["name"] for each in columns], [rows[at] for at in scene["order"]])


def draw_scan_list(ax: Axes, scene: Scene) -> list[Entry]:
    rows = [
        [
            str(number),
            each["place"],
            rounded(each["cases"]),
            rounded(each["expected"]),
            "∞" if each["risk"] is None else f"{each['risk']:.2f}",
            f"{each['p']:.3g}",
        ]
        for number, each in enumerate(scene["clusters"], 1)
    ]
    return _table(ax, ["No.", "Place", "Observed", "Expected", "RR", "p"], rows)


def _table(ax: Axes, headings: list[str], rows: list[list[str]]) -> list[Entry]:
    ax.set_axis_off()
    if not rows:
        ax.text(0.5, 0.5, "None", ha="center", va="center", size=SMALL, color=MUTED)
        return []
    fit, room = max(2, int(size_of(ax)[1] / _ROW)), size_of(ax)[0]
    shown = [headings, *(rows if len(rows) <= fit else rows[: fit - 1])]
    columns = [list(column) for column in zip(*shown, strict=True)]
    widths = np.array([max(text_width(text, SMALL) for text in column) for column in columns])
    # When room is short the letters shrink, and then the names of places are cut. Last, whole columns go.
    place = headings.index("Place")
    least = min(widths[place], _LEAST_FOR_A_PLACE)
    while len(columns) > place + 2 and LEAST / SMALL * ((widths + _GAP).sum() - widths[place] + least) > room:
        widest = place + 1 + int(widths[place + 1 : -1].argmax())
        columns, widths = [*columns[:widest], *columns[widest + 1 :]], np.delete(widths, widest)
    scale = float(np.clip(room / (widths + _GAP).sum(), LEAST / SMALL, 1))
    widths[place] = min(widths[place], max(widths[place] + room / scale - (widths + _GAP).sum(), least))
    edges = np.append(0, (widths + _GAP).cumsum())
    ax.set(xlim=(0, 1), ylim=(fit + 1, 0))
    has_more = len(shown) <= len(rows)
    ax.hlines(range(1, len(shown) + has_more), 0, 1, GRID, linewidth=0.5)
    looks: dict[str, Any] = {"va": "center", "size": SMALL * scale, **PLAIN}
    for left, width, column in zip(edges / edges[-1], widths, columns, strict=False):
        for at, text in enumerate(column):
            ax.text(left, at + 0.55, within(text, width + 0.01, SMALL), color=INK if at else MUTED, **looks)
    if has_more:
        ax.text(0, len(shown) + 0.55, f"and {len(rows) + 1 - len(shown):,} more", color=INK, **looks)
    return []
