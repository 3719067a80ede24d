"""The null hypotheses of the scan: where each expects the cases, and how it places them at random."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.errors import InputError

_MOST_IN_AN_URN = 10**9 - 1  # NumPy's limit for draws without replacement.


@dataclass(frozen=True)
class Expectation:
    shares: Floats  # [unit, step], adding up to 1.
    total: float
    people: float = 0.0  # Only in the Bernoulli model, where those who are not cases count too.
    dispersion: float = 0.0  # φ: a cell that expects e cases has a variance of e + φe².
    by_step: bool = False  # Whether, under dispersion, each step has a level of its own.


@dataclass(frozen=True)
class Null:
    """Simulations place whole cases, so for fractional ones they expect a little more or less than the data."""

    observed: Expectation
    simulated: Expectation
    place: Callable[[np.random.Generator, int], Ints]  # So many sets of cases, as [set, unit, step].


def poisson(cases: Floats, shares: Floats) -> Null:
    """Each case falls in a unit and step by its share of the risk."""
    total = float(cases.sum())

    def place(rng: np.random.Generator, sets: int) -> Ints:
        return rng.multinomial(round(total), shares.ravel(), sets).reshape(sets, *shares.shape)

    return Null(Expectation(shares, total), Expectation(shares, round(total)), place)


def poisson_by_step(cases: Floats, shares: Floats) -> Null:
    """Each case keeps its step, and falls in a unit by its share of that step's risk."""
    within = np.divide(shares, shares.sum(axis=0), out=np.zeros(shares.shape), where=shares > 0)
    totals = cases.sum(axis=0)
    rounded = np.round(totals).astype(np.int64)
    if not rounded.any():
        raise InputError(f"There are too few cases to adjust for time: at most {totals.max():g} in a step.")

    def expectation(by_step: Floats) -> Expectation:
        return Expectation(within * by_step / by_step.sum(), float(by_step.sum()))

    def place(rng: np.random.Generator, sets: int) -> Ints:
        return rng.multinomial(rounded, within.T, (sets, len(rounded))).transpose(0, 2, 1)

    return Null(expectation(totals), expectation(rounded.astype(float)), place)


def bernoulli(cases: Floats, population: Floats) -> Null:
    """The cases are drawn from the people, and nobody twice."""
    total, people = float(cases.sum()), float(population.sum())
    if total == people:
        raise InputError("Everyone is a case, so no rate can differ from the overall one.")
    if people > _MOST_IN_AN_URN:
        raise InputError(
            f"The Bernoulli model takes under a billion people over all steps, not {people:,.0f}. "
            "Use the Poisson model, which is nearly the same where cases are rare."
        )
    shares, urn = population / people, population.astype(np.int64).ravel()

    def place(rng: np.random.Generator, sets: int) -> Ints:
        return rng.multivariate_hypergeometric(urn, round(total), sets).reshape(sets, *shares.shape)

    return Null(Expectation(shares, total, people), Expectation(shares, round(total), people), place)


def permutation(cases: Floats) -> Null:
    """The cases keep their units and trade their steps (Kulldorff et al. 2005)."""
    by_unit, by_step = cases.sum(axis=1).astype(np.int64), cases.sum(axis=0).astype(np.int64)
    total = float(cases.sum())
    if total > _MOST_IN_AN_URN:
        raise InputError(f"The permutation model takes under a billion cases, not {total:,.0f}. Give a population.")

    def place(rng: np.random.Generator, sets: int) -> Ints:
        # Each step draws its number of cases from those still undated: a shuffle, without a list of all cases.
        placed = np.empty((sets, *cases.shape), dtype=np.int64)
        for table in placed:
            undated = by_unit.copy()
            for step, count in enumerate(by_step):
                table[:, step] = rng.multivariate_hypergeometric(undated, count)
                undated -= table[:, step]
        return placed

    expectation = Expectation(np.outer(by_unit / total, by_step / total), total)
    return Null(expectation, expectation, place)
