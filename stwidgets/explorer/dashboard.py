"""The default dashboard."""

from functools import partial
from typing import Any

from stwidgets.base.geometry import kind_of
from stwidgets.data.dataset import uses_default_weights
from stwidgets.explorer.controls import CORRECTIONS, Choice, Controls, Options, labeled
from stwidgets.explorer.layouts import Composite, row
from stwidgets.explorer.workshop import Workshop
from stwidgets.state.settings import BUILDERS
from stwidgets.state.shared import SharedState
from stwidgets.state.variables import Variable, numeric_names
from stwidgets.stats.classify import Scheme
from stwidgets.views.maps import cluster_map
from stwidgets.views.maps import map as value_map
from stwidgets.views.plots import moran_scatter
from stwidgets.views.time import scrubber

_CONTIGUITY = {
    "polygon": [("Queen", "queen"), ("Rook", "rook")],
    "line": [("Shared ends", "network")],
    "point": [],
}
_NEARNESS = [
    *((f"{k} nearest", f"knn{k}") for k in (4, 6, 10)),
    ("Distance band", "band"),
    ("Adaptive kernel", "kernel"),
]


def dashboard(shop: Workshop) -> Composite:
    state, link = shop.state, "dashboard"
    values = shop.view(
        value_map, partial(value_map.describe, variable=None, scheme=Scheme.of("quantile", 5), link=link)
    )
    clusters = shop.view(cluster_map, partial(cluster_map.describe, link=link))
    scatter = shop.view(moran_scatter, moran_scatter.describe, {"statistic": "moran"})
    controls = Controls(_choices(state))
    state.followers.add(controls)
    parts = [controls, row(values, clusters, scatter)]
    if len(state.times) > 1:
        parts.insert(1, shop.view(scrubber, scrubber.describe))
    return Composite(parts, clusters)


def setting_choice(state: SharedState, label: str, name: str, options: Options, **more: Any) -> Choice:
    return Choice(label, options, partial(state.setting, name), partial(state.settings.set_trait, name), **more)


def _choices(state: SharedState) -> list[Choice]:
    choice = partial(setting_choice, state)
    variables = [(str(name), name) for name in numeric_names(state.data)]
    named = {"name_of": lambda name: "None" if name is None else Variable.of(state.data, name).label}
    windows = labeled(*(size for size in (1, 2, 3, 4, 6, 8, 12) if size <= len(state.times)))
    return [
        choice("Variable", "variable", variables, **named),
        choice("Lagged variable", "lag_of", [("Same", None), *variables], **named),
        choice("Statistic", "statistic", [("Local Moran", "moran"), ("Gi*", "g"), ("Local Geary", "geary")]),
        _weights_choice(state),
        *([choice("Window", "window", windows)] if len(windows) > 1 else []),
        choice("Permutations", "permutations", [("Automatic", None), *labeled(99, 999, 9999, 99_999, 999_999)]),
        choice("Alpha", "alpha", labeled(0.1, 0.05, 0.01, 0.001)),
        choice("Correction", "correction", CORRECTIONS),
    ]


def _weights_choice(state: SharedState) -> Choice:
    """Each option is a function that gives its Graph, so that none is built before it is chosen."""
    data = state.data
    kind = kind_of(data.geometry)
    options = [(label, partial(BUILDERS[name], data)) for label, name in _CONTIGUITY[kind] + _NEARNESS]
    seen: list[tuple[Any, Any]] = []
    usual = options[1 if kind == "point" else 0][1]
    if uses_default_weights(data) and len(data) > 6:
        seen.append((data.weights, usual))

    def read() -> Any:
        graph = state.setting("weights")
        if not any(each is graph for each, _ in seen):
            seen.append((graph, lambda: graph))
        return next(option for each, option in seen if each is graph)

    def write(option: Any) -> None:
        graph = next((each for each, known in seen if known is option), None)
        if graph is None:
            seen.append((graph := option(), option))
        state.settings.set_trait("weights", graph)

    return Choice("Weights", options, read, write, lambda _: "Custom")
