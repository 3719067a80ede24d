"""The settings that views follow, and the check that each value passes."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, TypedDict

from stwidgets import weights
from stwidgets.base import checks
from stwidgets.base.aliases import Alternative, Correction, Null, Weights
from stwidgets.base.errors import InputError, quote, unknown
from stwidgets.data.dataset import Dataset, as_dataset, weights_for
from stwidgets.data.time.steps import find_step
from stwidgets.state.shapes import NO_CRS
from stwidgets.state.tiles import tile_source
from stwidgets.state.variables import Variable
from stwidgets.stats.autocorrelation.local_moran import NULLS, checked_decay
from stwidgets.stats.autocorrelation.table import INFERENCE, LOCAL_TESTS
from stwidgets.stats.nulls.inference import Inference

# What a view of a local test may override, and what any map may.
TESTING = ("weights", "window", "null", "own_past", "decay", "quantile", *INFERENCE)
MAPPING = ("insets", "basemap", "outlines")
SETTINGS = ("variable", "lag_of", "statistic", "time", *TESTING, *MAPPING, "stills")
DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(SETTINGS),
    **{"statistic": "moran", "window": 1, "null": "trajectory", "own_past": False, "decay": 1.0, "quantile": 5},
    **{"seed": 0, "alternative": "two-sided", "alpha": 0.05, "insets": True, "stills": True},
}

_MOST_OUTLINES = 5000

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


Statistic = Literal["moran", "g", "geary", "median", "join_count", "quantile"]


class MapSettings(TypedDict, total=False):
    insets: bool
    basemap: Any
    outlines: Any


class TestSettings(MapSettings, total=False):
    weights: "Weights | str"
    window: int
    null: Null
    own_past: bool
    decay: float
    quantile: int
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
        case "decay":
            return checked_decay(value)
        case "quantile":
            return checks.whole(name, value, 1, 5)
        case "null":
            return checks.one_of(name, value, NULLS)
        case "own_past" | "insets" | "stills":
            return checks.flag(name, value)
        case "basemap":
            if value is None or value is False:
                return None
            if data.geometry.crs is None:
                raise InputError(NO_CRS)
            tile_source(value)
            return value
        case "outlines":
            return None if value is None or value is False else _outlines(data, value)
        case "permutations":
            Inference.of(value)
            return value
    Inference(**{name: value})
    return value


def _outlines(data: Dataset, value: Any) -> Any:
    """A column's name, or a GeoSeries."""
    if isinstance(value, Path) or hasattr(value, "geometry") or (value not in data and Path(str(value)).suffix):
        geometry = value.geometry if hasattr(value, "geometry") else as_dataset(value).geometry
        if (geometry.crs is None) != (data.geometry.crs is None):
            raise InputError("Of the outlines and the data only one has a CRS, so they cannot be laid over each other.")
        if geometry.geom_type.dropna().str.endswith("Point").all():
            raise InputError("Outlines are polygons or lines, and that layer has none.")
        return geometry
    column = data[value]
    if column.ndim > 1 or not 0 < column.nunique() <= _MOST_OUTLINES:
        raise InputError(f"Outlines need a column with 1 to {_MOST_OUTLINES:,} groups, and {quote(value)} is none.")
    return value
