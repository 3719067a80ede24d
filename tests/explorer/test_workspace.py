"""A workspace keeps what was clicked together, and is never lost to a fault."""

import json
import shutil
from pathlib import Path

import pytest

import stwidgets as stw
from tests import support
from tests.explorer.test_document import shown, small_data
from tests.support import deliver, with_warnings

PATH = Path("work.json")
STORED = Path(__file__).parent.parent / "stored" / "v3" / "workspace.json"


@pytest.fixture(scope="module")
def data():
    return small_data()


def explore(data, *variable, **settings):
    return stw.explore(data, *variable, workspace=PATH, **settings)


def files():
    return sorted(each.name for each in Path().iterdir())


def clicked_together(data):
    ex = explore(data, "cases", permutations=199)
    board = ex.dashboard()
    deliver(board, {"type": "derive", "how": "change", "names": ["cases"]})
    deliver(board, {"type": "control", "name": "variable", "value": "rate"})
    deliver(board, {"type": "add", "name": "Histogram"})
    board.add(ex.scatter("score", "people"))
    board.children[0].update(scheme="natural", k=4)
    ex.weights, ex.time = stw.weights.knn(data, k=3), 2003
    ex.selection.set([0, 1, 7])
    return ex


def assert_is_as_clicked(ex):
    board = ex.dashboard()
    assert (ex.variable, ex.time, ex.permutations, ex.selection.ids.tolist()) == ("rate", 2003, 199, [0, 1, 7])
    assert "change in cases" in ex.data.variables and set(ex.weights.cardinalities) == {3}
    assert [each._kind for each in board.children[-2:]] == ["histogram", "scatter"]
    assert "scheme='natural', k=4" in ex.code().replace('"', "'")


def test_all_that_was_clicked_together_is_restored(data):
    wanted = shown(clicked_together(data))
    ex = explore(data, "cases", permutations=199)
    assert_is_as_clicked(ex)
    assert shown(ex) == wanted


def test_a_workspace_of_format_1_opens_whole(data):
    """Never rewrite that file."""
    shutil.copy(STORED, PATH)
    ex, warnings = with_warnings(lambda: explore(data))
    assert_is_as_clicked(ex)
    assert "left out" not in warnings


def test_an_argument_yields_to_later_choices_until_it_is_changed_itself(data):
    ex = explore(data, "cases", alpha=0.1)
    ex.variable, ex.alpha = "score", 0.02
    again = explore(data, "cases", alpha=0.01)
    assert (again.variable, again.alpha) == ("score", 0.01)


def test_cells_that_are_run_again_get_their_panels_back(data):
    ex = explore(data, "score")
    ex.map(), ex.map().update(k=3), ex.histogram().update(log=False, bins=7)
    wanted = [support.panels(each) for each in (ex.map(), ex.map(k=3), ex.histogram(bins=7))]
    assert wanted[0] != wanted[1]
    ex = explore(data, "score")
    assert [support.panels(each) for each in (ex.map(), ex.map())] == wanted[:2]
    # The third cell has not been run, and a change is saved meanwhile.
    ex.alpha = 0.01
    assert support.panels(explore(data, "score").histogram()) == wanted[2]


def test_the_earlier_explorer_of_a_rerun_cell_stops_writing(data):
    earlier, later = explore(data, "score"), explore(data, "score")
    later.alpha, earlier.alpha = 0.01, 0.2
    assert explore(data).alpha == 0.01


def spoiled(**parts):
    return json.dumps({**json.loads(STORED.read_text()), **parts})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lambda: STORED.read_text()[:200], "is damaged"),
        (lambda: "", "is damaged"),
        (lambda: "[" * 100_000, "is damaged"),
        (lambda: spoiled(panels=[]), "is damaged"),
        (lambda: spoiled(analyses=["99"]), "is damaged"),
        (lambda: spoiled(version="1"), "is damaged"),
        (lambda: spoiled(version=2), "newer stwidgets"),
        (lambda: '{"type": "FeatureCollection", "features": []}', "is not a workspace"),
    ],
    ids=["cut short", "empty", "nested", "wrong form", "dangling", "odd version", "newer", "foreign"],
)
def test_a_file_that_cannot_be_opened_is_never_overwritten(data, text, message):
    PATH.write_text(text())
    with pytest.raises(stw.InputError, match=message):
        explore(data)
    assert PATH.read_text() == text()


def test_nor_is_one_that_takes_its_place_later(data):
    ex = explore(data, "score")
    PATH.write_text(newer := spoiled(version=2))
    with pytest.warns(stw.DataWarning, match="not being saved.*newer stwidgets"):
        ex.alpha = 0.01
    assert PATH.read_text() == newer and ex.alpha == 0.01


def test_a_write_that_fails_leaves_the_last_one_whole(data, monkeypatch):
    ex = explore(data, "score")
    before = PATH.read_bytes()

    def write_half(path, text, **_):
        path.write_bytes(text[: len(text) // 2].encode())
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_text", write_half)
    with pytest.warns(stw.DataWarning, match="not being saved.*No space left"):
        ex.alpha = 0.01
    assert PATH.read_bytes() == before and files() == [PATH.name]


def test_on_changed_data_it_opens_as_far_as_it_can_and_is_kept_whole(data):
    clicked_together(data).close()
    before = PATH.read_bytes()
    fewer = stw.Dataset(support.grid(5, crs=32631, people=data["people"].to_numpy()).drop(index=7))
    fewer = fewer.with_series("rate", data["cases"].drop(index=7))
    ex, warnings = with_warnings(lambda: explore(fewer))
    for lost in ("this was left out", "'change in cases'", "'scatter'", "1 selected unit", "kept as 'work-1.json'"):
        assert lost in warnings
    assert (ex.variable, ex.time, ex.selection.ids.tolist()) == ("rate", 2003, [0, 1])
    assert ex.dashboard().children[-1]._kind == "histogram"
    ex.alpha = 0.01
    assert PATH.read_bytes() != before and Path("work-1.json").read_bytes() == before


@pytest.mark.parametrize(
    "parts",
    [
        {"derived": [["save", "made.gpkg", "x"]]},
        {"settings": {"weights": {"weights": ["write", {"path": "made.gal"}]}}},
        {"settings": {"_state": 1}},
        {"panels": {"1": {"kind": "save", "arguments": {"path": "made.csv"}}}, "analyses": ["1"]},
    ],
)
def test_a_workspace_names_no_code_to_run(data, parts):
    PATH.write_text(spoiled(**parts))
    _, warnings = with_warnings(lambda: explore(data))
    assert "left out" in warnings and files() == ["work-1.json", "work.json"]


def test_an_object_of_the_users_own_is_asked_for_again(data):
    own = stw.weights.knn(data.geometry.translate(5, 5).scale(1, 2, origin=(0, 0)), k=2)
    explore(data, "score", weights=own).alpha = 0.01
    ex, warnings = with_warnings(lambda: explore(data, "score", weights=own))
    assert (ex.alpha, warnings) == (0.01, "") and ex.weights is own
    assert "an object of your own" in with_warnings(lambda: explore(data, "score"))[1]


def test_visitors_to_voila_read_it_and_do_not_write_it(data, monkeypatch):
    clicked_together(data).close()
    before = PATH.read_bytes()
    monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")
    ex = explore(data)
    assert_is_as_clicked(ex)
    ex.alpha = 0.01
    ex.close()
    assert PATH.read_bytes() == before


def test_a_brush_is_saved_once_it_rests_or_the_explorer_closes(data):
    ex = explore(data, "score")
    deliver(ex._state.hub, {"type": "selection", "page": "a", "serial": 1, "bits": "/wAAAA=="})
    ex.close()
    assert explore(data).selection.ids.tolist() == list(range(8))
