"""A control's message, from its check to the change that it makes or does not make."""

import threading
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import stwidgets as stw
from stwidgets.base.work import progress
from stwidgets.state import jobs
from stwidgets.state.controls import Option
from stwidgets.stats.autocorrelation.table import LOCAL_TESTS
from tests import support
from tests.support import deliver


@pytest.fixture
def ex():
    explorer = stw.explore(support.grid(5, a=np.arange(25.0), b=np.arange(25.0) % 7), "a", permutations=99)
    yield explorer
    explorer.close()


@pytest.fixture
def slow(ex, monkeypatch):
    """Changes run on threads, as in a kernel, and Gi* lasts until it is released."""
    started, released, real = threading.Event(), threading.Event(), LOCAL_TESTS["g"]

    def held(*arguments, **options):
        with progress("Held", 2) as report:
            started.set()
            while not released.wait(0.01):
                report(1)
        return real.function(*arguments, **options)

    def finish():
        released.set()
        for thread in threading.enumerate():
            if thread.name == "stwidgets":
                thread.join(30)

    monkeypatch.setitem(LOCAL_TESTS, "g", replace(real, function=held))
    monkeypatch.setattr(jobs, "kernel_shell", object)
    monkeypatch.setattr(jobs, "before_each_cell", lambda _: None)
    choose(ex.dashboard(), "statistic", "Gi*")
    assert started.wait(30)
    yield SimpleNamespace(finish=finish)
    finish()


def choose(board, name, value):
    deliver(board, {"type": "control", "name": name, "value": value})


def shown(board):
    return {control["name"]: control["value"] for control in board._controls}


def test_controls_and_settings_follow_each_other(ex):
    board = ex.dashboard()
    choose(board, "correction", "Bonferroni")
    choose(board, "permutations", "999")
    assert (ex.correction, board.result.settings["permutations"]) == ("bonferroni", 999)
    ex.alpha, ex.statistic = 0.2, "g"
    assert (shown(board)["alpha"], shown(board)["statistic"]) == ("0.2", "Gi*") and "lag_of" not in shown(board)


@pytest.mark.parametrize("value", [None, 0.01, "0.5", ["α = 0.01"], {}, True])
def test_a_value_that_was_not_offered_is_refused_without_a_trace(ex, value):
    board = ex.dashboard()
    before = [(view._spec, "", "") for view in board.children]
    choose(board, "alpha", value)
    assert (board._hub.status["role"], board._hub.status["text"]) == ("alert", "Alpha has no such choice.")
    assert [(view._spec, view._busy, view._error) for view in board.children] == before
    choose(board, "variable", "b")
    assert (ex.alpha, ex.variable, board._hub.status["text"]) == (0.05, "b", "")


def test_a_setting_without_a_control_is_out_of_reach(ex, caplog):
    for name in ("seed", "_state", None, ["alpha"]):
        choose(ex.dashboard(), name, 5)
    assert ex.seed == 0 and not caplog.records


@pytest.mark.parametrize("raw", [0, 11, 2.5, True, "3", None, float("nan"), float("inf"), 10**400])
def test_a_number_is_checked(raw):
    option = Option("size", "Size", 1, bounds=(1, 10), whole=True)
    assert repr(option.parse(3.0)) == "3"
    with pytest.raises(stw.InputError, match="whole number from 1 to 10"):
        option.parse(raw)


def test_views_are_stale_until_the_change_is_made(ex, slow):
    values, clusters, *_ = ex.dashboard().children
    assert (ex.statistic, values._busy, clusters._busy) == ("moran", "", "Updating…")
    assert clusters._hub.status["work"]["changes"]
    slow.finish()
    assert (ex.statistic, clusters._busy, clusters._hub.status["work"]) == ("g", "", None)
    assert "Gi*" in clusters._spec["tree"]["title"]


def test_a_stopped_change_leaves_no_trace(ex, slow):
    board = ex.dashboard()
    before = [(view._spec, "") for view in board.children]
    deliver(board._hub, {"type": "stop"})
    slow.finish()
    assert [(view._spec, view._busy) for view in board.children] == before
    assert (board._hub.status["work"], board._hub.status["text"]) == (None, "Stopped. Nothing was changed.")
    choose(board, "variable", "b")
    slow.finish()
    assert (ex.statistic, ex.variable) == ("moran", "b")


def test_a_newer_change_wins_and_keeps_those_of_other_controls(ex, slow):
    seen = []
    ex.observe(lambda change: seen.append(change.new), "statistic")
    choose(ex.dashboard(), "variable", "b")
    choose(ex.dashboard(), "statistic", "Local Geary")
    slow.finish()
    assert (seen, ex.variable) == (["geary"], "b")
