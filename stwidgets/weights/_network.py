"""Neighbors along a street network."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from stwidgets.base.geometry import geometry_of, paths_of, require_kind, shapes_of
from stwidgets.base.links import graph_of
from stwidgets.weights._contiguity import number_points, sharing

if TYPE_CHECKING:
    from libpysal.graph import Graph


def network(g: Any) -> Graph:
    """Join lines that share an end point."""
    geometry = geometry_of(g)
    require_kind(geometry, ("line",), "weights.network")
    xy, offsets, rows = paths_of(shapes_of(geometry))
    nodes = number_points(xy[np.concatenate([offsets[:-1], offsets[1:] - 1])])
    return graph_of(sharing(np.tile(rows, 2), nodes, len(geometry)), geometry.index)
