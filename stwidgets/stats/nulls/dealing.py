"""Simulated maps of counts: the cases dealt out by what is expected, each cell's share times a random risk.

Every map has the totals that the baseline takes as given. So fitting the baseline to it gives the same expected cases.
"""

import math

import numpy as np

from stwidgets.base.arrays import Floats
from stwidgets.base.compiled import compiled, vectorized
from stwidgets.stats.nulls.baselines import quotient
from stwidgets.stats.nulls.draws import row_state, stream_of
from stwidgets.stats.nulls.variates import (
    BATCH,
    from_table,
    gamma_table,
    lognormal_table,
    multinomial,
    rounded,
    uniform,
)

_STREAM = (1 << 20) + 3
_MOST_ROUNDS, _MOST_TRIES = 30, 30
_LONGEST_WALK = 100


class Dealer:
    """For one thread. `expected` is `[step, unit]`. Inside, a row is the cells that share a total.

    Under "own" the first step may be the sum of many. `first_spread` is how much its risks vary, beside the others'.
    """

    def __init__(
        self, expected: Floats, baseline: str, seed: int, is_lognormal: bool = False, first_spread: Floats | None = None
    ) -> None:
        self._first_spread = first_spread
        self._risk_table = lognormal_table if is_lognormal else gamma_table
        self._shape, self._baseline, self._stream = expected.shape, baseline, stream_of(seed, _STREAM)
        rows = {"step": expected, "own": expected.T, "all": expected.reshape(1, -1)}[baseline]
        self._expected = np.ascontiguousarray(rows)
        self._totals, self._counts = rows.sum(axis=1), np.empty(rows.shape)
        self._varied = np.empty(rows.shape)
        if baseline == "own":
            self._step_totals = rows.sum(axis=0)
            shares = rows * quotient(np.ones(1), self._step_totals)
            self._affinity = np.ascontiguousarray(shares * quotient(np.ones(1), shares.max(axis=1, keepdims=True)))

    def deal(self, number: int, dispersion: float) -> Floats:
        """`[step, unit]`: the seed's map of that number. The next call overwrites it."""
        state, weights = np.uint64(row_state(self._stream, number)), self._expected
        if dispersion:
            weights = self._varied
            state = np.uint64(_vary(state, self._expected.ravel(), self._risk_table(dispersion), weights.ravel()))
            if self._first_spread is not None:
                _narrow_first(weights, self._expected, self._first_spread)
            if self._baseline == "own":
                _rake(weights, self._totals, self._step_totals)
        deal = _deal_pairs if weights.shape[1] == 2 else _deal_rows
        state = np.uint64(deal(state, self._totals, weights, self._counts))
        if self._baseline != "own":
            return self._counts.reshape(self._shape)
        _restore_steps(state, self._counts, self._step_totals, self._affinity)
        return self._counts.T


@compiled
def _vary(state: np.uint64, expected: Floats, risks: Floats, weights: Floats) -> np.uint64:
    for cell in range(len(expected)):
        state, risk = from_table(state, risks)
        weights[cell] = expected[cell] * risk
    return state


@compiled
def _narrow_first(weights: Floats, expected: Floats, spread: Floats) -> None:
    for unit in range(len(weights)):
        weights[unit, 0] = weights[unit, 0] * spread[unit] + expected[unit, 0] * (1 - spread[unit])


@compiled
def _deal_rows(state: np.uint64, totals: Floats, weights: Floats, counts: Floats) -> np.uint64:
    rows, scratch = np.empty((2, weights.shape[1])), np.empty((6, BATCH))
    for row in range(len(totals)):
        state, cases = rounded(state, totals[row])
        state = multinomial(state, cases, weights[row], counts[row], rows, scratch)
    return state


@compiled
def _deal_pairs(state: np.uint64, totals: Floats, weights: Floats, counts: Floats) -> np.uint64:
    """As `_deal_rows`, for rows of two. Where the second expects few, a walk up its binomial is much quicker."""
    rows, scratch = np.empty((2, 2)), np.empty((6, BATCH))
    for row in range(len(totals)):
        state, cases = rounded(state, totals[row])
        odds = weights[row, 1] / weights[row, 0]
        if not cases * odds < _LONGEST_WALK:
            state = multinomial(state, cases, weights[row], counts[row], rows, scratch)
            continue
        state, left = uniform(state)
        count, chance = 0.0, math.exp(-cases * math.log1p(odds))
        while left > chance and count < cases:
            left -= chance
            chance *= odds * (cases - count) / (count + 1)
            count += 1
        counts[row, 0], counts[row, 1] = cases - count, count
    return state


@vectorized
def _rake(weights: Floats, unit_totals: Floats, step_totals: Floats) -> None:
    """Scale `weights[unit, step]` to both totals, until what is amiss is small beside the noise of dealing."""
    steps = len(step_totals)
    factors, sums = np.ones(steps), np.empty(steps)
    for _ in range(_MOST_ROUNDS):
        sums[:] = 0
        for unit in range(len(unit_totals)):
            if unit_totals[unit] > 0:
                total = 0.0
                for step in range(steps):
                    total += weights[unit, step] * factors[step]
                for step in range(steps):
                    weights[unit, step] *= factors[step] * unit_totals[unit] / total
                    sums[step] += weights[unit, step]
        is_close = True
        for step in range(steps):
            if sums[step] > 0:
                is_close &= abs(sums[step] - step_totals[step]) < 0.3 * math.sqrt(step_totals[step])
                factors[step] = step_totals[step] / sums[step]
        if is_close:
            return


@compiled
def _restore_steps(state: np.uint64, counts: Floats, step_totals: Floats, affinity: Floats) -> None:
    """Move random cases of `counts[unit, step]` from the steps that have too many to those that lack some.

    Each stays in its unit. Without a dispersion, gaps or an exposure that changes, no case differs from another in
    where it may go, so the outcome is exactly that of shuffling the cases' steps. Otherwise a step takes a case with
    the chance `affinity`, and a case that none will take stays where it is.
    """
    units, steps = counts.shape
    surplus = np.zeros(steps)
    for unit in range(units):
        for step in range(steps):
            surplus[step] += counts[unit, step]
    lacking, room, cases, vacancies = np.empty(steps), np.empty(steps), np.empty(units), 0.0
    for step in range(steps):
        state, total = rounded(state, step_totals[step])
        surplus[step] -= total
        lacking[step] = max(0.0, -surplus[step])
        vacancies += lacking[step]
        room[step] = vacancies
    for step in range(steps):
        if surplus[step] <= 0:
            continue
        running, column = 0.0, counts[:, step]
        for unit in range(units):
            running += column[unit]
            cases[unit] = running
        for _ in range(int(min(surplus[step], vacancies))):
            state, unit = _pick(state, cases, column)
            for _ in range(_MOST_TRIES):
                state, target = _pick(state, room, lacking)
                state, chance = uniform(state)
                if chance < affinity[unit, target]:
                    counts[unit, step] -= 1
                    counts[unit, target] += 1
                    lacking[target] -= 1
                    vacancies -= 1
                    break


@compiled
def _pick(state: np.uint64, cumulative: Floats, left: Floats) -> tuple[np.uint64, int]:
    """A position, in proportion to what is `left` of the amounts that were summed into `cumulative`."""
    while True:
        state, chance = uniform(state)
        value = chance * cumulative[-1]
        at = min(np.searchsorted(cumulative, value, side="right"), len(left) - 1)
        if 0 < cumulative[at] - value <= left[at]:
            return state, at
