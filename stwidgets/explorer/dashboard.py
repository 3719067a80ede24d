"""The default dashboard."""

from functools import partial
from typing import Any

from stwidgets.explorer.setting_controls import setting_controls
from stwidgets.state.arrangement import Arrangement, Row
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.state.view_settings import Settings
from stwidgets.views.maps.cluster_map import cluster_map
from stwidgets.views.maps.map import choropleth
from stwidgets.views.plots.moran_scatter import moran_scatter
from stwidgets.views.time.scrubber import scrubber

_NARROW = 0.7  # Width over height.


def dashboard(state: SharedState) -> Arrangement:
    values, clusters = (View[Any](state, make, link="linked") for make in (choropleth, cluster_map))
    scatter = View[Any](state, moran_scatter, colored=False)
    slider = [View[Any](state, scrubber)] if len(state.times) > 1 else []
    across, down = state.shapes[Settings(state).shapes()]["size"]
    if across < (_NARROW if slider else 1.15) * down:
        rows = [Row([values, clusters, scatter], 440), *([Row(slider, 160)] if slider else [])]
    else:
        rows = [Row([values, clusters], 392), Row([*slider, scatter], 208, (7, 4) if slider else None)]
    return Arrangement(rows, clusters, partial(setting_controls, state))
