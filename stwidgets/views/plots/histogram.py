"""The distribution of one variable, with the selection's share of each bar."""

from typing import Any

import numpy as np

from stwidgets.state.packing import compact
from stwidgets.state.picture import Picture
from stwidgets.state.scope import Scope, left_out
from stwidgets.stats.classify import histogram_bins

MOST_BINS = 200


def describe(scope: Scope, variable: Any, bins: int | None) -> Picture:
    shown = scope.variable(variable)
    frames = scope.frames(shown)
    values = frames.of(shown.values)
    count = bins or int(np.clip(2 * len(scope.data) ** (1 / 3), 5, 50))  # Rice's rule.
    edges, codes = zip(*(histogram_bins(row, count) for row in values), strict=True)
    fields = {
        "values": compact(values),
        "bins": np.array(codes, dtype=np.uint8),
        "binCount": count,
        "edges": np.array(edges),
        "across": shown.label,
    }
    return Picture(f"Histogram: {shown.label}", fields, frames, left_out(values))
