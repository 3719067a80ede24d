"""The emerging hot spot views, with controls for the settings that the result depends on."""

import uuid
from typing import Any

from stwidgets.data.time.steps import step_labels
from stwidgets.state.arrangement import Arrangement, Row
from stwidgets.state.content import Content
from stwidgets.state.controls import CORRECTIONS, Choices, Control, labeled
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.state.view_settings import Column, ResultColumn, Settings
from stwidgets.stats.hotspots.patterns import CATEGORIES, LEAST_STEPS
from stwidgets.views.hotspots.emerging import Emerging
from stwidgets.views.hotspots.hotspot_history import hotspot_history
from stwidgets.views.hotspots.hotspots import hotspot_levels, hotspots
from stwidgets.views.override_controls import OverrideControls
from stwidgets.views.parts import track

_SHARES: Choices = [("10% of steps", 0.1), ("25% of steps", 0.25)]


def hotspot_board(state: SharedState, variable: Any, overrides: dict[str, Any]) -> Arrangement:
    link = uuid.uuid4().hex
    maps = [View[Any](state, make, overrides, variable=variable, link=link) for make in (hotspots, hotspot_levels)]
    slider, history = (View[Any](state, make, overrides, variable=variable) for make in (_hot_units, hotspot_history))
    overriding = OverrideControls(state, [*maps, slider, history])
    control = overriding.setting

    def controls() -> list[Control]:
        steps = len(state.times)
        slices = [(f"Slices of {size}", size) for size in (2, 3, 4, 6, 7, 12, 24) if size * LEAST_STEPS <= steps]
        windows = [(f"Window of {size}", size) for size in (2, 3, 4, 6) if size <= steps]
        names = list(enumerate(step_labels(state.times)))[:: -(-steps // 500)]
        return [
            *maps[0]._own_controls()[:1],
            *overriding.weights(),
            control("slice_size", "Steps in a slice", [("Each step", 1), *slices]),
            control("window", "Window", [("No window", 1), *windows]),
            control("correction", "Correction", CORRECTIONS),
            control("first_step", "From", [(name, at) for at, name in names], advanced=True),
            control("last_step", "To", [*((name, at) for at, name in names), ("The end", None)], advanced=True),
            control("baseline", "Baseline", [("Same step", "step"), ("All steps", "all")], advanced=True),
            control("min_run", "Least run", [*labeled(2, 3, 4, 6), *_SHARES], advanced=True),
            control("min_switches", "Least switches", [*labeled(1, 2, 3, 4), *_SHARES], advanced=True),
            control("trend_on", "Trend on", [("z-scores", "z"), ("Levels", "level")], advanced=True),
        ]

    rows = [Row(maps, 360), Row([slider, history], 200, (4, 7))]
    return Arrangement(rows, maps[0], controls, _result_columns(maps[0], variable))


def _result_columns(lead: View[Any], variable: Any) -> dict[str, ResultColumn]:
    def found(settings: Settings) -> Emerging:
        return Emerging.of(lead._sees(settings), variable)

    pattern = ResultColumn(
        lambda settings: Column(found(settings).analysis.codes[None], CATEGORIES),
        lambda settings: found(settings).result.to_frame().attrs,
    )
    confirmed = ResultColumn(lambda settings: Column(found(settings).analysis.confirmed[None]))
    return {"pattern": pattern, "confirmed": confirmed}


def _hot_units(settings: Settings, variable: Any) -> Content:
    found = Emerging.of(settings, variable)
    return track(settings, "Hot units", "Units", found.by_step((found.analysis.tests.levels > 0).sum(axis=1), 0))
