"""Knox tables, against published ones and against all pairs."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.spatial.distance import pdist

import stwidgets as stw
from tests import support

INF = np.inf


@pytest.mark.parametrize(
    ("distance", "days", "wanted"),
    [(20, 5, [13, 10.143816134, 0.222266674]), (10, 180, [138, 88.448970304, 6.6277049e-07])],
)
def test_burkitt_s_lymphoma(distance, days, wanted):
    table = stw.knox(stw.examples.load("burkitt"), "T", distance, days, permutations=0).table
    assert table[["pairs", "expected", "p"]].iloc[0].tolist() == approx(wanted)


def chicago(name, distances, days, **options):
    """The published bands leave out their upper limit."""
    path, under = support.real(f"chicago_near_repeat/{name}.csv"), np.array(distances) - 1e-4
    columns = {"x": "column 1", "y": "column 2", "header": False, "crs": 26971}
    return stw.knox(path, "column 3", under, days, metric="manhattan", **columns, **options).table


def test_the_near_repeat_calculator_s_burglaries_and_arsons():
    table = chicago("chicago_be_month1", [1, 100, 200, 300, INF], [6, 13, 20, INF], permutations=0)
    wanted = [[28, 5, 5, 2], [44, 13, 8, 4], [97, 56, 19, 16], [77, 67, 45, 20], [182194, 146149, 95237, 45879]]
    assert table["pairs"].unstack().to_numpy().tolist() == wanted
    table = chicago("chicago_arson", [0.1, 200, 400, 600, INF], [0, 1, 2, INF], permutations=0)
    wanted = [[0, 2, 0, 8], [9, 1, 1, 45], [4, 0, 0, 141], [6, 0, 0, 233], [393, 710, 770, 133658]]
    assert table["pairs"].unstack().to_numpy().tolist() == wanted


def test_the_near_repeat_vignette_s_ratios():
    table = chicago("chicago_be_month1", [0.1, 200, 400, 600], [6, 13, 20])
    assert table["pairs"].unstack().to_numpy().tolist() == [[28, 5, 5], [141, 69, 27], [186, 140, 100], [237, 192, 128]]
    first = table.xs(6, level="days")
    assert first["ratio"].tolist()[:2] == approx([1.803198, 1.413291])
    assert first["p"].tolist() == approx([0.001, 0.001, 0.435, 0.696], abs=0.06)


@pytest.mark.parametrize("seed", range(6))
def test_the_counts_are_those_of_all_pairs_with_many_on_the_limits(seed, monkeypatch):
    rng, metric = np.random.default_rng(seed), ["euclidean", "manhattan"][seed % 2]
    count = 1500 if seed < 2 else 200
    xy, hours = rng.integers(0, 1 + 4 * seed, (count, 2)), rng.integers(0, 40, count) * rng.choice([6, 24])
    events = support.points(xy * 0.1 + 5e5, 32615, when=pd.Timestamp("2020-03-01") + pd.to_timedelta(hours, "h"))
    options = {"distances": [0, 0.3, 0.5], "days": [0, 0.25, 7], "metric": metric, "permutations": 70}
    table = stw.knox(events, "when", **options).table
    apart = pdist(xy, "cityblock" if seed % 2 else metric), pdist(hours[:, None])
    bands = [np.searchsorted(limits, each) for limits, each in zip(([0, 3, 5], [0, 6, 168]), apart, strict=True)]
    plain = np.bincount(4 * bands[0] + bands[1], minlength=16).reshape(4, 4)
    assert table["pairs"].tolist() == plain[:3, :3].ravel().tolist()
    assert table["expected"].tolist() == approx(np.outer(plain.sum(1), plain.sum(0))[:3, :3].ravel() / plain.sum())
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    pd.testing.assert_frame_equal(stw.knox(events.iloc[::-1], "when", **options).table, table)


def test_p_is_the_share_of_all_orders_with_at_least_as_many():
    xy, days = np.array([[0, 0], [1, 0], [2, 0], [9, 0], [10, 0], [20, 0]]), (0, 1, 2, 10, 11, 12)
    is_near = pdist(xy) <= 1
    counts = [(is_near & (pdist(np.array(order)[:, None]) <= 1)).sum() for order in permutations(days)]
    found = stw.knox(support.points(xy + 5e5, 32615, day=days), "day", 1, 1, permutations=19_999).table["p"].iloc[0]
    assert found == approx(np.mean(np.array(counts) >= counts[0]), abs=0.005)


def test_planted_near_repeats_are_found_and_shown():
    rng = np.random.default_rng(0)
    xy, days = rng.random((400, 2)) * 0.05, rng.integers(0, 365, 400)
    xy[:40], days[:40] = xy[40:80] + 0.0005, days[40:80] + 3
    events = pd.DataFrame({"lon": xy[:, 0], "lat": xy[:, 1], "date": pd.Timestamp("2021") + pd.to_timedelta(days, "D")})
    result = stw.knox(support.saved(events.to_csv(index=False)), "date", [100, 300], [7, 14])
    assert result.table["p"].iloc[0] == 0.001 and result.table["pairs"].iloc[0] >= 40
    assert (result.table["p"].iloc[1:] > 0.01).all()
    assert f"Up to 100 m {result.table['ratio'].iloc[0]:.2f}*" in " ".join(repr(result).split())
    assert result.plot().marks[1].text[0].endswith("*")


def test_dates_are_whole_days_apart_across_a_change_of_the_clocks():
    dates = pd.to_datetime(["2021-11-06", "2021-11-08", None]).tz_localize("America/Chicago")
    with pytest.warns(stw.DataWarning, match="Left out 1 of 3 events"):
        table = stw.knox(support.points(np.full((3, 2), 5e5), 32615, date=dates), "date", 0, [1, 2]).table
    assert table["pairs"].tolist() == [0, 1]


@pytest.mark.parametrize("bad", [[200, 100], -1, [], "far", [INF], [1, np.nan]])
def test_limits_that_make_no_bands_are_refused(bad):
    with pytest.raises(stw.InputError, match="distances must be"):
        stw.knox(stw.examples.load("burkitt"), "T", bad, 5)
