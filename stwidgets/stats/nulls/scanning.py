"""The greatest likelihood ratio over circles and cylinders, in the data and under Kulldorff's Poisson null."""

from collections.abc import Callable

import numpy as np

from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.base.compiled import compiled, vectorized
from stwidgets.base.work import progress, run_all, spans

# A center's units from the nearest out, and whether a circle may end at each: it may not between two that tie.
Circles = Callable[[int], tuple[Ints, Array]]

_CELLS_AT_ONCE = 1 << 22
_WORK_A_TASK = 1 << 28


@compiled
def log_likelihood_ratio(cases: float, expected: float, total: float) -> float:
    outside = (total - cases) * np.log((total - cases) / (total - expected)) if total > cases else 0.0
    return cases * np.log(cases / expected) + outside


@vectorized
def widen(
    counts: Floats, shares: Floats, total: float, units: Ints, may_end: Array, longest: int, best: Floats, where: Ints
) -> None:
    """Grow a circle unit by unit, for many sets of cases side by side, raising `best` where a window beats it.

    `counts[unit, step, lane]` and `shares[unit, step]` are running sums over the steps, from zero.
    `where[lane]` gets the winner's number of units, first step and end.
    """
    _, ends, lanes = counts.shape
    inside, share = np.zeros((ends, lanes), counts.dtype), np.zeros(ends)
    bar, both = np.empty(lanes, counts.dtype), np.empty(2, counts.dtype)
    for lane in range(lanes):
        bar[lane] = best[lane] * 0.999
    for size in range(len(units)):
        unit = units[size]
        for step in range(1, ends):
            share[step] += shares[unit, step]
            for lane in range(lanes):
                inside[step, lane] += counts[unit, step, lane]
        for first in range(ends - 1 if may_end[size] else 0):
            for end in range(first + 1, min(ends, first + longest + 1)):
                expected = total * (share[end] - share[first])
                if not expected < total * (1 - 1e-12):
                    continue
                # The ratio is at most excess^2 times this, which spares nearly all the logarithms.
                both[0], both[1] = expected, 0.5 / expected + 1 / (total - expected)
                mean, bound, hopeful = both[0], both[1], False
                for lane in range(lanes):
                    excess = inside[end, lane] - inside[first, lane] - mean
                    hopeful |= excess * abs(excess) * bound > bar[lane]
                for lane in range(lanes if hopeful else 0):
                    cases = inside[end, lane] - inside[first, lane]
                    if (cases - mean) * abs(cases - mean) * bound > bar[lane]:
                        ratio = log_likelihood_ratio(np.float64(cases), expected, total)
                        if ratio > best[lane]:
                            best[lane], bar[lane] = ratio, ratio * 0.999
                            where[lane, 0], where[lane, 1], where[lane, 2] = size + 1, first, end


def running(cube: Array) -> Array:
    """Running sums over the second axis, from zero."""
    return np.cumsum(np.insert(cube, 0, 0, axis=1), axis=1, dtype=cube.dtype)


def simulate_maxima(shares: Floats, total: int, circles: Circles, longest: int, permutations: int, seed: int) -> Floats:
    """The greatest ratio in each of many random placings of the cases, by `shares[unit, step]`."""
    units, steps = shares.shape
    rng, summed, maxima = np.random.default_rng(seed), running(shares), np.zeros(permutations)
    exact = np.float32 if total < 1 << 20 else np.float64  # Twice the lanes an instruction, where that is safe.
    blocks = spans(permutations, int(np.clip(_CELLS_AT_ONCE // shares.size, 32, 1024)))
    with progress("Scanning", permutations) as report:
        for start, stop in blocks:
            placed = rng.multinomial(total, shares.ravel(), stop - start).astype(exact)
            counts = np.ascontiguousarray(running(placed.T.reshape(units, steps, -1)))

            def scan(centers: tuple[int, int], counts: Floats = counts, known: Floats = maxima[start:stop]) -> Floats:
                best, where = known.copy(), np.empty((len(known), 3), dtype=np.int64)
                for center in range(*centers):
                    widen(counts, summed, float(total), *circles(center), longest, best, where)
                known[:] = np.maximum(known, best)  # Only a head start for later tasks, so a lost update is harmless.
                return best

            tasks = spans(units, _WORK_A_TASK // (units * steps * longest * (stop - start)))
            maxima[start:stop] = np.max(run_all(scan, tasks, "Scanning"), axis=0)
            report(stop)
    return maxima
