"""Cases and what they are set against, for the tests that share all cases out among the units."""

from dataclasses import replace
from typing import Any

import numpy as np

from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.stats.at_risk import refuse
from stwidgets.stats.panel import Panel

_WAY_OUT = "Correct those values, or drop those units from the data and the layer."


def complete_counts(counts: Panel, baseline: Any, name: str = "population") -> tuple[Panel, Panel]:
    """Cases and their population, or expected counts, over the same units and steps, with nothing missing.

    Where there is nobody and no case, both come back as zero, and the caller leaves the place out.
    """
    counts, people = counts.beside(baseline, name)
    refuse(people, people.values < 0, "negative", _WAY_OUT)
    nobody = ~(people.values > 0)
    refuse(people, nobody & (counts.values > 0), "zero or missing, though there are cases,", _WAY_OUT)
    if nobody.any():
        unknown = np.isnan(counts.values) & np.isnan(people.values)
        if len(units := counts.ids[counts.ordered(unknown).any(axis=0)]):
            warn(
                f"{quote(counts.name)} and {quote(people.name)} are both missing in {plural(len(units), 'unit')}, "
                f"left out where they are: {listing(units)}."
            )
        counts = replace(counts, values=np.where(nobody & np.isnan(counts.values), 0, counts.values))
        people = replace(people, values=np.where(nobody, 0, people.values))
    require_cases(counts)
    return counts, people


def require_cases(counts: Panel) -> None:
    refuse(counts, counts.values < 0, "negative", _WAY_OUT)
    refuse(counts, np.isnan(counts.values), "missing", _WAY_OUT)
    if not counts.values.any():
        raise InputError(f"{quote(counts.name)} is zero everywhere: there are no cases to test.")


def require_enough_people(counts: Panel, people: Panel, advice: str = "") -> None:
    way_out = f"Cases cannot exceed the population. {advice}".strip()
    refuse(counts, counts.values > people.values, f"above {quote(people.name)}", way_out)
