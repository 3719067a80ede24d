"""What a visitor can add to a board: views, and variables made from others."""

from typing import Any

from stwidgets.base.errors import InputError
from stwidgets.data.files.writers import unused_name
from stwidgets.state.document import Change, Derived
from stwidgets.state.shared import SharedState
from stwidgets.views.parts import is_plain

_MOST_DERIVED = 20


def offered_views(state: SharedState) -> dict[str, tuple[str, dict[str, Any]]]:
    """For each name in the menu, a method of the Explorer and its arguments."""
    lead = state.setting("variable")
    others = [name for name in state.settings().numeric_names if name != lead and not is_plain(name)]
    views: dict[str, tuple[str, dict[str, Any]]] = {
        "Map": ("map", {"linked": True}),
        "Cluster map": ("cluster_map", {"statistic": None, "linked": True}),
        "Significance map": ("significance_map", {"statistic": None, "linked": True}),
        "Histogram": ("histogram", {}),
        "Box plot": ("box_plot", {}),
        "Moran scatterplot": ("moran_scatter", {}),
        "Correlogram": ("correlogram", {}),
        "Table": ("table", {}),
        "Inspector": ("inspector", {}),
        "Weights": ("weights_view", {}),
        "Episodes": ("episodes", {}),
    }
    if others:
        views["Scatterplot"] = "scatter", {"x": others[0], "y": None}
        views["Conditional map"] = "conditional_map", {"variable": None, "x": others[0], "y": others[:2][-1]}
        views["Parallel coordinates"] = "parallel", {"variables": [lead, *others[:4]]}
    if len(state.times) > 1:
        views["Time slider"] = "scrubber", {}
        views["Trajectories"] = "trajectories", {}
        views["Strip of maps"] = "strip", {}
        views["Moves"] = "transitions", {}
        views["Emerging hot spots"] = "hotspots", {}
    if lead is not None and (counts := state.settings().variable().counts) and not counts.is_change:
        views["Scan"] = "scan", {}
        if counts.cases.ndim == 2:
            views["Alarms"] = "alarms", {}
    return views


def derived(state: SharedState, how: Any, names: Any) -> Change:
    """Make a rate of two variables or the change in one, and show it."""
    known = {str(name): name for name in state.settings().numeric_names}
    count = {"rate": 2, "change": 1}.get(how if isinstance(how, str) else "")
    if not isinstance(names, list) or len(names) != count or not all(str(each) in known for each in names):
        raise InputError("A rate is made from two of the variables, and a change from one.")
    method, parts = f"with_{how}", tuple(known[str(each)] for each in names)
    earlier = state.store.ever_derived
    variable = next((each for each in earlier.values() if (each.method, each.parts) == (method, parts)), None)
    if variable is None:
        name = f"{parts[0]} rate" if how == "rate" else f"change in {parts[0]}"
        variable = Derived(method, unused_name(name, [*state.data.variables, *state.data.ids.names, *earlier]), parts)
    if len({*state.document.derived, variable}) > _MOST_DERIVED:
        raise InputError(f"Up to {_MOST_DERIVED} variables can be made here.")
    return Change({"variable": variable.name}, derived=(variable,))
