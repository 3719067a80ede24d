"""Local Moran's I (Anselin 1995), bivariate and in space-time."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from stwidgets.base import checks
from stwidgets.base.aliases import Alternative, Correction, Null, Values, Weights
from stwidgets.base.arrays import Array, Floats
from stwidgets.base.errors import InputError
from stwidgets.stats.local import LocalMoranResult, LocalStatistic, LocalStep, quadrant
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.nulls.local import TIE, NeighborSum
from stwidgets.stats.nulls.medians import NeighborMedian
from stwidgets.stats.sections import BIVARIATE, Sections

CATEGORIES = ("High-High", "Low-Low", "High-Low", "Low-High")
NULLS = ("trajectory", "independent")


def local_moran(
    y: Values,
    w: Weights,
    lag_of: Values | None = None,
    window: int = 1,
    null: Null = "trajectory",
    own_past: bool = False,
    *,
    permutations: int | None = None,
    seed: int = 0,
    alternative: Alternative = "two-sided",
    alpha: float = 0.05,
    correction: Correction = None,
    population: Values | None = None,
    decay: float = 1.0,
    median: bool = False,
) -> LocalMoranResult:
    """Local Moran's I with an exact conditional permutation test.

    Parameters
    ----------
    y : Series, DataFrame or array
        One cross-section, or units by time steps. Labeled input is aligned with `w` by id.
    w : Graph, W or sparse matrix
        Its values are used, row-standardized.
    lag_of : like y, optional
        The variable taken at the neighbors, for the bivariate form.
    window : int
        The lag is the mean over this many steps, ending at the current one.
    null : {"trajectory", "independent"}
        Move whole series between places, or draw each step separately. The second takes persistence in
        time for clustering in space.
    own_past : bool
        Count the unit's earlier values in the window as neighbors, each with the row's largest weight.
    permutations : int, optional
        By default 9,999 or, with a correction, as many as it needs, for the units whose class they could change.
    seed : int
    alternative : {"two-sided", "directed", "greater", "less"}
        `"directed"` is the smaller tail: GeoDa's and esda's convention, which rejects twice as often as it says.
    alpha : float
    correction : {None, "fdr", "bonferroni"}
        For multiple testing, within each step.
    population : like y, optional
        With it `y` is cases, and what is tested is their rate in Assunção and Reis's standardized form. `y` may
        also be a Dataset's rate, or a change in one; without a population those are tested raw, with a warning.
    decay : float
        Each earlier step of the window weighs so many times the next: above 0, and at most 1.
    median : bool
        Take the median of the neighbors, who then count equally, so that one outlier among them cannot decide.

    Examples
    --------
    >>> data = stw.examples.load("columbus")
    >>> result = stw.local_moran(data["CRIME"], data.weights)
    >>> round(float(result.statistic.mean() * 49 / 48), 4)
    0.5002
    """
    inference = Inference.of(permutations, seed, alternative, alpha, correction)
    window, own_past = checks.whole("window", window), checks.flag("own_past", own_past)
    checks.one_of("null", null, NULLS)
    decay, median = checked_decay(decay), checks.flag("median", median)
    if median and window > 1 and (own_past or null == "independent"):
        raise InputError("The median is of the neighbors' whole windows, so it takes no own past or independent null.")
    sections = Sections.at_risk(y, w, lag_of, population, equally=median)
    if window > 1:
        sections.panel.require_time_order()
    title = f"{'Median local' if median else 'Local'} Moran's I of {' with the lag of '.join(sections.names)}"
    step = partial(_step, sections, window, null, own_past, decay, median)
    statistic = LocalStatistic(title, step, CATEGORIES, _label, "" if lag_of is None else BIVARIATE)
    settings = {"window": window, "null": null, "own_past": own_past, "decay": decay, "median": median}
    return LocalMoranResult(statistic, sections.panel, inference, **settings)


def checked_decay(decay: float) -> float:
    if checks.positive("decay", decay) > 1:
        raise InputError(f"decay can be at most 1, at which all steps of a window weigh the same; it is {decay}.")
    return float(decay)


def _step(
    sections: Sections, window: int, null: str, own_past: bool, decay: float, median: bool, at: int
) -> LocalStep | None:
    if (units := sections.valid_units(at, window)) is None:
        return None
    valid, topology = units
    z = sections.z[0, at, valid]
    recent = np.ascontiguousarray(sections.z[-1, max(0, at - window + 1) : at + 1][::-1, valid])
    ages = decay ** np.arange(len(recent))
    recent = recent if decay == 1 else recent * ages[:, None]
    if median:
        middle = NeighborMedian(topology, recent.sum(axis=0)[None, None] / ages.sum())
        scale = np.where(topology.linked, z * (np.abs(z) > TIE), np.nan)
        return LocalStep(valid, middle, scale, 0.0, {"z": z, "lag": middle.observed})
    past = len(recent) - 1 if own_past else 0
    if null == "independent":
        total, fixed = NeighborSum(topology, recent[:, None], free=past), 0.0
    else:
        total = NeighborSum(topology, recent.sum(axis=0)[None, None])
        fixed = topology.own * recent[1:].sum(axis=0) if past else 0.0
    weight = ages.sum() * topology.totals + ages[1 : past + 1].sum() * topology.own
    scale = z * (np.abs(z) > TIE) / weight
    return LocalStep(valid, total, scale, scale * fixed, {"z": z, "lag": (total.observed + fixed) / weight})


def _label(arrays: dict[str, Array]) -> Array:
    """The second word is the tail that the neighbors were found in. The sign of their lag may be another."""
    is_high = arrays["z"] > 0
    return quadrant(is_high, arrays["high"] == is_high)


def moran_coordinates(y: Any, w: Any, lag_of: Any = None) -> tuple[Floats, Floats]:
    """The two axes of a Moran scatterplot, `[step, unit]` in the order of `y`, with nothing permuted."""
    sections = Sections.of(y, w, lag_of)
    z, lag = np.full((2, *sections.present.shape), np.nan)
    for at in range(len(z)):
        if (units := sections.valid_units(at)) is not None:
            valid, topology = units
            z[at, valid], lag[at, valid] = sections.z[0, at, valid], topology.lag(sections.z[-1, at, valid])
    return sections.panel.ordered(z), sections.panel.ordered(lag)
