"""The local tests done the slow way: unit by unit, with dense weights, sharing only the draws with the engine."""

import itertools

import numpy as np

from stwidgets.stats.nulls.draws import draw


def zscore(values):
    return (values - values.mean(axis=0)) / values.std(axis=0, ddof=1)


def falling_weights(row):
    return np.sort(row[row > 0])[::-1]


def drawn(count, size, permutations, seed, layers=1):
    """`[layer, row, column]`, with the spare column last."""
    return draw(seed, count, layers, size + 1, (0, permutations)).transpose(0, 2, 1)


def without(unit, rows):
    """Each row's neighbors, with the spare in the place of the unit itself."""
    return np.where(rows[:, :-1] == unit, rows[:, -1:], rows[:, :-1])


def p_values(observed, simulated, exact=False):
    simulated = np.asarray(simulated)
    tolerance = 1e-9 * max(1, np.abs(simulated).max())
    extra = 0 if exact else 1
    greater = ((simulated >= observed - tolerance).sum() + extra) / (len(simulated) + extra)
    less = ((simulated <= observed + tolerance).sum() + extra) / (len(simulated) + extra)
    return {
        "greater": greater,
        "less": less,
        "directed": min(greater, less),
        "two-sided": min(1, 2 * min(greater, less)),
    }


def moran(z, unit, weights, others):
    return z[unit] * (z[others] @ weights) / weights.sum()


def geary(z, unit, weights, others):
    squares = (z[unit] - z[others]) ** 2
    return (squares if z.ndim == 1 else squares.mean(axis=-1)) @ weights / weights.sum()


def g_star(z, unit, weights, others):
    count, everyone = len(z), np.append(weights, weights.max())
    total = z[others] @ weights + weights.max() * z[unit]
    return total / (z.std() * np.sqrt((count * (everyone**2).sum() - everyone.sum() ** 2) / (count - 1)))


def g(z, unit, weights, others):
    rest = np.delete(z, unit)
    spread = np.sqrt((len(rest) * (weights**2).sum() - weights.sum() ** 2) / (len(rest) - 1))
    return (z[others] @ weights - weights.sum() * rest.mean()) / (rest.std() * spread)


def observed(statistic, z, matrix, unit):
    neighbors = np.flatnonzero(matrix[unit])
    return statistic(z, unit, matrix[unit, neighbors], neighbors)


def simulated(statistic, z, matrix, unit, permutations, seed):
    weights = falling_weights(matrix[unit])
    return statistic(z, unit, weights, without(unit, drawn(len(z), len(weights), permutations, seed)[0]))


def enumerated(statistic, z, matrix, unit):
    weights = falling_weights(matrix[unit])
    others = [each for each in range(len(z)) if each != unit]
    return statistic(z, unit, weights, np.array(list(itertools.permutations(others, len(weights)))))
