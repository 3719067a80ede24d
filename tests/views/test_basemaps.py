"""Which basemaps are taken. No tile is fetched."""

import ipyleaflet
import numpy as np
import pytest
import xyzservices

import stwidgets as stw
from stwidgets.state.tiles import check_web_mercator
from tests import support

URL = "http://127.0.0.1/{z}/{x}/{y}.png"
POLAR_URL = "http://127.0.0.1/wmts/epsg3031/{z}/{y}/{x}.png"


def provider(**fields):
    return xyzservices.TileProvider({"name": "Ours", "url": URL, "attribution": "Us", **fields})


@pytest.fixture
def ex():
    return stw.explore(support.grid(3, crs=4326, a=np.arange(9.0)), permutations=99)


@pytest.mark.parametrize(
    "basemap",
    [provider(crs="EPSG:3413"), provider(crs=27700), provider(TileMatrixSet="2154_5cm_6_22"), POLAR_URL],
    ids=["polar", "national", "by its grid", "by its URL"],
)
def test_tiles_in_another_projection_are_refused(ex, basemap):
    for use in (lambda: setattr(ex, "basemap", basemap), lambda: ex.map(basemap=basemap)):
        with pytest.raises(stw.InputError, match="Web Mercator"):
            use()
    with pytest.raises(stw.InputError, match="Web Mercator"):
        ex.cluster_map(basemap=basemap)


def test_a_tile_layer_in_another_projection_is_refused(ex):
    with pytest.raises(stw.InputError, match="Web Mercator"):
        ex.map(basemap=ipyleaflet.TileLayer(url=POLAR_URL))


@pytest.mark.parametrize(
    "fields", [{}, {"crs": "EPSG:3857"}, {"TileMatrixSet": "PM_0_19"}, {"url": POLAR_URL.replace("3031", "3857")}]
)
def test_tiles_in_web_mercator_are_taken(fields):
    assert check_web_mercator(provider(**fields)) is None


def test_ipyleaflet_is_told_where_a_provider_s_tiles_lie(ex):
    (tiles,) = ex.map(basemap=provider(url=URL.replace("{y}", "{-y}"), tileSize=512, zoomOffset=-1)).layers
    assert (tiles.url, tiles.tms, tiles.tile_size, tiles.zoom_offset) == (URL, True, 512, -1)
