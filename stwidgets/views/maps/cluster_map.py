"""The significant units of a local test, by kind of cluster."""

from typing import Any

from stwidgets.state.content import Content
from stwidgets.state.view_settings import Settings
from stwidgets.views.local import Local
from stwidgets.views.maps.local_map import local_map


def cluster_map(settings: Settings, variable: Any = None, lag_of: Any = None, link: str | None = None) -> Content:
    local = Local.of(settings, variable, lag_of)
    frames = settings.frames(*local.variables)
    fields = {"classes": local.classes(frames), "link": link}
    return local_map(settings, "cluster_map", local, frames, "clusters", fields)
