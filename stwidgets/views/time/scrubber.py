"""The time slider, with global Moran's I along its track."""

import numpy as np

from stwidgets.base.errors import InputError
from stwidgets.state.picture import Picture
from stwidgets.state.scope import Scope


def describe(scope: Scope) -> Picture:
    if scope.times.empty:
        raise InputError("The data has no time steps to scrub. Add some with with_series, with_table or with_events.")
    if scope["variable"] is None:
        return along(scope, "Moran's I", "Moran's I", np.full(len(scope.times), np.nan))
    first, second = scope.pair()
    result = scope.moran()
    title = f"Moran's I of {first.label}" + (f" with lag of {second.label}" if second else "")
    return along(scope, title, "Moran's I", np.broadcast_to(result.statistic, len(scope.times)), result)


def along(scope: Scope, title: str, measure: str, track: np.ndarray, result: object = None) -> Picture:
    """A scrubber with any value for each step on its track."""
    return Picture(title, {"track": track.astype(float), "measure": measure}, scope.steps(arrays=0), result=result)
