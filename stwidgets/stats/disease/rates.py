"""Rates, raw and smoothed, as GeoDa computes them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from scipy import sparse

from stwidgets.base import checks
from stwidgets.base.aliases import Values, Weights
from stwidgets.base.arrays import Floats, Mask
from stwidgets.base.errors import InputError, quote
from stwidgets.base.links import Links, links_of
from stwidgets.stats import smoothed
from stwidgets.stats.at_risk import at_risk, prior, ratio, standardized

Smoother = Callable[[Floats, Floats, Any], Floats]


def rates(
    cases: Values,
    population: Values,
    method: Literal["raw", "excess", "eb", "spatial", "spatial_eb", "eb_standardized"] = "raw",
    w: Weights | None = None,
) -> Any:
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


def _neighborhoods(links: Links, valid: Mask) -> sparse.csr_array:
    linked = links.matrix[valid][:, valid] + sparse.eye_array(int(valid.sum()))
    return sparse.csr_array(linked > 0, dtype=float)


def _shrink(cases: Floats, population: Floats, mean: Any, variance: Any) -> Floats:
    variance = np.maximum(variance, 0) + np.zeros(len(cases))
    return mean + ratio(variance, variance + mean / population, 1.0) * (cases / population - mean)


def _spatial_eb(cases: Floats, population: Floats, near: sparse.csr_array) -> Floats:
    total = near @ population
    mean = (near @ cases) / total
    variance = (near @ (cases**2 / population)) / total - mean**2 - mean * near.sum(axis=1) / total
    return _shrink(cases, population, mean, variance)


_METHODS: dict[str, Smoother] = {
    "raw": lambda cases, population, _: cases / population,
    "excess": lambda cases, population, _: ratio(cases / population, cases.sum() / population.sum(), np.nan),
    "eb": lambda cases, population, _: _shrink(cases, population, *prior(cases, population)),
    "spatial": lambda cases, population, near: (near @ cases) / (near @ population),
    "spatial_eb": _spatial_eb,
    "eb_standardized": standardized,
}
