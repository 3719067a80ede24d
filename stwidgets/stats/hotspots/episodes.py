"""Episodes: clusters in space and time, each tested as a whole."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from stwidgets.base import checks, limits
from stwidgets.base.aliases import Values, Weights
from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, plural
from stwidgets.base.files import PathLike, as_path
from stwidgets.base.links import links_of
from stwidgets.data.writers import save_frame
from stwidgets.stats import plots
from stwidgets.stats.at_risk import to_test
from stwidgets.stats.hotspots import episode_words
from stwidgets.stats.hotspots.episode_search import EpisodeSearch
from stwidgets.stats.hotspots.value_search import ValueSearch
from stwidgets.stats.provenance import provenance

NULLS = ("trajectory", "independent")
CAVEAT = "Each p is for an episode as a whole, not for its edge"
_MOST_LINES = 40


class EpisodesResult:
    """The episodes that were found.

    Attributes
    ----------
    table : DataFrame
        A row for each significant episode, strongest first and numbered from 1: `kind` (`"High"` or `"Low"`), its
        `start`, `peak` and `end` steps, the `ids` of its units, its `center`, its number of `cells`, `mass` and `p`.
    labels
        Shaped like the values: each cell's episode, or 0.
    settings : dict
    """

    def __init__(self, search: EpisodeSearch) -> None:
        self._search, self.settings = search, dict(search.settings)
        self.table = self._named(search.episodes)
        self.labels = search.panel.shaped(search.labels, "episode")

    @cached_property
    def candidates(self) -> pd.DataFrame:
        """As `table`, for every component, significant or not."""
        return self._named(self._search.components)

    def to_frame(self) -> pd.DataFrame:
        """The table, with each episode's `place` in words and its number of `units`."""
        search = self._search
        frame = self.table.assign(
            place=[full for _, full in episode_words.places(search)], units=self.table["ids"].map(len)
        )
        frame.attrs = provenance(f"Episodes of {search.panel.name}", self.settings, search.links)
        return frame

    def reference(self) -> Floats:
        """The greatest mass in each shuffle."""
        return self._search.maxima.copy()

    def save(self, path: PathLike, *, layer: str | None = None) -> None:
        """Write each episode with its dissolved shape as .gpkg, .geojson or .parquet, or without as .csv or .xlsx.

        Parameters
        ----------
        path : path
        layer : str, optional
            The layer of a GeoPackage to add or replace; by default the file's stem. Other layers are kept.
        """
        search, table, suffix = self._search, self.to_frame(), as_path(path).suffix.lower()
        frame = table.assign(ids=["; ".join(map(str, ids)) for ids in table["ids"]])
        origin = search.links.origin
        if suffix in (".gpkg", ".geojson") or (suffix == ".parquet" and origin.geometry is not None):
            shapes = origin.shapes(search.ids)
            parts = np.asarray(shapes.array)
            dissolved = [shapely.union_all(shapely.make_valid(parts[units])) for units in search.episodes["units"]]
            frame = gpd.GeoDataFrame(frame, geometry=gpd.GeoSeries(dissolved, frame.index, shapes.crs))
        frame.attrs = table.attrs
        save_frame(frame, path, layer=layer)

    def plot(self) -> Any:
        """A bqplot Figure of the reference distribution, with the strongest component marked."""
        found = self._search.components
        mass, p = found.iloc[0][["mass", "p"]] if len(found) else (0.0, 1.0)
        return plots.reference(self._search.maxima, mass, p, "Greatest mass")

    def __repr__(self) -> str:
        search = self._search
        found = plural(search.count, "episode") if search.count else "No episode"
        lines = [f"{found} of {search.panel.name}, among {plural(len(search.components), 'candidate')}"]
        lines += [f"{at + 1:>4}  {episode_words.sentence(search, at)}" for at in range(min(search.count, _MOST_LINES))]
        if search.count > _MOST_LINES:
            lines.append(f"      and {search.count - _MOST_LINES:,} more, in .table")
        return "\n".join([*lines, episode_words.describe(search) + f". {CAVEAT}" * bool(search.count)])

    def _named(self, rows: pd.DataFrame) -> pd.DataFrame:
        ids, steps = self._search.ids, self._search.panel.steps
        named = {name: None if steps is None else steps[rows[name]] for name in ("start", "peak", "end")}
        members = pd.Series([ids[units].tolist() for units in rows["units"]], rows.index, dtype=object)
        rows = rows.assign(**named, units=members, center=ids[rows["center"]].to_flat_index())
        return rows.rename(columns={"units": "ids"})


def episodes(
    y: Values,
    w: Weights,
    threshold: float = 0.01,
    null: Literal["trajectory", "independent"] = "trajectory",
    *,
    permutations: int = 999,
    seed: int = 0,
    alpha: float = 0.05,
    population: Values | None = None,
) -> EpisodesResult:
    """Find where and when values were high or low together, with a p-value for each such episode.

    Under the null, the chance of finding any episode at all is at most `alpha`.

    Parameters
    ----------
    y : Series, DataFrame or array
        A value for each unit, or units by steps.
    w : Graph, W or sparse matrix
        Neighbors count equally, whatever their weights.
    threshold : float
        The two-sided p at which one neighborhood at one step is high or low. A higher one merges episodes.
    null : {"trajectory", "independent"}
        Move whole series between places (are similar places together?), or shuffle each step (is anything here more
        than passing noise?).
    permutations, seed, alpha
    population : optional
        Then `y` is cases, and its standardized rate is tested.

    Examples
    --------
    >>> data = stw.examples.load("us_income")
    >>> found = stw.episodes(data["income"], data.weights)
    >>> "Mississippi" in found.table.query("kind == 'Low'")["ids"].iloc[0]
    True
    """
    settings = checked_settings(threshold, null, permutations, seed, alpha)
    links = links_of(w)
    return EpisodesResult(ValueSearch(to_test(y, population, links), links, settings))


def checked_settings(threshold: float, null: str, permutations: int, seed: int, alpha: float) -> dict[str, Any]:
    settings = {
        "threshold": checks.share("threshold", threshold),
        "null": checks.one_of("null", null, NULLS),
        "permutations": checks.whole("permutations", permutations, 1, limits.PERMUTATIONS.most),
        "seed": checks.whole("seed", seed, 0),
        "alpha": checks.share("alpha", alpha),
    }
    if threshold < (least := 100 / limits.PERMUTATIONS.most):
        raise InputError(f"threshold must be at least {least:g}, not {threshold:g}.")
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
