"""What is said of a scan's clusters in particular."""

from stwidgets.base.errors import plural
from stwidgets.stats import wording
from stwidgets.stats.finding_words import MORE_OR_FEWER, Words
from stwidgets.stats.findings import Findings

_TITLES = {"poisson": "Poisson", "bernoulli": "Bernoulli", "permutation": "Space-time permutation"}
_SOUGHT = {"high": "", "low": " for low rates", "both": " for high and low rates"}
_WHOLES = {"population": "population", "expected": "expected {}", None: "{}"}


class ScanWords(Words):
    finding = "cluster"

    def __init__(self, search: Findings, baseline: str, longest: int) -> None:
        super().__init__(search)
        self._baseline, self._longest = baseline, longest

    @property
    def baseline(self) -> str:
        return self._baseline

    @property
    def title(self) -> str:
        return f"{_TITLES[self.settings['model']]} scan{_SOUGHT[self.settings['direction']]}"

    def describe(self) -> str:
        text = self.describe_counts()
        return text.replace("Poisson", "Bernoulli") if self.settings["model"] == "bernoulli" else text

    def account(self) -> tuple[str, list[str], str]:
        opening, findings, more = super().account()
        if not findings and len(self.search.components):
            more = f"The most likely cluster could well be chance. {self.sentence(0)}."
        return opening, findings, more

    def method(self) -> str:
        settings = self.settings
        whole = _WHOLES[self.search.exposure_kind].format(self.noun)
        circles = f"circles of up to {100 * settings['max_share']:g}% of the {whole}"
        if (radius := settings["max_radius"]) is not None:
            unit = "" if self.search.origin.geometry.crs is None else " m"
            circles += f" and a radius of {wording.rounded(radius, 6)}{unit}"
        if self.has_steps:
            circles += f", over {'the last ' * settings['prospective']}{'1 to ' * (self._longest > 1)}"
            circles += f"{plural(self._longest, 'time step')},"
        cases = "overdispersed, like the data" if settings["dispersion"] else "with independent cases"
        return (
            f"Kulldorff's scan ({_TITLES[settings['model']].replace('Space', 'space')} model) searched {circles} for "
            f"{MORE_OR_FEWER[settings['direction']]} {self.noun} than expected {self.expectation()}. Each p compares "
            f"a cluster with the strongest circle in each of {settings['permutations']:,} simulated maps without any "
            f"cluster ({cases}), and those with p ≤ {settings['alpha']:g} count as significant."
        )
