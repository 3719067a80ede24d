"""How units move between the quadrants of the Moran scatterplot (Rey 2001)."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import checks
from stwidgets.base.aliases import Values, Weights
from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.errors import InputError, plural, quote
from stwidgets.base.links import links_of
from stwidgets.stats.autocorrelation.local_moran import moran_coordinates
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.nulls.local import TIE
from stwidgets.stats.nulls.quadrant_moves import shuffled_moves
from stwidgets.stats.nulls.shuffles import tails_of
from stwidgets.stats.nulls.topology import topology_of
from stwidgets.stats.panel import Panel
from stwidgets.stats.provenance import provenance
from stwidgets.stats.wording import p_value

QUADRANTS = ("HH", "LH", "LL", "HL")
MOVES = (*(f"{start} to {end}" for start in QUADRANTS for end in QUADRANTS), "Undefined")

# For each quadrant, whether the unit is low, and whether its neighbors are.
_OWN, _AROUND = np.array([0, 1, 1, 0]), np.array([0, 0, 1, 1])


class MarkovResult:
    """The moves between the quadrants HH, LH, LL and HL, where the first letter is the unit's own.

    Attributes
    ----------
    counts, probabilities : DataFrame
        From each row's quadrant at one step to each column's at the next.
    expected : DataFrame
        The counts if a unit and its neighbors moved independently.
    chi2 : float
        How far the counts are from those.
    """

    def __init__(self, panel: Panel, z: Floats, moves: Ints, inference: Inference) -> None:
        self._panel, self._z, self._moves, self._inference = panel, z, moves, inference
        counts = count_moves(moves.ravel())
        self.counts, self.probabilities, self.expected = map(_labeled, (counts, _shares(counts), _expected(counts)))
        self.chi2 = float(_chi_square(counts))

    @cached_property
    def p(self) -> float:
        """The chance of a `chi2` as great if whole series are shuffled between places. Drawn when first asked for."""
        assert self._panel.links is not None
        inference, weights = self._inference, topology_of(self._panel.links).matrix
        counts = shuffled_moves(self._z, weights, inference.permutations, inference.seed)
        return float(inference.p(tails_of(_chi_square(counts), self.chi2)))

    @cached_property
    def steady_state(self) -> pd.Series:
        """The share of units in each quadrant in the long run, starting from the shares that were seen."""
        counts = self.counts.to_numpy()
        # Staying put half the time has the same limit, and lets a chain that cycles settle.
        chances = (np.where(counts.any(axis=1, keepdims=True), _shares(counts), np.eye(4)) + np.eye(4)) / 2
        for _ in range(60):
            chances = _shares(chances @ chances)
        return pd.Series(counts.sum(axis=1) / counts.sum() @ chances, QUADRANTS, name="steady_state")

    @cached_property
    def moves(self) -> Any:
        """Units by the steps after the first: each move into that step, such as `"LH to HH"`."""
        steps: Any = self._panel.steps
        return replace(self._panel, steps=steps[1:], places=None).categories(self._moves, MOVES, "move")

    def to_frame(self) -> pd.DataFrame:
        """A row for each of the 16 moves."""
        parts = {"count": self.counts, "probability": self.probabilities, "expected": self.expected}
        frame = pd.DataFrame({name: part.to_numpy().ravel() for name, part in parts.items()})
        frame.index = pd.MultiIndex.from_product([QUADRANTS] * 2, names=["from", "to"])
        frame.attrs = provenance(f"LISA Markov of {self._panel.name}", {}, self._panel.links)
        return frame

    def __repr__(self) -> str:
        permutations = self._inference.permutations
        test = f"chi-square {self.chi2:,.1f}, {p_value(self.p, permutations)} from {plural(permutations, 'shuffle')}"
        heading = f"LISA Markov of {self._panel.name}: {plural(int(self.counts.to_numpy().sum()), 'move')}"
        return f"{heading}\n{self.counts}\nDo units and their neighbors move independently? {test.capitalize()}"


def lisa_markov(y: Values, w: Weights, *, permutations: int = 999, seed: int = 0) -> MarkovResult:
    """Count the moves between the Moran scatterplot's quadrants from each step to the next.

    A unit without a value or neighbors at either step makes no move.

    Parameters
    ----------
    y : DataFrame or 2-D array
        Units by at least two steps.
    w : Graph, W or sparse matrix
    permutations, seed : int
        Of the test, which shuffles whole series between places.

    Examples
    --------
    >>> data = stw.examples.load("us_income")
    >>> stw.lisa_markov(data["income"], data.weights).counts.loc["HH"].tolist()
    [1087, 44, 4, 34]
    """
    inference = Inference(checks.whole("permutations", permutations), seed, "greater")
    panel = Panel.of(y, links_of(w))
    if len(panel.values) < 2:
        raise InputError(f"Too few steps for a move: {quote(panel.name)} has one, and at least two are needed.")
    panel.require_time_order()
    z, lag = moran_coordinates(y, w)
    quadrants = np.where(lag > TIE, np.where(z > TIE, 0, 1), np.where(z > TIE, 3, 2)).astype(np.int8)
    is_move = np.isfinite(lag[:-1] + lag[1:])
    if not is_move.any():
        raise InputError(f"No unit of {quote(panel.name)} has a value and neighbors at two steps in a row.")
    moves = np.where(is_move, 4 * quadrants[:-1] + quadrants[1:], np.int8(16))
    return MarkovResult(panel, z if panel.places is None else z[:, np.argsort(panel.places)], moves, inference)


def moves_of(result: MarkovResult) -> Ints:
    """`[step - 1, unit]`: each move's place in MOVES."""
    return result._moves


def count_moves(moves: Ints) -> Ints:
    return np.bincount(moves, minlength=17)[:16].reshape(4, 4)


def _expected(counts: Ints) -> Floats:
    """For `counts[..., from, to]`, if a unit and its neighbors moved between high and low independently."""
    own, around = (_shares(_merged(counts, side))[..., side[:, None], side] for side in (_OWN, _AROUND))
    return counts.sum(axis=-1, keepdims=True) * np.nan_to_num(own * around)


def _chi_square(counts: Ints) -> Floats:
    expected = _expected(counts)
    return ((counts - expected) ** 2 / np.where(expected > 0, expected, np.inf)).sum(axis=(-2, -1))


def _merged(counts: Ints, side: Ints) -> Floats:
    """As moves between high and low."""
    belongs = np.eye(2)[side]
    return belongs.T @ counts @ belongs


def _shares(counts: Any) -> Floats:
    totals = counts.sum(axis=-1, keepdims=True)
    return counts / np.where(totals > 0, totals, np.nan)


def _labeled(table: Any) -> pd.DataFrame:
    return pd.DataFrame(table, pd.Index(QUADRANTS, name="from"), pd.Index(QUADRANTS, name="to"))
