"""A series' change since an earlier step."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from stwidgets.base import checks
from stwidgets.base.errors import InputError, plural, quote, warn
from stwidgets.data.variables.cumulative import looks_cumulative
from stwidgets.data.variables.kinds import Meaning, change_in
from stwidgets.data.variables.resampling import own_steps


def change_of(
    variable: Hashable, series: Any, meaning: Meaning | None, steps: int, name: Hashable
) -> tuple[pd.DataFrame, Meaning | None]:
    """The change in `variable` over so many of its own steps, and what that change is. It is to be called `name`."""
    if series.ndim == 1:
        raise InputError(f"{quote(variable)} is not a series, so it has no change. Subtract columns with assign.")
    kept = own_steps(series)
    own = series.loc[:, kept]
    if checks.whole("steps", steps) >= own.shape[1]:
        raise InputError(f"A change over {plural(steps, 'step')} needs more than the {own.shape[1]:,} there are.")

    def difference(values: pd.DataFrame) -> pd.DataFrame:
        values = values.loc[:, kept].astype(float)
        return (values - values.shift(steps, axis=1)).reindex(columns=series.columns)

    change = difference(series)
    if (falls := int((change.to_numpy() < 0).sum())) and looks_cumulative(own):
        warn(f"{quote(variable)} looks cumulative but falls {plural(falls, 'time')}, to a negative {quote(name)}.")
    return change, change_in(meaning, name, difference)
