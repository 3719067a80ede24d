"""Controls for a grid of events: the size of its cells, and its period."""

from functools import partial
from typing import Any

from stwidgets import weights as builders
from stwidgets.base.errors import InputError
from stwidgets.base.links import links_of
from stwidgets.data.cells.choices import PERIODS
from stwidgets.data.dataset import Dataset, grid_of
from stwidgets.state.controls import Control, Option
from stwidgets.state.document import Change, GridChoice
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View


def grid_controls(state: SharedState) -> list[Control]:
    """None unless the data is as `grid` made it."""
    if (grid := grid_of(state.store.source)) is None:
        return []
    gridding, now = grid.gridding, GridChoice(grid.size, grid.freq)
    offered = state.store.cached("sizes", lambda: gridding.sizes_around(grid.size))
    sizes = [(f"{gridding.size_words(size)} cells", size) for size in offered]
    options = [Option("size", "Size", grid.size, sizes, hint="From the center of a cell to that of the next")]
    if len(periods := [(f"By {PERIODS[freq]}", freq) for freq in gridding.periods]) > 1:
        options.append(Option("freq", "Period", grid.freq, periods, shown="As given"))

    def change(name: str, value: Any) -> Change:
        return regridding(state, now._replace(**{name: value}))

    views = [each._id for each in state.open_followers()]
    return [Control(each, partial(change, each.name), views=views) for each in options]


def regridding(state: SharedState, choice: GridChoice) -> Change:
    """With all weights built anew. It is refused if a view that is open could not be shown."""
    if state.has_linked_marks:
        raise InputError("A bqplot mark is linked to these cells. Make another grid with stw.grid.")
    data = state.store_for(state.document.with_change(Change(grid=choice))).source
    views = [each for each in state.open_followers() if isinstance(each, View)]
    given = {view._id: view._sees(state.settings()).overrides.get("weights") for view in views}
    overrides = {id: {"weights": _rebuilt(graph, data)} for id, graph in given.items() if graph is not None}
    settings = {"window": min(state.setting("window"), max(1, len(data.times)))}
    if (graph := state.document.settings["weights"]) is not None:
        settings["weights"] = _rebuilt(graph, data)
    required = tuple(view._id for view in views if not view._error)
    return Change(settings, overrides=overrides, grid=choice, required=required)


def _rebuilt(graph: Any, data: Dataset) -> Any:
    origin = links_of(graph).origin
    if origin.builder in (None, "read"):
        raise InputError("The weights that were given are for these cells alone. Choose others first.")
    return getattr(builders, str(origin.builder))(data, **origin.arguments)
