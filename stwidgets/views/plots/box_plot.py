"""A box plot with a dot for each unit."""

from dataclasses import replace
from typing import Any, NotRequired

import numpy as np

from stwidgets.base.arrays import Floats
from stwidgets.state.content import Content
from stwidgets.state.packing import Float64Array, Numbers, compact
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.views.fields import Classes, HasTips, TipRow
from stwidgets.views.local import Local
from stwidgets.views.parts import left_out, sentences, tips, variable_option


class BoxPlotFields(HasTips):
    values: Numbers
    summary: Float64Array  # For each frame: the lower whisker, the quartiles, the upper whisker and the mean.
    across: str
    classes: NotRequired[Classes]


def box_plot(settings: Settings, variable: Any) -> Content:
    shown = settings.variable(variable)
    frames = settings.frames(shown)
    content = _content(shown.label, shown.values, frames, tips(frames, shown))
    return replace(content, options=[variable_option(settings, variable)])


def local_box_plot(settings: Settings, variable: Any, lag_of: Any) -> Content:
    """Of a local statistic's values."""
    local = Local.of(settings, variable, lag_of)
    frames, table = settings.frames(*local.variables), local.table
    label, legend = f"{local.test.title} of {local.subject}", local.classes(frames)
    legend["counted"] = False
    content = _content(label, table.arrays["statistic"], frames, local.tips(frames), legend)
    return replace(content, result=local.result)


def _content(
    label: str, everything: Floats, frames: Frames, rows: list[TipRow], legend: Classes | None = None
) -> Content:
    values = frames.of(everything)
    fields = BoxPlotFields(
        values=compact(values), summary=np.array([_summary(row) for row in values]), across=label, tips=rows
    )
    if legend:
        fields["classes"] = legend
    note = sentences("Whiskers reach 1.5 IQR", left_out(values))
    return Content("box_plot", f"Box plot: {label}", fields, frames, note, height=200)


def _summary(row: Floats) -> list[float]:
    values = row[~np.isnan(row)]
    if not len(values):
        return [np.nan] * 6
    first, median, third = np.quantile(values, [0.25, 0.5, 0.75])
    inside = values[np.abs(values - (first + third) / 2) <= 2 * (third - first)]
    return [inside.min(initial=first), first, median, third, inside.max(initial=third), values.mean()]
