"""Users' observers come last, and whatever they do, the settings and the views agree."""

import ipywidgets
import pytest

import stwidgets as stw
from stwidgets.state.editor import Editor
from tests.explorer.test_document import small_data
from tests.support import deliver

CHANGES = {
    "setter": lambda ex: setattr(ex, "variable", "people"),
    "control": lambda ex: deliver(ex.dashboard(), {"type": "control", "name": "variable", "value": "people"}),
}


@pytest.fixture
def ex():
    return stw.explore(small_data(), "score", permutations=199)


def shows(view, ex, variable):
    wanted = stw.local_moran(ex.data[variable], ex.weights, permutations=199)
    return ex.variable == variable and view.result.statistic.equals(wanted.statistic)


@pytest.mark.parametrize("way", CHANGES)
def test_an_observer_sees_the_views_of_the_new_setting(ex, way):
    view, seen = ex.cluster_map(), []
    ex.observe(lambda change: seen.append((change.old, shows(view, ex, change.new))), "variable")
    CHANGES[way](ex)
    ex.undo()
    assert seen == [("score", True), ("people", True)]


def test_an_observer_that_fails_holds_back_neither_the_views_nor_other_observers(ex):
    view, seen = ex.cluster_map(), []
    ex.observe(lambda _: 1 / 0, "variable")
    ex.observe(lambda change: seen.append(change.new), "alpha")
    with pytest.raises(ZeroDivisionError), ex.hold_trait_notifications():
        ex.variable, ex.alpha = "people", 0.01
    assert shows(view, ex, "people") and seen == [0.01]


@pytest.mark.parametrize("way", CHANGES)
def test_an_observer_may_set_settings_and_one_undo_takes_both_back(ex, way):
    ex.observe(lambda change: change.new == "people" and setattr(ex, "alpha", 0.01), "variable")
    CHANGES[way](ex)
    assert (ex.variable, ex.alpha) == ("people", 0.01)
    ex.undo()
    assert (ex.variable, ex.alpha) == ("score", 0.05)


def test_an_interrupted_setter_changes_nothing(ex, monkeypatch):
    view, seen, prepare = ex.cluster_map(), [], Editor._prepare
    ex.observe(seen.append)

    def interrupted(*arguments, **keywords):
        prepare(*arguments, **keywords)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Editor, "_prepare", interrupted)
        ex.variable = "people"
    assert shows(view, ex, "score") and seen == []


def test_a_closed_panel_comes_back_as_the_same_widget_and_the_others_keep_theirs(ex):
    board = ex.dashboard()
    deliver(board, {"type": "add", "name": "Histogram"})
    before = board.children
    for closed in (before[0], before[-1]):
        deliver(board, {"type": "close", "id": closed.model_id})
    assert board.children == before[1:-1]
    ex.undo(), ex.undo()
    assert board.children == before and all(each.comm for each in before)


def test_undo_leaves_the_step_and_a_new_change_drops_the_redo(ex):
    ex.variable = "cases"
    ex.selection.set([3])
    ex.time = 2004
    ex.undo(), ex.undo()
    assert (ex.variable, len(ex.selection), ex.time) == ("score", 0, 2004)
    ex.alpha = 0.01
    ex.redo()
    assert (ex.variable, ex.alpha) == ("score", 0.01)


def test_a_board_is_a_box(ex):
    assert all(isinstance(board, ipywidgets.Box) for board in (ex.lisa(), ex.dashboard(), ex.board([])))
