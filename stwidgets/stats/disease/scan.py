"""Kulldorff's scan: circles in space, and cylinders in space and time."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Literal

import pandas as pd

from stwidgets.base.aliases import Layer, Values
from stwidgets.base.arrays import Floats
from stwidgets.base.errors import plural
from stwidgets.base.files import PathLike
from stwidgets.stats import plots
from stwidgets.stats.disease.scan_search import ScanOptions, ScanSearch
from stwidgets.stats.provenance import provenance
from stwidgets.stats.summary import Summary

_OVERDISPERSION = "p assumes independent cases. It is too small if counts vary more than that (overdispersion)."


class ScanResult:
    """The clusters that a scan found.

    Attributes
    ----------
    clusters : DataFrame
        A row a cluster, the most likely first, no two sharing a unit: `ids`, `center`, `radius`, `cases`,
        `expected`, `relative_risk`, `llr` and `p`; for a series also its `start` and `end` steps. It has every
        cluster with p ≤ 0.05, and the first ten whatever their p.
    settings : dict
        Its `model` is `"permutation"` for a scan without population or expected counts. Its `dispersion` is the
        number that was used.
    """

    def __init__(self, search: ScanSearch) -> None:
        self._search, self.clusters, self.settings = search, search.table(), dict(search.settings)

    @cached_property
    def labels(self) -> Any:
        """Shaped like the cases: each cell's significant cluster, numbered from 1, or 0."""
        return self._search.panel.shaped(self._search.labels, "cluster")

    def to_frame(self) -> pd.DataFrame:
        """`clusters`, numbered from 1, with the `place` in words, the number of `units`, the `ratio` of observed to
        expected and whether each is `significant`. Its `attrs` has the settings.
        """
        search, rows = self._search, self._search.components
        frame = search.table().set_axis(rows.index.rename("cluster"))
        frame = frame.assign(
            place=[place.full for place in search.words.places(rows)],
            units=rows["units"].map(len).astype(int),
            ratio=rows["ratio"],
            significant=rows.index <= search.count,
        )
        frame.attrs = provenance(f"{search.words.title} of {search.panel.name}", self.settings, None)
        return frame

    def summary(self) -> Summary:
        """The significant clusters in plain sentences, strongest first, and then the method."""
        return self._search.words.summary()

    def save(self, path: PathLike, *, layer: str | None = None) -> None:
        """Write `to_frame()` with each cluster's shape as .gpkg, .geojson or .parquet, or without as .csv or .xlsx.

        Parameters
        ----------
        path : path
        layer : str, optional
            The layer of a GeoPackage to add or replace; by default the file's stem. Other layers are kept.
        """
        self._search.save(self.to_frame(), path, layer)

    def reference(self) -> Floats:
        """The greatest log likelihood ratio of each simulation."""
        return self._search.maxima.copy()

    def plot(self) -> Any:
        """A bqplot Figure of the reference distribution, with the most likely cluster marked."""
        llr, p = self.clusters.iloc[0][["llr", "p"]] if len(self.clusters) else (0.0, 1.0)
        return plots.reference(self._search.maxima, llr, p, "Most likely cluster")

    def __repr__(self) -> str:
        table = self.clusters.assign(ids=self.clusters["ids"].map(len)).rename(columns={"ids": "units"})
        draws = len(self._search.maxima)
        heading = f"{self._search.words.title}: {plural(len(table), 'cluster')}, {draws:,} simulations"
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
    max_steps: int | None = None,
    min_cases: int | None = None,
) -> ScanResult:
    """Find clusters of high or low rate with Kulldorff's scan.

    Parameters
    ----------
    cases : Series, DataFrame or array
        With a series of cases the windows are cylinders. A Dataset's rate or ratio stands for its parts.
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
    max_steps : int, optional
        The most steps that a cylinder may span, in place of `max_duration`.
    min_cases : int, optional
        The fewest cases in a cluster of high rate, in the simulations too. SaTScan's default is 2.

    Examples
    --------
    >>> sids = stw.examples.load("sids")
    >>> float(stw.scan(sids["SID74"], sids["BIR74"], sids).clusters.p[0])
    0.001
    """
    options = ScanOptions(
        max_share=max_share,
        adjust_time=adjust_time,
        prospective=prospective,
        max_radius=max_radius,
        model=model,
        direction=direction,
        max_duration=max_duration,
        permutations=permutations,
        seed=seed,
        dispersion=dispersion,
        max_steps=max_steps,
        min_cases=min_cases,
    )
    return ScanResult(ScanSearch(cases, population, expected, g, options))
