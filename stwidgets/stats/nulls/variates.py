"""Gamma, Poisson and multinomial variates, from the streams of `draws`. Each function returns the next state first.

A search for episodes takes hundreds of millions of them, and these are several times as fast as NumPy's.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from stwidgets.base.arrays import Floats
from stwidgets.base.compiled import compiled, inlined
from stwidgets.stats.nulls.draws import GOLDEN, mix

# A table of quantiles has 64 knots for each halving of the chance in a tail. That is how floats are spaced, so the
# leading bits of a chance are its place in the table, and the far tails are as exact as the middle.
_DROPPED_BITS = 52 - 6
_LEAST_CHANCE = 2.0**-54
_FIRST_KNOT = int(np.float64(_LEAST_CHANCE).view(np.int64)) >> _DROPPED_BITS
_CHANCES = (np.arange(_FIRST_KNOT, _FIRST_KNOT + 53 * 64 + 2) << _DROPPED_BITS).view(np.float64)

_NEARLY_NORMAL = 16.0
_RECIPROCALS = 1 / np.arange(1, 100)


def _table(lower: Callable[[Floats], Floats], upper: Callable[[Floats], Floats]) -> Floats:
    return np.array([lower(_CHANCES), upper(_CHANCES)])


NORMAL = _table(special.ndtri, lambda chance: -special.ndtri(chance))


@lru_cache(maxsize=64)
def gamma_table(variance: float) -> Floats:
    """Of the gamma distribution with mean 1. No quantile is zero, so that a cell can always be dealt its cases."""
    shape = 1 / variance
    table = _table(
        lambda chance: special.gammaincinv(shape, chance), lambda chance: special.gammainccinv(shape, chance)
    )
    return np.maximum(table / shape, 1e-30)


@inlined
def uniform(state: np.uint64) -> tuple[np.uint64, float]:
    state += GOLDEN
    return state, np.int64(mix(state) >> np.uint64(11)) * 2.0**-53


@inlined
def from_table(state: np.uint64, quantiles: Floats) -> tuple[np.uint64, float]:
    state += GOLDEN
    random = mix(state)
    tail = random & np.uint64(1)
    chance = np.float64((np.int64(random >> np.uint64(11)) + 1) * _LEAST_CHANCE).view(np.int64)
    knot = np.uint64((chance >> _DROPPED_BITS) - _FIRST_KNOT)
    beyond = (chance & ((1 << _DROPPED_BITS) - 1)) * 2.0**-_DROPPED_BITS
    before = quantiles[tail, knot]
    return state, before + beyond * (quantiles[tail, knot + np.uint64(1)] - before)


@inlined
def poisson(state: np.uint64, mean: float) -> tuple[np.uint64, float]:
    """By inversion: term by term for a small mean, and otherwise by the Cornish-Fisher series."""
    if mean >= _NEARLY_NORMAL:
        state, z = from_table(state, NORMAL)
        root, square = math.sqrt(mean), z * z
        third, fourth = -z * (1 / 36 + square * (1 / 72)), square * (7 / 810 + square * (1 / 270)) - 8 / 405
        return state, max(0.0, np.floor(mean + root * z + (2 + square) * (1 / 6) + (third * root + fourth) / mean))
    state, chance = uniform(state)
    if chance < 1 - mean:
        return state, 0.0
    term, count = math.exp(-mean), np.uint64(0)
    while chance >= term and count < len(_RECIPROCALS):
        chance -= term
        term *= mean * _RECIPROCALS[count]
        count += np.uint64(1)
    return state, float(count)


@compiled
def rounded(state: np.uint64, number: float) -> tuple[np.uint64, float]:
    """Up or down at random, so that a fraction of a case is right on average."""
    state, chance = uniform(state)
    nearest = np.rint(number)
    return state, nearest if abs(number - nearest) < 1e-6 + 1e-8 * number else np.floor(number + chance)


@inlined
def place_in(cumulative: Floats, value: float) -> int:
    """The first position whose sum exceeds the value, by a bisection without branches to mispredict."""
    first, size = np.uint64(0), np.uint64(len(cumulative))
    while size > 1:
        half = size >> np.uint64(1)
        first += half * np.uint64(cumulative[first + half - np.uint64(1)] <= value)
        size -= half
    return np.int64(first)  # type: ignore[return-value]


@compiled
def multinomial(state: np.uint64, cases: float, weights: Floats, counts: Floats, scratch: Floats) -> np.uint64:
    """Deal a whole number of cases into `counts`. `scratch` is two rows as long as the weights.

    Poisson counts are multinomial, given their sum. So while many cases are left, a round of Poisson counts deals
    nearly all of them, and is dropped if it deals too many. The last few are dealt one by one (Devroye 1986).
    """
    cumulative, dealt, total = scratch[0], scratch[1], 0.0
    for at in range(len(weights)):
        total += weights[at]
        cumulative[at], counts[at] = total, 0.0
    while cases > 8 + len(weights) // 3:
        scale, taken = (cases - 1.5 * math.sqrt(cases)) / total, 0.0
        for at in range(len(weights)):
            state, count = poisson(state, scale * weights[at])
            dealt[at] = count
            taken += count
        if taken <= cases:
            cases -= taken
            for at in range(len(weights)):
                counts[at] += dealt[at]
    for _ in range(int(cases)):
        state, chance = uniform(state)
        counts[place_in(cumulative, chance * total)] += 1
    return state
