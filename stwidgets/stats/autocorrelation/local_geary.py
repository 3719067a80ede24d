"""Local Geary's c, of one variable or several (Anselin 1995, 2019)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from operator import itemgetter

import numpy as np

from stwidgets.base.aliases import Alternative, Correction, Values, Weights
from stwidgets.base.arrays import Array
from stwidgets.base.links import links_of
from stwidgets.stats.at_risk import warn_of_raw_rates
from stwidgets.stats.local import LocalResult, LocalStatistic, LocalStep, quadrant
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.nulls.local import NeighborSum
from stwidgets.stats.panel import Panel, listed
from stwidgets.stats.sections import Sections

CATEGORIES = ("High-High", "Low-Low", "Other positive", "Negative")
MULTIVARIATE_CATEGORIES = ("Positive", "Negative")


def local_geary(
    y: Values | Sequence[Values],
    w: Weights,
    *,
    permutations: int | None = None,
    seed: int = 0,
    alternative: Alternative = "two-sided",
    alpha: float = 0.05,
    correction: Correction = None,
) -> LocalResult:
    """Local Geary's c: the mean squared difference between a unit and its neighbors.

    A small value is positive association, so that is the alternative `"less"`.

    Parameters
    ----------
    y : Series, DataFrame or array, or a list of them
        A list is the multivariate form: the mean over the variables, with whole rows permuted.
    w, permutations, seed, alternative, alpha, correction
        As for `local_moran`.

    Examples
    --------
    >>> data = stw.examples.load("columbus")
    >>> list(stw.local_geary([data["CRIME"], data["INC"]], data.weights).cluster.cat.categories[:2])
    ['Positive', 'Negative']
    """
    inference = Inference.of(permutations, seed, alternative, alpha, correction)
    links = links_of(w)
    panels = Panel.several(listed(y), links, "y")
    warn_of_raw_rates(listed(y))
    first = panels[0]
    sections = Sections(panels, links)
    step = partial(_step, sections)
    title = f"Local Geary's c of {', '.join(panel.name for panel in panels)}"
    if len(panels) == 1:
        return LocalResult(LocalStatistic(title, step, CATEGORIES, _label), first, inference)
    statistic = LocalStatistic(title, step, MULTIVARIATE_CATEGORIES, itemgetter("high"))
    return LocalResult(statistic, first, inference)


def _step(sections: Sections, at: int) -> LocalStep | None:
    if (units := sections.valid_units(at)) is None:
        return None
    valid, topology = units
    z = sections.z[:, at, valid]
    # (z_i - z_j)^2 = z_i^2 + (z_j^2 - 2 z_i z_j), and the bracket is a sum over neighbors.
    squares = (z**2).sum(axis=0)
    total = NeighborSum(topology, np.vstack([squares, z])[None].copy(), coefficients=(-2 * z.T).copy())
    extras = {"z": z[0], "lag": topology.lag(z[0])} if len(z) == 1 else {}
    return LocalStep(valid, total, 1 / (len(z) * topology.totals), squares / len(z), extras)


def _label(arrays: dict[str, Array]) -> Array:
    return np.where(arrays["high"], 3, np.minimum(quadrant(arrays["z"] > 0, arrays["lag"] > 0), 2))
