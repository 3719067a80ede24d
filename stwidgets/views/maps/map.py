"""A choropleth of one variable."""

from collections.abc import Sequence
from typing import Any, NotRequired

from stwidgets.base import checks
from stwidgets.base.errors import InputError
from stwidgets.base.geometry import kind_of
from stwidgets.base.links import links_of
from stwidgets.data.variables.kinds import Density, is_ratio
from stwidgets.state.content import Content
from stwidgets.state.controls import Option, labeled
from stwidgets.state.view_settings import Settings
from stwidgets.stats.classify import MOST_CLASSES, Scheme
from stwidgets.views.fields import HasClasses, OnMap, TipRow
from stwidgets.views.maps.classes import SCHEME_NAMES, value_classes
from stwidgets.views.maps.density import at_bandwidth, bandwidth_option, even_breaks, surface_of
from stwidgets.views.maps.palettes import OFFERED
from stwidgets.views.parts import map_content, tips, variable_option


class MapFields(OnMap, HasClasses):
    tips: NotRequired[list[TipRow]]


class LayerFields(MapFields):
    """The same, on an ipyleaflet map of the user's."""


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
    cmap: Any = None,
    opacity: float | None = None,
    bandwidth: float | None = None,
) -> Content:
    shown = at_bandwidth(settings, settings.variable(variable), bandwidth)
    frames = settings.frames(shown)
    thin = as_points or kind_of(settings.data.geometry) != "polygon"
    if opacity is not None and checks.positive("opacity", opacity) > 1:
        raise InputError(f"opacity can be at most 1, not {opacity}.")
    fixed = checks.flag("fixed", fixed)
    chosen = Scheme.of(scheme, k)
    is_density = isinstance(shown.meaning, Density) and not (shown.values < 0).any()
    breaks = even_breaks(shown.values, chosen.k) if is_density and chosen.name == "quantile" else None
    chosen = chosen if breaks is None else Scheme.of(breaks, k)
    legend, note = value_classes(shown, frames, chosen, fixed=fixed, thin=thin, cmap=cmap)
    fields = MapFields(classes=legend, asPoints=as_points, link=link, host=host, opacity=opacity)
    if breaks is not None:
        is_line = not as_points and kind_of(settings.data.geometry) == "line"
        fields["surface"] = surface_of(shown.values, frames, breaks, legend, is_line=is_line)
        legend["counted"] = False
    if not (isinstance(scheme, str) and scheme == "unique"):
        fields["tips"] = tips(frames, shown)
    if neighbors:
        matrix = links_of(settings["weights"]).matrix
        fields["neighbors"] = {"starts": matrix.indptr, "units": matrix.indices}
    schemes = [*((title, name) for name, title in SCHEME_NAMES.items()), ("Each value", "unique")]
    if is_ratio(shown.meaning) or is_density:
        schemes[0] = ("Surface" if is_density else "Around 1", "quantile")
    options = [
        variable_option(settings, variable),
        bandwidth_option(settings, shown, bandwidth),
        Option("scheme", "Scheme", scheme if isinstance(scheme, str) else list(scheme), schemes, shown="Given breaks"),
        Option("k", "Classes", k, labeled(*range(2, MOST_CLASSES + 1))),
        Option("fixed", "Breaks fixed through time", fixed, applies=shown.timed),
        Option("cmap", "Colors", cmap, [("Usual", None), *zip(OFFERED, OFFERED, strict=True)], shown="Given"),
        Option("opacity", "Opacity", opacity, [("Usual", None), *labeled(1, 0.75, 0.5, 0.25)]),
    ]
    shapes = None
    if host:  # It has tiles of its own.
        settings, shapes = settings.with_overrides({"basemap": None}), "mercator"
    return map_content(settings, kind, shown.label, fields, frames=frames, note=note, options=options, shapes=shapes)
