"""The local statistics that views can show. The settings' checks, the controls, the maps and the results follow it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from stwidgets.base.colors import BY_LABEL
from stwidgets.stats import getis_ord
from stwidgets.stats.autocorrelation import join_counts, local_geary, local_moran
from stwidgets.stats.autocorrelation.local_g import local_g
from stwidgets.stats.local import LocalResult

INFERENCE = ("permutations", "seed", "alternative", "alpha", "correction")


@dataclass(frozen=True)
class LocalTest:
    title: str
    function: Callable[..., LocalResult]
    categories: tuple[str, ...]
    reads: tuple[str, ...]  # The settings that it takes as keywords.
    for_yes_or_no: bool | None = None  # Whether it suits only such variables, or only others; None for both.

    @property
    def colors(self) -> Mapping[str, str]:
        return {name: BY_LABEL[name] for name in self.categories}


LOCAL_TESTS = {
    "moran": LocalTest(
        "Local Moran",
        local_moran.local_moran,
        local_moran.CATEGORIES,
        ("lag_of", "window", "null", "own_past", "decay", *INFERENCE),
    ),
    "g": LocalTest("Gi*", local_g, getis_ord.CATEGORIES, ("window", *INFERENCE)),
    "geary": LocalTest("Local Geary", local_geary.local_geary, local_geary.CATEGORIES, INFERENCE),
    "median": LocalTest(
        "Median local Moran",
        partial(local_moran.local_moran, median=True),
        local_moran.CATEGORIES,
        ("lag_of", "window", "decay", *INFERENCE),
        for_yes_or_no=False,
    ),
    "join_count": LocalTest(
        "Join count", join_counts.local_join_count, join_counts.CATEGORIES, ("lag_of", "alpha", "correction"), True
    ),
    "quantile": LocalTest(
        "Quantile LISA", join_counts.quantile_lisa, join_counts.CATEGORIES, ("quantile", "alpha", "correction"), False
    ),
}
