"""Simulated daily counts without an outbreak, on uneven populations."""

import numpy as np
import pandas as pd

WEEK = np.array([1.3, 1.1, 1, 1, 1.1, 0.6, 0.4])
# The mean cases of a place and day, how much the risks vary and how, and whether a district has a week of its own.
SCENES = {
    "Rare cases": (0.05, 0, "gamma", False),
    "Poisson": (2, 0, "gamma", False),
    "Risks vary by 15%": (2, 0.15, "gamma", False),
    "Risks vary by 40%": (5, 0.4, "gamma", False),
    "Risks vary by 40%, lognormal": (5, 0.4, "lognormal", False),
    "Few cases, risks vary by 60%": (0.5, 0.6, "gamma", False),
    "Risks vary by 30%, and a district is busy on weekends": (3, 0.3, "gamma", True),
}


def means(rng, side, days, mean, has_own_week=False):
    """With weekdays, and a season that doubles the cases everywhere."""
    course = WEEK[np.arange(days) % 7] * (1 + np.sin(np.arange(days) / 25) / 3)
    people = rng.lognormal(0, 0.8, side**2)
    found = np.outer(mean * people / people.mean(), course)
    if has_own_week:
        found[: 2 * side] *= np.where(np.arange(days) % 7 >= 5, 2.5, 1)
    return found


def daily(cases):
    return pd.DataFrame(cases, columns=pd.date_range("2024-01-01", periods=cases.shape[1]))


def simulate(rng, scene, side, days):
    mean, spread, family, has_own_week = SCENES[scene]
    due = means(rng, side, days, mean, has_own_week)
    if spread:
        sigma = np.sqrt(np.log1p(spread**2))
        is_gamma = family == "gamma"
        due *= rng.gamma(spread**-2, spread**2, due.shape) if is_gamma else rng.lognormal(0, sigma, due.shape)
    return daily(rng.poisson(due))


def share_in_alarm(result):
    """Of the steps that were searched."""
    steps = result.scores.index
    return np.mean([((result.table["raised"] <= step) & (step <= result.table["end"])).any() for step in steps])
