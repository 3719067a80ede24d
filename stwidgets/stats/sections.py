"""Each step of some variables, standardized over the units that have all of them."""

from dataclasses import replace
from typing import Any

import numpy as np

from stwidgets.base.arrays import Floats, Mask
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.base.links import Links, links_of
from stwidgets.data.time.steps import step_labels
from stwidgets.data.variables.meaning import rate_in
from stwidgets.stats.at_risk import to_test, warn_of_raw_rates
from stwidgets.stats.nulls.topology import Topology, topology_of, unweighted
from stwidgets.stats.panel import Panel
from stwidgets.stats.smoothed import warn_if_smoothed

LEAST_UNITS = 3
BIVARIATE = "The bivariate test ignores each variable's own autocorrelation, so unrelated maps often pass it"


def flaw_of(values: Floats) -> str | None:
    """Why these present values cannot be standardized, if they cannot."""
    if len(values) < LEAST_UNITS:
        return f"has too few units with a value: {len(values)}, where at least {LEAST_UNITS} are needed"
    if values.min() == values.max():
        return f"is constant ({values[0]:g} everywhere), so it has no spatial pattern to test"
    return None


def standardize(values: Floats) -> Floats:
    """Deviations from the mean in standard deviations (n - 1), as in GeoDa and esda."""
    deviations = values - values.mean()
    deviations /= max(deviations.max(), -deviations.min())  # So that squares neither overflow nor vanish.
    deviations /= np.sqrt(np.einsum("i,i", deviations, deviations) / (len(values) - 1))
    return deviations


def window_sums(panel: Panel, window: int) -> Panel:
    """Each unit's sum over the `window` steps that end at each step (fewer at the start)."""
    if window == 1:
        return panel
    panel.require_time_order()
    ends = range(1, len(panel.values) + 1)
    return replace(panel, values=np.array([panel.values[max(0, end - window) : end].sum(axis=0) for end in ends]))


class Sections:
    """`z[variable, step, unit]`: NaN where any variable is missing, zero in a step that cannot be tested."""

    def __init__(self, panels: list[Panel], links: Links, *, uses_self: bool = False) -> None:
        self.panel, self.links = panels[0], links
        self.names = [panel.name for panel in panels]
        self.present = ~np.isnan(panels[0].values)
        for panel in panels[1:]:
            self.present &= ~np.isnan(panel.values)
        self.z = np.full((len(panels), *self.present.shape), np.nan)
        flaws: dict[int, str] = {}
        for step, present in enumerate(self.present):
            where = slice(None) if present.all() else present
            for z, panel in zip(self.z, panels, strict=True):
                values = panel.values[step, where]
                if flaw := flaw_of(values):
                    flaws.setdefault(step, f"{quote(panel.name)} {flaw}")
                z[step, where] = 0.0 if flaw else standardize(values)
        self.testable = np.array([step not in flaws for step in range(len(self.present))])
        if not self.testable.any():
            raise InputError(f"{flaws[0]}{'' if len(flaws) == 1 else ', and no other step can be tested'}.")
        if flaws:
            labels = step_labels(self.panel.steps)
            warn(
                f"{plural(len(flaws), 'step')} of {quote(self.panel.name)} cannot be tested, being constant or "
                f"nearly all missing, and will be Undefined: {listing([labels[step] for step in flaws])}."
            )
        for panel in panels:
            warn_if_smoothed(panel)
        if not uses_self and (count := topology_of(links).self_links):
            warn(f"The weights make {plural(count, 'unit')} their own neighbor. This statistic leaves that out.")

    @classmethod
    def of(cls, y: Any, w: Any, lag_of: Any = None) -> "Sections":
        """For a statistic that takes no population."""
        links = links_of(w)
        panel = Panel.of(y, links)
        warn_of_raw_rates([y, lag_of])
        return cls._with_lag(panel, lag_of, links)

    @classmethod
    def at_risk(cls, y: Any, w: Any, lag_of: Any, population: Any, *, equally: bool = False) -> "Sections":
        """For a statistic that takes a population, which is that of `y` alone."""
        links = unweighted(links_of(w)) if equally else links_of(w)
        panel = to_test(y, population, links)
        if lag_of is not None and (population is not None or rate_in(y) is None):  # One warning is enough.
            warn_of_raw_rates([lag_of])
        return cls._with_lag(panel, lag_of, links)

    @classmethod
    def _with_lag(cls, panel: Panel, lag_of: Any, links: Links) -> "Sections":
        return cls([panel] if lag_of is None else list(panel.beside(lag_of, "lag_of")), links)

    def valid_units(self, step: int, window: int = 1) -> tuple[Mask | slice, Topology] | None:
        """The units with values throughout the window that ends at `step`, and their neighborhoods."""
        valid = np.logical_and.reduce(self.present[max(0, step - window + 1) : step + 1])
        if not self.testable[step] or np.count_nonzero(valid) < LEAST_UNITS:
            return None
        return slice(None) if valid.all() else valid, topology_of(self.links, valid)
