"""The default dashboard."""

from dataclasses import dataclass, replace
from typing import Any

from stwidgets.data.variables.kinds import Density
from stwidgets.explorer.setting_controls import setting_controls
from stwidgets.state.arrangement import Arrangement, Row
from stwidgets.state.content import Content
from stwidgets.state.controls import Control
from stwidgets.state.document import Panel
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.state.view_settings import Settings
from stwidgets.stats.local import LocalResult
from stwidgets.views.grid_controls import grid_controls
from stwidgets.views.hotspots.episode_board import finding_rows, search_controls
from stwidgets.views.hotspots.episode_finder import USUAL, Finder
from stwidgets.views.hotspots.episodes import episode_list, outlined, scrubber_with_episodes
from stwidgets.views.hotspots.finders import finding_column
from stwidgets.views.local import Local
from stwidgets.views.maps.cluster_map import cluster_map
from stwidgets.views.maps.map import choropleth
from stwidgets.views.override_controls import OverrideControls
from stwidgets.views.plots.moran_scatter import moran_scatter
from stwidgets.views.time.scrubber import scrubber


@dataclass(frozen=True)
class _LocalTest:
    """The dashboard's result where no cluster map shows it. It is worked out only if someone asks."""

    state: SharedState

    @property
    def result(self) -> LocalResult:
        return Local.of(self.state.settings()).result


def dashboard(state: SharedState) -> Arrangement:
    """Its panels suit the variable that it opens on, and stay when that changes."""
    is_timed, is_of_counts = len(state.times) > 1, shows_counts(state, state.setting("variable"))
    values = View[Any](state, _map_with_episodes, USUAL, link="linked")
    listing = View[Any](state, episode_list, USUAL, asked=False)
    slider = [View[Any](state, _timeline, USUAL)] if is_timed else []
    columns = {"episode": finding_column(None, listing._sees, asked=False)} if is_timed else {}
    overriding = OverrideControls(state, [listing, values, *slider])

    def controls() -> list[Control]:
        variable, *others = setting_controls(state)
        if is_of_counts:
            others = [replace(each, option=replace(each.option, advanced=True)) for each in others]
        searching = search_controls(overriding, listing._sees(state.settings()), None, asked=False)
        bandwidth = [each for each in values._own_controls() if each.option.name == "bandwidth"]
        return [variable, *bandwidth, *grid_controls(state), *searching, *others]

    if is_of_counts or _is_density(state):
        return Arrangement(finding_rows(state, [values, listing, *slider]), _LocalTest(state), controls, columns)
    clusters = View[Any](state, cluster_map, link="linked", episodes=False if is_timed else None)
    plot = slider[0] if is_timed else View[Any](state, moran_scatter, colored=False)
    upper, lower = (385, 175) if is_timed else (320, 240)
    rows = [Row([values, clusters], upper), Row([plot, listing], lower)]
    return Arrangement(rows, clusters, controls, columns)


def shows_counts(state: SharedState, variable: Any) -> bool:
    """Whether a dashboard that opens on this variable has the panels for counts."""
    return variable is not None and Finder(state.settings(overrides=USUAL), variable).model == "counts"


def _is_density(state: SharedState) -> bool:
    """At points it has no counts, and no test of values either."""
    return state.setting("variable") is not None and isinstance(state.settings().variable().meaning, Density)


def has_counts_panels(dashboard: Panel) -> bool:
    return len(dashboard.parts) < 4


def _map_with_episodes(settings: Settings, variable: Any = None, **options: Any) -> Content:
    content = choropleth(settings, variable, **options)
    return outlined(settings, content) if variable is None or variable == settings["variable"] else content


def _timeline(settings: Settings) -> Content:
    return scrubber(settings) if settings["variable"] is None else scrubber_with_episodes(settings, scrubber)
