"""Emerging hot spots: Gi* at each step, and a name for each unit's history."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd

from stwidgets.base import checks
from stwidgets.base.aliases import Correction, Values, Weights
from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.errors import InputError, collecting_warnings, plural, quote
from stwidgets.base.files import PathLike, as_path
from stwidgets.base.links import Links, links_of
from stwidgets.base.work import progress
from stwidgets.data.files.writers import save_frame
from stwidgets.data.variables.meaning import count_parts, rate_in
from stwidgets.stats import plots
from stwidgets.stats.at_risk import to_test
from stwidgets.stats.hotspots.count_search import CountSearch
from stwidgets.stats.hotspots.counts import Counts
from stwidgets.stats.hotspots.episode_search import EpisodeSearch
from stwidgets.stats.hotspots.levels import Levels
from stwidgets.stats.hotspots.patterns import CATEGORIES, KINDS, LEAST_STEPS, History, count_or_share
from stwidgets.stats.hotspots.trend import trends
from stwidgets.stats.hotspots.value_search import ValueSearch
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.nulls.shuffles import shuffled_order
from stwidgets.stats.panel import Panel
from stwidgets.stats.provenance import provenance
from stwidgets.stats.sections import flaw_of

_BY_VALUES = {"threshold": 0.05, "null": "independent", "direction": "both", "permutations": 999, "alpha": 0.05}
# Only whether p passes 5% is asked, and each map of counts costs several of values.
_BY_COUNTS = {"direction": "both", "dispersion": "auto", "permutations": 319, "alpha": 0.05}
DRIFT = "A series that drifts slowly can pass for Intensifying or Diminishing"


class Analysis:
    """The levels, trends and patterns of one cube, as bare arrays in the user's order.

    `cases` are the counts behind the values, where they have an exposure. Then it is they that confirm a spot.
    """

    def __init__(self, panel: Panel, links: Links, settings: dict[str, Any], cases: Counts | None = None) -> None:
        self.panel, self.links, self._settings, self.cases = panel, links, settings, cases
        inference = Inference.of(settings["permutations"], settings["seed"], correction=settings["correction"], least=0)
        self.tests = Levels(panel, links, settings["window"], settings["baseline"], inference)
        self.history = History.of(self.tests.levels, ~np.isnan(self.tests.p))
        self.trend = trends(self._series_for_trend(inference).T, panel.ids)
        rules = [count_or_share(name, settings[name], self.history.steps) for name in ("min_run", "min_switches")]
        self.codes = self.history.patterns(self.trend, *rules)
        self.counts = np.bincount(self.codes, minlength=len(CATEGORIES))

    @property
    def settings(self) -> dict[str, Any]:
        return {**self._settings, "permutations": self.tests.inference.permutations}

    @property
    def has_trends(self) -> bool:
        trending = [at for at, name in enumerate(CATEGORIES) if name.startswith(("Intensifying", "Diminishing"))]
        return bool(self.counts[trending].any())

    @cached_property
    def expected(self) -> Floats:
        """Each pattern's mean count when each step's values are shuffled between places. Gaps stay where they are."""
        counts, shuffles, values = [], self._settings["shuffles"], self.panel.values
        with collecting_warnings(), progress("Shuffling", shuffles) as report:
            for number in range(shuffles):
                shuffled = values.copy()
                for step, row in enumerate(shuffled):
                    known = np.flatnonzero(~np.isnan(row))
                    row[known] = row[
                        known[shuffled_order(len(known), self._settings["seed"], number * len(values) + step)]
                    ]
                counts.append(Analysis(replace(self.panel, values=shuffled), self.links, self._settings).counts)
                report(number + 1)
        return np.mean(counts, axis=0)

    @cached_property
    def search(self) -> EpisodeSearch | None:
        """For the episodes that confirm spots. None if no step can be tested."""
        if all(flaw_of(row[~np.isnan(row)]) for row in self.panel.values):
            return None
        seed = {"seed": self._settings["seed"]}
        with collecting_warnings():
            if self.cases is None:
                return ValueSearch(self.panel, self.links, _BY_VALUES | seed)
            baseline = "own" if self.cases.is_change else self._settings["baseline"]
            return CountSearch(self.cases, self.links, _BY_COUNTS | seed | {"baseline": baseline})

    @cached_property
    def confirmed(self) -> Mask:
        """The hot and cold spots whose unit is in an episode of its own sign."""
        inside = np.zeros((3, len(self.codes)), dtype=bool)  # Hot, cold and neither, as the patterns are ordered.
        if self.search is not None:
            for episode in self.search.found.itertuples():
                inside[int(episode.kind == "Low"), episode.units] = True
        return self.panel.ordered(inside)[self.codes // len(KINDS), np.arange(len(self.codes))]

    @property
    def confirmed_counts(self) -> Ints:
        return np.bincount(self.codes[self.confirmed], minlength=len(CATEGORIES))

    def reason(self, unit: int) -> str:
        reason = self.history.reason(unit, int(self.codes[unit]), self._trend_p[unit], len(self.tests.p))
        if self.codes[unit] >= 2 * len(KINDS):
            return reason
        return f"{reason} {'Confirmed by an episode' if self.confirmed[unit] else 'No episode confirms it'}."

    def _series_for_trend(self, inference: Inference) -> Floats:
        """Without the window, for windows that overlap drift together even where nothing changes."""
        tests, on_z = self.tests, self._settings["trend_on"] == "z"
        if self._settings["window"] > 1:
            with collecting_warnings():
                tests = Levels(
                    self.panel, self.links, 1, self._settings["baseline"], Inference(0) if on_z else inference
                )
        if on_z:
            return tests.z
        return np.where(np.isnan(tests.p), np.nan, tests.levels)

    @cached_property
    def _trend_p(self) -> Floats:
        return self.trend["p"].to_numpy()


class HotspotResult:
    """The pattern of each unit, and the tests behind it.

    Attributes
    ----------
    pattern : Series
        One of 17 patterns, such as `"Intensifying hot spot"`; or `"Not tested"`, with under four tested steps.
    level, z, p : DataFrame
        Units by steps. A level is 1, 2 or 3 for hot at 10%, 5% and 1%, negative for cold, and otherwise 0.
        Where a step was not tested, `p` is missing.
    trend : DataFrame
        As from `mann_kendall`.
    settings : dict
    """

    def __init__(self, analysis: Analysis) -> None:
        panel = replace(analysis.panel, places=None)
        self._analysis, self._panel, tests = analysis, panel, analysis.tests
        self.settings, self.trend = dict(analysis.settings), analysis.trend.copy()
        self.pattern = pd.Series(pd.Categorical.from_codes(analysis.codes, CATEGORIES), panel.ids, name="pattern")
        self.level, self.z, self.p = (panel.shaped(each, "") for each in (tests.levels, tests.z, tests.p))

    @property
    def confirmed(self) -> pd.Series:
        """Whether a spot lies in an episode of its own sign: of counts if there is an exposure, and else of values."""
        return pd.Series(self._analysis.confirmed, self._panel.ids, name="confirmed", copy=True)

    def summary(self) -> pd.DataFrame:
        """Each pattern's `count`, the count `expected` with each step shuffled, and how many are `confirmed`."""
        analysis = self._analysis
        columns = {"count": analysis.counts, "expected": analysis.expected, "confirmed": analysis.confirmed_counts}
        return pd.DataFrame(columns, pd.Index(CATEGORIES, name="pattern"))

    def explain(self, id: Hashable) -> str:
        """Why a unit got its pattern, and whether an episode confirms it."""
        return self._analysis.reason(self._panel.unit(id))

    def to_frame(self) -> pd.DataFrame:
        """The pattern table: a row a unit. "Last" is the last step that was tested."""
        analysis = self._analysis
        history, tests = analysis.history, analysis.tests
        at = (history.last, np.arange(len(self.pattern)))
        frame = self.pattern.to_frame().assign(
            hot_steps=history.counts[0],
            cold_steps=history.counts[1],
            last_level=tests.levels[at],
            last_z=tests.z[at],
            last_p=tests.p[at],
            **{f"trend_{name}": analysis.trend[name].to_numpy() for name in ("tau", "z", "p")},
            tested_steps=history.steps,
            confirmed=analysis.confirmed,
        )
        frame.attrs = provenance(f"Emerging hot spots of {self._panel.name}", self.settings, analysis.links)
        return frame

    def save(self, path: PathLike, *, layer: str | None = None) -> None:
        """Write the pattern table: with the units' shapes as .gpkg, .geojson or .parquet, or as .csv or .xlsx.

        Parameters
        ----------
        path : path
        layer : str, optional
            The layer of a GeoPackage to add or replace; by default the file's stem. Other layers are kept.
        """
        frame = table = self.to_frame()
        suffix, origin = as_path(path).suffix.lower(), self._analysis.links.origin
        if suffix in (".gpkg", ".geojson") or (suffix == ".parquet" and origin.geometry is not None):
            frame = gpd.GeoDataFrame(table, geometry=origin.shapes(table.index))
            frame.attrs = table.attrs
        save_frame(frame, path, layer=layer)

    def plot(self) -> Any:
        """A bqplot Figure of how many units are hot and cold at each step."""
        levels = self._analysis.tests.levels
        lines = {"Hot spot": (levels > 0).sum(axis=1), "Cold spot": (levels < 0).sum(axis=1)}
        return plots.over_time(self._panel.steps, lines, f"Hot and cold spots of {self._panel.name}", "Units")

    def __repr__(self) -> str:
        size = f"{plural(len(self.pattern), 'unit')} by {plural(len(self._panel.values), 'step')}"
        counts = zip(CATEGORIES, self._analysis.counts, self._analysis.confirmed_counts, strict=True)
        rows = [
            f"  {name:<24}{count:>10,}" + f"{confirmed:>10,} confirmed" * name.endswith("spot")
            for name, count, confirmed in counts
            if count
        ]
        return "\n".join(
            [
                f"Emerging hot spots of {self._panel.name}: {size}",
                *rows,
                "  summary() adds the counts expected by chance",
                *([f"  {DRIFT}"] if self._analysis.has_trends else []),
            ]
        )


def emerging_hotspots(
    y: Values,
    w: Weights,
    window: int = 1,
    baseline: Literal["step", "all"] = "step",
    correction: Correction = None,
    min_run: float = 2,
    min_switches: float = 1,
    *,
    trend_on: Literal["z", "level"] = "z",
    permutations: int | None = None,
    seed: int = 0,
    shuffles: int = 5,
    population: Values | None = None,
) -> HotspotResult:
    """Name each unit's history of hot and cold steps: new, intensifying, sporadic and so on.

    Parameters
    ----------
    y : DataFrame or 2-D array
        Units by at least four steps.
    w, window, correction, permutations, seed, population
        As for `local_g`, which is run with `conditional=False`.
    baseline : {"step", "all"}
        Compare a neighborhood with the same step, or with the whole cube.
    min_run, min_switches : int or float
        The closing run that makes a spot consecutive, and the changes between hot and cold that make it
        oscillating. Below 1 they are shares of the tested steps.
    trend_on : {"z", "level"}
        The series that Mann-Kendall tests, which is taken without the window.
    shuffles : int
        How many shuffles the counts expected by chance are the mean of.

    Examples
    --------
    >>> data = stw.examples.load("us_income")
    >>> stw.emerging_hotspots(data["income"], data.weights).explain("Mississippi")
    'Persistent cold spot: cold in 81 of 81 steps, with no significant trend (p = 0.062). Confirmed by an episode.'
    """
    settings = {
        "window": checks.whole("window", window),
        "baseline": checks.one_of("baseline", baseline, ("step", "all")),
        "correction": correction,
        "permutations": permutations,
        "seed": seed,
        "min_run": min_run,
        "min_switches": min_switches,
        "shuffles": checks.whole("shuffles", shuffles, 1, 1000),
        "trend_on": checks.one_of("trend_on", trend_on, ("z", "level")),
    }
    links = links_of(w)
    panel = to_test(y, population, links, pooled=baseline == "all")
    if len(panel.values) < LEAST_STEPS:
        raise InputError(
            f"Too few steps for a trend: {quote(panel.name)} has {len(panel.values)}, and at least {LEAST_STEPS} are "
            "needed. Use shorter steps."
        )
    panel.require_time_order()
    return HotspotResult(Analysis(panel, links, settings, _cases_behind(y, links, population)))


def _cases_behind(y: Values, links: Links, population: Values | None) -> Counts | None:
    parts = count_parts(y)
    if population is None and (parts is None or parts.exposure is None):
        return None
    if parts is None and rate_in(y):  # A mean or a maximum of rates has no cases to count.
        return None
    with collecting_warnings():  # The patterns leave out the same cells, and have said so.
        return Counts.of(y, parts, links, population, None)


def analysis_of(result: HotspotResult) -> Analysis:
    return result._analysis
