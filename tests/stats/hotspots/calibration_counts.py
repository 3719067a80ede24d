"""Searches for episodes of counts where there is none. Each map has a null of its own, so each takes a whole search."""

from functools import cache

import numpy as np

import stwidgets as stw
from stwidgets.stats.hotspots.episodes import search_of
from stwidgets.stats.nulls.baselines import BASELINES
from tests import support

SIDE, STEPS, MAPS = 7, 6, 80
SEASON = 1 + 0.7 * np.sin(np.arange(STEPS) * 2 * np.pi / STEPS)
# The cases that a middling place has at a step, their course, and the standard deviation of each cell's risk.
NOISE = {
    "rare cases": (0.05, 1, 0),
    "seasons": (8, SEASON, 0),
    **{f"risks that vary by {deviation:.0%}": (8, 1, deviation) for deviation in (0.15, 0.3, 0.6)},
}


@cache
def weights():
    return stw.weights.queen(support.grid(SIDE))


def any_episode(baseline, noise):
    """The least p of each map."""
    (usual, course, deviation), least = NOISE[noise], []
    rng = np.random.default_rng([BASELINES.index(baseline), list(NOISE).index(noise)])
    for seed in range(MAPS):
        people = np.tile(rng.lognormal(0, 1, (SIDE**2, 1)), STEPS)
        risks = rng.gamma(deviation**-2, deviation**2, people.shape) if deviation else 1
        # A place's lasting level is no episode to "own". A season is one to "all", unless it is expected.
        levels = rng.lognormal(0, 0.5, (SIDE**2, 1)) if baseline == "own" else 1
        exposure = {"expected": people * course} if baseline == "all" else {"population": people}
        cases = rng.poisson(usual * people * course * levels * risks)
        options = {"baseline": baseline, "direction": "both" if seed % 2 else "high", "permutations": 19, "seed": seed}
        least.append(min(search_of(stw.episodes(cases, weights(), **exposure, **options)).components.p, default=1))
    return least
