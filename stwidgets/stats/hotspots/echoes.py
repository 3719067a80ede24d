"""An outbreak raises the totals that expected cases are fitted to, and so makes everywhere else look low.

That echo is no finding. So a seed counts only for what it would score without the stronger episodes of the other kind.
"""

import numpy as np

from stwidgets.base.arrays import Floats
from stwidgets.stats.hotspots.growth import Cells
from stwidgets.stats.hotspots.seeds import Seed
from stwidgets.stats.nulls.baselines import MARGINS, quotient
from stwidgets.stats.nulls.count_null import CountModel
from stwidgets.stats.nulls.dispersion import window_score


class Echoes:
    def __init__(self, cases: Floats, model: CountModel) -> None:
        self._cases, self._model = cases, model
        # For each kind that was found: the baseline's totals of cases and of expected cases, without its episodes.
        self._totals: dict[bool, list[Floats]] = {}

    def add(self, is_high: bool, cells: Cells) -> None:
        arrays, margins = (self._cases, self._model.expected), MARGINS[self._model.baseline]
        if is_high not in self._totals:
            self._totals[is_high] = [
                np.array([each.sum(axis=axes, keepdims=True) for each in arrays]) for axes in margins
            ]
        for axes, totals in zip(margins, self._totals[is_high], strict=True):
            where = tuple(np.zeros_like(index) if axis in axes else index for axis, index in enumerate(cells))
            for total, array in zip(totals, arrays, strict=True):
                np.subtract.at(total, where, array[cells])

    def own_score(self, seed: Seed) -> float:
        if (not seed.is_high) not in self._totals:
            return seed.score
        model = self._model
        weights, before = model.weights[seed.cells], model.expected[seed.cells]
        after = before.copy()
        for cases, expected in self._totals[not seed.is_high]:
            after *= np.broadcast_to(quotient(np.maximum(cases, 0), expected), self._cases.shape)[seed.cells]
        expected = seed.expected * (weights * after).sum() / (weights * before).sum()
        if expected <= 0 or (seed.observed > expected) != seed.is_high:
            return 0.0
        c = (weights**2 * before).sum() / (weights * before).sum()
        return min(seed.score, window_score(seed.observed, expected, c, model.total))
