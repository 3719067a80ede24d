"""What a search for episodes gives, whichever test made it."""

from functools import cached_property

from stwidgets.base.arrays import Floats
from stwidgets.base.links import Links
from stwidgets.base.origin import Origin
from stwidgets.stats.findings import Findings
from stwidgets.stats.hotspots.episode_words import EpisodeWords, ValueWords


class EpisodeSearch(Findings):
    links: Links
    maxima: Floats  # The greatest mass in each draw of the null.

    @property
    def origin(self) -> Origin:  # type: ignore[override]
        return self.links.origin

    @cached_property
    def words(self) -> EpisodeWords:
        return EpisodeWords(self) if self.is_of_counts else ValueWords(self)
