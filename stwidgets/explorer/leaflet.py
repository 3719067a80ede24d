"""Maps hosted by ipyleaflet: over a basemap, or on the user's own map."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import ipyleaflet

from stwidgets.base.errors import InputError, unknown
from stwidgets.explorer.workshop import Workshop
from stwidgets.state.packing import pack
from stwidgets.state.picture import Picture
from stwidgets.state.shapes import lonlat_of, mercator_shapes
from stwidgets.state.view import View
from stwidgets.views.maps import map as value_map

_HEIGHT, _LEAST_WIDTH = 460, 460
_EQUATOR = 40_075_016.69


def add_layer(shop: Workshop, host: Any, describe: Callable[..., Picture]) -> ipyleaflet.WidgetControl:
    """Draw the units on the user's map. Removing the returned control from it removes them."""
    if not isinstance(host, ipyleaflet.Map):
        raise InputError(f"layer needs an ipyleaflet Map, not a {type(host).__name__}.")
    if host.crs.get("name") != "EPSG3857":
        raise InputError("layer needs a map in Leaflet's usual projection, EPSG3857.")
    control = _add_control(shop, host, describe, "layer")
    shop.on_close(lambda: control in host.controls and host.remove(control))
    return control


def _add_control(shop: Workshop, host: Any, describe: Callable[..., Picture], name: str) -> ipyleaflet.WidgetControl:
    _send_mercator(shop)
    view = shop.view(value_map, partial(describe, host=host.model_id), name=name)
    control = ipyleaflet.WidgetControl(widget=view, position="topright", transparent_bg=True)
    host.add(control)
    return control


def over_basemap(shop: Workshop, basemap: Any, describe: Callable[..., Picture]) -> ipyleaflet.Map:
    _send_mercator(shop)
    shapes = shop.state.hub.mercator["tree"]
    (left, top, side), (across, down) = shapes["frame"], shapes["size"]
    pixels = min(_LEAST_WIDTH / max(across, 1e-3), (_HEIGHT - 20) / max(down, 1e-3))
    zoom = min(17, max(0, math.floor(math.log2(pixels * _EQUATOR / (256 * side)))))
    # Off center by half the legend's width, so that the legend covers as little as it can.
    lon, lat = lonlat_of(left + side * across / 2 + 110 * _EQUATOR / (256 * 2**zoom), top - side * down / 2)
    host = ipyleaflet.Map(layers=[_tiles(basemap)], center=(lat, lon), zoom=zoom, layout={"height": f"{_HEIGHT}px"})
    _add_control(shop, host, describe, "map")
    return host


def hosted_views(widget: Any) -> list[View]:
    controls = widget.controls if isinstance(widget, ipyleaflet.Map) else [widget]
    return [each.widget for each in controls if isinstance(getattr(each, "widget", None), View)]


def _send_mercator(shop: Workshop) -> None:
    if shop.state.hub.mercator is None:
        shop.state.hub.mercator = pack(mercator_shapes(shop.state.data.geometry))


def _tiles(basemap: Any) -> ipyleaflet.TileLayer:
    if isinstance(basemap, ipyleaflet.TileLayer):
        return basemap
    if isinstance(basemap, str) and "{z}" in basemap:
        return ipyleaflet.TileLayer(url=basemap, attribution="")
    if basemap is True or isinstance(basemap, str):
        name = "OpenStreetMap.Mapnik" if basemap is True else basemap
        try:
            basemap = ipyleaflet.basemaps.query_name(name)
        except ValueError:
            raise unknown("basemap", name, ipyleaflet.basemaps.flatten()) from None
    if not isinstance(basemap, dict) or "url" not in basemap:
        raise InputError("basemap must be True, a provider or its name, a URL with {z}/{x}/{y}, or a TileLayer.")
    return ipyleaflet.basemap_to_tiles(basemap)
