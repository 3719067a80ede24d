"""The episodes' map and list, above their timeline, and the controls of the search."""

from collections.abc import Callable
from typing import Any

from stwidgets.state.arrangement import Arrangement, Row
from stwidgets.state.content import Content
from stwidgets.state.controls import Choices, Control
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.state.view_settings import Settings
from stwidgets.views.grid_controls import grid_controls
from stwidgets.views.hotspots.episode_finder import Finder
from stwidgets.views.hotspots.episodes import episode_list, episode_map, timeline
from stwidgets.views.hotspots.finders import finding_column
from stwidgets.views.override_controls import OverrideControls

_WIDE = 2.0  # Width over height.
_ALPHAS: Choices = [(f"α = {each}", each) for each in (0.1, 0.05, 0.01, 0.001)]
_THRESHOLDS: Choices = [(f"Threshold {each}", each) for each in (0.001, 0.005, 0.01, 0.05)]
_NULLS: Choices = [("Move whole series", "trajectory"), ("Shuffle each step", "independent")]
_DIRECTIONS: Choices = [("High episodes", "high"), ("Low episodes", "low"), ("High and low", "both")]
_BASELINES: Choices = [
    ("Against the rest of the map", "step"),
    ("Against each place's usual", "own"),
    ("Against all places and times", "all"),
]


def episode_board(state: SharedState, variable: Any, overrides: dict[str, Any]) -> Arrangement:
    views = _views(state, variable, overrides)
    overriding = OverrideControls(state, views)

    def controls() -> list[Control]:
        return [
            *views[0]._own_controls()[:1],
            *grid_controls(state),
            *search_controls(overriding, views[0]._sees(state.settings()), variable, asked=True),
            *overriding.weights(),
            overriding.setting("alpha", "Alpha", _ALPHAS, advanced=True),
        ]

    columns = {"episode": finding_column(variable, views[0]._sees, asked=True)}
    return Arrangement(finding_rows(state, views), views[0], controls, columns)


def search_board(state: SharedState, variable: Any, overrides: dict[str, Any]) -> Arrangement:
    """The same views, of a scan or of alarms."""
    views, is_scan = _views(state, variable, overrides), overrides["search"] == "scan"
    overriding = OverrideControls(state, views)

    def controls() -> list[Control]:
        own = [overriding.setting("alpha", "Alpha", _ALPHAS, advanced=True)] if is_scan else overriding.weights()
        return [*views[0]._own_controls()[:1], *own]

    # The local test has the column `cluster`.
    columns = {"scan" if is_scan else "alarm": finding_column(variable, views[0]._sees, asked=True)}
    return Arrangement(finding_rows(state, views), views[0], controls, columns)


def _views(state: SharedState, variable: Any, overrides: dict[str, Any]) -> list[View[Any]]:
    makes: list[Callable[..., Content]] = [episode_map, episode_list, *([timeline] if len(state.times) > 1 else [])]
    return [View[Any](state, make, overrides, variable=variable) for make in makes]


def finding_rows(state: SharedState, views: list[View[Any]]) -> list[Row]:
    """For a map, the list and perhaps a timeline. The map stands beside the list, unless it is wide."""
    shapes = state.store.shapes
    across, down = shapes["insets" if shapes.has_insets else "geometry"]["size"]
    if across > _WIDE * down:
        return [Row(views[:1], 365), Row(views[1:], 195)]
    if len(views) == 2:
        return [Row(views, 480, (1.3, 1))]
    return [Row(views[:2], 385, (1.1, 1)), Row(views[2:], 175)]


def search_controls(overriding: OverrideControls, settings: Settings, variable: Any, *, asked: bool) -> list[Control]:
    """Those of the model in use. Where nobody has `asked` for episodes, fewer of them are in sight."""
    if variable is None and settings["variable"] is None:
        return []
    finder = Finder(settings, variable)
    direction = overriding.setting("direction", "Direction", _DIRECTIONS, usual="high")
    if finder.model == "counts":
        counts = finder.variable.counts
        usual = "own" if counts is None or counts.exposure is None or counts.is_change else "step"
        baseline = overriding.setting("baseline", "Baseline", _BASELINES, advanced=not asked, usual=usual)
        return [direction, baseline] if finder.variable.timed or settings["baseline"] else [direction]
    own = [
        overriding.setting("threshold", "Threshold", _THRESHOLDS, usual=0.01),
        overriding.setting("null", "Null", _NULLS, usual="trajectory"),
    ]
    return [*(own if asked else []), *([direction] if settings["direction"] else [])]
