"""Cases and people by unit, step and stratum."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stwidgets.base import limits
from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.errors import InputError, listing, plural
from stwidgets.data.strata.labels import Strata
from stwidgets.data.strata.rows import Rows
from stwidgets.data.time.axes import written_like
from stwidgets.data.time.dates import Calendar, full_years, in_years
from stwidgets.data.time.gaps import without_gaps
from stwidgets.data.time.steps import kind_of_steps, step_labels, to_steps

_MOST_LEFT_OUT = 0.25  # Of the cases. More than that is a difference in spelling, and no stratum of unknowns.


@dataclass(frozen=True)
class StrataCounts:
    """The arrays are `[unit, step, stratum]`, and NaN where the number is not known."""

    cases: Floats
    people: Floats
    strata: Strata
    steps: pd.Index | None
    ids: pd.Index

    def units_with(self, cells: Mask) -> str:
        return listing(self.ids[cells.reshape(len(cells), -1).any(axis=1)], 3)


def gather(
    cases: Rows, people: Rows, codes: list[Ints], strata: Strata, ids: pd.Index, calendar: Calendar, warnings: list[str]
) -> StrataCounts:
    """`codes` has the strata of the two tables' rows. If they are one table, `people` is `cases`."""
    is_one_table = people is cases
    steps, places = _steps_of(cases, calendar, warnings)
    if steps is not None and not is_one_table:  # A list of cases has no row for a step without any.
        every = without_gaps(steps)
        if every is not None and len(every) > len(steps):
            steps, places = every, np.append(every.get_indexer(steps), -1)[places]
    censuses, census_places = (steps, places) if is_one_table else _steps_of(people, calendar, warnings)

    def summed(rows: Rows, role: str, axis: pd.Index | None, at: Ints, stratum: Ints) -> tuple[Floats, Ints]:
        shape = len(ids), 1 if axis is None else len(axis), len(strata)
        limits.CELLS.check(np.prod(shape, dtype=float), "Use fewer strata or longer steps.")
        cells, values = (
            np.ravel_multi_index((rows.units, at.clip(0), stratum), shape)[at >= 0],
            rows.numbers[role][at >= 0],
        )
        size = int(np.prod(shape))
        sums, repeats = np.bincount(cells, values, size).astype(float), np.bincount(cells, minlength=size)
        if role == "population":
            _warn_of_repeated_people(values, sums[cells], repeats[cells], warnings)
        return sums.reshape(shape), repeats.reshape(shape)

    counts, case_rows = summed(cases, "cases", steps, places, codes[0])
    population, people_rows = summed(people, "population", censuses, census_places, codes[1])
    population[~people_rows.any(axis=2)] = np.nan
    if is_one_table:
        counts[~case_rows.any(axis=2)] = np.nan
    has_cases, has_people = (each.sum(axis=(0, 1)) > 0 for each in (case_rows, people_rows))
    _check_strata(strata, counts, has_cases, has_people, warnings)
    lacking = (people_rows == 0) & people_rows.any(axis=2, keepdims=True) & has_people
    if steps is not None and censuses is not None:
        population = _at_steps(population, censuses, steps, warnings)
    counts = counts[:, :, has_people]
    population = np.broadcast_to(population[:, :, has_people], counts.shape)
    is_unknown = np.isnan(population).all(axis=(1, 2))
    counts[is_unknown & ~case_rows.any(axis=(1, 2))] = np.nan
    found = StrataCounts(counts, population, strata.where(has_people), steps, ids)
    if lacking.any():
        warnings.append(
            f"There is no row for the people of {strata.names(lacking.any(axis=(0, 1)))} in "
            f"{found.units_with(lacking)}, "
            "so they count as none. If rows without a case were left out, give the population as a table of its own."
        )
    if (is_unknown := np.isnan(counts + population).any(axis=2)).any():
        where = f"{plural(int(is_unknown.any(axis=1).sum()), 'unit')}{'' if steps is None else ' at some steps'}"
        warnings.append(
            f"Cases or people are not known for {where}, so there is no ratio: {found.units_with(is_unknown)}."
        )
    return found


def _steps_of(rows: Rows, calendar: Calendar, warnings: list[str]) -> tuple[pd.Index | None, Ints]:
    if rows.times is None:
        return None, np.zeros(len(rows.units), dtype=int)
    steps, places = to_steps(rows.times, calendar)
    if steps.empty:
        raise InputError("No row has a time.")
    if (places < 0).any():
        warnings.append(f"Left out {plural(int((places < 0).sum()), 'row')} without a time.")
    return steps, places


def _warn_of_repeated_people(values: Floats, sums: Floats, repeats: Ints, warnings: list[str]) -> None:
    """Rows for each cause of death may all have the same people. Rows for each sex or year have their own."""
    is_repeated = (repeats > 1) & (values > 0)
    if is_repeated.any() and np.allclose((values * repeats)[is_repeated], sums[is_repeated]):
        warnings.append(
            "Rows that repeat a unit and stratum have the same population, which was counted each time. That is right "
            "if they are years, and wrong if they are kinds of case: then give the population as a table of its own."
        )


def _check_strata(strata: Strata, counts: Floats, has_rows: Mask, has_people: Mask, warnings: list[str]) -> None:
    lost, total = np.nansum(counts[:, :, ~has_people]), np.nansum(counts)
    if lost > _MOST_LEFT_OUT * total:
        raise InputError(
            f"{lost:,.0f} of {total:,.0f} cases are in strata that the population lacks: {strata.names(~has_people)}. "
            f"It has {strata.names(has_people)}. Write them alike in both tables."
        )
    if lost:
        warnings.append(
            f"Left out {plural(round(lost), 'case')} in strata that the population lacks: "
            f"{strata.names(has_rows & ~has_people)}."
        )
    if (is_unseen := has_people & ~has_rows).any():
        warnings.append(f"The table of cases lacks {strata.names(is_unseen)}, which count as having none.")


def _at_steps(people: Floats, censuses: pd.Index, steps: pd.Index, warnings: list[str]) -> Floats:
    """On a straight line between the times at which a unit was counted, and level before and after them."""
    known, wanted = _on_one_scale(censuses, steps)
    is_counted = ~np.isnan(people).all(axis=2)
    patterns, pattern_of = np.unique(is_counted, axis=0, return_inverse=True)
    result, is_estimated = np.full((len(people), len(steps), people.shape[2]), np.nan), np.zeros(len(steps), bool)
    for at, pattern in enumerate(patterns):
        if pattern.any():
            units, own = pattern_of.ravel() == at, known[pattern]
            place = np.interp(wanted, own, np.arange(len(own)))
            counted, share = people[units][:, pattern], (place % 1)[:, None]
            result[units] = counted[:, np.floor(place).astype(int)] * (1 - share)
            result[units] += counted[:, np.ceil(place).astype(int)] * share
            is_estimated |= ~np.isin(wanted, own)
    if is_estimated.any():
        warnings.append(
            f"The population is known for {listing(np.array(step_labels(censuses))[is_counted.any(axis=0)].tolist())}. "
            "Where it is not, it was interpolated on a straight line, and held level before the first and after the "
            "last."
        )
    return result


def _on_one_scale(censuses: pd.Index, steps: pd.Index) -> tuple[Floats, Floats]:
    kinds = kind_of_steps(censuses), kind_of_steps(steps)
    if "names" in kinds:
        if not steps.isin(censuses).all():
            raise InputError(f"The population has no rows for {listing(steps[~steps.isin(censuses)])}.")
        return np.arange(len(censuses), dtype=float), censuses.get_indexer(steps).astype(float)
    if kinds[0] == "numbers" and censuses.max() < 100 and (kinds[1] != "numbers" or steps.min() > 1000):
        censuses = censuses.map(full_years(set(censuses), "the population's years"))
        if not censuses.is_monotonic_increasing:
            raise InputError("The population's two-digit years span two centuries. Write them in full.")
    if kinds[1] == "numbers":
        known = censuses.to_numpy(dtype=float) if kinds[0] == "numbers" else in_years(censuses) // 1
        return known, steps.to_numpy(dtype=float)
    censuses = written_like(steps, censuses)
    # A bare year stands for its middle.
    return in_years(censuses) if isinstance(censuses, pd.DatetimeIndex) else censuses.to_numpy() + 0.5, in_years(steps)
