"""Getis-Ord Gi and Gi*, as the z-scores of Ord and Getis (1995)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stwidgets.base import checks
from stwidgets.base.arrays import Floats
from stwidgets.base.links import links_of
from stwidgets.stats.local import LocalResult, LocalStatistic, LocalStep
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.nulls.local import NeighborSum
from stwidgets.stats.nulls.topology import Topology
from stwidgets.stats.panel import Panel
from stwidgets.stats.sections import Sections, window_sums

CATEGORIES = ("Hot spot", "Cold spot")


def local_g(
    y: Any,
    w: Any,
    star: bool = True,
    conditional: bool = True,
    window: int = 1,
    *,
    permutations: int = 9999,
    seed: int = 0,
    alternative: str = "two-sided",
    alpha: float = 0.05,
    correction: str | None = None,
) -> LocalResult:
    """Getis-Ord Gi* or Gi z-scores, with a permutation test.

    Parameters
    ----------
    y, w, seed, alternative, alpha, correction
        As for `local_moran`.
    star : bool
        Count the unit itself: with its weight in `w` or, if it has none, with the row's largest.
    conditional : bool
        Hold the unit's own value fixed, as GeoDa does. False draws the whole neighborhood, which is the
        null that the z-score of Gi* assumes. Gi leaves the unit out, so for it the two are the same.
    window : int
        Test each unit's sum over this many steps, ending at the current one.
    permutations : int
        0 gives the p of the normal distribution.

    Examples
    --------
    >>> data = stw.examples.load("columbus")
    >>> stw.local_g(data["CRIME"], data.weights).cluster.loc[24]
    'Hot spot'
    """
    inference = Inference(permutations, seed, alternative, alpha, correction)
    star, conditional = checks.flag("star", star), checks.flag("conditional", conditional)
    window = checks.whole("window", window)
    links = links_of(w)
    panel = Panel.of(y, links)
    sections = Sections([window_sums(panel, window)], links, uses_self=star)

    def step(at: int) -> LocalStep | None:
        if (in_play := sections.in_play(at)) is None:
            return None
        valid, topology = in_play
        z = sections.z[0, at, valid]
        if not star:
            return LocalStep(valid, NeighborSum(topology, z[None, None]), *_without_self(topology, z))
        scale = star_scale(topology, len(z))
        if conditional:
            return LocalStep(valid, NeighborSum(topology, z[None, None]), scale, scale * topology.own * z)
        return LocalStep(valid, NeighborSum(topology, z[None, None], free=1), scale)

    statistic = g_statistic(f"Getis-Ord Gi{'*' if star else ''} of {panel.name}", step)
    return LocalResult(statistic, panel, inference, star=star, conditional=conditional, window=window)


def g_statistic(title: str, step: Callable[[int], LocalStep | None]) -> LocalStatistic:
    return LocalStatistic(title, step, CATEGORIES, lambda arrays: ~arrays["high"])


def star_scale(topology: Topology, count: int) -> Floats:
    """One over the deviation of a neighborhood's sum, the unit included, of `count` standardized values."""
    total, squares = topology.totals + topology.own, topology.squares + topology.own**2
    return _inverse_root(squares - total**2 / count)


def _without_self(topology: Topology, z: Floats) -> tuple[Floats, Floats]:
    """The scale and shift of Gi, whose mean and deviation are those of the other units."""
    others = len(z) - 1
    mean = -z / others
    variance = (others - z**2) / others - mean**2
    # Where all the others are equal, every draw is a tie: the score is zero rather than undefined.
    spread = np.nan_to_num(_inverse_root(variance))
    scale = spread * _inverse_root((others * topology.squares - topology.totals**2) / (others - 1))
    return scale, -scale * topology.totals * mean


def _inverse_root(variance: Floats) -> Floats:
    """NaN where a neighborhood is everything, and so has no variance."""
    return 1 / np.sqrt(np.where(variance > 1e-12, variance, np.nan))
