"""Rounds of the flow on ever finer grids, and then of polishing, until areas match their targets."""

import numpy as np
from scipy import fft, ndimage

from stwidgets.base.arrays import Array, Floats
from stwidgets.base.work import progress
from stwidgets.stats.disease.flow.field import equalizing_shifts, paint
from stwidgets.stats.disease.flow.outline import Outline
from stwidgets.stats.disease.flow.polish import polishing_shifts
from stwidgets.stats.disease.flow.warp import Warp, least_area

CLOSE_ENOUGH = 0.05  # Of a unit's own area.
_MOST_ROUNDS, _MOST_POLISHES = 40, 6
_ROUGHLY = 0.004  # Misplaced: from here on, polishing does better than the flow.
_SEA = 0.15  # The margin around the layer, as a share of its longer side.
_STRONGEST = np.log(4)  # A round changes no area by more than this factor, which keeps its grid from folding.


def misplaced(areas: Floats, shares: Floats) -> float:
    """The share of the population that lies in the wrong unit."""
    return float(np.abs(areas / areas.sum() - shares).sum() / 2)


def equalize(shapes: Array, shares: Floats, tolerance: float) -> Outline:
    """Units with a share of zero have no shape."""
    outline, present = Outline(shapes), shares > 0
    finest = int(np.clip(16 * np.sqrt(len(shapes)), 384, 1024))
    side, last_badness, polished = 96, np.inf, 0
    with progress("Cartogram", None) as report:
        for done in range(_MOST_ROUNDS):
            areas = np.maximum(outline.areas(), 1e-300)
            due = shares * areas.sum()
            growth = np.log(np.where(present, due / areas, 1))
            error = misplaced(areas, shares)
            if error <= tolerance and (np.abs(growth).max() < CLOSE_ENOUGH or polished >= _MOST_POLISHES):
                break
            badness = error / tolerance + np.maximum(np.abs(growth) - CLOSE_ENOUGH / 2, 0).mean() / CLOSE_ENOUGH
            is_slow, last_badness = badness > 0.6 * last_badness, badness
            if error <= max(tolerance, _ROUGHLY) and side == finest and (is_slow or polished):
                # Each grid is a little finer, so that its nodes fall in new places.
                warp, polished = _polishing_round(outline, areas, growth, side + polished), polished + 1
            else:
                side = min(finest, side * 2) if is_slow else side
                warp = _flow_round(outline, areas, growth, side)
            outline.advance(warp, np.clip(np.sqrt(np.minimum(areas, due)) / 60, warp.cell / 200, warp.cell / 4))
            report(done + 1)
    outline.untangle()
    return outline


def _grid(outline: Outline, side: int, sea: float) -> tuple[Floats, float, list[int]]:
    """Its origin, its cell's side, and its columns and rows."""
    low, high = (np.array([end(axis) for axis in outline.current.T]) for end in (np.min, np.max))
    sizes = high - low + 2 * sea * (high - low).max()
    cell = float(sizes.max() / side)
    shape = [fft.next_fast_len(int(np.ceil(size / cell - 1e-9)), real=True) for size in sizes]
    return (low + high - cell * np.array(shape)) / 2, cell, shape


def _polishing_round(outline: Outline, areas: Floats, growth: Floats, side: int) -> Warp:
    origin, cell, shape = _grid(outline, side, 3 / side)
    return Warp(
        origin, cell, polishing_shifts(outline, (outline.current - origin) / cell, shape, areas / cell**2, growth)
    )


def _flow_round(outline: Outline, areas: Floats, growth: Floats, side: int) -> Warp:
    origin, cell, shape = _grid(outline, side, _SEA)
    # A small unit has more say over the cells that it shares: a large neighbor can make up for it elsewhere.
    say = np.clip(30 * cell**2 / areas, 1, 1000)
    values = np.column_stack([say * growth.clip(-_STRONGEST, _STRONGEST), say - 1])
    xy = (outline.current - origin) / cell
    weighted, extra = paint(xy[outline.first], xy[outline.last], (outline.sides.T @ values)[outline.borders], *shape)
    wanted = (weighted / (1 + np.maximum(extra, 0))).clip(-_STRONGEST, _STRONGEST).astype(np.float32)
    blur = 0.0
    while True:
        shifts = equalizing_shifts(np.exp(ndimage.gaussian_filter(wanted, blur)))
        if least_area(shifts) > 0.02:
            return Warp(origin, cell, shifts)
        wanted, blur = wanted * 0.7, blur + 0.7
