"""The distribution of one variable, with the selection's share of each bar."""

from typing import Any

import numpy as np

from stwidgets.base import checks
from stwidgets.state.content import Content
from stwidgets.state.controls import Option, labeled
from stwidgets.state.packing import compact
from stwidgets.state.view_settings import Settings
from stwidgets.stats.classify import histogram_bins
from stwidgets.views.fields import HistogramFields
from stwidgets.views.parts import axis_values, left_out, variable_option

MOST_BINS = 200


def histogram(settings: Settings, variable: Any, bins: int | None, log: bool = False) -> Content:
    shown = settings.variable(variable)
    frames = settings.frames(shown)
    everything, why = axis_values(shown, log)
    values = frames.of(everything)
    bins = None if bins is None else checks.whole("bins", bins, 1, MOST_BINS)
    count = bins or int(np.clip(2 * len(settings.data) ** (1 / 3), 5, 50))  # Rice's rule.
    known = values[~np.isnan(values)]
    is_whole = bool(bins is None and not log and len(known) and np.ptp(known) < count and not (known % 1).any())
    if is_whole:  # A bar for each number, centered on it.
        count = int(np.ptp(known)) + 1
    span = (known.min() - 0.5, known.max() + 0.5) if is_whole else None
    edges, codes = zip(*(histogram_bins(row, count, span) for row in values), strict=True)
    fields = HistogramFields(
        values=compact(frames.of(np.where(np.isnan(everything), np.nan, shown.values))),
        log=log,
        whole=is_whole,
        bins=np.array(codes, dtype=np.uint8),
        binCount=count,
        edges=np.array(edges),
        across=shown.label,
    )
    options = [
        variable_option(settings, variable),
        Option("bins", "Bars", bins, [("Automatic", None), *labeled(5, 10, 20, 30, 50, 100)]),
        Option("log", "Log axis", log),
    ]
    return Content("histogram", f"Histogram: {shown.label}", fields, frames, left_out(values, why=why), options=options)
