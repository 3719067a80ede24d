"""Cases and their exposure, read for a test of counts."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.base.links import Links
from stwidgets.data.variables.meaning import CountParts, is_density
from stwidgets.stats.at_risk import refuse
from stwidgets.stats.panel import Panel
from stwidgets.stats.smoothed import refuse_densities

_MOST_CASES = 1e12


@dataclass(frozen=True)
class Counts:
    panel: Panel  # The cases, NaN in the cells that are left out.
    exposure: Floats  # `[step, unit]`, and zero in those cells.
    exposure_kind: str | None
    is_change: bool = False

    @classmethod
    def of(cls, y: Any, parts: CountParts | None, links: Links, population: Any, expected: Any) -> "Counts":
        """`parts` is what `y` knows of itself. An exposure that is given comes before its own."""
        if population is not None and expected is not None:
            raise InputError("Give population or expected, not both: either says how many cases a place should have.")
        if parts is None:
            refuse_densities([y])
        elif is_density(y):
            warn("A density is smoothed, and so always clusters. The counts behind it were tested in its place.")
        panel = Panel.of(y if parts is None else parts.cases, links, "cases")
        kind, exposure = ("expected", expected) if population is None else ("population", population)
        if parts is not None:
            panel = replace(panel, name=parts.cases_name)
            if exposure is None and parts.exposure is not None:
                kind, exposure = str(parts.exposure_kind), parts.exposure
        is_change = parts is not None and parts.is_change
        if exposure is None:
            return cls(*_usable(panel, replace(panel, values=np.ones(panel.values.shape))), None, is_change)
        cases, at_risk = panel.beside(exposure, kind)
        if len(panel.values) < len(cases.values):
            raise InputError(
                f"{quote(panel.name)} has no time steps, and {quote(at_risk.name)} has. Give the {kind} of one step."
            )
        return cls(*_usable(cases, at_risk), kind, is_change)


def _usable(cases: Panel, at_risk: Panel) -> tuple[Panel, Floats]:
    refuse(at_risk, at_risk.values < 0, "negative", "Correct it, or make it NaN.")
    reasons = {
        "negative": cases.values < 0,
        f"with cases where {quote(at_risk.name)} is zero or missing": (cases.values > 0) & ~(at_risk.values > 0),
    }
    left_out = []
    for reason, cells in reasons.items():
        if cells.any():
            units = cases.ids[cases.ordered(cells).any(axis=0)]
            left_out.append(f"{int(cells.sum()):,} {reason} (at {listing(units, 3)})")
    if left_out:
        count = plural(int(np.logical_or.reduce(list(reasons.values())).sum()), "value")
        warn(f"The search leaves out {count} of {quote(cases.name)}: {' and '.join(left_out)}.")
    valid = (cases.values >= 0) & (at_risk.values > 0)
    if not valid.any():
        raise InputError(f"{quote(cases.name)} has no count of zero or more where anyone is at risk.")
    if cases.values[valid].sum() > _MOST_CASES:
        raise InputError(
            f"{quote(cases.name)} sums to over {_MOST_CASES:,.0f}. If it is no count, pass model='values'."
        )
    return replace(cases, values=np.where(valid, cases.values, np.nan)), np.where(valid, at_risk.values, 0.0)
