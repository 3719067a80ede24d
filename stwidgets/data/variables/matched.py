"""Finding a user's values among those that a Dataset handed out."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.ids import flat

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Match:
    """Where `values` stand in the original. A position of -1 is a unit or step that the original lacks."""

    values: Any
    rows: Ints
    steps: Ints  # A single one where the values are a Series.
    factor: float
    blanked: Mask  # [unit, step]: made missing since.
    zeroed: Mask  # Were missing, and are now zero.

    def take(self, part: Any) -> Any:
        """The same units and steps of something shaped like the original, or of a Series by its ids."""
        index = self.values.index
        if not (part.index.identical(index) and np.array_equal(self.rows, np.arange(len(part)))):
            part = part.reset_index(drop=True).reindex(self.rows).set_axis(index)
        if part.ndim == 1:
            return part
        part = part.set_axis(range(part.shape[1]), axis=1).reindex(columns=self.steps)
        return part.iloc[:, 0].rename(None) if self.values.ndim == 1 else part.set_axis(self.values.columns, axis=1)


def matches(values: Any, original: Any, *, scaled: bool) -> list[Match]:
    """The ways in which the values are a selection from the original, or if `scaled` a positive multiple of one.

    There are several only for a Series whose name is no step, and which equals more than one.
    """
    kinds = [values.dtype] if values.ndim == 1 else set(values.dtypes)
    if values.empty or any(kind.kind not in "fiu" for kind in kinds):
        return []
    now, before = _cells(values), _cells(original)
    for rows, choices in product(_positions(values.index, original.index), _step_choices(values, original)):
        found = [_match(values, now, before, rows, steps, scaled) for steps in choices]
        if any(found):
            return [match for match in found if match]
    return []


def _cells(values: Any) -> Floats:
    return values.to_numpy(dtype=float, na_value=np.nan).reshape(len(values), -1)


def _positions(labels: pd.Index, original: pd.Index) -> Iterator[Ints]:
    """By label, and then by position, for labels may have been renamed."""
    if labels.equals(original):
        yield np.arange(len(labels))
        return
    if labels.nlevels == original.nlevels and (by_label := flat(original).get_indexer(flat(labels))).max() >= 0:
        yield by_label
    if len(labels) == len(original):
        yield np.arange(len(labels))


def _step_choices(values: Any, original: Any) -> Iterator[list[Ints]]:
    if original.ndim == 1:
        if values.ndim == 1 or values.shape[1] == 1:
            yield [np.zeros(1, dtype=np.int64)]
        return
    labels = pd.Index([values.name], tupleize_cols=False) if values.ndim == 1 else values.columns
    for steps in _positions(labels, original.columns):
        yield [steps]
    if len(labels) == 1:
        yield list(np.arange(original.shape[1])[:, None])


def _match(values: Any, now: Floats, original: Floats, rows: Ints, steps: Ints, scaled: bool) -> Match | None:
    is_known = (rows >= 0)[:, None] & (steps >= 0)
    before = np.where(is_known, original[np.ix_(rows, steps)], np.nan)
    was_missing, is_missing = np.isnan(before), np.isnan(now)
    zeroed, both = was_missing & ~is_missing, ~was_missing & ~is_missing
    if not (is_known & (now == 0))[zeroed].all():
        return None
    if not both.any():
        return Match(values, rows, steps, 1.0, is_missing & ~was_missing, zeroed) if was_missing.all() else None
    old, new = before[both], now[both]
    factor = _factor(old, new) if scaled else 1.0
    if not (0 < factor < np.inf and np.allclose(new, old * factor, rtol=_ROUNDING, atol=0)):
        return None
    return Match(values, rows, steps, factor, is_missing & ~was_missing, zeroed)


def _factor(old: Floats, new: Floats) -> float:
    """What the values may have been multiplied by. With one value besides zero, any edit would pass for that."""
    sizes = np.abs(old)
    largest = sizes.argmax()
    return float(new[largest] / old[largest]) if ((sizes > 0) & (sizes < sizes[largest])).any() else 1.0
