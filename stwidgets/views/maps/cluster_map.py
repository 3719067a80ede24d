"""The significant units of a local test, by kind of cluster."""

from dataclasses import replace
from typing import Any

from stwidgets.state.content import Content
from stwidgets.state.controls import Option
from stwidgets.state.view_settings import Settings
from stwidgets.views.local import Local
from stwidgets.views.maps.local_map import OnLocalMap, local_map
from stwidgets.views.parts import variable_option, with_episodes_outlined


class ClusterMapFields(OnLocalMap):
    pass


def cluster_map(
    settings: Settings, variable: Any = None, lag_of: Any = None, link: str | None = None, episodes: bool | None = None
) -> Content:
    """`episodes` is whether they are outlined, or None if that is not offered."""
    local = Local.of(settings, variable, lag_of)
    frames = settings.frames(*local.variables)
    fields = ClusterMapFields(classes=local.classes(frames), tips=local.tips(frames), link=link)
    content = local_map(settings, "cluster_map", local, frames, "clusters", fields)
    if episodes and (finding := settings.result_column("episode")) and (numbers := finding.column(settings)):
        content = with_episodes_outlined(content, numbers.values)
    outline = [] if episodes is None else [Option("episodes", "Outline episodes", episodes)]
    return replace(content, options=[variable_option(settings, variable), *outline])
