"""Columns that analyses add to `results()`, tables and queries."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from stwidgets.base.arrays import Array

if TYPE_CHECKING:
    from stwidgets.state.view_settings import Settings


@dataclass(frozen=True)
class Column:
    values: Array  # [step, unit], with one row if it does not change with time.
    words: Sequence[str] | None = None  # What the values stand for, if they are codes.

    def at(self, step: int, ids: pd.Index) -> pd.Series:
        row = self.values[min(step, len(self.values) - 1)]
        return pd.Series(row if self.words is None else pd.Categorical.from_codes(row, self.words), ids)


@dataclass(frozen=True)
class ResultColumn:
    """`column` is None where it does not apply. `about` says how it was made, if the Explorer's settings do not."""

    column: Callable[["Settings"], Column | None]
    about: Callable[["Settings"], dict[str, Any]] | None = None
