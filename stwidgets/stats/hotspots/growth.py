"""An episode's outline, grown from its seed.

A cell belongs if its own evidence for the seed's ratio, plus the votes of its neighbors, is positive. Cells belong in
part until the end (a mean field), so that weak evidence along a valley can add up.

With few cases a single cell says little. So whole units are chosen first, on their evidence over the episode's steps,
and then the steps. The outline may differ from step to step only where that explains the counts clearly better.

The weights were set on planted outbreaks, which `benchmarks/power.py` measures.
"""

import math
from typing import NamedTuple

import numpy as np

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.compiled import compiled
from stwidgets.base.work import progress
from stwidgets.stats.hotspots.seeds import Seed, Seeds
from stwidgets.stats.nulls.count_null import CountModel

Cells = tuple[Ints, Ints]  # Steps and units.

_SHRINKAGE = 0.9  # Of the seed's log ratio, which is too great for having been picked as the greatest.
_REACH = 0.25  # A cell that belongs so much brings its neighbors into play.
_GAIN_A_CELL, _LEAST_GAIN = 0.75, 4.0
_DILUTED, _SURE_GAIN = 1.25, 25.0  # With less gain, an outline's own ratio is largely the luck of its cells.
_MOST_SWEEPS = 50
_SETTLED = 0.01  # A cell whose belonging moves by less does not make its neighbors vote again.
# Some cells beside a wave are high by chance. So a step at either end must have this share of the evidence of the
# strongest step, or else more than chance would give to so many cells.
_STRAY_SHARE, _CHANCE_A_STEP, _CHANCE_A_CELL = 0.1, 7.0, 2.0
_LULL = 8.0  # The evidence against the ratio, in quiet steps, that parts two waves.


class Outline(NamedTuple):
    seed: Seed
    cells: Cells


def outlines_of(
    cases: Floats, model: CountModel, neighbors: tuple[Ints, Ints], least: float, most: float = math.inf
) -> list[Outline]:
    """Of the strongest seed, and then of each that scores over `least` in the cells that are left."""
    seeds, growth = Seeds(cases, model), Growth(cases, model.expected, model.dispersion, neighbors)
    found: list[Outline] = []
    with progress("Outlining episodes", None) as report:
        while len(found) < most and (seed := seeds.strongest()) and (not found or seed.score > least):
            cells = growth.outline(seed, seeds.support(seed, neighbors))
            seeds.take(*cells)
            found.append(Outline(seed, cells))
            report(len(found))
    return found


class _Weights(NamedTuple):
    evidence: float
    space: float  # The vote if all neighbors belong. If none does it is the opposite.
    time: float  # Likewise, of the step before and of the step after, each.
    base: float


_FREE = _Weights(1.0, 1.25, 0.5, 0.0)


class Growth:
    """`cases` and `expected` are `[step, unit]`, and zero in the cells that are left out."""

    def __init__(self, cases: Floats, expected: Floats, dispersion: float, neighbors: tuple[Ints, Ints]) -> None:
        self._cases, self._expected, self._dispersion, self._neighbors = cases, expected, dispersion, neighbors
        self._is_taken = np.zeros(cases.shape, dtype=bool)
        self._votes, self._slots = np.zeros(cases.shape), np.full(cases.shape, -1, dtype=np.int32)

    def outline(self, seed: Seed, support: tuple[Ints, Floats]) -> Cells:
        """Its cells, which join no later outline. `support` is from `Seeds.support`."""
        ratio = (seed.observed / seed.expected if seed.observed else 0.5 / (1 + seed.expected)) ** _SHRINKAGE
        steps, units = np.arange(seed.first, seed.end), seed.units
        for _ in range(2 if len(self._cases) > 1 else 1):
            units = self._best_units(ratio, steps, seed.units, support)
            steps = self._one_wave(ratio, self._block(np.arange(len(self._cases)), units))
        cells = self._block(steps, units)
        # A rise of the whole map would reach out in time along any place that is always high.
        if len(self._cases) > 1 and len(seed.units) < self._cases.shape[1]:
            cells = self._reshaped(ratio, cells)
        excess = (self._cases[cells] - self._expected[cells]).sum()
        if not (excess > 0 if seed.is_high else excess < 0):
            cells = self._block(np.arange(seed.first, seed.end), seed.units)
        self._is_taken[cells] = True
        return cells

    def _best_units(self, ratio: float, steps: Ints, start: Ints, support: tuple[Ints, Floats]) -> Ints:
        # Where the strong windows agree on the edge they are trusted, and where they do not, the cells are.
        units, shares = support
        trust = 0.5 + 2.5 * ((shares**2).sum() / shares.sum()) ** 4
        self._votes[0, units] = 2 * trust * shares
        layers, weights = np.array([[steps[0], steps[-1] + 1]]), _Weights(1.25, 1.5, 0.0, 0.25 - trust)
        _, found = self._grown(ratio, layers, (np.zeros_like(start), start), weights)
        self._votes[0, units] = 0
        return found if len(found) else start

    def _one_wave(self, ratio: float, cells: Cells) -> Ints:
        """The run of steps with the most evidence, short of any lull: two steps or more with next to no excess."""
        evidence = self._by_step(ratio, cells)
        steps, for_a_little = _best_run(evidence), self._by_step(math.sqrt(ratio), cells)
        while True:
            lull = steps[_best_run(-evidence[steps])]
            is_quiet = evidence[lull].sum() < -_LULL and for_a_little[lull].sum() < 0
            if not (is_quiet and np.count_nonzero(evidence[lull]) > 1):
                return steps
            sides = steps[steps < lull[0]], steps[steps > lull[-1]]
            steps = max(sides, key=lambda side: evidence[side].sum())

    def _without_strays(self, ratio: float, cells: Cells) -> Cells:
        evidence = self._by_step(ratio, cells)
        by_chance = _CHANCE_A_STEP + _CHANCE_A_CELL * np.bincount(cells[0], minlength=len(evidence))
        steps = _best_run(evidence - np.minimum(_STRAY_SHARE * evidence.max(), by_chance))
        kept = np.isin(cells[0], steps) & (self._expected[cells] > 0)
        return cells[0][kept], cells[1][kept]

    def _reshaped(self, ratio: float, block: Cells) -> Cells:
        """The outline that is free to move from step to step, if it is clearly better than the block."""
        self._votes[block] = 1
        layers = np.arange(len(self._cases))[:, None] + np.array([0, 1])
        free = self._without_strays(ratio, self._grown(ratio, layers, block, _FREE))
        changed = len(free[0]) + len(block[0]) - 2 * self._votes[free].sum()
        self._votes[block] = 0
        gain = self._evidence(ratio, free).sum() - self._evidence(ratio, block).sum()
        if gain <= _GAIN_A_CELL * changed + _LEAST_GAIN:
            return block
        # A window dilutes a wave that moves, and with too low a ratio the outline takes in noise. So grow it again.
        own = (self._cases[free].sum() / self._expected[free].sum()) ** _SHRINKAGE
        if ratio < 1 or own < _DILUTED * ratio or gain < _SURE_GAIN:
            return free
        ratio = math.sqrt(ratio * own)
        again = self._without_strays(ratio, self._grown(ratio, layers, free, _FREE))
        return again if len(again[0]) else free

    def _block(self, steps: Ints, units: Ints) -> Cells:
        """Those units at those steps, but for cells that are left out or taken."""
        cells = np.repeat(steps, len(units)), np.tile(units, len(steps))
        is_open = (self._expected[cells] > 0) & ~self._is_taken[cells]
        return cells[0][is_open], cells[1][is_open]

    def _evidence(self, ratio: float, cells: Cells) -> Floats:
        return _evidence.py_func(self._cases[cells], self._expected[cells], ratio, self._dispersion)  # type: ignore[attr-defined]

    def _by_step(self, ratio: float, cells: Cells) -> Floats:
        return np.bincount(cells[0], self._evidence(ratio, cells), len(self._cases))

    def _grown(self, ratio: float, layers: Ints, start: Cells, weights: _Weights) -> Cells:
        data = (self._cases, self._expected, self._is_taken, self._dispersion, ratio)
        first = np.column_stack(start).astype(np.int64)
        found = _grow(*data, layers, *self._neighbors, first, weights, self._votes, self._slots)
        return found[:, 0], found[:, 1]


def _best_run(values: Floats) -> Ints:
    """The shortest run of positions with the greatest sum, so that an episode's dates are those of its excess."""
    sums = np.append(0, np.cumsum(values))
    end = int(np.argmax(sums[1:] - np.minimum.accumulate(sums[:-1]))) + 1
    first = end - 1 - int(np.argmin(sums[:end][::-1]))
    return np.arange(first, end)


@compiled
def _evidence(cases: float, expected: float, ratio: float, dispersion: float) -> float:
    """The log likelihood of `ratio` times the expected cases, over that of the expected."""
    if dispersion == 0:
        return cases * math.log(ratio) - expected * (ratio - 1)
    spread = np.log1p(dispersion * expected * (ratio - 1) / (1 + dispersion * expected))
    return cases * math.log(ratio) - (cases + 1 / dispersion) * spread


@compiled
def _grow(
    cases: Floats,
    expected: Floats,
    is_taken: Mask,
    dispersion: float,
    ratio: float,
    layers: Ints,
    starts: Ints,
    neighbors: Ints,
    first: Ints,
    weights: _Weights,
    votes: Floats,
    slots: Ints,
) -> Ints:
    """The cells that belong and are joined to a `first` one, each as its layer and unit. A layer is a run of steps.

    Cells are listed as they come into play, so the work is that of the outline and not of the map. `slots` has each
    one's place in the list, and is -1 throughout before and after.
    """
    cells = np.empty((len(layers) * cases.shape[1], 2), np.int64)
    own, belonging = np.empty(len(cells)), np.empty(len(cells))
    is_stale = np.ones(len(cells), np.bool_)
    count = weighed = 0
    for layer, unit in first:
        cells[count, 0], cells[count, 1], slots[layer, unit], belonging[count] = layer, unit, count, 1.0
        count += 1
    around = np.empty((np.diff(starts).max() + 2, 2), np.int64)

    for _ in range(_MOST_SWEEPS):
        at, change = 0, 0.0
        while at < count:
            if not is_stale[at]:
                at += 1
                continue
            layer, unit, is_stale[at] = cells[at, 0], cells[at, 1], False
            # Weigh a cell's own evidence when it is first met. One that is wholly taken cannot belong.
            if at == weighed:
                total, is_open = 0.0, False
                for step in range(layers[layer, 0], layers[layer, 1]):
                    if not is_taken[step, unit]:
                        total += _evidence(cases[step, unit], expected[step, unit], ratio, dispersion)
                        is_open = True
                own[at] = weights.evidence * total + weights.base + votes[layer, unit] if is_open else -np.inf
                weighed += 1
            # Add its neighbors' votes.
            size, logit = _list_around(layer, unit, len(layers), starts, neighbors, around), own[at]
            for each in range(size):
                slot = slots[around[each, 0], around[each, 1]]
                weight = weights.space / (starts[unit + 1] - starts[unit]) if around[each, 0] == layer else weights.time
                logit += weight * (2 * belonging[slot] - 1 if slot >= 0 else -1.0)
            now = 1 / (1 + math.exp(min(-logit, 50.0)))
            moved, belonging[at] = abs(now - belonging[at]), now
            change = max(change, moved)
            # Have them vote again, or bring them into play.
            for each in range(size):
                slot = slots[around[each, 0], around[each, 1]]
                if slot >= 0:
                    is_stale[slot] |= moved > _SETTLED
                elif now > _REACH:
                    cells[count, 0], cells[count, 1], belonging[count] = around[each, 0], around[each, 1], 0.0
                    slots[around[each, 0], around[each, 1]] = count
                    count += 1
            at += 1
        if change < 0.02:
            break

    # Walk from the first cells through those that belong.
    found, done = [at for at in range(len(first)) if belonging[at] > 0.5], 0
    belonging[: len(first)] = 0
    while done < len(found):
        for each in range(
            _list_around(cells[found[done], 0], cells[found[done], 1], len(layers), starts, neighbors, around)
        ):
            slot = slots[around[each, 0], around[each, 1]]
            if slot >= 0 and belonging[slot] > 0.5:
                belonging[slot] = 0
                found.append(slot)
        done += 1
    for at in range(count):
        slots[cells[at, 0], cells[at, 1]] = -1
    outline = np.empty((len(found), 2), np.int64)
    for at in range(len(found)):
        outline[at, 0], outline[at, 1] = cells[found[at], 0], cells[found[at], 1]
    return outline


@compiled
def _list_around(layer: int, unit: int, layers: int, starts: Ints, neighbors: Ints, around: Ints) -> int:
    """Put a cell's neighbors in space and in time into `around`, and return how many."""
    size = 0
    for link in range(starts[unit], starts[unit + 1]):
        around[size, 0], around[size, 1] = layer, neighbors[link]
        size += 1
    for other in (layer - 1, layer + 1):
        if 0 <= other < layers:
            around[size, 0], around[size, 1] = other, unit
            size += 1
    return size
