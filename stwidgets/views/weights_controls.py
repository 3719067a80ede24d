"""Controls for the weights: their kind, and the parameter that goes with it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from stwidgets import weights as builders
from stwidgets.base.geometry import kind_of
from stwidgets.base.links import links_of
from stwidgets.state.controls import Control, Option
from stwidgets.state.document import Change
from stwidgets.state.shared import SharedState

_KINDS = {"polygon": {"Queen": "queen", "Rook": "rook"}, "line": {"Along streets": "network"}, "point": {}}
_NEARNESS = {"Nearest": "knn", "Distance band": "band", "Adaptive kernel": "kernel"}
_FIRST_ARGUMENTS: dict[str, dict[str, Any]] = {"knn": {"k": 4}, "kernel": {"adaptive": True}}
_MOST_NEAREST, _MOST_ORDER, _FARTHEST = 200, 10, 4e7


def weights_controls(
    state: SharedState, graph: Any = None, change: Callable[[Any], Change] | None = None
) -> list[Control]:
    """By default they show and set the Explorer's weights. `change` makes another use of the Graph that was built."""
    data = state.data
    links = links_of(state.setting("weights") if graph is None else graph)
    builder, arguments, about = str(links.origin.builder), links.origin.arguments, links.describe()

    def built(name: str, **more: Any) -> Change:
        made = getattr(builders, name)(data, **more)
        return change(made) if change else Change({"weights": made})

    def of_kind(name: str) -> Change:
        return Change() if name == builder else built(name, **_FIRST_ARGUMENTS.get(name, {}))

    def with_argument(name: str, value: Any) -> Change:
        replaced = {"k": "bandwidth", "distance": "" if value else "decay"}.get(name)
        return built(
            builder, **{each: arguments[each] for each in arguments if each != replaced} | {name: value or None}
        )

    def parameter(name: str, label: str, usual: Any, bounds: tuple[float, float]) -> Control:
        option = Option(name, label, arguments.get(name, usual), None, bounds, name != "distance", True, about)
        return Control(option, partial(with_argument, name), "weights")

    kinds = list((_KINDS[kind_of(data.geometry)] | _NEARNESS).items())
    controls = [Control(Option("weights", "Weights", builder, kinds, hint=about, shown="Custom"), of_kind, "weights")]
    if builder in ("queen", "rook"):
        controls.append(parameter("order", "Order", 1, (1, _MOST_ORDER)))
    elif builder in ("knn", "kernel"):
        usual = int(np.median(np.diff(links.matrix.indptr)))
        controls.append(parameter("k", "Neighbors (k)", usual, (1, min(_MOST_NEAREST, len(data) - 1))))
    elif builder in ("band", "network"):
        unit, zero = "" if data.geometry.crs is None else " in m", "no islands" if builder == "band" else "shared ends"
        controls.append(parameter("distance", f"Distance{unit} (0: {zero})", 0, (0, _FARTHEST)))
    return [*controls, Control(Option("neighbors", "Weights", about, advanced=True), lambda _: Change())]
