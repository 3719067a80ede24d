import numpy as np
import pandas as pd
import pytest
from pyproj import Geod
from pytest import approx
from scipy.special import xlogy

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from stwidgets.stats.disease import placing
from stwidgets.stats.disease.windows import nearest_first
from tests import support


def test_satscan_s_clusters_of_new_york_leukemia():
    tracts = stw.read_table(support.real("ny_leukemia/satscan_input.csv")).set_index("location_id")
    places = support.points(tracts[["longitude", "latitude"]]).set_axis(tracts.index)
    with pytest.warns(stw.DataWarning, match="overdispersed"):
        result = stw.scan(tracts.cases, tracts.population, places, permutations=9999)
    first, second = result.clusters.iloc[:2].itertuples()
    assert (first.llr, first.cases, first.expected) == (approx(14.083511), 100, approx(58.28, abs=0.005))
    assert first.ids == [1, 2, 3, *range(11, 18), *range(35, 41), *range(43, 54), 55]
    assert (second.llr, second.ids, second.p) == (approx(9.019716), [*range(84, 91), 92], approx(0.016, abs=0.008))


def best_by_enumeration(cases, shares, xy, longest):
    total, best = cases.sum(), 0
    for center in xy:
        distances = np.hypot(*(xy - center).T)
        for inside in (distances <= radius for radius in distances):
            for first, end in np.ndindex(cases.shape[1], cases.shape[1] + 1):
                c, e = cases[inside, first:end].sum(), total * shares[inside, first:end].sum()
                if shares[inside].sum() <= 0.5 and 0 < end - first <= longest and c > e:
                    best = max(best, xlogy(c, c / e) + xlogy(total - c, (total - c) / (total - e)))
    return best


@pytest.mark.parametrize("steps", [1, 4])
def test_the_data_and_each_simulation_equal_a_plain_enumeration(steps):
    rng = np.random.default_rng(steps)
    xy = np.array([(x, y) for x in range(4) for y in range(3)], dtype=float)  # With ties in distance.
    population, cases = rng.integers(50, 500, 12), rng.gamma(2, 3, (12, steps))
    shares = np.tile(population[:, None], steps) / (population.sum() * steps)
    with collecting_warnings():  # These counts ignore the population, and are overdispersed.
        result = stw.scan(cases, population, support.points(xy), permutations=12, seed=5)
    assert result.clusters.llr[0] == approx(best_by_enumeration(cases, shares, xy, 2))
    placed = np.random.default_rng(5).multinomial(round(cases.sum()), shares.ravel(), 12).reshape(12, 12, steps)
    assert result.reference() == approx([best_by_enumeration(each, shares, xy, 2) for each in placed])
    units = [unit for ids in result.clusters.ids for unit in ids]
    assert len(units) == len(set(units)) and result.clusters.llr.is_monotonic_decreasing


def test_a_planted_space_time_cluster_is_found_whatever_the_threads(monkeypatch):
    cells, planted = support.grid(10), [34, 43, 44, 45, 54]
    mean = pd.DataFrame(4.0, cells.index, range(2001, 2011))
    mean.loc[planted, 2004:2006] = 14
    cases = mean.map(np.random.default_rng(0).poisson)
    result = stw.scan(cases.iloc[::-1], pd.Series(1000, cells.index), cells)
    first = result.clusters.iloc[0]
    assert (first.ids, first.start, first.end, first.p) == (planted, 2004, 2006, 0.001)
    assert result.clusters.p[1] > 0.05
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    np.testing.assert_array_equal(stw.scan(cases, np.full(100, 1000), cells).reference(), result.reference())


def test_even_rates_have_no_cluster_and_too_much_work_is_refused():
    result = stw.scan([2] * 4, [10] * 4, support.grid(2))
    assert result.clusters.empty and "0 clusters" in repr(result)
    with pytest.raises(stw.InputError, match="Lower max_share"):
        stw.scan(np.ones((2500, 200)), np.full(2500, 9), support.grid(50), permutations=9999)


def test_the_prospective_permutation_scan_of_burkitt_s_lymphoma_equals_scanstatistics():
    events = stw.examples.load("burkitt").frame()
    cases = pd.crosstab(events.index, events["T"] // 365)
    first = stw.scan(cases, g=events, prospective=True, max_radius=10, max_duration=1).clusters.iloc[0]
    assert (first.start, first.end, first.cases) == (cases.columns[-5], cases.columns[-1], 24)
    assert (first.expected, first.llr, first.p) == (approx(12.49468085), approx(4.546340006), approx(0.07, abs=0.025))


XY = np.array([(x, y) for x in range(3) for y in range(3)], dtype=float)


def plain_best(cases, weights, model, direction, adjust_time=False, prospective=False, max_radius=np.inf):
    """The greatest ratio of any window, from the published formulas."""
    total, steps, best = cases.sum(), cases.shape[1], 0
    if model == "permutation":
        weights = np.outer(cases.sum(axis=1), cases.sum(axis=0))
    expected = weights / weights.sum(axis=0) * cases.sum(axis=0) if adjust_time else weights / weights.sum() * total

    def binomial(hits, trials):
        return xlogy(hits, hits / trials) + xlogy(trials - hits, 1 - hits / trials)

    for center in XY:
        distances = np.hypot(*(XY - center).T)
        for inside in (distances <= radius for radius in np.unique(distances) if radius <= max_radius):
            for first, end in np.ndindex(steps, steps + 1):
                if end <= first or (prospective and end < steps) or weights[inside].sum() > weights.sum() / 2:
                    continue
                c, e, n = (each[inside, first:end].sum() for each in (cases, expected, weights))
                if e == 0 or not {"high": c > e, "low": c < e, "both": True}[direction]:
                    continue
                if model == "bernoulli":
                    llr = binomial(c, n) + binomial(total - c, weights.sum() - n) - binomial(total, weights.sum())
                else:
                    llr = xlogy(c, c / e) + xlogy(total - c, (total - c) / (total - e))
                best = max(best, llr)
    return best


@pytest.mark.parametrize("direction", ["high", "low", "both"])
@pytest.mark.parametrize("options", [{}, {"prospective": True}, {"max_radius": 1}])
@pytest.mark.parametrize("model", ["poisson", "expected", "adjusted", "bernoulli", "permutation"])
@pytest.mark.parametrize("risk", [0.08, 0.8])
def test_each_model_and_its_simulations_equal_a_plain_enumeration(model, options, direction, risk):
    rng = np.random.default_rng(3)
    people = rng.integers(3, 30, (9, 3))
    cases = rng.binomial(people, risk)
    shares = people / people.sum()
    given, null = {
        "poisson": ({"population": people}, placing.poisson(cases, shares)),
        "expected": ({"expected": people / 64}, placing.poisson(cases, shares)),
        "adjusted": ({"population": people, "adjust_time": True}, placing.poisson_by_step(cases, shares)),
        "bernoulli": ({"population": people, "model": "bernoulli"}, placing.bernoulli(cases, people)),
        "permutation": ({}, placing.permutation(cases)),
    }[model]
    with collecting_warnings():
        result = stw.scan(
            cases, g=support.points(XY), direction=direction, max_duration=1, permutations=8, **given, **options
        )
    placed = null.place(np.random.default_rng(0), 8)
    wanted = [plain_best(each, people, model, direction, model == "adjusted", **options) for each in (cases, *placed)]
    assert [result.clusters.llr[0], *result.reference()] == approx(wanted)
    assert direction == "both" or ((result.clusters.relative_risk > 1) == (direction == "high")).all()
    assert placed.mean(axis=0).sum() == approx(cases.sum())
    assert model != "bernoulli" or (placed <= people).all()
    assert model not in ("adjusted", "permutation") or (placed.sum(axis=1) == cases.sum(axis=0)).all()
    assert model != "permutation" or (placed.sum(axis=2) == cases.sum(axis=1)).all()


def test_a_common_trend_is_told_and_can_be_adjusted_for():
    sids = stw.examples.load("sids")
    births, rng = sids["BIR74"], np.random.default_rng(0)
    means = np.outer(births, 0.002 * 1.1 ** np.arange(6))
    with pytest.warns(stw.DataWarning, match="adjust_time=True"):
        assert stw.scan(rng.poisson(means), births, sids, permutations=99).clusters.p[0] == 0.01
    for given in ({"population": births, "adjust_time": True}, {"expected": means}, {}):
        p = [stw.scan(rng.poisson(means), g=sids, permutations=19, **given).clusters.p[0] for _ in range(20)]
        assert sum(each <= 0.05 for each in p) <= 4


@pytest.mark.parametrize(("mean", "outbreak"), [(0.05, 1), (20, 1), (20, 10)])
def test_steady_noise_and_a_local_outbreak_are_seldom_taken_for_a_trend(mean, outbreak):
    rng, cells, means = np.random.default_rng(0), support.grid(4), np.full((16, 12), float(mean))
    means[5, 8:] *= outbreak
    warned = [
        support.with_warnings(lambda: stw.scan(rng.poisson(means), [1000] * 16, cells, permutations=1))[1]
        for _ in range(100)
    ]
    assert sum(map(bool, warned)) <= 3


@pytest.mark.parametrize("nobody", [0, np.nan])
@pytest.mark.parametrize("options", [{}, {"model": "bernoulli"}, {"direction": "low"}])
def test_a_place_without_people_or_cases_is_as_if_dropped(nobody, options):
    cells = support.grid(3, cases=[9, 0, 8, 1, 2, 1, 0, 3, 2], people=[100, nobody, *[200] * 7])
    (found, warned), (wanted, warned_without) = (
        support.with_warnings(lambda each=each: stw.scan(each.cases, each.people, each, **options))
        for each in (cells, cells.drop(1))
    )
    assert warned == warned_without
    pd.testing.assert_frame_equal(found.clusters, wanted.clusters)
    np.testing.assert_array_equal(found.reference(), wanted.reference())


def test_a_step_without_people_or_cases_is_in_no_expectation():
    cases, people = np.array([[9, 0, 1], [1, 0, 2], [2, 0, 7], [1, 0, 1]]), np.tile([50, np.nan, 50], (4, 1))
    first = stw.scan(cases, people, support.grid(2), adjust_time=True, direction="both").clusters.iloc[0]
    assert (first.ids, first.start, first.cases, first.expected) == ([0], 0, 9, approx(13 / 4))


@pytest.mark.parametrize("crs", [4326, 32618, 2263])
def test_the_greatest_radius_is_in_meters(crs):
    lon, lat, _ = Geod(ellps="WGS84").fwd([-74] * 6, [40.7] * 6, [90] * 6, np.arange(6) * 1000)
    places = support.points(np.column_stack([lon, lat]), 4326).to_crs(crs)
    for radius, units in {990: 1, 1010: 3}.items():
        first = stw.scan([30, 30, 30, 1, 1, 1], [100] * 6, places, max_radius=radius).clusters.iloc[0]
        assert len(first.ids) == units and first.radius <= radius


def test_the_repr_names_the_model_and_what_p_assumes():
    text = repr(stw.scan([[9, 1], [1, 9], [2, 2], [3, 3]], g=support.grid(2), direction="low"))
    assert text.startswith("Space-time permutation scan for low rates") and text.count("overdispersion") == 1


SERIES, PEOPLE = np.array([[1, 2], [3, 4], [5, 6], [7, 8]]), [50] * 4


@pytest.mark.parametrize(
    ("cases", "options", "cause"),
    [
        (SERIES, {"population": PEOPLE, "expected": PEOPLE}, "Give one"),
        (SERIES, {"expected": PEOPLE, "model": "bernoulli"}, "needs the population"),
        (SERIES, {"population": [50.5] * 4, "model": "bernoulli"}, "whole people"),
        (SERIES, {"population": SERIES, "model": "bernoulli"}, "Everyone"),
        (SERIES, {"population": [1e9] * 4, "model": "bernoulli"}, "billion"),
        (SERIES, {"expected": [0, 1, 1, 1]}, "though there are cases, at 0"),
        (SERIES / 2, {}, "whole cases"),
        (SERIES, {"direction": "up"}, "direction"),
        (SERIES, {"max_duration": 2}, "max_duration"),
        (SERIES, {"max_radius": -1}, "max_radius"),
        (pd.DataFrame(SERIES, columns=[2002, 2001]), {"prospective": True}, "order of time"),
        ([1, 2, 3, 4], {}, "without a population"),
        ([1, 2, 3, 4], {"population": SERIES * 9}, "at every step"),
        ([1, 2, 3, 4], {"population": PEOPLE, "prospective": True}, "several time steps"),
        ([1, 2, 3, 4], {"population": PEOPLE, "adjust_time": True}, "several time steps"),
        ([1, 2, 3, np.nan], {"population": PEOPLE}, "missing at 3"),
    ],
)
def test_what_makes_no_sense_is_refused(cases, options, cause):
    with pytest.raises(stw.InputError, match=cause):
        stw.scan(cases, g=support.grid(2), **options)


@pytest.mark.parametrize("count", [0, 1, 50, 5000])
def test_the_circles_order_is_numpys(count):
    rng = np.random.default_rng(count)
    squares = rng.choice(np.append(0, 10 ** rng.uniform(-300, 300, count)), count) * rng.choice([1, 1 + 2e-16], count)
    assert nearest_first(squares).tolist() == np.argsort(squares, kind="stable").tolist()
