"""Neighbors that touch."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from stwidgets.base import checks, limits
from stwidgets.base.aliases import Layer
from stwidgets.base.arrays import Array, Ints
from stwidgets.base.geometry import edges_of, geometry_of, paths_of, require_kind, shapes_of
from stwidgets.base.links import graph_of
from stwidgets.base.projection import in_meters
from stwidgets.base.vertices import number_vertices
from stwidgets.weights._recording import recorded

if TYPE_CHECKING:
    import geopandas as gpd
    from libpysal.graph import Graph


@recorded
def queen(g: Layer, order: int = 1, *, lower_order: bool = False, tolerance: float = 0) -> Graph:
    """Join polygons that share a vertex, to within rounding.

    Parameters
    ----------
    g : GeoDataFrame, GeoSeries or Dataset
    order : int
        Join the units that are exactly this many steps apart.
    lower_order : bool
        Also join those that are fewer steps apart.
    tolerance : float
        If above zero, join polygons that come within this distance, shared vertex or not.

    Examples
    --------
    >>> stw.weights.queen(stw.examples.load("columbus")).n_edges
    236
    """
    return _contiguity(g, order, lower_order, tolerance, by_edge=False)


@recorded
def rook(g: Layer, order: int = 1, *, lower_order: bool = False, tolerance: float = 0) -> Graph:
    """Join polygons that share an edge.

    The arguments are those of `queen`. With a tolerance, two polygons must run along each other for
    more than four times that distance; a corner does not.

    Examples
    --------
    >>> stw.weights.rook(stw.examples.load("columbus")).n_edges
    200
    """
    return _contiguity(g, order, lower_order, tolerance, by_edge=True)


def sharing(rows: Ints, things: Ints, count: int) -> sparse.csr_array:
    """Link the rows that hold a thing in common."""
    holds = sparse.csr_array((np.ones(len(rows), dtype=bool), (rows, things)), shape=(count, things.max() + 1))
    return _without_self(_product(holds, holds.T.tocsr()))


def _contiguity(g: Any, order: int, lower_order: bool, tolerance: float, by_edge: bool) -> Graph:
    order, lower_order = checks.whole("order", order), checks.flag("lower_order", lower_order)
    geometry = geometry_of(g)
    require_kind(geometry, ("polygon",), "Contiguity", "Use weights.knn for points, weights.network for lines.")
    if checks.positive("tolerance", tolerance, or_zero=True):
        touching = _within(in_meters(geometry), tolerance, by_edge)
    else:
        touching = _sharing_vertices(geometry, by_edge)
    reached = ring = touching
    for _ in range(order - 1):
        ring = _without_self(_product(ring, touching)) > reached
        reached = reached + ring
        if not ring.nnz:
            break
    return graph_of(reached if lower_order else ring, geometry.index)


def _sharing_vertices(geometry: gpd.GeoSeries, by_edge: bool) -> sparse.csr_array:
    shapes = shapes_of(geometry)
    if not by_edge:
        xy, rows = shapely.get_coordinates(shapes, return_index=True)
        return sharing(rows, number_vertices(xy, geometry), len(shapes))
    xy, offsets, rows = paths_of(shapes)
    vertices = number_vertices(xy, geometry)
    starts, paths = edges_of(offsets)
    first, second = vertices[starts], vertices[starts + 1]
    real = first != second  # A repeated vertex is no edge.
    edges = np.minimum(first, second) * len(vertices) + np.maximum(first, second)
    return sharing(rows[paths[real]], pd.factorize(edges[real])[0], len(shapes))


def _within(shapes: Array, tolerance: float, by_edge: bool) -> sparse.csr_array:
    tree = shapely.STRtree(shapes)
    sample = shapes[:: max(1, len(shapes) // 20)]
    expected = tree.query(sample, "dwithin", tolerance).shape[1] / len(sample) * len(shapes)
    limits.LINKS.check(expected, "Use a smaller tolerance.")
    first, second = tree.query(shapes, "dwithin", tolerance)
    first, second = first[first < second], second[first < second]
    if by_edge:
        along = shapely.intersection(shapely.boundary(shapes)[first], shapely.buffer(shapes, tolerance)[second])
        long_enough = shapely.length(along) > 4 * tolerance
        first, second = first[long_enough], second[long_enough]
    half = sparse.csr_array((np.ones(len(first), dtype=bool), (first, second)), shape=(len(shapes),) * 2)
    return half + half.T


def _product(left: sparse.csr_array, right: sparse.csr_array) -> sparse.csr_array:
    """left @ right, refused beforehand if a sample of its rows shows that it would be too large."""
    sample = left[:: max(1, left.shape[0] // 200)]
    limits.LINKS.check((sample @ right).nnz / sample.shape[0] * left.shape[0], "Use fewer neighbors.")
    return left @ right


def _without_self(matrix: sparse.csr_array) -> sparse.csr_array:
    rows = np.repeat(np.arange(matrix.shape[0], dtype=matrix.indices.dtype), np.diff(matrix.indptr))
    matrix.data[rows == matrix.indices] = False
    matrix.eliminate_zeros()
    return matrix
