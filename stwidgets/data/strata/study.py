"""From a table of strata to a Dataset's variables."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, quote, warn
from stwidgets.data.files.reading import Reading
from stwidgets.data.files.tables import Table
from stwidgets.data.joins.matching import Units
from stwidgets.data.parsing.names import column_like
from stwidgets.data.strata.counts import gather
from stwidgets.data.strata.estimates import PER, adjusted_rates, expected_cases
from stwidgets.data.strata.labels import common_strata
from stwidgets.data.strata.rows import Rows, population_column, read_rows
from stwidgets.data.strata.standards import reference_rates, standard_weights
from stwidgets.data.time.dates import Calendar
from stwidgets.data.time.time_columns import Time, role_by_name
from stwidgets.data.variables.kinds import Cases, Estimate, Meaning, Rate


@dataclass(frozen=True)
class Study:
    """The arguments of `with_strata`."""

    on: Hashable
    cases: Hashable
    population: Any
    strata: Sequence[Hashable]
    time: Time | None
    standard: Any
    reference: Any
    calendar: Calendar

    def variables(self, units: Units, table: Table) -> dict[Hashable, Any]:
        if not self.strata:
            raise InputError("strata must name a column, such as the age. For a crude rate use with_rate.")
        warnings: list[str] = []
        cases, people = self._rows(units, table, warnings)
        strata, codes = common_strata([cases.strata, people.strata], warnings)
        counts = gather(cases, people, codes, strata, units.ids, self.calendar, warnings)
        rates = None if self.reference is None else reference_rates(self.reference, counts.strata)

        def shaped(cube: Floats) -> Any:
            cube = cube.astype(np.int64) if (cube % 1 == 0).all() else cube
            return (
                pd.Series(cube[:, 0], units.ids)
                if counts.steps is None
                else pd.DataFrame(cube, units.ids, counts.steps)
            )

        observed, expected = shaped(counts.cases.sum(axis=2)), shaped(expected_cases(counts, rates, warnings))
        ratio = _ratio(observed, expected)
        found = {"cases": observed, "population": shaped(counts.people.sum(axis=2)), "expected": expected}
        found |= dict(zip(("ratio", "ratio_low", "ratio_high"), (ratio.values(), *ratio.limits()), strict=True))
        if self.standard is not None:
            adjusted = adjusted_rates(counts, *standard_weights(self.standard, counts.strata, warnings), warnings)
            found |= dict(zip(("adjusted", "adjusted_low", "adjusted_high"), map(shaped, adjusted), strict=True))
        if warnings:
            warn(" ".join(dict.fromkeys(warnings)))
        return dict(found.items())

    def _rows(self, units: Units, table: Table, warnings: list[str]) -> tuple[Rows, Rows]:
        """Of the cases and of the people, which are the same if one table has both."""
        if _is_a_column(self.population, table):
            if self.cases is None:
                raise InputError("Where each row is one case, the population must be a table of its own.")
            columns = {"cases": self.cases, "population": self.population}
            rows = read_rows(units, table, self.on, columns, self.strata, self.time, warnings)
            return rows, rows
        cases = read_rows(units, table, self.on, {"cases": self.cases}, self.strata, self.time, warnings)
        census = Table.of(self.population, Reading()).with_index_as_columns([self.on, *self.strata])
        time = self._census_time(census)
        years = [name for name in census.frame if role_by_name(name) == "year"]
        column = population_column(census, [self.on, *self.strata, *years, *(time or [])])
        people = read_rows(units, census, self.on, {"population": column}, self.strata, time, warnings)
        if cases.times is None and years and census.frame[years[0]].nunique() > 1:
            warnings.append(
                f"The population was added up over {quote(years[0])}, so the rates are for a year only if it has every "
                "year of the cases."
            )
        return cases, people

    def _census_time(self, census: Table) -> list[Hashable] | None:
        """The cases' time columns if it has them, or else its year."""
        if self.time is None:
            return None
        wanted = self.time if isinstance(self.time, list) else [self.time]
        if all(column_like(census.frame.columns, name) is not None for name in wanted):
            return wanted
        return [name for name in census.frame if role_by_name(name) == "year"][:1] or None


def meanings_of(variables: dict[Hashable, Any]) -> dict[Hashable, Meaning]:
    """For the variables of a study, as the Dataset holds them."""
    ratio = _ratio(variables["cases"], variables["expected"])
    meanings: dict[Hashable, Meaning] = {"cases": Cases(ratio), "ratio": ratio}
    meanings |= {name: Estimate(ratio, side=side) for side, name in enumerate(("ratio_low", "ratio_high"))}
    if "adjusted" in variables:
        limits = variables["adjusted_low"], variables["adjusted_high"]
        meanings["adjusted"] = Estimate(ratio, per=PER, limits=limits)
        meanings |= dict.fromkeys(("adjusted_low", "adjusted_high"), Estimate(ratio, per=PER))
    return meanings


def _ratio(cases: Any, expected: Any) -> Rate:
    return Rate(
        cases, expected.mask(expected == 0), 1, ("cases", "expected"), exposure_kind="expected", people="population"
    )


def _is_a_column(population: Any, table: Table) -> bool:
    """Text is a column's name, unless it has an ending such as .csv and the table has no such column."""
    if not isinstance(population, str | int):
        return False
    return column_like(table.frame.columns, population) is not None or "." not in str(population)
