import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.state.variables import Variable
from tests.support import grid, with_warnings

SIDE = 10
PEOPLE = np.round(3e5 * 1e-3 ** (np.sum(np.divmod(np.arange(SIDE**2), SIDE), axis=0) / (2 * SIDE - 2)))
FEW = {"permutations": 99}


def simulated(risk=5e-4, steps=12):
    """One risk, in towns whose populations fall a thousandfold from one corner."""
    cases = np.random.default_rng(0).poisson(risk * PEOPLE[:, None], (len(PEOPLE), steps))
    data = stw.Dataset(grid(SIDE, people=PEOPLE)).assign(cases=pd.DataFrame(cases, columns=range(1900, 1900 + steps)))
    return data.with_rate("rate", "cases", "people").with_change("change", "rate").between(1901)


@pytest.fixture(scope="module")
def data():
    return simulated()


WITH_POPULATION = {
    "local_moran": lambda y, w, **more: stw.local_moran(y, w, **FEW, **more).p,
    "local_g": lambda y, w, **more: stw.local_g(y, w, **FEW, **more).p,
    "moran": lambda y, w, **more: stw.moran(y, w, **FEW, **more).statistic,
}
WITHOUT = {
    "geary": lambda y, w: stw.geary(y, w, **FEW).statistic,
    "local_geary": lambda y, w: stw.local_geary([y, y], w, **FEW).p,
    "quantile_lisa": lambda y, w: stw.quantile_lisa(y, w).p,
    "correlogram": lambda y, w: stw.correlogram(y, w, 3, **FEW).table,
    "lisa_markov": lambda y, w: stw.lisa_markov(y, w).counts,
    "lag_of": lambda y, w: stw.local_moran(y.rank(), w, lag_of=y, **FEW).p,
}
TESTS = WITH_POPULATION | WITHOUT


def numbers_of(values):
    return pd.DataFrame(values.to_numpy(), *values.axes)


@pytest.mark.parametrize("name", ["rate", "change"])
@pytest.mark.parametrize("test", TESTS)
def test_a_raw_rate_keeps_its_result_and_warns_once(data, test, name):
    with pytest.warns(stw.DataWarning, match=r"raw rate of 'cases'.*population=") as caught:
        result = TESTS[test](data[name], data.weights)
    assert len(caught) == 1 and ("Add population=" in str(caught[0].message)) == (test in WITH_POPULATION)
    assert result.equals(TESTS[test](numbers_of(data[name]), data.weights))


def test_two_raw_rates_warn_once(data):
    with pytest.warns(stw.DataWarning, match="'people'") as caught:
        stw.moran(data["rate"], data.weights, lag_of=data["change"], **FEW)
    assert len(caught) == 1


@pytest.mark.parametrize("test", TESTS.values(), ids=TESTS)
def test_counts_and_standardized_rates_do_not_warn(data, test):
    advised = stw.rates(data["cases"], population=data["people"], method="eb_standardized")
    for y in (data["cases"], advised, Variable.of(data, "rate").tested, Variable.of(data, "change").tested):
        assert not with_warnings(lambda y=y: test(y, data.weights))[1]


@pytest.mark.parametrize("test", WITH_POPULATION.values(), ids=WITH_POPULATION)
def test_a_rate_with_a_population_stands_for_its_cases(data, test):
    of_cases = test(numbers_of(data["cases"]), data.weights, population=data["people"])
    assert test(data["rate"], data.weights, population=data["people"]).equals(of_cases)


def test_a_change_is_standardized_by_the_variance_of_its_two_steps():
    data = simulated(np.random.default_rng(1).uniform(1e-3, 3e-3, (len(PEOPLE), 3)), steps=3)
    before, after = data["cases"][1901], data["cases"][1902]
    change, variance = (after - before) / PEOPLE, (before.sum() + after.sum()) / PEOPLE.sum() / PEOPLE
    deviations = change - (after.sum() - before.sum()) / PEOPLE.sum()
    between = ((deviations**2 / variance).sum() - len(PEOPLE)) / (1 / variance).sum()
    assert between > 0
    expected = deviations / np.sqrt(between + variance)
    np.testing.assert_allclose(Variable.of(data, ("change", 1902)).tested, expected)
    np.testing.assert_allclose(Variable.of(data, "change").tested[1902], expected)
    scaled = stw.moran(data["change"][1902] * 7, data.weights, population=data["people"], **FEW)
    assert scaled.statistic == pytest.approx(stw.moran(expected, data.weights, **FEW).statistic)


@pytest.mark.parametrize("risk", [5e-5, 5e-3])
def test_small_places_do_not_cluster_in_the_standardized_change_of_a_steady_rate(risk):
    data, small = simulated(risk, steps=100), np.quantile(PEOPLE, 0.25) > PEOPLE
    raw = stw.local_moran(numbers_of(data["change"]), data.weights, permutations=199).p
    standardized = stw.local_moran(data["change"], data.weights, population=data["people"], permutations=199).p
    assert (standardized[small] <= 0.05).mean(axis=None) < 0.075 < (raw[small] <= 0.05).mean(axis=None)


@pytest.mark.parametrize("name", ["rate", "change"])
def test_the_explorer_standardizes_and_does_not_warn(data, name):
    explorer = stw.explore(data, name, **FEW)
    views, warnings = with_warnings(lambda: [explorer.cluster_map(), explorer.moran_scatter(), explorer.correlogram()])
    assert not warnings and "standardized" in views[0]._spec["tree"]["note"]
    assert views[0].result.p.equals(stw.local_moran(data[name], data.weights, population=data["people"], **FEW).p)
