"""What is said of episodes in particular."""

import numpy as np
import pandas as pd

from stwidgets.base.errors import plural
from stwidgets.stats import wording
from stwidgets.stats.finding_words import MORE_OR_FEWER, Words

CAVEAT = "Each p is for an episode as a whole, not for its edge"
_MOST_IN_LISTING = 40
_SHUFFLES = {"trajectory": "whole series moved between places", "independent": "each time step shuffled"}
_CHANCE = {"trajectory": "moving whole series between places", "independent": "shuffling each step"}


class EpisodeWords(Words):
    """For episodes of counts."""

    finding = "episode"

    def describe(self) -> str:
        return self.describe_counts()

    def method(self) -> str:
        groups = f"Groups of neighboring {self.units.unit_noun}s"
        if self.has_steps:
            groups += ", over one or more time steps,"
        searched_for, maps = self._test()
        draws, alpha = self.settings["permutations"], self.settings["alpha"]
        return (
            f"{groups} were searched for {searched_for}. Each p compares an episode with the strongest group in each "
            f"of {draws:,} {maps}, so chance alone gives any episode at all in at most {100 * alpha:g}% of searches."
        )

    def listing(self) -> str:
        """A line for each episode, as the result prints."""
        search = self.search
        found = plural(search.count, "episode") if search.count else "No episode"
        cells = f" in {self.grid()}" if self.grid() else ""
        lines = [f"{found} of {search.panel.name}{cells}, among {plural(len(search.components), 'candidate')}"]
        lines += [f"{at + 1:>4}  {self.sentence(at)}" for at in range(min(search.count, _MOST_IN_LISTING))]
        if search.count > _MOST_IN_LISTING:
            lines.append(f"      and {search.count - _MOST_IN_LISTING:,} more, in .table")
        lines.append(f"{self.describe()}. {CAVEAT}" if search.count else self.describe())
        return "\n".join(lines)

    def _test(self) -> tuple[str, str]:
        """What was searched for, and the maps of the null."""
        variation = "overdispersed, like the data" if self.settings["dispersion"] else "Poisson"
        return (
            f"{MORE_OR_FEWER[self.settings['direction']]} {self.noun} than expected {self.expectation()}",
            f"simulated maps without any episode ({variation})",
        )


class ValueWords(EpisodeWords):
    """For episodes of values."""

    def describe(self) -> str:
        return "Threshold {threshold:g}, {null} null, {permutations:,} shuffles, α = {alpha:g}".format(**self.settings)

    def sought(self) -> str:
        return f"high or low {self.subject}"

    def chance(self) -> str:
        return _CHANCE[self.settings["null"]]

    def amount(self, row: pd.Series, when: str) -> str:
        verb = "were" if self.subject == "values" or wording.is_plural(self.subject) else "was"
        what = f"{self.subject} {verb} {row['kind'].lower()} {when}".strip()
        if not np.isfinite(row["mean_outside"]):
            return f"{what}, averaging {wording.rounded(row['mean_inside'])}"
        inside, outside = wording.rounded_apart(row["mean_inside"], row["mean_outside"])
        return f"{what}, averaging {inside} against {outside} elsewhere"

    def _test(self) -> tuple[str, str]:
        shuffled = _SHUFFLES[self.settings["null"]] if self.has_steps else "the values shuffled"
        return f"{self.subject} well above or below the rest of the map", f"maps with {shuffled}"
