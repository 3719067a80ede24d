"""Spatial weights of any accepted type as one sparse matrix, and back to a libpysal Graph."""

import weakref
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from stwidgets.base import limits
from stwidgets.base.errors import InputError, listing, plural
from stwidgets.base.ids import flat
from stwidgets.base.imports import import_quickly
from stwidgets.base.origin import Origin


@dataclass(frozen=True, eq=False, weakref_slot=True, slots=True)
class Links:
    """Who neighbors whom. `matrix` has sorted rows and no stored zeros; a bare matrix has no ids."""

    matrix: sparse.csr_array
    ids: pd.Index | None
    origin: Origin = field(default_factory=Origin)
    derived: dict[str, Any] = field(default_factory=dict)  # What higher layers work out from these links.

    def __reduce__(self) -> tuple[Any, ...]:
        return Links, (self.matrix, self.ids, self.origin)

    def describe(self) -> str:
        sizes = np.diff(self.matrix.indptr)
        islands = f", {plural(int((sizes == 0).sum()), 'island')}" if (sizes == 0).any() else ""
        return f"{self.origin.name}: {sizes.mean():.3g} neighbors on average{islands}"


# A Graph is immutable but unhashable, so its links are kept by identity for as long as it lives.
_of_graph: dict[int, Links] = {}
_is_bare = ContextVar("is_bare", default=False)


def links_of(w: Any) -> Links:
    """Read a Graph, a W or a SciPy sparse matrix, leaving it as it is."""
    if isinstance(w, Links):
        return w
    if (known := _of_graph.get(id(w))) is not None:
        return known
    if sparse.issparse(w):
        return _checked(w, None)
    libpysal = import_quickly("libpysal")  # Only now: it takes a second, and a matrix does not need it.
    if isinstance(w, libpysal.weights.W):
        return _checked(w.sparse, pd.Index(w.id_order, tupleize_cols=False))
    if not isinstance(w, libpysal.graph.Graph):
        raise InputError(
            f"Weights must be a libpysal Graph or W or a SciPy sparse matrix, not a {type(w).__name__}. "
            "Use data.weights, or a builder such as stw.weights.queen(layer)."
        )
    adjacency, ids = w.adjacency, w.unique_ids
    index = adjacency.index
    ends = [ids.get_indexer(level)[codes] for level, codes in zip(index.levels, index.codes, strict=True)]
    if (ends[1] < 0).any():
        unknown_ids = index.get_level_values(1)[ends[1] < 0].unique()
        raise InputError(f"The weights name neighbors that are not among their units: {listing(unknown_ids)}.")
    matrix = sparse.coo_array((adjacency.to_numpy(dtype=float), tuple(ends)), shape=(len(ids), len(ids)))
    return _remember(w, _checked(matrix, ids))


def graph_of(matrix: Any, ids: pd.Index) -> Any:
    """A Graph with these links, built from positions; libpysal's constructors look every id up."""
    links = _checked(matrix, flat(ids))
    return links if _is_bare.get() else graph_for(links)


def bare_links(build: Callable[[], Any]) -> Links:
    """What a builder links, without its Graph: importing libpysal takes a second, and a dashboard can do without."""
    token = _is_bare.set(True)
    try:
        return links_of(build())
    finally:
        _is_bare.reset(token)


def graph_for(links: Links) -> Any:
    matrix = links.matrix
    counts = np.diff(matrix.indptr)
    islands = np.flatnonzero(counts == 0)  # A Graph stores each as a link to itself of weight zero.
    focal = np.repeat(np.arange(len(counts)), np.maximum(counts, 1))
    neighbor = np.insert(matrix.indices, matrix.indptr[islands], islands)
    index = pd.MultiIndex([links.ids] * 2, [focal, neighbor], names=["focal", "neighbor"], verify_integrity=False)
    weights = pd.Series(np.insert(matrix.data, matrix.indptr[islands], 0.0), index=index, name="weight")
    graph = import_quickly("libpysal.graph").Graph(weights, is_sorted=True)
    _remember(graph, links)
    return graph


def _remember(graph: Any, links: Links) -> Links:
    _of_graph[id(graph)] = links
    weakref.finalize(graph, _of_graph.pop, id(graph), None)
    return links


def _checked(source: Any, ids: pd.Index | None) -> Links:
    if source.ndim != 2 or source.shape[0] != source.shape[1]:
        raise InputError(f"A weights matrix must be square, and this one has the shape {source.shape}.")
    limits.UNITS.check(source.shape[0], "Work on a part of the data.")
    limits.LINKS.check(source.nnz, "Use fewer neighbors.")
    matrix = sparse.csr_array(source, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    for bad, what in ((~np.isfinite(matrix.data), "missing or infinite"), (matrix.data < 0, "negative")):
        if bad.any():
            rows = np.unique(np.searchsorted(matrix.indptr, np.flatnonzero(bad), side="right") - 1)
            units = rows if ids is None else ids[rows]
            raise InputError(f"The weights of {listing(units)} are {what}. Weights must be zero or positive.")
    # One index type, so that kernels are compiled once.
    matrix.indptr, matrix.indices = (part.astype(np.int32, copy=False) for part in (matrix.indptr, matrix.indices))
    return Links(matrix, ids)
