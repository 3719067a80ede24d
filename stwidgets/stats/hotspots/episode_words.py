"""Episodes in words: where, when, how much, and how sure. The sentences claim no cause."""

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from stwidgets.base.errors import plural
from stwidgets.stats import wording
from stwidgets.stats.hotspots.count_search import CountSearch
from stwidgets.stats.hotspots.episode_search import EpisodeSearch
from stwidgets.stats.periods import Periods
from stwidgets.stats.place_names import Place, PlaceNames, capitalized
from stwidgets.stats.summary import Summary

CAVEAT = "Each p is for an episode as a whole, not for its edge"
_MOST_IN_SUMMARY, _MOST_IN_LISTING = 10, 40
# For each kind of exposure: how it ends "5.0 times the expected", how a footnote says it, and what it is.
_EXPOSURES = {
    "population": (" for its population", "by population", "population"),
    "expected": ("", "as given", "the expected numbers given"),
    "length": (" for its length of street", "per km of street", "length of street"),
    "area": (" for its area", "per km²", "area"),
    None: ("", "equally everywhere", ""),
}
_MORE_OR_FEWER = {"high": "more", "low": "fewer", "both": "more or fewer"}
_PEAKS = {"High": "had its greatest excess", "Low": "had its greatest shortfall"}
_SHUFFLES = {"trajectory": "whole series moved between places", "independent": "each time step shuffled"}


@dataclass
class _Names:
    """What is worked out once for a search."""

    units: PlaceNames
    periods: Periods
    places: list[Place] = field(default_factory=list)  # Of the first candidates, as far as they were asked for.


_names: WeakKeyDictionary[EpisodeSearch, _Names] = WeakKeyDictionary()


def places(search: EpisodeSearch, rows: pd.DataFrame | None = None) -> list[tuple[str, str]]:
    """The place, in short and in full, of each episode or of these rows of the components."""
    numbers = (search.episodes if rows is None else rows).index
    known = _first_places(search, max(numbers, default=0))
    return [known[number - 1] for number in numbers]


def period(search: EpisodeSearch, at: int) -> str:
    """When an episode was, for a list. Empty without time steps."""
    episode = search.components.iloc[at]
    return _names_of(search).periods.short(episode["start"], episode["end"])


def headline(search: EpisodeSearch) -> str:
    """The strongest episode, or that there is none."""
    if search.count:
        return sentence(search, 0)
    if _is_of_counts(search):
        direction = _MORE_OR_FEWER[search.settings["direction"]]
        what = f"had clearly {direction} {_noun(search)} than expected{_basis(search)}"
    else:
        what = f"had clearly high or low {_subject(search)}"
    return f"No episode: no place {what} ({_searched(search)})"


def sentence(search: EpisodeSearch, at: int) -> str:
    """The episode at this position, from 0."""
    episode = search.components.iloc[at]
    place = capitalized(_first_places(search, at + 1)[at].full)
    when = _names_of(search).periods.phrase(episode["start"], episode["end"])
    what = _counts(search, episode, when) if _is_of_counts(search) else _values(search, episode, when)
    return f"{place}: {what} ({wording.p_value(episode['p'], search.settings['permutations'])})"


def describe(search: EpisodeSearch) -> str:
    """The test in one line, for a footnote."""
    settings = search.settings
    if not _is_of_counts(search):
        return "Threshold {threshold:g}, {null} null, {permutations:,} shuffles, α = {alpha:g}".format(**settings)
    if settings["baseline"] == "own":
        expected = "from each place's usual level"
    else:
        expected = _EXPOSURES[_exposure_kind(search)][1]
        if _has_steps(search):
            expected += " at each step" if settings["baseline"] == "step" else " over all steps"
    model = f"overdispersion {wording.rounded(settings['dispersion'], 2)}" if settings["dispersion"] else "Poisson"
    return f"Expected {expected}; {model}; {settings['permutations']:,} simulations; α = {settings['alpha']:g}"


def comparison(search: EpisodeSearch) -> str:
    """What a test of counts compares, in a few words."""
    return f"{_noun(search)} against the expected{_basis(search)}"


def method(search: EpisodeSearch) -> str:
    """Two sentences: what was compared with what, and where p comes from."""
    settings = search.settings
    groups = f"Groups of neighboring {_names_of(search).units.unit_noun}s"
    if _has_steps(search):
        groups += ", over one or more time steps,"
    if _is_of_counts(search):
        direction = _MORE_OR_FEWER[settings["direction"]]
        first = f"{groups} were searched for {direction} {_noun(search)} than expected {_expectation(search)}."
        variation = "overdispersed, like the data" if settings["dispersion"] else "Poisson"
        maps = f"simulated maps without any episode ({variation})"
    else:
        first = f"{groups} were searched for {_subject(search)} well above or below the rest of the map."
        maps = f"maps with {_SHUFFLES[settings['null']] if _has_steps(search) else 'the values shuffled'}"
    return (
        f"{first} Each p compares an episode with the strongest group in each of {settings['permutations']:,} {maps}, "
        f"so chance alone gives any episode at all in at most {100 * settings['alpha']:g}% of searches."
    )


def summary(search: EpisodeSearch) -> Summary:
    """The strongest episodes, and then the method."""
    if not search.count:
        return Summary.of(f"{headline(search)}.", [], method(search))
    shown = min(search.count, _MOST_IN_SUMMARY)
    order = ", strongest first" if search.count > 1 else ""
    opening = f"{plural(search.count, 'episode')} of {_subject(search)}{order} ({_searched(search)}):"
    findings = [f"{sentence(search, at)}.{_extent(search, at)}" for at in range(shown)]
    more = f"The table has {search.count - shown:,} more." if search.count > shown else ""
    return Summary.of(opening, findings, more, method(search))


def listing(search: EpisodeSearch) -> str:
    """A line for each episode, as the result prints."""
    found = plural(search.count, "episode") if search.count else "No episode"
    cells = f" in {grid_words(search)}" if grid_words(search) else ""
    lines = [f"{found} of {search.panel.name}{cells}, among {plural(len(search.components), 'candidate')}"]
    lines += [f"{at + 1:>4}  {sentence(search, at)}" for at in range(min(search.count, _MOST_IN_LISTING))]
    if search.count > _MOST_IN_LISTING:
        lines.append(f"      and {search.count - _MOST_IN_LISTING:,} more, in .table")
    lines.append(f"{describe(search)}. {CAVEAT}" if search.count else describe(search))
    return "\n".join(lines)


def _names_of(search: EpisodeSearch) -> _Names:
    if search not in _names:
        _names[search] = _Names(PlaceNames(search.links.origin, search.ids), Periods(search.panel.steps))
    return _names[search]


def _first_places(search: EpisodeSearch, count: int) -> list[Place]:
    """The places of at least so many candidates, each named by its units with most excess (or shortfall)."""
    names = _names_of(search)
    if len(names.places) < count:
        cells = search.cells[search.cells["number"] <= max(count, search.count)]
        excess = cells["observed"] - cells["expected"] if _is_of_counts(search) else cells["score"]
        sums = excess.groupby([cells["number"], cells["unit"]]).sum()
        numbers, units = (sums.index.get_level_values(level).to_numpy() for level in ("number", "unit"))
        signs = np.where(search.components["kind"] == "High", 1, -1)[numbers - 1]
        cuts = np.flatnonzero(np.diff(numbers)) + 1
        groups = zip(np.split(units, cuts), np.split(signs * sums.to_numpy(), cuts), strict=True)
        names.places = names.units.name(groups)
    return names.places


def _counts(search: EpisodeSearch, episode: pd.Series, when: str) -> str:
    observed = f"{wording.counted(episode['observed'], _noun(search))} {when}".strip()
    if episode["observed"] == 0:
        return f"{observed}, against {wording.amount(episode['expected'])} expected{_basis(search)}"
    return f"{observed}, {wording.against_expected(episode['ratio'])}{_basis(search)}"


def _values(search: EpisodeSearch, episode: pd.Series, when: str) -> str:
    subject = _subject(search)
    verb = "were" if subject == "values" or wording.is_plural(subject) else "was"
    what = f"{subject} {verb} {episode['kind'].lower()} {when}".strip()
    if not np.isfinite(episode["mean_outside"]):
        return f"{what}, averaging {wording.rounded(episode['mean_inside'])}"
    inside, outside = wording.rounded_apart(episode["mean_inside"], episode["mean_outside"])
    return f"{what}, averaging {inside} against {outside} elsewhere"


def _extent(search: EpisodeSearch, at: int) -> str:
    """What a summary adds to an episode's sentence: its size and its peak, where it has more than one of either."""
    episode, names = search.components.iloc[at], _names_of(search)
    facts = []
    if len(episode["units"]) > 1:
        facts.append(f"covered {plural(len(episode['units']), names.units.unit_noun)}")
    if episode["start"] != episode["end"]:
        peak = _PEAKS[episode["kind"]] if _is_of_counts(search) else "stood out most"
        facts.append(f"{peak} {names.periods.phrase(episode['peak'], episode['peak'])}")
    return f" It {wording.joined(facts)}." if facts else ""


def _searched(search: EpisodeSearch) -> str:
    names, values = _names_of(search), search.panel.values
    units, cells = plural(int((~np.isnan(values)).any(axis=0).sum()), names.units.unit_noun), search.links.origin.cells
    size, each = (f"of {cells.size}", names.periods.each) if cells and cells.size else ("", "")
    return " ".join(filter(None, [units, size, "searched", each, names.periods.phrase(0, len(values) - 1)]))


def grid_words(search: EpisodeSearch) -> str:
    """On a grid of events, the two choices on which findings depend: "hexagons of 1 km, by month". Otherwise empty."""
    cells = search.links.origin.cells
    if not (cells and cells.size):
        return ""
    return ", ".join(filter(None, [f"{cells.noun}s of {cells.size}", _names_of(search).periods.each]))


def _basis(search: EpisodeSearch) -> str:
    return " from its usual level" if search.settings["baseline"] == "own" else _EXPOSURES[_exposure_kind(search)][0]


def _expectation(search: EpisodeSearch) -> str:
    """How the expected numbers were found, to follow "than expected"."""
    baseline, exposure = search.settings["baseline"], _EXPOSURES[_exposure_kind(search)][2]
    if baseline == "own":
        return "from each place's usual level and the rise and fall of the whole map"
    total = "each step's total" if baseline == "step" and _has_steps(search) else "the total"
    shared = f"in proportion to {exposure}" if exposure else "equally"
    over = " over all places and steps" if baseline == "all" and _has_steps(search) else ""
    return f"if {total} were spread {shared}{over}"


def _exposure_kind(search: EpisodeSearch) -> str | None:
    assert isinstance(search, CountSearch)
    return search.exposure_kind


def _is_of_counts(search: EpisodeSearch) -> bool:
    return search.settings.get("model") == "counts"


def _has_steps(search: EpisodeSearch) -> bool:
    return len(search.panel.values) > 1


def _noun(search: EpisodeSearch) -> str:
    return wording.noun_for(search.panel.name)


def _subject(search: EpisodeSearch) -> str:
    """The variable's name. An array has none but that of its argument."""
    if search.panel.name == "y":
        return "cases" if _is_of_counts(search) else "values"
    return wording.one_line(search.panel.name)
