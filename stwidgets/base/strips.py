"""Points filed in strips, so that those near any place are a few unbroken runs, which vector instructions can read."""

import math
from dataclasses import dataclass

import numpy as np

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.compiled import compiled, inlined

_SAMPLE = 500


@dataclass(frozen=True)
class Strips:
    """Strip number k holds the points with y from k to k + 1 times the pitch, in order of x. None is empty."""

    order: Ints  # Of the given points.
    x: Floats
    y: Floats
    numbers: Floats
    starts: Ints  # Of each strip among the points, and their end.
    pitch: float

    @classmethod
    def of(cls, xy: Floats, pitch: float) -> "Strips":
        numbers = np.floor(xy[:, 1] / pitch)
        order = np.lexsort((xy[:, 0], numbers))
        distinct, starts = np.unique(numbers[order], return_index=True)
        return cls(order, xy[order, 0], xy[order, 1], distinct, np.append(starts, len(xy)), float(pitch))

    @property
    def arrays(self) -> tuple[Floats, Floats, Floats, Ints, float]:
        return self.x, self.y, self.numbers, self.starts, self.pitch

    def rough_pairs(self, places: Floats, reach: float) -> int:
        """About how many points a search around all of these places would read."""
        sample = np.ascontiguousarray(places[:: max(1, len(places) // _SAMPLE)])
        return int(_count(sample, self.x, self.numbers, self.starts, self.pitch, reach) * len(places) / len(sample))


@inlined
def strip_range(
    x: Floats, numbers: Floats, starts: Ints, pitch: float, strip: int, across: float, up: float, reach: float
) -> tuple[int, int]:
    """The run of a strip's points that may be within reach of a place."""
    gap = max(0.0, numbers[strip] * pitch - up, up - (numbers[strip] + 1) * pitch)
    half, own = math.sqrt(max(0.0, reach * reach - gap * gap)), x[starts[strip] : starts[strip + 1]]
    first, end = np.searchsorted(own, across - half), np.searchsorted(own, across + half, side="right")
    return starts[strip] + first, starts[strip] + end


@compiled
def _count(places: Floats, x: Floats, numbers: Floats, starts: Ints, pitch: float, reach: float) -> int:
    count = 0
    for across, up in places:
        strip = np.searchsorted(numbers, np.floor((up - reach) / pitch))
        while strip < len(numbers) and numbers[strip] * pitch <= up + reach:
            first, end = strip_range(x, numbers, starts, pitch, strip, across, up, reach)
            count, strip = count + end - first, strip + 1
    return count
