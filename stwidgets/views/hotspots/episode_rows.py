"""Episodes as the list, the timeline and their figures take them."""

import re
from collections.abc import Iterable
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from stwidgets.base import colors
from stwidgets.base.arrays import Floats
from stwidgets.state.packing import Float64Array, Int32Array
from stwidgets.stats import wording
from stwidgets.stats.hotspots import episode_words
from stwidgets.stats.hotspots.episode_search import EpisodeSearch

COLORS = [colors.BY_LABEL["Hot spot"], colors.BY_LABEL["Cold spot"]]
_NEARLY_ALL = 0.8


class Episode(TypedDict):
    name: str
    place: str
    sentence: str
    isHigh: bool
    start: int
    peak: int | None  # There is none if the variable does not change with time.
    units: Int32Array
    sizes: list[float]  # At each step from `start` to its end: its cases or, for values, its number of units.


class EpisodeColumn(TypedDict):
    name: str
    texts: list[str]
    keys: Float64Array | None  # To sort a column of numbers or dates by.


class HasEpisodes(TypedDict):
    episodes: list[Episode]
    columns: list[EpisodeColumn]
    colors: list[str]  # Of high and of low episodes.
    verdict: str  # What to say in place of the episodes.


class Curves(TypedDict):
    """For each episode and step."""

    observed: Float64Array  # The cases in its units or, for values, their mean.
    expected: Float64Array  # The cases expected, or the mean of the other units.


def is_of_counts(search: EpisodeSearch) -> bool:
    return search.settings.get("model") == "counts"


def listed(search: EpisodeSearch | None, verdict: str) -> HasEpisodes:
    if search is None or not search.count:
        return HasEpisodes(episodes=[], columns=[], colors=COLORS, verdict=verdict)
    return HasEpisodes(episodes=_episodes(search), columns=_columns(search), colors=COLORS, verdict=verdict)


def curves(search: Any) -> Curves:
    values = search.panel.values
    is_known = ~np.isnan(values)

    def sums(cells: Any) -> Floats:
        rows = [np.nansum(cells[:, units], axis=1) for units in search.episodes["units"]]
        return np.reshape(rows, (search.count, len(values))).astype(float)

    inside, sizes = sums(values), sums(is_known)
    if is_of_counts(search):
        observed, expected = np.where(sizes > 0, [inside, sums(np.where(is_known, search.expected, 0))], np.nan)
    else:
        others = is_known.sum(axis=1) - sizes
        observed = inside / np.where(sizes > 0, sizes, np.nan)
        expected = (np.nansum(values, axis=1) - inside) / np.where(others > 0, others, np.nan)
    return Curves(observed=observed, expected=expected)


def _episodes(search: EpisodeSearch) -> list[Episode]:
    by_step = search.cells[search.cells["number"] <= search.count].groupby(["number", "step"])
    sizes = by_step["observed"].sum() if is_of_counts(search) else by_step.size()
    places = episode_words.places(search)
    return [
        {
            "name": places[at][0],
            "place": places[at][1],
            "sentence": episode_words.sentence(search, at),
            "isHigh": row.kind == "High",
            "start": row.start,
            "peak": None if search.panel.steps is None else row.peak,
            "units": row.units,
            "sizes": sizes[row.Index].reindex(range(row.start, row.end + 1), fill_value=0).tolist(),
        }
        for at, row in enumerate(search.episodes.itertuples())
    ]


def _columns(search: EpisodeSearch) -> list[EpisodeColumn]:
    table, draws = search.episodes, search.settings["permutations"]
    columns = [
        _column("No.", map(str, table.index), table.index),
        _column("Place", (short for short, _ in episode_words.places(search))),
    ]
    if search.panel.steps is not None:
        columns.append(_column(*_periods(search), table["start"]))
    if is_of_counts(search):
        noun = wording.noun_for(search.panel.name).capitalize()
        columns += [
            _column(noun, map(wording.amount, table["observed"]), table["observed"]),
            _column("Ratio", map(_ratio, table["ratio"]), table["ratio"]),
        ]
    else:
        means = zip(table["mean_inside"], table["mean_outside"], strict=True)
        inside, outside = zip(*(_means(*each) for each in means), strict=True)
        columns += [_column("Mean", inside, table["mean_inside"]), _column("Elsewhere", outside, table["mean_outside"])]
    p_values = (wording.p_value(p, draws).removeprefix("p ").removeprefix("= ") for p in table["p"])
    return [*columns, _column("p", p_values, table["p"])]


def _periods(search: EpisodeSearch) -> tuple[str, list[str]]:
    """The heading, and each episode's dates. Where nearly all steps are of one year, only the heading names it."""
    steps, periods = search.panel.steps, [episode_words.period(search, at) for at in range(search.count)]
    if isinstance(steps, pd.DatetimeIndex) and len(steps) > 1:
        year = steps.year[len(steps) // 2]
        if (steps.year == year).mean() >= _NEARLY_ALL:
            return f"When ({year})", [re.sub(rf",? {year}\b", "", each) for each in periods]
    return "When", periods


def _column(name: str, texts: Iterable[str], keys: Any = None) -> EpisodeColumn:
    return {"name": name, "texts": list(texts), "keys": None if keys is None else np.asarray(keys, dtype=float)}


def _ratio(ratio: float) -> str:
    if ratio >= 9.95:
        return wording.rounded(round(ratio))
    return f"{ratio:.1f}" if ratio >= 1.25 else f"{ratio:.2f}"


def _means(inside: float, outside: float) -> tuple[str, str]:
    return wording.rounded_apart(inside, outside) if np.isfinite(outside) else (wording.rounded(inside), "")
