"""The controls for an Explorer's own settings."""

from functools import partial
from typing import Any

from stwidgets.base.errors import collecting_warnings
from stwidgets.state.controls import CORRECTIONS, Choices, Control, Option, labeled
from stwidgets.state.document import Change
from stwidgets.state.shared import SharedState
from stwidgets.state.variables import Variable
from stwidgets.stats.autocorrelation import join_counts
from stwidgets.stats.autocorrelation.table import LOCAL_TESTS
from stwidgets.views.parts import is_plain
from stwidgets.views.weights_controls import weights_controls

_BASEMAPS: Choices = [("None", None), ("OpenStreetMap", True), ("OpenTopoMap", "OpenTopoMap")]
_GIVEN = object()
_MOST_GROUPS = 500


def setting_controls(state: SharedState) -> list[Control]:
    """Those that the current statistic reads."""
    test = LOCAL_TESTS[state.setting("statistic")]
    variables = [(str(name), name) for name in state.settings().numeric_names]
    windows = [size for size in (1, 2, 3, 4, 6, 8, 12) if size <= len(state.times)]

    def control(name: str, label: str, choices: Choices, **more: Any) -> Control:
        return Control.of_setting(Option(name, label, state.setting(name), choices, **more))

    def label_of(name: str) -> str:
        return "None" if state.setting(name) is None else Variable.of(state.data, state.setting(name)).label

    variable = Option(
        "variable", "Variable", state.setting("variable"), variables or [("None", None)], shown=label_of("variable")
    )
    fifths = [("Highest fifth", 5), ("Lowest fifth", 1)]
    always = [
        Control(variable, partial(_variable_change, state), "variable"),
        control("statistic", "Statistic", _suited(state, variable.value), shown=test.title),
        *weights_controls(state),
    ]
    draws = [("Automatic", None), *labeled(99, 999, 9999, 99_999, 999_999)]
    read = [
        control("alpha", "Alpha", [(f"α = {alpha}", alpha) for alpha in (0.1, 0.05, 0.01, 0.001)]),
        control("correction", "Correction", CORRECTIONS),
        control("lag_of", "Lagged variable", [("Same", None), *variables], shown=label_of("lag_of"), advanced=True),
        *([control("window", "Window", labeled(*windows), advanced=True)] if len(windows) > 1 else []),
        *([control("decay", "Decay", labeled(1, 0.75, 0.5, 0.25), advanced=True)] if len(windows) > 1 else []),
        control("quantile", "Class", fifths, advanced=True),
        control("permutations", "Permutations", draws, advanced=True),
    ]
    return [*always, *(each for each in read if each.option.name in test.reads), *map_controls(state)]


def _suited(state: SharedState, variable: Any) -> Choices:
    """The statistics that suit a variable."""
    shown = None if variable is None else Variable.of(state.data, variable)
    is_yes_or_no = shown and state.store.cached(
        ("yes or no", shown.key), lambda: join_counts.is_yes_or_no(shown.values)
    )
    return [(test.title, name) for name, test in LOCAL_TESTS.items() if test.for_yes_or_no in (None, is_yes_or_no)]


def _variable_change(state: SharedState, variable: Any) -> Change:
    suits = state.setting("statistic") in dict(_suited(state, variable)).values()
    return Change({"variable": variable} | ({} if suits else {"statistic": "moran"}))


def map_controls(state: SharedState) -> list[Control]:
    groups = [("None", None), *((str(name), name) for name in state.store.cached("groups", lambda: _groups(state)))]
    outlines = state.setting("outlines")
    is_layer = hasattr(outlines, "geometry")
    options = [
        Option(
            "outlines",
            "Outlines",
            _GIVEN if is_layer else outlines,
            groups,
            advanced=True,
            shown="Given" * is_layer or None,
        )
    ]
    if state.data.geometry.crs is not None:
        options.append(Option("basemap", "Basemap", state.setting("basemap"), _BASEMAPS, advanced=True, shown="Given"))
    if state.store.shapes.has_insets:
        options.append(Option("insets", "Insets", state.setting("insets"), advanced=True))
    return [Control(each, partial(_unless_given, each.name), each.name) for each in options]


def _unless_given(name: str, value: Any) -> Change:
    return Change() if value is _GIVEN else Change({name: value})


def _groups(state: SharedState) -> list[Any]:
    """The columns of text or codes that put the units into a few groups."""
    data, most = state.data, min(_MOST_GROUPS, len(state.data) // 2)
    names = [name for name in data.variables if name not in state.settings().numeric_names or is_plain(name)]
    with collecting_warnings():
        return [name for name in names if data[name].ndim == 1 and 1 < data[name].astype(str).nunique() <= most]
