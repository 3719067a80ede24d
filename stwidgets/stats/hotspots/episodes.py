"""Episodes: clusters in space and time, each tested as a whole."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from stwidgets.base import checks, limits
from stwidgets.base.aliases import Values, Weights
from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, plural
from stwidgets.base.files import PathLike
from stwidgets.base.links import links_of
from stwidgets.data.variables.meaning import count_parts
from stwidgets.stats import plots
from stwidgets.stats.at_risk import to_test
from stwidgets.stats.hotspots.count_search import CountSearch
from stwidgets.stats.hotspots.counts import Counts
from stwidgets.stats.hotspots.episode_search import EpisodeSearch
from stwidgets.stats.hotspots.value_search import ValueSearch
from stwidgets.stats.nulls.baselines import BASELINES
from stwidgets.stats.nulls.count_null import DIRECTIONS
from stwidgets.stats.nulls.dispersion import checked_dispersion
from stwidgets.stats.provenance import provenance
from stwidgets.stats.summary import Summary

NULLS = ("trajectory", "independent")


class EpisodesResult:
    """The episodes that were found.

    Attributes
    ----------
    labels
        Shaped like the values: each cell's episode, or 0.
    settings : dict
    """

    def __init__(self, search: EpisodeSearch) -> None:
        self._search, self.settings = search, dict(search.settings)
        self.labels = search.panel.shaped(search.labels, "episode")

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each significant episode, strongest first and numbered from 1.

        It has the `kind` (`"High"` or `"Low"`), the `start`, `peak` and `end` steps, the `ids` of the units, the
        `center`, the number of `cells`, the `mass`, `p`, the `place` in words and the number of `units`. Then for
        counts come `observed`, `expected`, their `ratio` and the `excess`; for values `mean_inside`, and
        `mean_outside` of the other units at the same steps.
        """
        return self._named(self._search.found)

    @cached_property
    def candidates(self) -> pd.DataFrame:
        """As `table`, for every candidate, significant or not."""
        return self._named(self._search.components)

    def to_frame(self) -> pd.DataFrame:
        """A copy of `table`, with the settings in its `attrs`."""
        search, frame = self._search, self.table.copy()
        frame.attrs = provenance(f"Episodes of {search.panel.name}", self.settings, search.links)
        return frame

    def summary(self) -> Summary:
        """The findings in plain sentences, strongest first, and then the method. A notebook shows it as Markdown."""
        return self._search.words.summary()

    def reference(self) -> Floats:
        """The greatest mass in each shuffled or simulated map."""
        return self._search.maxima.copy()

    def save(self, path: PathLike, *, layer: str | None = None) -> None:
        """Write each episode with its dissolved shape as .gpkg, .geojson or .parquet, or without as .csv or .xlsx.

        Parameters
        ----------
        path : path
        layer : str, optional
            The layer of a GeoPackage to add or replace; by default the file's stem. Other layers are kept.
        """
        self._search.save(self.to_frame(), path, layer)

    def plot(self) -> Any:
        """A bqplot Figure of the reference distribution, with the strongest component marked."""
        found = self._search.components
        mass, p = found.iloc[0][["mass", "p"]] if len(found) else (0.0, 1.0)
        return plots.reference(self._search.maxima, mass, p, "Greatest mass")

    def __repr__(self) -> str:
        return self._search.words.listing()

    def _named(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The search's rows, with steps and units by their names."""
        search = self._search
        ids, steps = search.ids, search.panel.steps
        named = {name: None if steps is None else steps[rows[name]] for name in ("start", "peak", "end")}
        members = pd.Series([ids[units].tolist() for units in rows["units"]], rows.index, dtype=object)
        table = rows.assign(**named, units=members, center=ids[rows["center"]].to_flat_index())
        table = table.rename(columns={"units": "ids"})
        after_p = table.columns.get_loc("p") + 1
        table.insert(after_p, "place", [full for _, full in search.words.places(rows)])
        table.insert(after_p + 1, "units", members.map(len).astype(int))
        return table


def episodes(
    y: Values,
    w: Weights,
    threshold: float | None = None,
    null: Literal["trajectory", "independent"] | None = None,
    *,
    permutations: int = 999,
    seed: int = 0,
    alpha: float = 0.05,
    population: Values | None = None,
    expected: Values | None = None,
    model: Literal["counts", "values"] | None = None,
    baseline: Literal["step", "own", "all"] | None = None,
    direction: Literal["high", "low", "both"] | None = None,
    dispersion: float | Literal["auto"] = "auto",
) -> EpisodesResult:
    """Find where and when there were more cases than expected, or values were high or low together.

    Each such episode has a p-value. Where there is none to find, the chance of finding any is at most `alpha`.

    Parameters
    ----------
    y : Series, DataFrame or array
        Cases or values: one for each unit, or units by steps. A Dataset's rate stands for its cases and population.
    w : Graph, W or sparse matrix
        Neighbors count equally, whatever their weights.
    threshold : float, optional
        For values: the two-sided p at which one neighborhood at one step is high or low. By default 0.01. A higher
        one merges episodes.
    null : {"trajectory", "independent"}, optional
        For values: move whole series between places (the default: are similar places together?), or shuffle each
        step (is anything here more than passing noise?).
    permutations, seed, alpha
    population, expected : optional
        The people at risk, or numbers in proportion to the expected cases: by unit, or by unit and step.
    model : {"counts", "values"}, optional
        By default `"counts"` if `y` has a population, expected cases, a length or an area to be compared with,
        unless `threshold` or `null` is given. With `"values"` and a population, the standardized rate is tested.
    baseline : {"step", "own", "all"}, optional
        For counts: compare a place with the whole map at the same step (the default), with its own usual level (the
        default without a population), or with the whole map over all steps.
    direction : {"high", "low", "both"}, optional
        By default `"high"` for counts and `"both"` for values.
    dispersion : "auto" or float
        For counts: the variance of the risk that is mere noise. `"auto"` fits it, and 0 takes the counts as Poisson.

    Examples
    --------
    >>> sids = stw.examples.load("sids")
    >>> found = stw.episodes(sids["SID74"], sids.weights, population=sids["BIR74"])
    >>> found.table["place"].iloc[0]
    'around Halifax'
    >>> data = stw.examples.load("us_income")
    >>> found = stw.episodes(data["income"], data.weights)
    >>> "Mississippi" in found.table.query("kind == 'Low'")["ids"].iloc[0]
    True
    """
    inference = _checked_inference(permutations, seed, alpha)
    checks.one_of("direction", direction, (None, *DIRECTIONS))
    dispersion, links, parts = checked_dispersion(dispersion), links_of(w), count_parts(y)
    for_values = {"threshold": threshold, "null": null}
    for_counts = {
        "expected": expected,
        "baseline": baseline,
        "dispersion": None if dispersion == "auto" else dispersion,
    }
    has_exposure = population is not None or (parts is not None and parts.exposure is not None)
    if _model_for(model, for_values, for_counts, has_exposure) == "values":
        settings = (
            _checked_for_values(threshold, null) | inference | {"model": "values", "direction": direction or "both"}
        )
        return EpisodesResult(ValueSearch(to_test(y, population, links), links, settings))
    checks.one_of("baseline", baseline, (None, *BASELINES))
    settings = {"model": "counts", "baseline": baseline, "direction": direction or "high", "dispersion": dispersion}
    return EpisodesResult(CountSearch(Counts.of(y, parts, links, population, expected), links, settings | inference))


def _model_for(model: str | None, for_values: dict[str, Any], for_counts: dict[str, Any], has_exposure: bool) -> str:
    """An argument that only one model takes chooses that model, and the other refuses it."""
    given = {
        "values": [name for name, value in for_values.items() if value is not None],
        "counts": [name for name, value in for_counts.items() if value is not None],
    }
    if checks.one_of("model", model, (None, *given)) is None:
        model = "counts" if given["counts"] or (has_exposure and not given["values"]) else "values"
    other = "values" if model == "counts" else "counts"
    if given[other]:
        raise InputError(f"{given[other][0]}= is for episodes of {other}, and these are of {model}. Leave it out.")
    return str(model)


def _checked_for_values(threshold: float | None, null: str | None) -> dict[str, Any]:
    threshold = 0.01 if threshold is None else checks.share("threshold", threshold)
    if threshold < (least := 100 / limits.PERMUTATIONS.most):
        raise InputError(f"threshold must be at least {least:g}, not {threshold:g}.")
    return {"threshold": threshold, "null": "trajectory" if null is None else checks.one_of("null", null, NULLS)}


def _checked_inference(permutations: int, seed: int, alpha: float) -> dict[str, Any]:
    settings = {
        "permutations": checks.whole("permutations", permutations, 1, limits.PERMUTATIONS.most),
        "seed": checks.whole("seed", seed, 0),
        "alpha": checks.share("alpha", alpha),
    }
    if permutations < (needed := shuffles_for(alpha)):
        raise InputError(
            f"With {plural(permutations, 'permutation')} the least p is {1 / (permutations + 1):.2g}, so no episode "
            f"could pass alpha {alpha:g}. Give at least {needed:,}."
        )
    return settings


def shuffles_for(alpha: float) -> int:
    return math.ceil(round(1 / alpha, 6)) - 1


def search_of(result: EpisodesResult) -> EpisodeSearch:
    return result._search
