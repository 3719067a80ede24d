"""Neighbors along a street network."""

from __future__ import annotations

import heapq
from typing import TYPE_CHECKING, Literal

import numpy as np
from scipy import sparse

from stwidgets.base import checks, limits
from stwidgets.base.aliases import Layer
from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.compiled import compiled
from stwidgets.base.errors import InputError
from stwidgets.base.geometry import edges_of, geometry_of, paths_of, require_kind, shapes_of
from stwidgets.base.links import graph_of
from stwidgets.base.places import edge_lengths
from stwidgets.base.vertices import number_vertices
from stwidgets.base.work import run_all, spans
from stwidgets.weights._contiguity import sharing
from stwidgets.weights._distance import apart
from stwidgets.weights._recording import recorded

if TYPE_CHECKING:
    from libpysal.graph import Graph


@recorded
def network(g: Layer, distance: float | None = None, decay: Literal["inverse", "exponential"] | None = None) -> Graph:
    """Join lines that share an end point, or that lie within a distance along the network.

    Lines that cross without a shared end, as at a bridge, do not join; `split_lines(node=True)` cuts them.

    Parameters
    ----------
    g : GeoDataFrame, GeoSeries or Dataset
    distance : float, optional
        The longest shortest path between two lines' midpoints. For a line of several parts that is the
        midpoint of the longest.
    decay : {None, "inverse", "exponential"}
        Weights of 1, 1 / d, or exp(-3 d / distance), which has fallen to 5% at `distance`.

    Examples
    --------
    >>> streets = stw.examples.load("streets")
    >>> stw.weights.network(streets, 300).n_edges > stw.weights.network(streets).n_edges
    True
    """
    if checks.one_of("decay", decay, (None, "inverse", "exponential")) and distance is None:
        raise InputError("A decay needs a distance within which to decay.")
    geometry = geometry_of(g)
    require_kind(geometry, ("line",), "weights.network")
    xy, offsets, rows = paths_of(shapes_of(geometry))
    ends = number_vertices(xy[np.concatenate([offsets[:-1], offsets[1:] - 1])], geometry)
    if distance is None:
        return graph_of(sharing(np.tile(rows, 2), ends, len(geometry)), geometry.index)
    reach = checks.positive("distance", distance)
    starts, paths = edges_of(offsets)
    lengths = np.bincount(paths, edge_lengths(xy[starts], xy[starts + 1], geometry.crs))
    first, second, distances = _within(rows, ends, lengths, reach)
    weights = (
        np.ones(len(first))
        if decay is None
        else 1 / apart(distances)
        if decay == "inverse"
        else np.exp(-3 * distances / reach)
    )
    return graph_of(sparse.coo_array((weights, (first, second)), shape=(len(geometry),) * 2), geometry.index)


def _within(rows: Ints, ends: Ints, lengths: Floats, reach: float) -> tuple[Ints, Ints, Floats]:
    """The pairs of rows within reach, on a graph whose nodes are the parts' midpoints and then their ends."""
    parts = len(rows)
    middles, ends = np.tile(np.arange(parts), 2), ends + parts
    tails, heads = np.concatenate([middles, ends]), np.concatenate([ends, middles])
    order = np.argsort(tails, kind="stable")
    graph = (np.searchsorted(tails[order], np.arange(ends.max() + 2)), heads[order], np.tile(lengths / 2, 4)[order])
    by_length = np.lexsort((-lengths, rows))
    sources = by_length[np.diff(rows[by_length], prepend=-1) > 0]
    stands_for = np.full(ends.max() + 1, -1)
    stands_for[sources] = rows[sources]

    def search(some: Ints) -> Floats:
        return _reached(*graph, stands_for, some.copy(), reach * (1 + 1e-12))

    sample = sources[:: max(1, len(sources) // 20)]
    limits.LINKS.check(len(search(sample)) / len(sample) * len(sources), "Use a shorter distance.")
    found = np.concatenate(
        run_all(lambda span: search(sources[slice(*span)]), spans(len(sources), 500), "Finding paths")
    )
    return found[:, 0].astype(int), found[:, 1].astype(int), found[:, 2]


@compiled
def _reached(starts: Ints, heads: Ints, lengths: Floats, stands_for: Ints, sources: Ints, reach: float) -> Floats:
    """Dijkstra's search from each source, as rows of (source, target, distance).

    SciPy's returns a full row of distances for each source, so its time grows with the square of the network.
    """
    best, visited_by = np.empty(len(stands_for)), np.full(len(stands_for), -1)
    found, count = np.empty((1024, 3)), 0
    for source in sources:
        heap = [(0.0, source)]
        best[source], visited_by[source] = 0.0, source
        while heap:
            distance, node = heapq.heappop(heap)
            if distance > best[node]:
                continue
            if stands_for[node] >= 0 and node != source:
                if count == len(found):
                    found = np.concatenate((found, found))
                found[count, 0], found[count, 1], found[count, 2] = stands_for[source], stands_for[node], distance
                count += 1
            for link in range(starts[node], starts[node + 1]):
                head, farther = heads[link], distance + lengths[link]
                if farther <= reach and (visited_by[head] != source or farther < best[head]):
                    best[head], visited_by[head] = farther, source
                    heapq.heappush(heap, (farther, head))
    return found[:count]
