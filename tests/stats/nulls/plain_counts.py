"""The search for episodes of counts, window by window and in double precision."""

import numpy as np
from scipy.special import xlogy


def windows(model):
    """The units of each window."""
    starts, members, closes = model.windows.arrays
    centers = np.searchsorted(starts, np.flatnonzero(closes), side="right") - 1
    return [members[starts[center] : at + 1] for center, at in zip(centers, np.flatnonzero(closes), strict=True)]


def greatest_score(model, maps):
    """For each of `maps[map, step, unit]`."""
    expected, (steps, units) = model.expected, model.expected.shape
    in_space = np.array([np.isin(np.arange(units), each) for each in windows(model)], dtype=float)
    in_time = np.array([[first <= step < end for step in range(steps)] for first, end in model.runs], dtype=float)
    a = 1 / (1 + model.dispersion * expected)
    y, e, squares = (in_time @ each @ in_space.T for each in (a * maps, a * expected, a * a * expected))
    with np.errstate(all="ignore"):
        if model.dispersion:
            c = squares / e
            k = e / (1 - c)
            scores = xlogy(y / c, y / e) - (y / c + k) * np.log((y / c + k) / (e / c + k))
        else:
            total = expected.sum()
            rest = np.maximum(total - y, 0)
            scores = np.where(e < total * (1 - 1e-9), xlogy(y, y / e) + xlogy(rest, rest / (total - e)), 0)
    sought = {"high": y > e, "low": y < e, "both": y != e}[model.direction]
    return np.where(sought & (e > 0), scores, 0).max(axis=(1, 2))
