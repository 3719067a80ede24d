"""Risks, Poisson and multinomial variates, from the streams of `draws`. Each function returns the next state first.

A search for episodes takes hundreds of millions of them, and these are several times as fast as NumPy's.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.compiled import compiled, inlined, vectorized
from stwidgets.stats.nulls.draws import GOLDEN, mix

# A table of quantiles has 64 knots for each halving of the chance in a tail. That is how floats are spaced, so the
# leading bits of a chance are its place in the table, and the far tails are as exact as the middle.
_DROPPED_BITS = 52 - 6
_LEAST_CHANCE = 2.0**-54
_FIRST_KNOT = int(np.float64(_LEAST_CHANCE).view(np.int64)) >> _DROPPED_BITS
_CHANCES = (np.arange(_FIRST_KNOT, _FIRST_KNOT + 53 * 64 + 2) << _DROPPED_BITS).view(np.float64)

_NEARLY_NORMAL = 12.0
BATCH = 256
_LARGE, _SMALL, _MEAN, _CHANCE, _TERM, _COUNT = range(6)


def _table(lower: Callable[[Floats], Floats], upper: Callable[[Floats], Floats]) -> Floats:
    return np.array([lower(_CHANCES), upper(_CHANCES)])


NORMAL = _table(special.ndtri, lambda chance: -special.ndtri(chance))


@lru_cache(maxsize=256)
def gamma_table(variance: float) -> Floats:
    """Of the gamma distribution with mean 1. No quantile is zero, so that a cell can always be dealt its cases."""
    shape = 1 / variance
    table = _table(
        lambda chance: special.gammaincinv(shape, chance), lambda chance: special.gammainccinv(shape, chance)
    )
    return np.maximum(table / shape, 1e-30)


@lru_cache(maxsize=256)
def lognormal_table(variance: float) -> Floats:
    """Of the lognormal distribution with mean 1."""
    log_variance = math.log1p(variance)
    return np.exp(math.sqrt(log_variance) * NORMAL - log_variance / 2)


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


@compiled
def poissons(state: np.uint64, scale: float, weights: Floats, counts: Floats, scratch: Floats) -> np.uint64:
    """Fill `counts` with variates whose means are `scale * weights`, by inversion. `scratch` is six rows of BATCH.

    Which way a mean takes cannot be predicted, so a batch is first sorted into the large and the small.
    """
    cells = scratch.view(np.uint64)
    for first in range(0, len(weights), BATCH):
        large = small = np.uint64(0)
        for at in range(first, min(first + BATCH, len(weights))):
            mean = scale * weights[np.uint64(at)]
            state, chance = uniform(state)
            counts[np.uint64(at)] = 0
            cells[_LARGE, large], cells[_SMALL, small] = at, at
            scratch[_MEAN, small], scratch[_CHANCE, small] = mean, chance
            large += np.uint64(mean >= _NEARLY_NORMAL)
            small += np.uint64((mean < _NEARLY_NORMAL) & (chance >= 1 - mean))  # Any less is below exp(-mean).
        for each in range(large):
            cell = cells[_LARGE, each]
            state, z = from_table(state, NORMAL)
            counts[cell] = _cornish_fisher(scale * weights[cell], z)
        _count_terms(np.int64(small), scratch[_MEAN], scratch[_CHANCE], scratch[_TERM], scratch[_COUNT])
        for each in range(small):
            counts[cells[_SMALL, each]] = scratch[_COUNT, each]
    return state


@inlined
def _cornish_fisher(mean: float, z: float) -> float:
    """The Poisson quantile at a normal score, from four terms of its series."""
    root, square = math.sqrt(mean), z * z
    third, fourth = -z * (1 / 36 + square * (1 / 72)), square * (7 / 810 + square * (1 / 270)) - 8 / 405
    return max(0.0, np.floor(mean + root * z + (2 + square) * (1 / 6) + (third * root + fourth) / mean))


@vectorized
def _count_terms(size: int, means: Floats, chances: Floats, terms: Floats, counts: Floats) -> None:
    """How many of the first Poisson probabilities fit into each chance. All cells take each term together."""
    for at in range(size):
        term = 1.0  # exp(-mean) as a power of a short series, for the library's exp is not vectorized.
        for order in range(12, 0, -1):
            term = 1 - term * means[at] * (1 / 32 / order)
        for _ in range(5):
            term *= term
        terms[at], counts[at] = term, 0.0
    for done in range(0, 64, 4):
        unfinished = 0
        for at in range(size):
            chance, term, count = chances[at], terms[at], counts[at]
            for more in range(1, 5):
                chance -= term
                count += chance >= 0
                term *= means[at] * (1 / (done + more))
            chances[at], terms[at], counts[at] = chance, term, count
            unfinished += chance >= 0
        if not unfinished:
            return


@vectorized
def _sum(values: Floats) -> float:
    total = 0.0
    for at in range(len(values)):
        total += values[at]
    return total


@compiled
def rounded(state: np.uint64, number: float) -> tuple[np.uint64, float]:
    """Up or down at random, so that a fraction of a case is right on average."""
    state, chance = uniform(state)
    nearest = np.rint(number)
    return state, nearest if abs(number - nearest) < 1e-6 + 1e-8 * number else np.floor(number + chance)


@compiled
def multinomial(
    state: np.uint64, cases: float, weights: Floats, counts: Floats, rows: Floats, scratch: Floats
) -> np.uint64:
    """Deal a whole number of cases into `counts`. `rows` are two as long as the weights; `scratch` is for `poissons`.

    Poisson counts are multinomial, given their sum. So while many cases are left, a round of Poisson counts deals
    nearly all of them, and is dropped if it deals too many. The last few are dealt one by one (Devroye 1986).
    """
    cumulative, dealt, total = rows[0], rows[1], 0.0
    places = scratch[_SMALL].view(np.uint64)
    for at in range(len(weights)):
        total += weights[at]
        cumulative[at], counts[at] = total, 0.0
    while cases > 16 + len(weights) // 2:
        state = poissons(state, (cases - 1.3 * math.sqrt(cases)) / total, weights, dealt, scratch)
        taken = _sum(dealt)
        if taken <= cases:
            cases -= taken
            for at in range(len(weights)):
                counts[at] += dealt[at]
    for done in range(0, int(cases), BATCH):
        size = min(BATCH, int(cases) - done)
        for at in range(size):
            state, chance = uniform(state)
            scratch[_CHANCE, at] = chance * total
        _bisect(cumulative, size, scratch[_CHANCE], places)
        for at in range(size):
            counts[places[at]] += 1
    return state


@compiled
def _bisect(cumulative: Floats, size: int, values: Floats, places: Ints) -> None:
    """The first position whose sum exceeds each value. All take each halving together, and so without branches."""
    places[:size], span = 0, np.uint64(len(cumulative))
    while span > 1:
        half = span >> np.uint64(1)
        for at in range(size):
            places[at] += half & -np.uint64(cumulative[places[at] + half - np.uint64(1)] <= values[at])
        span -= half
