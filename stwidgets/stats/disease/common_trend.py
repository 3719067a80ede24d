"""Whether the rate of many places together changes with time, which a scan would take for a cluster."""

import numpy as np

from stwidgets.base.arrays import Floats
from stwidgets.stats.disease.binomial import binomial_tail

_FALSE_ALARMS = 0.01


def changes_with_time(cases: Floats, expected: Floats) -> bool:
    """Whether some run of steps has too many or too few cases. Exact tails keep this quiet on sparse counts."""
    steps, total = len(cases), float(cases.sum())
    if steps < 2 or total == 0:
        return False
    # Short runs catch spikes and seasons, and long ones a slow drift.
    lengths = {steps // 2, *(2**power for power in range((steps // 2).bit_length()))}

    def over_runs(values: Floats) -> Floats:
        summed = np.append(0, np.cumsum(values))
        return np.concatenate([summed[length:] - summed[:-length] for length in lengths])

    inside, share = over_runs(cases), over_runs(expected / expected.sum())
    tails = np.append(binomial_tail(inside, total, share), binomial_tail(total - inside, total, 1 - share))
    return bool(tails.min() * len(tails) <= _FALSE_ALARMS)
