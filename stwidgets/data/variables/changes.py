"""A series' change since an earlier step."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import checks
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.data.time.gaps import without_gaps
from stwidgets.data.time.steps import step_labels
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

    axis = _axis_for(own, variable)

    def difference(values: pd.DataFrame) -> pd.DataFrame:
        values = values.loc[:, kept].astype(float).reindex(columns=axis)
        return (values - values.shift(steps, axis=1)).reindex(columns=series.columns)

    change = difference(series)
    if (falls := int((change.to_numpy() < 0).sum())) and looks_cumulative(own):
        warn(f"{quote(variable)} looks cumulative but falls {plural(falls, 'time')}, to a negative {quote(name)}.")
    return change, change_in(meaning, name, difference)


def _axis_for(series: pd.DataFrame, variable: Hashable) -> pd.Index:
    """With the steps that it skips, so that no change spans two. A running total would lose those cases for good."""
    own, even = series.columns, without_gaps(series.columns)
    if even is None:
        warn(f"The steps of {quote(variable)} are uneven, so its changes are over unequal times.")
        return own
    if len(even) == len(own):
        return own
    skipped = listing(np.array(step_labels(even))[~even.isin(own)].tolist())
    if looks_cumulative(series):
        warn(f"{quote(variable)} skips {skipped}, so the change after each gap is that of several steps.")
        return own
    warn(f"{quote(variable)} skips {skipped}, so the changes that would start there are missing.")
    return even
