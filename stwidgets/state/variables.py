"""A variable as the views name it: `name`, or `(name, step)` for one step of a series."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, quote
from stwidgets.data.dataset import Dataset
from stwidgets.data.steps import find_step, step_labels
from stwidgets.stats.panel import Panel
from stwidgets.stats.sections import flaw_of


@dataclass(frozen=True)
class Variable:
    key: Hashable
    label: str
    data: Any  # A Series by id, or a DataFrame of ids by steps.

    @classmethod
    def of(cls, data: Dataset, name: Any) -> "Variable":
        if not isinstance(name, tuple | list) or len(name) != 2 or name in data:
            return cls((name, None), str(name), data[name])
        series = data[name[0]]
        if series.ndim == 1:
            raise InputError(f"{quote(name[0])} does not change with time, so it has no step {quote(name[1])}.")
        step = find_step(data.times, name[1])
        label = f"{name[0]} ({step_labels(data.times)[step]})"
        return cls((name[0], step), label, series.iloc[:, step].rename(label))

    @property
    def timed(self) -> bool:
        return isinstance(self.data, pd.DataFrame)

    @cached_property
    def values(self) -> Floats:
        """`[step, unit]`, with one step for a cross-section. An InputError for text."""
        return Panel.of(self.data).values

    def require_testable(self) -> None:
        flaws = (flaw_of(row[~pd.isna(row)]) for row in self.values)
        if (first := next(flaws)) and all(flaws):
            raise InputError(f"{quote(self.label)} {first}.")


def numeric_names(data: Dataset) -> list[Hashable]:
    def is_numeric(values: Any) -> bool:
        return values.ndim == 2 or (pd.api.types.is_numeric_dtype(values) and values.notna().any())

    return [name for name in data.variables if is_numeric(data[name])]


def first_testable(data: Dataset) -> Hashable | None:
    for name in numeric_names(data):
        try:
            Variable.of(data, name).require_testable()
        except InputError:
            continue
        return name
    return None


def unit_names(data: Dataset) -> list[str]:
    """What tooltips call the units: the id, after the name if a column holds one. Empty for plain row numbers."""
    columns = [name for name in data.variables if str(name).casefold() in ("name", "areaname", "label")]
    names = data[columns[0]] if columns else None
    numbered = data.ids.equals(pd.RangeIndex(len(data)))
    if names is None or names.ndim > 1:
        return [] if numbered else [str(id) for id in data.ids]
    return [
        str(id) if absent else str(name) if numbered else f"{name} ({id})"
        for id, name, absent in zip(data.ids, names, names.isna(), strict=True)
    ]
