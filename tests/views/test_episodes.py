import numpy as np
import pytest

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
