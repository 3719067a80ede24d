"""A variable as the views name it: `name`, or `(name, step)` for one step of a series."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, collecting_warnings, quote
from stwidgets.data.dataset import Dataset, meaning_in, unit_labels
from stwidgets.data.time.steps import find_step, step_labels
from stwidgets.data.variables.kinds import CountParts, Density, Meaning, Rate, per_words, rate_of
from stwidgets.data.variables.meaning import with_meaning
from stwidgets.stats.at_risk import to_test
from stwidgets.stats.panel import Panel
from stwidgets.stats.sections import flaw_of


@dataclass(frozen=True)
class Variable:
    key: tuple[Hashable, int | None]
    label: str
    data: Any  # A Series by id, or a DataFrame of ids by steps.
    meaning: Meaning | None = None

    @classmethod
    def of(cls, data: Dataset, name: Any) -> "Variable":
        if not isinstance(name, tuple | list) or len(name) != 2 or name in data:
            values = data[name]
            meaning = meaning_in(data, name)
            return cls((name, None), f"{name}{_per(values, meaning)}", values, meaning)
        series = data[name[0]]
        if series.ndim == 1:
            raise InputError(f"{quote(name[0])} does not change with time, so it has no step {quote(name[1])}.")
        step = find_step(data.times, name[1])
        meaning = meaning_in(data, name[0])
        label = f"{name[0]}{_per(series, meaning)} ({step_labels(data.times)[step]})"
        meaning = meaning and meaning.changed(lambda part: part if part.ndim == 1 else part.iloc[:, step])
        return cls((name[0], step), label, with_meaning(series.iloc[:, step].rename(label), meaning), meaning)

    @property
    def rate(self) -> Rate | None:
        return self.meaning if isinstance(self.meaning, Rate) else None

    @cached_property
    def counts(self) -> CountParts | None:
        """The cases and exposure behind the values, if they are known to be counts."""
        return self.meaning.counts() if self.meaning else None

    @property
    def counted(self) -> Any:
        """What tests of counts take: the variable itself or, for a density, the counts behind it."""
        count = self.meaning.count if isinstance(self.meaning, Density) else None
        return self.data if count is None else with_meaning(count.cases, count)

    @property
    def timed(self) -> bool:
        return isinstance(self.data, pd.DataFrame)

    @cached_property
    def values(self) -> Floats:
        """`[step, unit]`, with one step for a cross-section. An InputError for text."""
        return Panel.of(self.data).values

    @property
    def is_standardized(self) -> bool:
        """Whether `tested` differs from the values, as for a rate and a change in one."""
        return rate_of(self.meaning) is not None

    @property
    def tested(self) -> Any:
        """What tests of values take: the values themselves, or the standardized form of a rate or of its change."""
        if (rate := rate_of(self.meaning)) is None:
            return self.data
        panel = to_test(self.data if self.timed else self.data.rename(str(self.key[0])), rate.population, None)
        scores = panel.shaped(panel.values, panel.name)
        scores.attrs["name"] = panel.name
        return scores

    def require_testable(self) -> None:
        flaws = (flaw_of(row[~pd.isna(row)]) for row in self.values)
        if (first := next(flaws)) and all(flaws):
            raise InputError(f"{quote(self.label)} {first}.")


def _per(values: Any, meaning: Meaning | None) -> str:
    if isinstance(meaning, Density):
        return f": {meaning.words}"
    return f" {per_words(values.attrs.get('per', 1))}".rstrip()


def numeric_names(data: Dataset) -> list[Hashable]:
    def is_numeric(values: Any) -> bool:
        return values.ndim == 2 or (pd.api.types.is_numeric_dtype(values) and values.notna().any())

    with collecting_warnings():  # What is odd in a column gives a warning when it is used.
        return [name for name in data.variables if is_numeric(data[name])]


def unit_names(data: Dataset) -> list[str]:
    """What tooltips call the units: the id, after the label if there is one. Empty for plain row numbers."""
    labels = unit_labels(data)
    if labels is None:
        return [] if data.ids.equals(pd.RangeIndex(len(data))) else [str(id) for id in data.ids]
    numbered = data.ids.name is None and data.ids.dtype.kind == "i"
    return [
        str(id) if label is None else label if numbered or str(id) in label.split(", ") else f"{label} ({id})"
        for id, label in zip(data.ids, labels, strict=True)
    ]
