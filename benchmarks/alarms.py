"""Alarms: how often they are false, how soon they are true, and how long a day's search takes."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

import stwidgets as stw
from benchmarks.timing import Row, benchmark, seconds, simulation, under, verdict
from tests import support
from tests.stats.surveillance import scenes

_SERIES, _DAYS = 15, 114
_OUTBREAKS, _ONSET, _PATIENCE = 40, 56, 10
_SHAPES = {"one place": [55], "a patch of 9": [44, 45, 46, 54, 55, 56, 64, 65, 66], "a strip of 6": [*range(42, 48)]}


@simulation
def false_signals() -> Iterator[Row]:
    w = stw.weights.queen(support.grid(10))
    for number, scene in enumerate(scenes.SCENES):
        rng = np.random.default_rng(number)
        results = [
            stw.alarms(scenes.simulate(rng, scene, 10, _DAYS), w, recurrence=100, seed=at) for at in range(_SERIES)
        ]
        share = float(np.mean([scenes.share_in_alarm(each) for each in results]))
        yield (
            f"Days in alarm at a recurrence of 100: {scene}",
            f"{share:.1%}",
            "",
            "",
            verdict("at most 2%", share <= 0.02),
        )


@simulation
def delay() -> Iterator[Row]:
    """Both are asked for a signal that chance gives once in 100 days. The counts are Poisson, as the scan assumes."""
    cells = support.grid(10)
    w = stw.weights.queen(cells)

    def ours(cases: pd.DataFrame) -> list[Any]:
        return list(stw.alarms(cases, w, start=cases.columns[-1], recurrence=100).table["ids"])

    def scan(cases: pd.DataFrame) -> list[Any]:
        clusters = stw.scan(cases, g=cells, prospective=True, max_steps=7, permutations=499).clusters
        return list(clusters["ids"][clusters["p"] <= 0.01])

    for shape, units in _SHAPES.items():
        rng, delays = np.random.default_rng(len(units)), []
        for _ in range(_OUTBREAKS):
            due = scenes.means(rng, 10, _ONSET + _PATIENCE, 1)
            # The excess grows each day by 0.7 standard deviations of the cases there.
            usual = due[units, _ONSET:].sum(axis=0)
            due[units, _ONSET:] *= 1 + np.arange(1, _PATIENCE + 1) / np.sqrt(usual) * 0.7
            cases = scenes.daily(rng.poisson(due))
            delays.append([_days_to_find(search, cases, units) for search in (ours, scan)])
        mine, theirs = np.mean(delays, axis=0)
        yield f"Days to detect an outbreak in {shape}", f"{mine:.1f}", f"Prospective scan: {theirs:.1f}", "", ""


def _days_to_find(search: Callable[[pd.DataFrame], list[Any]], cases: pd.DataFrame, units: list[int]) -> int:
    for day in range(1, _PATIENCE + 1):
        if any(set(ids) & set(units) for ids in search(cases.iloc[:, : _ONSET + day])):
            return day
    return _PATIENCE + 1


@benchmark
def one_day() -> Iterator[Row]:
    w = stw.weights.queen(support.grid(55))
    cases = scenes.simulate(np.random.default_rng(0), list(scenes.SCENES)[-1], 55, 365)
    cases.iloc[500:503, -3:] += 30  # With a signal, all the maps are simulated.
    taken = seconds(lambda seed: stw.alarms(cases, w, start=cases.columns[-1], seed=seed))
    yield under("Alarms: one day's search of 3,025 units", taken, 3, "s")
