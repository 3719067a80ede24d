"""The emerging hot spot views, with controls for the settings that the result depends on."""

import uuid
from functools import partial
from typing import Any

from stwidgets.state.arrangement import Arrangement, Row
from stwidgets.state.content import Content
from stwidgets.state.controls import CORRECTIONS, Change, Choices, Control, Option, labeled
from stwidgets.state.findings import Column, Finding
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.state.view_settings import Settings
from stwidgets.stats.hotspots.patterns import CATEGORIES, LEAST_STEPS
from stwidgets.views.hotspots.emerging import Emerging
from stwidgets.views.hotspots.hotspot_history import hotspot_history
from stwidgets.views.hotspots.hotspots import hotspot_levels, hotspots
from stwidgets.views.parts import track

_SHARES: Choices = [("10% of steps", 0.1), ("25% of steps", 0.25)]


def hotspot_board(state: SharedState, variable: Any, pins: dict[str, Any]) -> Arrangement:
    link = uuid.uuid4().hex
    maps = [View[Any](state, make, pins, variable=variable, link=link) for make in (hotspots, hotspot_levels)]
    slider, history = (View[Any](state, make, pins, variable=variable) for make in (_hot_units, hotspot_history))
    views, pins = [*maps, slider, history], maps[0]._pins

    def change(name: str, value: Any) -> Change:
        """Of the views' pin, or of the Explorer's setting where there is no pin."""
        if name in pins:
            return Change(pins={view: {name: value} for view in views}, strict=maps)
        return Change({name: value}, strict=maps)

    def control(name: str, label: str, choices: Choices, folded: bool = False) -> Control:
        option = Option(name, label, Settings(state, pins)[name], choices, folded=folded)
        return Control(option, partial(change, name), name, views)

    def controls() -> list[Control]:
        steps = len(state.times)
        slices = [(f"Slices of {size}", size) for size in (2, 3, 4, 6, 7, 12, 24) if size * LEAST_STEPS <= steps]
        windows = [(f"Window of {size}", size) for size in (2, 3, 4, 6) if size <= steps]
        return [
            control("slice_size", "Steps in a slice", [("Each step", 1), *slices]),
            control("window", "Window", [("No window", 1), *windows]),
            control("correction", "Correction", CORRECTIONS),
            control("baseline", "Baseline", [("Same step", "step"), ("All steps", "all")], folded=True),
            control("min_run", "Least run", [*labeled(2, 3, 4, 6), *_SHARES], folded=True),
            control("min_switches", "Least switches", [*labeled(1, 2, 3, 4), *_SHARES], folded=True),
            control("trend_on", "Trend on", [("z-scores", "z"), ("Levels", "level")], folded=True),
        ]

    state.add_finding("pattern", _pattern(variable, pins))
    return Arrangement([Row(maps, 410), Row([slider, history], 190, (1, 2))], maps[0], controls)


def _pattern(variable: Any, pins: dict[str, Any]) -> Finding:
    def found(settings: Settings) -> Emerging:
        return Emerging.of(settings.pinned(pins), variable)

    return Finding(
        lambda settings: Column(found(settings).analysis.codes[None], CATEGORIES),
        lambda settings: found(settings).result.to_frame().attrs,
    )


def _hot_units(settings: Settings, variable: Any) -> Content:
    found = Emerging.of(settings, variable)
    return track(settings, "Hot units", "Units", found.by_step((found.analysis.tests.levels > 0).sum(axis=1), 0))
