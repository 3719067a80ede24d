"""The null of a search for episodes of counts: the greatest score of any window, in each simulated map.

It depends on the expected cases, the dispersion and the windows alone, so it is memoized by those.
"""

import math
import queue
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Protocol

import numpy as np

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.cache import BoundedCache, fingerprint
from stwidgets.base.compiled import compiled, inlined
from stwidgets.base.work import run_all, spans, thread_count
from stwidgets.stats.nulls.dealing import Dealer
from stwidgets.stats.nulls.dispersion import window_score
from stwidgets.stats.nulls.lanes import LANES, any_outside
from stwidgets.stats.nulls.windows import Windows

DIRECTIONS = ("high", "low", "both")
_CELLS_A_TASK = 1 << 17
_STRIDE = 9  # Through the plausible dispersions, so that the first few maps do not take only the least.
_MOST_CELLS_AT_ONCE = 24_000_000  # Over all threads, at about 100 bytes a cell.

# A window's score over its expected cases bounds how far its ratio is from 1. As in `variates`, the leading bits
# of that quotient are its place in a table.
_DROPPED_BITS = 23 - 4
_QUOTIENTS = (np.arange(1 << 32 - _DROPPED_BITS, dtype=np.uint32) << _DROPPED_BITS).view(np.float32)

_simulated = BoundedCache(1 << 16)


class Deals(Protocol):
    def deal(self, number: int, dispersion: float) -> Floats: ...


@dataclass(frozen=True)
class CountModel:
    """`expected` is `[step, unit]`, and zero in the cells that are left out."""

    expected: Floats
    dispersion: float
    baseline: str
    direction: str
    windows: Windows
    runs: Ints
    # A fitted dispersion is uncertain. Windows are scored by the likeliest, and the maps take these in turn.
    plausible: tuple[float, ...] = ()
    is_lognormal: bool = False  # The maps' risks, which are otherwise gamma.

    @cached_property
    def weights(self) -> Floats:
        """What each cell counts for. With a dispersion, a large place says little more than a middling one."""
        return 1 / (1 + self.dispersion * self.expected)

    @cached_property
    def total(self) -> float:
        """For `window_score`."""
        return math.inf if self.dispersion else float(self.expected.sum())

    @cached_property
    def ordinary_score(self) -> float:
        """About the score that the strongest window of noise has."""
        return math.log(self.windows.closes.sum() * len(self.runs)) - 2

    @property
    def sides(self) -> tuple[bool, bool]:
        """Whether low windows count, and high ones."""
        return self.direction != "high", self.direction != "low"

    def dealer(self, seed: int) -> Deals:
        return Dealer(self.expected, self.baseline, seed, self.is_lognormal)

    def fingerprint(self) -> Hashable:
        """Of the arrays that the null depends on."""
        return fingerprint(self.expected, self.runs), self.windows.token

    def maxima(self, draws: int, seed: int) -> Floats:
        """More draws begin with the fewer."""
        dispersions = self.plausible or (self.dispersion,)
        key = (self.fingerprint(), self.dispersion, dispersions, self.is_lognormal, self.baseline, self.direction)
        moments = running_sums(self.weights * self.expected, self.weights**2 * self.expected)
        cells = np.ascontiguousarray(np.stack([self.expected.T, self.weights.T], axis=1))
        idle: queue.LifoQueue[_Scratch | None] = queue.LifoQueue()
        for _ in range(max(1, min(thread_count(), _MOST_CELLS_AT_ONCE // self.expected.size))):
            idle.put(None)

        def simulate(block: int) -> Floats:
            scratch = idle.get()
            try:
                scratch = scratch or _Scratch(self, seed)
                for lane in range(LANES):
                    counts = scratch.dealer.deal(block * LANES + lane, dispersions[lane * _STRIDE % len(dispersions)])
                    _keep_excess(counts.T, cells, lane, scratch.sums)
                _accumulate(scratch.sums)
                return _greatest(scratch.sums, moments, *self.windows.arrays, self.runs, *self._bounds, self.total)
            finally:
                idle.put(scratch)

        def run(blocks: tuple[int, int]) -> Floats:
            return np.concatenate([_simulated.get((key, seed, at), partial(simulate, at)) for at in range(*blocks)])

        tasks = spans(-(-draws // LANES), _CELLS_A_TASK // (LANES * self.expected.size))
        # Rounded, so that scores which differ only in the order of their sums are equal.
        return np.concatenate(run_all(run, tasks, "Finding episodes"))[:draws].round(9)

    @cached_property
    def _bounds(self) -> tuple[Floats, Floats]:
        low, high = self.sides
        never = np.full(len(_QUOTIENTS), np.inf, dtype=np.float32)
        return _LEAST_FALL if low else -never, _LEAST_RISE if high else never


class _Scratch:
    def __init__(self, model: CountModel, seed: int) -> None:
        steps, units = model.expected.shape
        self.dealer = model.dealer(seed)
        self.sums = np.empty((units, (steps + 1) * LANES), dtype=np.float32)


def running_sums(*arrays: Floats) -> Floats:
    """`[unit, array, step]` of arrays that are `[step, unit]`: the sums over the steps before."""
    steps, units = arrays[0].shape
    sums = np.zeros((units, len(arrays), steps + 1))
    for at, array in enumerate(arrays):
        np.cumsum(array.T, axis=1, out=sums[:, at, 1:])
    return sums


def _least_departures() -> tuple[Floats, Floats]:
    """For each quotient, how far below and above 1 a ratio must be to reach it, whatever the dispersion.

    No rise scores more than it does under Poisson, and no fall more than under the gamma distribution.
    """
    falls, rises = np.zeros(len(_QUOTIENTS)), np.zeros(len(_QUOTIENTS))
    with np.errstate(all="ignore"):
        for found, sign, most in ((falls, -1, 1.0), (rises, 1, 1e38)):
            low, high = np.full(len(found), 1e-7), np.full(len(found), most)
            for _ in range(30):
                middle = np.sqrt(low * high)
                logs = np.log1p(sign * middle)
                is_short = ((1 + middle) * logs - middle if sign > 0 else -middle - logs) < _QUOTIENTS
                low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
            found[:] = np.where(low > 1e-6, sign * low * 0.999, 0)
    return falls.astype(np.float32), rises.astype(np.float32)


_LEAST_FALL, _LEAST_RISE = _least_departures()


@compiled
def _keep_excess(counts: Floats, cells: Floats, lane: int, sums: Floats) -> None:
    """Each cell's weighted excess, lane after lane. Excesses stay small enough for single precision."""
    units, steps = counts.shape
    for unit in range(units):
        kept = sums[unit, lane * steps :]
        for step in range(steps):
            kept[step] = (counts[unit, step] - cells[unit, 0, step]) * cells[unit, 1, step]


@compiled
def _accumulate(sums: Floats) -> None:
    """Turn each unit's excesses into their running sums, step after step."""
    steps = sums.shape[1] // LANES - 1
    turned = np.zeros((steps + 1) * LANES, np.float32)
    for unit in range(len(sums)):
        own = sums[unit]
        for lane in range(LANES):
            running = 0.0
            for step in range(steps):
                running += own[np.uint64(lane * steps + step)]
                turned[np.uint64((step + 1) * LANES + lane)] = running
        for at in range(len(own)):
            own[at] = turned[at]


@inlined
def add_row(total: Floats, rows: Floats, row: int) -> None:
    for at in range(len(total)):
        total[at] += rows[row, at]


@compiled
def _greatest(
    sums: Floats,
    moments: Floats,
    starts: Ints,
    members: Ints,
    closes: Mask,
    runs: Ints,
    least_fall: Floats,
    least_rise: Floats,
    total: float,
) -> Floats:
    """Each lane's greatest score. A window is scored only if its excess could beat the least of the lanes' best."""
    steps = moments.shape[2] - 1
    excess, own = np.empty((steps + 1, LANES), np.float32), np.empty((2, steps + 1))
    flat_excess, flat_own, flat_moments = excess.reshape(-1), own.reshape(-1), moments.reshape(len(moments), -1)
    best, floor = np.zeros(LANES), 1e-9
    bounds, passing = np.empty((2, len(runs)), np.float32), np.empty(len(runs), np.uint32)
    for center in range(len(starts) - 1):
        flat_excess[:], flat_own[:] = 0, 0
        for at in range(starts[center], starts[center + 1]):
            add_row(flat_excess, sums, members[at])
            add_row(flat_own, flat_moments, members[at])
            if not closes[at]:
                continue
            needed = floor * _least_share(own[0, steps], floor, total)
            count = _sift(excess, own, runs, needed, least_fall, least_rise, bounds, passing)
            for run in passing[:count]:
                first, end = runs[run, 0], runs[run, 1]
                expected, weighted = own[0, end] - own[0, first], own[1, end] - own[1, first]
                for lane in range(LANES if expected > 0 and weighted > 0 else 0):
                    more = excess[end, lane] - excess[first, lane]
                    if more < bounds[0, run] or more > bounds[1, run]:
                        best[lane] = max(
                            best[lane], window_score(expected + more, expected, weighted / expected, total)
                        )
            if count:
                floor = max(floor, best.min())
    return best


@compiled
def _sift(
    excess: Floats,
    own: Floats,
    runs: Ints,
    needed: float,
    least_fall: Floats,
    least_rise: Floats,
    bounds: Floats,
    passing: Ints,
) -> int:
    """List the runs that may score what is needed in some lane, with the bounds that an excess must pass."""
    count = np.uint64(0)
    for run in range(np.uint64(len(runs))):
        first, end = runs[run, 0], runs[run, 1]
        expected = np.float32(own[0, end] - own[0, first])
        place = np.float32(np.float32(needed) / expected).view(np.uint32) >> np.uint32(_DROPPED_BITS)
        low, high = expected * least_fall[place], expected * least_rise[place]
        if any_outside(excess, first, end, low, high):
            # Not even a window without any case scores more than E / c.
            bounds[0, run] = low if expected**2 * 1.001 >= needed * (own[1, end] - own[1, first]) else -np.inf
            bounds[1, run], passing[count] = high, run
            count += np.uint64(any_outside(excess, first, end, bounds[0, run], high))
    return np.int64(count)  # type: ignore[return-value]


@compiled
def _least_share(expected: float, score: float, total: float) -> float:
    """The least part of Kulldorff's score that the window's own cases give; the rest is from those outside."""
    return max(0.0, 1 - (expected + math.sqrt(2 * score * expected) + score) / total)
