"""Where an episode is looked for: a unit with its nearest neighbors, over a run of steps."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.cache import fingerprint
from stwidgets.base.compiled import compiled
from stwidgets.base.links import Links
from stwidgets.base.work import progress, spans

# Finer sizes found no more planted outbreaks: what they gain in fit they lose by raising the bar. On a lattice, 9, 13,
# 21, 29 and 45 units are discs.
SIZES = np.array([1, 2, 3, 4, 6, 9, 13, 21, 29, 45, 64, 90, 128])
_WHOLE_RINGS = 2
# Large windows around neighbors are nearly the same. So a unit is no center if it lies in the core of one.
_CORES = np.where(SIZES > 30, SIZES // 8, 1)


@dataclass(frozen=True)
class Windows:
    """Center c takes in `members[starts[c]:starts[c + 1]]` in turn, and has a window wherever `closes` is true."""

    starts: Ints
    members: Ints
    closes: Mask

    @property
    def arrays(self) -> tuple[Ints, Ints, Mask]:
        return self.starts, self.members, self.closes

    @cached_property
    def token(self) -> bytes:
        return fingerprint(*self.arrays)

    def up_to_half(self, expected: Floats) -> "Windows":
        """Without those of several units that hold over half of `expected[unit]`, where the rest is the finding."""
        running = np.cumsum(expected[self.members])
        before = np.repeat(np.append(0, running)[self.starts[:-1]], np.diff(self.starts))
        allowed = running - before <= expected.sum() * (0.5 + 1e-6)
        allowed[self.starts[:-1]] = True
        return replace(self, closes=self.closes & allowed)

    def with_whole_map(self) -> "Windows":
        units = np.arange(len(self.starts) - 1, dtype=self.members.dtype)
        starts = np.append(self.starts, self.starts[-1] + len(units))
        return Windows(starts, np.append(self.members, units), np.append(self.closes, units == units[-1]))


def neighbors_of(links: Links) -> tuple[Ints, Ints]:
    """The starts and neighbors of a sparse matrix in which each link goes both ways, and none to the unit itself."""
    if "mutual" not in links.derived:
        upper = sparse.triu(links.matrix + links.matrix.T, 1)
        matrix = sparse.csr_array(upper + upper.T).sorted_indices()
        links.derived["mutual"] = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
    return links.derived["mutual"]


def windows_of(links: Links) -> Windows:
    """Made once, for as long as the weights live."""
    if "windows" not in links.derived:
        (starts, neighbors), count = neighbors_of(links), links.matrix.shape[0]
        covered, parts = np.zeros((count, len(SIZES)), dtype=bool), []
        with progress("Making windows", count) as report:
            for first, last in spans(count, 20_000 * count // max(count, len(neighbors))):
                parts.append(_grow_all(starts, neighbors, first, last, covered))
                report(last)
        sizes, members, closes = map(np.concatenate, zip(*parts, strict=True))
        links.derived["windows"] = Windows(np.append(0, np.cumsum(sizes)), members, closes)
    return links.derived["windows"]


def rows_of(starts: Ints, rows: Ints) -> Ints:
    """The positions of some rows' entries, row after row, in an array that `starts` cuts into rows."""
    sizes = starts[rows + 1] - starts[rows]
    return np.repeat(starts[rows] - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())


def runs_of(steps: int) -> Ints:
    """`[run, 2]`: the first step and the end. They are 1, 2, 3, 4, 6, 8, 12... steps long, and long ones are spaced."""
    lengths = {steps} | {factor << power for factor in (1, 3) for power in range(steps.bit_length())}
    runs = []
    for length in sorted(each for each in lengths if each <= steps):
        firsts = np.union1d(np.arange(0, steps - length, max(1, length // 4)), [steps - length])
        runs.append(np.column_stack([firsts, firsts + length]))
    return np.concatenate(runs).astype(np.uint32)


@compiled
def _grow_all(starts: Ints, neighbors: Ints, first: int, last: int, covered: Mask) -> tuple[Ints, Ints, Mask]:
    """The windows of some centers: how many members each has, the members, and which of them close a window."""
    sizes = np.empty(last - first, np.int64)
    members, closes = np.empty((last - first) * SIZES[-1], np.int32), np.zeros((last - first) * SIZES[-1], np.bool_)
    nearness, met = np.zeros((len(starts) - 1, 3)), np.empty(len(starts) - 1, np.int32)
    done = 0
    for center in range(first, last):
        most = 1
        for at in range(len(SIZES)):
            if not covered[center, at]:
                most = SIZES[at]
        size = _grow(starts, neighbors, center, most, nearness, met, closes[done:])
        for at in range(size):
            members[done + at] = met[at]
        for at in range(len(SIZES)):
            if not covered[center, at]:
                closes[done + min(SIZES[at], size) - 1] = True
                for inner in range(min(_CORES[at], size)):
                    covered[met[inner], at] = True
        sizes[center - first] = size
        done += size
    return sizes, members[:done].copy(), closes[:done].copy()


@compiled
def _grow(starts: Ints, neighbors: Ints, center: int, most: int, nearness: Floats, met: Ints, closes: Mask) -> int:
    """Put the units nearest the center first in `met`, and return how many.

    They come ring by ring. Within a ring, those that most shortest paths lead to come first, which makes a window
    round; and among equals those with most links into the window, which keeps it compact.
    """
    rings, paths, links = nearness[:, 0], nearness[:, 1], nearness[:, 2]
    met[0], paths[center] = center, 1
    size, ring, ring_end, reached = 0, 0, 1, 1
    while size < reached and (size < most or (ring <= _WHOLE_RINGS and ring_end <= SIZES[-1] // 4)):
        best = size
        for at in range(size + 1, ring_end):
            if (paths[met[at]], links[met[at]]) > (paths[met[best]], links[met[best]]):
                best = at
        unit = met[best]
        met[size], met[best] = unit, met[size]
        for neighbor in neighbors[starts[unit] : starts[unit + 1]]:
            if paths[neighbor] == 0:
                met[reached], rings[neighbor], links[neighbor] = neighbor, ring + 1, 0
                reached += 1
            if rings[neighbor] == ring + 1:
                paths[neighbor] += paths[unit]
            links[neighbor] += 1
        size += 1
        if size == ring_end:
            closes[size - 1] = ring <= _WHOLE_RINGS
            ring, ring_end = ring + 1, reached
    for unit in met[:reached]:
        rings[unit], paths[unit] = 0, 0
    return size
