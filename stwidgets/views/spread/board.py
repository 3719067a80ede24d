"""The views of a point pattern's spread."""

import uuid
from typing import Any

from stwidgets.state.arrangement import Arrangement, Row
from stwidgets.state.content import Content
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.state.view_settings import Settings
from stwidgets.stats.spread.analysis import SpreadResult, nesting_of
from stwidgets.views.parts import track
from stwidgets.views.spread.spread import spread
from stwidgets.views.spread.spread_density import spread_density
from stwidgets.views.spread.spread_index import spread_index
from stwidgets.views.spread.spread_intensity import spread_intensity
from stwidgets.views.spread.spread_transitions import spread_transitions
from stwidgets.views.spread.spread_tree import spread_tree


def spread_board(state: SharedState, result: SpreadResult, index: str) -> Arrangement:
    state.adopt_steps(nesting_of(result).steps)
    link = uuid.uuid4().hex
    maps = [View[Any](state, make, result=result, link=link) for make in (spread, spread_density)]
    plots = [View[Any](state, spread_index, result=result, index=index, against=name) for name in ("points", "area")]
    plots += [View[Any](state, make, result=result) for make in (spread_intensity, spread_tree)]
    middle = Row([*maps, View(state, spread_transitions, result=result)], 300, (4, 4, 3))
    return Arrangement([Row([View(state, _placed, result=result)], 90), middle, Row(plots, 210)], maps[0])


def _placed(settings: Settings, result: SpreadResult) -> Content:
    return track(settings, "Events placed", "Events", result.intensity["points"].to_numpy())
