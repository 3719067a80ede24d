"""The scan on counts that vary more than Poisson's: how much more, and the null hypothesis that allows for it."""

from dataclasses import replace
from itertools import islice
from typing import Literal

import numpy as np

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.errors import warn
from stwidgets.stats.disease.placing import Null
from stwidgets.stats.disease.scan_model import ScanModel
from stwidgets.stats.disease.scanning import Search, Window
from stwidgets.stats.nulls.dispersion import Likelihood

# Gains in log likelihood over Poisson, of one-sided tests at 1% and 20%. A warning should be rare, but to take counts
# for Poisson just because there are too few to prove otherwise gives false clusters.
_CLEAR_GAIN, _SLIGHT_GAIN = 5.412 / 2, 0.708 / 2
# The axes of `[set, unit, step]` over which each baseline's simulations deal out a total.
_DEALT_OVER = {"all": (1, 2), "step": (1,), "own": (2,)}


def null_for(model: ScanModel, search: Search, dispersion: float | Literal["auto"]) -> Null:
    """The model's null, allowing for a dispersion that is given or fitted."""
    if dispersion != "auto":
        return _overdispersed(model, dispersion, np.array([dispersion])) if dispersion else model.null
    shares = model.null.observed.shares.T
    first, gain = Likelihood(model.cases.T, shares, model.baseline).best()
    if gain <= _SLIGHT_GAIN:
        return model.null
    # Fit it again without the strongest window, in which an outbreak would hide itself.
    strongest = list(islice(search.clusters(model.cases, null_for(model, search, first).observed), 1))
    likelihood = Likelihood(_outside(model, strongest), shares, model.baseline)
    best, gain = likelihood.best()
    if gain <= 0:
        return model.null
    return _overdispersed(model, best, likelihood.plausible(best, 100))


def _overdispersed(model: ScanModel, dispersion: float, plausible: Floats) -> Null:
    """Each cell's risk is times a gamma variate. Windows are scored by one dispersion, and each map draws its own.

    A fitted dispersion is uncertain, and to take it as known would make p too small, most of all on small maps.
    """
    expectation = replace(model.null.observed, dispersion=dispersion, by_step=model.baseline != "all")
    shares, axes = expectation.shares, _DEALT_OVER[model.baseline]
    totals = np.round(model.cases[None].sum(axis=axes)).astype(np.int64)

    def place(rng: np.random.Generator, sets: int) -> Ints:
        drawn = rng.choice(plausible, (sets, 1, 1))
        # Under a great dispersion a variate can round to zero, and some cell must take the cases.
        risks = shares * np.maximum(rng.gamma(1 / drawn, drawn, (sets, *shares.shape)), 1e-200)
        parts = np.divide(risks, risks.sum(axis=axes, keepdims=True), out=np.zeros(risks.shape), where=risks > 0)
        if model.baseline == "step":
            return rng.multinomial(totals, parts.transpose(0, 2, 1)).transpose(0, 2, 1)
        if model.baseline == "own":
            return rng.multinomial(totals, parts)
        return rng.multinomial(totals, parts.reshape(sets, -1)).reshape(risks.shape)

    return Null(expectation, expectation, place)


def warn_if_overdispersed(model: ScanModel, clusters: list[Window]) -> None:
    """Each step has a level of its own here, for a common trend has another warning and another remedy."""
    baseline = "own" if model.baseline == "own" else "step"
    dispersion, gain = Likelihood(_outside(model, clusters), model.null.observed.shares.T, baseline).best()
    if gain > _CLEAR_GAIN:
        where = " outside the clusters" if clusters else ""
        also = ", with the Poisson model" if model.name == "bernoulli" else ""
        warn(
            f"The counts{where} are overdispersed: their risks vary by about {np.sqrt(dispersion):.0%}, so p is too "
            f'small and chance can pass for a cluster. To allow for that, use scan(..., dispersion="auto"){also}.'
        )


def _outside(model: ScanModel, windows: list[Window]) -> Floats:
    """The cases as `[step, unit]`, missing in the windows."""
    cases = model.cases.T.astype(float)
    for window in windows:
        cases[window.first : window.end, window.units] = np.nan
    return cases
