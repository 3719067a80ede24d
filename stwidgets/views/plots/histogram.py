"""The distribution of one variable, with the selection's share of each bar."""

from typing import Any

import numpy as np

from stwidgets.state.content import Content
from stwidgets.state.packing import compact
from stwidgets.state.view_settings import Settings
from stwidgets.stats.classify import histogram_bins
from stwidgets.views.parts import left_out

MOST_BINS = 200


def histogram(settings: Settings, variable: Any, bins: int | None) -> Content:
    shown = settings.variable(variable)
    frames = settings.frames(shown)
    values = frames.of(shown.values)
    count = bins or int(np.clip(2 * len(settings.data) ** (1 / 3), 5, 50))  # Rice's rule.
    edges, codes = zip(*(histogram_bins(row, count) for row in values), strict=True)
    fields = {
        "values": compact(values),
        "bins": np.array(codes, dtype=np.uint8),
        "binCount": count,
        "edges": np.array(edges),
        "across": shown.label,
    }
    return Content("histogram", f"Histogram: {shown.label}", fields, frames, left_out(values))
