"""Preparing a street network: cutting lines into pieces, and keeping its main part."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import connected_components

from stwidgets import weights
from stwidgets.base import checks, limits
from stwidgets.base.aliases import LayerSource
from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.errors import InputError, quote
from stwidgets.base.geometry import edges_of, number_points, paths_of, require_kind, shapes_of
from stwidgets.base.links import links_of
from stwidgets.base.places import edge_lengths
from stwidgets.data.dataset import Dataset
from stwidgets.data.files.layers import as_layer
from stwidgets.data.files.writers import unused_name


def split_lines(
    lines: Dataset | LayerSource, length: float | None = None, *, node: bool | str = False
) -> gpd.GeoDataFrame:
    """Cut lines into pieces, which keep their parent's id and attributes.

    Parameters
    ----------
    lines : GeoDataFrame, Dataset or path
    length : float, optional
        Each line is cut into the fewest equal pieces that are no longer: meters, or its own units without a CRS.
    node : bool or "vertices"
        First cut whole roads where they meet. True cuts at every crossing, bridges included; `"vertices"`
        only where lines share a vertex, which in OpenStreetMap a bridge does not.

    Returns
    -------
    GeoDataFrame
        A row a piece, numbered from 0, with the parent's id in `parent` and its place in it in `piece`.

    Examples
    --------
    >>> pieces = stw.split_lines(stw.examples.load("streets"), 50)
    >>> pieces.loc[:2, ["parent", "piece"]].to_numpy().tolist()
    [[1, 0], [2, 0], [2, 1]]
    """
    if not (isinstance(node, bool) or node == "vertices"):
        raise InputError(f"node must be True, False or 'vertices', not {quote(node)}.")
    if length is None and not node:
        raise InputError("Give the length of a piece, or node=True to cut lines where they cross.")
    frame = _lines(lines, "split_lines")
    paths = _Paths(*paths_of(shapes_of(frame.geometry)))
    if node:
        paths = (paths.with_crossings() if node is True else paths.without_repeats()).cut_at_junctions()
    if length is not None:
        paths = paths.cut_to(checks.positive("length", length), frame.crs)
    shapeless = np.setdiff1d(np.arange(len(frame)), paths.rows)
    rows = np.concatenate([paths.rows, shapeless])
    shapes = np.concatenate([shapely.linestrings(paths.xy, indices=paths.owners), shapes_of(frame.geometry)[shapeless]])
    order = np.argsort(rows, kind="stable")
    pieces, rows = frame.iloc[rows[order]], rows[order]
    parents = pieces.index.to_flat_index()
    pieces = pieces.reset_index(drop=any(name is None or name in frame for name in frame.index.names))
    pieces[frame.active_geometry_name] = gpd.array.from_shapely(shapes[order], frame.crs)
    pieces[unused_name("parent", pieces.columns)] = parents
    pieces[unused_name("piece", pieces.columns)] = np.arange(len(rows)) - np.searchsorted(rows, rows)
    return pieces


def largest_component(lines: Dataset | LayerSource) -> gpd.GeoDataFrame:
    """The rows of the largest set of lines that are joined by their end points.

    Examples
    --------
    >>> len(stw.largest_component(stw.examples.load("streets")))
    293
    """
    frame = _lines(lines, "largest_component")
    graph = weights.network(frame.geometry.reset_index(drop=True))
    labels = connected_components(links_of(graph).matrix, directed=False)[1]
    return frame[labels == np.bincount(labels).argmax()]


def _lines(source: Any, what: str) -> gpd.GeoDataFrame:
    frame = source.frame() if isinstance(source, Dataset) else as_layer(source)
    require_kind(frame.geometry, ("line",), what)
    return frame


@dataclass(frozen=True)
class _Paths:
    """Lines as one table of vertices. A cut repeats a vertex exactly, so the pieces still share their ends."""

    xy: Floats
    offsets: Ints
    rows: Ints

    @property
    def owners(self) -> Ints:
        return np.repeat(np.arange(len(self.rows)), np.diff(self.offsets))

    def with_crossings(self) -> _Paths:
        starts, _ = edges_of(self.offsets)
        # Normalized, so that both directions of a street are crossed at the very same point.
        edges = shapely.normalize(shapely.linestrings(np.stack([self.xy[starts], self.xy[starts + 1]], axis=1)))
        first, second = shapely.STRtree(edges).query(edges, "intersects")
        first, second = first[first < second], second[first < second]
        swap = (shapely.bounds(edges[first]) - shapely.bounds(edges[second])) @ [1e6, 1e3, 1, 1e-3] > 0
        first, second = np.where(swap, second, first), np.where(swap, first, second)
        points, pairs = shapely.get_coordinates(shapely.intersection(edges[first], edges[second]), return_index=True)
        after, points = starts[np.concatenate([first[pairs], second[pairs]])], np.tile(points, (2, 1))
        return self._inserting(after, points)[0]

    def without_repeats(self) -> _Paths:
        return self._inserting(np.zeros(0, dtype=int), np.zeros((0, 2)))[0]

    def cut_at_junctions(self) -> _Paths:
        vertices, (starts, _) = number_points(self.xy), edges_of(self.offsets)
        edges = pd.DataFrame(np.sort([vertices[starts], vertices[starts + 1]], axis=0).T).drop_duplicates().to_numpy()
        junction = np.bincount(edges[edges[:, 0] != edges[:, 1]].ravel(), minlength=vertices.max() + 1) > 2
        junction[vertices[np.concatenate([self.offsets[:-1], self.offsets[1:] - 1])]] = True
        return self._cut(junction[vertices])

    def cut_to(self, length: float, crs: Any) -> _Paths:
        starts, _ = edges_of(self.offsets)
        traveled = np.zeros(len(self.xy))
        traveled[starts + 1] = edge_lengths(self.xy[starts], self.xy[starts + 1], crs)
        traveled = np.cumsum(traveled)
        origins, totals = traveled[self.offsets[:-1]], traveled[self.offsets[1:] - 1] - traveled[self.offsets[:-1]]
        pieces = np.maximum(np.ceil(totals / length - 1e-6), 1)
        limits.UNITS.check(pieces.sum(), "Use longer pieces.")
        cuts = pieces.astype(int) - 1
        path = np.repeat(np.arange(len(cuts)), cuts)
        number = np.arange(len(path)) - np.repeat(np.cumsum(cuts) - cuts, cuts) + 1
        at = origins[path] + totals[path] * number / pieces[path]
        after = np.searchsorted(traveled, at, side="right") - 1
        share = (at - traveled[after]) / (traveled[after + 1] - traveled[after])
        paths, is_new = self._inserting(after, self.xy[after] + share[:, None] * (self.xy[after + 1] - self.xy[after]))
        return paths._cut(is_new)

    def _inserting(self, after: Ints, points: Floats) -> tuple[_Paths, Mask]:
        """With a point put into the edge that starts at each `after`; and which vertices those are."""
        edge = np.concatenate([np.arange(len(self.xy)), after])
        xy = np.concatenate([self.xy, points])
        order = np.lexsort((np.hypot(*(xy - self.xy[edge]).T), edge))
        xy, owners, is_new = xy[order], self.owners[edge[order]], order >= len(self.xy)
        kept = np.append(True, (np.diff(xy, axis=0) != 0).any(axis=1) | (np.diff(owners) != 0))
        is_new = np.logical_or.reduceat(is_new, np.flatnonzero(kept))
        # A line of no length keeps both of its vertices.
        times = np.where(np.bincount(owners[kept])[owners[kept]] == 1, 2, 1)
        xy, owners, is_new = (np.repeat(each, times, axis=0) for each in (xy[kept], owners[kept], is_new))
        return _Paths(xy, np.searchsorted(owners, np.arange(len(self.rows) + 1)), self.rows), is_new

    def _cut(self, here: Mask) -> _Paths:
        here = here.copy()
        here[self.offsets[:-1]] = here[self.offsets[1:] - 1] = False
        source = np.repeat(np.arange(len(self.xy)), 1 + here)
        opens = np.append(True, (np.diff(source) == 0) | (np.diff(self.owners[source]) != 0))
        return _Paths(
            self.xy[source], np.append(np.flatnonzero(opens), len(source)), self.rows[self.owners[source[opens]]]
        )
