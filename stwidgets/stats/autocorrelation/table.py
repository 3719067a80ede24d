"""The local statistics that views can show. The settings' checks, the controls, the maps and the results follow it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from stwidgets.base.colors import BY_LABEL
from stwidgets.stats import getis_ord
from stwidgets.stats.autocorrelation import local_geary, local_moran
from stwidgets.stats.autocorrelation.local_g import local_g
from stwidgets.stats.local import LocalResult

INFERENCE = ("permutations", "seed", "alternative", "alpha", "correction")


@dataclass(frozen=True)
class LocalTest:
    title: str
    function: Callable[..., LocalResult]
    categories: tuple[str, ...]
    reads: tuple[str, ...]  # The settings that it takes as keywords.

    @property
    def colors(self) -> Mapping[str, str]:
        return {name: BY_LABEL[name] for name in self.categories}


LOCAL_TESTS = {
    "moran": LocalTest(
        "Local Moran",
        local_moran.local_moran,
        local_moran.CATEGORIES,
        ("lag_of", "window", "null", "own_past", *INFERENCE),
    ),
    "g": LocalTest("Gi*", local_g, getis_ord.CATEGORIES, ("window", *INFERENCE)),
    "geary": LocalTest("Local Geary", local_geary.local_geary, local_geary.CATEGORIES, INFERENCE),
}
