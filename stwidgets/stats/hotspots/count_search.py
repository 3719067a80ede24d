"""Episodes of counts: the strongest windows against what was expected, each grown into an outline."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import limits
from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, quote
from stwidgets.base.links import Links
from stwidgets.base.work import progress
from stwidgets.stats.hotspots.counts import Counts
from stwidgets.stats.hotspots.episode_search import EpisodeSearch, outlines
from stwidgets.stats.hotspots.growth import Growth
from stwidgets.stats.hotspots.seeds import Seeds
from stwidgets.stats.nulls.baselines import fit_expected
from stwidgets.stats.nulls.count_null import CountModel
from stwidgets.stats.nulls.dispersion import fit_dispersion
from stwidgets.stats.nulls.windows import neighbors_of, runs_of, windows_of

_TIE = 1e-4  # The null's sums are of single precision.
_SECONDS_A_CELL = 2e-8


def cost(links: Links, steps: int, permutations: int) -> float:
    """Roughly the seconds that a search takes on two cores."""
    return links.matrix.shape[0] * max(1, steps) * permutations * _SECONDS_A_CELL


class CountSearch(EpisodeSearch):
    def __init__(self, counts: Counts, links: Links, settings: dict[str, Any]) -> None:
        self.panel, self.links = counts.panel, links
        self.exposure_kind, self.is_change = counts.exposure_kind, counts.is_change
        self.panel.require_time_order()
        self._cases = np.ascontiguousarray(np.nan_to_num(self.panel.values))
        baseline = _baseline_for(counts, settings["baseline"])
        limits.EPISODE_COUNTS.check(self._cases.size, "Use longer steps, or a part of the data.")
        limits.EPISODE_DRAWS.check(self._cases.size * settings["permutations"], "Use fewer permutations or steps.")
        self.expected = np.ascontiguousarray(fit_expected(self._cases, counts.exposure, baseline))

        windows = windows_of(links).up_to_half(self.expected.sum(axis=0))
        windows = windows.with_whole_map() if baseline == "all" else windows
        model = CountModel(self.expected, 0.0, baseline, settings["direction"], windows, runs_of(len(self._cases)))
        dispersion = settings["dispersion"]
        self.model = replace(model, dispersion=self._fitted_dispersion(model) if dispersion == "auto" else dispersion)
        self.settings = settings | {"baseline": baseline, "dispersion": self.model.dispersion}
        self.maxima = self.model.maxima(settings["permutations"], settings["seed"])
        self._find()

    def _fitted_dispersion(self, model: CountModel) -> float:
        """Fitted again without the strongest window, or an outbreak would pass for noise and hide itself."""
        margins = "own" if model.baseline == "own" else "step"
        if not (dispersion := fit_dispersion(self._cases, self.expected, margins)):
            return 0.0
        if (seed := Seeds(self._cases, replace(model, dispersion=dispersion)).strongest()) is None:
            return dispersion
        rest = self.expected.copy()
        rest[seed.cells] = 0
        return fit_dispersion(self._cases, rest, margins)

    def _find(self) -> None:
        seeds = Seeds(self._cases, self.model)
        growth = Growth(self._cases, self.expected, self.model.dispersion, neighbors_of(self.links))
        found: list[tuple[Any, ...]] = []
        masses: list[float] = []
        with progress("Outlining episodes", None) as report:
            while (seed := seeds.strongest()) and (not found or seed.score > self.maxima.min()):
                steps, units = growth.outline(seed)
                growth.is_taken[steps, units] = True
                seeds.take(steps, units)
                found.append((np.full(len(steps), len(found) + 1), units, steps))
                masses.append(seed.score)
                report(len(found))
        number, unit, step = np.concatenate([np.zeros((3, 0), dtype=int), *found], axis=1)
        observed, expected = self._cases[step, unit], self.expected[step, unit]
        columns = {"number": number, "unit": unit, "step": step, "observed": observed, "expected": expected}
        self.cells = pd.DataFrame(columns | {"score": observed - expected})
        self.components = self._table(np.array(masses))

    def _table(self, masses: Floats) -> pd.DataFrame:
        beaten = len(self.maxima) - np.searchsorted(np.sort(self.maxima), masses * (1 - _TIE))
        sums = self.cells.groupby("number")[["observed", "expected"]].sum()
        return outlines(self.cells).assign(
            mass=masses,
            p=(1 + beaten) / (1 + len(self.maxima)),
            observed=sums["observed"],
            expected=sums["expected"],
            ratio=sums["observed"] / sums["expected"],
            excess=sums["observed"] - sums["expected"],
        )


def _baseline_for(counts: Counts, given: str | None) -> str:
    name, has_exposure = quote(counts.panel.name), counts.exposure_kind is not None
    baseline = given or ("step" if has_exposure and not counts.is_change else "own")
    if baseline == "own" and len(counts.panel.values) < 2:
        way_out = "Give the whole series." if has_exposure else "Give population= or expected=."
        raise InputError(f"Comparing {name} with each place's own usual level needs two time steps or more. {way_out}")
    if baseline != "own" and not has_exposure:
        raise InputError(
            f"baseline={baseline!r} shares {name} out by population= or expected=. Give one, or use baseline='own'."
        )
    return baseline
