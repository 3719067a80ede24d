"""The size of a cell and the length of a step, where the user names none, and the others that a board offers."""

import math

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats
from stwidgets.data.cells.tilings import Hexagons
from stwidgets.data.time.binning import PRECISIONS, precision_of

PERIODS = {"h": "hour", "D": "day", "W": "week", "M": "month", "Q": "quarter", "Y": "year"}
_DAYS = {"h": 1 / 24, "D": 1, "W": 7, "M": 30.4, "Q": 91.3, "Y": 365.25}
_EVENTS_A_CELL, _FEWEST_CELLS, _MOST_CELLS, _MOST_ACROSS = 4, 20, 2000, 150
_EVENTS_A_STEP, _FEWEST_STEPS, _MOST_STEPS, _MOST_STEPS_OFFERED = 50, 6, 60, 1000


def round_sizes(least: float, most: float) -> list[float]:
    powers = range(math.floor(math.log10(least)), math.ceil(math.log10(most)) + 1)
    sizes = (float(f"{lead}e{power}") for power in powers for lead in (1, 2, 5))
    return [int(size) if size >= 1 else size for size in sizes if least <= size <= most]


def usual_size(xy: Floats, count: int) -> float:
    """The least round size at which a cell with events has a few, and a map has cells that can be seen.

    `xy` is a sample of the `count` events.
    """
    extent = float(np.ptp(np.percentile(xy, [1, 99], axis=0), axis=0).max()) or 1000.0
    most = np.clip(count / _EVENTS_A_CELL, _FEWEST_CELLS, _MOST_CELLS)
    sizes = round_sizes(extent / _MOST_ACROSS, extent)
    return next((size for size in sizes if len(np.unique(Hexagons(None, size).keys(xy))) <= most), sizes[-1])


def usual_period(times: pd.DatetimeIndex, count: int) -> str:
    """The shortest with events enough in each step, and steps few enough to look through."""
    steps = possible_periods(times) or {"Y": 1.0}
    few_enough = [freq for freq, number in steps.items() if number <= _MOST_STEPS] or list(steps)[-1:]
    enough_steps = [freq for freq in few_enough if steps[freq] >= _FEWEST_STEPS] or few_enough[:1]
    return next((freq for freq in enough_steps if count / steps[freq] >= _EVENTS_A_STEP), enough_steps[-1])


def possible_periods(times: pd.DatetimeIndex) -> dict[str, float]:
    """With about how many steps each makes. None is shorter than the times tell apart."""
    precision = precision_of(times)
    shortest = PRECISIONS[precision][1] / pd.Timedelta(days=1) if precision else 0
    first, last = times.to_series().quantile([0.001, 0.999], interpolation="nearest")
    steps = {freq: (last - first) / pd.Timedelta(days=days) + 1 for freq, days in _DAYS.items() if days >= shortest}
    possible = {freq: number for freq, number in steps.items() if 2 <= number <= _MOST_STEPS_OFFERED}
    return possible or dict(list(steps.items())[:1] if first == last else list(steps.items())[-1:])


def size_words(size: float, is_in_meters: bool) -> str:
    if not is_in_meters:
        return f"{size:,.6g} units"
    return f"{size / 1000:,.3g} km" if size >= 1000 and size % 10 == 0 else f"{size:,.6g} m"
