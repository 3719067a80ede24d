import numpy as np
import pytest
from scipy import stats

from stwidgets.stats.nulls import variates

STATE = np.uint64(2024)


def scratch():
    return np.empty((6, variates.BATCH))


def many(draw, count, *arguments):
    state, found = STATE, np.empty(count)
    for at in range(count):
        state, found[at] = draw(np.uint64(state), *arguments)
    return found


def fit_to(sample, distribution):
    """The p of a chi-square test, in classes that reach far into both tails."""
    tail = np.geomspace(20 / len(sample), 0.5, 14)
    edges = np.unique(distribution.ppf(np.append(tail, 1 - tail)))
    edges = edges[distribution.sf(edges) > 5 / len(sample)]
    chances = np.diff(distribution.cdf(edges), prepend=0, append=1)
    return stats.chisquare(np.bincount(np.searchsorted(edges, sample), minlength=len(chances)), chances * len(sample))[
        1
    ]


@pytest.mark.parametrize("mean", [0.001, 0.3, 1, 5, 11.99, 12, 30, 1000, 1e9])
def test_poisson_variates_on_each_side_of_the_switch_of_method(mean):
    counts = np.empty(1_000_000)
    variates.poissons(STATE, mean, np.ones(len(counts)), counts, scratch())
    assert (counts == counts.round()).all() and fit_to(counts, stats.poisson(mean)) > 0.001


def test_poisson_variates_of_mixed_means_keep_their_places_and_are_independent():
    means = np.array([0, 0.1, 40, 3, 500, 11, 13])
    counts = np.full(7 * 50_000, np.nan)
    variates.poissons(STATE, 0.5, np.tile(2 * means, 50_000), counts, scratch())
    counts = counts.reshape(-1, 7).T
    assert not counts[0].any()
    assert all(fit_to(row, stats.poisson(mean)) > 0.001 for row, mean in zip(counts[1:], means[1:], strict=True))
    np.testing.assert_allclose(np.corrcoef(counts[1:]), np.eye(6), atol=0.02)


@pytest.mark.parametrize("variance", [1e-6, 0.02, 0.36, 1.2, 5])
def test_gamma_variates(variance):
    sample = many(variates.from_table, 40_000, variates.gamma_table(variance))
    assert fit_to(sample, stats.gamma(1 / variance, scale=variance)) > 0.001


@pytest.mark.parametrize("variance", [1e-6, 0.36, 5])
def test_lognormal_variates(variance):
    sample = many(variates.from_table, 40_000, variates.lognormal_table(variance))
    assert fit_to(sample, stats.lognorm(np.sqrt(np.log1p(variance)), scale=(1 + variance) ** -0.5)) > 0.001


def test_the_widest_gamma_has_a_mean_of_one_and_is_never_zero():
    sample = many(variates.from_table, 100_000, variates.gamma_table(1000.0))
    assert sample.min() > 0 and sample.mean() == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("cases", [1, 15, 40, 700, 10**7])
def test_multinomial_variates(cases):
    weights = np.array([0, 5, 0.3, 0, 20, 1, 9, 0])
    counts, state, rows, spare = np.empty((20_000, 8)), STATE, np.empty((2, 8)), scratch()
    for row in counts:
        state = np.uint64(variates.multinomial(state, float(cases), weights, row, rows, spare))
    chances = weights / weights.sum()
    assert (counts.sum(axis=1) == cases).all() and not counts[:, weights == 0].any()
    for cells in ([1], [2], [4], [6], [1, 4], [2, 5, 6]):
        assert fit_to(counts[:, cells].sum(axis=1), stats.binom(cases, chances[cells].sum())) > 0.0002


def test_a_fraction_of_a_case_is_right_on_average_and_a_rounding_error_is_none():
    sample = many(variates.rounded, 10_000, 7.3)
    assert set(sample) == {7, 8} and sample.mean() == pytest.approx(7.3, abs=0.015)
    assert set(many(variates.rounded, 100, 7 - 1e-9)) == {7}
