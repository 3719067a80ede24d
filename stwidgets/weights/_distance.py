"""Neighbors that are near."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial import KDTree

from stwidgets.base import checks, limits
from stwidgets.base.aliases import Layer
from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.errors import InputError, warn
from stwidgets.base.geometry import geometry_of
from stwidgets.base.links import graph_of
from stwidgets.base.places import Places
from stwidgets.base.work import thread_count
from stwidgets.weights._recording import recorded

if TYPE_CHECKING:
    from libpysal.graph import Graph

# Of distance over bandwidth, with the constants that GeoDa and libpysal use.
KERNELS: dict[str, Callable[[Floats], Floats]] = {
    "triangular": lambda u: 1 - u,
    "uniform": lambda u: np.full_like(u, 0.5),
    "epanechnikov": lambda u: 0.75 * (1 - u**2),
    "quartic": lambda u: 15 / 16 * (1 - u**2) ** 2,
    "gaussian": lambda u: np.exp(-(u**2) / 2) / np.sqrt(2 * np.pi),
}

# Widens a bandwidth found from the data, so that the neighbor that set it keeps a weight.
_JUST_OVER = 1.0000001
_CROWD = 100


@recorded
def knn(g: Layer, k: int) -> Graph:
    """Join each unit to its k nearest.

    Ties, coincident points among them, are broken by position and then by id, never by row order.

    Examples
    --------
    >>> int(stw.weights.knn(stw.examples.load("baltimore"), 4).cardinalities.max())
    4
    """
    geometry = geometry_of(g)
    places = Places.of(geometry)
    first, second = _nearest(places, k)
    return _graph(geometry.index, places, first, second, np.ones(len(first)))


@recorded
def band(g: Layer, distance: float | None = None, power: float = 0, *, beyond: float = 0) -> Graph:
    """Join the units within a distance of each other.

    Parameters
    ----------
    g : GeoDataFrame, GeoSeries or Dataset
    distance : float, optional
        By default the least distance that leaves no island.
    power : float
        Weights are 1 / distance ** power: 0 is equal, 1 inverse distance, 2 its square. Coincident
        units count as half the least distance between any others, with a warning.
    beyond : float
        If above zero, join only units that are farther apart than this: a ring, as in a correlogram.

    Examples
    --------
    >>> len(stw.weights.band(stw.examples.load("baltimore")).isolates)
    0
    """
    power = checks.positive("power", power, or_zero=True)
    geometry = geometry_of(g)
    places = Places.of(geometry)
    reach = _reach(places, 1) if distance is None else checks.positive("distance", distance)
    first, second, distances = _within(places, reach)
    if checks.positive("beyond", beyond, or_zero=True):
        is_beyond = distances > beyond + _rounding(places, beyond)
        first, second, distances = (each[is_beyond] for each in (first, second, distances))
    count = len(places.rows)
    if not power and count > 10 and len(first) == count * (count - 1):
        raise InputError(
            f"A distance of {reach:,.6g} joins everything to everything, which leaves no pattern to find. Use a "
            f"shorter one, or a power: the farthest two units are {distances.max():,.6g} apart."
        )
    if not power and len(first) >= _CROWD * count:
        warn(
            f"A distance of {reach:,.6g} gives {len(first) / count:,.0f} neighbors on average, so a local test finds "
            "broad regions, and units side by side repeat one result. Use a shorter one, or weights.knn."
        )
    weights = apart(distances) ** -power if power else np.ones(len(first))
    return _graph(geometry.index, places, first, second, weights)


@recorded
def kernel(
    g: Layer,
    bandwidth: float | None = None,
    *,
    k: int | None = None,
    function: Literal["triangular", "uniform", "epanechnikov", "quartic", "gaussian"] = "triangular",
    adaptive: bool = False,
) -> Graph:
    """Weigh neighbors by a kernel of their distance, which is zero past the bandwidth.

    Parameters
    ----------
    g : GeoDataFrame, GeoSeries or Dataset
    bandwidth : float, optional
        By default the least that gives every unit k neighbors.
    k : int, optional
        Instead of a bandwidth. By default the cube root of the number of units, as in GeoDa.
    function : {"triangular", "uniform", "epanechnikov", "quartic", "gaussian"}
    adaptive : bool
        Give each unit its own bandwidth: the distance to its k-th nearest.

    Examples
    --------
    >>> w = stw.weights.kernel(stw.examples.load("baltimore"), k=8, adaptive=True)
    >>> int(w.cardinalities.max())
    8
    """
    shape = KERNELS[checks.one_of("function", function, KERNELS)]
    if bandwidth is not None and (checks.flag("adaptive", adaptive) or k is not None):
        raise InputError("Give either a bandwidth, or k and adaptive, from which one is found.")
    geometry = geometry_of(g)
    places = Places.of(geometry)
    k = int(np.ceil(len(places.rows) ** (1 / 3))) if k is None else k
    reach: Any
    if adaptive:
        first, second = _nearest(places, k)
        distances = places.distances(first, second)
        reach = np.repeat(distances.reshape(-1, k).max(axis=1) * _JUST_OVER, k)
    else:
        reach = _reach(places, k) if bandwidth is None else checks.positive("bandwidth", bandwidth)
        first, second, distances = _within(places, reach)
    scaled = np.divide(distances, reach, out=np.zeros(len(first)), where=distances > 0)
    return _graph(geometry.index, places, first, second, shape(scaled))


def apart(distances: Floats) -> Floats:
    """The distances with zeros raised to half the least of the others, so that they can be inverted."""
    zero = distances == 0
    if not zero.any():
        return distances
    floor = 1.0 if zero.all() else distances[~zero].min() / 2
    warn(f"{zero.sum() // 2:,} pairs of units coincide. They are weighted as if {floor:.4g} apart.")
    return np.where(zero, floor, distances)


def _nearest(places: Places, k: int) -> tuple[Ints, Ints]:
    count, k = len(places.rows), checks.whole("k", k)
    if k >= count:
        raise InputError(f"Too few units: k={k} needs more than {k} with geometry, and there are {count:,}.")
    limits.LINKS.check(count * k, "Use a smaller k.")
    found = KDTree(places.points).query(places.points, k + 1, workers=thread_count())[1]
    # Among coincident points a unit need not come first in its own list, or be in it at all.
    dropped = found == np.arange(count)[:, None]
    dropped[~dropped.any(axis=1), -1] = True
    return np.repeat(np.arange(count), k), found[~dropped]


def _reach(places: Places, k: int) -> float:
    return float(places.distances(*_nearest(places, k)).max()) * _JUST_OVER


def _within(places: Places, reach: float) -> tuple[Ints, Ints, Floats]:
    tree = KDTree(places.points)
    sample = places.points[:: max(1, len(places.points) // 500)]
    each = tree.query_ball_point(sample, reach, return_length=True).mean() - 1
    limits.LINKS.check(each * len(places.points), f"Use a distance shorter than {reach:,.6g}, or weights.knn.")
    first, second = tree.query_pairs(reach + 2 * (slack := _rounding(places, reach)), output_type="ndarray").T
    distances = places.distances(first, second)
    distances[np.abs(distances - reach) <= slack] = reach
    near = distances <= reach
    if not near.any():
        warn(f"No two units are within {reach:,.6g} of each other. Distances are in meters where there is a CRS.")
    first, second, distances = first[near], second[near], distances[near]
    return np.concatenate([first, second]), np.concatenate([second, first]), np.tile(distances, 2)


def _rounding(places: Places, distance: float) -> float:
    """How far off a distance may be. On a lattice, a band as wide as its spacing must hold all four neighbors."""
    return 1e-9 * distance + 4 * float(np.spacing(np.abs(places.points).max()))


def _graph(ids: pd.Index, places: Places, first: Ints, second: Ints, weights: Floats) -> Graph:
    ends = (places.rows[first], places.rows[second])
    return graph_of(sparse.coo_array((weights, ends), shape=(len(ids), len(ids))), ids)
