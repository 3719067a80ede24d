from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely import LineString

import stwidgets as stw
from tests import support
from tests.state.test_controls import choose


@pytest.fixture
def ex():
    return stw.explore(stw.examples.load("us_income"))


def test_episode_numbers_are_in_results_tables_and_queries(ex):
    assert "episode" not in ex.results()
    labels = ex.episodes().result.labels
    assert labels.equals(stw.episodes(ex.data["income"], ex.weights).labels)
    now = labels[ex.time]
    assert now.any() and ex.results()["episode"].tolist() == now.tolist()
    assert "'episode'" in str(ex.table()._spec)
    ex.selection.where(f"episode == {now.max()}")
    assert set(ex.selection.ids) == set(now.index[now == now.max()])


def test_the_controls_of_the_episodes(ex):
    board = ex.episodes()
    choose(board, "threshold", "Threshold 0.05")
    choose(board, "null", "Shuffle each step")
    expected = stw.episodes(ex.data["income"], ex.weights, 0.05, "independent")
    assert board.result.table.equals(expected.table)
    assert ex.results()["episode"].tolist() == expected.labels[ex.time].tolist()


def test_the_period_and_the_weights_of_hot_spots_are_controls():
    ex = stw.explore(support.simulated("columbus"))
    board = ex.hotspots()
    for name, value in {"first_step": "2003", "last_step": "2007", "weights": "Rook"}.items():
        choose(board, name, value)
    expected = stw.emerging_hotspots(ex.data["v"].iloc[:, 2:7], stw.weights.rook(ex.data))
    np.testing.assert_allclose(board.result.z, expected.z)
    assert ex.results()["confirmed"].tolist() == expected.confirmed.tolist()
    choose(board, "first_step", "2008")
    assert board.result.z.shape == (49, 5)


@pytest.fixture(scope="module")
def outbreaks():
    return stw.examples.load("outbreaks")


@pytest.mark.parametrize("size", [1, 4])
@pytest.mark.parametrize("variable", ["rate", "cases"])
def test_hot_spots_of_counts_are_confirmed_by_the_test_of_counts(outbreaks, variable, size):
    board = stw.explore(outbreaks, variable, permutations=99).hotspots(slice_size=size)
    cases = outbreaks["cases"].T.groupby(np.arange(52) // size).sum().T
    table = stw.episodes(
        cases, outbreaks.weights, permutations=319, population=outbreaks["population"], direction="both"
    ).table
    pattern, content = board.result.pattern, board.children[0]._content
    is_hot, is_cold = (pattern.str.endswith(f"{side} spot") for side in ("hot", "cold"))
    in_high, in_low = (pattern.index.isin(table["ids"][table["kind"] == kind].explode()) for kind in ("High", "Low"))
    assert board.result.confirmed.tolist() == ((is_hot & in_high) | (is_cold & in_low)).tolist()
    assert content.headline.text.startswith(
        f"Confirmed by an episode: {(is_hot & in_high).sum()} of {is_hot.sum()} hot"
    )
    assert content.headline.detail.endswith(table["place"][1])
    assert "cases against the expected for its population" in content.note and "threshold" not in content.note


def test_a_long_street_is_no_confirmed_hot_spot_for_its_length_alone():
    rng = np.random.default_rng(0)
    ends = np.cumsum([0, *[50] * 60, *[1000] * 6, *[50] * 60])
    streets = gpd.GeoDataFrame(geometry=[LineString([(a, 0), (b, 0)]) for a, b in pairwise(ends)], crs=32631)
    crimes = support.points(np.column_stack([rng.random(3000) * ends[-1], np.zeros(3000)]), 32631)
    crimes["time"] = rng.choice(pd.date_range("2020-01-01", "2020-06-30"), 3000)
    board = stw.explore(stw.Dataset(streets).with_events(crimes, "time", freq="M"), "events").hotspots()
    assert board.result.pattern[61:65].str.endswith("hot spot").all() and not board.result.confirmed.any()
    assert board.children[0]._content.headline.text.startswith("Confirmed by an episode: none of")


def test_hot_spots_of_values_name_their_own_test(ex):
    assert "threshold 0.05, each step shuffled" in ex.hotspots().children[0]._content.note


@pytest.mark.parametrize(("direction", "listed"), [("high", [0, 2]), ("low", [1, 2]), ("both", [0, 1, 2])])
def test_the_legend_counts_only_what_was_looked_for(outbreaks, direction, listed):
    shapes = stw.explore(outbreaks, "rate").episodes(direction=direction).children[0]
    assert shapes._content.fields["classes"]["listed"] == listed


def test_the_list_says_which_counts_were_left_out():
    cells = support.grid(5, people=[np.nan, *[1000] * 24], cases=[4, -1, -2, *[10] * 22])
    with support.collecting_warnings():
        board = stw.explore(stw.Dataset(cells).with_rate("rate", "cases", "people"), "rate").episodes()
    assert "2 negative counts and 1 count with no one at risk left out" in board.children[1]._content.note


def test_the_matrix_says_that_a_change_in_a_rate_is_standardized(outbreaks):
    ex = stw.explore(outbreaks.with_change("change", "rate"), permutations=99)
    with support.collecting_warnings():  # The first step has no change.
        assert "standardized first" in ex.moran_matrix(["change", "population"])._content.note
