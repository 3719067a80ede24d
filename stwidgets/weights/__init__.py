"""Spatial weights: from geometry or a file to a `libpysal.graph.Graph`.

Distances are in meters where the layer has a CRS, longitude and latitude included, and otherwise in its
own units. They run between polygons' centroids and lines' midpoints. A unit without geometry is an island.
"""

from stwidgets.weights._contiguity import queen, rook
from stwidgets.weights._distance import band, kernel, knn
from stwidgets.weights._files import read, write
from stwidgets.weights._network import network

__all__ = ["band", "kernel", "knn", "network", "queen", "read", "rook", "write"]
