"""Grids of small maps: a strip of steps, and a map by classes of two other variables."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from stwidgets.figures.maps import draw_outlines, draw_units, frame_map
from stwidgets.figures.scene import Scene
from stwidgets.figures.style import (
    GRID,
    INK,
    LEAST,
    MUTED,
    PLAIN,
    SMALL,
    Entry,
    class_colors,
    class_entries,
    size_of,
    text_width,
    within,
)

_HEADING, _BARS, _LEAST_ACROSS = 11, 24, 70  # Points.
_SKETCH_BACKDROP = 4000  # Units. It is drawn nine times.


def draw_strip(ax: Axes, scene: Scene) -> list[Entry]:
    shapes, classes, count = scene.shapes, scene["classes"], len(scene["steps"])
    assert shapes is not None
    ax.set_axis_off()
    width, height = size_of(ax)

    def scale(columns: int) -> float:
        return float(
            min(
                width / columns / shapes["size"][0],
                (height / -(-count // columns) - _HEADING - _BARS) / shapes["size"][1],
            )
        )

    columns = max(range(1, min(count, max(1, int(width // _LEAST_ACROSS))) + 1), key=scale)
    across, down = 1 / columns, 1 / -(-count // columns)
    colors = class_colors(classes, filled=False)
    scene = replace(scene, maps=-(-count // 4))  # A strip may take as long as four maps.
    for at, (step, codes) in enumerate(zip(scene["steps"], classes["codes"], strict=True)):
        left, bottom = (at % columns + 0.05) * across, 1 - (at // columns + 1) * down
        cell = ax.inset_axes((left, bottom + _BARS / height, 0.88 * across, down - (_HEADING + _BARS) / height))
        frame_map(cell, shapes)
        _settle(cell)
        draw_units(cell, scene, shapes, codes)
        draw_outlines(cell, scene, shapes)
        heading = within(f"{scene.steps[step]}: {(codes < scene['clusters']).sum():,} sig.", across * width - 2, SMALL)
        ax.text(
            left, bottom + down - 2 / height, heading, va="top", transform=ax.transAxes, size=SMALL, color=INK, **PLAIN
        )
        bars = ax.inset_axes((left, bottom + 11 / height, 0.88 * across, (_BARS - 12) / height))
        below = np.zeros(scene["binCount"])
        for code in np.unique(codes):
            above = below + np.bincount(scene["bins"][at][codes == code], minlength=len(below) + 1)[:-1]
            bars.stairs(above, np.linspace(0, 1, len(below) + 1), baseline=below, fill=True, color=colors[code], lw=0)
            below = above
        bars.set(xlim=(0, 1))
        bars.set_axis_off()
        for x, text, side in zip((0, 1), scene["ranges"][at], ("left", "right"), strict=True):
            bars.text(
                x,
                -0.1,
                within(text, 0.43 * across * width, LEAST),
                ha=side,
                va="top",
                transform=bars.transAxes,
                size=LEAST,
                color=MUTED,
            )
    return class_entries(scene, filled=shapes["kind"] == "polygon", counted=False)


def draw_facets(ax: Axes, scene: Scene) -> list[Entry]:
    shapes, facets = scene.shapes, scene.now(scene["facets"])
    assert shapes is not None
    across, up = scene.now(scene["columnNames"]), scene.now(scene["rowNames"])
    ax.set_axis_off()
    width, height = size_of(ax)
    left, bottom = 24 / width, 24 / height
    wide, high = (1 - left) / len(across), (1 - bottom) / len(up)
    looks: dict[str, Any] = {"transform": ax.transAxes, "ha": "center", "va": "center", **PLAIN}
    backdrop = replace(scene, fields={"classes": {"colors": [GRID], "beneath": [0]}})
    for row, column in np.ndindex(len(up), len(across)):
        cell = ax.inset_axes((left + column * wide, bottom + row * high, wide, high))
        frame_map(cell, shapes)
        _settle(cell)
        if not scene.is_sketch or len(facets) <= _SKETCH_BACKDROP:
            draw_units(cell, backdrop, shapes, np.zeros(len(facets), dtype=int))
        draw_units(cell, scene, shapes, scene.now(scene["classes"]["codes"]), facets == row * len(across) + column)
        draw_outlines(cell, scene, shapes)
    for column, name in enumerate(across):
        text, size = _fitted(name, across, wide * width)
        ax.text(left + (column + 0.5) * wide, 0.75 * bottom, text, color=MUTED, size=size, **looks)
    for row, name in enumerate(up):
        text, size = _fitted(name, up, high * height)
        ax.text(0.75 * left, bottom + (row + 0.5) * high, text, color=MUTED, rotation=90, size=size, **looks)
    ax.text((1 + left) / 2, 0.25 * bottom, scene["across"], color=INK, size=SMALL, **looks)
    ax.text(0.25 * left, (1 + bottom) / 2, scene["up"], color=INK, size=SMALL, rotation=90, **looks)
    return class_entries(scene, filled=shapes["kind"] == "polygon")


def _fitted(name: str, names: list[str], room: float) -> tuple[str, float]:
    """One of some names that have a size in common, and that size."""
    size = float(np.clip(SMALL * (room - 3) / max(1, *(text_width(each, SMALL) for each in names)), LEAST, SMALL))
    return within(name, room - 2, size), size


def _settle(cell: Axes) -> None:
    """An inset learns its size only when it is drawn, and the marks' sizes depend on it."""
    locator = cell.get_axes_locator()
    cell.apply_aspect(locator(cell, None))  # type: ignore[arg-type]
