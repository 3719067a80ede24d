"""The pictures of a search's findings."""

from dataclasses import dataclass, replace
from itertools import cycle, pairwise
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import colors
from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.data.time.steps import step_labels
from stwidgets.figures.scene import Scene
from stwidgets.state.figure_options import box_around
from stwidgets.state.variables import Variable
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.stats.classify import Scheme
from stwidgets.stats.findings import Findings
from stwidgets.views.hotspots.episode_rows import curves, listed
from stwidgets.views.maps.classes import value_classes
from stwidgets.views.maps.map import choropleth
from stwidgets.views.parts import classes

MOST_ON_THE_MAP = 10
_MOST_NAMED = 4
_OTHERS = "#cdb9ad"
# Warm for high and cool for low, as everywhere. Neighbors in the list differ most.
_TINTS = {
    "High": (
        "#e31a1c",
        "#fdb04e",
        "#8c1030",
        "#f78fa7",
        "#b8600f",
        "#ffdf80",
        "#d6308f",
        "#ff7f3f",
        "#6b3410",
        "#fcc9b5",
    ),
    "Low": ("#1f4fd8", "#8fcbe8", "#152a78", "#2a9d9a", "#a3b3f7"),
}
_RATIO_BREAKS = ([0.5, 0.8, 1.25, 2], [0.25, 0.5, 2, 4], [0.8, 0.9, 1.1, 1.25])


@dataclass(frozen=True)
class Scenes:
    settings: Settings
    variable: Any  # Its name.
    search: Findings

    def overview(self) -> Scene:
        """Where the findings are. Without time, or without any finding, it shows the variable too."""
        search, shown = self.search, self.search.order[:MOST_ON_THE_MAP]
        # The small ones lie on top, or a wide one would hide those that came at other times.
        numbers = self._numbers(sorted(shown, key=lambda at: len(search.found["units"].iloc[at])))
        regions = {"regions": numbers, "outlinesRegions": True, "stressed": next(iter(shown), 0) + 1}
        if not search.count or len(search.panel.values) == 1:
            return self._of_the_variable(regions)
        words, codes = (
            search.words,
            np.where(self._numbers(search.order[MOST_ON_THE_MAP:]) > 0, len(shown), len(shown) + 1),
        )
        labels, shades, tints = [], [], {kind: cycle(each) for kind, each in _TINTS.items()}
        for code, at in enumerate(shown):
            codes[numbers == at + 1], kind = code, search.found["kind"].iloc[at]
            labels.append(f"{at + 1}: {words.places()[at].short}{' (low)' * (kind == 'Low')}")
            shades.append(next(tints[kind]))
        names = [*labels, f"Other {words.finding}s", "In none"]
        legend = classes(codes[None], [*shades, _OTHERS, colors.QUIET], [names], always=len(shown)) | {"counted": False}
        return self._map(f"Where the {words.finding}s were", {"classes": legend, **regions})

    def timeline(self) -> Scene:
        search = self.search
        found = {**listed(search, ""), "ofCounts": search.is_of_counts, "curves": curves(search)}
        if not search.is_of_counts:
            title = f"When the {search.words.finding}s were" if search.count else f"Mean of {search.words.subject}"
            track = pd.DataFrame(search.panel.values).mean(axis=1).to_numpy()
            return self._scene(
                "timeline", title, {"found": found, "track": track, "measure": "Mean", "standsAlone": True}
            )
        noun = search.words.noun.capitalize()
        fields = {"found": found, "track": np.nansum(search.panel.values, axis=1), "measure": noun, "standsAlone": True}
        return self._scene("timeline", f"{noun} in all places", fields)

    def curve(self, timeline: Scene, at: int) -> Scene:
        title = "Observed and expected in its places" if self.search.is_of_counts else "Its places and the others"
        return replace(timeline, title=title, fields=timeline.fields | {"chosen": at})

    def close_map(self, at: int) -> Scene:
        """The finding and its surroundings, over the steps that it lasted."""
        search, row = self.search, self.search.found.iloc[at]
        steps, numbers = slice(row["start"], row["end"] + 1), self._numbers([at])
        title, legend = self._shades(steps, numbers > 0)
        shapes = self.settings._store.shapes["geometry"]
        fields = {
            "classes": legend | {"counted": False},
            "regions": numbers,
            "outlinesRegions": True,
            "stressed": at + 1,
        }
        fields |= {"box": box_around(shapes, numbers > 0), "aspect": (1, 1 / 1.3), "unitNames": self._names(at)}
        when = search.words.period(at)
        return self._map(f"{title}, {when}" if when else title, fields, "geometry")

    def _shades(self, steps: slice, inside: Mask) -> tuple[str, Any]:
        search, values = self.search, pd.DataFrame(self.search.panel.values[steps])
        is_thin = self.settings._store.shapes["geometry"]["kind"] != "polygon"
        observed, ids = values.sum(min_count=1).to_numpy(), self.settings.data.ids

        def legend_of(numbers: Floats, scheme: Scheme, **more: Any) -> Any:
            shown = Variable((None, None), "", pd.Series(numbers, ids))
            return value_classes(shown, Frames(), scheme, thin=is_thin, **more)[0]

        if not search.is_of_counts:
            return f"Mean of {search.words.subject}", legend_of(values.mean().to_numpy(), Scheme.of("quantile", 5))
        expected = search.expected[steps].sum(axis=0)
        # Where a place expects hardly any, its ratio is either nothing or huge, and the count says more.
        if np.isnan(expected).any() or np.median(expected[inside]) < 3:
            return search.words.noun.capitalize(), _count_classes(observed, observed[inside].max(), is_thin)
        ratios = observed / np.where(expected > 0, expected, np.nan)
        ratio = np.nansum(observed[inside]) / expected[inside].sum()
        size = max(ratio, 1 / max(ratio, 1e-9))
        breaks = _RATIO_BREAKS[1 if size > 4 else 2 if size < 1.3 else 0]
        return "Observed over expected", legend_of(ratios, Scheme.of(breaks, 5), cmap=colors.ramp(colors.DIVERGING, 5))

    def _of_the_variable(self, regions: dict[str, Any]) -> Scene:
        search, settings = self.search, self.settings
        if search.is_of_counts and len(search.panel.values) > 1:
            totals = np.nansum(search.panel.values, axis=0)
            is_thin = settings._store.shapes["geometry"]["kind"] != "polygon"
            legend = _count_classes(totals, np.quantile(totals, 0.98), is_thin) | {"counted": False}
            when = search.words.periods.short(0, len(search.panel.values) - 1)
            return self._map(f"{search.words.noun.capitalize()}, {when}", {"classes": legend})
        last = settings.with_overrides({"time": settings.times[-1]} if len(settings.times) else {})
        content = choropleth(last, self.variable)
        title = content.title + (f", {step_labels(settings.times)[-1]}" if content.frames.timed else "")
        scene = self._map(title[:1].upper() + title[1:], {**content.fields, **regions})
        return replace(scene, note=content.note, frame=content.frames.count - 1)

    def _numbers(self, positions: list[int]) -> Ints:
        """For each unit, the first of these findings that it is ever in."""
        numbers = np.zeros(len(self.settings.data), dtype=np.int32)
        for at in positions[::-1]:
            numbers[self.search.found["units"].iloc[at]] = at + 1
        return numbers

    def _names(self, at: int) -> dict[str, Any] | None:
        """Of its units with most excess, if they have names."""
        cells = self.search.cells[self.search.cells["number"] == at + 1]
        units = cells.groupby("unit")["score"].sum().abs().nlargest(_MOST_NAMED).index.to_numpy()
        names = self.search.words.units.names
        units = np.array([unit for unit in units if names[unit]], dtype=int)
        return {"units": units, "texts": [names[unit] for unit in units], "chosen": False} if len(units) else None

    def _map(self, title: str, fields: dict[str, Any], shapes: str | None = None) -> Scene:
        shapes = shapes or self.settings.shapes()
        outlines = self.settings.surroundings(shapes).get("outlines")
        return replace(
            self._scene("map", title, {"outlines": outlines, **fields}),
            shapes=dict(self.settings._store.shapes[shapes]),
        )

    def _scene(self, kind: str, title: str, fields: dict[str, Any]) -> Scene:
        return Scene(kind, title, "", fields, 0, 0, self.settings.times, step_labels(self.settings.times), None)


def _count_classes(counts: Floats, most: float, is_thin: bool) -> Any:
    """None, and then classes that double or so up to about the most."""
    ladder = [lead * 10**power for power in range(12) for lead in (1, 2, 5)]
    lows = [1, *[each for each in ladder[1:] if each <= max(most, 2)][-4:]]
    labels = [f"{low:,}" if high == low + 1 else f"{low:,} to {high - 1:,}" for low, high in pairwise(lows)]
    shades = colors.ramp(colors.SEQUENTIAL[1 + is_thin :], len(lows))
    codes = np.where(
        np.isnan(counts), len(lows) + 1, np.where(counts > 0, np.searchsorted(lows[1:], counts, "right") + 1, 0)
    )
    names = ["0", *labels, f"{lows[-1]:,} or more", "Missing"]
    return classes(codes[None], [colors.QUIET, *shades, colors.MISSING], [names], always=len(lows) + 1)
