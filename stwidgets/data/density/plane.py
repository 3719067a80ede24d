"""Density in the plane: at points, or as each polygon's share of the events."""

import numpy as np
import shapely

from stwidgets.base import limits
from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.base.compiled import vectorized
from stwidgets.base.geometry import centers_of, has_shape
from stwidgets.base.strips import Strips, strip_range
from stwidgets.base.work import run_all, spans
from stwidgets.data.density.kernels import VOLUMES, height

_STRIPS = 4  # To a bandwidth.
_NODES = 5  # To a bandwidth, in a polygon that is too large for its center to stand for it.
_MOST_NODES = 2500  # In a polygon's box. In a larger one only the surroundings of events have nodes.
_PAIRS_A_TASK = 1 << 25
_WAY_OUT = "Use a larger bandwidth, or smaller polygons such as the cells of stw.grid."


def at_points(points: Floats, xy: Floats, weights: Floats, steps: list[Ints], bandwidth: float, kernel: int) -> Floats:
    """`[point, step]`, in events for each square unit. `steps` has each step's events."""
    sums = [kernel_sums(points, xy[events], weights[events], bandwidth, kernel) for events in steps]
    return np.column_stack(sums) / (VOLUMES[kernel] * bandwidth**2)


def in_polygons(
    shapes: Array, homes: Ints, xy: Floats, weights: Floats, steps: list[Ints], bandwidth: float, kernel: int
) -> Floats:
    """`[polygon, step]`: the weight that lies in each. `homes` has each event's own polygon.

    Each event is shared out over the part of its kernel that lies on the layer (Diggle's correction, as Jones 1993
    has it), so none is lost at the edge.
    """
    nodes, owners, areas = _nodes(shapes, xy, bandwidth)
    # Neighbors in turn search the same nodes, which the processor then foresees.
    order = np.argsort(np.floor(xy[:, 1] * _STRIPS / bandwidth) * np.ptp(xy[:, 0]) + xy[:, 0])
    covered = np.empty(len(xy))
    covered[order] = kernel_sums(xy[order], nodes, areas, bandwidth, kernel)
    is_spread = covered > 0  # An event in a sliver may have no node within reach.
    scaled = np.divide(weights, covered, out=np.zeros(len(xy)), where=is_spread)
    found = np.empty((len(shapes), len(steps)))
    for at, events in enumerate(steps):
        found[:, at] = np.bincount(
            owners, areas * kernel_sums(nodes, xy[events], scaled[events], bandwidth, kernel), len(shapes)
        )
        found[:, at] += np.bincount(homes[events], weights[events] * ~is_spread[events], len(shapes))
    return found


def kernel_sums(targets: Floats, sources: Floats, weights: Floats, bandwidth: float, kernel: int) -> Floats:
    """At each target, the sum of the sources' weights times the kernel's height."""
    sums = np.zeros(len(targets))
    if not len(sources):
        return sums
    strips = Strips.of(sources / bandwidth, 1 / _STRIPS)
    targets, weights = np.ascontiguousarray(targets / bandwidth), weights[strips.order]
    pairs = strips.rough_pairs(targets, 1.0)
    limits.PAIRS.check(pairs, "Use a smaller bandwidth, or fewer and larger units.")

    def add(span: tuple[int, int]) -> None:
        _add_up(targets[slice(*span)], *strips.arrays, weights, kernel, sums[slice(*span)])

    tasks = max(pairs // _PAIRS_A_TASK + 1, min(8, pairs // 1_000_000))
    run_all(add, spans(len(targets), int(len(targets) // tasks) + 1), "Smoothing")
    return sums


@vectorized
def _add_up(
    targets: Floats,
    x: Floats,
    y: Floats,
    numbers: Ints,
    starts: Ints,
    pitch: float,
    weights: Floats,
    kernel: int,
    sums: Floats,
) -> None:
    for target in range(len(targets)):
        across, up, total = targets[target, 0], targets[target, 1], 0.0
        if not np.isfinite(across + up):
            sums[target] = np.nan
            continue
        strip = np.searchsorted(numbers, np.floor((up - 1) / pitch))
        while strip < len(numbers) and numbers[strip] * pitch <= up + 1:
            first, end = strip_range(x, numbers, starts, pitch, strip, across, up, 1.0)
            for at in range(np.uint64(first), np.uint64(end)):
                total += weights[at] * height(kernel, (x[at] - across) ** 2 + (y[at] - up) ** 2)
            strip += 1
        sums[target] = total


def _nodes(shapes: Array, events: Floats, bandwidth: float) -> tuple[Floats, Ints, Floats]:
    """Points that stand for the polygons: their places, their polygons, and the area that each stands for."""
    pitch, areas, boxes = bandwidth / _NODES, shapely.area(shapes), shapely.bounds(shapes)
    sides = np.ceil(np.nan_to_num(boxes[:, 2:] - boxes[:, :2]) / pitch).astype(np.int64)
    is_small, is_large = sides.max(axis=1) <= 2, sides.prod(axis=1, dtype=float) > _MOST_NODES

    # A middling polygon has a lattice of its own, which fills its box.
    middling = np.flatnonzero(~is_small & ~is_large)
    counts = sides[middling].prod(axis=1)
    limits.DENSITY_NODES.check(counts.sum(), _WAY_OUT)
    owners = middling.repeat(counts)
    places = np.column_stack(
        np.divmod(np.arange(len(owners)) - (np.cumsum(counts) - counts).repeat(counts), sides[owners, 1])
    )
    nodes = boxes[owners, :2] + (places + 0.5) / sides[owners] * (boxes[owners, 2:] - boxes[owners, :2])
    is_inside = shapely.intersects_xy(shapes[owners], *nodes.T)
    nodes, owners = nodes[is_inside], owners[is_inside]

    counts = np.bincount(owners, minlength=len(shapes))
    alone = np.flatnonzero((counts == 0) & ~is_large & has_shape(shapes))
    centers = (boxes[alone, :2] + boxes[alone, 2:]) / 2  # Right for rectangles, and far quicker than a centroid.
    is_other = ~np.isclose(areas[alone], (boxes[alone, 2:] - boxes[alone, :2]).prod(axis=1), rtol=1e-9, atol=0)
    centers[is_other] = centers_of(shapes[alone[is_other]])
    parts = [(nodes, owners, areas[owners] / counts[owners]), (centers, alone, areas[alone])]
    if is_large.any():
        nodes = _near(events, bandwidth)
        polygons, inside = shapely.STRtree(shapely.points(nodes)).query(shapes[is_large], "intersects")
        parts.append((nodes[inside], np.flatnonzero(is_large)[polygons], np.full(len(inside), pitch**2)))
    nodes, owners, areas = map(np.concatenate, zip(*parts, strict=True))
    return nodes, owners, areas


def _near(events: Floats, bandwidth: float) -> Floats:
    """The nodes of one lattice over the whole plane, in the squares that the events' kernels reach."""
    squares, around = np.unique(np.floor(events / bandwidth), axis=0), np.indices((3, 3)).reshape(2, -1).T - 1
    squares = np.unique((squares[:, None] + around).reshape(-1, 2), axis=0)
    limits.DENSITY_NODES.check(len(squares) * _NODES**2, _WAY_OUT)
    within = (np.indices((_NODES, _NODES)).reshape(2, -1).T + 0.5) / _NODES
    return (squares[:, None] + within).reshape(-1, 2) * bandwidth
