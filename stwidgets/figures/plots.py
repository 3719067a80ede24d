"""The ordinary plots."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array

from stwidgets.base.arrays import Floats
from stwidgets.figures.scene import Scene
from stwidgets.figures.style import (
    BACKED,
    INK,
    MARK,
    MUTED,
    PLAIN,
    SMALL,
    TEXT,
    Entry,
    class_colors,
    class_entries,
    plot_axes,
    rounded,
    short,
    size_of,
    step_axis,
    within,
)

_SKETCH_DOTS, _SKETCH_LINES = 10_000, 300
_GOLDEN = (5**0.5 - 1) / 2


def draw_scatter(ax: Axes, scene: Scene) -> list[Entry]:
    x, y = scene.now(scene["x"]), scene.now(scene["y"])
    plot_axes(ax, scene["across"], scene["up"], scene.get("logs") or (False, False))
    entries = _dots(ax, scene, x, y)
    if scene.kind == "scatter" and (fit := _fit(ax, x, y)):
        entries.append(Entry(f"Slope {_signed(fit[0], '.3g')}, r {_signed(fit[1], '.3f')}", INK, "line"))
    return entries


def draw_moran_scatter(ax: Axes, scene: Scene) -> list[Entry]:
    plot_axes(ax, scene["across"], scene["up"])
    z, lag = scene.now(scene["z"]), scene.now(scene["lag"])
    entries, fit = _dots(ax, scene, z, lag), _cross_and_fit(ax, z, lag)
    for trail in scene.fields.get("trails", ()):
        ax.plot(*trail.T, "o-", color=INK, linewidth=0.6, markersize=2.5, markevery=[0], markerfacecolor="white")
    return entries + ([Entry(f"Slope {_signed(fit[0], '.3f')}", INK, "line")] if fit else [])


def draw_moran_matrix(ax: Axes, scene: Scene) -> list[Entry]:
    names, count = scene["names"], len(scene["names"])
    ax.set_axis_off()
    for at, cell in enumerate(scene["cells"]):
        row, column = divmod(at, count)
        inner = ax.inset_axes((column / count, 1 - (row + 1) / count, 0.95 / count, 0.95 / count))
        wide, high = 0.95 * np.divide(size_of(ax), count)
        x_name, y_name = within(names[column], wide, TEXT), within(f"Lag of {names[row]}", high, TEXT)
        plot_axes(inner, x_name * (row == count - 1), y_name * (column == 0))
        inner.tick_params(labelbottom=row == count - 1, labelleft=column == 0)
        z, lag = scene.now(cell["z"]), scene.now(cell["lag"])
        _dots(inner, scene, z, lag, np.prod(size_of(ax)) / count**2)
        if fit := _cross_and_fit(inner, z, lag):
            inner.text(
                0.97,
                0.96,
                _signed(fit[0], ".3f"),
                ha="right",
                va="top",
                transform=inner.transAxes,
                size=SMALL,
                **BACKED,
            )
        across, up = (
            scene.now(scene["cells"][each * (count + 1)][name]) for each, name in ((column, "z"), (row, "lag"))
        )
        inner.set(xlim=_padded(across), ylim=_padded(up))
    return [Entry("Slope", INK, "line")]


def draw_histogram(ax: Axes, scene: Scene) -> list[Entry]:
    edges = scene.now(scene["edges"])
    counts = np.bincount(scene.now(scene["bins"]), minlength=len(edges))[:-1]
    plot_axes(ax, scene["across"], "Units", (bool(scene.get("log")), False))
    # The edge keeps a bar of one unit in sight beside one of thousands.
    middles, widths = (edges[:-1] + edges[1:]) / 2, 0.88 * np.diff(edges)
    ax.bar(middles, counts, widths, color=MARK, edgecolor=MARK, linewidth=0.6 * (counts > 0), zorder=3, clip_on=False)
    ax.locator_params("both" if scene.get("whole") else "y", integer=True)
    return []


def draw_box_plot(ax: Axes, scene: Scene) -> list[Entry]:
    values = scene.now(scene["values"])
    low, first, median, third, high, mean = scene.now(scene["summary"])
    plot_axes(ax, scene["across"])
    entries = _dots(ax, scene, values, 2 * (np.arange(len(values)) * _GOLDEN % 1) - 1)
    ax.plot([first, third, third, first, first], [-1.2, -1.2, 1.2, 1.2, -1.2], color=INK, linewidth=0.7)
    ax.hlines([0, 0], [low, third], [first, high], INK, linewidth=0.7)
    ax.vlines([low, high, median], [-0.5, -0.5, -1.2], [0.5, 0.5, 1.2], INK, linewidths=[0.7, 0.7, 1.8])
    ax.vlines(mean, -1.35, 1.35, MUTED, "dashed", linewidth=1)
    ax.set(ylim=(-1.5, 1.5), yticks=[])
    return [*entries, Entry(f"Median {rounded(median)}", INK, "line"), Entry(f"Mean {rounded(mean)}", MUTED, "dashes")]


def draw_parallel(ax: Axes, scene: Scene) -> list[Entry]:
    columns = np.array([scene.now(each["values"]) for each in scene["tips"]], dtype=float)
    low, high = np.fmin.reduce(columns, axis=1), np.fmax.reduce(columns, axis=1)
    plot_axes(ax)
    _unit_lines(ax, scene, (columns.T - low) / np.where(high > low, high - low, 1))
    ax.vlines(range(len(columns)), 0, 1, MUTED, linewidth=0.7)
    for at, ends in enumerate(zip(low, high, strict=True)):
        for y, end in zip((-0.04, 1.04), ends, strict=True):
            ax.text(at, y, short(end), ha="center", va="center", size=SMALL, color=MUTED)
    room = min(1, 0.6 + 36 / size_of(ax)[0]) * size_of(ax)[0] / (len(columns) - 0.4)
    ax.set_xticks(
        range(len(columns)),
        [within(each["label"], room, TEXT) for each in scene["tips"]],
        size=TEXT,
        color=INK,
        **PLAIN,
    )
    ax.set(yticks=[], xlim=(-0.3, len(columns) - 0.7), ylim=(-0.08, 1.08), frame_on=False)
    ax.grid(visible=False)
    return []


def draw_trajectories(ax: Axes, scene: Scene) -> list[Entry]:
    cube = scene["cube"]
    plot_axes(ax, "", scene["up"], (False, scene["log"]))
    _unit_lines(ax, scene, cube.T)
    ax.plot(np.ma.masked_invalid(cube).mean(axis=1), color=INK, linewidth=1.3)
    ax.set_ylim(_padded(cube))
    step_axis(ax, scene)
    return [Entry("Mean of all", INK, "line")]


def draw_correlogram(ax: Axes, scene: Scene) -> list[Entry]:
    statistic, low, high = (scene.now(scene[name]) for name in ("statistic", "low", "high"))
    places = np.arange(len(statistic))
    plot_axes(ax, scene["across"], "Moran's I")
    ax.fill_between(places, low, high, color="#d5d9de", linewidth=0)
    ax.plot(places, statistic, "o-", color=MARK, markersize=3.5, linewidth=1.2)
    ax.set_xticks(places, scene["lags"], **PLAIN)
    return [Entry("Moran's I", MARK, "line"), Entry(scene["band"], "#d5d9de")]


def _dots(ax: Axes, scene: Scene, x: Floats, y: Floats, area: float | None = None) -> list[Entry]:
    units = scene.sample(len(x), _SKETCH_DOTS)
    size = np.clip(0.4 * np.sqrt((area or np.prod(size_of(ax))) / len(units)), 1.6, 4.5) ** 2
    if not (classes := scene.get("classes")):
        ax.scatter(x[units], y[units], size, MARK, alpha=0.75, linewidths=0, gid="units")
        return []
    codes = scene.now(classes["codes"])
    units = units[np.argsort(~np.isin(codes[units], classes["beneath"]), kind="stable")]
    colors = to_rgba_array(class_colors(classes, filled=False))
    ax.scatter(x[units], y[units], size, colors[codes[units]], linewidths=0, gid="units")
    return class_entries(scene, filled=False)


def _unit_lines(ax: Axes, scene: Scene, rows: Floats) -> None:
    rows = rows[scene.sample(len(rows), _SKETCH_LINES)]
    points: Any = np.stack(np.broadcast_arrays(np.arange(rows.shape[1]), rows), axis=-1)
    alpha = np.clip(4 / np.sqrt(len(rows)), 0.1, 0.7)
    ax.add_collection(LineCollection(points, colors=MARK, alpha=alpha, linewidths=0.6, gid="units"), autolim=False)


def _fit(ax: Axes, x: Floats, y: Floats) -> tuple[float, float] | None:
    """Draw the least-squares line, and return its slope and r."""
    known = np.isfinite(x + y)
    x, y = x[known].astype(float), y[known].astype(float)
    if len(x) < 2 or not np.ptp(x):
        return None
    (xx, xy), (_, yy) = np.cov(x, y)
    ax.axline((x.mean(), y.mean()), slope=xy / xx, color=INK, linewidth=1)
    return xy / xx, xy / np.sqrt(xx * yy) if yy else np.nan


def _cross_and_fit(ax: Axes, z: Floats, lag: Floats) -> tuple[float, float] | None:
    for rule in (ax.axhline, ax.axvline):
        rule(0, color=MUTED, linewidth=0.5, linestyle=(0, (3, 3)))
    return _fit(ax, z, lag)


def _signed(value: float, form: str) -> str:
    return format(value, form).replace("-", "−")


def _padded(values: Floats) -> tuple[float, float]:
    low, high = np.nan_to_num([np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)])
    margin = 0.05 * (high - low) or 1.0
    return low - margin, high + margin
