"""Expected cases: the exposure, scaled so that it has the same totals as the cases."""

from typing import Literal

import numpy as np

from stwidgets.base.arrays import Floats

Baseline = Literal["step", "own", "all"]
BASELINES = ("step", "own", "all")

# The axes of `[step, unit]` that each of a baseline's totals is summed over.
MARGINS: dict[str, tuple[tuple[int, ...], ...]] = {"all": ((0, 1),), "step": ((1,),), "own": ((0,), (1,))}

_MOST_ROUNDS = 200


def fit_expected(cases: Floats, exposure: Floats, baseline: str) -> Floats:
    """Both are `[step, unit]`, and zero in the cells left out. Two margins are fitted in turn, until both hold."""
    expected = exposure.astype(float)
    totals = {axes: cases.sum(axis=axes, keepdims=True) for axes in MARGINS[baseline]}
    for _ in range(_MOST_ROUNDS if len(totals) > 1 else 1):
        factors = []
        for axes, total in totals.items():
            factors.append(quotient(total, expected.sum(axis=axes, keepdims=True)))
            expected *= factors[-1]
        if all(np.abs(each - 1).max() < 1e-9 for each in factors):
            break
    return expected


def quotient(above: Floats, below: Floats) -> Floats:
    """1 where there is nothing to scale."""
    return np.divide(above, below, out=np.ones(below.shape), where=below > 0)
