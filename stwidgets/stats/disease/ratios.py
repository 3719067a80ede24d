"""A window's likelihood ratio, and bounds on it that take no logarithm."""

import numpy as np

from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.base.compiled import compiled, vectorized

MARGIN = 0.99  # Bounds are taken in single precision, so they are held against a little less than the best.


@compiled
def log_likelihood_ratio(cases: float, expected: float, total: float, people: float) -> float:
    outside = (total - cases) * np.log((total - cases) / (total - expected)) if total > cases else 0.0
    ratio = cases * np.log(cases / expected if cases > 0 else 1.0) + outside
    if people:
        # The Bernoulli model adds the same two terms for the people who are not cases.
        excess, others = cases - expected, people / total - 1
        for due, surplus in ((expected * others, -excess), ((total - expected) * others, excess)):
            if surplus / due > -1:
                ratio += (due + surplus) * np.log1p(surplus / due)
    return ratio


@compiled
def _bound(expected: float, total: float, people: float, sign: float) -> tuple[float, float]:
    """The a and b for which a window that is off by d cases has a ratio of at most a d² + b d³.

    The ratio is a sum over the inside and the outside. A side that expects m adds at most d² / 2m if it has too
    many, and at most d³ / 2m² more if it has too few.
    """
    over, under = (expected, total - expected) if sign > 0 else (total - expected, expected)
    square, cube = 0.5 / over + 0.5 / under, 0.5 / under**2
    if people:
        # The side with too many cases has too few of the other people.
        others = people / total - 1
        square, cube = square + square / others, cube + 0.5 / (over * others) ** 2
    return square, cube


@compiled
def bound_terms(expected: float, total: float, people: float, sign: float, like: Floats) -> tuple[float, float, float]:
    """A window's expected cases and its signed `_bound`, in the precision of an array."""
    square, cube = _bound(expected, total, people, sign)
    narrow = like.dtype.type
    return narrow(expected), narrow(sign * square), narrow(sign * cube)


@vectorized
def at_most(excess: float, square: float, cube: float) -> float:
    """No less than the window's ratio, and negative if its excess has the other sign."""
    return excess * abs(excess) * (square + cube * abs(excess))


@compiled
def has_enough(counts: Array, units: Ints, first: int, end: int, lane: int, min_cases: float) -> bool:
    """Whether a window has so many cases. `counts[unit, step, lane]` are running sums over the steps."""
    cases = 0.0
    for unit in units:
        if cases >= min_cases:
            break
        cases += float(counts[unit, end, lane]) - float(counts[unit, first, lane])
    return cases >= min_cases
