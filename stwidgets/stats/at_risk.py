"""Cases in a population, and the standardized rate that every test of them takes (Assunção and Reis 1999)."""

from dataclasses import replace
from typing import Any

import numpy as np

from stwidgets.base.arrays import Floats, Mask
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.base.links import Links
from stwidgets.stats.panel import Panel

_MOSTLY = 0.8


def to_test(y: Any, population: Any, links: Links | None, *, pooled: bool = False) -> Panel:
    """The values or, with a population, their standardized rate: in each step, or `pooled` over all."""
    if population is None:
        return Panel.of(y, links)
    counts, people = Panel.of(y, links, "cases").beside(population, "population")
    refuse(people, people.values < 0, "negative", "Correct it, or make it NaN.")
    reasons = {"with negative cases": counts.values < 0, "without people": people.values == 0}
    if told := [f"{plural(int(bad.sum()), 'value')} {why}" for why, bad in reasons.items() if bad.any()]:
        warn(f"The rate of {quote(counts.name)} is not tested for {' and '.join(told)}.")
    valid = (counts.values >= 0) & (people.values > 0)
    scores = np.full(valid.shape, np.nan)
    for where in [valid] if pooled else [(step, row) for step, row in enumerate(valid)]:
        if valid[where].any():
            scores[where] = _with_tied_zeros(counts.values[where], people.values[where])
    return replace(counts, values=scores, name=f"{counts.name} (standardized rate)")


def _with_tied_zeros(cases: Floats, population: Floats) -> Floats:
    """Among units without a case the score tells only their size. Where they are nearly all, it would map that."""
    scores, none = standardized(cases, population, None), cases == 0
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
    return np.divide(above, below, out=np.full(np.shape(above), otherwise), where=below > 0)
