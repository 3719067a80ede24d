"""An outbreak raises the totals that expected cases are fitted to, and so makes everywhere else look low.

Where each unit's total is fitted too, it also makes the other places look high at the other times. These echoes are no
findings. An echo has as much excess or shortfall as its cause, but spread thinly over more cells. So outlines are taken
sharpest first, and a seed counts only for what it would score if the baseline were fitted without the sharper episodes.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stwidgets.base.arrays import Floats, Ints
from stwidgets.stats.hotspots.growth import Cells, Outline, outlines_of
from stwidgets.stats.hotspots.seeds import Seed
from stwidgets.stats.nulls.baselines import MARGINS, fit_expected, quotient
from stwidgets.stats.nulls.count_null import CountModel
from stwidgets.stats.nulls.dispersion import window_score

_GROWTH = 1.2  # A whole fit reads every cell, so it waits until there are so many times the episodes of the last.
# Where one half of a map is high and the other low, either is a finding. So the kind that is not sought explains the
# other away only if it is so many times as sharp: a high part of under two fifths, or a low one of under a quarter.
_MARGIN_IF_HIGH, _MARGIN_IF_LOW = 2, 9
_MOST_CAUSES = 4  # The strongest outlines of a kind, where only those are tried as the cause of an echo.


class Scored(NamedTuple):
    mass: float
    outline: Outline


class _Rest:
    """The cases and the baseline, without the episodes so far."""

    def __init__(self, cases: Floats, model: CountModel) -> None:
        self._model, self._margins = model, MARGINS[model.baseline]
        self._rest = np.array([cases, model.expected])  # Zero in the episodes so far.
        self._totals = self._summed()
        self._kinds: set[bool] = set()
        self._removed = self._fitted = 0

    def remove(self, is_high: bool, cells: Cells) -> None:
        for axes, totals in zip(self._margins, self._totals, strict=True):
            where = tuple(np.zeros_like(index) if axis in axes else index for axis, index in enumerate(cells))
            for total, array in zip(totals, self._rest, strict=True):
                np.subtract.at(total, where, array[cells])
        self._rest[:, *cells] = 0
        self._kinds.add(is_high)
        self._removed += 1
        # One total is refitted by scaling. Two pull on each other, and scaling by each only comes near.
        if len(self._margins) > 1 and self._removed >= _GROWTH * self._fitted:
            self._rest[1] = self.refitted()
            self._totals, self._fitted = self._summed(), self._removed

    def refitted(self) -> Floats:
        return fit_expected(self._rest[0], self._rest[1], self._model.baseline)

    def has_all(self, cells: Cells) -> bool:
        return bool(self._rest[1][cells].all())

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


class Echoes:
    """The outlines of `cases`, which is `[step, unit]`, told apart from their echoes."""

    def __init__(self, cases: Floats, model: CountModel, neighbors: tuple[Ints, Ints]) -> None:
        self._cases, self._model, self._neighbors, self._clear = cases, model, neighbors, model.ordinary_score
        self._kinds = ["high", "low"] if model.direction == "both" else [model.direction]

    def scored_outlines(self, least: float) -> list[Scored]:
        """The strongest of each kind that is sought, and all whose seeds score over `least`."""
        sought, others = self._outlines(self._kinds, least), []
        if any(seed.score >= self._clear for seed, _ in sought):
            # Outbreaks can be many, and add up. Low outlines are wide and slow, and seldom explain an excess.
            most = math.inf if self._model.direction == "low" else _MOST_CAUSES
            others = self._outlines(self._opposite_kinds(), self._clear, most)
        found, rest = self._scored(sought, others)
        return found + self._hidden([each for mass, each in found if mass < self._clear <= each.seed.score], rest)

    def strongest(self) -> Outline | None:
        """The strongest outline, or its cause if it is an echo.

        With the dispersion that a great outbreak brings, its echo can score more than it does. The totals are fitted as
        if the counts were Poisson, so that is how the cause is looked for.
        """
        model = self._model
        first = next(iter(outlines_of(self._cases, model, self._neighbors, 0, most=1)), None)
        has_strong_echoes = model.baseline == "own" or model.direction != "high"
        if first is None or first.seed.score < self._clear or not has_strong_echoes:
            return first
        as_poisson = Echoes(self._cases, replace(model, dispersion=0.0), self._neighbors)
        causes, _ = as_poisson._scored(as_poisson._outlines(["high", "low"], self._clear, _MOST_CAUSES), [])
        cause, rest = max(causes, key=lambda each: each.mass).outline, _Rest(self._cases, model)
        rest.remove(cause.seed.is_high, cause.cells)
        is_the_same = cause.seed.is_high == first.seed.is_high and not rest.has_all(first.cells)
        return first if is_the_same or rest.own_score(first.seed) > first.seed.score / 2 else cause

    def _opposite_kinds(self) -> list[str]:
        # Against its own level, a place that has been high since early on was low before. The rise is still a finding.
        if self._model.direction == "high" and self._model.baseline == "own":
            return []
        return [kind for kind in ("high", "low") if kind not in self._kinds]

    def _outlines(self, kinds: list[str], least: float, most: float = math.inf) -> list[Outline]:
        """Each kind is outlined apart, or an echo would take the cells of its cause."""
        models = [replace(self._model, direction=kind) for kind in kinds]
        return [each for model in models for each in outlines_of(self._cases, model, self._neighbors, least, most)]

    def _scored(self, sought: list[Outline], others: list[Outline]) -> tuple[list[Scored], _Rest]:
        outlines, expected = sought + others, self._model.expected
        usual = expected.mean(axis=0)

        def sharpness(at: int) -> float:
            """About a cell's chi-square. A seed that is no clearer than noise comes last."""
            seed, cells = outlines[at]
            margin = 1 if at < len(sought) else _MARGIN_IF_HIGH if seed.is_high else _MARGIN_IF_LOW
            excess = (self._cases[cells] - expected[cells]).mean()
            return excess**2 / usual[cells[1]].mean() / margin if seed.score >= self._clear else 0.0

        rest, masses = _Rest(self._cases, self._model), {}
        for at in sorted(range(len(outlines)), key=sharpness, reverse=True):
            seed, cells = outlines[at]
            masses[at] = rest.own_score(seed)
            if masses[at] >= self._clear:
                rest.remove(seed.is_high, cells)
        return [Scored(masses[at], each) for at, each in enumerate(sought)], rest

    def _hidden(self, echoes: list[Outline], rest: _Rest) -> list[Scored]:
        """An echo's outline may have swallowed a real episode. So its cells are searched again, with the new fit."""
        found = []
        for kind in self._kinds:
            # Nothing counts for more than the echo that holds it, whose score is one that the null knows.
            most = np.zeros(self._cases.shape)
            for seed, cells in echoes:
                if seed.is_high == (kind == "high"):
                    most[cells] = seed.score
            if not most.any():
                continue
            expected = rest.refitted()
            cases = np.where((most > 0) & (expected > 0), self._cases, expected)
            model = replace(self._model, expected=fit_expected(cases, expected, self._model.baseline), direction=kind)
            for each in outlines_of(cases, model, self._neighbors, self._clear):
                if (mass := min(each.seed.score, most[each.cells].max())) >= self._clear:
                    found.append(Scored(mass, each))
        return found
