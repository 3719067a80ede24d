"""Global Moran's I and Geary's C."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from stwidgets.base.aliases import Alternative, Values, Weights
from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, plural, quote
from stwidgets.base.work import run_all, spans
from stwidgets.stats import plots
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.nulls.shuffles import QuadraticForm, shared_references, tails_of
from stwidgets.stats.nulls.topology import Topology
from stwidgets.stats.sections import BIVARIATE, Sections

Form = Callable[[Floats, Topology], QuadraticForm]

_LEAST_TOGETHER, _MOST_TOGETHER, _MOST_CELLS = 4, 64, 1 << 24


class GlobalResult:
    """A global statistic: a number for a cross-section, otherwise one for each step.

    The permutations are run when `p`, `z` or `reference` is first read, so `statistic` is immediate.

    Attributes
    ----------
    statistic, p
    z
        The statistic in standard deviations from the mean of its reference distribution.
    settings : dict
    """

    def __init__(self, name: str, form: Form, sections: Sections, inference: Inference) -> None:
        self._title = f"{name} of {' with the lag of '.join(sections.names)}"
        self._form, self._sections, self._inference = form, sections, inference
        self._panel = sections.panel
        self.settings = {name: getattr(inference, name) for name in ("permutations", "seed", "alternative")}
        forms = map(self._form_at, range(len(sections.testable)))
        self._observed = np.array([np.nan if form is None else form.observed for form in forms])
        if np.isnan(self._observed).all():
            raise InputError("No unit with a value has a neighbor with one. Use weights that link the units.")
        self.statistic = self._panel.by_step(self._observed, "statistic")

    def _form_at(self, step: int) -> QuadraticForm | None:
        units = self._sections.valid_units(step)
        if units is None or not units[1].linked.any():
            return None
        return self._form(np.ascontiguousarray(self._sections.z[:, step, units[0]]), units[1])

    def _test(self, step: int) -> tuple[float, float]:
        if (form := self._form_at(step)) is None:
            return np.nan, np.nan
        return self._judged(step, form.reference(self._inference.permutations, self._inference.seed))

    def _judged(self, step: int, reference: Floats) -> tuple[float, float]:
        observed, spread = self._observed[step], reference.std()
        z = (observed - reference.mean()) / spread if spread > 1e-12 else 0.0
        return float(self._inference.p(tails_of(reference, observed))), z

    @cached_property
    def _tests(self) -> Floats:
        tests, alone = np.full((len(self._observed), 2), np.nan), []
        for steps in self._steps_with_one_form():
            if len(steps) < _LEAST_TOGETHER:
                alone += steps
                continue
            sections, form = self._sections, self._form_at(steps[0])
            assert form is not None
            cube = sections.z[0, steps][:, sections.present[steps[0]]]
            references = shared_references(cube, form.a, self._inference.permutations, self._inference.seed)
            tests[steps] = list(map(self._judged, steps, references))
        if alone:
            tests[alone] = run_all(self._test, alone, self._title)
        return tests.T

    def _steps_with_one_form(self) -> list[list[int]]:
        """Of one variable, the steps at which the same units have values. They can share their shuffles."""
        groups = defaultdict(list)
        for step in np.flatnonzero(~np.isnan(self._observed)).tolist():
            groups[self._sections.present[step].tobytes() if len(self._sections.z) == 1 else step].append(step)
        most = max(1, min(_MOST_TOGETHER, _MOST_CELLS // max(self._inference.permutations, len(self._panel.ids))))
        return [steps[first:last] for steps in groups.values() for first, last in spans(len(steps), most)]

    @property
    def p(self) -> Any:
        return self._panel.by_step(self._tests[0], "p")

    @property
    def z(self) -> Any:
        return self._panel.by_step(self._tests[1], "z")

    def reference(self, step: Any = None) -> Floats:
        """The simulated statistics behind p."""
        if (form := self._form_at(self._panel.step(step))) is None:
            raise InputError(f"The step {quote(step)} is undefined, so it has no reference distribution.")
        return form.reference(self._inference.permutations, self._inference.seed).copy()

    def plot(self, step: Any = None) -> Any:
        """A bqplot Figure: the reference distribution with the observed value, or the statistic over time."""
        if step is None and self._panel.steps is not None:
            name = self._title.partition(" of ")[0]
            return plots.over_time(self._panel.steps, {name: self._observed}, self._title, name)
        return plots.reference(*one_step(self, self._panel.step(step)), self._title)

    def __repr__(self) -> str:
        test = f"({self._inference.permutations:,} permutations, {self._inference.alternative})"
        test += f"\n  {BIVARIATE}." if len(self._sections.names) > 1 else ""
        if self._panel.steps is None:
            return f"{self._title}: {self.statistic:.4f}, z = {self.z:.2f}, p = {self.p:.4g} {test}"
        span = f"from {np.nanmin(self._observed):.4f} to {np.nanmax(self._observed):.4f}"
        return f"{self._title}: {span} over {plural(len(self._observed), 'step')} {test}"


def moran(
    y: Values,
    w: Weights,
    lag_of: Values | None = None,
    *,
    permutations: int = 9999,
    seed: int = 0,
    alternative: Alternative = "two-sided",
    population: Values | None = None,
) -> GlobalResult:
    """Global Moran's I. In the bivariate form only the lagged variable is permuted.

    The arguments are those of `local_moran`.

    Examples
    --------
    >>> data = stw.examples.load("columbus")
    >>> round(stw.moran(data["CRIME"], data.weights).statistic, 6)
    0.500189
    """
    inference = Inference.of(permutations, seed, alternative)
    return GlobalResult("Moran's I", _moran_form, Sections.at_risk(y, w, lag_of, population), inference)


def geary(
    y: Values, w: Weights, *, permutations: int = 9999, seed: int = 0, alternative: Alternative = "two-sided"
) -> GlobalResult:
    """Global Geary's C, which is below 1 for positive autocorrelation.

    The arguments are those of `local_moran`.

    Examples
    --------
    >>> data = stw.examples.load("columbus")
    >>> round(stw.geary(data["CRIME"], data.weights).statistic, 4)
    0.5405
    """
    return GlobalResult("Geary's C", _geary_form, Sections.of(y, w), Inference.of(permutations, seed, alternative))


def _moran_form(z: Floats, topology: Topology) -> QuadraticForm:
    # n / (S0 z'z), for row-standardized weights and standardized values.
    scale = len(topology) / (np.count_nonzero(topology.linked) * (len(topology) - 1))
    weights = topology.standardized * scale
    return QuadraticForm(z[0], a=weights) if len(z) == 1 else QuadraticForm(z[1], b=z[0] @ weights)


def _geary_form(z: Floats, topology: Topology) -> QuadraticForm:
    weights = topology.standardized
    differences = sparse.diags_array(weights.sum(axis=0) + weights.sum(axis=1)) - 2 * weights
    return QuadraticForm(z[0], a=sparse.csr_array(differences) / (2 * topology.linked.sum()))


def one_step(result: GlobalResult, at: int) -> tuple[Floats, float, float]:
    """One step's reference distribution, statistic and p, with no other step permuted."""
    steps = result._panel.steps
    return result.reference(None if steps is None else steps[at]), result._observed[at], result._test(at)[0]


def chance_bands(result: GlobalResult) -> Floats:
    """For each step, the ends of the middle 95% of its reference distribution, and p."""

    def band(at: int) -> list[float]:
        if np.isnan(result._observed[at]):
            return [np.nan] * 3
        draws, _, p = one_step(result, at)
        return [*np.quantile(draws, [0.025, 0.975]), p]

    return np.array(run_all(band, range(len(result._observed)), result._title))
