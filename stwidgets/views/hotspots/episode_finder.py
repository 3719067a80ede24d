"""The search for episodes that a view's settings ask for: first with few draws, if it is slow, and then with all."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

from stwidgets.base import checks
from stwidgets.base.errors import InputError, quote
from stwidgets.base.links import links_of
from stwidgets.state.view_settings import Settings
from stwidgets.stats.findings import Findings
from stwidgets.stats.hotspots import count_search
from stwidgets.stats.hotspots.episodes import NULLS, EpisodesResult, episodes, shuffles_for
from stwidgets.stats.nulls.baselines import BASELINES
from stwidgets.stats.nulls.dispersion import checked_dispersion

# What the views of episodes override, when nothing is given.
USUAL = {"model": None, "threshold": None, "null": None, "baseline": None, "direction": None, "dispersion": "auto"}
LOOKING = "Looking for episodes…"
_TOO_LARGE = "This much data is searched for episodes only by ex.episodes()"
_OPTIONS = {"counts": ("baseline", "direction", "dispersion"), "values": ("threshold", "null", "direction")}
_FIRST_DRAWS, _ALL_DRAWS = 99, 999
_SUMS_A_SECOND = 3e9  # Of the test of values.
# In seconds: a wait that nobody notices, one that a still picture may cause, and the most work that is done unasked.
_AT_ONCE, _FOR_A_STILL, _MOST_UNASKED = 0.5, 3, {"counts": 60, "values": 10}


@dataclass(frozen=True)
class Found:
    """How far a search has come."""

    result: Any  # Of episodes, a scan or alarms; or None.
    why_not: str = ""  # There is no result.
    is_provisional: bool = False  # More draws are to come. They change each p, and no outline or number.
    awaits: Hashable = None  # The key of the first findings, if they are quick to come.
    warnings: tuple[str, ...] = ()

    @property
    def search(self) -> Findings | None:
        return None if self.result is None else self.result._search


class Finder:
    """For the settings of a view that overrides the names in `USUAL`."""

    finding = "episode"

    def __init__(self, settings: Settings, variable: Any = None) -> None:
        self._settings, self.variable = settings, settings.variable(variable)
        # Those of the other model are set aside, but nonsense must not lie in wait for the next variable.
        checks.one_of("baseline", settings["baseline"], (None, *BASELINES))
        checked_dispersion(settings["dispersion"])
        checks.one_of("null", settings["null"], (None, *NULLS))
        if settings["threshold"] is not None:
            checks.share("threshold", settings["threshold"])
        counts = self.variable.counts
        # A series of counts needs no exposure, for each place has a usual level of its own.
        usual = "counts" if counts is not None and (counts.exposure is not None or self.variable.timed) else "values"
        self.model = usual if settings["model"] is None else checks.one_of("model", settings["model"], _OPTIONS)

    def result(self) -> EpisodesResult:
        """With all the draws, however long that takes."""
        return self._settings.cached(*self._work(_ALL_DRAWS))

    def found(self, *, asked: bool) -> Found:
        """A search that nobody has `asked` for never stands before the first paint, nor raises."""
        if asked:
            return self._staged(asked=True)
        try:
            is_too_large = self._seconds(_ALL_DRAWS) > _MOST_UNASKED[self.model]
            return Found(None, _TOO_LARGE) if is_too_large else self._staged(asked=False)
        except InputError as error:
            return Found(None, f"No search for episodes: {error}")

    def _staged(self, *, asked: bool) -> Found:
        settings, whole = self._settings, self._work(_ALL_DRAWS)
        is_whole = settings.can_have(whole[0]) or self._seconds(_ALL_DRAWS) < _AT_ONCE
        key, work = whole if is_whole else self._work(_FIRST_DRAWS)
        first = settings.cached(key, work) if asked else settings.defer(key, work)
        if first is None:
            return Found(None, LOOKING, awaits=key if self._seconds(_FIRST_DRAWS) < _FOR_A_STILL else None)
        refined = settings.defer(*whole)
        return Found(first, is_provisional=True) if refined is None else Found(refined)

    def _work(self, draws: int) -> tuple[Hashable, Any]:
        """Its key in the cache, and the work."""
        settings, weights = self._settings, self._settings["weights"]
        # Where the model follows the variable, what was chosen for the other one is set aside, and not refused.
        names = USUAL if settings["model"] else _OPTIONS[self.model]
        options = {name: settings[name] for name in (*names, "seed", "alpha") if settings[name] != USUAL.get(name)}
        options |= {"model": self.model, "permutations": max(draws, shuffles_for(options["alpha"]))}
        key = ("episodes", self.variable.key, links_of(weights), *options.items())
        return key, partial(self._search, weights, options)

    def _search(self, weights: Any, options: dict[str, Any]) -> EpisodesResult:
        return episodes(self.variable.counted if self.model == "counts" else self.variable.tested, weights, **options)

    def _seconds(self, draws: int) -> float:
        links, steps = links_of(self._settings["weights"]), len(self.variable.values)
        if self.model == "counts":
            return count_search.cost(links, steps, draws)
        return float((links.matrix.nnz + links.matrix.shape[0]) * max(4, steps) * draws / _SUMS_A_SECOND)


def search_overrides(**options: Any) -> dict[str, Any]:
    """An option that only one model has fixes that model. Otherwise it follows the variable."""
    for name, value in options.items():
        if not isinstance(value, Hashable):  # The search checks the rest.
            raise InputError(f"{name} takes one value, not {quote(value)}.")
    given = {name for name, value in options.items() if value != USUAL[name]} - {"direction"}
    chosen = next((model for model, own in _OPTIONS.items() if given.intersection(own)), None)
    return options if "model" in given else options | {"model": chosen}
