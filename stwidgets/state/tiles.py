"""Basemaps: where tiles come from, and where they lie on a map's plane. The browser fetches them, never the kernel."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

import numpy as np
from pyproj import CRS

from stwidgets.base.errors import InputError, quote, unknown
from stwidgets.base.projection import LONLAT, meters_per_unit, reproject
from stwidgets.state.packing import Float64Array

# A fine grid over the data and a coarse one far around it: the first node, the last, and their number.
_GRIDS = ((-0.05, 1.05, 129), (-2.5, 3.5, 65))
_MERCATOR_EDGE = 85.0511
_MERCATOR_CODES = ("3857", "3785", "900913", "102100", "102113")


class TileSource(TypedDict):
    url: str  # With {z}, {x} and {y}.
    attribution: str  # Plain text.
    shallowest: int  # The zooms that it has, where zoom 0 is one tile for the world.
    deepest: int
    zoomShift: int  # What its {z} is more than that zoom.
    tms: bool  # Whether its rows count from the south.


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


def check_web_mercator(provider: Mapping[str, Any]) -> None:
    """Other tiles would be drawn in the wrong place. Not all have a `crs`: the grid's name or the URL may say it."""
    grid = str(provider.get("TileMatrixSet") or provider.get("tilematrixset") or "")
    in_grid = re.match(r"(?:EPSG\D?)?\d{4,6}|WGS84|LAMB|UTM", grid, re.IGNORECASE)
    in_url = re.search(r"EPSG(?:%3A|[:_-])?\d{4,6}", str(provider["url"]), re.IGNORECASE)
    crs = provider.get("crs") or (found[0] if (found := in_grid or in_url) else None)
    if crs is not None and not any(code in str(crs) for code in _MERCATOR_CODES):
        raise InputError(f"A basemap's tiles must be in Web Mercator (EPSG:3857), and these are in {quote(crs)}.")


def tile_source(basemap: Any) -> TileSource:
    import xyzservices

    basemap = {"url": basemap} if isinstance(basemap, str) and "{z}" in basemap else named_provider(basemap)
    if not isinstance(basemap, dict) or not isinstance(basemap.get("url"), str):
        raise InputError(
            f"basemap must be True, a provider or its name, or a URL with {{z}}/{{x}}/{{y}}, not {quote(basemap)}."
        )
    check_web_mercator(basemap)
    is_tms, url = bool(basemap.get("tms")) or "{-y}" in basemap["url"], basemap["url"].replace("{-y}", "{y}")
    provider = xyzservices.TileProvider({"name": "basemap", "attribution": "", **basemap, "url": url})
    if provider.requires_token():
        raise InputError(f"The basemap {provider.name} needs a key. Give the provider with its key filled in.")
    try:
        url = provider.build_url()
    except (KeyError, IndexError, ValueError) as error:
        raise InputError(f"The basemap's URL has a field that cannot be filled: {error}.") from None
    if not url.startswith(("http://", "https://", "/")):
        raise InputError(f"A basemap's URL starts with http:// or https://, and {quote(url)} does not.")
    # A provider counts zooms as Leaflet does, for tiles of 256 pixels.
    doublings = round(np.log2(provider.get("tileSize", 256) / 256))
    return TileSource(
        url=url,
        attribution=provider.attribution.replace("(C)", "©"),
        shallowest=max(0, int(provider.get("min_zoom", 0)) - doublings),
        deepest=int(provider.get("max_zoom", 19)) - doublings,
        zoomShift=int(provider.get("zoomOffset", 0)) + doublings,
        tms=is_tms,
    )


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
