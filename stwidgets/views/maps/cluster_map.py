"""The significant units of a local test, by kind of cluster."""

from typing import Any

from stwidgets.state.picture import Picture, cluster_classes, local_map
from stwidgets.state.scope import Scope


def describe(scope: Scope, variable: Any = None, lag_of: Any = None, link: str | None = None) -> Picture:
    local = scope.local(variable, lag_of)
    frames = scope.frames(*local.variables)
    fields = {"classes": cluster_classes(local, frames), "link": link}
    return local_map(scope, local, frames, f"{local.name} clusters", fields)
