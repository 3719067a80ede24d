"""Maps hosted by ipyleaflet: over a basemap, or on the user's own map."""

from typing import Any

import ipyleaflet

from stwidgets.base.errors import InputError
from stwidgets.state.shapes import lonlat_of
from stwidgets.state.shared import SharedState
from stwidgets.state.tiles import check_web_mercator, named_provider
from stwidgets.state.view import View
from stwidgets.views.maps.map import choropleth

_HEIGHT = 460
_UNFITTED = 0.75  # A zoom that nobody would choose. js/src/geo/leaflet.ts knows it too.


def add_layer(state: SharedState, host: Any, **options: Any) -> ipyleaflet.WidgetControl:
    """Draw the units on the user's map. Removing the returned control from it removes them."""
    if not isinstance(host, ipyleaflet.Map):
        raise InputError(f"layer needs an ipyleaflet Map, not a {type(host).__name__}.")
    if host.crs.get("name") != "EPSG3857":
        raise InputError("layer needs a map in Leaflet's usual projection, EPSG3857.")
    control = _add_control(state, host, kind="layer", **options)
    state.on_close.append(lambda: control in host.controls and host.remove(control))
    return control


def _add_control(state: SharedState, host: Any, overrides: Any = None, **options: Any) -> ipyleaflet.WidgetControl:
    view = View[None](state, choropleth, overrides, host=host.model_id, **options)
    control = ipyleaflet.WidgetControl(widget=view, position="topright", transparent_bg=True)
    host.add(control)
    return control


def over_basemap(state: SharedState, basemap: Any, overrides: dict[str, Any], **options: Any) -> ipyleaflet.Map:
    """The browser, which knows the map's width, fits it to the data unless the zoom has been set by then."""
    shapes = state.store.shapes["mercator"]
    (left, top, side), (across, down) = shapes["frame"], shapes["size"]
    lon, lat = lonlat_of(left + side * across / 2, top - side * down / 2)
    # With a least zoom of its own, or a provider's would replace the one that marks it as not yet fitted.
    looks = {"center": (lat, lon), "zoom": _UNFITTED, "min_zoom": 0, "zoom_snap": 0.25, "scroll_wheel_zoom": True}
    host = ipyleaflet.Map(layers=[_tiles(basemap)], layout={"height": f"{_HEIGHT}px"}, **looks)
    _add_control(state, host, overrides, **options)
    return host


def hosted_views(widget: Any) -> list[View[Any]]:
    controls = widget.controls if isinstance(widget, ipyleaflet.Map) else [widget]
    return [each.widget for each in controls if isinstance(getattr(each, "widget", None), View)]


def _tiles(basemap: Any) -> ipyleaflet.TileLayer:
    if isinstance(basemap, ipyleaflet.TileLayer):
        check_web_mercator({"url": basemap.url})
        return basemap
    if isinstance(basemap, str) and "{z}" in basemap:
        check_web_mercator({"url": basemap})
        return ipyleaflet.TileLayer(url=basemap, attribution="")
    basemap = named_provider(basemap)
    if not isinstance(basemap, dict) or "url" not in basemap:
        raise InputError("basemap must be True, a provider or its name, a URL with {z}/{x}/{y}, or a TileLayer.")
    check_web_mercator(basemap)
    # ipyleaflet leaves out what says where a provider's tiles lie.
    names = {"tms": "tms", "tileSize": "tile_size", "zoomOffset": "zoom_offset"}
    grid = {theirs: basemap[name] for name, theirs in names.items() if name in basemap}
    if "{-y}" in basemap["url"]:
        basemap, grid["tms"] = type(basemap)(basemap, url=basemap["url"].replace("{-y}", "{y}")), True
    return ipyleaflet.basemap_to_tiles(basemap, **grid)
