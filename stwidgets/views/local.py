"""The local test that the settings ask for, as its maps and plots show it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np

from stwidgets.base.arrays import Floats
from stwidgets.base.colors import BY_LABEL
from stwidgets.base.errors import InputError
from stwidgets.base.links import links_of
from stwidgets.state.content import index_in
from stwidgets.state.variables import Variable
from stwidgets.state.view_settings import Column, Frames, ResultColumn, Settings
from stwidgets.stats.autocorrelation.global_tests import GlobalResult, moran
from stwidgets.stats.autocorrelation.table import LOCAL_TESTS, LocalTest
from stwidgets.stats.local import UNTESTED, LocalResult, LocalTable, as_published
from stwidgets.stats.sections import BIVARIATE
from stwidgets.views.fields import Classes, Reference, TipRow
from stwidgets.views.parts import classes, sentences, tip, tips

T = TypeVar("T")

_OVER_TIME = ("window", "null", "own_past", "decay")


@dataclass(frozen=True)
class Local:
    test: LocalTest
    variable: Variable
    lagged: Variable | None
    result: LocalResult

    @classmethod
    def of(cls, settings: Settings, variable: Any = None, lag_of: Any = None) -> "Local":
        test = LOCAL_TESTS[settings["statistic"]]
        if lag_of is not None and "lag_of" not in test.reads:
            raise InputError(
                "Only local Moran and the join count have a lagged variable. Drop lag_of, or use statistic='moran'."
            )
        first, second = pair(settings, variable, lag_of)
        has_window = "window" in test.reads and (second or first).timed and settings["window"] > 1
        names = [name for name in test.reads if name != "lag_of" and (has_window or name not in _OVER_TIME)]
        return cls(test, first, second, _cached(settings, test.function, first, second, names))

    @property
    def variables(self) -> list[Variable]:
        return [self.variable, *([self.lagged] if self.lagged else [])]

    @property
    def subject(self) -> str:
        return subject_of(self.variable, self.lagged)

    @cached_property
    def table(self) -> LocalTable:
        return LocalTable.of(self.result)

    @property
    def note(self) -> str:
        method, settings = self.table.inference.describe(), self.result.settings
        if settings.get("window", 1) > 1:
            method += f", window of {settings['window']}" + ", independent null" * (
                settings.get("null") == "independent"
            )
        if settings.get("decay", 1) < 1:
            method += f", decay {settings['decay']:g}"
        if "quantile" in settings:
            method = f"Class {settings['quantile']} of 5, from the lowest. {method}"
        is_rate = any(each.is_standardized for each in self.variables)
        return sentences(method, "Rates are tested in standardized form" * is_rate, BIVARIATE * bool(self.lagged))

    def classes(self, steps: Frames | list[int]) -> Classes:
        """Under a correction, each step's legend says where the cutoff lies."""
        table, names = self.table, self.table.categories
        labels = [list(names)]
        if isinstance(steps, Frames) and table.inference.correction:
            labels = [
                [f"{name}, p > {cutoff:.2g}" if name == UNTESTED[0] else name for name in names]
                for cutoff in steps.of(table.cutoffs)
            ]
        codes = steps.of(table.codes) if isinstance(steps, Frames) else table.codes[steps]
        colors = [*self.test.colors.values(), *(BY_LABEL[name] for name in UNTESTED)]
        return classes(codes, colors, labels, always=len(self.test.categories) + 1)

    def tips(self, frames: Frames) -> list[TipRow]:
        arrays = self.table.arrays
        scores = [tip(self.test.title, arrays["statistic"], frames), tip("p", arrays["p"], frames)]
        return [*tips(frames, *self.variables), *scores]

    def reference(self, settings: Settings, question: dict[str, Any]) -> Reference:
        """One unit's reference distribution at one step."""
        arrays, is_timed = self.table.arrays, any(each.timed for each in self.variables)
        unit = index_in(question, "unit", len(settings.data))
        at = index_in(question, "step", len(settings.times)) if is_timed else 0
        id = settings.data.ids[unit]
        draws = self.result.reference(id, settings.times[at] if is_timed else None)
        return reference(f"{self.test.title} at {id}", draws, arrays["statistic"][at, unit], arrays["p"][at, unit])


def pair(settings: Settings, variable: Any = None, lag_of: Any = None) -> tuple[Variable, Variable | None]:
    """The Explorer's lagged variable holds only for a view that names no variable, and a test that has one."""
    if variable is None and lag_of is None and settings["lag_of"] is not None:
        lag_of = settings["lag_of"] if "lag_of" in LOCAL_TESTS[settings["statistic"]].reads else None
    first = settings.variable(variable)
    second = None if lag_of is None else settings.variable(lag_of)
    return first, None if second is None or second.key == first.key else second


def subject_of(variable: Variable, lagged: Variable | None) -> str:
    return variable.label + (f" with lag of {lagged.label}" if lagged else "")


def global_moran(settings: Settings, first: Variable, second: Variable | None) -> GlobalResult:
    return _cached(settings, moran, first, second, ["permutations", "seed", "alternative"])


def reference(title: str, draws: Floats, observed: float, p: float) -> Reference:
    counts, edges = np.histogram(draws.round(12), bins=40)
    caption = f"Observed {observed:.4g}, p = {p:.4g}. Simulated mean {draws.mean():.3g}, deviation {draws.std():.3g}"
    return Reference(title=title, caption=caption, counts=counts, edges=edges, observed=observed)


def _cached(
    settings: Settings, test: Callable[..., T], first: Variable, second: Variable | None, names: list[str]
) -> T:
    weights, options = settings["weights"], {name: settings[name] for name in names}

    def run() -> T:
        return test(first.tested, weights, **({"lag_of": second.tested} if second else {}), **options)

    return settings.cached((test, first.key, second and second.key, links_of(weights), *options.items()), run)


def _column(name: str, settings: Settings) -> Column | None:
    if settings["variable"] is None:
        return None
    table = Local.of(settings).table
    if name == "cluster":
        return Column(*as_published(table.codes, table.categories))
    return Column(table.arrays[name]) if name in table.arrays else None


LOCAL_COLUMNS = {name: ResultColumn(partial(_column, name)) for name in ("statistic", "lag", "p", "cluster")}
