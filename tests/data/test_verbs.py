import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from tests import support
from tests.support import FIPS, counties, with_warnings

DAYS = pd.date_range("2020-03-01", "2020-04-26")  # From a Sunday.
NEW = pd.DataFrame(np.random.default_rng(0).poisson(5, (4, len(DAYS))), FIPS, DAYS)
PEOPLE = np.array([1e4, 2e4, 3e4, 4e4])


@pytest.fixture
def data():
    return counties(people=PEOPLE, region=list("aaba")).with_series("new", NEW)


def test_from_cumulative_days_to_weekly_rates_of_a_region():
    layer = counties(people=PEOPLE, region=list("aaba"))
    with pytest.warns(stw.DataWarning, match="cumulative"):
        totals = layer.with_series("total", NEW.cumsum(axis=1))
    weekly = (
        totals.with_change("new", "total")
        .between("2020-03-02")
        .with_rate("rate", "new", "people", per=100_000)
        .resample("W", {"total": "last"})
        .subset("region = 'a'")
    )
    expected = NEW.iloc[:, 1:].to_numpy().reshape(4, 8, 7).sum(axis=2)
    np.testing.assert_allclose(weekly["rate"], (expected / PEOPLE[:, None] * 1e5)[[0, 1, 3]])
    assert list(weekly.times) == list(pd.date_range("2020-03-02", periods=8, freq="7D"))
    assert weekly["total"].iloc[0, -1] == NEW.iloc[0].sum() and len(totals) == 4


@pytest.mark.parametrize("x", [["01007", "01001"], [True, False, False, True], "fips IN (1001, 1007)"])
def test_subset(data, x):
    part = data.subset(x)
    assert part.ids.tolist() == ["01001", "01007"] and part["new"].equals(data["new"].iloc[[0, 3]])
    assert part.weights.n_edges == 0 and data.weights.n_edges == 6


def test_a_subset_rebuilds_default_weights_and_cuts_given_ones_down():
    points = stw.examples.load("baltimore")
    assert set(points.subset("PRICE > 50").weights.cardinalities) == {6}
    cut = points.with_weights(stw.weights.knn(points, 4)).subset("PRICE > 50")
    whole = support.neighbors(stw.weights.knn(points, 4))
    assert support.neighbors(cut.weights) == {id: whole[id] & set(cut.ids) for id in cut.ids}


@pytest.mark.parametrize(
    ("start", "end", "count"),
    [
        ("2020-03", "2020-03", 31),
        (None, "2020-03-02", 2),
        ("25 April 2020", None, 2),
        (2020, 2020, 57),
        (DAYS[3], DAYS[4], 2),
    ],
)
def test_between(data, start, end, count):
    assert data.between(start, end)["new"].shape == (4, count)


def test_assign(data):
    more = data.assign(
        one=1, people=lambda d: d["people"] * 2, quarter=lambda d: d["people"][::-1] / 4, order=[3, 2, 1, 0], up=NEW + 1
    )
    assert more.frame().iloc[0][["one", "people", "quarter", "order"]].tolist() == [1, 2e4, 5e3, 3]
    assert (more["up"] - more["new"] == 1).all(axis=None) and data["people"].iloc[0] == 1e4
    with pytest.raises(stw.InputError, match="not the units' ids"):
        counties([1, 2, 3, 4]).assign(v=pd.Series([5, 6, 7, 8]))


def test_a_rate_is_recomputed_and_not_summed(data):
    growing = pd.DataFrame(np.outer(PEOPLE, np.linspace(1, 1.01, len(DAYS))), FIPS, DAYS)
    monthly = data.assign(living=growing).with_rate("rate", "new", "living").between(None, "2020-03").resample("M")
    march = slice(None, 31)
    np.testing.assert_allclose(monthly["living"].iloc[:, 0], growing.iloc[:, march].mean(axis=1))
    np.testing.assert_allclose(
        monthly["rate"].iloc[:, 0], 1e4 * NEW.iloc[:, march].sum(axis=1) / monthly["living"].iloc[:, 0]
    )
    assert stw.explore(monthly).variable == "rate" and "rate per 10,000" in repr(stw.explore(monthly).map())


def test_where_nobody_lives_there_is_no_rate(data):
    with pytest.warns(stw.DataWarning, match="zero in 1 unit"):
        assert data.with_rate("rate", "new", [0, 1, 2, 3])["rate"].iloc[0].isna().all()


@pytest.mark.parametrize("how", ["sum", "mean", "median", "min", "max", "first", "last"])
def test_resampling_is_pandas_s(data, how):
    found = data.between(None, "2020-04-25").resample("W-SAT", how)["new"]
    np.testing.assert_allclose(found, NEW.iloc[:, :-1].T.resample("W-SAT").agg(how).T)


def test_a_sum_never_looks_whole_when_it_is_not(data):
    assert "'2020-04' only partly" in with_warnings(lambda: data.resample("M"))[1]
    gappy, message = with_warnings(lambda: data.assign(new=NEW.mask(NEW.max(axis=None) == NEW)).resample("M"))
    assert gappy["new"].isna().any(axis=None) and "would lack a step" in message
    assert "do not fit evenly" in with_warnings(lambda: data.resample("W").resample("M"))[1]
    assert "never changes" in with_warnings(lambda: data.assign(p=np.outer(PEOPLE, [1] * 57)).resample("W"))[1]


@pytest.mark.parametrize(
    ("verb", "cause"),
    [
        (lambda data: data.subset("region = 'z'"), "No unit meets"),
        (lambda data: data.subset("new > 1"), "is a series"),
        (lambda data: data.between("2021"), "No step lies"),
        (lambda data: data.between("01/04/2020"), "either of two"),
        (lambda data: data.assign(v=[1, 2]), "shape"),
        (lambda data: data.with_rate("r", "new", "region"), "text"),
        (lambda data: data.with_rate("r", "new", "people", per=0), "per must be"),
        (lambda data: data.with_change("c", "people"), "not a series"),
        (lambda data: data.with_change("c", "new", 57), "needs more"),
        (lambda data: data.resample("h"), "shorter"),
        (lambda data: data.resample("W", {"nwe": "sum"}), "Did you mean 'new'"),
        (lambda data: data.resample("W", "total"), "how must be"),
    ],
)
def test_bad_calls(data, verb, cause):
    with pytest.raises(stw.InputError, match=cause):
        verb(data)
