"""A rate that remembers its cases and its population."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import checks
from stwidgets.base.errors import InputError, listing, plural, quote, warn

_POWERS = (1, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000)


@dataclass(frozen=True)
class RateParts:
    """Each part is a Series by id or a DataFrame of ids by steps. The names are of the variables that they were."""

    cases: Any
    population: Any
    per: float
    names: tuple[Hashable, Hashable]

    @classmethod
    def of(cls, cases: Any, population: Any, per: float | None, names: tuple[Hashable, Hashable]) -> "RateParts":
        if (negative := _by_unit(population < 0)).any():
            raise InputError(f"{quote(names[1])} is negative at {listing(population.index[negative])}.")
        if (empty := _by_unit(population == 0)).any():
            units = population.index[empty]
            warn(f"{quote(names[1])} is zero in {plural(len(units), 'unit')}, which have no rate: {listing(units)}.")
        parts = cls(cases, population.mask(population == 0), 1, names)
        counts, people = parts.paired()
        known = ~np.isnan(counts + people)
        if not known.any():
            raise InputError(f"{quote(names[0])} and {quote(names[1])} never have a value for the same unit and step.")
        if counts.ndim == 2 and (lost := ~np.isnan(counts).all(axis=0) & np.isnan(people).all(axis=0)).any():
            warn(f"{quote(names[1])} has no values at {plural(int(lost.sum()), 'step')} of {quote(names[0])}.")
        if per is None:
            overall = abs(counts[known].sum()) / people[known].sum()
            per = next((power for power in _POWERS if overall * power >= 1), 1)
        return replace(parts, per=checks.positive("per", per))

    @property
    def like(self) -> Any:
        """The part that has the rate's shape."""
        return self.cases if self.cases.ndim >= self.population.ndim else self.population

    def paired(self) -> tuple[Any, Any]:
        """The two parts as arrays of one shape."""
        arrays = [part.to_numpy(dtype=float) for part in (self.cases, self.population)]
        if self.like.ndim == 2:
            arrays = [array if array.ndim == 2 else array[:, None] for array in arrays]
        cases, population = np.broadcast_arrays(*arrays)
        return cases, population

    def values(self) -> Any:
        cases, population = self.paired()
        rates = cases / population * self.per
        return pd.Series(rates, self.like.index) if rates.ndim == 1 else pd.DataFrame(rates, *self.like.axes)

    def changed(self, change: Callable[[Any], Any]) -> "RateParts":
        return replace(self, cases=change(self.cases), population=change(self.population))


def _by_unit(flags: Any) -> Any:
    return flags.to_numpy(dtype=bool).reshape(len(flags), -1).any(axis=1)
