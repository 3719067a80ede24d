"""From the arguments of a scan to its model: the units that take part, their cases, and the null hypothesis."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import checks
from stwidgets.base.arrays import Floats, Mask
from stwidgets.base.errors import InputError, quote
from stwidgets.data.variables.kinds import Cases
from stwidgets.data.variables.meaning import is_density, meaning_of
from stwidgets.stats.at_risk import refuse
from stwidgets.stats.disease import placing
from stwidgets.stats.disease.counts import complete_counts, require_cases, require_enough_people
from stwidgets.stats.panel import Panel
from stwidgets.stats.smoothed import refuse_densities


@dataclass(frozen=True)
class ScanModel:
    name: str  # "poisson", "bernoulli" or "permutation".
    kept: Mask  # Of the layer's units. The arrays below hold only these.
    cases: Floats  # [unit, step]
    sizes: Floats  # Each unit's share of the population, or of what stands in for it.
    null: placing.Null
    baseline: str  # The totals taken as given: of "all" cells, of each "step", or each unit's "own" too.


def with_parts(cases: Any, population: Any, expected: Any) -> tuple[Any, Any, Any]:
    """The cases, population and expected cases, for a variable that knows its own. Those that are given come first.

    A plain series of cases does not bring its population, for without one it asks for the permutation model.
    """
    meaning = meaning_of(cases)
    parts = meaning.counts() if meaning else None
    if parts is None:
        refuse_densities([cases])
    elif is_density(cases):
        return parts.named_cases(), population, expected
    if parts is None or parts.is_change or parts.exposure_kind not in ("population", "expected"):
        return cases, population, expected
    is_plain_series = isinstance(meaning, Cases) and parts.exposure_kind == "population" and cases.ndim == 2
    if population is not None or expected is not None or is_plain_series:
        return parts.named_cases(), population, expected
    if parts.exposure_kind == "population":
        return parts.named_cases(), parts.named_exposure(), None
    return parts.named_cases(), None, parts.named_exposure()


def read_cases(cases: Any, ids: pd.Index) -> Panel:
    """In the order of the layer."""
    return Panel.of(pd.Series(0, ids, name="the layer")).beside(cases, "cases")[1]


def require_series(counts: Panel, what: str, way_out: str) -> None:
    if len(counts.values) < 2:
        raise InputError(f"{what} needs cases at several time steps, and {quote(counts.name)} has one. {way_out}")


def model_of(counts: Panel, population: Any, expected: Any, name: str, adjust_time: bool) -> ScanModel:
    checks.one_of("model", name, ("poisson", "bernoulli"))
    if population is not None and expected is not None:
        raise InputError("Expected counts take the place of the population. Give one, and leave the other out.")
    if name == "bernoulli" and population is None:
        raise InputError("The Bernoulli model needs the population: the cases and the controls together.")
    if name == "bernoulli" and adjust_time:
        raise InputError("The Bernoulli model has one risk for all steps. To adjust for time, use model='poisson'.")
    if population is None and expected is None:
        return _without_population(counts)
    if adjust_time:
        require_series(counts, "Adjusting for time", "Leave the adjustment out.")

    counts, baseline = _with_baseline(counts, population, expected)
    kept = baseline.values.sum(axis=0) > 0
    cases, weights = (each.values.T if kept.all() else each.values[:, kept].T for each in (counts, baseline))
    if (total := float(cases.sum())) <= 0.5:
        raise InputError(f"There are too few cases to scan: {total:g} in all.")
    shares = weights / weights.sum()
    if name == "bernoulli":
        refuse(baseline, baseline.values % 1 != 0, "fractional", "The Bernoulli model draws whole people: round it.")
        null = placing.bernoulli(cases, weights)
    else:
        null = placing.poisson_by_step(cases, shares) if adjust_time else placing.poisson(cases, shares)
    return ScanModel(name, kept, cases, shares.sum(axis=1), null, "step" if adjust_time else "all")


def _with_baseline(counts: Panel, population: Any, expected: Any) -> tuple[Panel, Panel]:
    name, given = ("population", population) if expected is None else ("expected", expected)
    completed, baseline = complete_counts(counts, given, name)
    if len(baseline.values) > len(counts.values):
        raise InputError(
            f"{quote(baseline.name)} is a series and {quote(counts.name)} is not, so each case would count at every "
            "step. Take one step of the series, or its sum."
        )
    if expected is None:
        require_enough_people(completed, baseline, "If these are expected counts, pass them as expected= instead.")
    return completed, baseline


def _without_population(counts: Panel) -> ScanModel:
    require_series(counts, "A scan without a population", "Pass population= or expected=.")
    require_cases(counts)
    refuse(counts, counts.values % 1 != 0, "fractional", "Without a population whole cases are shuffled: round them.")
    cases = counts.values.T
    sizes = cases.sum(axis=1) / cases.sum()
    return ScanModel("permutation", np.ones(len(cases), dtype=bool), cases, sizes, placing.permutation(cases), "own")
