"""The episodes' map and list, above their timeline."""

from typing import Any

from stwidgets.state.arrangement import Arrangement, Row
from stwidgets.state.controls import Control, own_options
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.views.hotspots.episodes import episode_list, episode_map, finding, timeline
from stwidgets.views.pinned_controls import PinnedControls


def episode_board(state: SharedState, variable: Any, pins: dict[str, Any]) -> Arrangement:
    makes = (episode_map, episode_list, *([timeline] if len(state.times) > 1 else []))
    views = [View[Any](state, make, pins, variable=variable) for make in makes]
    pinned = PinnedControls(state, views)

    def controls() -> list[Control]:
        thresholds = [(f"Threshold {each}", each) for each in (0.001, 0.005, 0.01, 0.05)]
        nulls = [("Move whole series", "trajectory"), ("Shuffle each step", "independent")]
        return [
            *own_options(views[0])[:1],
            pinned.setting("threshold", "Threshold", thresholds),
            pinned.setting("null", "Null", nulls),
            *pinned.weights(),
            pinned.setting("alpha", "Alpha", [(f"α = {each}", each) for each in (0.1, 0.05, 0.01, 0.001)], folded=True),
        ]

    state.add_finding("episode", finding(variable, views[0]._pins))
    rows = [Row(views[:2], 380, (1.1, 1)), *([Row(views[2:], 220)] if views[2:] else [])]
    return Arrangement(rows, views[0], controls)
