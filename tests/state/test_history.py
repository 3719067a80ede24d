"""Undoing, finding and summarizing a selection."""

import operator

import numpy as np
import pytest

import stwidgets as stw
from stwidgets.state.history import History
from tests import support

NAMES = ["Cook", "Cook", "Cooke", "Doña Ana", "Łódź", "O'Brien"]
STATES = ["Illinois", "Georgia", "Texas", "New Mexico", "Poland", "Iowa"]


@pytest.fixture
def ex():
    layer = support.grid(3, 2, name=NAMES, state=STATES, a=[1, 3, np.nan, 5, 7, np.inf], b=np.arange(6.0), flat=2.0)
    return stw.explore(stw.Dataset(layer, label=["name", "state"]), "b", permutations=99)


def test_undo_and_redo_stop_at_the_ends_and_a_new_selection_ends_redo(ex):
    selection, seen = ex.selection, []
    for ids in ([0], [1, 2], [1, 2]):
        selection.set(ids)
    for step in [selection.undo] * 3 + [selection.redo] * 3 + [selection.undo, selection.clear, selection.redo]:
        step()
        seen.append(selection.ids.tolist())
    assert seen == [[0], [], [], [0], [1, 2], [1, 2], [0], [], []]


def test_a_gesture_is_one_entry_and_the_last_hundred_are_kept():
    history = History(0, operator.eq)
    for state in range(1, 241):
        history.record(state, gesture=(state + 1) // 2)
    visited = [history.entries[history.find(-steps)] for steps in range(1, 103)]
    assert visited == [*range(238, 38, -2), 40, 40]


@pytest.mark.parametrize(
    ("text", "ids"),
    [("cook", [0, 1]), ("COOK, il", [0]), ("coo", [0, 1, 2]), ("dona", [3]), ("lodz", [4]), ("obrien", [5])],
)
def test_find(ex, text, ids):
    assert ex.selection.find(text).tolist() == ex.selection.ids.tolist() == ids


@pytest.mark.parametrize("text", ["", ".*", "ook"])
def test_finding_nothing_keeps_the_selection(ex, text):
    ex.selection.set([2])
    with pytest.raises(stw.InputError, match="No unit is called"):
        ex.selection.find(text)
    assert ex.selection.ids.tolist() == [2]


def test_the_summary_leaves_out_what_is_not_finite(ex):
    ex.selection.set([0, 1, 2])
    summary = ex.selection.summary()
    assert summary.loc["a"].tolist() == pytest.approx([2, 6, -4 / np.std([1, 3, 5, 7], ddof=1), 2, 2])
    assert np.isnan(summary.difference["flat"]) and "name" not in summary.index
