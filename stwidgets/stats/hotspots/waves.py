"""One wave is one episode: outlines are joined if they touch and rise and fall together, or one carries on the other.

No window has more than some 128 units, so a wide wave is found a piece at a time.
"""

from dataclasses import dataclass

import numpy as np

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.stats.hotspots.growth import Cells
from stwidgets.stats.nulls.windows import rows_of

_MOST = 0.5  # Of two curves, or of an outline's units.
_MOST_EXCESS = 2 / 3
_FAINT = 2  # An outline under so many times the score of noise has vague dates, and adds only tails to a wave.
_ALIKE = 4  # Sizes within this factor.


@dataclass(eq=False)
class Wave:
    mass: float  # The score of its strongest seed.
    is_high: bool
    steps: Ints
    units: Ints
    curve: Floats  # Its excess, or its shortfall, at each step.


class Waves:
    """`excess` is `[step, unit]`. Outlines that score under `least` are no clearer than noise, and are left apart."""

    def __init__(self, excess: Floats, neighbors: tuple[Ints, Ints], least: float) -> None:
        self._excess, self._neighbors, self._least = excess, neighbors, least
        self._waves: dict[int, Wave] = {}
        self._owners, self._added = np.zeros(excess.shape, dtype=np.int32), 0
        self._is_taken = np.zeros(excess.shape, dtype=bool)

    def strongest_first(self) -> list[Wave]:
        return sorted(self._waves.values(), key=lambda wave: -wave.mass)

    def add(self, mass: float, is_high: bool, cells: Cells) -> None:
        """Strongest first. A high outline and a low one may have cells in common, and the first keeps them."""
        wave = self._wave_of(mass, is_high, cells, ~self._is_taken[cells])
        if wave.curve.sum() <= 0:
            return
        self._added += 1
        if mass >= self._least:
            same = [self._waves.pop(number) for number in self._same_wave(wave)]
            if same and mass < _FAINT * self._least:
                first, end = _with_tails(_joined(same))
                wave = self._wave_of(
                    mass, is_high, (wave.steps, wave.units), (wave.steps >= first) & (wave.steps < end)
                )
            wave = _joined([wave, *same])
            self._owners[wave.steps, wave.units] = self._added
        self._is_taken[wave.steps, wave.units] = True
        self._waves[self._added] = wave

    def _wave_of(self, mass: float, is_high: bool, cells: Cells, is_kept: Mask) -> Wave:
        steps, units = cells[0][is_kept], cells[1][is_kept]
        by_step = np.bincount(steps, self._excess[steps, units], len(self._excess))
        return Wave(mass, is_high, steps, units, by_step if is_high else -by_step)

    def _same_wave(self, wave: Wave) -> set[int]:
        """The waves that it touches and keeps time with, and the one that it carries on in most of its units."""
        steps, units, (starts, neighbors) = wave.steps, wave.units, self._neighbors
        beside = self._owners[np.repeat(steps, starts[units + 1] - starts[units]), neighbors[rows_of(starts, units)]]
        in_time = self._owners[np.clip([steps - 1, steps + 1], 0, len(self._owners) - 1), units]
        touched = np.setdiff1d(np.append(beside, in_time), [0]).tolist()
        alike = [number for number in touched if self._waves[number].is_high == wave.is_high]
        same = {number for number in alike if _shared(wave, self._waves[number]) >= _MOST}
        carried_on = {
            number: len(np.unique(units[(in_time == number).any(axis=0)]))
            for number in alike
            if _could_carry_on(wave, self._waves[number])
        }
        if not same and max(carried_on.values(), default=0) >= _MOST * len(np.unique(units)):
            return {max(carried_on, key=carried_on.__getitem__)}
        return same


def _shared(first: Wave, second: Wave) -> float:
    """How much of the two curves coincides, when each has an area of 1."""
    one, other = np.maximum(first.curve, 0), np.maximum(second.curve, 0)
    return float(np.minimum(one / one.sum(), other / other.sum()).sum())


def _could_carry_on(later: Wave, earlier: Wave) -> bool:
    """A scrap may fill a gap in a wave or be its tails, but only a part of like size may take it further."""
    first, end = _with_tails(earlier)
    if later.curve[first:end].sum() >= _MOST_EXCESS * later.curve.sum():
        return True
    sizes = _sizes(later) / _sizes(earlier)
    return bool(sizes.min() >= 1 / _ALIKE and sizes.max() <= _ALIKE)


def _with_tails(wave: Wave) -> tuple[int, int]:
    """Its first step and its end, a step wider on each side."""
    return max(wave.steps.min() - 1, 0), wave.steps.max() + 2


def _sizes(wave: Wave) -> Floats:
    return np.array([wave.curve.sum(), len(wave.steps), len(np.unique(wave.units))])


def _joined(waves: list[Wave]) -> Wave:
    return Wave(
        max(wave.mass for wave in waves),
        waves[0].is_high,
        np.concatenate([wave.steps for wave in waves]),
        np.concatenate([wave.units for wave in waves]),
        np.sum([wave.curve for wave in waves], axis=0),
    )
