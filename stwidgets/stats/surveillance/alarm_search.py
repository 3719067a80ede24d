"""The searches at a run of steps, with the signals of consecutive steps joined into alarms."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from stwidgets.base import checks, limits
from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, plural, quote, warn
from stwidgets.base.links import Links
from stwidgets.base.work import run_all
from stwidgets.data.time.steps import step_labels, steps_between
from stwidgets.stats.findings import Findings, cells_of_counts, outlines, with_amounts
from stwidgets.stats.hotspots.counts import Counts
from stwidgets.stats.nulls.windows import neighbors_of, windows_of
from stwidgets.stats.periods import Periods
from stwidgets.stats.surveillance.alarm_words import AlarmWords
from stwidgets.stats.surveillance.cycles import phases_of
from stwidgets.stats.surveillance.signals import DRAWS, LONGEST, Look, Signal, Watch

_LEAST_HISTORY, _USUAL_HISTORY = 3, 84
_WAITS = {"day": 14, "hour": 48}  # Steps before the first search, so that each phase has been seen twice.
_LEAST_RECURRENCE = 20


class AlarmSearch(Findings):
    """Alarms are numbered in the order in which they were raised, so a number stays as more data comes."""

    def __init__(
        self, counts: Counts, links: Links, start: Any, history: int | None, recurrence: float | None, seed: int
    ) -> None:
        self.panel, self.exposure_kind = counts.panel, counts.exposure_kind
        self.links, self.origin = links, links.origin
        if (steps := self.panel.steps) is None or len(steps) <= _LEAST_HISTORY:
            raise InputError(
                f"Alarms compare a step with at least {_LEAST_HISTORY} before it, and {quote(self.panel.name)} has "
                f"{plural(len(self.panel.values), 'step')}. Give a longer series."
            )
        self.panel.require_time_order()
        periods, cases = Periods(steps), np.ascontiguousarray(np.nan_to_num(self.panel.values))
        self.first = _first_step(steps, start, periods.length)
        history = _USUAL_HISTORY if history is None else checks.whole("history", history, _LEAST_HISTORY, 2000)
        recurrence = max(_LEAST_RECURRENCE, periods.a_year or 0) if recurrence is None else _checked(recurrence)
        self.settings = {"start": steps[self.first], "history": history, "recurrence": recurrence}
        self.settings |= {"seed": checks.whole("seed", seed, 0), "baseline": "own", "direction": "high"}
        searched, units = range(self.first, len(steps)), cases.shape[1]
        limits.EPISODE_COUNTS.check(
            units * min(history + 1, len(steps)), "Use a shorter history, or a part of the data."
        )
        limits.ALARM_DRAWS.check(units * len(searched) * LONGEST * DRAWS, "Give a later start.")

        starts, neighbors = neighbors_of(links)
        matrix = sparse.csr_array((np.ones(len(neighbors)), neighbors, starts), shape=(units, units))
        phases = phases_of(steps, periods.length)
        watch = Watch(cases, counts.exposure, phases, windows_of(links), matrix, history, 1 / recurrence, seed)
        looks = run_all(watch.look, searched, "Searching for alarms")
        self.scores = np.array([look.score for look in looks])
        self.expected = np.vstack([np.full((self.first, units), np.nan), *(look.expected for look in looks)])
        self.latest = replace(looks[-1], signals=[])
        self._describe(_chains(looks), watch, looks)
        _warn_if_incomplete(cases[-history - 1 :].sum(axis=1), step_labels(steps)[-1])

    @cached_property
    def words(self) -> AlarmWords:
        return AlarmWords(self, self.first, self.scores, self.latest)

    @cached_property
    def count(self) -> int:
        return len(self.components)

    @property
    def order(self) -> list[int]:
        """The active ones, strongest first; and then the others, the latest first."""
        by_importance = self.components.sort_values(["end", "recurrence"], ascending=False, kind="stable")
        return [number - 1 for number in by_importance.index]

    def curves(self, at: int) -> tuple[Floats, Floats]:
        """While an alarm lasted, the expected cases are those of its row. Otherwise they are each step's own."""
        observed, _ = super().curves(at)
        expected = self.expected[:, self.components["units"].iloc[at]].sum(axis=1)
        own = self.cells[self.cells["number"] == at + 1].groupby("step")["expected"].sum()
        expected[own.index] = own
        return observed, expected

    def _describe(self, chains: list[list[Signal]], watch: Watch, looks: list[Look]) -> None:
        last, blocks, leaders = len(watch.cases) - 1, [], []
        for chain in chains:
            first, end = min(signal.first for signal in chain), chain[-1].step
            leaders.append(chain[-1] if end == last else min(chain, key=lambda signal: signal.p))
            # The history reaches as far back from the alarm's first signal as it did then.
            seen, units = slice(max(0, chain[0].step - watch.history), end + 1), leaders[-1].units
            first = max(first, seen.start)
            expected = watch.expected(seen, looks[end - self.first].is_by_phase)[first - seen.start :, units]
            blocks.append((units, first, watch.cases[first : end + 1, units], expected))
        self.cells = cells_of_counts(blocks)
        table = with_amounts(outlines(self.cells), self.cells)
        self.components = table.assign(
            kind="High",
            raised=np.array([chain[0].step for chain in chains], dtype=int),
            recurrence=[1 / signal.p for signal in leaders],
            active=table["end"] == last,
        )


def _chains(looks: list[Look]) -> list[list[Signal]]:
    """The signals of each alarm, one a step. Where two alarms meet, the earlier goes on and the other ends."""
    chains: list[list[Signal]] = []
    running: list[int] = []
    for look in looks:
        followers: dict[int, Signal] = {}
        for signal in look.signals:
            at = next((at for at in running if np.isin(signal.units, chains[at][-1].units).any()), None)
            if at is None:
                at = len(chains)
                chains.append([])
            stronger = followers.get(at)
            followers[at] = replace(stronger, units=np.union1d(stronger.units, signal.units)) if stronger else signal
        for at, signal in followers.items():
            chains[at].append(signal)
        running = sorted(followers)
    return chains


def _first_step(steps: pd.Index, start: Any, length: str) -> int:
    if start is None:
        return min(_WAITS.get(length, _LEAST_HISTORY + 1), len(steps) - 1)
    return max(_LEAST_HISTORY, int(steps_between(steps, start, None).argmax()))


def _checked(recurrence: Any) -> float:
    if checks.positive("recurrence", recurrence) < 2:
        raise InputError(f"recurrence is a number of steps, 1 / p, and must be at least 2, not {recurrence}.")
    return float(recurrence)


def _warn_if_incomplete(totals: Floats, last: str) -> None:
    if len(totals) > 2 * LONGEST and (least := totals[:-1].min()) >= 20 and totals[-1] < least / 2:
        warn(
            f"The last step, {last}, has {totals[-1]:,.0f} cases, and none before it had under {least:,.0f}. If "
            "reports are still to come, the places that report first can raise an alarm, and the others miss one."
        )
