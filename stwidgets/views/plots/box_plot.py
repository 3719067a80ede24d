"""A box plot with a dot for each unit."""

from dataclasses import replace
from typing import Any

import numpy as np

from stwidgets.base.arrays import Floats
from stwidgets.state.content import Content
from stwidgets.state.packing import compact
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.views.local import Local
from stwidgets.views.parts import left_out, sentences, tips, variable_option


def box_plot(settings: Settings, variable: Any) -> Content:
    shown = settings.variable(variable)
    frames = settings.frames(shown)
    content = _content(shown.label, shown.values, frames, {"tips": tips(frames, shown)})
    return replace(content, options=[variable_option(settings, variable)])


def local_box_plot(settings: Settings, variable: Any, lag_of: Any) -> Content:
    """Of a local statistic's values."""
    local = Local.of(settings, variable, lag_of)
    frames, table = settings.frames(*local.variables), local.table
    fields = {"tips": local.tips(frames), "classes": local.classes(frames) | {"counted": False}}
    return _content(f"{local.test.title} of {local.subject}", table.arrays["statistic"], frames, fields, local.result)


def _content(label: str, everything: Floats, frames: Frames, more: dict[str, Any], result: Any = None) -> Content:
    values = frames.of(everything)
    fields = {
        "values": compact(values),
        "summary": np.array([_summary(row) for row in values]),
        "across": label,
    }
    note = sentences("Whiskers reach 1.5 IQR", left_out(values))
    return Content("box_plot", f"Box plot: {label}", fields | more, frames, note, result, height=200)


def _summary(row: Floats) -> list[float]:
    values = row[~np.isnan(row)]
    if not len(values):
        return [np.nan] * 6
    first, median, third = np.quantile(values, [0.25, 0.5, 0.75])
    inside = values[np.abs(values - (first + third) / 2) <= 2 * (third - first)]
    return [inside.min(initial=first), first, median, third, inside.max(initial=third), values.mean()]
