"""Getis-Ord Gi and Gi*, as the z-scores of Ord and Getis (1995). Hot spots build on them too."""

from collections.abc import Callable
from functools import partial

import numpy as np

from stwidgets.base.arrays import Array, Floats
from stwidgets.base.errors import quote, warn
from stwidgets.base.links import Links
from stwidgets.stats.local import OUTLIER, LocalResult, LocalStatistic, LocalStep
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.nulls.local import NeighborSum
from stwidgets.stats.nulls.topology import Topology, topology_of
from stwidgets.stats.panel import Panel
from stwidgets.stats.sections import Sections, window_sums

CATEGORIES = ("Hot spot", "Cold spot", OUTLIER)


def getis_ord(
    panel: Panel, links: Links, star: bool, conditional: bool, window: int, inference: Inference
) -> LocalResult:
    sums = window_sums(panel, window)
    sections = Sections([sums], links, uses_self=star)
    if not inference.permutations:
        warn_if_far_from_normal(sums, links)
    statistic = g_statistic(
        f"Getis-Ord Gi{'*' if star else ''} of {panel.name}", partial(_step, sections, star, conditional)
    )
    return LocalResult(statistic, panel, inference, star=star, conditional=conditional, window=window)


def g_statistic(title: str, step: Callable[[int], LocalStep | None]) -> LocalStatistic:
    return LocalStatistic(title, step, CATEGORIES, _label)


def warn_if_far_from_normal(panel: Panel, links: Links) -> None:
    """Judged by the skewness that is left in the sum of a typical neighborhood."""
    terms = np.median(topology_of(links).sizes) + 1
    skewed = 0
    for row in panel.values:
        values = row[~np.isnan(row)]
        if len(values) and values.std() > 0:
            skewness = abs(np.mean(((values - values.mean()) / values.std()) ** 3)) / np.sqrt(terms)
            is_sparse = np.mean(values == np.median(values)) > 0.5
            skewed += skewness > (0.4 if is_sparse else 1.5)
    if skewed:
        warn(
            f"{quote(panel.name)} is too sparse or skewed for the normal approximation, which will take noise for hot "
            "spots. Give a number of permutations above zero."
        )


def _step(sections: Sections, star: bool, conditional: bool, at: int) -> LocalStep | None:
    if (units := sections.valid_units(at)) is None:
        return None
    valid, topology = units
    z = sections.z[0, at, valid]
    if not star:
        return LocalStep(valid, NeighborSum(topology, z[None, None]), *_without_self(topology, z))
    scale = star_scale(topology, len(z))
    if conditional:
        return LocalStep(valid, NeighborSum(topology, z[None, None]), scale, scale * topology.own * z)
    return LocalStep(valid, NeighborSum(topology, z[None, None], free=1), scale)


def _label(arrays: dict[str, Array]) -> Array:
    """Hot or cold only where the tail and the sign of z agree. A high unit among low neighbors is neither."""
    high, z = arrays["high"], arrays["statistic"]
    return np.select([high & (z > 0), ~high & (z < 0)], [np.int8(0), np.int8(1)], np.int8(2))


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
