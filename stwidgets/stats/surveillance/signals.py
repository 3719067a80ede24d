"""The search at one step, which sees that step and those before it: the windows that end there, and their p."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.special import xlogy

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.stats.hotspots.seeds import Seed, Seeds
from stwidgets.stats.nulls.baselines import fit_expected, quotient
from stwidgets.stats.nulls.count_null import CountModel
from stwidgets.stats.nulls.dispersion import Likelihood, PooledLikelihood
from stwidgets.stats.nulls.lanes import LANES
from stwidgets.stats.nulls.risks import lognormal_variance, shared_variances
from stwidgets.stats.nulls.windows import Windows
from stwidgets.stats.surveillance.cycles import differ_by_place
from stwidgets.stats.surveillance.recent_null import RecentModel

LONGEST = 7  # Steps in a window.
DRAWS = 999
_FIRST_DRAWS = 2 * LANES
_ENOUGH = 10  # Simulated maps as strong, for their share to be a good p.
_CLEAR = 2.5  # A unit's log likelihood ratio, of a window's risk against the usual one.
_CLEAR_ALONE = 4.0  # The same, of its own ratio.
_TIE = 1e-4  # The null's sums are of single precision.
_LEAST_GAIN = 0.708 / 2  # A one-sided test at 20%: overlooked dispersion raises false alarms day after day.


@dataclass(frozen=True)
class Signal:
    step: int
    first: int
    units: Ints
    p: float


@dataclass(frozen=True)
class Look:
    """What one step's search saw."""

    score: float
    signals: list[Signal]
    expected: Floats  # By unit, at that step.
    dispersion: float
    is_by_phase: bool


@dataclass(frozen=True)
class Watch:
    """The arrays are `[step, unit]`, and zero in the cells that are left out."""

    cases: Floats
    exposure: Floats
    phases: Ints
    windows: Windows
    neighbors: sparse.csr_array
    history: int
    most_p: float
    seed: int

    def look(self, step: int) -> Look:
        seen = slice(max(0, step - self.history), step + 1)
        cases, phases = self.cases[seen], self.phases[seen]
        cut = len(cases) - min(LONGEST, len(cases) // 2)
        is_by_phase = differ_by_place(cases, self.exposure[seen], phases, self.neighbors)
        phases = phases if is_by_phase else np.zeros_like(phases)
        expected = self.expected(seen, is_by_phase)
        if not cases[cut:].any():
            return Look(0.0, [], expected[-1], 0.0, is_by_phase)

        # The dispersion is that of the earlier steps, in which an outbreak that starts now cannot hide itself.
        groups = [np.flatnonzero(phases[:cut] == phase) for phase in np.unique(phases[:cut])]
        likelihood = PooledLikelihood([Likelihood(cases[rows], expected[rows], "own") for rows in groups])
        dispersion, gain = likelihood.best()
        dispersion = dispersion if gain > _LEAST_GAIN else 0.0
        latest = len(cases) - cut
        runs = np.column_stack([np.arange(latest)[::-1], np.full(latest, latest)]).astype(np.uint32)
        windows = self.windows.up_to_half(expected.sum(axis=0))
        model = RecentModel(
            expected[cut:], dispersion, "own", "high", windows, runs, earlier=expected[:cut], phases=phases
        )
        seeds = Seeds(cases[cut:], model)
        score = strongest.score if (strongest := seeds.strongest()) else 0.0

        # At most steps a few maps show that there is nothing to raise.
        beaten = _beaten(model.maxima(_FIRST_DRAWS, self.seed), score)
        if not score or beaten >= max(_ENOUGH, 3 * self.most_p * _FIRST_DRAWS):
            return Look(score, [], expected[-1], dispersion, is_by_phase)
        if dispersion:
            lognormal = None if is_by_phase else lognormal_variance(cases[:cut], expected[:cut], "own", dispersion)
            plausible = shared_variances(likelihood.plausible(dispersion, LANES), dispersion, lognormal)
            model = replace(model, plausible=plausible, is_lognormal=lognormal is not None)
        signals = self._signals(seeds, model.maxima(DRAWS, self.seed), step)
        return Look(score, signals, expected[-1], dispersion, is_by_phase)

    def expected(self, steps: slice, is_by_phase: bool) -> Floats:
        cases, exposure = self.cases[steps], self.exposure[steps]
        phases, expected = self.phases[steps] * is_by_phase, np.empty(cases.shape)
        for phase in np.unique(phases):
            rows = phases == phase
            expected[rows] = fit_expected(cases[rows], exposure[rows], "own")
        return expected

    def _signals(self, seeds: Seeds, maxima: Floats, step: int) -> list[Signal]:
        """Strongest first. A window that touches a stronger one is more of the same, and adds its units to it."""
        signals: list[Signal] = []
        owners, latest = np.full(self.cases.shape[1], -1), len(seeds.model.expected)
        while (seed := seeds.strongest()) and (p := small_p(maxima, seed.score)) <= self.most_p:
            first = step + 1 - latest + seed.first
            raised = self._outline(seed, self.cases[first : step + 1], seeds.model, owners < 0)
            units = np.union1d(seed.units[owners[seed.units] < 0], raised)
            touched = owners[np.append(seed.units, self.neighbors[raised].indices)]
            if (touched < 0).all():
                owners[units] = len(signals)
                signals.append(Signal(step, first, raised, p))
            else:
                owners[units] = at = touched[touched >= 0].min()
                signals[at] = replace(signals[at], units=np.union1d(signals[at].units, raised))
            seeds.take(np.arange(latest).repeat(len(units)), np.tile(units, latest))
        return signals

    def _outline(self, seed: Seed, cases: Floats, model: CountModel, is_free: Mask) -> Ints:
        """A window is a crude shape. It loses units that clearly lack its risk, and gains neighbors that have it."""
        ratio, weights = seed.observed / seed.expected, model.weights[seed.first :]
        observed, expected = ((weights * each).sum(axis=0) for each in (cases, model.expected[seed.first :]))
        own_score = xlogy(observed, quotient(observed, expected)) - (observed - expected)
        evidence = observed * np.log(ratio) - expected * (ratio - 1)
        # A large place can share an outbreak at a lower ratio.
        evidence[(observed > expected) & (own_score > _CLEAR_ALONE)] = np.inf
        units = seed.units[is_free[seed.units]].astype(int)
        units = np.sort(units[evidence[units] >= min(-_CLEAR, evidence[units].max())])
        while True:
            beside = np.setdiff1d(self.neighbors[units].indices, units)
            if not len(joining := beside[is_free[beside] & (evidence[beside] > _CLEAR)]):
                return units
            units = np.union1d(units, joining)


def small_p(maxima: Floats, score: float) -> float:
    """The score's rank among the simulated maxima or, beyond nearly all, the tail of a Gumbel fitted to them.

    See Abrams, Kleinman and Kulldorff (2010).
    """
    beaten = _beaten(maxima, score)
    if beaten >= _ENOUGH:
        return (1 + beaten) / (1 + len(maxima))
    # A likelihood ratio's tail falls about as fast as exp(-score). Maxima that hardly vary must not make it steeper.
    scale = max(maxima.std(ddof=1) * np.sqrt(6) / np.pi, 0.5)
    tail = -np.expm1(-np.exp((maxima.mean() - score) / scale - np.euler_gamma))
    return float(max(tail, beaten / (1 + len(maxima)), 1e-300))


def _beaten(maxima: Floats, score: float) -> int:
    return int((maxima >= score * (1 - _TIE)).sum())
