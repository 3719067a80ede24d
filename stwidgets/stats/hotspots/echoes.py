"""An outbreak raises the totals that expected cases are fitted to, and so makes everywhere else look low.

Where each unit's total is fitted too, it also makes the other places look high at the other times. These echoes are no
findings. So a seed counts only for what it would score if the baseline were fitted without the stronger episodes.
"""

import numpy as np

from stwidgets.base.arrays import Floats
from stwidgets.stats.hotspots.growth import Cells
from stwidgets.stats.hotspots.seeds import Seed
from stwidgets.stats.nulls.baselines import MARGINS, fit_expected, quotient
from stwidgets.stats.nulls.count_null import CountModel
from stwidgets.stats.nulls.dispersion import window_score

_GROWTH = 1.2  # A whole fit reads every cell, so it waits until there are so many times the episodes of the last.


class Echoes:
    def __init__(self, cases: Floats, model: CountModel) -> None:
        self._model, self._margins = model, MARGINS[model.baseline]
        self._rest = np.array([cases, model.expected])  # Zero in the episodes so far.
        self._totals = self._summed()
        self._kinds: set[bool] = set()
        self._added = self._fitted = 0

    def add(self, is_high: bool, cells: Cells) -> None:
        for axes, totals in zip(self._margins, self._totals, strict=True):
            where = tuple(np.zeros_like(index) if axis in axes else index for axis, index in enumerate(cells))
            for total, array in zip(totals, self._rest, strict=True):
                np.subtract.at(total, where, array[cells])
        self._rest[:, *cells] = 0
        self._kinds.add(is_high)
        self._added += 1
        # One total is refitted by scaling. Two pull on each other, and scaling by each only comes near.
        if len(self._margins) > 1 and self._added >= _GROWTH * self._fitted:
            self._rest[1] = fit_expected(self._rest[0], self._rest[1], self._model.baseline)
            self._totals, self._fitted = self._summed(), self._added

    def own_score(self, seed: Seed) -> float:
        if not self._fitted and (not seed.is_high) not in self._kinds:
            return seed.score
        cases, refitted = (each[seed.cells] for each in self._rest)
        for totals in self._totals:
            refitted *= np.broadcast_to(quotient(*np.maximum(totals, 0)), self._rest[0].shape)[seed.cells]
        weights = self._model.weights[seed.cells]
        observed, expected = (weights * cases).sum(), (weights * refitted).sum()
        if expected <= 0 or (observed > expected) != seed.is_high:
            return 0.0
        c = (weights**2 * refitted).sum() / expected
        return min(seed.score, window_score(observed, expected, c, self._model.total))

    def _summed(self) -> list[Floats]:
        """For each of the baseline's totals: those of the cases and of the expected cases."""
        return [np.array([each.sum(axis=axes, keepdims=True) for each in self._rest]) for axes in self._margins]
