"""What a visitor's messages may do to a board, and the code that does the same."""

import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.explorer.additions import offered_views
from stwidgets.explorer.board import MOST_PANELS
from stwidgets.explorer.code import code_for
from tests import support
from tests.support import deliver, panels

HOSTILE = "x\"'''); raise SystemExit #\n\\{0}\u2028"


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    layer = support.grid(5, id=[f"{HOSTILE}{at}" for at in range(25)], people=rng.integers(500, 900, 25))
    layer[HOSTILE] = rng.integers(1, 50, 25)
    cases = pd.DataFrame(rng.poisson(20, (25, 12)), layer["id"], range(2001, 2013))
    return stw.Dataset(layer, id="id").with_series("cases", cases)


@pytest.fixture
def ex(data):
    return stw.explore(data, "cases", permutations=99)


def assert_rebuilt(ex, board, data):
    names = {"data": data}
    exec(code_for(ex._state, board), names)
    assert panels(names["board"]) == panels(board)
    pd.testing.assert_frame_equal(names["ex"].results(), ex.results(), check_exact=True)


def test_text_in_names_stays_text(ex, data):
    board = ex.dashboard()
    deliver(board, {"type": "derive", "how": "rate", "names": [HOSTILE, "people"]})
    ex.selection.set(data.ids[:3])
    board.add(ex.scatter(HOSTILE, ("cases", 2003)))
    board.children[0].update(variable=HOSTILE, hide=[0])
    assert ex.variable == f"{HOSTILE} rate"
    assert_rebuilt(ex, board, data)


@pytest.mark.filterwarnings("ignore:1 step of 'change in cases' cannot be tested")
def test_every_view_on_offer_is_rebuilt_after_moving_and_closing(ex, data):
    board, offered = ex.dashboard(), offered_views(ex._state)
    for name in offered:
        deliver(board, {"type": "add", "name": name})
    second = board.children[1]
    deliver(board, {"type": "move", "id": second.model_id, "by": -1})
    deliver(board, {"type": "close", "id": board.children[3].model_id})
    deliver(board, {"type": "derive", "how": "change", "names": ["cases"]})
    ex.weights, ex.time = stw.weights.knn(data, k=3), 2005
    assert len(board.children) == 3 + len(offered) and board.children[0] is second
    assert_rebuilt(ex, board, data)


@pytest.mark.parametrize(
    "make",
    [
        lambda ex: ex.board([ex.map(scheme=[15, 25], cmap=["red", "blue"]), ex.histogram().update(log=True)], 1),
        lambda ex: ex.lisa("people", alpha=0.1, weights="rook"),
        lambda ex: ex.hotspots(slice_size=2),
        lambda ex: ex.episodes(threshold=0.05),
        lambda ex: ex.cartogram(HOSTILE, "people"),
    ],
    ids=["own", "lisa", "hotspots", "episodes", "cartogram"],
)
@pytest.mark.filterwarnings("ignore:The counts.*are overdispersed")
def test_a_board_is_rebuilt_with_its_controls_changed(ex, data, make):
    ex.permutations = 999
    board = make(ex)
    for each in board._controls:
        if each["name"] in ("weights", "correction", "threshold", "kind") and each["choices"]:
            other = next(choice for choice in each["choices"] if choice != each["value"])
            deliver(board, {"type": "control", "name": each["name"], "value": other})
    assert_rebuilt(ex, board, data)


def test_spread_is_rebuilt_at_its_step():
    data = stw.Dataset(stw.simulate_spread(steps=3, seed=3))
    ex = stw.explore(data, permutations=99)
    board = ex.spread(scale=5)
    ex.time = ex._state.times[-1]
    assert_rebuilt(ex, board, data)


def test_malformed_messages_change_nothing(ex, caplog):
    board = ex.dashboard()
    board.add(ex.parallel(["people", "cases"]))
    first, before = board.children[0].model_id, (ex.code(), panels(board))
    for junk in (None, -7, "__class__", [[]], [0, 0], [0.5], {"a": 1}, ["people", "nobody"]):
        for target in (board, *board.children):
            for message in (
                junk,
                {"type": junk},
                {"type": "add", "name": junk},
                {"type": "close", "id": junk},
                {"type": "inspect", "id": junk},
                {"type": "move", "id": first, "by": junk},
                {"type": "derive", "how": "rate", "names": junk},
                {"type": "derive", "how": junk, "names": ["cases"]},
                {"type": "revise", "value": junk},
                {"type": "hide", "codes": [junk]},
                *({"type": "control", "name": name, "value": junk} for name in ("cmap", "k", "outlines", "order")),
            ):
                deliver(target, message)
    assert (ex.code(), panels(board)) == before and not caplog.records


def test_a_visitor_can_choose_each_basemap_on_offer_and_no_other():
    ex = stw.explore(support.grid(3, crs=4326, a=np.arange(9.0)), permutations=99)
    board, chosen = ex.dashboard(), []
    offered = next(each["choices"] for each in board._controls if each["name"] == "basemap")
    for value in ["http://127.0.0.1/{z}/{x}/{y}", *offered[1:]]:
        deliver(board, {"type": "control", "name": "basemap", "value": value})
        chosen.append(ex.basemap)
    assert chosen == [None, True, "OpenTopoMap"]


def test_a_visitor_is_held_to_the_limits(ex):
    board = ex.board([ex.box_plot() for _ in range(MOST_PANELS - 1)])
    for _ in range(2):
        deliver(board, {"type": "add", "name": "Box plot"})
    assert len(board.children) == MOST_PANELS and "Close one first" in board._hub.status["text"]
    board.close()
    board = ex.board([])
    before = len(ex.data.variables)
    for _ in range(21):
        deliver(board, {"type": "derive", "how": "rate", "names": [ex.variable, "people"]})
    assert len(ex.data.variables) == before + 20 and "Up to 20" in board._hub.status["text"]


def assert_code_gives_the_results(ex, **names):
    exec(ex.code(), names)
    pd.testing.assert_frame_equal(names["ex"].results(), ex.results(), check_exact=True)
    assert panels(names["ex"].dashboard()) == panels(ex.dashboard())


@pytest.mark.parametrize("build", [lambda layer: stw.weights.knn(layer, 4), stw.weights.band])
def test_weights_from_other_shapes_are_not_built_on_the_data(data, build):
    offices = support.points(np.random.default_rng(1).random((25, 2))).set_axis(data.ids)
    ex = stw.explore(data, "people", weights=(weights := build(offices)), permutations=99)
    assert_code_gives_the_results(ex, data=data, weights=weights)


def test_the_later_of_two_analyses_gives_the_results():
    data = stw.examples.load("us_income")
    ex = stw.explore(data, permutations=99)
    ex.dashboard().add(ex.episodes(threshold=0.05))
    earlier = ex.results()["episode"]
    ex.episodes(threshold=0.005)
    assert not ex.results()["episode"].equals(earlier)
    assert_code_gives_the_results(ex, data=data)


def test_a_panel_that_the_variable_no_longer_suits_is_rebuilt(ex, data):
    ex.dashboard().add(ex.trajectories())
    ex.variable = "people"
    assert_code_gives_the_results(ex, data=data)


@pytest.mark.parametrize("orders", [range(1, 3), (1, 2), np.arange(1, 3), pd.Index([1, 2])], ids=type)
def test_plain_values_are_written_out(ex, data, orders):
    ex.dashboard().add(ex.correlogram("people", orders=orders))
    assert_code_gives_the_results(ex, data=data)
