"""The scan on counts that vary more than Poisson's."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import nbinom

import stwidgets as stw
from tests import support

SIDE = 8
LAYER = support.grid(SIDE)
PATCH = [26, 27, 28, 34, 35, 36]


def simulated(seed, deviation=0.0, risk=1.0, steps=1):
    rng = np.random.default_rng(seed)
    people = np.ceil(rng.lognormal(10, 0.8, SIDE**2))
    means = np.outer(0.002 * people, np.ones(steps))
    means[PATCH] *= risk
    return rng.poisson(means * (rng.gamma(deviation**-2, deviation**2, means.shape) if deviation else 1)), people


def is_warned_of(cases, people):
    return "overdispersed" in support.with_warnings(lambda: stw.scan(cases, people, LAYER, permutations=19))[1]


def test_the_poisson_scan_warns_of_overdispersion_and_seldom_otherwise():
    with pytest.warns(stw.DataWarning, match='overdispersed.*dispersion="auto"'):
        stw.scan(*simulated(0, 0.3), LAYER, permutations=19)
    assert sum(is_warned_of(*simulated(seed, 0.3)) for seed in range(20)) >= 19
    assert sum(is_warned_of(*simulated(seed)) for seed in range(100)) <= 3
    assert sum(is_warned_of(*simulated(seed, steps=3)) for seed in range(30)) <= 1


def test_a_true_cluster_is_not_taken_for_overdispersion():
    cases, people = simulated(1)
    cases[27] *= 5
    assert not is_warned_of(cases, people)
    assert stw.scan(cases, people, LAYER, dispersion="auto", permutations=19).settings["dispersion"] < 0.005


def test_a_fitted_dispersion_is_near_the_truth_and_keeps_power():
    results = [stw.scan(*simulated(seed, 0.3, 3), LAYER, dispersion="auto", permutations=99) for seed in range(20)]
    assert np.median([each.settings["dispersion"] for each in results]) == approx(0.09, rel=0.25)
    strongest = [each.clusters.iloc[0] for each in results]
    assert sum(each.p <= 0.05 and len(set(each.ids) & set(PATCH)) >= 3 for each in strongest) >= 18
    assert "allows for overdispersion" in repr(results[0])


@pytest.mark.parametrize("direction", ["high", "low"])
def test_the_score_is_the_negative_binomial_ratio_of_the_best_circle(direction):
    cases, dispersion = np.random.default_rng(2).negative_binomial(4, 0.1, SIDE**2), 0.25
    centers, ratios = LAYER.centroid, []
    for center in centers:
        distances = centers.distance(center).round(9)
        for radius in distances.unique():
            inside = cases[distances <= radius]
            if len(inside) <= SIDE**2 / 2 and (inside.mean() > cases.mean()) == (direction == "high"):
                means = np.array([[inside.mean()], [cases.mean()]])
                own, common = nbinom.logpmf(inside, 1 / dispersion, 1 / (1 + dispersion * means)).sum(axis=1)
                ratios.append(own - common)
    result = stw.scan(cases, np.full(SIDE**2, 1000), LAYER, dispersion=dispersion, direction=direction, permutations=19)
    assert result.clusters.llr[0] == approx(max(ratios)) and result.settings["dispersion"] == dispersion


def test_a_city_that_is_low_by_chance_does_not_make_the_country_high():
    people = np.full(SIDE**2, 10_000.0)
    people[0] = 5e6
    cases = np.random.default_rng(3).poisson(0.002 * people * np.where(np.arange(SIDE**2), 1, 0.6))
    assert stw.scan(cases, people, LAYER, dispersion=0.09, permutations=99).clusters.p.min() > 0.2


@pytest.mark.parametrize(
    "options", [{"dispersion": -1}, {"dispersion": "yes"}, {"dispersion": 1, "model": "bernoulli"}]
)
def test_a_bad_dispersion_is_refused(options):
    with pytest.raises(stw.InputError, match="dispersion"):
        stw.scan(*simulated(0), LAYER, **options)
