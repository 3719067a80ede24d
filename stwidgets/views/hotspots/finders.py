"""The three searches that the same map, list and timeline can show: for episodes, by the scan, and for alarms."""

from collections.abc import Callable, Hashable
from typing import Any

from stwidgets.base.errors import InputError, collecting_warnings, quote
from stwidgets.base.links import links_of
from stwidgets.state.variables import Variable
from stwidgets.state.view_settings import Column, ResultColumn, Settings
from stwidgets.stats.disease.scan import ScanResult
from stwidgets.stats.disease.scan_search import ScanOptions, ScanSearch
from stwidgets.stats.surveillance.alarms import alarms
from stwidgets.views.hotspots.episode_finder import Finder, Found


class _Counted:
    """A search that the user has asked for. Its views override `options`, which has its arguments."""

    model = "counts"

    def __init__(self, settings: Settings, variable: Any) -> None:
        self._settings, self.variable, self._options = settings, settings.variable(variable), dict(settings["options"])
        self._given = {
            role: settings.variable(name)
            for role in ("population", "expected")
            if (name := self._options.pop(role, None)) is not None
        }

    def found(self, *, asked: bool) -> Found:
        result, warnings = self._settings.cached(self._key(), self._with_warnings)
        return Found(result, warnings=warnings)

    def result(self) -> Any:
        return self.found(asked=True).result

    def _key(self) -> Hashable:
        given = [(role, each.key) for role, each in self._given.items()]
        return type(self).__name__, self.variable.key, *given, *self._options.items()

    def _search(self) -> Any:
        raise NotImplementedError

    def _with_warnings(self) -> tuple[Any, tuple[str, ...]]:
        """They bear on the findings, so they stay in sight beside them."""
        with collecting_warnings() as warnings:
            return self._search(), tuple(warnings)


class ScanFinder(_Counted):
    finding = "cluster"

    def __init__(self, settings: Settings, variable: Any) -> None:
        super().__init__(settings, variable)
        self._options = {"seed": settings["seed"], "alpha": settings["alpha"]} | self._options

    def _search(self) -> ScanResult:
        given = {role: each.data for role, each in self._given.items()} or _own_exposure(self.variable, self._options)
        population, expected = given.get("population"), given.get("expected")
        options = ScanOptions(**self._options)
        return ScanResult(ScanSearch(self.variable.counted, population, expected, self._settings.data, options))


class AlarmFinder(_Counted):
    finding = "alarm"

    def __init__(self, settings: Settings, variable: Any) -> None:
        super().__init__(settings, variable)
        self._options, self._weights = {"seed": settings["seed"]} | self._options, settings["weights"]

    def _key(self) -> Hashable:
        return super()._key(), links_of(self._weights)

    def _search(self) -> Any:
        given = {role: each.data for role, each in self._given.items()}
        return alarms(self.variable.counted, self._weights, **given, **self._options)


AnyFinder = Finder | ScanFinder | AlarmFinder
_BY_SEARCH: dict[Any, Callable[[Settings, Any], AnyFinder]] = {None: Finder, "scan": ScanFinder, "alarms": AlarmFinder}


def finder_for(settings: Settings, variable: Any = None) -> AnyFinder:
    return _BY_SEARCH[settings.overrides.get("search")](settings, variable)


def own_search(search: str, options: dict[str, Any]) -> dict[str, Any]:
    """The overrides of the views of a scan or of alarms."""
    for name, value in options.items():
        if not isinstance(value, Hashable):  # The search checks the rest.
            what = "the name of a variable" if name in ("population", "expected") else "one value"
            raise InputError(f"{name} takes {what}, not {quote(value)}.")
    return {"search": search, "options": {name: value for name, value in options.items() if value is not None}}


def _own_exposure(variable: Variable, options: dict[str, Any]) -> dict[str, Any]:
    """What the variable knows. A series of events has none that says where they are usual."""
    counts = variable.counts
    if counts is None or counts.exposure is None:
        return {}
    if counts.exposure_kind in ("length", "area"):
        return {} if variable.timed else {"expected": counts.named_exposure()}
    if options.get("model") == "bernoulli" and counts.exposure_kind == "expected":
        raise InputError("The Bernoulli model needs the population: the cases and the controls together.")
    return {str(counts.exposure_kind): counts.named_exposure()}


def finding_column(variable: Any, seen: Callable[[Settings], Settings], *, asked: bool) -> ResultColumn:
    """The result column of the search that a view has `seen` in the settings: each cell's finding."""

    def column(settings: Settings) -> Column | None:
        if variable is None and settings["variable"] is None and not asked:
            return None
        search = finder_for(seen(settings), variable).found(asked=asked).search
        return None if search is None else Column(search.labels)

    def about(settings: Settings) -> dict[str, Any]:
        return finder_for(seen(settings), variable).result().to_frame().attrs

    return ResultColumn(column, about)
