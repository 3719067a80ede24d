"""Whether a series is a running total, and not the counts of each step."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from stwidgets.base.errors import listing, warn

_SAMPLE_UNITS = 300


def warn_of_cumulative(series: Mapping[Hashable, pd.DataFrame]) -> None:
    if running := [name for name, values in series.items() if looks_cumulative(values)]:
        warn(
            f"{listing(running)} all but never {'fall' if len(running) > 1 else 'falls'}, as a cumulative count would. "
            "with_change gives the new ones of each step."
        )


def looks_cumulative(series: pd.DataFrame) -> bool:
    """Whether it all but never falls. Nor do people and prices by the year, so yearly values must also multiply."""
    values = series.to_numpy(dtype=float)[:: max(1, len(series) // _SAMPLE_UNITS)]
    if values.shape[1] < 5 or (values < 0).any():
        return False
    changes = np.diff(values, axis=1)
    rises, falls = changes[changes > 0], int((changes < 0).sum())
    if len(rises) < 8 or rises.min() == rises.max():
        return False
    known = ~np.isnan(values)
    rows = np.arange(len(values))
    first, last = values[rows, known.argmax(axis=1)], values[rows, -1 - known[:, ::-1].argmax(axis=1)]
    steps = series.columns
    if isinstance(steps, pd.DatetimeIndex) and (steps[1:] - steps[:-1]).median() < pd.Timedelta(days=32):
        return falls <= 0.05 * len(rises) and bool(np.nansum(last) > 1.05 * np.nansum(first))
    is_whole = bool((values[known] % 1 == 0).all())
    return is_whole and falls <= 0.005 * len(rises) and bool(np.nansum(last) > 4 * np.nansum(first))
