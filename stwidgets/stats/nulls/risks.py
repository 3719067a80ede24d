"""Whether the risks behind overdispersed counts are gamma or lognormal. The lognormal has more extremes."""

import math

import numpy as np
from scipy import optimize, special

from stwidgets.base.arrays import Floats
from stwidgets.stats.nulls.dispersion import LEAST, Likelihood

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
_ENOUGH_CELLS, _LEAST_UNITS = 10_000, 200
_MOST_LOG_VARIANCE = 9.0
# Beyond this, as in an epidemic, the extremes are the outbreaks themselves. To fit a tail to them would hide them.
_MOST_DISPERSION = 0.5


def lognormal_variance(cases: Floats, expected: Floats, baseline: str, dispersion: float) -> float | None:
    """The variance of lognormal risks, or None if gamma risks fit better. The arrays are `[step, unit]`."""
    if dispersion > _MOST_DISPERSION:
        return None
    rng, units = np.random.default_rng(0), np.flatnonzero(expected.any(axis=0))
    units = rng.permutation(units)[: max(_LEAST_UNITS, _ENOUGH_CELLS // len(cases))]
    cases, expected = cases[:, units], expected[:, units]
    gain, scale = _lognormal_gain(cases, expected, baseline, dispersion)
    needed = 0.0
    if baseline == "own":
        # A unit's fitted level soaks up its extremes and so favors the gamma. Ask what each kind of risk would gain.
        means, variance = Likelihood(cases, expected, baseline).means(dispersion), math.log1p(scale * dispersion)
        gamma = rng.gamma(1 / dispersion, dispersion, (2, *means.shape))
        lognormal = rng.lognormal(-variance / 2, math.sqrt(variance), (2, *means.shape))
        maps = rng.poisson(means * np.concatenate([gamma, lognormal])).astype(float)
        needed = float(np.mean([_lognormal_gain(each, expected, baseline, dispersion)[0] for each in maps]))
    return scale * dispersion if gain > needed else None


def shared_variances(plausible: Floats, dispersion: float, lognormal: float | None) -> tuple[float, ...]:
    """The variances of the simulated maps' risks. They are rounded, so that maps share their tables of risks."""
    variances = plausible * (lognormal / dispersion if lognormal else 1)
    return tuple(np.exp(np.round(np.log(variances) / 0.04) * 0.04).tolist())


def _lognormal_gain(cases: Floats, expected: Floats, baseline: str, dispersion: float) -> tuple[float, float]:
    """The log likelihood that lognormal risks gain over gamma ones, and the ratio of their fitted variances."""
    means = Likelihood(cases, expected, baseline).means(dispersion)
    cases, means = cases[means > 0], means[means > 0]
    bounds, options = (math.log(LEAST), math.log(_MOST_LOG_VARIANCE)), {"xatol": 0.01}
    gamma, lognormal = (
        optimize.minimize_scalar(lambda x, f=family: -f(cases, means, math.exp(x)), bounds=bounds, options=options)
        for family in (gamma_likelihood, lognormal_likelihood)
    )
    return gamma.fun - lognormal.fun, math.expm1(math.exp(lognormal.x)) / math.exp(gamma.x)


def gamma_likelihood(cases: Floats, means: Floats, variance: float) -> float:
    """The negative binomial's log likelihood, without the factorials."""
    size = 1 / variance
    rising = special.gammaln(cases + size) - special.gammaln(size)
    return float(np.sum(rising + cases * np.log(means / size) - (cases + size) * np.log1p(means / size)))


def lognormal_likelihood(cases: Floats, means: Floats, log_variance: float) -> float:
    """The Poisson-lognormal's, by Gauss-Hermite quadrature around each cell's likeliest log rate."""
    center = np.log(means) - log_variance / 2
    # The mode solves cases - rate = (log rate - center) / variance, which Wright's omega function inverts.
    rate = special.wrightomega(center + log_variance * cases + math.log(log_variance)) / log_variance
    width = 1 / np.sqrt(rate + 1 / log_variance)
    nodes = _NODES[:, None]
    logs = np.log(rate) + width * nodes
    terms = cases * logs - np.exp(logs) - (logs - center) ** 2 / (2 * log_variance) + nodes**2 / 2
    integrals = special.logsumexp(terms, b=_WEIGHTS[:, None], axis=0) + np.log(width)
    return float(np.sum(integrals - math.log(2 * math.pi * log_variance) / 2))
