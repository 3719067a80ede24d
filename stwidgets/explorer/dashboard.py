"""The default dashboard."""

from dataclasses import dataclass, replace
from typing import Any

from stwidgets.explorer.setting_controls import setting_controls
from stwidgets.state.arrangement import Arrangement, Row
from stwidgets.state.content import Content
from stwidgets.state.controls import Control
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.state.view_settings import Settings
from stwidgets.stats.local import LocalResult
from stwidgets.views.hotspots.episode_board import finding_rows, search_controls
from stwidgets.views.hotspots.episode_finder import USUAL, Finder, episode_column
from stwidgets.views.hotspots.episodes import episode_list, outlined, scrubber_with_episodes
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
        return Local.of(Settings(self.state)).result


def dashboard(state: SharedState) -> Arrangement:
    """Its panels suit the variable that it opens on, and stay when that changes."""
    is_timed, is_of_counts = len(state.times) > 1, shows_counts(state, state.setting("variable"))
    values = View[Any](state, _map_with_episodes, USUAL, link="linked")
    listing = View[Any](state, episode_list, USUAL, asked=False)
    slider = [View[Any](state, _timeline, USUAL)] if is_timed else []
    if is_timed and "episode" not in state.result_columns:
        state.add_result_column("episode", episode_column(None, listing._overrides, asked=False))
    overriding = OverrideControls(state, [listing, values, *slider])

    def controls() -> list[Control]:
        variable, *others = setting_controls(state)
        if is_of_counts:
            others = [replace(each, option=replace(each.option, advanced=True)) for each in others]
        return [variable, *search_controls(overriding, Settings(state, listing._overrides), None, asked=False), *others]

    if is_of_counts:
        return Arrangement(finding_rows(state, [values, listing, *slider]), _LocalTest(state), controls)
    clusters = View[Any](state, cluster_map, link="linked", episodes=False if is_timed else None)
    plot = slider[0] if is_timed else View[Any](state, moran_scatter, colored=False)
    upper, lower = (385, 175) if is_timed else (320, 240)
    return Arrangement([Row([values, clusters], upper), Row([plot, listing], lower)], clusters, controls)


def shows_counts(state: SharedState, variable: Any) -> bool:
    """Whether a dashboard that opens on this variable has the panels for counts."""
    return Finder(Settings(state, USUAL), variable).model == "counts"


def _map_with_episodes(settings: Settings, variable: Any = None, **options: Any) -> Content:
    content = choropleth(settings, variable, **options)
    return outlined(settings, content) if variable is None or variable == settings["variable"] else content


def _timeline(settings: Settings) -> Content:
    return scrubber(settings) if settings["variable"] is None else scrubber_with_episodes(settings, scrubber)
