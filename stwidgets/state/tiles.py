"""Basemaps: where tiles come from, and where they lie on a map's plane. The browser fetches them, never the kernel."""

from collections.abc import Sequence
from typing import Any, TypedDict

import numpy as np
from pyproj import CRS

from stwidgets.base.errors import InputError, quote, unknown
from stwidgets.base.projection import LONLAT, meters_per_unit, reproject
from stwidgets.state.packing import Float64Array

# A fine grid over the data and a coarse one far around it: the first node, the last, and their number.
_GRIDS = ((-0.05, 1.05, 129), (-2.5, 3.5, 65))
_MERCATOR_EDGE = 85.0511


class TileSource(TypedDict):
    url: str  # With {z}, {x} and {y}.
    attribution: str  # Plain text.
    deepest: int


class TileGrid(TypedDict):
    first: float
    last: float
    count: int
    places: Float64Array  # Where each node lies on the tiles' world, whose side is 1. NaN off the globe.


class Basemap(TileSource):
    grids: list[TileGrid]  # Over the map. The finer grid is first.


def named_provider(basemap: Any) -> Any:
    """The provider that True or a name stands for. Anything else is left as it is."""
    import xyzservices

    if basemap is not True and not isinstance(basemap, str):
        return basemap
    name = "OpenStreetMap.Mapnik" if basemap is True else basemap
    try:
        return xyzservices.providers.query_name(name)
    except ValueError:
        raise unknown("basemap", name, xyzservices.providers.flatten()) from None


def tile_source(basemap: Any) -> TileSource:
    import xyzservices

    basemap = {"url": basemap} if isinstance(basemap, str) and "{z}" in basemap else named_provider(basemap)
    if not isinstance(basemap, dict) or not isinstance(basemap.get("url"), str):
        raise InputError(
            f"basemap must be True, a provider or its name, or a URL with {{z}}/{{x}}/{{y}}, not {quote(basemap)}."
        )
    provider = xyzservices.TileProvider({"name": "basemap", "attribution": "", **basemap})
    if provider.requires_token():
        raise InputError(f"The basemap {provider.name} needs a key. Give the provider with its key filled in.")
    try:
        url = provider.build_url()
    except (KeyError, IndexError, ValueError) as error:
        raise InputError(f"The basemap's URL has a field that cannot be filled: {error}.") from None
    if not url.startswith(("http://", "https://", "/")):
        raise InputError(f"A basemap's URL starts with http:// or https://, and {quote(url)} does not.")
    return {
        "url": url,
        "attribution": provider.attribution.replace("(C)", "©"),
        "deepest": provider.get("max_zoom", 19),
    }


def tile_grids(plane: CRS | None, frame: Sequence[float]) -> list[TileGrid]:
    left, top, side = frame

    def lonlat(across: Any, down: Any) -> Any:
        xy = np.column_stack([left + side * across, top - side * down]) / meters_per_unit(plane)
        found = reproject(xy, plane, LONLAT)
        return np.where(np.isfinite(found), found, np.nan).T

    middle, grids = np.nan_to_num(lonlat(np.array([0.5]), np.array([0.25]))[0]), []
    for first, last, count in _GRIDS:
        lon, lat = lonlat(*(each.ravel() for each in np.meshgrid(*[np.linspace(first, last, count)] * 2)))
        lon = (lon - middle + 180) % 360 + middle - 180  # Unbroken across the antimeridian.
        up = np.arcsinh(np.tan(np.radians(np.where(np.abs(lat) < _MERCATOR_EDGE, lat, np.nan))))
        places = np.column_stack([0.5 + lon / 360, 0.5 - up / (2 * np.pi)])
        grids.append(TileGrid(first=first, last=last, count=count, places=places))
    return grids
