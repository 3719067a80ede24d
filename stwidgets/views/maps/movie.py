"""A map whose units light up from the lowest value to the highest."""

from typing import Any

import numpy as np

from stwidgets.base.geometry import kind_of
from stwidgets.state.content import Content
from stwidgets.state.packing import Int32Array, Numbers
from stwidgets.state.view_settings import Settings
from stwidgets.stats.classify import Scheme
from stwidgets.views.fields import HasClasses, HasTips, OnMap
from stwidgets.views.maps.classes import value_classes
from stwidgets.views.parts import map_content, tips


class MovieFields(OnMap, HasClasses, HasTips):
    values: Numbers
    order: Int32Array  # The units from lowest to highest, with the missing ones last.
    cumulative: bool


def movie(settings: Settings, variable: Any, cumulative: bool) -> Content:
    shown = settings.variable(variable)
    frames = settings.frames(shown)
    thin = kind_of(settings.data.geometry) != "polygon"
    legend, note = value_classes(shown, frames, Scheme.of("quantile", 5), thin=thin)
    rows = tips(frames, shown)
    order = np.argsort(frames.of(shown.values), axis=1, kind="stable")
    fields = MovieFields(classes=legend, tips=rows, values=rows[0]["values"], order=order, cumulative=cumulative)
    return map_content(settings, "movie", f"Map movie: {shown.label}", fields, frames=frames, note=note)
