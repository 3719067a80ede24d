"""A choropleth of one variable."""

from typing import Any

from stwidgets.base.geometry import kind_of
from stwidgets.base.links import links_of
from stwidgets.state.picture import Picture, sentences, tips, undrawn
from stwidgets.state.scope import Scope
from stwidgets.stats.classify import Scheme
from stwidgets.views.maps.classes import value_classes


def describe(
    scope: Scope,
    variable: Any,
    scheme: Scheme,
    *,
    as_points: bool = False,
    fixed: bool = False,
    neighbors: bool = False,
    link: str | None = None,
    host: str | None = None,
) -> Picture:
    shown = scope.variable(variable)
    frames = scope.frames(shown)
    thin = as_points or kind_of(scope.data.geometry) != "polygon"
    classes, note = value_classes(shown, frames, scheme, fixed=fixed, thin=thin)
    fields = {"classes": classes, "asPoints": as_points, "link": link, "host": host}
    if scheme.name != "unique":
        fields["tips"] = tips(frames, shown)
    if neighbors:
        matrix = links_of(scope["weights"]).matrix
        fields["neighbors"] = {"starts": matrix.indptr, "units": matrix.indices}
    return Picture(shown.label, fields, frames, sentences(note, undrawn(scope)), is_map=host is None)
