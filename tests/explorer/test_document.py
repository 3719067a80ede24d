"""One Document: whatever is done to an Explorer, undo takes it back, and its code and its workspace rebuild it."""

import shutil
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from stwidgets.explorer.additions import offered_views
from stwidgets.state.settings import SETTINGS
from tests import support
from tests.support import deliver, panels

pytestmark = pytest.mark.filterwarnings("ignore::stwidgets.DataWarning")


def small_data(side=5, steps=6):
    """Simulated: two columns, a series of counts with an outbreak, and its rate."""
    rng, count = np.random.default_rng(0), side * side
    layer = support.grid(side, crs=32631, people=rng.integers(500, 900, count), score=rng.normal(size=count))
    means = np.full((count, steps), 20.0)
    means[[0, 1, side], 2:4] = 60
    cases = pd.DataFrame(rng.poisson(means), columns=range(2001, 2001 + steps))
    return stw.Dataset(layer).with_series("cases", cases).with_rate("rate", "cases", "people")


@pytest.fixture(scope="module")
def data():
    return small_data()


def shown(ex):
    """All that a user can see of an Explorer."""
    board = ex.dashboard()
    try:
        results = ex.results().drop(columns="geometry").to_csv()
    except stw.InputError as error:
        results = str(error)
    settings = {name: getattr(ex, name) for name in SETTINGS if name != "weights"}
    return settings, ex.weights.adjacency.to_dict(), results, panels(board)


class User:
    """Each method does one thing at random, from the browser or from a cell."""

    def __init__(self, ex, seed):
        self.ex, self.rng, self.log = ex, np.random.default_rng(seed), []
        ex.dashboard()

    def act(self):
        acts = ["control", "option", "add", "setter"] * 2 + ["derive", "close", "move", "cell", "select", "undo"]
        acts += ["undo", "redo", "refusal", "stop", "step"]
        with suppress(stw.InputError), collecting_warnings():
            self.log.append(act := self.any_of(acts))
            getattr(self, act)()

    def any_of(self, things):
        things = list(things)
        return things[self.rng.integers(len(things))]

    def send(self, widget, **message):
        self.log.append(message)
        deliver(widget, message)

    def board(self):
        board = self.ex.dashboard()
        return self.any_of([board, board, *(each for each in board.children if hasattr(each, "children"))])

    def choose(self, widget, options):
        if usable := [each for each in options if each["kind"] in ("choice", "flag") and each["name"] != "basemap"]:
            option = self.any_of(usable)
            # So many draws would only slow the test.
            choices = [each for each in option["choices"] if not each.endswith((",999", "Automatic"))]
            self.send(widget, type="control", name=option["name"], value=self.any_of(choices or [True, False]))

    def control(self):
        board = self.board()
        self.choose(board, board._controls)

    def option(self):
        if views := [each for each in self.board().children if not hasattr(each, "children")]:
            view = self.any_of(views)
            self.choose(view, view._spec["tree"]["options"])

    def add(self):
        self.send(self.ex.dashboard(), type="add", name=self.any_of(offered_views(self.ex._state)))

    def derive(self):
        how, names = self.any_of([("change", ["cases"]), ("rate", ["cases", "people"]), ("rate", ["cases", "cases"])])
        self.send(self.ex.dashboard(), type="derive", how=how, names=names)

    def close(self):
        if (board := self.board()).children:
            self.send(board, type="close", id=self.any_of(board.children).model_id)

    def move(self):
        if (board := self.board()).children:
            self.send(board, type="move", id=self.any_of(board.children).model_id, by=self.any_of([-1, 1]))

    def setter(self):
        choices = {
            "variable": [*self.ex.data.variables, ("cases", 2003)],
            "weights": ["rook", "knn4", None],
            "alpha": [0.1, 0.01],
            "statistic": ["g", "moran", "join_count"],
            "window": [1, 2],
        }
        name = self.any_of(["variable", *choices])
        self.log.append((name, value := self.any_of(choices[name])))
        setattr(self.ex, name, value)

    def cell(self):
        ex, variable = self.ex, self.any_of([None, *self.ex.data.variables])
        make, more = self.any_of(
            [
                (ex.trajectories, {}),
                (ex.episodes, {"threshold": 0.05}),
                (ex.episodes, {}),
                (ex.hotspots, {}),
                (ex.lisa, {"weights": "rook"}),
                (ex.correlogram, {"orders": range(1, 3)}),
            ]
        )
        self.log.append((make.__name__, variable))
        view = make(variable, **more)
        if self.rng.random() < 0.6:
            ex.dashboard().add(view)

    def select(self):
        self.ex.selection.set(self.rng.random(len(self.ex.data)) < 0.2)

    def step(self):
        self.ex.time = self.any_of(self.ex.data.times)

    def undo(self):
        self.ex.undo() if self.rng.random() < 0.5 else self.send(self.ex._state.hub, type="undo")

    def redo(self):
        self.ex.redo() if self.rng.random() < 0.5 else self.send(self.ex._state.hub, type="redo")

    def refusal(self):
        before = self.ex.code()
        self.send(self.ex.dashboard(), type="control", name="variable", value="nothing")
        with pytest.raises(stw.InputError):
            self.ex.window = 99
        assert self.ex.code() == before

    def stop(self):
        """Stop is pressed just as the work for a change has been done."""
        state, before = self.ex._state, self.ex.code()
        work = state.precompute
        state.precompute = lambda *changes: (work(*changes), deliver(state.hub, {"type": "stop"}))
        try:
            self.any_of([self.control, self.add, self.derive])()
        finally:
            del state.precompute
        assert self.ex.code() == before


@pytest.mark.parametrize("seed", range(6))
def test_the_code_and_the_workspace_rebuild_whatever_was_done(data, seed):
    ex = stw.explore(data, ["rate", "cases", "score"][seed % 3], permutations=199, workspace="work.json")
    user = User(ex, seed)
    for _ in range(14):
        user.act()
        wanted, names = shown(ex), {"data": data}
        exec(ex.code(), names)
        assert shown(names["ex"]) == wanted, (user.log, ex.code())
        with collecting_warnings() as warnings:
            reopened = stw.explore(data, workspace=shutil.copy("work.json", "copy.json"))
        assert shown(reopened) == wanted and "left out" not in str(warnings), user.log
        reopened.close()
        names["ex"].close()
    ex.close()


@pytest.mark.parametrize("seed", range(3))
def test_undo_goes_back_through_all_that_was_shown_and_redo_forward(data, seed):
    ex = stw.explore(data, "cases", permutations=199)
    user, seen = User(ex, seed), [shown(ex)]
    for _ in range(12):
        entries = len(ex._state.history.entries)
        with suppress(stw.InputError):
            user.any_of([user.control, user.option, user.add, user.derive, user.close, user.setter, user.select])()
        if len(ex._state.history.entries) > entries:
            seen.append(shown(ex))
    assert len(seen) > 6
    for expected in seen[-2::-1]:
        ex.undo()
        assert shown(ex) == expected, user.log
    for expected in seen[1:]:
        ex.redo()
        assert shown(ex) == expected, user.log
    ex.close()


@pytest.mark.parametrize("variable", ["visits", "visits rate"])
def test_a_dashboard_is_rebuilt_though_a_new_rate_has_made_its_variable_a_count(data, variable):
    data = data.assign(visits=data["cases"] + 1)
    ex = stw.explore(data, "visits", permutations=199, workspace="work.json")
    deliver(ex.dashboard(), {"type": "derive", "how": "rate", "names": ["visits", "people"]})
    ex.variable, names = variable, {"data": data}
    exec(ex.code(), names)
    assert shown(names["ex"]) == shown(ex) == shown(stw.explore(data, workspace="work.json"))
