import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from stwidgets.stats.nulls.baselines import BASELINES
from stwidgets.stats.nulls.dispersion import Likelihood, window_score


def log_chance(counts, means, dispersion):
    return stats.nbinom.logpmf(counts, 1 / dispersion, 1 / (1 + dispersion * means)).sum()


def simulated(dispersion, steps, units, seed=0):
    rng = np.random.default_rng(seed)
    expected = np.tile(rng.lognormal(2.5, 0.8, units), (steps, 1))
    return rng.poisson(expected * rng.gamma(1 / dispersion, dispersion, expected.shape)).astype(float), expected


@pytest.mark.parametrize(("observed", "expected"), [(30, 10.5), (3, 10.5), (0, 4), (200, 4), (1, 1e-6), (7, 7)])
def test_without_dispersion_the_score_is_kulldorffs(observed, expected):
    binomial = stats.binom.logpmf(observed, 200, [observed / 200, expected / 200])
    assert window_score(float(observed), float(expected), 1.0, 200.0) == approx(binomial[0] - binomial[1])
    poisson = stats.poisson.logpmf(observed, [observed, expected])
    assert window_score(float(observed), float(expected), 1.0, np.inf) == approx(poisson[0] - poisson[1])


@pytest.mark.parametrize("dispersion", [1e-4, 0.1, 1.2, 50])
@pytest.mark.parametrize("counts", [[40], [9, 30, 14], [0, 1, 2, 0], [0, 0]])
def test_for_equal_expected_cases_the_score_is_the_negative_binomials(counts, dispersion):
    a = 1 / (1 + dispersion * 6)
    ratio = log_chance(counts, np.mean(counts), dispersion) - log_chance(counts, 6, dispersion)
    assert window_score(a * sum(counts), a * 6 * len(counts), a, np.inf) == approx(ratio)


@pytest.mark.parametrize("baseline", BASELINES)
def test_the_fit_is_that_of_a_plain_adjusted_likelihood(baseline):
    """The levels by Newton's method, and Cox and Reid's term from the whole matrix of information."""
    cases, expected = simulated(0.2, 5, 30)
    cases[1, 3], expected[2, 7] = np.nan, 0
    kept = ~np.isnan(cases) & (expected > 0)
    steps, units = (np.eye(size)[index] for size, index in zip(cases.shape, np.nonzero(kept), strict=True))
    design = {"all": np.ones((kept.sum(), 1)), "step": steps, "own": np.hstack([steps[:, 1:], units])}[baseline]

    def plain(dispersion):
        means = expected[kept]
        for _ in range(20):
            information = design.T * (means / (1 + dispersion * means)) @ design
            slope = design.T @ ((cases[kept] - means) / (1 + dispersion * means))
            means = means * np.exp(design @ np.linalg.solve(information, slope))
        return log_chance(cases[kept], means, dispersion) - np.linalg.slogdet(information)[1] / 2

    best = optimize.minimize_scalar(lambda each: -plain(each), bounds=(0.01, 2)).x
    dispersion, gain = Likelihood(cases, expected, baseline).best()
    assert dispersion == approx(best, rel=0.02) and gain == approx(plain(best) - plain(1e-7), rel=0.02)


@pytest.mark.parametrize("baseline", BASELINES)
@pytest.mark.parametrize("dispersion", [0.02, 0.36, 1.2])
def test_the_fit_is_near_the_truth_even_with_three_steps(baseline, dispersion):
    assert Likelihood(*simulated(dispersion, 3, 4000), baseline).best()[0] == approx(dispersion, rel=0.1)


def test_plausible_dispersions_cover_the_truth_as_often_as_they_should():
    below = []
    for seed in range(150):
        likelihood = Likelihood(*simulated(0.15, 1, 60, seed), "step")
        below.append(np.mean(likelihood.plausible(likelihood.best()[0], 32) < 0.15))
    assert np.mean(below) == approx(0.5, abs=0.07) and np.std(below) == approx(12**-0.5, abs=0.035)
