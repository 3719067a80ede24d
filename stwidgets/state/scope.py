"""What one view sees of the shared state: the settings, except those it has pinned, and cached results."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Array
from stwidgets.base.errors import InputError, plural
from stwidgets.base.links import links_of
from stwidgets.data.dataset import Dataset
from stwidgets.state.settings import INFERENCE
from stwidgets.state.variables import Variable
from stwidgets.stats.autocorrelation.global_tests import GlobalResult, moran
from stwidgets.stats.autocorrelation.local_g import local_g
from stwidgets.stats.autocorrelation.local_geary import local_geary
from stwidgets.stats.autocorrelation.local_moran import local_moran
from stwidgets.stats.local import LocalResult, LocalTable
from stwidgets.stats.sections import BIVARIATE

T = TypeVar("T")

# Up to this many cells a view holds every step, and scrubs without the kernel. Past it, steps are fetched.
CELLS_AT_ONCE = 2_000_000


class Source(Protocol):
    data: Dataset
    times: pd.Index
    findings: dict[str, "Finding"]

    @property
    def step(self) -> int: ...
    def setting(self, name: str) -> Any: ...
    def cached(self, key: Hashable, make: Callable[[], T]) -> T: ...


@dataclass(frozen=True)
class Finding:
    """A column that an analysis adds to `results()`, tables and queries, and how it was made."""

    column: Callable[["Scope"], pd.Series]
    about: Callable[["Scope"], dict[str, Any]]


@dataclass(frozen=True)
class Frames:
    """The steps that a view is sent."""

    timed: bool = False
    first: int = 0
    count: int = 1

    def of(self, array: Array) -> Array:
        """Those rows of `array[step, ...]`. An array of one row holds for every step."""
        return array if len(array) == 1 else array[self.first : self.first + self.count]


@dataclass(frozen=True)
class Local:
    """A local test, with what a view says about it."""

    variable: Variable
    lagged: Variable | None
    result: LocalResult
    name: str
    note: str

    @property
    def subject(self) -> str:
        return self.variable.label + (f" with lag of {self.lagged.label}" if self.lagged else "")

    @property
    def variables(self) -> list[Variable]:
        return [self.variable, *([self.lagged] if self.lagged else [])]

    @property
    def table(self) -> LocalTable:
        return LocalTable.of(self.result)


class Scope:
    """It notes the settings that are read, so that a view is redrawn only when one of those changes."""

    def __init__(self, source: Source, pins: Mapping[str, Any] | None = None, *, every_step: bool = False) -> None:
        self.data, self.times, self.cached = source.data, source.times, source.cached
        self.read: set[str] = set()
        self._source, self._pins, self._every_step = source, pins or {}, every_step

    def __getitem__(self, name: str) -> Any:
        if name in self._pins:
            return self._pins[name]
        self.read.add(name)
        return self._source.setting(name)

    def variable(self, name: Any = None) -> Variable:
        """The named variable or, for None, the Explorer's."""
        name = self["variable"] if name is None else name
        if name is None:
            raise InputError("There is no variable to show: the data has no numeric column that varies.")
        if isinstance(name, str) and name not in self.data and name in self.findings():
            return Variable((name, None), name, self._source.findings[name].column(self))
        return Variable.of(self.data, name)

    def findings(self) -> list[str]:
        """The names of the columns that analyses have added."""
        self.read.add("findings")
        return list(self._source.findings)

    def pinned(self, pins: Mapping[str, Any]) -> "Scope":
        """With other pins. What it reads counts as read by this one."""
        other = Scope(self._source, pins, every_step=self._every_step)
        other.read = self.read
        return other

    def holds(self, cells: int) -> bool:
        """Whether the view is sent so many cells at once, and need not fetch them."""
        return self._every_step or cells <= CELLS_AT_ONCE

    def frames(self, *variables: Variable, arrays: int = 1) -> Frames:
        return self.steps(arrays) if any(each.timed for each in variables) else Frames()

    def steps(self, arrays: int = 1) -> Frames:
        """Every step if so many `arrays` of them are light enough; otherwise the current one."""
        if self.holds(arrays * len(self.data) * len(self.times)):
            return Frames(True, 0, len(self.times))
        self.read.add("time")
        return Frames(True, self._source.step, 1)

    def pair(self, variable: Any = None, lag_of: Any = None) -> tuple[Variable, Variable | None]:
        """A view that names its variable does not follow the Explorer's lagged one."""
        lag_of = self["lag_of"] if variable is None and lag_of is None else lag_of
        first = self.variable(variable)
        second = None if lag_of is None else self.variable(lag_of)
        return first, None if second is None or second.key == first.key else second

    def local(self, variable: Any = None, lag_of: Any = None) -> Local:
        statistic = self["statistic"]
        if statistic != "moran" and lag_of is not None:
            raise InputError("Only local Moran has a lagged variable. Drop lag_of, or use statistic='moran'.")
        first, second = self.pair(variable, lag_of) if statistic == "moran" else (self.variable(variable), None)
        options = {name: self[name] for name in INFERENCE}
        window = self["window"] if (second or first).timed and statistic != "geary" else 1
        if window > 1:
            options["window"] = window
            options |= {name: self[name] for name in ("null", "own_past") if statistic == "moran"}
        tests: dict[str, tuple[str, Callable[..., LocalResult]]] = {
            "moran": ("Local Moran", local_moran),
            "g": ("Gi*", local_g),
            "geary": ("Local Geary", local_geary),
        }
        name, test = tests[statistic]
        result = self._result(test, first, second, options)
        note = LocalTable.of(result).inference.describe()
        if window > 1:
            note += f", window of {window}" + (", independent null" if options.get("null") == "independent" else "")
        note += ". Rates are tested in standardized form" * any(
            each and each.rate is not None for each in (first, second)
        )
        note += f". {BIVARIATE}" * (second is not None)
        return Local(first, second, result, name, note)

    def moran(self, variable: Any = None, lag_of: Any = None) -> GlobalResult:
        options = {name: self[name] for name in ("permutations", "seed", "alternative")}
        return self._result(moran, *self.pair(variable, lag_of), options)

    def _result(self, test: Callable[..., T], first: Variable, second: Variable | None, options: dict[str, Any]) -> T:
        weights = self["weights"]
        key = (test, first.key, second and second.key, links_of(weights), *options.items())
        return self.cached(
            key, lambda: test(first.tested, weights, **({"lag_of": second.tested} if second else {}), **options)
        )


def left_out(*arrays: Array, why: str = "without a value") -> str:
    """A note on the units that a plot cannot place, at the step that has most of them."""
    absent = np.isnan(sum(arrays[1:], arrays[0])).sum(axis=1)
    absent = absent[absent < arrays[0].shape[1]] if absent.min() < arrays[0].shape[1] else absent
    most = int(absent.max())
    return f"Not shown: {'up to ' if absent.min() < most else ''}{plural(most, 'unit')} {why}" if most else ""
