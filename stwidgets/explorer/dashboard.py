"""The default dashboard."""

from functools import partial
from typing import Any

from stwidgets.explorer.setting_controls import setting_controls
from stwidgets.state.arrangement import Arrangement, Row
from stwidgets.state.content import Content
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.state.view_settings import Settings
from stwidgets.views.hotspots.episodes import USUAL, finding, with_timeline
from stwidgets.views.maps.cluster_map import cluster_map
from stwidgets.views.maps.map import choropleth
from stwidgets.views.plots.moran_scatter import moran_scatter
from stwidgets.views.time.scrubber import scrubber

_NARROW = 0.7  # Width over height.


def scrubber_with_timeline(settings: Settings) -> Content:
    return with_timeline(settings, scrubber(settings))


def dashboard(state: SharedState) -> Arrangement:
    is_timed = len(state.times) > 1
    if is_timed and "episode" not in state.findings:
        state.add_finding("episode", finding(None, USUAL, unasked=True))
    values = View[Any](state, choropleth, link="linked")
    clusters = View[Any](state, cluster_map, link="linked", episodes=False if is_timed else None)
    scatter = View[Any](state, moran_scatter, colored=False)
    slider = [View[Any](state, scrubber_with_timeline)] if is_timed else []
    across, down = state.shapes[Settings(state).shapes()]["size"]
    if across < (_NARROW if slider else 1.15) * down:
        rows = [Row([values, clusters, scatter], 410), *([Row(slider, 190)] if slider else [])]
    else:
        rows = [Row([values, clusters], 392), Row([*slider, scatter], 208, (7, 4) if slider else None)]
    return Arrangement(rows, clusters, partial(setting_controls, state))
