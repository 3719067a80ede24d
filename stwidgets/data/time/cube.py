"""Values by unit and step."""

import numpy as np
import pandas as pd

from stwidgets.base import limits
from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, listing
from stwidgets.data.time.dates import Calendar
from stwidgets.data.time.steps import to_steps


def check_cube(units: int, steps: int, way_out: str = "Use fewer or longer steps.") -> None:
    limits.STEPS.check(steps, way_out)
    limits.CELLS.check(units * steps, way_out)


def series_of(ids: pd.Index, values: Floats, labels: pd.Series, calendar: Calendar) -> pd.DataFrame:
    """A frame of units by steps, in order of time, from values with a column for each label."""
    steps, places = to_steps(labels, calendar)
    if (places < 0).any():
        raise InputError(f"The time is blank at {listing(labels.index[places < 0])}. Every step needs one.")
    if len(steps) < len(labels):
        repeated = labels[pd.Index(places).duplicated()]
        raise InputError(f"The table has the step {listing(repeated)} more than once. For a long table use with_table.")
    return pd.DataFrame(values[:, np.argsort(places)], ids, steps)
