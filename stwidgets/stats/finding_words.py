"""Findings in words: where, when, how much, and how sure. The sentences claim no cause."""

from abc import ABC, abstractmethod

import numpy as np
import pandas as pd

from stwidgets.base.errors import plural
from stwidgets.stats import wording
from stwidgets.stats.findings import Findings
from stwidgets.stats.periods import Periods
from stwidgets.stats.place_names import Place, PlaceNames, capitalized
from stwidgets.stats.summary import Summary

MORE_OR_FEWER = {"high": "more", "low": "fewer", "both": "more or fewer"}
MOST_IN_SUMMARY = 10
# For each kind of exposure: how it ends "5.0 times the expected", how a footnote says it, and what it is.
_EXPOSURES = {
    "population": (" for its population", "by population", "population"),
    "expected": ("", "as given", "the expected numbers given"),
    "length": (" for its length of street", "per km of street", "length of street"),
    "area": (" for its area", "per km²", "area"),
    None: ("", "equally everywhere", ""),
}
_PEAKS = {"High": "had its greatest excess", "Low": "had its greatest shortfall"}


class Words(ABC):
    """What all searches say alike. `at` is a finding's position, from 0."""

    finding: str  # What one is called.

    def __init__(self, search: Findings) -> None:
        self.search, self.settings = search, search.settings
        self.units, self.periods = PlaceNames(search.origin, search.ids), Periods(search.panel.steps)
        self._places: list[Place] = []  # Of the first candidates, as far as they were asked for.

    @abstractmethod
    def describe(self) -> str:
        """The test in one line, for a footnote."""

    @abstractmethod
    def method(self) -> str:
        """What was compared with what, and where p comes from."""

    @property
    def baseline(self) -> str:
        return str(self.settings["baseline"])

    def places(self, rows: pd.DataFrame | None = None) -> list[Place]:
        """Of each finding, or of these rows of the components."""
        numbers = (self.search.found if rows is None else rows).index
        known = self._first_places(max(numbers, default=0))
        return [known[number - 1] for number in numbers]

    def period(self, at: int) -> str:
        """For a list. Empty without time steps."""
        row = self.search.components.iloc[at]
        return self.periods.short(row["start"], row["end"])

    def headline(self) -> str:
        """The strongest finding, or that there is none."""
        if self.search.count:
            return self.sentence(0)
        return f"No {self.finding}: no place had clearly {self.sought()} ({self.searched()})"

    def rank(self) -> str:
        """What stands beneath the headline."""
        if not (count := self.search.count):
            return ""
        rank = f"The strongest of {plural(count, self.finding)}" if count > 1 else f"The only {self.finding}"
        return f"{rank} in {cells}" if (cells := self.grid()) else rank

    def verdict(self) -> str:
        """What stands in place of a list without findings."""
        return f"No {self.finding}: {self.chance()} can give clusters as strong (α = {self.settings['alpha']:g})"

    def sentence(self, at: int) -> str:
        row = self.search.components.iloc[at]
        place = capitalized(self._first_places(at + 1)[at].full)
        return f"{place}: {self.amount(row, self.periods.phrase(row['start'], row['end']))} ({self.evidence(row)})"

    def summary(self) -> Summary:
        """The strongest findings, and then the method."""
        return Summary.of(*self.account(), self.method())

    def account(self) -> tuple[str, list[str], str]:
        """A summary without the method: its opening, the findings, and what it leaves out."""
        if not (count := self.search.count):
            return f"{self.headline()}.", [], ""
        shown, order = min(count, MOST_IN_SUMMARY), ", strongest first" if count > 1 else ""
        opening = f"{plural(count, self.finding)} of {self.subject}{order} ({self.searched()}):"
        findings = [f"{self.sentence(at)}.{self.extent(at)}" for at in range(shown)]
        return opening, findings, f"The table has {count - shown:,} more." if count > shown else ""

    def sought(self) -> str:
        return f"{MORE_OR_FEWER[self.settings['direction']]} {self.noun} than expected{self.basis}"

    def chance(self) -> str:
        return "chance alone"

    def amount(self, row: pd.Series, when: str) -> str:
        observed = f"{wording.counted(row['observed'], self.noun)} {when}".strip()
        if row["observed"] == 0:
            return f"{observed}, against {wording.amount(row['expected'])} expected{self.basis}"
        return f"{observed}, {wording.against_expected(row['ratio'])}{self.basis}"

    def evidence(self, row: pd.Series) -> str:
        return wording.p_value(row["p"], self.settings["permutations"])

    def evidence_columns(self) -> list[tuple[str, list[str], pd.Series]]:
        """The last columns of a list: each one's heading, its texts, and the numbers to sort it by."""
        table = self.search.found
        return [
            ("p", [self.evidence(row).removeprefix("p ").removeprefix("= ") for _, row in table.iterrows()], table["p"])
        ]

    def extent(self, at: int) -> str:
        """What a summary adds to a sentence: the size and the peak, where there is more than one unit or step."""
        row, facts = self.search.components.iloc[at], []
        if len(row["units"]) > 1:
            facts.append(f"covered {plural(len(row['units']), self.units.unit_noun)}")
        if row["start"] != row["end"]:
            peak = _PEAKS[row["kind"]] if self.search.is_of_counts else "stood out most"
            facts.append(f"{peak} {self.periods.phrase(row['peak'], row['peak'])}")
        return f" It {wording.joined(facts)}." if facts else ""

    def searched(self, first: int = 0) -> str:
        values, cells = self.search.panel.values, self.search.origin.cells
        units = plural(int((~np.isnan(values)).any(axis=0).sum()), self.units.unit_noun)
        size, each = (f"of {cells.size}", self.periods.each) if cells and cells.size else ("", "")
        return " ".join(filter(None, [units, size, "searched", each, self.periods.phrase(first, len(values) - 1)]))

    def grid(self) -> str:
        """On a grid of events, the two choices on which findings depend: "hexagons of 1 km, by month"."""
        cells = self.search.origin.cells
        if not (cells and cells.size):
            return ""
        return ", ".join(filter(None, [f"{cells.noun}s of {cells.size}", self.periods.each]))

    def comparison(self) -> str:
        """What a test of counts compares, in a few words."""
        return f"{self.noun} against the expected{self.basis}"

    def expectation(self) -> str:
        """How the expected numbers were found, to follow "than expected"."""
        baseline, exposure = self.baseline, _EXPOSURES[self.search.exposure_kind][2]
        if baseline == "own":
            return "from each place's usual level and the rise and fall of the whole map"
        total = "each step's total" if baseline == "step" and self.has_steps else "the total"
        shared = f"in proportion to {exposure}" if exposure else "equally"
        over = " over all places and steps" if baseline == "all" and self.has_steps else ""
        return f"if {total} were spread {shared}{over}"

    def describe_counts(self) -> str:
        settings = self.settings
        if self.baseline == "own":
            expected = "from each place's usual level"
        else:
            expected = _EXPOSURES[self.search.exposure_kind][1]
            if self.has_steps:
                expected += " at each step" if self.baseline == "step" else " over all steps"
        model = f"overdispersion {wording.rounded(settings['dispersion'], 2)}" if settings["dispersion"] else "Poisson"
        return f"Expected {expected}; {model}; {settings['permutations']:,} simulations; α = {settings['alpha']:g}"

    @property
    def basis(self) -> str:
        return " from its usual level" if self.baseline == "own" else _EXPOSURES[self.search.exposure_kind][0]

    @property
    def has_steps(self) -> bool:
        return len(self.search.panel.values) > 1

    @property
    def noun(self) -> str:
        return wording.noun_for(self.search.panel.name)

    @property
    def subject(self) -> str:
        """The variable's name. An array has none but that of its argument."""
        if self.search.panel.name == "y":
            return "cases" if self.search.is_of_counts else "values"
        return wording.one_line(self.search.panel.name)

    def _first_places(self, count: int) -> list[Place]:
        """The places of at least so many candidates, each named by its units with most excess (or shortfall)."""
        search = self.search
        if len(self._places) < count:
            cells = search.cells[search.cells["number"] <= max(count, search.count)]
            sums = cells.groupby(["number", "unit"])["score"].sum()
            numbers, units = (sums.index.get_level_values(level).to_numpy() for level in ("number", "unit"))
            signs = np.where(search.components["kind"] == "High", 1, -1)[numbers - 1]
            cuts = np.flatnonzero(np.diff(numbers)) + 1
            groups = zip(np.split(units, cuts), np.split(signs * sums.to_numpy(), cuts), strict=True)
            self._places = self.units.name(groups)
        return self._places
