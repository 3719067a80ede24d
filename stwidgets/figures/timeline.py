"""The track of a scrubber, and the timeline of episodes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from stwidgets.base.arrays import Floats
from stwidgets.figures.scene import Scene
from stwidgets.figures.style import (
    BACKED,
    INK,
    LEAST,
    MARK,
    MUTED,
    PLAIN,
    QUIET_MARK,
    Entry,
    plot_axes,
    short,
    shortened,
    size_of,
    step_axis,
    text_width,
)

_MOST_NAMES, _MOST_LETTERS = 6, 20
_LINE = 8.5  # Points.


def draw_timeline(ax: Axes, scene: Scene) -> list[Entry]:
    found = scene.get("found") or {}
    if (chosen := scene.get("chosen")) is not None:
        return _draw_curve(ax, scene, found, chosen)
    if found.get("ofCounts"):
        return _draw_epidemic_curve(ax, scene, found)
    if not (episodes := found.get("episodes")):
        plot_axes(ax, "", scene["measure"])
        ax.plot(scene["track"], "o-" if len(scene.steps) < 60 else "-", color=MARK, linewidth=1.2, markersize=2)
        _mark_step(ax, scene)
        if not (np.nan_to_num(scene["track"]) % 1).any():  # Counts.
            ax.update_datalim([(0, 0), (0, 1)])
            ax.autoscale_view()
            ax.locator_params("y", integer=True)
        step_axis(ax, scene)
        return []
    plot_axes(ax, "", "Units in episodes")
    ax.yaxis.set_major_formatter(lambda value, _: short(abs(value)))
    heights, ribbons = np.zeros((2, len(scene.steps))), {}
    for at in sorted(range(len(episodes)), key=lambda at: -len(episodes[at]["sizes"])):
        episode = episodes[at]
        side, steps = int(not episode["isHigh"]), episode["start"] + np.arange(len(episode["sizes"]))
        inner = heights[side, steps]
        outer = heights[side, steps] = inner + np.multiply(episode["sizes"], 1 - 2 * side)
        x = np.column_stack([steps - 0.35, steps + 0.35]).ravel()
        x[[0, -1]] += [-0.15, 0.15]
        looks = {"facecolor": found["colors"][side], "edgecolor": "white", "linewidth": 0.3, "gid": f"episode-{at + 1}"}
        ax.fill_between(x, inner.repeat(2), outer.repeat(2), **looks)
        ribbons[at] = (inner + outer) / 2
    margin = 0.2 * np.ptp(heights)
    ax.set_ylim(heights.min() - margin * heights[1].any(), heights.max() + margin * heights[0].any())
    _mark_step(ax, scene)
    step_axis(ax, scene)
    _name(ax, episodes, ribbons, heights)
    return [
        Entry(name, color)
        for name, color, row in zip(("High", "Low"), found["colors"], heights, strict=True)
        if row.any()
    ]


def _draw_epidemic_curve(ax: Axes, scene: Scene, found: dict[str, Any]) -> list[Entry]:
    """All cases by step, with those of the episodes among them, the strongest at the axis."""
    episodes, colors, noun = found["episodes"], found["colors"], found["noun"]
    totals = np.nan_to_num(scene["track"])
    plot_axes(ax, "", scene["measure"])
    ax.stairs(totals, np.arange(len(totals) + 1) - 0.5, fill=True, color=QUIET_MARK, linewidth=0, gid="cases")
    stacked, middles = np.zeros(len(totals)), {}
    for at, episode in enumerate(episodes):
        start, sizes = episode["start"], np.array(episode["sizes"])
        inner = stacked[start : start + len(sizes)].copy()
        stacked[start : start + len(sizes)] += sizes
        looks: dict[str, Any] = {"facecolor": colors[int(not episode["isHigh"])], "edgecolor": "white"}
        looks |= {"linewidth": 0.3 if at < _MOST_NAMES else 0, "gid": f"episode-{at + 1}"}
        ax.stairs(inner + sizes, start + np.arange(len(sizes) + 1) - 0.5, baseline=inner, fill=True, **looks)
        middles[at] = inner + sizes / 2
    ax.set_ylim(0, 1.25 * max(1, totals.max()))
    ax.locator_params("y", integer=True)
    _mark_step(ax, scene)
    step_axis(ax, scene)
    # A line to one step would give a date to an episode that lasts throughout.
    passing = {at: middle for at, middle in middles.items() if len(middle) < len(totals)}
    _name(ax, [each | {"isHigh": True} for each in episodes], passing, totals[None])  # Every name goes above.
    sides = sorted({int(not each["isHigh"]) for each in episodes})
    names = ("In alarms",) if noun == "alarm" else (f"In high {noun}s", f"In low {noun}s")
    return [Entry("All", QUIET_MARK), *(Entry(names[side], colors[side]) for side in sides)]


def _draw_curve(ax: Axes, scene: Scene, found: dict[str, Any], at: int) -> list[Entry]:
    """One finding's units at every step, against what was expected of them."""
    episode, name = found["episodes"][at], f"{found['noun']} {at + 1}"
    observed, expected = (found["curves"][each][at] for each in ("observed", "expected"))
    color, edges = found["colors"][int(not episode["isHigh"])], np.arange(len(observed) + 1) - 0.5
    own = edges[episode["start"] : episode["start"] + len(episode["sizes"]) + 1]
    plot_axes(ax, "", scene["measure"] if found["ofCounts"] else "Mean")
    step_axis(ax, scene)
    if not found["ofCounts"]:
        ax.axvspan(own[0], own[-1], color=f"{color}30", linewidth=0)
        ax.plot(expected, "--", color=INK, linewidth=0.9)
        ax.plot(observed, color=color, linewidth=1.2)
        return [
            Entry("Its units", color, "line"),
            Entry("Elsewhere", INK, "dashes"),
            Entry(name.capitalize(), f"{color}30"),
        ]
    ax.stairs(np.nan_to_num(observed), edges, fill=True, color=QUIET_MARK, linewidth=0)
    ax.stairs(episode["sizes"], own, fill=True, color=color, linewidth=0)
    ax.plot(expected, "--", color=INK, linewidth=0.9)
    ax.set_ylim(bottom=0)
    ax.locator_params("y", integer=ax.get_ylim()[1] > 2)
    return [Entry(f"In {name}", color), Entry("Its units otherwise", QUIET_MARK), Entry("Expected", INK, "dashes")]


def _name(ax: Axes, episodes: list[dict[str, Any]], middles: dict[int, Floats], heights: Floats) -> None:
    """Strongest first, each beside the stack with a line to its ribbon, as long as there is room."""
    (width, height), (bottom, top), count = size_of(ax), ax.get_ylim(), heights.shape[1]
    line = _LINE * (top - bottom) / height
    names, leaders = list[Bbox](), list[Bbox]()
    for at, episode in enumerate(episodes[:_MOST_NAMES]):
        if at not in middles:
            continue
        text = f"{at + 1}: {shortened(episode['name'], _MOST_LETTERS)}"
        half, side = (text_width(text, LEAST) + 4) / 2 * count / width, int(not episode["isHigh"])
        for lines, after in ((lines, after) for lines in (0.8, 1.9, 3) for after in np.argsort(episode["sizes"])[::-1]):
            x = np.clip(episode["start"] + after, half - 0.5, count - 0.5 - half)
            reach = np.abs(heights[side, max(0, round(x - half)) : round(x + half) + 1]).max()
            y = (1 - 2 * side) * (reach + lines * line)
            step, ends = episode["start"] + after, [middles[at][after], y - (1 - 2 * side) * line / 2]
            name = Bbox.from_extents(x - half, y - 0.5 * line, x + half, y + 0.5 * line)
            leader = Bbox.from_extents(step, min(ends), step, max(ends))
            is_free = not name.count_overlaps(names + leaders) and not leader.count_overlaps(names)
            if is_free and bottom < name.y0 and name.y1 < top:
                names.append(name)
                leaders.append(leader)
                ax.plot([step, step], ends, color=MUTED, linewidth=0.4)
                ax.text(x, y, text, ha="center", va="center", size=LEAST, color=INK, **PLAIN, **BACKED)
                break


def _mark_step(ax: Axes, scene: Scene) -> None:
    """That of the maps beside it, if there are such."""
    if not scene.get("standsAlone"):
        ax.axvline(scene.step, color=INK, linewidth=0.6)
