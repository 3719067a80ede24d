"""Pairs of events by band of distance and of time, for many orders of the times side by side. No pair is stored."""

from dataclasses import dataclass

import numpy as np

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.compiled import vectorized
from stwidgets.base.strips import Strips, strip_range

LANES = 64


@dataclass(frozen=True)
class Pairs:
    """`distances` and `gaps` are the upper limits of the bands. Times are whole ticks, so that limits are exact."""

    strips: Strips
    distances: Floats
    gaps: Ints
    is_manhattan: bool

    def count(self, times: Ints, first: int, end: int) -> tuple[Ints, Ints]:
        """For `times[event, lane]` in the strips' order, and the pairs whose earlier event in it is among some:

        `[distance]`: the pairs in each band; and `[distance, gap, lane]`: those of them within each limit of time.
        """
        limits = self.distances if self.is_manhattan else self.distances**2
        return _count(*self.strips.arrays, times, first, end, self.distances[-1], limits, self.gaps, self.is_manhattan)


@vectorized
def _count(
    x: Floats,
    y: Floats,
    numbers: Floats,
    starts: Ints,
    pitch: float,
    times: Ints,
    first: int,
    end: int,
    reach: float,
    limits: Floats,
    gaps: Ints,
    is_manhattan: bool,
) -> tuple[Ints, Ints]:
    near, both = np.zeros(len(limits), np.int64), np.zeros((len(limits), len(gaps), LANES), np.int64)
    # The neighbors of one event, by band. Sums over them stay in registers.
    neighbors, sizes = np.empty((len(limits), 1024), np.uint32), np.zeros(len(limits), np.int64)
    for event in range(first, end):
        strip = np.searchsorted(starts, event, side="right") - 1
        while strip < len(numbers) and numbers[strip] * pitch <= y[event] + reach:
            low, high = strip_range(x, numbers, starts, pitch, strip, x[event], y[event], reach)
            for other in range(max(low, event + 1), high):
                across, up = abs(x[other] - x[event]), abs(y[other] - y[event])
                distance = across + up if is_manhattan else across * across + up * up
                if distance > limits[-1]:
                    continue
                band = 0
                for at in range(len(limits) - 1):
                    band += distance > limits[at]
                neighbors[band, sizes[band]] = other
                sizes[band] += 1
                if sizes[band] == neighbors.shape[1]:
                    _add(times, event, neighbors[band], gaps, both[band])
                    near[band], sizes[band] = near[band] + sizes[band], 0
            strip += 1
        for band in range(len(limits)):
            if sizes[band]:
                _add(times, event, neighbors[band, : sizes[band]], gaps, both[band])
                near[band], sizes[band] = near[band] + sizes[band], 0
    return near, both


@vectorized
def _add(times: Ints, event: int, others: Ints, gaps: Ints, both: Ints) -> None:
    own, counts = times[event], np.empty(LANES, np.int32)
    for at in range(len(gaps)):
        gap = gaps[at]
        for lane in range(LANES):
            counts[lane] = 0
        for other in others:
            for lane in range(LANES):
                counts[lane] += np.int32(abs(np.int32(times[other, lane] - own[lane])) <= gap)
        for lane in range(LANES):
            both[at, lane] += counts[lane]
