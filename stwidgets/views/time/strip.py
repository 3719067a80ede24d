"""A small cluster map and histogram for each of several steps, after LISTA-Viz."""

from typing import Any

import numpy as np

from stwidgets.base import limits
from stwidgets.base.errors import InputError, quote
from stwidgets.data.steps import find_steps
from stwidgets.state.picture import Picture, cluster_classes, local_tips, sentences, undrawn
from stwidgets.state.scope import Frames, Scope
from stwidgets.stats.classify import distinct_texts, histogram_bins
from stwidgets.stats.local import UNTESTED

_USUAL_STEPS, _MOST_STEPS, _BINS = 12, 60, 16


def describe(scope: Scope, variable: Any, steps: Any) -> Picture:
    local = scope.local(variable)
    if not local.variable.timed:
        raise InputError(f"A strip needs a series, and {quote(local.variable.label)} does not change with time.")
    count = len(scope.times)
    spaced = np.linspace(0, count - 1, min(count, _USUAL_STEPS)).round().astype(int).tolist()
    places = spaced if steps is None else sorted(set(find_steps(scope.times, steps)))
    if not 0 < len(places) <= _MOST_STEPS:
        raise InputError(f"A strip shows 1 to {_MOST_STEPS} steps, and {len(places):,} were asked for.")
    limits.DRAWN_CELLS.check(len(places) * len(scope.data), "Show fewer steps.")
    table, values = local.table, local.variable.values[places]
    rows = local_tips(local, Frames(True, 0, count))
    for row in rows:
        row["values"] = row["values"][places] if len(row["values"]) > 1 else row["values"]
    edges, bins = zip(*(histogram_bins(row, _BINS) for row in values), strict=True)
    fields = {
        "steps": places,
        "classes": cluster_classes(local, places),
        "clusters": len(table.categories) - len(UNTESTED),
        "ranges": [distinct_texts([each[0], each[-1]]) for each in edges],
        "bins": np.array(bins, dtype=np.uint8),
        "binCount": _BINS,
        "tips": rows,
    }
    note = sentences("Click a step to select its clusters", local.note, undrawn(scope))
    return Picture(f"{local.name} clusters: {local.subject}", fields, note=note, result=local.result, is_map=True)
