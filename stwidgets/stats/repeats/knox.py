"""Knox's test, by bands of distance and of time."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.special import pdtrc

from stwidgets.base import checks, limits
from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.errors import InputError, plural, quote
from stwidgets.base.strips import Strips
from stwidgets.base.work import run_all, spans, thread_count
from stwidgets.data.dataset import Dataset
from stwidgets.data.events.dated import read_dated
from stwidgets.data.time.time_columns import Time
from stwidgets.stats import plots, wording
from stwidgets.stats.provenance import provenance
from stwidgets.stats.repeats.pairs import LANES, Pairs

_MOST_BANDS = 50
_MOST_TICKS = 2**31 - 1
_PAIRS_A_TASK = 1 << 21
_EVENTS_AT_ONCE = 2_000_000  # Over all threads, at 256 bytes an event.
_ROUNDING = 1e-12  # Of the coordinates. Two events on a limit must not fall beyond it.


class KnoxResult:
    """The Knox table.

    Attributes
    ----------
    table : DataFrame
        A row for each band of distance and of days, indexed by their upper limits: the `pairs` of events in both, the
        number `expected` if place and time were unrelated, their `ratio`, and `p`, the chance of at least as many.
    settings : dict
    """

    def __init__(self, table: pd.DataFrame, settings: dict[str, Any], labels: tuple[list[str], list[str]]) -> None:
        self.table, self.settings, self._labels = table, settings, labels

    def plot(self) -> Any:
        """A bqplot Figure of the table: each ratio, on a red that deepens with it where p ≤ 0.05."""
        ratios, p = (self._wide(name) for name in ("ratio", "p"))
        is_marked = (p <= 0.05).to_numpy()
        title = "Pairs observed over expected (* p ≤ 0.05)"
        return plots.ratio_table(self._cells(), np.where(is_marked, ratios, 1), title, "Days apart")

    def __repr__(self) -> str:
        draws = self.settings["permutations"]
        test = f"{draws:,} permutations" if draws else "Poisson p"
        events = plural(self.settings["events"], "event")
        heading = f"Knox table of {events}: pairs observed over expected, by distance and days apart"
        return f"{heading}\n{self._cells().to_string()}\n* p ≤ 0.05 ({test}), for each cell by itself"

    def _wide(self, name: str) -> pd.DataFrame:
        distances, days = self._labels
        return pd.DataFrame(self.table[name].to_numpy().reshape(len(distances), -1), distances, days)

    def _cells(self) -> pd.DataFrame:
        marks = self._wide("p").map(lambda p: "*" if p <= 0.05 else " ")
        return self._wide("ratio").map(lambda ratio: "–" if np.isnan(ratio) else f"{ratio:.2f}") + marks


def knox(
    events: Any,
    time: Time,
    distances: float | Sequence[float],
    days: float | Sequence[float],
    *,
    metric: Literal["euclidean", "manhattan"] = "euclidean",
    permutations: int = 999,
    seed: int = 0,
    **options: Any,
) -> KnoxResult:
    """Test for near repeats: are events that are close in space also close in time, more often than by chance?

    Parameters
    ----------
    events : GeoDataFrame, DataFrame, Dataset or path
    time : str or list of str
        The column of dates, of times, or of numbers of days. Two dates without times are whole days apart.
    distances, days : number or rising list
        The upper limits of the bands, which belong to them. Distances are in meters, or without a CRS in the
        coordinates' own unit. A first limit of 0 makes a band for the same place, or the same date. The last may be
        infinite.
    metric : {"euclidean", "manhattan"}
    permutations, seed : int
        The times are shuffled between the events. With 0 permutations p is the Poisson approximation.
    **options
        `x`, `y`, `crs`, `layer`, `tz`, `dayfirst` and the options of `read_table`, as for `Dataset.with_events`.

    Examples
    --------
    >>> stw.knox(stw.examples.load("burkitt"), "T", 10, 180).table.round(3).to_numpy().tolist()
    [[138.0, 88.449, 1.56, 0.001]]
    """
    reaches, gaps = _limits("distances", distances), _limits("days", days)
    checks.one_of("metric", metric, ("euclidean", "manhattan"))
    permutations = checks.whole("permutations", permutations, 0, limits.PERMUTATIONS.most)
    seed = checks.whole("seed", seed, 0)
    xy, times, has_meters = read_dated(events.frame() if isinstance(events, Dataset) else events, time, options)
    if len(xy) < 2:
        raise InputError(f"Pairs need two events with a place and a time, and there are {len(xy)}.")
    ticks, tick_gaps = _in_ticks(times, gaps)
    near, counts = _shuffled_counts(xy, ticks, reaches, tick_gaps, metric == "manhattan", permutations, seed)

    # Shuffles keep the pairs in each band of distance, and those in each band of time.
    every, ordered = len(xy) * (len(xy) - 1) // 2, np.sort(ticks).astype(np.int64)
    within = np.array(
        [(np.searchsorted(ordered, ordered + gap, "right") - np.arange(1, len(xy) + 1)).sum() for gap in tick_gaps]
    )
    if np.isinf(reaches[-1]):
        near = np.append(near, every - near.sum())
        counts = np.concatenate([counts, (within[:, None] - counts.sum(axis=0))[None]])
    counts = np.diff(counts, axis=1, prepend=0).reshape(len(reaches) * len(gaps), -1)
    observed, expected = counts[:, 0], np.outer(near, np.diff(within, prepend=0) / every).ravel()
    if permutations:
        p = (counts >= observed[:, None]).mean(axis=1)
    else:
        p = np.where(observed > 0, pdtrc(observed - 1, expected), 1.0)
    ratio = observed / np.where(expected > 0, expected, np.nan)
    index = pd.MultiIndex.from_product([reaches, gaps], names=["distance", "days"])
    table = pd.DataFrame({"pairs": observed, "expected": expected, "ratio": ratio, "p": p}, index)
    settings = {"events": len(xy), "metric": metric, "permutations": permutations, "seed": seed}
    table.attrs = provenance("Knox", settings, None)
    by_distance = _labels(reaches, " m" if has_meters else "", "Same place")
    are_whole = not (times % 1).any() and not (gaps[np.isfinite(gaps)] % 1).any()
    return KnoxResult(table, settings, (by_distance, _whole_labels(gaps) if are_whole else _labels(gaps, "", "0")))


def _limits(name: str, given: Any) -> Floats:
    try:
        found = np.atleast_1d(np.asarray(given, dtype=float))
    except (TypeError, ValueError):
        found = np.array([np.nan])
    is_rising = found.ndim == 1 and 0 < len(found) <= _MOST_BANDS and (found[1:] > found[:-1]).all()
    if not (is_rising and 0 <= found[0] < np.inf):
        raise InputError(
            f"{name} must be a number from 0 up, or a rising list of up to {_MOST_BANDS}, not {quote(given)}."
        )
    return found


def _in_ticks(days: Floats, gaps: Floats) -> tuple[Ints, Ints]:
    """In seconds or, where those would overflow, in the least unit of the clock that does not."""
    days = days - days.min()
    a_day = next((each for each in (86_400, 1440, 24, 1) if days.max() * each < _MOST_TICKS), None)
    if a_day is None:
        raise InputError(f"The events span {days.max():,.0f} days. Give their times as dates, or as numbers of days.")
    return np.round(days * a_day).astype(np.int32), np.floor(gaps * a_day + 1e-6).clip(max=_MOST_TICKS).astype(np.int32)


def _shuffled_counts(
    xy: Floats, ticks: Ints, reaches: Floats, gaps: Ints, is_manhattan: bool, permutations: int, seed: int
) -> tuple[Ints, Ints]:
    """As `Pairs.count`, for the finite distances. The first lane is the data, and the others are shuffles."""
    reaches = reaches[np.isfinite(reaches)] + _ROUNDING * np.abs(xy).max()
    order = np.lexsort((ticks, *xy.T))  # So that the order of the rows does not matter.
    strips = Strips.of(xy[order], max(reaches[-1] / 2, np.ptp(xy[:, 1]) * 1e-6) or 1.0)
    pairs, ticks = Pairs(strips, reaches, gaps, is_manhattan), ticks[order][strips.order]
    rough = strips.rough_pairs(xy[order], reaches[-1]) // 2
    limits.PAIRS.check(rough * (permutations + 1) / 8, "Use shorter distances or fewer permutations.")
    parts = spans(len(xy), len(xy) // (rough // _PAIRS_A_TASK + 1) + 1)

    def block(number: int) -> tuple[Ints, Ints]:
        rng, times = np.random.default_rng([seed, number]), np.empty((len(ticks), LANES), np.int32)
        times[:] = ticks[:, None]
        for lane in range(number == 0, min(LANES, permutations + 1 - number * LANES)):
            times[:, lane] = rng.permutation(ticks)
        near, both = zip(*run_all(lambda span: pairs.count(times, *span), parts, "Counting pairs"), strict=True)
        return np.sum(near, axis=0), np.sum(both, axis=0)

    numbers = range(permutations // LANES + 1)
    if len(xy) * thread_count() <= _EVENTS_AT_ONCE:
        blocks = run_all(block, numbers, "Counting pairs")
    else:
        blocks = [block(number) for number in numbers]
    return blocks[0][0], np.concatenate([both for _, both in blocks], axis=2)[:, :, : permutations + 1]


def _labels(uppers: Floats, unit: str, zero: str) -> list[str]:
    texts = [wording.rounded(each, 6) if np.isfinite(each) else "" for each in uppers]
    first = zero if uppers[0] == 0 else f"Up to {texts[0]}{unit}"
    return [first, *(f"Over {low} to {high}{unit}" if high else f"Over {low}{unit}" for low, high in pairwise(texts))]


def _whole_labels(uppers: Floats) -> list[str]:
    lowers = np.append(0, uppers[:-1] + 1)
    ends = [
        "" if high == low else f" to {high:,.0f}" if np.isfinite(high) else " or more"
        for low, high in zip(lowers, uppers, strict=True)
    ]
    return [f"{low:,.0f}{end}" for low, end in zip(lowers, ends, strict=True)]
