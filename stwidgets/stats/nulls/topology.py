"""Neighborhoods, grouped by key: the sorted weights, on which alone a unit's null distribution depends."""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.cache import BoundedCache, fingerprint
from stwidgets.base.links import Links

# A larger key is cut into pieces, which threads can share. Each piece sums its draws again: cheap beside its units.
_MOST_MEMBERS = 1 << 14


@dataclass(frozen=True)
class Keys:
    """The neighborhoods, by rising size. The units of key c are `members[starts[c]:starts[c + 1]]`."""

    sizes: Ints
    own: Floats
    weights: Floats  # Each key's weights in falling order, from `offsets`.
    offsets: Ints
    members: Ints
    starts: Ints
    of_unit: Ints
    distinct: int
    equal: bool

    def __len__(self) -> int:
        return len(self.sizes)

    def rows(self, first: int, last: int) -> Floats:
        """The weights of some keys as a matrix, padded with zeros."""
        sizes = self.sizes[first:last]
        matrix = np.zeros((len(sizes), sizes[-1]))
        matrix[np.arange(sizes[-1]) < sizes[:, None]] = self.weights[self.offsets[first] : self.offsets[last]]
        return matrix


class Topology:
    """Who neighbors whom among the valid units, with each row scaled so that its largest weight is 1.

    `own` is the weight a unit gives itself, for the statistics that count it: as given, or else 1.
    """

    def __init__(self, matrix: sparse.csr_array) -> None:
        diagonal = matrix.diagonal()
        self.self_links = int(np.count_nonzero(diagonal))
        if self.self_links:
            matrix = sparse.csr_array(matrix - sparse.diags_array(diagonal))
            matrix.eliminate_zeros()
        self.sizes = np.diff(matrix.indptr)
        self.linked = self.sizes > 0
        largest = np.ones(len(self.sizes))
        if matrix.nnz:
            largest[self.linked] = np.maximum.reduceat(matrix.data, matrix.indptr[:-1][self.linked])
        scaled = matrix.data / np.repeat(largest, self.sizes)
        self.matrix = sparse.csr_array((scaled, matrix.indices, matrix.indptr), shape=matrix.shape)
        self.own = np.where(diagonal > 0, diagonal / largest, 1.0)
        self.totals = np.where(self.linked, self.matrix @ np.ones(len(self.sizes)), np.nan)

    def __len__(self) -> int:
        return len(self.sizes)

    def only(self, units: Mask) -> "Topology":
        """The same neighborhoods, with keys for these units alone."""
        part = copy.copy(self)
        part.__dict__.pop("keys", None)
        part.sizes, part.linked, part.token = self.sizes * units, self.linked & units, self.token + fingerprint(units)
        return part

    def lag(self, values: Floats) -> Floats:
        """The weighted mean of each unit's neighbors; NaN for an island."""
        return (self.matrix @ values) / self.totals

    @cached_property
    def standardized(self) -> sparse.csr_array:
        return sparse.csr_array(sparse.diags_array(np.nan_to_num(1 / self.totals)) @ self.matrix)

    @cached_property
    def squares(self) -> Floats:
        return self.matrix.power(2) @ np.ones(len(self))

    @cached_property
    def token(self) -> bytes:
        return fingerprint(self.matrix.indptr, self.matrix.indices, self.matrix.data, self.own)

    @cached_property
    def keys(self) -> Keys:
        equal = bool((self.matrix.data == 1).all() and (self.own == 1).all())
        units = np.flatnonzero(self.linked)
        units = units[np.argsort(self.sizes[units].astype(np.min_scalar_type(self.sizes.max())), kind="stable")]
        groups = np.split(units, np.flatnonzero(np.diff(self.sizes[units])) + 1) if len(units) else []
        members, counts, weights, distinct = [np.zeros(0, dtype=int)], [np.zeros(1, dtype=int)], [np.zeros(0)], 0
        for group in groups:
            rows = self._sorted_rows(group[:1] if equal else group)
            codes = np.zeros(len(group), dtype=int) if equal else _number_rows(rows, self.own[group])
            order = np.argsort(codes, kind="stable")
            firsts = np.flatnonzero(np.diff(codes[order], prepend=-1))
            cuts = np.union1d(firsts, np.arange(0, len(group), _MOST_MEMBERS))
            members.append(group[order])
            counts.append(np.diff(cuts, append=len(group)))
            weights.append(rows[np.zeros_like(cuts) if equal else order[cuts]].ravel())
            distinct += len(firsts)
        everyone, starts = np.concatenate(members), np.cumsum(np.concatenate(counts))
        leaders = everyone[starts[:-1]]
        of_unit = np.zeros(len(self), dtype=np.uint32)
        of_unit[everyone] = np.repeat(np.arange(len(leaders)), np.diff(starts))
        sizes = self.sizes[leaders].astype(int)
        offsets = np.cumsum(np.append(0, sizes))
        return Keys(
            sizes, self.own[leaders], np.concatenate(weights), offsets, everyone, starts, of_unit, distinct, equal
        )

    def _sorted_rows(self, group: Ints) -> Floats:
        cells = self.matrix.indptr[group, None] + np.arange(self.sizes[group[0]])
        return np.sort(self.matrix.data[cells], axis=1)[:, ::-1]


def _number_rows(rows: Floats, own: Floats) -> Ints:
    """The same number for rows that agree to 12 decimals, as on a grid, where rounding alone tells them apart."""
    rounded = np.ascontiguousarray(np.column_stack([rows, own]).round(12))
    return pd.factorize(np.array([row.tobytes() for row in rounded], dtype=object))[0]


def topology_of(links: Links, valid: Mask | None = None) -> Topology:
    """The topology among the valid units, worked out once for as long as the weights live."""
    if "whole" not in links.derived:
        links.derived["parts"] = BoundedCache(max(4 << 20, links.matrix.nnz), lambda part: part.matrix.nnz + len(part))
        links.derived["whole"] = Topology(links.matrix)
    if valid is None or valid.all():
        return links.derived["whole"]
    return links.derived["parts"].get(fingerprint(valid), lambda: Topology(links.matrix[valid][:, valid]))


def unweighted(links: Links) -> Links:
    """The same neighbors, all counting equally."""
    if "unweighted" not in links.derived:
        matrix = links.matrix.copy()
        matrix.data[:] = 1
        links.derived["unweighted"] = Links(matrix, links.ids, links.origin)
    return links.derived["unweighted"]
