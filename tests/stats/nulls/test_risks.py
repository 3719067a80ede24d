import numpy as np
import pytest
from scipy import integrate, special, stats

import stwidgets as stw
from stwidgets.stats.hotspots.episodes import search_of
from stwidgets.stats.nulls import risks
from stwidgets.stats.nulls.dispersion import Likelihood
from tests import support

CASES, MEANS = np.array([0.0, 0, 1, 7, 40, 900]), np.array([0.01, 30, 0.2, 5, 2, 1000])


def test_the_gamma_likelihood_is_the_negative_binomials():
    plain = stats.nbinom.logpmf(CASES, 1 / 0.3, 1 / (1 + 0.3 * MEANS)) + special.gammaln(CASES + 1)
    assert risks.gamma_likelihood(CASES, MEANS, 0.3) == pytest.approx(plain.sum())


@pytest.mark.parametrize("variance", [0.01, 0.3])
def test_the_lognormal_likelihood_is_the_integral_over_risks(variance):
    logs = np.linspace(-8, 8, 100_001)[:, None]
    density = stats.poisson.pmf(CASES, MEANS * np.exp(logs)) * stats.norm.pdf(logs, -variance / 2, variance**0.5)
    plain = np.log(integrate.trapezoid(density, logs, axis=0)) + special.gammaln(CASES + 1)
    assert risks.lognormal_likelihood(CASES, MEANS, variance) == pytest.approx(plain.sum(), abs=1e-3)


def simulated(kind, variance, seed):
    rng, log_variance = np.random.default_rng(seed), np.log1p(variance)
    expected = np.tile(8 * rng.lognormal(0, 1, 400), (12, 1))
    gamma = rng.gamma(1 / variance, variance, expected.shape)
    lognormal = rng.lognormal(-log_variance / 2, log_variance**0.5, expected.shape)
    return rng.poisson(expected * (gamma if kind == "gamma" else lognormal)).astype(float), expected


@pytest.mark.parametrize("baseline", ["step", "own"])
@pytest.mark.parametrize(("kind", "variance"), [("gamma", None), ("lognormal", pytest.approx(0.36, abs=0.05))])
def test_the_kind_of_risk_is_told_from_the_counts(kind, variance, baseline):
    for seed in range(5):
        cases, expected = simulated(kind, 0.36, seed)
        dispersion, _ = Likelihood(cases, expected, baseline).best()
        assert risks.lognormal_variance(cases, expected, baseline, dispersion) == variance


def test_lognormal_risks_raise_the_bar_for_an_episode():
    cases, expected = simulated("lognormal", 0.36, 0)
    w, options = stw.weights.queen(support.grid(20)), {"expected": expected.T, "permutations": 99}
    fitted = search_of(stw.episodes(cases.T, w, **options))
    as_gamma = search_of(stw.episodes(cases.T, w, dispersion=fitted.model.dispersion, **options))
    assert np.quantile(fitted.maxima, 0.95) > 1.2 * np.quantile(as_gamma.maxima, 0.95)
