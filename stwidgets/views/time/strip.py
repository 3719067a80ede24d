"""A small cluster map and histogram for each of several steps, after LISTA-Viz."""

from typing import Any

import numpy as np

from stwidgets.base import limits
from stwidgets.base.errors import InputError, quote
from stwidgets.data.time.steps import find_steps
from stwidgets.state.content import Content
from stwidgets.state.packing import Uint8Array
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.stats.classify import distinct_texts, histogram_bins
from stwidgets.stats.local import UNTESTED
from stwidgets.views.fields import HasClasses, HasSurroundings, HasTips
from stwidgets.views.local import Local
from stwidgets.views.parts import map_content, sentences

_USUAL_STEPS, _MOST_STEPS, _BINS = 12, 60, 16


class StripFields(HasSurroundings, HasClasses, HasTips):
    steps: list[int]  # The steps shown. Each is a frame of the arrays.
    clusters: int  # Classes below this are significant.
    ranges: list[list[str]]  # The two ends of each step's histogram.
    bins: Uint8Array
    binCount: int


def strip(settings: Settings, variable: Any, steps: Any) -> Content:
    local = Local.of(settings, variable)
    if not local.variable.timed:
        raise InputError(f"A strip needs a series, and {quote(local.variable.label)} does not change with time.")
    count = len(settings.times)
    spaced = np.linspace(0, count - 1, min(count, _USUAL_STEPS)).round().astype(int).tolist()
    places = spaced if steps is None else sorted(set(find_steps(settings.times, steps)))
    if not 0 < len(places) <= _MOST_STEPS:
        raise InputError(f"A strip shows 1 to {_MOST_STEPS} steps, and {len(places):,} were asked for.")
    limits.DRAWN_CELLS.check(len(places) * len(settings.data), "Show fewer steps.")
    table, values = local.table, local.variable.values[places]
    rows = local.tips(Frames(True, 0, count))
    for row in rows:
        row["values"] = row["values"][places] if len(row["values"]) > 1 else row["values"]
    edges, bins = zip(*(histogram_bins(row, _BINS) for row in values), strict=True)
    fields = StripFields(
        steps=places,
        classes=local.classes(places),
        clusters=len(table.categories) - len(UNTESTED),
        ranges=[distinct_texts([each[0], each[-1]]) for each in edges],
        bins=np.array(bins, dtype=np.uint8),
        binCount=_BINS,
        tips=rows,
    )
    part = f"{len(places)} of {count:,} steps are shown" * (len(places) < count)
    note, hint = sentences(part, local.note), "Click a step to select its clusters"
    title, height = f"{local.test.title} clusters: {local.subject}", 80 + 170 * min(4, -(-len(places) // 6))
    return map_content(settings, "strip", title, fields, note=note, hint=hint, result=local.result, height=height)
