"""The bqplot figures behind the results' `.plot()`. bqplot is imported by the first of them."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Array, Floats
from stwidgets.base.colors import BY_LABEL

_PLAIN, _MARKED = "#6f8fb0", "#e31a1c"


def reference(draws: Floats, observed: float, p: float, title: str) -> Any:
    """A histogram of the simulated statistics, with the observed one marked."""
    import bqplot as bq

    counts, edges = np.histogram(draws, bins=50)
    low, high = float(min(edges[0], observed)), float(max(edges[-1], observed))
    across = bq.LinearScale(min=low - (high - low) / 30, max=high + (high - low) / 30)
    scales = {"x": across, "y": bq.LinearScale(min=0)}
    outline = {"x": np.repeat(edges, 2), "y": np.concatenate([[0], np.repeat(counts, 2), [0]]).astype(float)}
    histogram = bq.Lines(**outline, scales=scales, colors=[_PLAIN], fill="inside", fill_colors=[_PLAIN])
    marker = bq.Lines(x=[observed] * 2, y=[0.0, counts.max()], scales=scales, colors=[_MARKED])
    return _figure([histogram, marker], f"{title}: {observed:.3f}, p = {p:.4g}", "Statistic", "Permutations")


def over_time(steps: pd.Index, lines: dict[str, Array], title: str, label: str) -> Any:
    import bqplot as bq

    if isinstance(steps, pd.DatetimeIndex):
        x, scale = steps.tz_localize(None).to_numpy(dtype="datetime64[ms]"), bq.DateScale()
    elif pd.api.types.is_numeric_dtype(steps):
        x, scale = steps.to_numpy(dtype=float), bq.LinearScale()
    else:
        x, scale = np.array([str(step) for step in steps]), bq.OrdinalScale()
    scales = {"x": scale, "y": bq.LinearScale()}
    marks = [
        bq.Lines(x=x, y=y.astype(float), scales=scales, colors=[BY_LABEL.get(name, _PLAIN)], labels=[name])
        for name, y in lines.items()
    ]
    for mark in marks:
        mark.display_legend = len(marks) > 1
    figure = _figure(marks, title, "Time", label)
    if isinstance(scale, bq.LinearScale):
        figure.axes[0].tick_format = "~f"  # Years take no thousands separator.
    return figure


def bars(names: Sequence[str], heights: Array, title: str, label: str) -> Any:
    import bqplot as bq

    scales = {"x": bq.OrdinalScale(), "y": bq.LinearScale()}
    colors = [BY_LABEL.get(name, _PLAIN) for name in names]
    return _figure([bq.Bars(x=list(names), y=heights.astype(float), scales=scales, colors=colors)], title, "", label)


def ratio_table(cells: pd.DataFrame, ratios: Floats, title: str, x_label: str) -> Any:
    """A table of texts, each on white or on a red that deepens as its ratio rises from 1 to 2."""
    import bqplot as bq

    scales = {
        "x": bq.OrdinalScale(domain=list(cells.columns)),
        "y": bq.OrdinalScale(domain=list(cells.index), reverse=True),
    }
    shades = bq.ColorScale(colors=["#ffffff", "#f4826a"], min=1, max=2)
    sides = {"row": scales["y"], "column": scales["x"], "color": shades}
    boxes = bq.GridHeatMap(
        row=list(cells.index), column=list(cells.columns), color=np.clip(ratios, 1, 2), scales=sides, stroke="#cccccc"
    )
    rows, columns = zip(*product(cells.index, cells.columns), strict=True)
    looks = {"colors": ["#1a1a1a"], "align": "middle", "default_size": 14}
    texts = bq.Label(x=list(columns), y=list(rows), text=cells.to_numpy().ravel().tolist(), scales=scales, **looks)
    figure = _figure([texts, boxes], title, x_label, "")
    figure.marks, figure.axes[1].grid_lines, figure.padding_y = [boxes, texts], "none", 0
    figure.fig_margin = {"top": 45, "bottom": 50, "left": 150, "right": 20}
    return figure


def _figure(marks: list[Any], title: str, x_label: str, y_label: str) -> Any:
    import bqplot as bq

    scales = marks[0].scales
    axes = [
        bq.Axis(scale=scales["x"], label=x_label, grid_lines="none"),
        bq.Axis(scale=scales["y"], label=y_label, side="left", label_offset="45px"),
    ]
    return bq.Figure(marks=marks, axes=axes, title=title, layout={"height": "360px"})
