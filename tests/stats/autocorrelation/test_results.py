"""Shapes, labels, missing values, corrections and bad input, which all the statistics share."""

import itertools

import bqplot
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import sparse, stats

import stwidgets as stw
from tests import support
from tests.stats import plain

LOCAL = [stw.local_moran, stw.local_g, stw.local_geary]


@pytest.fixture(scope="module")
def data():
    return stw.examples.load("us_income")


@pytest.fixture
def y(data):
    return data["income"][2009]


@pytest.mark.parametrize("test", LOCAL)
def test_shuffled_rows_give_the_same_by_id(data, y, test):
    shuffled = y.sample(frac=1, random_state=0)
    first, second = test(y, data.weights), test(shuffled, data.weights)
    pd.testing.assert_frame_equal(second.to_frame(), first.to_frame().loc[shuffled.index])
    np.testing.assert_array_equal(second.reference("Ohio"), first.reference("Ohio"))
    rebuilt = test(y, stw.weights.queen(data.geometry[shuffled.index]))
    np.testing.assert_allclose(rebuilt.statistic, first.statistic)


def test_the_lagged_variable_is_aligned_by_id_and_step(data):
    y = data["income"][[1929, 1970, 2009]]
    expected = stw.local_moran(y, data.weights, lag_of=y**2).to_frame()
    found = stw.local_moran(y.iloc[::-1], data.weights, lag_of=(y**2).sample(frac=1, random_state=1).iloc[:, ::-1])
    pd.testing.assert_frame_equal(found.to_frame().loc[expected.index], expected)


def test_every_kind_of_weights_gives_the_same_and_is_left_alone(data, y):
    w, matrix = data.weights.to_W(), data.weights.sparse
    expected = stw.local_moran(y, data.weights).p
    np.testing.assert_array_equal(stw.local_moran(y, w).p, expected)
    np.testing.assert_array_equal(stw.local_moran(y.to_numpy(), matrix).p, expected)
    np.testing.assert_array_equal(stw.local_moran(y, data.weights.transform("R")).p, expected)
    assert w.transform == "O" and matrix.max() == 1


def test_results_are_shaped_like_the_input(data, y):
    series = stw.local_moran(data["income"], data.weights, window=2)
    for table in (series.statistic, series.p, series.lag, series.cluster):
        assert table.index.equals(data.ids) and table.columns.equals(data.times)
    assert series.to_frame().loc[("Ohio", 1950), "p"] == series.p.loc["Ohio", 1950]
    assert len(series.cluster[1950].cat.categories) == 7
    assert series.topologies == data.weights.cardinalities.nunique()
    assert series.settings["window"] == 2
    assert "48 units by 81 steps" in repr(series)
    assert stw.local_g(data["income"].to_numpy(), data.weights).p.shape == (48, 81)
    assert stw.moran(data["income"], data.weights).statistic[2009] == approx(stw.moran(y, data.weights).statistic)


def test_local_values_average_to_the_global_one_which_is_the_slope(data, y):
    local, whole = stw.local_moran(y, data.weights), stw.moran(y, data.weights).statistic
    assert local.statistic.mean() == approx(whole * 47 / 48)
    assert np.polyfit(plain.zscore(y), local.lag, 1)[0] == approx(whole)


@pytest.mark.parametrize("test", LOCAL)
@pytest.mark.parametrize(("scale", "shift"), [(1e-200, 0), (1e200, 0), (0.1, 1e6)])
def test_units_of_measure_do_not_matter(data, y, test, scale, shift):
    np.testing.assert_array_equal(test(y * scale + shift, data.weights).p, test(y, data.weights).p)


@pytest.mark.parametrize("test", LOCAL)
def test_a_missing_unit_is_as_if_absent_and_may_leave_an_island(data, y, test):
    result = test(y.mask(y.index == "New Hampshire"), data.weights)
    smaller = test(y.drop("New Hampshire"), stw.weights.queen(data.geometry.drop("New Hampshire")))
    pd.testing.assert_frame_equal(result.to_frame().drop("New Hampshire"), smaller.to_frame())
    assert result.cluster[["New Hampshire", "Maine"]].tolist() == ["Undefined", "No neighbors"]
    assert result.p[["New Hampshire", "Maine"]].isna().all()
    np.testing.assert_array_equal(result.reference("Texas"), smaller.reference("Texas"))
    with pytest.raises(stw.InputError, match="No neighbors"):
        result.reference("Maine")


def test_an_island_stays_in_the_mean():
    matrix = np.zeros((5, 5))
    matrix[[0, 1, 1, 2, 2, 3], [1, 0, 2, 1, 3, 2]] = 1
    y = np.array([1, 2, 4, 3, 50.0])
    z = y - y.mean()
    lag = matrix[:4] @ z / matrix[:4].sum(axis=1)
    assert stw.moran(y, sparse.csr_array(matrix)).statistic == approx(5 / 4 * (z[:4] @ lag) / (z @ z))


@pytest.mark.parametrize("test", [stw.local_moran, stw.local_g])
def test_a_unit_missing_in_the_window_is_undefined(data, test):
    y = data["income"].astype(float).iloc[:, :6]
    y.loc["Ohio", 1930] = np.nan
    assert (test(y, data.weights, window=3).cluster.loc["Ohio"] == "Undefined").tolist() == [0, 1, 1, 1, 0, 0]


def test_a_constant_step_is_undefined_with_one_warning(data):
    y = data["income"].iloc[:, :4].copy()
    y[[1929, 1931]] = 0.1
    with pytest.warns(stw.DataWarning, match="2 steps.*1929.*1931") as caught:
        result = stw.local_moran(y, data.weights, window=2)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert (result.cluster == "Undefined").sum().tolist() == [48, 0, 48, 0]


@pytest.mark.parametrize("correction", ["fdr", "bonferroni"])
def test_corrections_within_each_step_leave_untested_units_out(data, correction):
    y = data["income"].iloc[:, :5].copy()
    y.iloc[:8, 0] = np.nan
    result = stw.local_moran(y, data.weights, correction=correction)
    for step in y:
        p = result.p[step].dropna()
        adjusted = stats.false_discovery_control(p) if correction == "fdr" else p * len(p)
        assert (result.cluster[step][p.index] != "Not significant").tolist() == list(adjusted <= 0.05)


def test_too_few_permutations_for_a_correction_are_told(data, y):
    with pytest.warns(stw.DataWarning, match="1,919 permutations would do"):
        stw.local_moran(y, data.weights, permutations=999, correction="fdr")
    stw.local_moran(y, data.weights, permutations=1919, correction="fdr")


def test_a_given_self_weight_counts_for_g_star_only(data, y):
    matrix = data.weights.sparse + 3 * sparse.eye_array(48)
    row, z = matrix.toarray()[5], (y - y.mean()) / y.std(ddof=0)
    expected = row @ z / np.sqrt((48 * (row**2).sum() - row.sum() ** 2) / 47)
    assert stw.local_g(y, matrix).statistic.iloc[5] == approx(expected)
    with pytest.warns(stw.DataWarning, match="own neighbor"):
        np.testing.assert_array_equal(stw.local_moran(y, matrix).p, stw.local_moran(y, data.weights).p)


@pytest.mark.parametrize("kind", ["moran", "bivariate", "geary"])
def test_global_p_agrees_with_full_enumeration(kind):
    matrix = stw.weights.rook(support.grid(3, 2)).transform("R").sparse
    w, y, x = matrix.toarray(), np.array([0, 0, 1, 4, 2, 7.0]), plain.zscore(np.array([3, 1, 4, 1, 5, 9.0]))
    statistic = {
        "moran": lambda z: z @ w @ z / 5,
        "bivariate": lambda z: x @ w @ z / 5,
        "geary": lambda z: (w * (z[:, None] - z) ** 2).sum() / 12,
    }[kind]
    z, options = plain.zscore(y), {"permutations": 99_999, "alternative": "less"}
    if kind == "bivariate":
        result = stw.moran(x, matrix, lag_of=y, **options)
    else:
        result = getattr(stw, kind)(y, matrix, **options)
    everything = [statistic(np.array(each)) for each in itertools.permutations(z)]
    assert result.statistic == approx(statistic(z))
    assert result.p == approx(plain.p_values(statistic(z), everything, exact=True)["less"], abs=0.006)
    assert result.p == plain.p_values(result.statistic, result.reference())["less"]


def test_plots_hold_the_results(data, y):
    whole, local = stw.moran(y, data.weights), stw.local_moran(y, data.weights)
    assert isinstance(whole.plot(), bqplot.Figure)
    assert whole.plot().marks[1].x[0] == whole.statistic
    assert local.plot("Ohio").marks[0].y.sum() == 2 * 9999
    assert local.plot().marks[0].y[0] == (local.cluster == "High-High").sum()
    through_time = stw.moran(data["income"], data.weights)
    np.testing.assert_array_equal(through_time.plot().marks[0].y, through_time.statistic)


@pytest.mark.parametrize("test", [*LOCAL, stw.moran, stw.geary])
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda y: y * 0, "constant"),
        (lambda y: y.drop("Ohio"), "only in the weights.*Ohio"),
        (lambda y: y.rename({"Ohio": "Iowa"}), "duplicate id.*Iowa"),
        (lambda y: y.to_numpy()[:5], "48 units"),
        (lambda y: y.index.to_series(), "holds text"),
        (lambda y: y.mask(y.index == "Ohio", np.inf), "infinite at 'Ohio'"),
        (lambda y: y.where(y.index == "Ohio"), "too few units"),
        (lambda y: y.iloc[:0], "empty"),
        (lambda y: "income", "must be a Series"),
    ],
)
def test_bad_values(data, y, test, spoil, cause):
    with pytest.raises(stw.InputError, match=cause):
        test(spoil(y), data.weights)


@pytest.mark.parametrize(
    "bad",
    [
        *({"permutations": each} for each in (0, -1, 9.5, "many", 10**9)),
        *({"alpha": each} for each in (0, 5, float("nan"), None)),
        {"seed": -1},
        {"alternative": "both"},
        {"correction": "holm"},
        {"window": 0},
        {"null": ["trajectory"]},
        {"own_past": "yes"},
    ],
    ids=str,
)
def test_bad_arguments(data, y, bad):
    with pytest.raises(stw.InputError, match=next(iter(bad))):
        stw.local_moran(y, data.weights, **bad)


def test_bad_weights(data, y):
    for w, cause in [(-data.weights.sparse, "negative"), ("queen", "Graph"), (data.weights.sparse[:5], "square")]:
        with pytest.raises(stw.InputError, match=cause):
            stw.local_moran(y, w)


def test_rates_of_series_missing_values_and_bad_input():
    sids = stw.examples.load("sids")
    cases, births = pd.concat({1974: sids["SID74"], 1979: sids["SID79"]}, axis=1), sids["BIR74"]
    cases.iloc[0, 1] = np.nan
    smooth = stw.rates(cases, births.iloc[::-1], "eb")
    np.testing.assert_allclose(smooth[1979].iloc[1:], stw.rates(cases[1979].iloc[1:], births.iloc[1:], "eb"))
    assert np.isnan(smooth.iloc[0, 1])
    assert (stw.rates(0 * births, births, "spatial_eb", sids.weights) == 0).all()
    for arguments, cause in [
        ((cases, births.mask(births.index == "Ashe", 0)), "zero or negative at 'Ashe'"),
        ((-cases, births), "negative"),
        ((cases, births, "spatial"), "needs weights"),
        ((cases, births, "smooth"), "method"),
    ]:
        with pytest.raises(stw.InputError, match=cause):
            stw.rates(*arguments)
