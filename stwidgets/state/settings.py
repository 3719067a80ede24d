"""The settings that views follow, and the check that each value passes."""

from collections.abc import Callable
from typing import Any, Literal, TypedDict

from stwidgets import weights
from stwidgets.base import checks
from stwidgets.base.aliases import Alternative, Correction, Null, Weights
from stwidgets.base.errors import InputError, unknown
from stwidgets.data.dataset import Dataset, weights_for
from stwidgets.data.steps import find_step
from stwidgets.state.variables import Variable
from stwidgets.stats.autocorrelation.local_moran import NULLS
from stwidgets.stats.autocorrelation.table import INFERENCE, LOCAL_TESTS
from stwidgets.stats.nulls.inference import Inference

TESTING = ("weights", "window", "null", "own_past", *INFERENCE)  # What a view of a local test may pin.
SETTINGS = ("variable", "lag_of", "statistic", "time", *TESTING, "insets")

BUILDERS: dict[str, Callable[[Dataset], Any]] = {
    "queen": weights.queen,
    "rook": weights.rook,
    "network": weights.network,
    "knn4": lambda data: weights.knn(data, 4),
    "knn6": lambda data: weights.knn(data, 6),
    "knn10": lambda data: weights.knn(data, 10),
    "band": weights.band,
    "kernel": lambda data: weights.kernel(data, adaptive=True),
}


Statistic = Literal["moran", "g", "geary"]


class TestSettings(TypedDict, total=False):
    weights: "Weights | str"
    window: int
    null: Null
    own_past: bool
    permutations: int | None
    seed: int
    alternative: Alternative
    alpha: float
    correction: Correction


def require_known(names: Any, allowed: tuple[str, ...]) -> None:
    for name in names:
        if name not in allowed:
            raise unknown("setting", name, allowed)


def checked(data: Dataset, times: Any, name: str, value: Any) -> Any:
    """The value as the setting holds it: a step as it stands in `times`, weights as a Graph."""
    match name:
        case "variable" | "lag_of":
            if value is not None:
                Variable.of(data, value).require_testable()
            return tuple(value) if isinstance(value, list) else value
        case "time":
            return None if value is None and times.empty else times[[find_step(times, value)]].tolist()[0]
        case "weights":
            if isinstance(value, str):
                return BUILDERS[checks.one_of(name, value, BUILDERS)](data)
            return data.weights if value is None else weights_for(data, value)
        case "window":
            if checks.whole(name, value) > max(1, len(times)):
                raise InputError(f"A window of {value} needs as many time steps, and the data has {len(times)}.")
            return int(value)
        case "statistic":
            return checks.one_of(name, value, LOCAL_TESTS)
        case "null":
            return checks.one_of(name, value, NULLS)
        case "own_past" | "insets":
            return checks.flag(name, value)
        case "permutations":
            Inference.of(value)
            return value
    Inference(**{name: value})
    return value
