"""What is said of alarms in particular."""

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import plural
from stwidgets.stats import wording
from stwidgets.stats.finding_words import MOST_IN_SUMMARY, Words
from stwidgets.stats.findings import Findings
from stwidgets.stats.surveillance.signals import DRAWS, LONGEST, Look

_ENOUGH_TO_RANK = 20
_MOST_YEARS, _MOST_STEPS = 100, 100_000  # Beyond these a fitted tail says no more than "very rare".
_PHASES = {"day": "day of the week", "hour": "hour of the day", "month": "month", "quarter": "quarter"}


class AlarmWords(Words):
    finding = "alarm"

    def __init__(self, search: Findings, first: int, scores: Floats, latest: Look) -> None:
        super().__init__(search)
        self._first, self._scores, self._latest = first, scores, latest
        self._last = len(search.panel.values) - 1
        self._step = self.periods.length if self.periods.each else "step"

    @property
    def active(self) -> int:
        return int(self.search.components["active"].sum())

    def headline(self) -> str:
        if self.active:
            return self.sentence(self.search.order[0])
        now = self.periods.phrase(self._last, self._last)
        return f"No active alarm {now}: no place has clearly more {self.noun} than its usual level leads one to expect"

    def rank(self) -> str:
        active, ended = self.active, self.search.count - self.active
        parts = [f"The strongest of {active:,} active alarms" if active > 1 else "The only active alarm" * active]
        if self._first < self._last:
            earlier = self.periods.phrase(self._first, self._last - 1)
            parts.append(f"{plural(ended, 'earlier alarm') if ended else 'No earlier alarm'} {earlier}")
        return ". ".join(filter(None, [*parts, self.standing()]))

    def standing(self) -> str:
        """Real series drift, so the latest score is also set against the earlier ones."""
        if len(self._scores) <= _ENOUGH_TO_RANK:
            return ""
        place = 1 + int((self._scores[:-1] >= self._scores[-1]).sum())
        return f"The latest score ranks {place:,} of the {len(self._scores):,} {self._step}s searched"

    def verdict(self) -> str:
        return f"No alarm: no signal was rarer than chance gives once in {self.interval(self.settings['recurrence'])}"

    def amount(self, row: pd.Series, when: str) -> str:
        return (
            f"{wording.counted(row['observed'], self.noun)} {when}, against {wording.amount(row['expected'])} expected"
        )

    def evidence(self, row: pd.Series) -> str:
        interval = self.interval(row["recurrence"])
        if interval.startswith("over "):
            return f"by chance less than once in {interval.removeprefix('over ')}"
        return f"by chance once in {interval}"

    def evidence_columns(self) -> list[tuple[str, list[str], pd.Series]]:
        table = self.search.found
        states = np.where(table["active"], "Active", "Ended").tolist()
        intervals = [self.interval(each).replace("over ", "> ") for each in table["recurrence"]]
        return [("Once in", intervals, table["recurrence"]), ("Now", states, table["active"])]

    def interval(self, steps: float) -> str:
        """As "35 days", "2.4 years" or "over 100 years"."""
        a_year = self.periods.a_year
        if a_year is None or steps < 2 * a_year:
            count = f"over {_MOST_STEPS:,}" if steps > _MOST_STEPS else wording.rounded(round(steps))
            return f"{count} {self._step}s"
        most = max(_MOST_YEARS, round(1000 / a_year, -2), self.settings["recurrence"] / a_year)
        return (
            f"over {wording.rounded(most)} years"
            if steps / a_year > most
            else f"{wording.rounded(steps / a_year, 2)} years"
        )

    def account(self) -> tuple[str, list[str], str]:
        count, active, searched = self.search.count, self.active, self.searched(self._first)
        standing = f"{self.standing()}." if self.standing() else ""
        if not count:
            earlier = "Nor was one raised earlier. " * (self._first < self._last)
            return f"{self.headline()} ({searched}).", [], f"{earlier}{standing}".strip()
        opening = plural(active, "active alarm") if active else "No active alarm"
        opening += f" for {self.subject} {self.periods.phrase(self._last, self._last)}"
        opening += f", and {count - active:,} that ended earlier" * (count > active)
        findings = [self._item(at) for at in self.search.order[: max(active, MOST_IN_SUMMARY)]]
        more = f"The table has {count - len(findings):,} more. " * (count > len(findings))
        return f"{opening} ({searched}):", findings, f"{more}{standing}".strip()

    def describe(self) -> str:
        history = plural(self._history, self._step)
        threshold = self.interval(self.settings["recurrence"])
        return f"Expected from each place's last {history}; raised if rarer than once in {threshold}"

    def method(self) -> str:
        longest, phase = min(LONGEST, (self._history + 1) // 2), _PHASES.get(self._step, "place in a round of seven")
        by_phase = f", by {phase}," if self._latest.is_by_phase else ""
        variation = "overdispersed, like the data" if self._latest.dispersion else "Poisson"
        return (
            f"At each {self._step}, groups of neighboring {self.units.unit_noun}s were searched for more {self.noun} "
            f"in the latest 1 to {longest} {self._step}s than expected from each place's level{by_phase} over those "
            f"and earlier ones (up to {self._history + 1:,} in all) and from the rise and fall of the whole map. "
            f"How often chance alone gives so strong a signal anywhere comes from {DRAWS:,} simulated maps "
            f"({variation}), and an alarm is raised if that is at most once in "
            f"{self.interval(self.settings['recurrence'])}."
        )

    @property
    def _history(self) -> int:
        return int(min(self.settings["history"], self._last))

    def _item(self, at: int) -> str:
        row = self.search.components.iloc[at]
        facts = ["is active" if row["active"] else "has ended"]
        if len(row["units"]) > 1:
            facts.append(
                f"{'covers' if row['active'] else 'covered'} {plural(len(row['units']), self.units.unit_noun)}"
            )
        # At the first step that was searched, it may have been going on already.
        if row["raised"] > self._first:
            facts.append(f"was raised {self.periods.phrase(row['raised'], row['raised'])}")
        return f"{self.sentence(at)}. Alarm {at + 1} {wording.joined(facts)}."
