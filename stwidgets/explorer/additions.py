"""What a visitor can add to a board: views, and variables made from others."""

from collections.abc import Callable
from typing import Any

from stwidgets.base.errors import InputError
from stwidgets.data.files.writers import unused_name
from stwidgets.state.controls import Change
from stwidgets.state.shared import SharedState
from stwidgets.views.parts import is_plain

_MOST_DERIVED = 20


def offered_views(state: SharedState) -> dict[str, Callable[[], Any]]:
    """Each is made by the Explorer's own method, so that its code can be given."""
    ex: Any = state.settings
    lead = state.setting("variable")
    others = [name for name in state.numeric_names if name != lead and not is_plain(name)]
    views: dict[str, Callable[[], Any]] = {
        "Map": lambda: ex.map(linked=True),
        "Cluster map": lambda: ex.cluster_map(statistic=None, linked=True),
        "Significance map": lambda: ex.significance_map(statistic=None, linked=True),
        "Histogram": ex.histogram,
        "Box plot": ex.box_plot,
        "Moran scatterplot": ex.moran_scatter,
        "Correlogram": ex.correlogram,
        "Table": ex.table,
        "Inspector": ex.inspector,
        "Weights": ex.weights_view,
        "Episodes": ex.episodes,
    }
    if others:
        views["Scatterplot"] = lambda: ex.scatter(others[0], None)
        views["Conditional map"] = lambda: ex.conditional_map(None, others[0], others[:2][-1])
        views["Parallel coordinates"] = lambda: ex.parallel([lead, *others[:4]])
    if len(state.times) > 1:
        views |= {"Time slider": ex.scrubber, "Trajectories": ex.trajectories, "Strip of maps": ex.strip}
        views |= {"Moves": ex.transitions, "Emerging hot spots": ex.hotspots}
    return views


def derived(state: SharedState, how: Any, names: Any) -> Change:
    """Make a rate of two variables or the change in one, and show it."""
    known = {str(name): name for name in state.numeric_names}
    count = {"rate": 2, "change": 1}.get(how if isinstance(how, str) else "")
    if not isinstance(names, list) or len(names) != count or not all(str(each) in known for each in names):
        raise InputError("A rate is made from two of the variables, and a change from one.")
    parts = [known[str(each)] for each in names]
    method = f"with_{how}"
    name = next((made[0] for each, made in state.derived if each == method and list(made[1:]) == parts), None)
    if name is None:
        if len(state.derived) >= _MOST_DERIVED:
            raise InputError(f"Up to {_MOST_DERIVED} variables can be made here.")
        name = f"{parts[0]} rate" if how == "rate" else f"change in {parts[0]}"
        name = unused_name(name, [*state.data.variables, *state.data.ids.names])
        state.derive(method, name, *parts)
    return Change({"variable": name})
