"""Kulldorff's scan: circles in space, and cylinders in space and time."""

from __future__ import annotations

from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from stwidgets.base import checks, limits
from stwidgets.base.aliases import Layer, Values
from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.base.geometry import geometry_of
from stwidgets.base.places import Places
from stwidgets.stats import plots
from stwidgets.stats.disease.common_trend import changes_with_time
from stwidgets.stats.disease.overdispersion import null_for, warn_if_overdispersed
from stwidgets.stats.disease.scan_model import ScanModel, model_of, read_cases, require_series
from stwidgets.stats.disease.scanning import Search, Window
from stwidgets.stats.disease.windows import Circles, runs_of
from stwidgets.stats.nulls.dispersion import checked_dispersion
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.nulls.shuffles import tails_of

_MOST_CLUSTERS = 10
_SIGNIFICANT = 0.05
_COLUMNS = ["ids", "center", "radius", "start", "end", "cases", "expected", "relative_risk", "llr", "p"]
_SIGNS = {"high": [1.0], "low": [-1.0], "both": [1.0, -1.0]}
_SOUGHT = {"high": "", "low": " for low rates", "both": " for high and low rates"}
_TITLES = {"poisson": "Poisson", "bernoulli": "Bernoulli", "permutation": "Space-time permutation"}
_OVERDISPERSION = "p assumes independent cases. It is too small if counts vary more than that (overdispersion)."


class ScanResult:
    """The clusters that a scan found.

    Attributes
    ----------
    clusters : DataFrame
        A row a cluster, the most likely first, no two sharing a unit: `ids`, `center`, `radius`, `cases`,
        `expected`, `relative_risk`, `llr` and `p`; for a series also its `start` and `end` steps. Up to ten
        are listed, whatever their p.
    settings : dict
        Its `model` is `"permutation"` for a scan without population or expected counts. Its `dispersion` is the
        number that was used.
    """

    def __init__(self, clusters: pd.DataFrame, maxima: Floats, settings: dict[str, Any]) -> None:
        self.clusters, self._maxima, self.settings = clusters, maxima, settings

    def reference(self) -> Floats:
        """The greatest log likelihood ratio of each simulation."""
        return self._maxima.copy()

    def plot(self) -> Any:
        """A bqplot Figure of the reference distribution, with the most likely cluster marked."""
        llr, p = self.clusters.iloc[0][["llr", "p"]] if len(self.clusters) else (0.0, 1.0)
        return plots.reference(self._maxima, llr, p, "Most likely cluster")

    def __repr__(self) -> str:
        table = self.clusters.assign(ids=self.clusters["ids"].map(len)).rename(columns={"ids": "units"})
        title = f"{_TITLES[self.settings['model']]} scan{_SOUGHT[self.settings['direction']]}"
        heading = f"{title}: {plural(len(table), 'cluster')}, {len(self._maxima):,} simulations"
        if table.empty:
            return heading
        dispersion = self.settings.get("dispersion")
        note = f"p allows for overdispersion ({dispersion:.2g})." if dispersion else _OVERDISPERSION
        return f"{heading}\n{table.to_string(float_format='{:.5g}'.format)}\n{note}"


def scan(
    cases: Values,
    population: Values | None = None,
    g: Layer | None = None,
    max_share: float = 0.5,
    *,
    expected: Values | None = None,
    adjust_time: bool = False,
    prospective: bool = False,
    max_radius: float | None = None,
    model: Literal["poisson", "bernoulli"] = "poisson",
    direction: Literal["high", "low", "both"] = "high",
    max_duration: float = 0.5,
    permutations: int = 999,
    seed: int = 0,
    dispersion: float | Literal["auto"] = 0,
) -> ScanResult:
    """Find clusters of high or low rate with Kulldorff's scan.

    Parameters
    ----------
    cases : Series, DataFrame or array
        With a series of cases the windows are cylinders.
    population : Series, DataFrame or array, optional
        Places with no people and no cases are left out. Without it and without `expected`, the model is the
        space-time permutation, which needs a series of whole cases.
    g : GeoDataFrame, GeoSeries or Dataset
        Required. Circles are drawn around its centroids.
    max_share : float
        The most that a circle may hold of the population; without one, of the expected counts or else the cases.
    expected : Series, DataFrame or array, optional
        In place of the population, such as counts adjusted for age. They are scaled to the total of the cases.
    adjust_time : bool
        Take each step's total as given, so that a trend or season common to all places is no cluster. The
        permutation model always does.
    prospective : bool
        Try only the cylinders that reach the last step.
    max_radius : float, optional
        In meters where `g` has a CRS, and otherwise in its units.
    model : {"poisson", "bernoulli"}
        In the second each person is a case or not, and `population` is the cases and controls together.
    direction : {"high", "low", "both"}
    max_duration : float
        The most of the steps that a cylinder may span, as a share. 1 allows any duration.
    permutations, seed : int
        Of the Monte Carlo test, in which the total of fractional cases is rounded.
    dispersion : float or "auto"
        The variance of the risks where there is no cluster, so that a place that expects e cases has a variance of
        e + dispersion * e². `"auto"` fits it, and `llr` is then the negative binomial's. 0 is Kulldorff's own test,
        which warns if the counts are overdispersed.

    Examples
    --------
    >>> sids = stw.examples.load("sids")
    >>> float(stw.scan(sids["SID74"], sids["BIR74"], sids).clusters.p[0])
    0.001
    """
    inference = Inference(checks.whole("permutations", permutations), seed, "greater")
    max_share, max_duration = _share_or_all("max_share", max_share), _share_or_all("max_duration", max_duration)
    adjust_time, prospective = checks.flag("adjust_time", adjust_time), checks.flag("prospective", prospective)
    max_radius = None if max_radius is None else checks.positive("max_radius", max_radius, or_zero=True)
    signs = np.array(_SIGNS[checks.one_of("direction", direction, _SIGNS)])
    dispersion = checked_dispersion(dispersion)
    if dispersion and model == "bernoulli":
        raise InputError("The Bernoulli model has no dispersion. To allow for overdispersion, use model='poisson'.")
    if g is None:
        raise InputError("A scan needs the places of the cases. Pass their layer as g=.")
    geometry = geometry_of(g)
    counts = read_cases(cases, geometry.index)
    if prospective:
        require_series(counts, "A prospective scan", "Give a series, or make a plain scan.")
        counts.require_time_order()
    chosen = model_of(counts, population, expected, model, adjust_time)

    ids, places = geometry.index[chosen.kept], Places.of(geometry[chosen.kept])
    if len(nowhere := ids.delete(places.rows)):
        warn(
            f"{plural(len(nowhere), 'unit')} without geometry count in the totals and in no circle: {listing(nowhere)}."
        )
    circles, steps = Circles(places, chosen.sizes, max_share, max_radius), len(counts.values)
    most_runs = max(1, int(max_duration * steps)) * (1 if prospective else steps)
    way_out = "Lower max_share, max_radius, max_duration or permutations."
    limits.SCAN_WINDOWS.check(circles.rough_count() * most_runs * permutations, way_out)

    search = Search(circles, runs_of(steps, max_duration, prospective), signs)
    null = null_for(chosen, search, dispersion)
    found = search.clusters(chosen.cases, null.observed, _MOST_CLUSTERS)
    if chosen.name != "permutation" and not adjust_time:
        _warn_of_common_trend(chosen, found)
    maxima = search.maxima(null, permutations, seed)
    labels = pd.RangeIndex(1) if counts.steps is None else counts.steps
    rows = []
    for window in found:
        llr, center, units, first, end = window
        where = (ids[np.sort(units)].tolist(), ids[center], circles.radius(center, units[-1]))
        p = float(inference.p(tails_of(maxima, llr)))
        rows.append((*where, labels[first], labels[end - 1], *_risk_in(window, chosen), llr, p))
    clusters = pd.DataFrame(rows, columns=_COLUMNS).drop(columns=["start", "end"] if counts.steps is None else [])
    if not dispersion:
        is_significant = clusters["p"] <= max(_SIGNIFICANT, 1 / (permutations + 1))
        warn_if_overdispersed(chosen, found[: is_significant.sum()])
    settings = {
        "model": chosen.name,
        "expected": expected is not None,
        "direction": direction,
        "adjust_time": adjust_time or chosen.name == "permutation",
        "prospective": prospective,
        "max_share": max_share,
        "max_radius": max_radius,
        "max_duration": max_duration,
        "permutations": permutations,
        "seed": seed,
        "dispersion": null.observed.dispersion,
    }
    return ScanResult(clusters, maxima, settings)


def _share_or_all(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) <= 1:
        raise InputError(f"{name} must be a number between 0 and 1, or 1 itself, not {quote(value)}.")
    return float(value)


def _risk_in(window: Window, model: ScanModel) -> tuple[float, float, float]:
    """The cases, the expected cases, and the risk inside over the risk outside."""
    cells, total = (window.units, slice(window.first, window.end)), model.null.observed.total
    inside, expected = model.cases[cells].sum(), total * model.null.observed.shares[cells].sum()
    risk = inside / expected * (total - expected) / (total - inside) if inside < total else np.inf
    return inside, expected, risk


def _warn_of_common_trend(model: ScanModel, found: list[Window]) -> None:
    # A true outbreak moves the totals too, so look outside the best cluster, unless little lies outside it.
    elsewhere = np.ones(len(model.cases), dtype=bool)
    if found and model.sizes[found[0].units].sum() < 0.75:
        elsewhere[found[0].units] = False
    if changes_with_time(model.cases[elsewhere].sum(axis=0), model.null.observed.shares[elsewhere].sum(axis=0)):
        also = ", with the Poisson model" if model.name == "bernoulli" else ""
        warn(
            "The overall rate changes with time, and a trend or season common to all places passes for a cluster. "
            f"To find the places that depart from it, pass adjust_time=True{also}."
        )
