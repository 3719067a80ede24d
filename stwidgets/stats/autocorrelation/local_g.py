"""Getis-Ord Gi and Gi*, as the z-scores of Ord and Getis (1995)."""

from __future__ import annotations

from stwidgets.base import checks
from stwidgets.base.aliases import Alternative, Correction, Values, Weights
from stwidgets.base.links import links_of
from stwidgets.stats.at_risk import to_test
from stwidgets.stats.getis_ord import getis_ord
from stwidgets.stats.local import LocalResult
from stwidgets.stats.nulls.inference import Inference


def local_g(
    y: Values,
    w: Weights,
    star: bool = True,
    conditional: bool = True,
    window: int = 1,
    *,
    permutations: int | None = None,
    seed: int = 0,
    alternative: Alternative = "two-sided",
    alpha: float = 0.05,
    correction: Correction = None,
    population: Values | None = None,
) -> LocalResult:
    """Getis-Ord Gi* or Gi z-scores, with a permutation test.

    Parameters
    ----------
    y, w, seed, alternative, alpha, correction, population
        As for `local_moran`.
    star : bool
        Count the unit itself: with its weight in `w` or, if it has none, with the row's largest.
    conditional : bool
        Hold the unit's own value fixed, as GeoDa does. False draws the whole neighborhood, which is the
        null that the z-score of Gi* assumes. Gi leaves the unit out, so for it the two are the same.
    window : int
        Test each unit's sum over this many steps, ending at the current one.
    permutations : int, optional
        As for `local_moran`. 0 gives the p of the normal distribution, which is too low for sparse counts.

    Examples
    --------
    >>> data = stw.examples.load("columbus")
    >>> stw.local_g(data["CRIME"], data.weights).cluster.loc[24]
    'Hot spot'
    """
    inference = Inference.of(permutations, seed, alternative, alpha, correction, least=0)
    star, conditional = checks.flag("star", star), checks.flag("conditional", conditional)
    panel = to_test(y, population, links_of(w))
    return getis_ord(panel, links_of(w), star, conditional, checks.whole("window", window), inference)
