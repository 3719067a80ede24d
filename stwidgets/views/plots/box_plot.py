"""A box plot with a dot for each unit."""

from typing import Any

import numpy as np

from stwidgets.base.arrays import Floats
from stwidgets.state.packing import compact
from stwidgets.state.picture import Picture, cluster_classes, local_tips, sentences, tips
from stwidgets.state.scope import Frames, Scope, left_out


def describe(scope: Scope, variable: Any) -> Picture:
    shown = scope.variable(variable)
    frames = scope.frames(shown)
    return _picture(shown.label, shown.values, frames, {"tips": tips(frames, shown)})


def describe_local(scope: Scope, variable: Any, lag_of: Any) -> Picture:
    """Of a local statistic's values."""
    local = scope.local(variable, lag_of)
    frames, table = scope.frames(*local.variables), local.table
    classes = {**cluster_classes(local, frames), "listed": []}
    fields = {"tips": local_tips(local, frames), "classes": classes}
    return _picture(f"{local.name} of {local.subject}", table.arrays["statistic"], frames, fields, local.result)


def _picture(label: str, everything: Floats, frames: Frames, more: dict[str, Any], result: Any = None) -> Picture:
    values = frames.of(everything)
    fields = {
        "values": compact(values),
        "summary": np.array([_summary(row) for row in values]),
        "across": label,
    }
    note = sentences("Whiskers reach 1.5 IQR", left_out(values))
    return Picture(f"Box plot: {label}", fields | more, frames, note, result)


def _summary(row: Floats) -> list[float]:
    values = row[~np.isnan(row)]
    if not len(values):
        return [np.nan] * 6
    first, median, third = np.quantile(values, [0.25, 0.5, 0.75])
    inside = values[np.abs(values - (first + third) / 2) <= 2 * (third - first)]
    return [inside.min(initial=first), first, median, third, inside.max(initial=third), values.mean()]
