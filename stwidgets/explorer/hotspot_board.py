"""The emerging hot spot views, with controls for the settings that the result depends on."""

from functools import partial
from typing import Any

from stwidgets.explorer.controls import CORRECTIONS, Choice, Controls, Options, labeled
from stwidgets.explorer.layouts import Composite, row
from stwidgets.explorer.workshop import Workshop
from stwidgets.state.scope import Finding, Scope
from stwidgets.state.view import painter_of
from stwidgets.stats.hotspots.patterns import LEAST_STEPS
from stwidgets.views.hotspots import hotspot_history, hotspots
from stwidgets.views.hotspots.emerging import Emerging
from stwidgets.views.time import scrubber


def hotspot_board(shop: Workshop, variable: Any, pins: dict[str, Any]) -> Composite:
    """The views share `pins`. A control changes a pin, or the Explorer's setting where there is no pin."""
    state, maps = shop.state, {"variable": variable, "link": f"hotspots {id(pins)}"}
    patterns = shop.view(hotspots, partial(hotspots.describe, **maps), pins)
    levels = shop.view(hotspots, partial(hotspots.describe_levels, **maps), pins, "hotspot_levels")
    history = shop.view(hotspot_history, partial(hotspot_history.describe, variable=variable), pins)

    def hot_units(scope: Scope) -> Any:
        found = Emerging.of(scope, variable)
        return scrubber.along(
            scope, "Hot units", "Units", found.by_step((found.analysis.tests.levels > 0).sum(axis=1), 0)
        )

    slider = shop.view(scrubber, hot_units, pins)

    def write(name: str, value: Any) -> None:
        Emerging.of(Scope(state, {**pins, name: value}), variable)  # Raises before anything has changed.
        if name not in pins:
            state.settings.set_trait(name, value)
            return
        pins[name] = value
        for view in (patterns, levels, history, slider):
            painter_of(view).repaint()
        state.announce("findings")

    def choice(label: str, name: str, options: Options) -> Choice:
        return Choice(label, options, lambda: Scope(state, pins)[name], partial(write, name))

    sizes = [size for size in (1, 2, 3, 4, 6, 7, 12, 24) if size * LEAST_STEPS <= len(state.times)]
    shares: Options = [("10% of steps", 0.1), ("25% of steps", 0.25)]
    controls = Controls(
        [
            choice("Steps in a slice", "slice_size", labeled(*sizes)),
            choice("Window", "window", labeled(*(size for size in (1, 2, 3, 4, 6) if size <= len(state.times)))),
            choice("Baseline", "baseline", [("Same step", "step"), ("All steps", "all")]),
            choice("Correction", "correction", CORRECTIONS),
            choice("Least run", "min_run", [*labeled(2, 3, 4, 6), *shares]),
            choice("Least switches", "min_switches", [*labeled(1, 2, 3, 4), *shares]),
            choice("Trend on", "trend_on", [("z-scores", "z"), ("Levels", "level")]),
        ]
    )
    state.followers.add(controls)

    def result(scope: Scope) -> Any:
        return Emerging.of(scope.pinned(pins), variable).result

    state.add_finding(
        "pattern", Finding(lambda scope: result(scope).pattern, lambda scope: result(scope).to_frame().attrs)
    )
    return Composite([controls, slider, row(patterns, levels), history], patterns)
