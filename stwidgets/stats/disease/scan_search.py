"""One run of the scan: its options, its clusters, and their cells."""

from dataclasses import asdict, dataclass
from functools import cached_property
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from stwidgets.base import checks, limits
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.base.geometry import geometry_of
from stwidgets.base.origin import Origin
from stwidgets.base.places import Places
from stwidgets.stats.disease.common_trend import changes_with_time
from stwidgets.stats.disease.overdispersion import null_for, warn_if_overdispersed
from stwidgets.stats.disease.scan_model import ScanModel, model_of, read_cases, require_series, with_parts
from stwidgets.stats.disease.scan_words import ScanWords
from stwidgets.stats.disease.scanning import Search, Window
from stwidgets.stats.disease.windows import Circles
from stwidgets.stats.findings import Findings, cells_of_counts, outlines, with_amounts
from stwidgets.stats.nulls.dispersion import checked_dispersion
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.nulls.shuffles import tails_of

_ALWAYS_LISTED = 10
_USUAL_DURATION = 0.5
_SIGNS = {"high": [1.0], "low": [-1.0], "both": [1.0, -1.0]}


@dataclass
class ScanOptions:
    """The arguments of `scan`, checked."""

    max_share: float = 0.5
    adjust_time: bool = False
    prospective: bool = False
    max_radius: float | None = None
    model: str = "poisson"
    direction: str = "high"
    max_duration: float = _USUAL_DURATION
    permutations: int = 999
    seed: int = 0
    dispersion: float | Literal["auto"] = 0
    max_steps: int | None = None
    min_cases: int | None = None
    alpha: float = 0.05

    def __post_init__(self) -> None:
        Inference(checks.whole("permutations", self.permutations), self.seed, "greater")
        self.max_share = _share_or_all("max_share", self.max_share)
        self.max_duration = _share_or_all("max_duration", self.max_duration)
        self.adjust_time = checks.flag("adjust_time", self.adjust_time)
        self.prospective = checks.flag("prospective", self.prospective)
        if self.max_radius is not None:
            self.max_radius = checks.positive("max_radius", self.max_radius, or_zero=True)
        if self.max_steps is not None:
            self.max_steps = checks.whole("max_steps", self.max_steps)
        if self.min_cases is not None:
            self.min_cases = checks.whole("min_cases", self.min_cases, 0)
        checks.one_of("direction", self.direction, _SIGNS)
        self.dispersion = checked_dispersion(self.dispersion)
        if self.dispersion and self.model == "bernoulli":
            raise InputError("The Bernoulli model has no dispersion. To allow for overdispersion, use model='poisson'.")

    def longest(self, steps: int) -> int:
        by_share = max(1, int(self.max_duration * steps))
        if self.max_steps is None:
            return by_share
        return min(self.max_steps, steps if self.max_duration == _USUAL_DURATION else by_share)


class ScanSearch(Findings):
    def __init__(self, cases: Any, population: Any, expected: Any, g: Any, options: ScanOptions) -> None:
        if g is None:
            raise InputError("A scan needs the places of the cases. Pass their layer as g=.")
        geometry = geometry_of(g)
        cases, population, expected = with_parts(cases, population, expected)
        self.origin = Origin(
            geometry=geometry, labels=getattr(g, "_labels", None), cells=getattr(g, "_cell_words", None)
        )
        self.panel = read_cases(cases, geometry.index)
        self.exposure_kind = "population" if population is not None else None if expected is None else "expected"
        if options.prospective:
            require_series(self.panel, "A prospective scan", "Give a series, or make a plain scan.")
            self.panel.require_time_order()
        model = model_of(self.panel, population, expected, options.model, options.adjust_time)
        search = _search_for(geometry[model.kept], model, options)
        null = null_for(model, search, options.dispersion)
        self.maxima = search.maxima(null, options.permutations, options.seed)

        windows, p_values = list[Window](), list[float]()
        for window in search.clusters(model.cases, null.observed):
            p = (1 + int(tails_of(self.maxima, window.llr)[0])) / (1 + options.permutations)
            if len(windows) >= _ALWAYS_LISTED and p > options.alpha * (1 + 1e-12):
                break
            windows.append(window)
            p_values.append(p)
        if model.name != "permutation" and not options.adjust_time:
            _warn_of_common_trend(model, windows)
        if not options.dispersion:
            significant = max(options.alpha, 1 / (options.permutations + 1))
            warn_if_overdispersed(model, windows[: sum(p <= significant for p in p_values)])

        self.baseline, self.longest = model.baseline, search.longest
        self.settings = asdict(options) | {
            "model": model.name,
            "expected": expected is not None,
            "adjust_time": options.adjust_time or model.name == "permutation",
            "dispersion": null.observed.dispersion,
        }
        self._describe(windows, p_values, model, search.circles)

    @cached_property
    def words(self) -> ScanWords:
        return ScanWords(self, self.baseline, self.longest)

    def table(self) -> pd.DataFrame:
        """The clusters, with steps and units by their names."""
        rows, ids, steps = self.components.reset_index(drop=True), self.ids, self.panel.steps
        columns = {
            "ids": pd.Series([ids[units].tolist() for units in rows["units"]], dtype=object),
            "center": ids[rows["center"]].to_flat_index(),
            "radius": rows["radius"],
            **{name: steps[rows[name]] for name in ("start", "end") if steps is not None},
            "cases": rows["observed"],
        }
        return pd.DataFrame(columns | dict(rows[["expected", "relative_risk", "llr", "p"]].items()))

    def _describe(self, windows: list[Window], p_values: list[float], model: ScanModel, circles: Circles) -> None:
        kept, total = np.flatnonzero(model.kept), model.null.observed.total
        self.expected = np.zeros(self.panel.values.shape)
        self.expected[:, kept] = total * model.null.observed.shares.T
        blocks = []
        for _, _, units, first, end in windows:
            observed, expected = model.cases[units, first:end].T, self.expected[first:end, kept[units]]
            blocks.append((kept[units], first, observed, expected))
        self.cells = cells_of_counts(blocks)
        table = with_amounts(outlines(self.cells), self.cells)
        self.components = table.assign(
            center=kept[[each.center for each in windows]],
            radius=[circles.radius(each.center, each.units[-1]) for each in windows],
            relative_risk=table["ratio"] * (total - table["expected"]) / (total - table["observed"]).clip(lower=0),
            llr=[each.llr for each in windows],
            p=p_values,
        )


def _search_for(geometry: Any, model: ScanModel, options: ScanOptions) -> Search:
    places, steps = Places.of(geometry), model.cases.shape[1]
    if len(nowhere := geometry.index.delete(places.rows)):
        warn(
            f"{plural(len(nowhere), 'unit')} without geometry count in the totals and in no circle: {listing(nowhere)}."
        )
    circles = Circles(places, model.sizes, options.max_share, options.max_radius)
    signs, min_cases = np.array(_SIGNS[options.direction]), float(options.min_cases or 0)
    search = Search(circles, steps, options.longest(steps), options.prospective, signs, min_cases)
    way_out = "Lower max_share, max_radius, max_duration or permutations."
    limits.SCAN_WINDOWS.check(circles.rough_count() * search.cost * options.permutations, way_out)
    return search


def _share_or_all(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) <= 1:
        raise InputError(f"{name} must be a number between 0 and 1, or 1 itself, not {quote(value)}.")
    return float(value)


def _warn_of_common_trend(model: ScanModel, found: list[Window]) -> None:
    # A true outbreak moves the totals too, so look outside the best cluster, unless little lies outside it.
    elsewhere = np.ones(len(model.cases), dtype=bool)
    if found and model.sizes[found[0].units].sum() < 0.75:
        elsewhere[found[0].units] = False
    if changes_with_time(model.cases[elsewhere].sum(axis=0), model.null.observed.shares[elsewhere].sum(axis=0)):
        also = ", with the Poisson model" if model.name == "bernoulli" else ""
        warn(
            "The overall rate changes with time, and a trend or season common to all places passes for a cluster. "
            f"To find the places that depart from it, pass adjust_time=True{also}."
        )
