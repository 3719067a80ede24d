"""Findings as the list, the timeline and their figures take them."""

import re
from collections.abc import Iterable
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from stwidgets.base import colors
from stwidgets.state.packing import Float64Array, Int32Array
from stwidgets.stats import wording
from stwidgets.stats.findings import Findings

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
    noun: str  # What one is called, for the clusters of a scan and alarms are shown in the same way.
    episodes: list[Episode]
    order: list[int]  # In which they are listed.
    columns: list[EpisodeColumn]
    colors: list[str]  # Of high and of low episodes.
    verdict: str  # What to say in place of the episodes.


class Curves(TypedDict):
    """For each episode and step."""

    observed: Float64Array  # The cases in its units or, for values, their mean.
    expected: Float64Array  # The cases expected, or the mean of the other units.


def listed(search: Findings | None, verdict: str) -> HasEpisodes:
    if search is None or not search.count:
        noun = "episode" if search is None else search.words.finding
        return HasEpisodes(noun=noun, episodes=[], order=[], columns=[], colors=COLORS, verdict=verdict)
    return HasEpisodes(
        noun=search.words.finding,
        episodes=_episodes(search),
        order=search.order,
        columns=_columns(search),
        colors=COLORS,
        verdict=verdict,
    )


def curves(search: Findings) -> Curves:
    both = np.reshape([search.curves(at) for at in range(search.count)], (search.count, 2, len(search.panel.values)))
    return Curves(observed=both[:, 0].copy(), expected=both[:, 1].copy())


def _episodes(search: Findings) -> list[Episode]:
    by_step = search.cells[search.cells["number"] <= search.count].groupby(["number", "step"])
    sizes = by_step["observed"].sum() if search.is_of_counts else by_step.size()
    places = search.words.places()
    return [
        {
            "name": places[at][0],
            "place": places[at][1],
            "sentence": search.words.sentence(at),
            "isHigh": row.kind == "High",
            "start": row.start,
            "peak": None if search.panel.steps is None else row.peak,
            "units": row.units,
            "sizes": sizes[row.Index].reindex(range(row.start, row.end + 1), fill_value=0).tolist(),
        }
        for at, row in enumerate(search.found.itertuples())
    ]


def _columns(search: Findings) -> list[EpisodeColumn]:
    table = search.found
    columns = [
        _column("No.", map(str, table.index), table.index),
        _column("Place", (short for short, _ in search.words.places())),
    ]
    if search.panel.steps is not None:
        columns.append(_column(*_periods(search), table["start"]))
    if search.is_of_counts:
        noun = wording.noun_for(search.panel.name).capitalize()
        columns += [
            _column(noun, map(wording.amount, table["observed"]), table["observed"]),
            _column("Ratio", map(ratio_text, table["ratio"]), table["ratio"]),
        ]
    else:
        means = zip(table["mean_inside"], table["mean_outside"], strict=True)
        inside, outside = zip(*(_means(*each) for each in means), strict=True)
        columns += [_column("Mean", inside, table["mean_inside"]), _column("Elsewhere", outside, table["mean_outside"])]
    return [*columns, *(_column(*each) for each in search.words.evidence_columns())]


def _periods(search: Findings) -> tuple[str, list[str]]:
    """The heading, and each episode's dates. Where nearly all steps are of one year, only the heading names it."""
    steps, periods = search.panel.steps, [search.words.period(at) for at in range(search.count)]
    if isinstance(steps, pd.DatetimeIndex) and len(steps) > 1:
        year = steps.year[len(steps) // 2]
        if (steps.year == year).mean() >= _NEARLY_ALL:
            return f"When ({year})", [re.sub(rf",? {year}\b", "", each) for each in periods]
    return "When", periods


def _column(name: str, texts: Iterable[str], keys: Any = None) -> EpisodeColumn:
    return {"name": name, "texts": list(texts), "keys": None if keys is None else np.asarray(keys, dtype=float)}


def ratio_text(ratio: float) -> str:
    if ratio >= 9.95:
        return wording.rounded(round(ratio))
    return f"{ratio:.1f}" if ratio >= 1.25 else f"{ratio:.2f}"


def _means(inside: float, outside: float) -> tuple[str, str]:
    return wording.rounded_apart(inside, outside) if np.isfinite(outside) else (wording.rounded(inside), "")
