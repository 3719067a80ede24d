"""A map whose units light up from the lowest value to the highest."""

from typing import Any

import numpy as np

from stwidgets.base.geometry import kind_of
from stwidgets.state.picture import Picture, sentences, tips, undrawn
from stwidgets.state.scope import Scope
from stwidgets.stats.classify import Scheme
from stwidgets.views.maps.classes import value_classes


def describe(scope: Scope, variable: Any, cumulative: bool) -> Picture:
    shown = scope.variable(variable)
    frames = scope.frames(shown)
    thin = kind_of(scope.data.geometry) != "polygon"
    classes, note = value_classes(shown, frames, Scheme.of("quantile", 5), thin=thin)
    rows = tips(frames, shown)
    order = np.argsort(frames.of(shown.values), axis=1, kind="stable")
    fields = {
        "classes": classes,
        "tips": rows,
        "values": rows[0]["values"],
        "order": order,
        "cumulative": cumulative,
    }
    return Picture(f"Map movie: {shown.label}", fields, frames, sentences(note, undrawn(scope)), is_map=True)
