"""The emerging hot spot views, with controls for the settings that the result depends on."""

import uuid
from typing import Any

from stwidgets.data.steps import step_labels
from stwidgets.state.arrangement import Arrangement, Row
from stwidgets.state.content import Content
from stwidgets.state.controls import CORRECTIONS, Choices, Control, labeled, own_options
from stwidgets.state.findings import Column, Finding
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.state.view_settings import Settings
from stwidgets.stats.hotspots.patterns import CATEGORIES, LEAST_STEPS
from stwidgets.views.hotspots.emerging import Emerging
from stwidgets.views.hotspots.hotspot_history import hotspot_history
from stwidgets.views.hotspots.hotspots import hotspot_levels, hotspots
from stwidgets.views.parts import track
from stwidgets.views.pinned_controls import PinnedControls

_SHARES: Choices = [("10% of steps", 0.1), ("25% of steps", 0.25)]


def hotspot_board(state: SharedState, variable: Any, pins: dict[str, Any]) -> Arrangement:
    link = uuid.uuid4().hex
    maps = [View[Any](state, make, pins, variable=variable, link=link) for make in (hotspots, hotspot_levels)]
    slider, history = (View[Any](state, make, pins, variable=variable) for make in (_hot_units, hotspot_history))
    pinned, pins = PinnedControls(state, [*maps, slider, history]), maps[0]._pins
    control = pinned.setting

    def controls() -> list[Control]:
        steps = len(state.times)
        slices = [(f"Slices of {size}", size) for size in (2, 3, 4, 6, 7, 12, 24) if size * LEAST_STEPS <= steps]
        windows = [(f"Window of {size}", size) for size in (2, 3, 4, 6) if size <= steps]
        names = list(enumerate(step_labels(state.times)))[:: -(-steps // 500)]
        return [
            *own_options(maps[0])[:1],
            *pinned.weights(),
            control("slice_size", "Steps in a slice", [("Each step", 1), *slices]),
            control("window", "Window", [("No window", 1), *windows]),
            control("correction", "Correction", CORRECTIONS),
            control("first_step", "From", [(name, at) for at, name in names], folded=True),
            control("last_step", "To", [*((name, at) for at, name in names), ("The end", None)], folded=True),
            control("baseline", "Baseline", [("Same step", "step"), ("All steps", "all")], folded=True),
            control("min_run", "Least run", [*labeled(2, 3, 4, 6), *_SHARES], folded=True),
            control("min_switches", "Least switches", [*labeled(1, 2, 3, 4), *_SHARES], folded=True),
            control("trend_on", "Trend on", [("z-scores", "z"), ("Levels", "level")], folded=True),
        ]

    for name in ("pattern", "confirmed"):
        state.add_finding(name, _finding(name, variable, pins))
    return Arrangement([Row(maps, 360), Row([slider, history], 200, (4, 7))], maps[0], controls)


def _finding(name: str, variable: Any, pins: dict[str, Any]) -> Finding:
    def found(settings: Settings) -> Emerging:
        return Emerging.of(settings.pinned(pins), variable)

    if name == "confirmed":
        return Finding(lambda settings: Column(found(settings).analysis.confirmed[None]))
    return Finding(
        lambda settings: Column(found(settings).analysis.codes[None], CATEGORIES),
        lambda settings: found(settings).result.to_frame().attrs,
    )


def _hot_units(settings: Settings, variable: Any) -> Content:
    found = Emerging.of(settings, variable)
    return track(settings, "Hot units", "Units", found.by_step((found.analysis.tests.levels > 0).sum(axis=1), 0))
