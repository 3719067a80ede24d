"""The emerging hot spot analysis that several views share, on the Explorer's steps or on longer slices of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np

from stwidgets.base import checks
from stwidgets.base.arrays import Array, Ints
from stwidgets.base.errors import InputError, plural, quote
from stwidgets.base.links import links_of
from stwidgets.data.time.steps import step_labels
from stwidgets.data.variables.kinds import rate_of
from stwidgets.data.variables.meaning import with_meaning
from stwidgets.state.content import Content, index_in
from stwidgets.state.packing import Float64Array, Int8Array, Int32Array, Numbers, compact
from stwidgets.state.variables import Variable
from stwidgets.state.view_settings import Settings
from stwidgets.stats.hotspots.emerging import Analysis, HotspotResult, analysis_of, emerging_hotspots

FOLLOWED = ("weights", "window", "correction", "permutations", "seed")
WHOLE_PERIOD = {"first_step": 0, "last_step": None}
_OWN = ("baseline", "min_run", "min_switches", "trend_on")

LEVEL_LABELS = ["Cold at 1%", "Cold at 5%", "Cold at 10%", "Not significant", "Hot at 10%", "Hot at 5%", "Hot at 1%"]
LEVEL_COLORS = ["#2166ac", "#67a9cf", "#b7d8ea", "quiet", "#fbc6a6", "#ef8a62", "#c0182b"]
LEVEL_COLORS_ON_DARK = ["#9fd4ff", "#3d8fd6", "#23507d", "quiet", "#7d3a22", "#d65a35", "#ffb199"]


class HeldPlaces(TypedDict):
    reasons: list[str]
    reasonOf: Int32Array
    arrays: dict[str, Numbers | Int8Array]  # Unit after unit.


class OfOnePlace(TypedDict):
    held: HeldPlaces | None  # Every unit's data, unless it must be asked for.
    variable: str
    interest: Float64Array  # Which unit to prefer when several are selected, or none.
    sliceOf: Int32Array  # Each step's slice, or -1.
    colors: list[str]  # Of the levels, from the coldest.
    darkColors: list[str]
    labels: list[str]


@dataclass(frozen=True)
class Emerging:
    variable: Variable
    result: HotspotResult
    # For each of the Explorer's steps; -1 outside the period, and for the earliest if they fill no slice.
    slice_of: Ints
    note: str

    @classmethod
    def of(cls, settings: Settings, variable: Any) -> "Emerging":
        shown, size = settings.variable(variable), checks.whole("slice_size", settings["slice_size"])
        if not shown.timed:
            raise InputError(f"Hot spots need a series, and {quote(shown.label)} does not change with time.")
        options = {name: settings[name] for name in (*FOLLOWED, *_OWN)}
        weights = options.pop("weights")
        count, last = len(settings.times), settings["last_step"]
        first = checks.whole("first_step", settings["first_step"], 0, count - 1)
        end = count if last is None else checks.whole("last_step", last, 0, count - 1) + 1
        if end <= first:
            raise InputError("The period must end after it starts.")
        spare = (end - first) % size
        kept = slice(first + spare, end)
        slice_of = np.full(len(settings.times), -1)
        slice_of[kept] = np.arange(end - kept.start) // size

        def sliced(values: Any) -> Any:
            if values.ndim == 1:
                return values
            values = values.iloc[:, kept]
            if size > 1:
                values = values.T.groupby(slice_of[kept]).mean().T.set_axis(settings.times[kept][::size], axis=1)
            values = values.copy()
            values.attrs["name"] = shown.label
            return values

        def summed(part: Any) -> Any:
            return part if part.ndim == 1 else sliced(part) * size

        def analyze() -> HotspotResult:
            # The mean suits counts and averages alike: Gi* is the same for it as for the sum. But cases add up.
            values = with_meaning(sliced(shown.data), shown.meaning and shown.meaning.changed(summed))
            rate = rate_of(shown.meaning)
            population = None if rate is None else sliced(rate.population)
            return emerging_hotspots(values, weights, **options, population=population)

        result = settings.cached(
            ("hotspots", shown.key, links_of(weights), size, first, end, *options.items()), analyze
        )
        note = analysis_of(result).tests.inference.describe().replace("α = 0.05 ", "")
        note += f", window of {options['window']}" * (options["window"] > 1)
        note += f", slices of {size} steps" * (size > 1)
        note += f" (the first {plural(spare, 'step')} left out)" * bool(spare)
        if end - first < len(settings.times):
            note += ", {} to {}".format(*(step_labels(settings.times)[at] for at in (first, end - 1)))
        note += ". Rates are tested in standardized form" * shown.is_standardized
        return cls(shown, result, slice_of, note)

    @property
    def analysis(self) -> Analysis:
        return analysis_of(self.result)

    def by_step(self, array: Array, blank: Any) -> Array:
        """`array[slice, ...]` for each of the Explorer's steps."""
        return np.concatenate([array, np.full_like(array[:1], blank)])[self.slice_of]

    def of_one_place(
        self,
        settings: Settings,
        kind: str,
        title: str,
        arrays: dict[str, Array],
        complete: Callable[[OfOnePlace], OfOnePlace],
    ) -> Content:
        """A view of one unit's `arrays[slice, unit]`. It holds all units' if they are light, and otherwise asks.

        `complete` adds the fields of its kind to those that all such views have.
        """
        analysis, arrays = self.analysis, arrays | {"values": compact(self.variable.values)}

        def answer(question: dict[str, Any]) -> dict[str, Any]:
            unit = index_in(question, "unit", len(settings.data))
            return {"reason": analysis.reason(unit), **{name: array[:, unit] for name, array in arrays.items()}}

        held = None
        if settings.holds(analysis.tests.levels.size):
            texts: dict[str, int] = {}
            places = [texts.setdefault(analysis.reason(unit), len(texts)) for unit in range(len(settings.data))]
            held = HeldPlaces(
                reasons=list(texts), reasonOf=np.array(places), arrays={name: array.T for name, array in arrays.items()}
            )
        interest = analysis.history.counts.sum(axis=0) + np.abs(np.nan_to_num(analysis.tests.z)).mean(axis=0) / 1e3
        interest += (np.nansum(self.variable.values, axis=0) != 0) / 2
        shared = OfOnePlace(
            held=held,
            variable=self.variable.label,
            interest=interest,
            sliceOf=self.slice_of,
            colors=LEVEL_COLORS,
            darkColors=LEVEL_COLORS_ON_DARK,
            labels=LEVEL_LABELS,
        )

        def for_figure(selected: Array) -> dict[str, Any]:
            unit = int(np.where(selected | ~selected.any(), interest, -1).argmax())
            place, name = answer({"unit": unit}), analysis.links.origin.names(settings.data.ids[[unit]])[0]
            return {"place": place, "title": f"{title}: {name}", "note": place["reason"]}

        fields = complete(shared)
        return Content(kind, title, fields, result=self.result, answer=answer, for_figure=for_figure, height=200)
