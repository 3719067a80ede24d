"""Density along a network, with the kernel split equally at each junction (Okabe, Satoh and Sugihara 2009).

An edge e has two links: 2e from its start to its end, and 2e + 1 back. Each edge gets the integral of every kernel
over its length, so the total is kept however short or long it is.
"""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from stwidgets.base.arrays import Array, Floats, Ints, Mask
from stwidgets.base.compiled import compiled
from stwidgets.base.geometry import paths_of, shapes_of, single_parts
from stwidgets.base.vertices import number_vertices
from stwidgets.base.work import run_all, spans
from stwidgets.data.density.kernels import tail
from stwidgets.data.events.snapping import EdgeGrid

# An event so near a junction, in meters and in bandwidths, is at it. Otherwise rounding would give half of it to
# whichever street happens to be nearest.
_AT_A_JUNCTION, _MOST_SHIFT = 0.25, 0.002
# The ways through a dense network multiply without end. A part of an event that is smaller than this is not split
# again, and takes one branch as if at random.
_LEAST_PART = 1e-4
_MOST_HOPS = 20_000  # Of one part. Only a tiny ring needs more, and would get the same shares.
_EVENTS_A_TASK, _MOST_TASKS = 256, 64


@dataclass(frozen=True)
class Network:
    rows: Ints  # Each edge's row in the layer.
    shapes: Array
    lengths: Floats
    heads: Ints  # The node at which each link ends.
    starts: Ints  # Where each node's links start among `links`.
    links: Ints  # By the node that they leave.

    @classmethod
    def of(cls, geometry: gpd.GeoSeries, flat: Array, is_used: Mask) -> "Network":
        """`flat` has the layer's shapes in meters."""
        xy, offsets, rows = paths_of(shapes_of(geometry))
        ends = number_vertices(xy[np.column_stack([offsets[:-1], offsets[1:] - 1]).ravel()], geometry).reshape(-1, 2)
        shapes = single_parts(flat)[0]
        lengths = shapely.length(shapes)
        kept = is_used[rows] & (lengths > 0)
        tails = ends[kept].ravel()
        links = np.argsort(tails, kind="stable")
        starts = np.searchsorted(tails[links], np.arange(ends.max() + 2))
        return cls(rows[kept], shapes[kept], lengths[kept], ends[kept, ::-1].ravel(), starts, links)

    def place(self, xy: Floats) -> tuple[Ints, Floats]:
        """Each point's nearest edge, and how far along it."""
        edges = EdgeGrid(self.shapes).nearest(xy, np.inf)
        return edges, shapely.line_locate_point(self.shapes[edges], shapely.points(xy))

    def spread(
        self, edges: Ints, offsets: Floats, weights: Floats, steps: list[Ints], bandwidth: float, kernel: int, rows: int
    ) -> Floats:
        """`[row, step]`: the weight that lies on each of the layer's rows. `steps` has each step's events."""
        graph = self.lengths / bandwidth, self.heads, self.starts, self.links
        near = min(_AT_A_JUNCTION / bandwidth, _MOST_SHIFT)
        size = max(_EVENTS_A_TASK, len(edges) // _MOST_TASKS)
        tasks = [(at, events[slice(*span)]) for at, events in enumerate(steps) for span in spans(len(events), size)]

        def walk(task: tuple[int, Ints]) -> tuple[Ints, Floats]:
            events = task[1]
            found = _walk(*graph, edges[events], offsets[events] / bandwidth, weights[events], kernel, near)
            return self.rows[found != 0], found[found != 0]

        found = np.zeros((rows, len(steps)))
        for (at, _), (reached, amounts) in zip(tasks, run_all(walk, tasks, "Smoothing"), strict=True):
            np.add.at(found[:, at], reached, amounts)
        return found


@compiled
def _walk(
    lengths: Floats,
    heads: Ints,
    starts: Ints,
    links: Ints,
    edges: Ints,
    offsets: Floats,
    weights: Floats,
    kernel: int,
    near: float,
) -> Floats:
    """The weight on each edge. Lengths are in bandwidths."""
    found = np.zeros(len(lengths))
    # Each is a part of the event that is about to enter a link: the link, its distance so far, and its share.
    waiting = [(0, 0.0, 0.0) for _ in range(0)]
    parts = [(0, 0.0) for _ in range(0)]  # Of one event: an edge, and what it gets.
    for event in range(len(edges)):
        edge, offset, weight = edges[event], offsets[event], weights[event]
        is_nearer_the_end = 2 * offset > lengths[edge]
        node = heads[2 * edge + (0 if is_nearer_the_end else 1)]
        degree = starts[node + 1] - starts[node]
        if degree > 2 and min(offset, lengths[edge] - offset) <= near:
            for link in links[starts[node] : starts[node + 1]]:
                waiting.append((link, 0.0, 2 / degree))
        else:
            # As if each half had entered the edge behind the event.
            waiting.append((2 * edge, -offset, 1.0))
            waiting.append((2 * edge + 1, offset - lengths[edge], 1.0))
        turn = edge  # The state of a linear congruential generator.
        while waiting:
            link, distance, share = waiting.pop()
            left = tail(kernel, max(distance, 0.0))
            for _ in range(_MOST_HOPS):
                distance += lengths[link >> 1]
                beyond = tail(kernel, distance)
                parts.append((link >> 1, share * (left - beyond)))
                left = beyond
                if distance >= 1:
                    break
                first, back = starts[heads[link]], link ^ 1
                branches = starts[heads[link] + 1] - first - 1
                if branches == 0:
                    left = 0.0
                    break
                choice = 0
                if branches > 1 and share * left > _LEAST_PART * branches:
                    share /= branches
                    for other in range(1, branches):
                        waiting.append((_branch(links, first, other, back), distance, share))
                elif branches > 1:
                    turn = (turn * 1_664_525 + 1_013_904_223) & 0xFFFFFFFF
                    choice = (turn * branches) >> 32
                link = _branch(links, first, choice, back)
        # What would lie beyond a dead end goes to the rest of the kernel, as at the edge of a study area.
        kept = 0.0
        for _, part in parts:
            kept += part
        for reached, part in parts:
            found[reached] += weight * part / kept
        parts.clear()
    return found


@compiled
def _branch(links: Ints, first: int, number: int, back: int) -> int:
    """One of a node's links other than the way back. They stand in rising order."""
    return links[first + number] if links[first + number] < back else links[first + number + 1]
