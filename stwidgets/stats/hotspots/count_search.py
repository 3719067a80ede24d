"""Episodes of counts: the strongest windows against what was expected, each grown into an outline."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import limits
from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, quote
from stwidgets.base.links import Links
from stwidgets.stats.findings import outlines, with_amounts
from stwidgets.stats.hotspots.counts import Counts
from stwidgets.stats.hotspots.echoes import Echoes
from stwidgets.stats.hotspots.episode_search import EpisodeSearch
from stwidgets.stats.hotspots.waves import Wave, Waves
from stwidgets.stats.nulls.baselines import fit_expected
from stwidgets.stats.nulls.count_null import CountModel
from stwidgets.stats.nulls.dispersion import Likelihood
from stwidgets.stats.nulls.lanes import LANES
from stwidgets.stats.nulls.risks import lognormal_variance, shared_variances
from stwidgets.stats.nulls.windows import neighbors_of, runs_of, windows_of

_TIE = 1e-4  # The null's sums are of single precision.
_SECONDS_A_CELL = 2.5e-8
# The gain in log likelihood at which counts are taken as overdispersed: a one-sided test at 10%. A stricter test lets
# noise pass for episodes on small maps, and a looser one takes the rest of a winding outbreak for noise.
_LEAST_GAIN = 1.642 / 2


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
        self.model = (
            self._with_fitted_dispersion(model) if dispersion == "auto" else replace(model, dispersion=dispersion)
        )
        self.settings = settings | {"baseline": baseline, "dispersion": self.model.dispersion}
        self.maxima = self.model.maxima(settings["permutations"], settings["seed"])
        waves = self._waves()
        self.cells = self._cells_of(waves)
        self.components = self._table(np.array([wave.mass for wave in waves]))

    def _with_fitted_dispersion(self, model: CountModel) -> CountModel:
        """It is fitted again without the strongest episode, or an outbreak would pass for noise and hide itself."""
        margins = "own" if model.baseline == "own" else "step"
        dispersion, gain = Likelihood(self._cases, self.expected, margins).best()
        if gain <= _LEAST_GAIN:
            return model
        rest, neighbors = self.expected.copy(), neighbors_of(self.links)
        if strongest := Echoes(self._cases, replace(model, dispersion=dispersion), neighbors).strongest():
            rest[strongest.seed.cells] = rest[strongest.cells] = 0
        likelihood = Likelihood(self._cases, rest, margins)
        dispersion, gain = likelihood.best()
        if gain <= _LEAST_GAIN:
            return model
        lognormal = lognormal_variance(self._cases, rest, margins, dispersion)
        plausible = shared_variances(likelihood.plausible(dispersion, LANES), dispersion, lognormal)
        return replace(model, dispersion=dispersion, plausible=plausible, is_lognormal=lognormal is not None)

    def _waves(self) -> list[Wave]:
        """Every candidate that beats some simulated map, or else the strongest. None depends on the draws."""
        neighbors, ordinary = neighbors_of(self.links), self.model.ordinary_score
        floor = min(ordinary, self.maxima.min())
        found = Echoes(self._cases, self.model, neighbors).scored_outlines(floor)
        waves = Waves(self._cases - self.expected, neighbors, ordinary)
        for rank, (mass, (seed, cells)) in enumerate(sorted(found, key=lambda each: -each.mass)):
            if rank == 0 or mass > floor:
                waves.add(mass, seed.is_high, cells)
        return waves.strongest_first()

    def _cells_of(self, waves: list[Wave]) -> pd.DataFrame:
        parts = [[np.full(len(wave.steps), number), wave.units, wave.steps] for number, wave in enumerate(waves, 1)]
        number, unit, step = np.concatenate([np.zeros((3, 0), dtype=int), *parts], axis=1)
        observed, expected = self._cases[step, unit], self.expected[step, unit]
        columns = {"number": number, "unit": unit, "step": step, "score": observed - expected}
        return pd.DataFrame(columns | {"observed": observed, "expected": expected})

    def _table(self, masses: Floats) -> pd.DataFrame:
        beaten = len(self.maxima) - np.searchsorted(np.sort(self.maxima), masses * (1 - _TIE))
        table = outlines(self.cells).assign(mass=masses, p=(1 + beaten) / (1 + len(self.maxima)))
        return with_amounts(table, self.cells)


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
