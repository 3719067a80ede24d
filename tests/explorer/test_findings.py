"""What the dashboard and the episodes board find, and the step that they open on."""

import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest

import stwidgets as stw
from stwidgets.base import notebook
from stwidgets.figures import compose
from stwidgets.state import shared
from stwidgets.views.hotspots import episode_finder
from tests import support
from tests.explorer.test_code import assert_rebuilt
from tests.state.test_controls import choose, shown
from tests.support import deliver


@pytest.fixture(scope="module")
def data():
    outbreaks = stw.examples.load("outbreaks")
    return outbreaks.with_series("level", np.log1p(outbreaks["cases"]))


@pytest.fixture(scope="module")
def found(data):
    return stw.episodes(data["rate"], data.weights)


@pytest.fixture
def ex(data):
    return stw.explore(data, "rate", permutations=99)


@pytest.fixture
def in_stages(monkeypatch):
    monkeypatch.setattr(episode_finder, "_AT_ONCE", 0)


def panel(board, kind):
    return next(each for each in board.children if each._kind == kind)


def headline(board):
    return panel(board, "episode_list")._content.headline


def paint(board, times=3):
    """As a browser does, each time that it has drawn a view."""
    for view in board.children * times:
        deliver(view, {"type": "shown"})


@pytest.mark.parametrize("layout", ["dashboard", "episodes"])
def test_a_board_moves_to_the_strongest_peak_once(ex, found, layout):
    board = getattr(ex, layout)()
    paint(board)
    assert ex.time == found.table["peak"][1] != ex.data.times[0]
    assert headline(board).text in found.summary() and ex.summary() == found.summary()
    choose(board, "direction", "Low episodes")
    ex.variable = "level"
    paint(board)
    assert ex.time == found.table["peak"][1]


@pytest.mark.parametrize(
    "act",
    [
        lambda ex: setattr(ex, "time", ex.time),
        lambda ex: ex.selection.set(["Dare"]),
        lambda ex: deliver(ex._state.hub, {"type": "touched"}),
        lambda ex: deliver(ex._state.hub, {"type": "step", "page": "a", "serial": 1, "step": 0}),
    ],
    ids=["set", "selected", "touched", "scrubbed"],
)
def test_the_step_stays_once_the_user_has_acted(ex, data, act):
    board = ex.dashboard()
    act(ex)
    paint(board)
    names = {"data": data}
    exec(ex.code(), names)
    paint(names["board"])
    assert ex.time == names["ex"].time == data.times[0] and "times the expected" in headline(board).text


def test_without_a_browser_pictures_show_the_peak_and_the_explorer_stays(ex, found, monkeypatch):
    figures, whole = [], compose.compose
    monkeypatch.setattr(compose, "compose", lambda rows, *more: figures.append(whole(rows, *more)) or figures[-1])
    ex.stills = True
    ex._repr_mimebundle_(), ex.figure(), ex.to_html("page.html")
    assert ex.time == ex.results()["time"].iloc[0] == ex.data.times[0]
    for figure in figures:
        (text,) = (each.get_text() for each in figure.texts if each.get_gid() == "headline")
        assert text.replace("\n", " ").startswith(headline(ex.dashboard()).text.rpartition("(")[0])
        assert figure.axes[0].get_title("left").endswith(f"{found.table['peak'][1]:%Y-%m-%d}")
    assert len(figures) == 2


def test_the_step_never_moves_under_a_running_cell(ex, monkeypatch):
    """JupyterLab may deliver the browser's messages on another thread, while cells run."""
    board = ex.episodes()
    assert board.result
    shell = SimpleNamespace(execution_count=1, displayhook=SimpleNamespace(exec_result="running"))
    monkeypatch.setattr(notebook, "kernel_shell", lambda: shell)
    messenger = threading.Thread(target=deliver, args=(panel(board, "episode_list"), {"type": "shown"}))
    messenger.start()
    messenger.join()
    time.sleep(3 * notebook._SECONDS_BETWEEN_QUEUED_CELLS)
    assert ex.time == ex.data.times[0]
    shell.displayhook.exec_result = None
    for thread in threading.enumerate():
        if thread.name == "stwidgets":
            thread.join(30)
    assert ex.time == board.result.table["peak"][1]


@pytest.mark.usefixtures("in_stages")
@pytest.mark.parametrize("variable", ["rate", "level"])
def test_first_findings_are_refined_without_moving_anything(ex, variable):
    ex.variable = variable
    board = ex.dashboard()
    listing = panel(board, "episode_list")
    assert headline(board).text == "Looking for episodes…"
    deliver(listing, {"type": "shown"})
    first, said = listing._content.result, headline(board)
    assert first.settings["permutations"] == 99 and "first 99 draws" in said.detail
    paint(board)
    last = listing._content.result
    assert last.settings["permutations"] == 999 and "draws" not in headline(board).detail
    assert first.candidates["ids"][1] == last.candidates["ids"][1] and said.step == headline(board).step


def test_in_a_kernel_the_search_starts_at_display_and_is_done_once(ex, monkeypatch):
    searches = []
    monkeypatch.setattr(episode_finder, "episodes", lambda *a, **k: searches.append(a) or stw.episodes(*a, **k))
    ex.stills = False
    with monkeypatch.context() as kernel:
        kernel.setattr(shared, "kernel_shell", object)
        ex._repr_mimebundle_()
    assert (searches or ex._state._head_starts) and headline(ex.dashboard()).text == "Looking for episodes…"
    paint(ex.dashboard())
    assert len(searches) == 1 and "times the expected" in headline(ex.dashboard()).text


def test_counts_have_their_own_panels_and_controls_and_still_a_local_result(ex):
    board = ex.dashboard()
    assert [each._kind for each in board.children] == ["map", "episode_list", "scrubber"]
    assert [each["name"] for each in board._controls if not each["advanced"]] == ["variable", "direction"]
    assert board.result.cluster.equals(ex.cluster_map().result.cluster)
    assert list(ex.results())[-7:] == ["time", "statistic", "lag", "p", "cluster", "episode", "selected"]


def test_the_timeline_has_each_steps_cases_and_each_episodes_curve(ex, found):
    board, cases = ex.episodes(), ex.data["cases"]
    assert board.result.table.equals(found.table)
    fields = panel(board, "timeline")._whole().fields
    np.testing.assert_array_equal(fields["track"], cases.sum())
    for at, episode in enumerate(found.table.itertuples()):
        share = ex.data["population"][episode.ids].sum() / ex.data["population"].sum()
        np.testing.assert_array_equal(fields["found"]["curves"]["observed"][at], cases.loc[episode.ids].sum())
        np.testing.assert_allclose(fields["found"]["curves"]["expected"][at], share * cases.sum())
        assert sum(fields["found"]["episodes"][at]["sizes"]) == episode.observed


@pytest.mark.parametrize("layout", ["dashboard", "episodes"])
def test_the_controls_of_counts_reach_the_search_and_the_code(ex, data, layout):
    board = getattr(ex, layout)()
    choose(board, "direction", "High and low")
    choose(board, "baseline", "Against each place's usual")
    expected = stw.episodes(data["rate"], data.weights, baseline="own", direction="both")
    assert panel(board, "episode_list").result.table.equals(expected.table) and "threshold" not in shown(board)
    assert layout == "episodes" or ex.summary() == expected.summary()
    assert_rebuilt(ex, board, data)


@pytest.mark.parametrize("layout", ["dashboard", "episodes"])
@pytest.mark.parametrize(("first", "then"), [("rate", "level"), ("level", "rate")])
def test_the_variable_changes_between_counts_and_values(ex, data, layout, first, then):
    ex.variable = first
    board = getattr(ex, layout)()
    choose(board, "variable", then) if layout == "dashboard" else setattr(ex, "variable", then)
    paint(board)
    assert panel(board, "episode_list").result.table.equals(stw.episodes(data[then], data.weights).table)
    assert not any(each._error for each in board.children) and ("baseline" in shown(board)) == (then == "rate")
    assert_rebuilt(ex, board, data)


def test_an_option_of_one_model_chooses_it_and_is_refused_by_the_other(ex):
    assert "threshold" in ex.episodes(threshold=0.05).result.settings
    with pytest.raises(stw.InputError, match="threshold= is for episodes of values"):
        ex.episodes(threshold=0.05, model="counts")
    with pytest.raises(stw.InputError, match="baseline"):
        ex.episodes(baseline="usual")


def test_with_no_finding_the_headline_says_what_was_searched():
    even = support.grid(5, people=np.arange(1000, 1025), cases=10 + np.arange(25) % 2)
    ex = stw.explore(stw.Dataset(even).with_rate("rate", "cases", "people"), "rate")
    paint(board := ex.dashboard())
    assert headline(board).text.startswith("No episode") and "25 " in headline(board).text
    assert ex.summary().startswith(headline(board).text)
