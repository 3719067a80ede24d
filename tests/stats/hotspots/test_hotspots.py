import warnings

import numpy as np
import pandas as pd
import pymannkendall
import pytest
from scipy import stats

import stwidgets as stw
from stwidgets.stats.hotspots.patterns import CATEGORIES, KINDS, PATTERNS, History, count_or_share
from tests import support
from tests.stats import plain


def series(kind, steps):
    rng = np.random.default_rng(steps)
    noise = rng.normal(size=(120, steps))
    return {
        "trend": noise + rng.normal(0, 0.1, (120, 1)) * np.arange(steps),
        "walk": noise.cumsum(axis=1),
        "alternating": noise / 4 + np.arange(steps) % 2,
        "counts": rng.poisson(1 + np.arange(steps) / 8, noise.shape),
        "sparse": rng.poisson(0.1, noise.shape),
        "gaps": np.where(rng.random(noise.shape) < 0.15, np.nan, noise.cumsum(axis=1)),
    }[kind]


@pytest.mark.parametrize("kind", ["trend", "walk", "alternating", "counts", "sparse", "gaps"])
@pytest.mark.parametrize("steps", [7, 12, 49])
@pytest.mark.parametrize("correction", ["hamed-rao", None])
def test_mann_kendall_equals_pymannkendall_wherever_that_keeps_the_variance(kind, steps, correction):
    y = series(kind, steps)
    y = y[np.isfinite(y).sum(axis=1) >= 3]
    test = pymannkendall.hamed_rao_modification_test if correction else pymannkendall.original_test
    with warnings.catch_warnings(action="ignore"):
        theirs = np.array([(each.s, each.Tau, each.z, each.p) for each in map(test, y)])
    ours, plain_ones = stw.mann_kendall(y, correction), stw.mann_kendall(y, None)
    defined = np.abs(theirs[:, 2]) <= np.abs(plain_ones.z.to_numpy()) + 1e-12
    np.testing.assert_allclose(ours.iloc[defined, :4], theirs[defined], atol=1e-9)
    assert ours.plain_variance[~defined].all()
    np.testing.assert_array_equal(ours.z[~defined], plain_ones.z[~defined])


def test_constant_straight_and_short_series():
    result = stw.mann_kendall(np.array([[2] * 6, range(6), [1, 2] + [np.nan] * 4]))
    assert result.p[0] == 1 and result.plain_variance[1] and result.p[1] < 0.01 and np.isnan(result.p[2])
    with pytest.raises(stw.InputError, match="Too few steps"):
        stw.mann_kendall(np.ones((3, 2)))


def named(history, trend=0, min_run=2, min_switches=1, trend_p=0.05):
    """The pattern of a history written as h, c, dots and ? for untested, which must be the mirror of its opposite's."""
    levels = np.array([{"h": 1, "c": -3, ".": 0, "?": 0}[each] for each in history])
    table = pd.DataFrame({"z": [trend, -trend], "p": trend_p if trend else 1})
    found = History.of(np.column_stack([levels, -levels]), np.array([[each != "?"] * 2 for each in history]))
    rules = [count_or_share("", each, found.steps) for each in (min_run, min_switches)]
    this, mirror = (CATEGORIES[code] for code in found.patterns(table, *rules))
    assert mirror == (this.replace("hot", "cold") if "hot" in this else this.replace("cold", "hot"))
    return this.removesuffix(" hot spot")


@pytest.mark.parametrize(
    ("history", "options", "pattern"),
    [
        ("hhhhhhhhh.", {}, "Historical"),
        ("hhhhhhhhhc", {}, "Historical"),
        ("hhhhhhhh..", {}, "Sporadic"),
        ("chhhhhhhhh", {}, "Oscillating"),
        ("chhhhhhhhh", {"min_switches": 2}, "Persistent"),
        ("h..c.....h", {"min_switches": 2}, "Oscillating"),
        ("h..c.....h", {"min_switches": 0.21}, "No pattern"),
        ("h..c....h.", {}, "No pattern"),
        (".hhhhhhhhh", {"trend": 1}, "Intensifying"),
        (".hhhhhhhhh", {"trend": -1}, "Diminishing"),
        (".hhhhhhhhh", {"trend": 1, "trend_p": 0.051}, "Persistent"),
        ("..hhhhhhhh", {"trend": 1}, "Consecutive"),
        (".........h", {}, "New"),
        (".........h", {"min_run": 1}, "New"),
        ("c........h", {"min_switches": 2}, "New"),
        ("........hh", {}, "Consecutive"),
        ("........hh", {"min_run": 3}, "Sporadic"),
        (".......hhh", {"min_run": 0.3}, "Consecutive"),
        (".......hhh", {"min_run": 0.31}, "Sporadic"),
        ("h.......hh", {}, "Sporadic"),
        ("........h.", {}, "Sporadic"),
        ("..........", {}, "No pattern"),
        ("hhhhhhhhh?", {}, "Persistent"),
        ("hh??hh??hh", {}, "Persistent"),
        ("hhhhhhhhh.?", {}, "Historical"),
        ("......h??", {}, "New"),
        (".....h?h?", {}, "Consecutive"),
        ("..hh??????", {"min_run": 0.5}, "Consecutive"),
        ("hhh???????", {}, "Not tested"),
    ],
)
def test_each_rule_at_its_boundary(history, options, pattern):
    assert named(history, **options) == pattern


STEPS = 20
PLANTED = {
    "Historical": [6] * 19 + [0],
    "Oscillating": [0] * 8 + [-6] * 2 + [0] * 8 + [6] * 2,
    "Intensifying": np.linspace(5, 9, STEPS),
    "Diminishing": np.linspace(9, 5, STEPS),
    "Persistent": [6, 7, 7, 6] * 5,
    "New": [0] * 19 + [6],
    "Consecutive": [0] * 15 + [6] * 5,
    "Sporadic": [0, 6, 0, 0] * 5,
}


@pytest.mark.parametrize("baseline", ["step", "all"])
@pytest.mark.parametrize("layer", [support.grid(45), support.street_grid(32)], ids=["polygons", "streets"])
def test_all_17_patterns_are_recovered_from_planted_data(layer, baseline):
    data = stw.Dataset(layer)
    near = support.neighbors(data.weights)
    y = np.repeat(np.random.default_rng(0).normal(size=(len(data), 1)), STEPS, axis=1)
    y += np.random.default_rng(1).normal(0, 0.1, y.shape)
    centers = 100 + 111 * np.arange(17)
    signals = [sign * np.array(PLANTED[kind]) for sign in (1, -1) for kind in KINDS] + [np.zeros(STEPS)]
    for center, signal in zip(centers, signals, strict=True):
        y[[center, *near[center]]] = signal
    result = stw.emerging_hotspots(y, data.weights, baseline=baseline)
    assert tuple(result.pattern[centers]) == PATTERNS
    assert all(result.explain(center).startswith(f"{name}: ") for center, name in zip(centers, PATTERNS, strict=True))


@pytest.fixture(scope="module")
def noise():
    return np.random.default_rng(3).poisson(2, (400, 8)), stw.weights.queen(support.grid(20))


@pytest.mark.parametrize("correction", [None, "fdr"])
def test_levels_are_the_thresholds_passed_by_unconditional_g_star(noise, correction):
    y, w = noise[0].copy(), noise[1]
    y[:60] += 2
    result = stw.emerging_hotspots(y, w, window=2, correction=correction, permutations=19_999, trend_on="level")
    g = stw.local_g(y, w, conditional=False, window=2, permutations=19_999)
    p = stats.false_discovery_control(g.p, axis=0) if correction else g.p
    np.testing.assert_array_equal(
        result.level, np.sign(g.statistic) * sum(p <= alpha + 1e-12 for alpha in (0.1, 0.05, 0.01))
    )
    single = stw.emerging_hotspots(y, w, correction=correction, permutations=19_999)
    pd.testing.assert_frame_equal(result.trend, stw.mann_kendall(single.level))


def test_the_whole_cube_as_baseline(noise):
    y, w = noise[0] + np.arange(8), noise[1]
    result, members = stw.emerging_hotspots(y, w, baseline="all", permutations=499), w.sparse.toarray() + np.eye(400)
    size = members.sum(axis=1, keepdims=True)
    expected = (members @ y - size * y.mean()) / (y.std() * np.sqrt((y.size * size - size**2) / (y.size - 1)))
    np.testing.assert_allclose(result.z, expected)
    simulated = y.T.ravel()[plain.drawn(y.size, 8, 499, 0)[0]].sum(axis=1)
    assert result.p[210, 3] == plain.p_values(members[210] @ y[:, 3], simulated)["two-sided"]


def test_on_noise_the_counts_are_those_expected_by_chance(noise):
    summary = stw.emerging_hotspots(*noise).summary()
    assert summary["count"].sum() == 400 == pytest.approx(summary.expected.sum())
    assert summary["count"]["Sporadic hot spot"] == pytest.approx(summary.expected["Sporadic hot spot"], rel=0.35)


def test_chance_does_not_explain_a_real_pattern_and_the_table_saves():
    data = stw.examples.load("us_income")
    result = stw.emerging_hotspots(data["income"], data.weights)
    lasting = result.summary().filter(regex="Diminishing|Intensifying|Persistent", axis=0).sum()
    assert lasting["count"] > 3 * lasting.expected
    for name in ("patterns.csv", "patterns.xlsx"):
        result.save(name)
        assert stw.read_table(name).set_index("STATE_NAME").pattern.to_dict() == result.pattern.to_dict()


def test_the_county_series():
    data = support.covid()
    result = stw.emerging_hotspots(data["cases"], data.weights)
    assert "hot" in result.pattern["06037"] and "not tested" in result.explain("51610")


@pytest.mark.parametrize(
    "bad", [{"baseline": "cube"}, {"min_run": 0}, {"min_run": 2.5}, {"trend_on": "p"}, {"window": 0}], ids=str
)
def test_bad_settings(noise, bad):
    with pytest.raises(stw.InputError, match=next(iter(bad))):
        stw.emerging_hotspots(*noise, **bad)


def test_too_few_steps(noise):
    with pytest.raises(stw.InputError, match="Too few steps for a trend"):
        stw.emerging_hotspots(noise[0][:, :3], noise[1])


@pytest.mark.parametrize(
    "analyze",
    [
        stw.emerging_hotspots,
        lambda y, _: stw.mann_kendall(y),
        lambda y, _: stw.mann_kendall(y.iloc[0]),
        lambda y, w: stw.local_moran(y, w, window=2),
        lambda y, w: stw.local_g(y, w, window=2),
    ],
)
def test_steps_out_of_order_or_mixed_with_other_columns_are_refused(noise, analyze):
    for steps in (range(2008, 2000, -1), [f"2020-0{9 - at}" for at in range(8)], [*range(2001, 2008), "Total"]):
        with pytest.raises(stw.InputError, match="not in order of time|'Total'"):
            analyze(pd.DataFrame(noise[0], columns=steps), noise[1])


@pytest.mark.parametrize("kind", ["trend", "counts", "gaps"])
@pytest.mark.parametrize("steps", [24, 50])
def test_the_seasonal_test_equals_pymannkendall(kind, steps):
    y = series(kind, steps)[:20] + 5 * (np.arange(steps) % 6)
    theirs = [(each.s, each.Tau, each.z, each.p) for each in (pymannkendall.seasonal_test(row, 6) for row in y)]
    np.testing.assert_allclose(stw.mann_kendall(y, None, period=6).iloc[:, :4], theirs, atol=1e-9)


@pytest.mark.parametrize("cycles", [5, 7, 12])
def test_the_seasonal_test_allows_for_the_covariance_between_seasons(cycles):
    y = series("walk", 4 * cycles)[:20]
    theirs = np.array([pymannkendall.correlated_seasonal_test(row, 4).var_s for row in y])
    independent = 4 * cycles * (cycles - 1) * (2 * cycles + 5) / 18
    ours = stw.mann_kendall(y, period=4)
    assert (theirs > independent).sum() > 10
    np.testing.assert_allclose(ours.z, (ours.s - np.sign(ours.s)) / np.sqrt(np.maximum(theirs, independent)))


def test_the_seasonal_test_warns_of_too_few_cycles():
    y = np.arange(48.0)
    with pytest.warns(stw.DataWarning, match="under 5 cycles.*correction=None"):
        assert stw.mann_kendall(y[:36], period=12).p.item() > 0.05
    assert stw.mann_kendall(y[:36], None, period=12).p.item() < 0.001
    assert stw.mann_kendall(np.arange(60.0), period=12).p.item() < 0.05
    with pytest.raises(stw.InputError, match="two cycles"):
        stw.mann_kendall(y, period=25)


@pytest.mark.parametrize("options", [{}, {"baseline": "all"}, {"trend_on": "level"}], ids=str)
def test_a_window_makes_no_trends(options):
    y = np.random.default_rng(1).normal(size=(30, 30, 40))
    y[:8] += 5
    w = stw.weights.queen(support.grid(30))
    pattern = stw.emerging_hotspots(y.reshape(900, 40), w, window=4, permutations=999, **options).pattern
    assert (pattern.iloc[:210] != "Persistent hot spot").mean() < 0.1


def test_untested_steps_decide_nothing():
    data = stw.examples.load("us_income")
    y = data["income"].iloc[:, -20:].astype(float)
    expected = stw.emerging_hotspots(y, data.weights)
    y[2010] = np.nan
    found, _ = support.with_warnings(lambda: stw.emerging_hotspots(y, data.weights))
    pd.testing.assert_frame_equal(found.to_frame(), expected.to_frame())
    assert "cold in 20 of 20 tested steps" in found.explain("Louisiana")
    y.loc["Ohio", 1993:] = np.nan
    found, _ = support.with_warnings(lambda: stw.emerging_hotspots(y, data.weights))
    assert found.explain("Ohio").startswith("Not tested: it was tested in 3 of 21")
    assert found.summary().iloc[-1].tolist() == [1, 1, 0] and found.pattern.cat.categories[-1] == "Not tested"


def test_chance_does_not_keep_a_busy_place_busy(noise):
    y = noise[0].copy()
    y[210] += 100
    lasting = stw.emerging_hotspots(y, noise[1]).summary().filter(regex="(Persistent|Intens|Dimin).*hot", axis=0).sum()
    assert lasting["count"] == 9 and lasting.expected == 0
