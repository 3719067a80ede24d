"""The Mann-Kendall test for a trend, with Hamed and Rao's (1998) variance for autocorrelated series."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from stwidgets.base import checks, limits
from stwidgets.base.aliases import Values
from stwidgets.base.arrays import Floats
from stwidgets.base.compiled import compiled, vectorized
from stwidgets.base.errors import InputError, quote, warn
from stwidgets.base.work import run_all, spans
from stwidgets.data.time.steps import require_time_order
from stwidgets.stats.panel import Panel

LEAST_STEPS = 3
_LEAST_CYCLES = 5  # Four cycles fall in rising or falling order by chance one time in twelve.
_TOO_FEW_CYCLES = (
    f"With under {_LEAST_CYCLES} cycles a trend cannot be told from whole cycles that are high or low by chance, so "
    "hardly any will be significant. If each step is independent of the last, pass correction=None."
)
_SIGNIFICANT = float(ndtri(0.975))


def mann_kendall(
    y: Values, correction: Literal["hamed-rao"] | None = "hamed-rao", *, period: int | None = None
) -> pd.DataFrame:
    """Test each unit's series for a monotonic trend.

    Parameters
    ----------
    y : DataFrame or 2-D array
        Units by steps; a Series or 1-D array is one unit's series. Missing steps are skipped.
    correction : {"hamed-rao", None}
        For autocorrelation. It never makes the variance smaller, and strong autocorrelation defeats it: noise with
        0.6 from step to step is called a trend one time in five. Ties are corrected for in either case.
    period : int, optional
        The steps in a cycle, such as 12 for months. Only steps of the same season are then compared, as by Hirsch
        and Slack, and the correction is their covariance between seasons. It makes the test cautious on few cycles:
        under five, hardly any trend is significant, and it warns.

    Returns
    -------
    DataFrame
        A row a unit: `s`, `tau`, `z` and the two-sided `p`, missing for fewer than three values; and
        `plain_variance`, true where the correction would have lowered the variance, and was not used.

    Examples
    --------
    >>> float(stw.mann_kendall(stw.examples.load("mexico")["gdp"]).loc["Chihuahua", "tau"])
    1.0
    """
    corrected = checks.one_of("correction", correction, ("hamed-rao", None)) is not None
    panel = Panel.of(y)
    require_time_order(panel.ids if panel.steps is None else panel.steps, quote(panel.name))
    if panel.steps is None:
        return trends(panel.values, pd.Index([panel.name]), corrected, period)
    return trends(panel.values.T, panel.ids, corrected, period)


def trends(series: Floats, ids: pd.Index, corrected: bool = True, period: int | None = None) -> pd.DataFrame:
    steps = series.shape[1]
    if steps < LEAST_STEPS:
        raise InputError(f"Too few steps for a trend: {steps}, where at least {LEAST_STEPS} are needed.")
    limits.TREND_STEPS.check(steps, "Use longer steps.")
    if period is None:
        count, s, variance, factor = _all_scores(series, corrected)
        pairs, is_short = count * (count - 1) / 2, count < LEAST_STEPS
    else:
        pairs, s, variance, factor = _seasonal(series, checks.whole("period", period), corrected)
        is_short = pairs < LEAST_STEPS
    s, plain = np.where(is_short, np.nan, s), ~(factor >= 1)
    z = (s - np.sign(s)) / np.sqrt(np.where(s == 0, 1, variance * np.where(plain, 1, factor)))
    columns = {"s": s, "tau": s / pairs, "z": z, "p": 2 * ndtr(-np.abs(z)), "plain_variance": plain & (np.abs(s) > 0)}
    return pd.DataFrame(columns, ids)


def _all_scores(series: Floats, corrected: bool) -> Floats:
    series, found = np.ascontiguousarray(series, dtype=float), np.empty((len(series), 4))
    pieces = spans(len(series), 4_000_000 // series.shape[1] ** 2)
    run_all(lambda span: _scores(series[slice(*span)], corrected, found[slice(*span)]), pieces, "Mann-Kendall")
    return found.T


def _seasonal(series: Floats, period: int, corrected: bool) -> tuple[Floats, Floats, Floats, Floats]:
    """The pairs, S and its variance, summed over the seasons; and the factor that their covariances add."""
    units, steps = series.shape
    if steps < 2 * period:
        raise InputError(f"A period of {period:,} needs two cycles or more, and there are {steps:,} steps.")
    cycles = -(-steps // period)
    cube = np.pad(series.astype(float), ((0, 0), (0, cycles * period - steps)), constant_values=np.nan)
    cube = cube.reshape(units, cycles, period)
    count, s, variance, _ = _all_scores(cube.transpose(0, 2, 1).reshape(-1, cycles), False).reshape(4, units, period)
    variance, factor = variance.sum(axis=1), np.ones(units)
    if corrected and period > 1:
        if steps < _LEAST_CYCLES * period:
            warn(_TOO_FEW_CYCLES)
        # All the variances and covariances together, from each pair of cycles' signs summed over the seasons.
        squares, balances = np.zeros(units), np.zeros((units, cycles))
        for gap in range(1, cycles):
            signs = np.nansum(np.sign(cube[:, gap:] - cube[:, :-gap]), axis=2)
            squares += (signs**2).sum(axis=1)
            balances[:, gap:] += signs
            balances[:, :-gap] -= signs
        np.divide((squares + (balances**2).sum(axis=1)) / 3, variance, out=factor, where=variance > 0)
    return (count * (count - 1) / 2).sum(axis=1), s.sum(axis=1), variance, factor


@compiled
def _scores(series: Floats, corrected: bool, found: Floats) -> None:
    """For each row: its count of values, S, the variance of S, and Hamed and Rao's factor for that."""
    steps = series.shape[1]
    values, places, ranks = np.empty(steps), np.empty(steps), np.empty(steps)
    slopes = np.empty((2, steps * (steps - 1) // 2 + 1 if corrected else 0))
    for unit in range(len(series)):
        count = 0
        for step in range(steps):
            values[count], places[count] = series[unit, step], step
            count += not np.isnan(series[unit, step])
        rises, falls, ties = _compare(values[:count])
        factor = 1.0
        if corrected and count >= LEAST_STEPS and rises != falls:
            pairs = count * (count - 1) // 2
            # With many ties Sen's slope is zero, and the counts alone show it.
            slope = 0.0 if 2 * max(rises, falls) < pairs else _sen_slope(values[:count], places[:count], slopes)
            for at in range(count):
                values[at] -= (at + 1) * slope
            factor = _inflation(values[:count], ranks[:count])
        found[unit, 0], found[unit, 1], found[unit, 3] = count, rises - falls, factor
        found[unit, 2] = (count * (count - 1) * (2 * count + 5) - ties) / 18


@compiled
def _compare(values: Floats) -> tuple[int, int, int]:
    """The pairs that rise and that fall, and the sum of t (t - 1) (2 t + 5) over groups of t ties."""
    rises = falls = ties = 0
    for at in range(len(values)):
        value, later, equal = values[at], values[at + 1 :], 0
        for other in range(len(later)):
            rises += later[other] > value
            equal += later[other] == value
        falls += len(later) - equal
        ties += 6 * equal * (equal + 2)  # What one more tie adds to a group of `equal`.
    return rises, falls - rises, ties


@compiled
def _sen_slope(values: Floats, places: Floats, scratch: Floats) -> float:
    """The median of the pairs' slopes, by a quickselect whose loops have no branch."""
    count = 0
    for gap in range(1, len(values)):
        slopes, later, later_places = scratch[0, count:], values[gap:], places[gap:]
        for at in range(len(later)):
            slopes[at] = (later[at] - values[at]) / (later_places[at] - places[at])
        count += len(later)
    is_even, rank, side = count % 2 == 0, (count - 1) // 2, 0
    next_up = np.inf  # The least slope known to lie above those still in play.
    while True:
        slopes, kept = scratch[side, :count], scratch[1 - side]
        a, b, c = slopes[count // 4], slopes[count // 2], slopes[3 * count // 4]
        pivot, under, upto = max(min(a, b), min(max(a, b), c)), 0, 0
        for at in range(count):
            under += slopes[at] < pivot
            upto += slopes[at] <= pivot
        if under <= rank < upto:
            for at in range(count):
                next_up = min(next_up, slopes[at] if slopes[at] > pivot else np.inf)
            return (pivot + (pivot if rank + 1 < upto else next_up)) / 2 if is_even else pivot
        sign, size = 1.0 if rank < under else -1.0, np.uint64(0)
        for at in range(count):
            kept[size] = slopes[at]
            size += np.uint64(sign * slopes[at] < sign * pivot)
        next_up, rank = (pivot, rank) if rank < under else (next_up, rank - upto)
        count, side = int(np.int64(size)), 1 - side


@vectorized
def _inflation(detrended: Floats, ranks: Floats) -> float:
    """n / n*, from the autocorrelations of the ranks that are significant at 5%. NaN if the ranks are all equal."""
    count, spread, total = len(detrended), 0.0, 0.0
    for at in range(count):
        value, balance = detrended[at], 0
        for other in range(count):
            balance += int(detrended[other] < value) - int(detrended[other] > value)
        ranks[at] = balance  # Twice the rank's distance from the mean rank.
        spread += balance**2
    if spread == 0:
        return np.nan
    for lag in range(1, count - 2):
        later, product = ranks[lag:], 0.0
        for at in range(len(later)):
            product += ranks[at] * later[at]
        if abs(product / spread) > _SIGNIFICANT / np.sqrt(count):
            total += (count - lag) * (count - lag - 1) * (count - lag - 2) * product / spread
    return 1 + 2 * total / (count * (count - 1) * (count - 2))
