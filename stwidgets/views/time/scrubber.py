"""The time slider, with global Moran's I along its track."""

import numpy as np

from stwidgets.base.errors import InputError
from stwidgets.state.content import Content
from stwidgets.state.view_settings import Settings
from stwidgets.views.local import global_moran, pair, subject_of
from stwidgets.views.parts import track


def scrubber(settings: Settings) -> Content:
    if settings.times.empty:
        raise InputError("The data has no time steps to scrub. Add some with with_series, with_table or with_events.")
    if settings["variable"] is None:
        return track(settings, "Moran's I", "Moran's I", np.full(len(settings.times), np.nan))
    first, second = pair(settings)
    result = global_moran(settings, first, second)
    values = np.broadcast_to(result.statistic, len(settings.times))
    return track(settings, f"Moran's I of {subject_of(first, second)}", "Moran's I", values, result)
