"""The spatial weights of a layer: those that its shapes suggest, or given ones in the order of its rows."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from stwidgets import weights
from stwidgets.base.aliases import HasShapes
from stwidgets.base.errors import InputError
from stwidgets.base.geometry import has_shape, kind_of, shapes_of
from stwidgets.base.ids import reordering
from stwidgets.base.links import graph_of, links_of
from stwidgets.data.cells.lattice import Lattice

if TYPE_CHECKING:
    from libpysal.graph import Graph

_NEAREST = 6


def default_graph(layer: HasShapes) -> Graph:
    geometry = layer.geometry
    kind = kind_of(geometry)
    if kind == "point":
        other_points = int(has_shape(shapes_of(geometry)).sum()) - 1
        return weights.knn(layer, max(1, min(_NEAREST, other_points)))
    return weights.queen(layer) if kind == "polygon" else weights.network(layer)


def lattice_graph(layer: Any, lattice: Lattice) -> Graph:
    """What `weights.queen` finds in whole cells, without a look at their shapes."""
    graph = graph_of(lattice.touching(), layer.ids)
    origin = links_of(graph).origin
    origin.builder, origin.labels, origin.cells = "queen", layer._labels, lattice.words
    origin.geometry = layer.geometry
    return graph


def aligned_graph(w: Any, ids: pd.Index) -> Graph:
    """The weights as a Graph in the order of `ids`; the very same Graph if it is in that order."""
    links = links_of(w)
    if links.ids is None:
        if links.matrix.shape[0] != len(ids):
            raise InputError(f"The weights are for {links.matrix.shape[0]:,} units, and the data has {len(ids):,}.")
        return graph_of(links.matrix, ids)
    order = reordering(ids, links.ids, "the data", "the weights")
    if order is None:
        return w if hasattr(w, "adjacency") else graph_of(links.matrix, ids)
    return graph_of(links.matrix[order][:, order], ids)
