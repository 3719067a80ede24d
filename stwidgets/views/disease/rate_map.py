"""What the cartogram's three views share: the districts' counts, their classes, and the scan's clusters."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, TypedDict

import numpy as np
import pandas as pd
import shapely

from stwidgets.base.arrays import Array, Floats
from stwidgets.base.colors import DIVERGING, MISSING, ramp
from stwidgets.base.errors import InputError, quote
from stwidgets.base.geometry import shapes_of
from stwidgets.data.time.steps import step_labels
from stwidgets.data.variables.kinds import Cases, Count
from stwidgets.state.packing import Float64Array, Int32Array
from stwidgets.state.shapes import Geometry, drawable
from stwidgets.state.variables import Variable
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.stats.classify import distinct_texts
from stwidgets.stats.disease.cartogram import Cartogram, cartogram
from stwidgets.stats.disease.rate_test import RateTest
from stwidgets.stats.disease.scan import ScanResult, scan
from stwidgets.views.fields import HasClasses, HasTips, OnMap
from stwidgets.views.parts import classes, tip

_EACH_SIDE = 4
_CLUSTER_P = 0.1


class RateTestSettings(TypedDict):
    kind: Literal["a_priori", "scan"]
    alpha: float


class FoundCluster(TypedDict):
    units: Int32Array
    p: float


class HasRates(TypedDict):
    group: str  # Views of one group share the scan window and the test.
    per: int
    settings: RateTestSettings
    cases: Float64Array
    population: Float64Array
    isExpected: bool  # Then the population is the expected cases, and a rate is a ratio.
    scans: bool  # Whether Kulldorff's scan is run.
    found: list[FoundCluster]


class OnRateMap(OnMap, HasRates, HasClasses, HasTips):
    clusters: Geometry | None


@dataclass(frozen=True)
class CartogramAnalysis:
    """The `result` of `Explorer.cartogram`. `test` has the kind and alpha that the view was opened with."""

    cartogram: Cartogram
    test: RateTest
    scan: ScanResult | None


@dataclass(frozen=True)
class RateMap:
    cases: Variable
    population: Variable
    result: CartogramAnalysis
    group: str
    is_scanning: bool
    is_expected: bool

    @classmethod
    def of(cls, settings: Settings, kind: Any, alpha: float, clusters: bool, group: str, **names: Any) -> "RateMap":
        counts, people, is_expected = _parts(settings, **names)
        population, expected = (None, people.data) if is_expected else (people.data, None)
        RateTest(
            counts.data, population, kind, alpha, expected=expected
        )  # Bad counts are refused before the slow part.
        peopled = people.values[0] > 0
        made = settings.cached(
            ("cartogram", people.key), lambda: cartogram(settings.data.geometry[peopled], people.data[peopled])
        )

        scanning = partial(scan, counts.data, population, settings.data, expected=expected)
        found = settings.defer(("scan", counts.key, people.key, is_expected), scanning) if clusters else None
        test = RateTest(counts.data, population, kind, alpha, cartogram=made, expected=expected)
        return cls(counts, people, CartogramAnalysis(made, test, found), group, clusters and found is None, is_expected)

    @property
    def per(self) -> int:
        """Rates are shown per so many people."""
        return 1 if self.is_expected else 10 ** int(np.clip(np.ceil(-np.log10(self.result.test.rate)), 2, 6))

    @property
    def label(self) -> str:
        if self.is_expected:
            return f"{self.cases.label} over {self.population.label}"
        return f"{self.cases.label} per {self.per:,} {self.population.label}"

    @property
    def rates(self) -> Floats:
        return self.cases.values / np.where(self.population.values > 0, self.population.values, np.nan)

    @property
    def shapes(self) -> Array:
        """Each district on the cartogram; None for one without people."""
        peopled = self.population.values[0] > 0
        shapes = np.full(len(peopled), None)
        shapes[peopled] = shapes_of(self.result.cartogram.geometry)
        return shapes

    @property
    def breaks(self) -> Floats:
        """In round ratios to the overall rate, wide enough that the outer classes hold few districts."""
        overall = self.result.test.rate
        relative = self.rates / overall
        widths = np.array([0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1])
        # An outbreak can leave nearly every district far below the overall rate.
        below = 1 / np.median(relative[relative > 0]) - 1
        reach = max(np.nanquantile(relative, 0.93) - 1, below)
        width = widths[np.abs((_EACH_SIDE - 1) * widths - reach).argmin()]
        ratios = 1 + width * np.arange(_EACH_SIDE)
        return overall * np.concatenate([1 / ratios[:0:-1], ratios])

    @property
    def colors(self) -> list[str]:
        return ramp(DIVERGING[:3], _EACH_SIDE) + ramp(DIVERGING[3:], _EACH_SIDE)

    @property
    def clusters(self) -> pd.DataFrame:
        found = self.result.scan
        return (
            pd.DataFrame(columns=["ids", "p"]) if found is None else found.clusters[found.clusters["p"] <= _CLUSTER_P]
        )

    def for_figure(self, _: Any) -> dict[str, Any]:
        test = self.result.test
        return {"significant": np.flatnonzero(test.to_frame()["p"] <= test.settings["alpha"])}

    def shared(self) -> HasRates:
        test = self.result.test
        return HasRates(
            group=self.group,
            per=self.per,
            settings=RateTestSettings(kind=test.kind, alpha=test.alpha),
            cases=np.nan_to_num(self.cases.values[0]),
            population=np.nan_to_num(self.population.values[0]),
            isExpected=self.is_expected,
            scans=self.is_scanning or self.result.scan is not None,
            found=[
                FoundCluster(units=np.flatnonzero(self.cases.data.index.isin(row.ids)), p=row.p)
                for row in self.clusters.itertuples()
            ],
        )

    def map_fields(self, settings: Settings, shapes: Array) -> OnRateMap:
        """For a map of the districts with these shapes."""
        texts = distinct_texts(list(self.breaks * self.per))
        labels = [f"≤ {texts[0]}", *map("{} to {}".format, texts, texts[1:]), f"> {texts[-1]}"]
        codes = np.where(np.isnan(self.rates), len(labels), np.searchsorted(self.breaks, self.rates))
        legend = classes(
            codes, [*self.colors, MISSING], [[*labels, "No people"]], always=len(labels), ordered=len(labels)
        )
        rows = [
            (self.cases.label, self.cases.values),
            (self.population.label, self.population.values),
            ("Ratio" if self.is_expected else "Rate", self.rates * self.per),
        ]
        regions = [shapely.union_all(shapes[settings.data.ids.isin(ids)]) for ids in self.clusters["ids"]]
        outlines = drawable(np.array(regions), "polygon", shapely.total_bounds(shapes)) if regions else None
        numbers = np.zeros(len(shapes), dtype=np.int32)
        for number, ids in enumerate(self.clusters["ids"], 1):
            numbers[settings.data.ids.isin(ids)] = number
        tips = [tip(*row, Frames()) for row in rows]
        return OnRateMap(**OnMap(regions=numbers), **self.shared(), classes=legend, tips=tips, clusters=outlines)


def _parts(settings: Settings, cases: Any, population: Any, expected: Any) -> tuple[Variable, Variable, bool]:
    """The cases, what they are set against, and whether that is the expected cases."""
    if population is not None and expected is not None:
        raise InputError("Expected counts take the place of the population. Give one, and leave the other out.")
    counts, name = settings.variable(cases), expected if population is None else population
    people = None if name is None else settings.variable(name)
    for each in (counts, people):
        if each and each.timed:
            step = quote(step_labels(settings.times)[settings.step])
            raise InputError(f"A cartogram shows one step. Name it, as in ({quote(each.key[0])}, {step}).")
    own, key, is_expected = counts.counts, counts.key, expected is not None
    if own and not own.is_change:
        if not isinstance(counts.meaning, Count | Cases):  # A rate or a ratio stands for its cases.
            counts = Variable(((key[0], "cases"), key[1]), own.cases_name, own.named_cases())
        if people is None and own.exposure_kind in ("population", "expected"):
            people = Variable(((key[0], "exposure"), key[1]), str(own.exposure_name), own.named_exposure())
            is_expected = own.exposure_kind == "expected"
    if people is None:
        raise InputError(f"A cartogram of {quote(counts.label)} needs the population, or expected= in its place.")
    return counts, people, is_expected or _are_expected(counts.values, people.values)


def _are_expected(cases: Floats, others: Floats) -> bool:
    """No population has more cases than people, and expected cases add up to about the observed."""
    return bool((cases > others).any() and 0.5 <= np.nansum(cases) / max(np.nansum(others), 1e-300) <= 2)
