"""The inner loop of the scan, which tries each run of steps for each circle."""

import numpy as np

from stwidgets.base.arrays import Array, Floats, Ints, Mask
from stwidgets.base.compiled import vectorized
from stwidgets.stats.disease.ratios import MARGIN, at_most, bound_terms, has_enough, log_likelihood_ratio
from stwidgets.stats.nulls.dispersion import window_score


@vectorized
def widen(
    counts: Array,
    unweighted: Array,
    shares: Floats,
    variances: Floats | None,
    total: float,
    people: float,
    runs: Ints,
    signs: Floats,
    min_cases: float,
    units: Ints,
    may_end: Mask,
    best: Floats,
    bar: Floats,
    where: Ints,
) -> None:
    """Grow a circle unit by unit, for many sets of cases side by side, raising `best` where a window beats it.

    `counts[unit, step, lane]` and `shares[unit, step]` are running sums over the steps, from zero.
    Under dispersion both are weighted, and `variances` is the shares weighted twice. A window's score is then the
    negative binomial's, which is at most its Poisson ratio over c, the ratio of its variance to its share.
    A high window needs `min_cases` of the `unweighted` counts.
    `bar[lane]` stays just under `best[lane]`, and the sums are taken in its precision.
    `where[lane]` gets the winner's number of units, first step and end.
    """
    _, ends, lanes = counts.shape
    narrow = bar.dtype.type
    inside, share, variance = np.zeros((ends, lanes), bar.dtype), np.zeros(ends), np.zeros(ends)
    for size in range(len(units)):
        # Take the next unit into the circle.
        unit = units[size]
        for step in range(1, ends):
            share[step] += shares[unit, step]
            if variances is not None:
                variance[step] += variances[unit, step]
        if ends == 2 and len(signs) == 1 and variances is None:
            # With one window a circle, the pass that adds can also ask the question below, in half the time.
            mean, square, cube = bound_terms(total * share[1], total, people, signs[0], bar)
            hopeful = False
            for lane in range(lanes):
                inside[1, lane] += narrow(counts[unit, 1, lane])
                hopeful |= at_most(inside[1, lane] - mean, square, cube) > bar[lane]
            if not hopeful:
                continue
        else:
            for step in range(1, ends):
                for lane in range(lanes):
                    inside[step, lane] += narrow(counts[unit, step, lane])
        if not may_end[size]:
            continue
        for run in range(len(runs)):
            # A window that expects no case, or all of them, has nothing to be compared with.
            first, end = runs[run, 0], runs[run, 1]
            expected = total * (share[end] - share[first])
            if not 0 < expected < total * (1 - 1e-12):
                continue
            c = 1.0 if variances is None else (variance[end] - variance[first]) / (share[end] - share[first])
            for sign in signs:
                # Ask of all lanes at once whether the bound lets any beat its best. It seldom does.
                mean, square, cube = bound_terms(expected, total, people, sign, bar)
                if variances is not None:
                    square, cube = narrow(square / c), narrow(cube / c)
                hopeful = False
                for lane in range(lanes):
                    hopeful |= at_most(inside[end, lane] - inside[first, lane] - mean, square, cube) > bar[lane]
                if not hopeful:
                    continue
                # Take logarithms for those lanes alone.
                for lane in range(lanes):
                    cases = inside[end, lane] - inside[first, lane]
                    if at_most(cases - mean, square, cube) > bar[lane]:
                        if variances is None:
                            ratio = log_likelihood_ratio(np.float64(cases), expected, total, people)
                        else:
                            ratio = window_score(np.float64(cases), expected, c, np.inf)
                        if ratio > best[lane] and (
                            sign < 0 or has_enough(unweighted, units[: size + 1], first, end, lane, min_cases)
                        ):
                            best[lane], bar[lane] = ratio, ratio * MARGIN
                            where[lane, 0], where[lane, 1], where[lane, 2] = size + 1, first, end
