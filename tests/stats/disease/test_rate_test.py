import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pytest import approx
from scipy import stats

import stwidgets as stw
from stwidgets.stats.disease.cartogram import compactness, moments
from tests import support

# Rows of cases, population, kind, alpha, a rate, its population; then p, min_rate and min_population from the
# formulas in 50-digit arithmetic, with plain searches in place of bisection.
VALUES = json.loads(Path(__file__).with_name("rate_test_values.json").read_text())


def overall(cases, population, kind, alpha=0.05):
    return stw.RateTest([cases / 2] * 2, [population / 2] * 2, kind, alpha)


@pytest.mark.parametrize("case", VALUES)
def test_the_values_that_the_browser_s_twin_passes_too(case):
    cases, whole, kind, alpha, rate, population, *expected = case
    test = overall(cases, whole, kind, alpha)
    found = [test.p(rate, population), test.min_rate(population), test.min_population(rate)]
    assert found == approx([np.inf if each is None else each for each in expected], rel=1e-6, abs=1e-300)


def test_the_exact_tails_that_the_browser_s_twin_passes_too():
    for cases, total, share, p in json.loads(Path(__file__).with_name("binomial_values.json").read_text()):
        assert p == approx(stats.beta.cdf(share, cases, total - cases + 1) if cases else 1, rel=1e-9, abs=0)
        test = stw.RateTest([cases, total - cases], [share * 1e12, (1 - share) * 1e12])
        assert test.region([0]).p == approx(p, rel=1e-6, abs=0)


def test_one_case_in_a_tiny_district_is_not_significant():
    test = stw.RateTest([1, 499, 500], [95, 499_905, 500_000])
    assert test.to_frame().p.tolist() == approx(stats.binom.sf([0, 498, 499], 1000, [95e-6, 0.499905, 0.5]))
    assert test.p(1 / 95, 95) < 0.01 and not test.to_frame().significant.any()
    assert test.region([0, 1, 2]).p == 1


def test_counties_that_only_the_normal_approximation_finds_significant():
    counties = gpd.read_file(support.real("nat/NAT.shp"))
    test = stw.RateTest(counties.HC90.round(), counties.PO90)
    frame = test.to_frame()
    assert ((test.p(frame.rate, frame.population) <= 0.05).sum(), frame.significant.sum()) == (143, 100)


@pytest.mark.parametrize("nobody", [0, np.nan])
@pytest.mark.parametrize("labeled", [True, False])
def test_a_district_without_people_or_cases_is_not_tested(nobody, labeled):
    cells = support.grid(2, cases=[9, 0, 1, 2], people=[100, nobody, 200, 300])
    rest = cells.drop(1)
    made = stw.cartogram(rest, "people")
    columns = [cells[name] if labeled else cells[name].to_numpy() for name in ("cases", "people")]
    test, without = stw.RateTest(*columns, cartogram=made), stw.RateTest(rest.cases, rest.people, cartogram=made)
    frame = test.to_frame()
    assert frame.drop(1).to_numpy().tolist() == without.to_frame().to_numpy().tolist()
    assert np.isnan(frame.p[1]) and not frame.significant[1] and np.isnan(test.region([1]).p)
    assert test.region([0, 1, 2]).to_dict() == approx(without.region([0, 2]).to_dict())


def test_a_priori_is_near_the_exact_hypergeometric():
    assert overall(20_000, 1e6, "a_priori").p(0.0208, 1e5) == approx(
        stats.hypergeom.sf(2079, 10**6, 20_000, 10**5), rel=0.05
    )


@pytest.mark.parametrize("kind", ["a_priori", "scan"])
@pytest.mark.parametrize("seed", range(25))
def test_p_min_rate_and_min_population_invert_one_another(kind, seed):
    rng = np.random.default_rng(seed)
    alpha, population = rng.choice([0.1, 0.05, 0.001]), 10 ** rng.uniform(3, 6.7)
    test = overall(10 ** rng.uniform(1.5, 5), 1e7, kind, alpha)
    rate = test.min_rate(population)
    least = test.min_population(rate)
    for there, short in [
        (test.p(rate, population), test.p(rate * 0.9999, population)),
        (test.p(rate, least), test.p(rate, least * 0.9999)),
    ]:
        assert there <= alpha * (1 + 1e-9) < short
    assert test.min_rate(least) == approx(rate)
    # The scan counts whole cases, so a slightly smaller population may need no higher rate.
    assert least == approx(population) if kind == "a_priori" else 0.5 * population < least <= population * (1 + 1e-9)


@pytest.mark.parametrize("cases", [3, 200, 600, 50_000])
@pytest.mark.parametrize("share", [1e-5, 0.001, 0.04, 0.5, 0.99])
def test_the_scan_p_is_a_probability_that_never_rises_with_the_rate(cases, share):
    mean, people = cases * share, 1e9 * share
    counts = np.unique(np.linspace(0, mean + 12 * np.sqrt(mean) + 40, 400).round())
    p = overall(cases, 1e9, "scan").p(counts / people, people)
    assert p[0] == 1 and 0 <= p[-1] < 1e-6 and (np.diff(p) <= 0).all()


def most_in_a_square(xy, side):
    """Exactly: a best square can be slid until points touch its left and bottom, or it meets the far edges."""
    corners = np.minimum(xy, 1 - side)
    holds = [(xy[:, axis] >= corners[:, [axis]]) & (xy[:, axis] <= corners[:, [axis]] + side) for axis in (0, 1)]
    return (holds[0].astype(np.float32) @ holds[1].T.astype(np.float32)).max()


def test_the_scan_p_agrees_in_the_tail_with_a_simulation():
    rng, test = np.random.default_rng(0), overall(200, 1e6, "scan")
    most = np.array([most_in_a_square(rng.random((rng.poisson(200), 2)), 0.3) for _ in range(6000)])
    for count, quoted in {35: 0.086, 37: 0.029}.items():
        assert test.p(count / 9e4, 9e4) == approx(quoted, abs=0.003)
        assert test.p(count / 9e4, 9e4) == approx((most >= count).mean(), rel=0.2)
    assert overall(600, 1e6, "scan").p(26 / 4e4, 4e4) == 1  # The bare formula is negative here.


def test_no_population_is_enough_for_a_rate_that_is_not_high():
    for kind in ("a_priori", "scan"):
        test = overall(200, 1e6, kind)
        assert test.min_population([0, 2e-4]).tolist() == [np.inf] * 2 and test.p(2e-4, 1e6) == 1
    assert test.min_population(2.01e-4) == np.inf


def test_compactness_of_known_shapes():
    disc, square, strip = shapely.Point(5, 5).buffer(2, 256), shapely.box(0, 0, 3, 3), shapely.box(0, 0, 1, 3).reverse()
    assert [compactness(each) for each in moments(np.array([disc, square, strip]))] == approx(
        [np.pi / 3, 1, 0.6], rel=1e-4
    )


def test_regions():
    cells, cases = support.grid(4), np.arange(16) + 0.5
    test = stw.RateTest(cases, np.full(16, 100), cartogram=stw.cartogram(cells, np.full(16, 100)))
    block = test.region([10, 11, 14, 15])
    assert block.to_dict() == approx(
        {"population": 400, "cases": 52, "rate": 0.13, "p": stats.binom.sf(51, 128, 0.25), "compactness": 1}
    )
    assert test.region([0, 15]).compactness < 0.1
    assert test.to_frame().p[15] == test.region(15).p


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: stw.RateTest([1, 30], [10, 20]), "above 'population' at 1"),
        (lambda: stw.RateTest([1, 3], [10, 0]), "zero or missing, though there are cases, at 1"),
        (lambda: stw.RateTest([1, 3], [10, np.nan]), "missing"),
        (lambda: stw.RateTest([0, 0], [10, 20]), "no cases"),
        (lambda: stw.RateTest([1, 3], [10, 20], "exact"), "kind"),
        (lambda: stw.RateTest([1, 3], [10, 20]).p(0.2, 31), "at most the whole"),
        (lambda: stw.RateTest([1, 3], [10, 20]).p(-1, 5), "rate must"),
        (lambda: stw.RateTest([1, 3], [10, 20]).region([]), "at least one"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(stw.InputError, match=cause):
        call()
