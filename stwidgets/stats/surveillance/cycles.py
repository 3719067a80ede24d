"""Whether places differ in their weekly or yearly round, as where some clinics close on Sundays.

A round that all places share is in each step's total. One that differs between them would raise an alarm every week,
so then a step is compared only with the earlier ones of its kind. That costs power, and is done only when it is needed.
"""

import numpy as np
import pandas as pd
from scipy import sparse

from stwidgets.base.arrays import Floats, Ints
from stwidgets.stats.nulls.baselines import fit_expected

_CLEAR = 2.33  # A one-sided test at 1%.
_LEAST_PAIRS = 5


def phases_of(steps: pd.Index, length: str) -> Ints:
    """Each step's day of the week, hour of the day, or place in the year. Steps without a date may be days."""
    if isinstance(steps, pd.PeriodIndex) or steps.inferred_type == "date":
        steps = steps.to_timestamp() if isinstance(steps, pd.PeriodIndex) else pd.DatetimeIndex(steps)
    if not isinstance(steps, pd.DatetimeIndex):
        return np.arange(len(steps)) % (1 if length == "year" else 7)
    phases = {"hour": steps.hour, "day": steps.day_of_week, "month": steps.month, "quarter": steps.quarter}
    return np.asarray(phases.get(length, np.zeros(len(steps))), dtype=int)


def differ_by_place(cases: Floats, exposure: Floats, phases: Ints, neighbors: sparse.csr_array) -> bool:
    """Whether the residuals of `cases[step, unit]` are more alike for steps of one phase than for others."""
    first, second = np.triu_indices(len(cases), 1)
    is_same = phases[first] == phases[second]
    if min(is_same.sum(), (~is_same).sum()) < _LEAST_PAIRS or not cases.any():
        return False
    expected = fit_expected(cases, exposure, "own")
    dispersion = max(0.0, (((cases - expected) ** 2 - expected).sum() / (expected**2).sum()))
    spread = np.sqrt(expected + dispersion * expected**2)
    residuals = np.divide(cases - expected, spread, out=np.zeros(cases.shape), where=spread > 0)
    # Unit by unit, and with the neighbors too, which shows a round that a whole district shares.
    for maps in (residuals, residuals + residuals @ neighbors):
        likeness = np.einsum("su,tu->st", maps, maps)[first, second]
        error = likeness[~is_same].std() * np.sqrt(1 / is_same.sum() + 1 / (~is_same).sum())
        if likeness[is_same].mean() - likeness[~is_same].mean() > _CLEAR * error + 1e-9:
            return True
    return False
