"""The size and the period of a grid are changed from the board, like any other choice."""

import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.cli import main
from tests.data.test_grids import events
from tests.explorer.test_document import shown
from tests.support import deliver, with_warnings

pytestmark = pytest.mark.filterwarnings("ignore::stwidgets.DataWarning")


@pytest.fixture(scope="module")
def data():
    return stw.grid(events(1500), 2000, time="date", freq="M")


def choose(ex, **choices):
    for name, value in choices.items():
        deliver(ex.dashboard(), {"type": "control", "name": name, "value": value})


def test_the_board_shows_what_that_grid_would_and_undo_goes_back(data):
    ex = stw.explore(data, permutations=199, time="2021-05")
    ex.selection.set([3, 4])
    before, seen = shown(ex), []
    ex.selection.observe(lambda change: seen.append(len(change.new)), "mask")
    choose(ex, freq="By quarter")
    assert ex.selection.ids.tolist() == [3, 4] and ex.time == pd.Timestamp("2021-04")
    choose(ex, size="1 km cells")
    wanted = stw.explore(stw.grid(events(1500), 1000, time="date", freq="Q"), permutations=199, time="2021-04")
    assert shown(ex) == shown(wanted) and seen == [len(wanted.data)]
    assert "hexagons of 1 km searched by quarter" in ex.summary()
    ex.undo(), ex.undo()
    ex.time = "2021-05"
    assert shown(ex) == before and ex.data is data


def test_the_code_and_the_workspace_rebuild_it_with_its_weights_and_variables(data):
    ex = stw.explore(data, permutations=199, weights="knn4", workspace="work.json")
    deliver(ex.dashboard(), {"type": "derive", "how": "change", "names": ["events"]})
    ex.dashboard().add(ex.cluster_map(weights="rook"))
    choose(ex, size="1 km cells", freq="By week")
    ex.selection.set([100])
    assert len(ex.data.times) > 50 and set(ex.weights.cardinalities) == {4}
    exec(ex.code(), names := {"data": data})
    assert shown(names["ex"]) == shown(ex) == shown(stw.explore(data, workspace="work.json"))
    other, warnings = with_warnings(lambda: stw.explore(stw.grid(data, 500), workspace="work.json"))
    assert len(other.data.times) == 12 and not len(other.selection) and "other cells" in warnings


def test_a_change_that_a_view_could_not_follow_is_refused(data):
    ex = stw.explore(data, permutations=199)
    ex.dashboard().add(ex.map(("events", "2021-02")))
    choose(ex, freq="By quarter")
    assert ex.data is data and "no step" in ex._state.hub.status["text"]


def test_data_that_was_changed_since_has_no_such_controls(data):
    def names(data):
        return {each["name"] for each in stw.explore(data).dashboard()._controls}

    assert {"size", "freq"} <= names(data) and not {"size", "freq"} & names(data.between("2021-03"))


@pytest.mark.parametrize("names", [("lon", "lat"), ("X", "Y"), ("east", "north")])
def test_a_table_of_events_opens_on_no_coordinate_and_points_to_the_grid(names):
    table = events(200).set_axis([*names, "date"], axis=1).assign(uid=range(1000, 1200))
    ex, warnings = with_warnings(lambda: stw.explore(stw.Dataset(table, x=names[0], y=names[1], crs=4326)))
    assert ex.variable is None and "stw.grid(..., time='date')" in warnings


def test_the_command_line_goes_from_the_file_to_the_findings(capsys):
    events().to_csv("a.csv", index=False)
    assert main(["explore", "a.csv", "--html", "a.html"]) == 2 and "--grid" in capsys.readouterr().err
    assert main(["explore", "a.csv", "--grid", "--save", "a.parquet"]) == 0 and "by week" in capsys.readouterr().err
    assert stw.Dataset("a.parquet")["episode"].max() > 0
    assert main(["explore", "a.csv", "--grid", "2000", "--shape", "square", "--freq", "Q", "--save", "b.parquet"]) == 0
    assert stw.Dataset("b.parquet").geometry.area.round().unique().tolist() == [4e6]
    events().assign(reported=lambda each: each["date"]).to_csv("b.csv")
    assert main(["explore", "b.csv", "--grid", "--html", "a.html"]) == 2 and "--time" in capsys.readouterr().err
