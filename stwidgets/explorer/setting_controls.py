"""The controls for an Explorer's own settings."""

from typing import Any

from stwidgets.state.controls import CORRECTIONS, Choices, Control, Option, labeled
from stwidgets.state.shared import SharedState
from stwidgets.state.variables import Variable
from stwidgets.stats.autocorrelation.table import LOCAL_TESTS
from stwidgets.views.weights_controls import weights_controls


def setting_controls(state: SharedState) -> list[Control]:
    """Those that the current statistic reads."""
    reads = LOCAL_TESTS[state.setting("statistic")].reads
    variables = [(str(name), name) for name in state.numeric_names]
    windows = [size for size in (1, 2, 3, 4, 6, 8, 12) if size <= len(state.times)]

    def control(name: str, label: str, choices: Choices, **more: Any) -> Control:
        return Control.of_setting(Option(name, label, state.setting(name), choices, **more))

    def label_of(name: str) -> str:
        return "None" if state.setting(name) is None else Variable.of(state.data, state.setting(name)).label

    always = [
        control("variable", "Variable", variables or [("None", None)], shown=label_of("variable")),
        control("statistic", "Statistic", [(test.title, name) for name, test in LOCAL_TESTS.items()]),
        *weights_controls(state),
    ]
    draws = [("Automatic", None), *labeled(99, 999, 9999, 99_999, 999_999)]
    read = [
        control("alpha", "Alpha", [(f"α = {alpha}", alpha) for alpha in (0.1, 0.05, 0.01, 0.001)]),
        control("correction", "Correction", CORRECTIONS),
        control("lag_of", "Lagged variable", [("Same", None), *variables], shown=label_of("lag_of"), folded=True),
        *([control("window", "Window", labeled(*windows), folded=True)] if len(windows) > 1 else []),
        control("permutations", "Permutations", draws, folded=True),
    ]
    return [*always, *(each for each in read if each.option.name in reads)]
