"""The null of one step's search. Only the latest steps are simulated one by one, and all earlier ones as their sum."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.cache import fingerprint
from stwidgets.stats.nulls.baselines import quotient
from stwidgets.stats.nulls.count_null import CountModel
from stwidgets.stats.nulls.dealing import Dealer


@dataclass(frozen=True, kw_only=True)
class RecentModel(CountModel):
    """`expected` is that of the latest steps. Cases trade their steps only within a phase."""

    earlier: Floats  # `[step, unit]`: expected in the steps before those.
    phases: Ints  # Of the earlier steps, and then the latest.

    @cached_property
    def total(self) -> float:
        return math.inf if self.dispersion else float(self.expected.sum() + self.earlier.sum())

    def dealer(self, seed: int) -> "_RecentDealer":
        return _RecentDealer(self, seed)

    def fingerprint(self) -> Hashable:
        return super().fingerprint(), fingerprint(self.earlier, self.phases)


class _RecentDealer:
    def __init__(self, model: RecentModel, seed: int) -> None:
        self._counts, self._dealers = np.zeros(model.expected.shape), []
        earlier_phases, latest_phases = np.split(model.phases, [len(model.earlier)])
        for phase in np.unique(latest_phases):
            rows, earlier = np.flatnonzero(latest_phases == phase), model.earlier[earlier_phases == phase]
            pooled = earlier.sum(axis=0)
            if (table := np.vstack([pooled, model.expected[rows]])).any():
                # The risks of many steps average out.
                spread = quotient(np.sqrt((earlier**2).sum(axis=0)), pooled)
                self._dealers.append((rows, Dealer(table, "own", seed, model.is_lognormal, first_spread=spread)))

    def deal(self, number: int, dispersion: float) -> Floats:
        for at, (rows, dealer) in enumerate(self._dealers):
            self._counts[rows] = dealer.deal(number * len(self._dealers) + at, dispersion)[1:]
        return self._counts
