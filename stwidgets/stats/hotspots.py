"""Emerging hot spots: Gi* at each step, and a name for each unit's history."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import checks
from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, collecting_warnings, plural, quote
from stwidgets.base.files import PathLike
from stwidgets.base.links import links_of
from stwidgets.base.work import progress
from stwidgets.data.writers import save_frame
from stwidgets.stats import figures
from stwidgets.stats.local import LocalResult, LocalStep, LocalTable
from stwidgets.stats.local_g import g_statistic, local_g, star_scale
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.nulls.local import NeighborSum, Pool
from stwidgets.stats.nulls.shuffles import shuffled_order
from stwidgets.stats.nulls.topology import topology_of
from stwidgets.stats.panel import Panel
from stwidgets.stats.patterns import PATTERNS, History, count_or_share
from stwidgets.stats.sections import LEAST_UNITS, flaw_of, window_sums
from stwidgets.stats.trend import trends

LEAST_STEPS = 4
THRESHOLDS = (0.10, 0.05, 0.01)


class Levels:
    """Gi* of every unit and step, as `[step, unit]` arrays in the order of `y`."""

    def __init__(self, y: Any, w: Any, window: int, baseline: str, inference: Inference) -> None:
        if checks.one_of("baseline", baseline, ("step", "all")) == "step":
            options = {name: getattr(inference, name) for name in ("permutations", "seed", "correction")}
            result = local_g(y, w, conditional=False, window=window, **options)
        else:
            result = _against_cube(y, w, checks.whole("window", window), inference)
        arrays = LocalTable.of(result).arrays
        self.inference, self.z, self.p = inference, arrays["statistic"], arrays["p"]
        self.cutoffs = np.array([inference.cutoffs(self.p, alpha) for alpha in THRESHOLDS])
        passed = sum((self.p <= cutoff[:, None]).astype(np.int8) for cutoff in self.cutoffs)
        self.levels = np.where(arrays["high"], passed, -passed).astype(np.int8)


class Analysis:
    """The levels, trends and patterns of one cube, as bare arrays."""

    def __init__(self, y: pd.DataFrame, w: Any, settings: dict[str, Any]) -> None:
        self._y, self._w, self.settings = y, w, settings
        rules = [count_or_share(name, settings[name], y.shape[1]) for name in ("min_run", "min_switches")]
        inference = Inference(settings["permutations"], settings["seed"], correction=settings["correction"])
        self.tests = Levels(y, w, settings["window"], settings["baseline"], inference)
        self.history = History.of(self.tests.levels)
        self.trend = trends((self.tests.z if settings["trend_on"] == "z" else self.tests.levels).T, y.index)
        self.codes = self.history.patterns(self.trend, *rules)
        self.counts = np.bincount(self.codes, minlength=len(PATTERNS))

    @cached_property
    def expected(self) -> Floats:
        """Each pattern's mean count when whole series are shuffled between places."""
        counts, shuffles = [], self.settings["shuffles"]
        with collecting_warnings(), progress("Shuffling", shuffles) as report:
            for number in range(shuffles):
                order = shuffled_order(len(self._y), self.settings["seed"], number)
                counts.append(Analysis(self._y.iloc[order].set_axis(self._y.index), self._w, self.settings).counts)
                report(number + 1)
        return np.mean(counts, axis=0)

    def reason(self, unit: int) -> str:
        if np.isnan(self.tests.p[:, unit]).all():
            return "No pattern: it has no neighbors or no values, and was not tested."
        return self.history.reason(unit, int(self.codes[unit]), self._trend_p[unit])

    @cached_property
    def _trend_p(self) -> Floats:
        return self.trend["p"].to_numpy()


class HotspotResult:
    """The pattern of each unit, and the tests behind it.

    Attributes
    ----------
    pattern : Series
        One of 17 categories, such as `"Intensifying hot spot"`.
    level, z, p : DataFrame
        Units by steps. A level is 1, 2 or 3 for hot at 10%, 5% and 1%, negative for cold, and otherwise 0.
    trend : DataFrame
        As from `mann_kendall`.
    settings : dict
    """

    def __init__(self, analysis: Analysis, panel: Panel) -> None:
        self._analysis, self._panel, tests = analysis, panel, analysis.tests
        self.settings, self.trend = dict(analysis.settings), analysis.trend.copy()
        self.pattern = pd.Series(pd.Categorical.from_codes(analysis.codes, PATTERNS), panel.ids, name="pattern")
        self.level, self.z, self.p = (panel.shaped(each, "") for each in (tests.levels, tests.z, tests.p))

    def summary(self) -> pd.DataFrame:
        """Each pattern's `count`, and the count `expected` by chance, from the same analysis of shuffled data."""
        columns = {"count": self._analysis.counts, "expected": self._analysis.expected}
        return pd.DataFrame(columns, pd.Index(PATTERNS, name="pattern"))

    def explain(self, id: Hashable) -> str:
        """One sentence on why a unit got its pattern."""
        return self._analysis.reason(self._panel.unit(id))

    def to_frame(self) -> pd.DataFrame:
        """The pattern table: a row a unit."""
        analysis = self._analysis
        hot, cold = analysis.history.counts
        last = {f"last_{name}": getattr(analysis.tests, name)[-1] for name in ("z", "p")}
        trend = {f"trend_{name}": analysis.trend[name].to_numpy() for name in ("tau", "z", "p")}
        return self.pattern.to_frame().assign(
            hot_steps=hot, cold_steps=cold, last_level=analysis.tests.levels[-1], **last, **trend
        )

    def save(self, path: PathLike, *, layer: str | None = None) -> None:
        """Write the pattern table as .csv, .xlsx, .parquet or, as a table without shapes, .gpkg.

        Parameters
        ----------
        path : path
        layer : str, optional
            The table of a GeoPackage to add or replace; by default the file's stem. Other layers are kept.
        """
        save_frame(self.to_frame(), path, layer=layer)

    def plot(self) -> Any:
        """A bqplot Figure of how many units are hot and cold at each step."""
        levels = self._analysis.tests.levels
        lines = {"Hot spot": (levels > 0).sum(axis=1), "Cold spot": (levels < 0).sum(axis=1)}
        return figures.over_time(self._panel.steps, lines, f"Hot and cold spots of {self._panel.name}", "Units")

    def __repr__(self) -> str:
        size = f"{plural(len(self.pattern), 'unit')} by {plural(self._analysis.history.steps, 'step')}"
        rows = [
            f"  {name:<24}{count:>10,}" for name, count in zip(PATTERNS, self._analysis.counts, strict=True) if count
        ]
        return "\n".join(
            [
                f"Emerging hot spots of {self._panel.name}: {size}",
                *rows,
                "  summary() adds the counts expected by chance",
            ]
        )


def emerging_hotspots(
    y: Any,
    w: Any,
    window: int = 1,
    baseline: str = "step",
    correction: str | None = None,
    min_run: float = 2,
    min_switches: float = 1,
    *,
    trend_on: str = "z",
    permutations: int = 9999,
    seed: int = 0,
    shuffles: int = 5,
) -> HotspotResult:
    """Name each unit's history of hot and cold steps: new, intensifying, sporadic and so on.

    Parameters
    ----------
    y : DataFrame or 2-D array
        Units by at least four steps.
    w, window, correction, permutations, seed
        As for `local_g`, which is run with `conditional=False`.
    baseline : {"step", "all"}
        Compare a neighborhood with the same step, or with the whole cube.
    min_run, min_switches : int or float
        The closing run that makes a spot consecutive, and the changes between hot and cold that make it
        oscillating. Below 1 they are shares of the steps.
    trend_on : {"z", "level"}
        The series that Mann-Kendall tests.
    shuffles : int
        How many shuffles the counts expected by chance are the mean of.

    Examples
    --------
    >>> data = stw.examples.load("us_income")
    >>> stw.emerging_hotspots(data["income"], data.weights).explain("Mississippi")
    'Persistent cold spot: cold in 81 of 81 steps, with no significant trend (p = 0.062).'
    """
    settings = {
        **{
            "window": window,
            "baseline": baseline,
            "correction": correction,
            "permutations": permutations,
            "seed": seed,
        },
        **{"min_run": min_run, "min_switches": min_switches, "shuffles": checks.whole("shuffles", shuffles, 1, 1000)},
        "trend_on": checks.one_of("trend_on", trend_on, ("z", "level")),
    }
    panel = Panel.of(y)
    if len(panel.values) < LEAST_STEPS:
        raise InputError(
            f"Too few steps for a trend: {quote(panel.name)} has {len(panel.values)}, and at least {LEAST_STEPS} are "
            "needed. Use shorter steps."
        )
    panel.require_time_order()
    if not panel.labeled:
        panel = Panel.of(y, links_of(w))
    cube = pd.DataFrame(panel.values.T, panel.ids, panel.steps)
    cube.attrs["name"] = panel.name
    return HotspotResult(Analysis(cube, w, settings), panel)


def analysis_of(result: HotspotResult) -> Analysis:
    return result._analysis


def _against_cube(y: Any, w: Any, window: int, inference: Inference) -> LocalResult:
    """Gi* against all cells. A shortened window at the start is compared with all windows of its own length."""
    links = links_of(w)
    panel = Panel.of(y, links)
    if flaw := flaw_of(panel.values[~np.isnan(panel.values)]):
        raise InputError(f"{quote(panel.name)} {flaw}.")
    panel = replace(panel, values=panel.values - np.nanmean(panel.values))
    sums = window_sums(panel, window).values

    @lru_cache(2)
    def population(length: int) -> tuple[Pool, float, float] | None:
        cells = window_sums(panel, length).values[length - 1 :]
        cells = cells[~np.isnan(cells)]
        if flaw_of(cells):
            return None
        mean, spread = cells.mean(), cells.std(ddof=1)
        return Pool(((cells - mean) / spread)[None, None]), mean, spread

    def step(at: int) -> LocalStep | None:
        valid, found = ~np.isnan(sums[at]), population(min(window, at + 1))
        if found is None or valid.sum() < LEAST_UNITS:
            return None
        (pool, mean, spread), topology = found, topology_of(links, valid)
        total = NeighborSum(topology, ((sums[at, valid] - mean) / spread)[None, None], free=1, pool=pool)
        return LocalStep(valid, total, star_scale(topology, pool.values.size))

    return LocalResult(g_statistic(f"Getis-Ord Gi* of {panel.name}", step), panel, inference)
