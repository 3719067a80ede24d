"""A choropleth of one variable."""

from collections.abc import Sequence
from typing import Any

from stwidgets.base.geometry import kind_of
from stwidgets.base.links import links_of
from stwidgets.state.content import Content
from stwidgets.state.view_settings import Settings
from stwidgets.stats.classify import Scheme
from stwidgets.views.maps.classes import value_classes
from stwidgets.views.parts import map_content, tips


def choropleth(
    settings: Settings,
    variable: Any = None,
    scheme: str | Sequence[float] = "quantile",
    k: int = 5,
    *,
    as_points: bool = False,
    fixed: bool = False,
    neighbors: bool = False,
    link: str | None = None,
    host: str | None = None,
    kind: str = "map",
) -> Content:
    shown = settings.variable(variable)
    frames = settings.frames(shown)
    thin = as_points or kind_of(settings.data.geometry) != "polygon"
    legend, note = value_classes(shown, frames, Scheme.of(scheme, k), fixed=fixed, thin=thin)
    fields = {"classes": legend, "asPoints": as_points, "link": link, "host": host}
    if not (isinstance(scheme, str) and scheme == "unique"):
        fields["tips"] = tips(frames, shown)
    if neighbors:
        matrix = links_of(settings["weights"]).matrix
        fields["neighbors"] = {"starts": matrix.indptr, "units": matrix.indices}
    shapes: dict[str, Any] = {"shapes": "mercator"} if host else {}
    return map_content(settings, kind, shown.label, fields, frames=frames, note=note, **shapes)
