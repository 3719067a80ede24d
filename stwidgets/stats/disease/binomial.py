"""The exact binomial tail. js/src/views/disease/binomial.ts is its twin."""

from typing import Any

import numpy as np
from scipy.special import betainc

from stwidgets.base.arrays import Floats


def binomial_tail(cases: Any, total: float, share: Any) -> Floats:
    """The chance that so many of all cases, or more, fall in a part with this share of the risk.

    The incomplete beta function is that sum for whole numbers, and runs smoothly between them.
    """
    some = np.asarray(cases) > 0
    return np.where(some, betainc(np.where(some, cases, 1), total - cases + 1, np.clip(share, 0, 1)), 1.0)
