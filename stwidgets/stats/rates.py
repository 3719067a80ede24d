"""Rates, raw and smoothed, as GeoDa computes them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from stwidgets.base import checks
from stwidgets.base.arrays import Floats, Mask
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.base.links import Links, links_of
from stwidgets.stats import smoothed
from stwidgets.stats.panel import Panel

Smoother = Callable[[Floats, Floats, Any], Floats]


def rates(cases: Any, population: Any, method: str = "raw", w: Any = None) -> Any:
    """Rates of cases in a population, shaped and labeled like `cases`.

    Parameters
    ----------
    cases, population : Series, DataFrame or array
        A cross-section of population serves every step. A unit that lacks either has no rate and stays
        out of the others'.
    method : str
        `"raw"`; `"excess"`, the rate over the overall rate; `"eb"`, empirical Bayes; `"spatial"`, the rate
        of the unit with its neighbors; `"spatial_eb"`, empirical Bayes toward that; `"eb_standardized"`,
        Assunção and Reis's z-scores, the one form that may be tested. Where their estimate of the variance
        between units is negative it is taken as zero, as in GeoDa; the paper and esda keep it where a unit's
        whole variance stays positive.
    w : Graph, W or sparse matrix
        For the spatial methods, which use who is a neighbor and not the weights' values.

    Examples
    --------
    >>> sids = stw.examples.load("sids")
    >>> round(float(1000 * stw.rates(sids["SID74"], sids["BIR74"], "eb").loc["Ashe"]), 3)
    1.697
    """
    smoother = _METHODS[checks.one_of("method", method, _METHODS)]
    if method.startswith("spatial") and w is None:
        raise InputError(f"The method {quote(method)} needs weights: pass w=data.weights.")
    links = None if w is None else links_of(w)
    counts, people = at_risk(cases, population, links)
    result = np.full(counts.values.shape, np.nan)
    for step, (count, size) in enumerate(zip(counts.values, people.values, strict=True)):
        valid = ~np.isnan(count + size)
        if valid.any():
            near = _neighborhoods(links, valid) if links and method.startswith("spatial") else None
            result[step, valid] = smoother(count[valid], size[valid], near)
    if method in ("eb", "spatial", "spatial_eb"):
        smoothed.remember(method, result, counts.values / people.values)
    return counts.shaped(result, "rate")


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
            scores[where] = _standardized(counts.values[where], people.values[where], None)
    return replace(counts, values=scores, name=f"{counts.name} (standardized rate)")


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


def _neighborhoods(links: Links, valid: Mask) -> sparse.csr_array:
    linked = links.matrix[valid][:, valid] + sparse.eye_array(int(valid.sum()))
    return sparse.csr_array(linked > 0, dtype=float)


def _ratio(above: Any, below: Any, otherwise: float) -> Floats:
    return np.divide(above, below, out=np.full(np.shape(above), otherwise), where=below > 0)


def _prior(cases: Floats, population: Floats) -> tuple[float, float]:
    """The mean and variance of the true rates, by the method of moments (Marshall 1991)."""
    mean = cases.sum() / population.sum()
    return mean, np.average((cases / population - mean) ** 2, weights=population) - mean / population.mean()


def _shrink(cases: Floats, population: Floats, mean: Any, variance: Any) -> Floats:
    variance = np.maximum(variance, 0) + np.zeros(len(cases))
    return mean + _ratio(variance, variance + mean / population, 1.0) * (cases / population - mean)


def _spatial_eb(cases: Floats, population: Floats, near: sparse.csr_array) -> Floats:
    total = near @ population
    mean = (near @ cases) / total
    variance = (near @ (cases**2 / population)) / total - mean**2 - mean * near.sum(axis=1) / total
    return _shrink(cases, population, mean, variance)


def _standardized(cases: Floats, population: Floats, _: None) -> Floats:
    mean, between = _prior(cases, population)
    return _ratio(cases / population - mean, np.sqrt(max(between, 0) + mean / population), 0.0)


_METHODS: dict[str, Smoother] = {
    "raw": lambda cases, population, _: cases / population,
    "excess": lambda cases, population, _: _ratio(cases / population, cases.sum() / population.sum(), np.nan),
    "eb": lambda cases, population, _: _shrink(cases, population, *_prior(cases, population)),
    "spatial": lambda cases, population, near: (near @ cases) / (near @ population),
    "spatial_eb": _spatial_eb,
    "eb_standardized": _standardized,
}
