"""Expected cases, and the maps that are dealt from them."""

from collections import Counter

import numpy as np
import pytest
from scipy import optimize, stats

from stwidgets.stats.nulls.baselines import BASELINES, fit_expected
from stwidgets.stats.nulls.dealing import Dealer

KEPT = {"step": [1], "own": [0, 1], "all": [None]}


def study(risk=0.02, steps=6, units=40, gaps=0.0, changing=0.0):
    """Cases and people, as `[step, unit]`."""
    rng = np.random.default_rng(3)
    people = rng.lognormal(6, 0.7, units) * rng.lognormal(0, changing, (steps, units))
    people[rng.random(people.shape) < gaps] = 0
    return rng.poisson(risk * people * np.linspace(0.5, 1.5, steps)[:, None]).astype(float), people


def dealt(expected, baseline, count, dispersion=0.0, seed=0):
    dealer = Dealer(expected, baseline, seed)
    return np.array([dealer.deal(number, dispersion).copy() for number in range(count)])


def test_expected_cases_by_hand():
    cases, people = np.array([[1.0, 3], [8, 0]]), np.array([[10.0, 30], [10, 30]])
    np.testing.assert_allclose(fit_expected(cases, people, "step"), [[1, 3], [2, 6]])
    np.testing.assert_allclose(fit_expected(cases, people, "all"), [[1.5, 4.5], [1.5, 4.5]])
    np.testing.assert_allclose(fit_expected(cases, people, "own"), [[3, 1], [6, 2]])


def test_own_with_gaps_and_a_changing_population_is_a_poisson_regression():
    cases, people = study(steps=4, units=9, gaps=0.15, changing=0.5)

    def means(effects):
        return people * np.exp(np.append(0, effects[:3])[:, None] + effects[3:] - 4)

    def equations(effects):
        left = cases - means(effects)
        return np.append(left.sum(axis=1)[1:], left.sum(axis=0))

    np.testing.assert_allclose(
        fit_expected(cases, people, "own"), means(optimize.fsolve(equations, np.zeros(12))), 1e-6
    )


@pytest.mark.parametrize("baseline", BASELINES)
@pytest.mark.parametrize("dispersion", [0, 0.3, 20])
@pytest.mark.parametrize("risk", [0.0003, 0.02, 300])
def test_maps_keep_the_totals_of_their_baseline(baseline, dispersion, risk):
    cases, people = study(risk)
    cases[2] = cases[:, 5] = 0
    for each in dealt(fit_expected(cases, people, baseline), baseline, 10, dispersion):
        assert (each >= 0).all() and (each == each.round()).all()
        assert all(np.array_equal(each.sum(axis=axis), cases.sum(axis=axis)) for axis in KEPT[baseline])


@pytest.mark.parametrize("baseline", BASELINES)
@pytest.mark.parametrize("dispersion", [0, 0.1])
def test_gaps_get_no_case_and_other_cells_get_what_is_expected(baseline, dispersion):
    cases, people = study(gaps=0.2, changing=0.5)
    expected = fit_expected(cases, people, baseline)
    maps = dealt(expected, baseline, 1000, dispersion)
    assert not maps[:, people == 0].any() and (maps.sum(axis=(1, 2)) == cases.sum()).all()
    assert (np.abs(maps.mean(axis=0) - expected) <= 0.2 * maps.std(axis=0)).all()
    if baseline == "own":  # A case that no step will take stays where it is.
        assert (np.abs(maps.sum(axis=2) - cases.sum(axis=1)).mean(axis=0) < 0.1 * np.sqrt(cases.sum(axis=1))).all()


@pytest.mark.parametrize("baseline", BASELINES)
@pytest.mark.parametrize("dispersion", [0, 0.04, 0.36])
def test_maps_vary_as_much_as_counts_with_those_totals_do(baseline, dispersion):
    """Against NumPy's negative binomial counts, each map about the expected cases that are fitted to it."""
    cases, people = study(steps=12, units=100)
    expected, rng = fit_expected(cases, people, baseline), np.random.default_rng(0)
    risks = rng.gamma(1 / dispersion, dispersion, (200, *cases.shape)) if dispersion else np.ones((200, 1, 1))
    maps = rng.poisson(expected * risks)
    fitted = np.array([fit_expected(each, people, baseline) for each in maps]).clip(1e-9)
    theirs = (maps - fitted) ** 2 / (fitted + dispersion * fitted**2)
    ours = (dealt(expected, baseline, 200, dispersion) - expected) ** 2 / (expected + dispersion * expected**2)
    for cells in (expected < np.median(expected), expected > np.quantile(expected, 0.8)):
        assert ours[:, cells].mean() == pytest.approx(theirs[:, cells].mean(), 0.04)


@pytest.mark.parametrize("cases", [[[2, 0, 1], [0, 1, 1], [1, 3, 0]], [[30, 14], [12, 9]], [[0, 1], [5, 0], [1, 1]]])
def test_own_is_a_shuffle_of_the_events_steps(cases):
    cases = np.array(cases, dtype=float)
    maps = dealt(fit_expected(cases, np.ones(cases.shape), "own"), "own", 20_000).astype(int)
    seen = Counter(tuple(each.ravel()) for each in maps)
    shuffles = stats.random_table(cases.sum(axis=1), cases.sum(axis=0))
    due = len(maps) * shuffles.pmf(np.reshape(list(seen), (-1, *cases.shape)))
    observed, common = np.array(list(seen.values())), due > 10
    assert due.sum() > 0.998 * len(maps)
    assert stats.chi2.sf(((observed - due) ** 2 / due)[common].sum(), common.sum()) > 0.001


@pytest.mark.parametrize("baseline", BASELINES)
def test_fractional_totals_are_kept_on_average(baseline):
    cases, people = study(0.002)
    expected = fit_expected(cases * 0.37, people, baseline)
    maps = dealt(expected, baseline, 1500)
    np.testing.assert_allclose(maps.sum(axis=2).mean(axis=0), expected.sum(axis=1), rtol=0.06)
    assert maps.sum(axis=(1, 2)).mean() == pytest.approx(expected.sum(), 0.005)


@pytest.mark.parametrize("baseline", BASELINES)
def test_a_map_depends_on_its_seed_and_number_alone(baseline):
    expected = fit_expected(*study(), baseline)
    maps = dealt(expected, baseline, 4, 0.2)
    assert np.array_equal(Dealer(expected, baseline, 0).deal(3, 0.2), maps[3])
    assert len({each.tobytes() for each in (*maps, *dealt(expected, baseline, 4, 0.2, seed=1))}) == 8
