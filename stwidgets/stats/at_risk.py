"""Cases in a population, and the standardized rate that every test of them takes (Assunção and Reis 1999)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from stwidgets.base.arrays import Floats, Mask
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.base.links import Links
from stwidgets.data.variables.kinds import Change, Rate, rate_of
from stwidgets.data.variables.meaning import rate_in
from stwidgets.stats.panel import Panel
from stwidgets.stats.smoothed import refuse_densities

_MOSTLY = 0.8


def to_test(y: Any, population: Any, links: Links | None, *, pooled: bool = False) -> Panel:
    """The values or, with a population, their standardized rate: in each step, or `pooled` over all.

    With a population `y` is cases, or a Dataset's rate, which stands for its cases, or a change in such a rate.
    A ratio of observed to expected cases needs no population.
    """
    refuse_densities([y])
    meaning = rate_in(y)
    if population is None and (rate := rate_of(meaning)) and rate.exposure_kind == "expected":
        population = rate.population
    if population is None:
        panel = Panel.of(y, links)
        warn_of_raw_rates([y], takes_population=True)
        return panel
    counts, people = Panel.of(y, links, "cases").beside(population, "population")
    refuse(people, people.values < 0, "negative", "Correct it, or make it NaN.")
    if isinstance(meaning, Change):
        variance = ratio(counts.beside(meaning.noise, "noise")[1].values, people.values, np.nan)
        valid = ~np.isnan(counts.values + variance)
        scores = _scores(_standardized_change, counts.values, variance, valid, pooled)
        return replace(counts, values=scores, name=f"{counts.name} (standardized change)")
    if isinstance(meaning, Rate):
        counts = replace(counts, values=counts.beside(meaning.cases, "cases")[1].values)
    reasons = {"with negative cases": counts.values < 0, "without people": people.values == 0}
    if notes := [f"{plural(int(bad.sum()), 'value')} {why}" for why, bad in reasons.items() if bad.any()]:
        warn(f"The rate of {quote(counts.name)} is not tested for {' and '.join(notes)}.")
    valid = (counts.values >= 0) & (people.values > 0)
    scores = _scores(_with_tied_zeros, counts.values, people.values, valid, pooled)
    return replace(counts, values=scores, name=f"{counts.name} (standardized rate)")


def warn_of_raw_rates(variables: Sequence[Any], *, takes_population: bool = False) -> None:
    """One warning, for the first of the variables that is a Dataset's rate or a change in one. A density is refused."""
    refuse_densities(variables)
    meaning = next(filter(None, map(rate_in, variables)), None)
    if (rate := rate_of(meaning)) is None:
        return
    cases, people = map(quote, rate.names)
    is_change = isinstance(meaning, Change)
    if takes_population:
        way_out = f"Add population=, with the values of {people}, to test it in standardized form."
    elif is_change:
        way_out = f"stw.local_moran(change, w, population=...) standardizes it by {people}, as do moran and local_g."
    else:
        way_out = (
            f"In its place give stw.rates(cases, population=..., method='eb_standardized') of {cases} and {people}."
        )
    warn(
        f"This tests {'the change in ' if is_change else ''}the raw rate of {cases}, which varies most "
        f"by chance where there are fewest people, and can cluster for that alone. {way_out}"
    )


def _scores(
    score: Callable[[Floats, Floats], Floats], values: Floats, other: Floats, valid: Mask, pooled: bool
) -> Floats:
    """`score(values, other)` over the valid cells of each step, or of all together."""
    scores = np.full(valid.shape, np.nan)
    for where in [valid] if pooled else [(step, row) for step, row in enumerate(valid)]:
        if valid[where].any():
            scores[where] = score(values[where], other[where])
    return scores


def _standardized_change(change: Floats, variance: Floats) -> Floats:
    """As for a rate: the deviation from the overall change, over what chance and true differences together give."""
    weights = ratio(1.0, variance, 0.0) if variance.any() else np.ones(len(variance))
    deviations = change - np.average(change, weights=weights)
    between = np.average(deviations**2 - variance, weights=weights)
    return _tie(ratio(deviations, np.sqrt(max(between, 0) + variance), 0.0), change == 0)


def _with_tied_zeros(cases: Floats, population: Floats) -> Floats:
    return _tie(standardized(cases, population, None), cases == 0)


def _tie(scores: Floats, none: Mask) -> Floats:
    """Among units without a case the score tells only their size. Where they are nearly all, it would map that."""
    if none.mean() > _MOSTLY:
        scores[none] = scores[none].mean()
    return scores


def at_risk(cases: Any, population: Any, links: Links | None = None) -> tuple[Panel, Panel]:
    """Cases and population over the same units and steps, with what cannot be either refused."""
    counts, people = Panel.of(cases, links, "cases").beside(population, "population")
    refuse(people, people.values <= 0, "zero or negative", "Drop those units, or make their population NaN.")
    refuse(counts, counts.values < 0, "negative", "Cases cannot be: correct them, or make them NaN.")
    return counts, people


def refuse(panel: Panel, bad: Mask, what: str, way_out: str) -> None:
    if bad.any():
        units = panel.ids[panel.ordered(bad).any(axis=0)]
        raise InputError(f"{quote(panel.name)} is {what} at {listing(units)}. {way_out}")


def standardized(cases: Floats, population: Floats, _: None) -> Floats:
    mean, between = prior(cases, population)
    return ratio(cases / population - mean, np.sqrt(max(between, 0) + mean / population), 0.0)


def prior(cases: Floats, population: Floats) -> tuple[float, float]:
    """The mean and variance of the true rates, by the method of moments (Marshall 1991)."""
    mean = cases.sum() / population.sum()
    return mean, np.average((cases / population - mean) ** 2, weights=population) - mean / population.mean()


def ratio(above: Any, below: Any, otherwise: float) -> Floats:
    return np.divide(above, below, out=np.full(np.broadcast(above, below).shape, otherwise), where=below > 0)
