"""Basemaps over tiles of our own: where they lie, whom they credit, and what the map says when they fail."""

import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect
from xyzservices import TileProvider

import stwidgets as stw
from tests import support
from tests.browser.harness import open_page, show, until, view

CREDIT = "Tiles (C) " + ", ".join(f"Simulated Survey {number}" for number in range(10))
MAPS = {
    "map": lambda ex: ex.map(),
    "strip": lambda ex: ex.strip(),
    "conditional_map": lambda ex: ex.conditional_map("v", "a", "a"),
}
IS_WHOLE = """credit => {
    const text = document.createRange();
    text.selectNodeContents(credit);
    const [inner, outer] = [text, credit.closest(".stw-stage, .stw-view")].map(each => each.getBoundingClientRect());
    return inner.left >= outer.left && inner.right <= outer.right && inner.top >= outer.top
        && inner.bottom <= outer.bottom + 1;
}"""


@pytest.fixture
def server():
    """`asked` has each z, x and y, and `status` gives the answer to it."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(tile := tuple(map(int, re.findall(r"\d+", self.path))))
            self.send_response(status := server.status(*tile))
            self.end_headers()  # Without leave to share them, so that each tile fails once before it loads.
            if status == 200:
                Image.new("RGB", (256, 256), "tan").save(self.wfile, "png")

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.status = [], lambda *_: 200
        server.url = f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def page(browser):
    """The console has an error for each tile that fails."""
    with open_page(browser) as page:
        yield page
        assert [each for each in page.problems if "CORS" not in each] == []


def explorer(url, **provider):
    """Around 12 E, 42 N."""
    layer = support.grid(4, crs=4326, a=np.arange(16.0))
    data = stw.Dataset(layer.set_geometry(layer.translate(10, 40)))
    data = data.with_series("v", pd.DataFrame(np.random.default_rng(0).normal(size=(16, 2)), columns=[2001, 2002]))
    basemap = TileProvider({"name": "Ours", "url": url, "attribution": "Us", **provider})
    return stw.explore(data, "v", permutations=99, basemap=basemap)


def has_the_middle(asked, *, from_south=False, shift=0):
    across, down = 0.5 + 12 / 360, 0.5 - np.arcsinh(np.tan(np.radians(42))) / (2 * np.pi)
    down = 1 - down if from_south else down
    return any((x, y) == (int(across * 2 ** (z - shift)), int(down * 2 ** (z - shift))) for z, x, y in asked if z > 3)


@pytest.mark.parametrize(
    ("row", "provider", "wanted"),
    [
        ("{y}", {}, {}),
        ("{y}", {"tms": True}, {"from_south": True}),
        ("{-y}", {}, {"from_south": True}),
        ("{y}", {"zoomOffset": 1}, {"shift": 1}),
        ("{y}", {"tileSize": 512, "zoomOffset": -1}, {}),
    ],
)
def test_the_tiles_that_are_asked_for_are_those_of_the_place(page, server, row, provider, wanted):
    ex = explorer(server.url.replace("{y}", row), **provider)
    show(page, ex, ex.map())
    until(lambda: page.wait_for_timeout(20) or has_the_middle(server.asked, **wanted), seconds=20)


@pytest.mark.parametrize("width", [380, 930])
def test_a_long_credit_is_there_to_read(page, server, width):
    ex = explorer(server.url, attribution=CREDIT)
    page.set_viewport_size({"width": width, "height": 900})
    show(page, ex, ex.board([make(ex) for make in MAPS.values()]))
    for name in MAPS:
        credit = view(page, name).locator(".stw-credit")
        expect(credit).to_have_text(CREDIT.replace("(C)", "©"))
        assert credit.evaluate(IS_WHOLE), name


@pytest.mark.parametrize("name", MAPS)
def test_a_map_says_that_its_tiles_were_refused(page, server, name):
    server.status, ex = lambda *_: 403, explorer(server.url)
    show(page, ex, MAPS[name](ex))
    expect(view(page, name).get_by_text("The basemap's tiles could not be loaded")).to_be_visible()


def test_a_map_says_that_some_tiles_are_lacking_and_nothing_if_all_come(page, server):
    ex = explorer(server.url)
    show(page, ex, ex.map())
    page.wait_for_load_state("networkidle")
    assert server.asked and page.locator(".stw-tile-trouble").text_content() == ""
    server.status = lambda z, x, y: 404 if x % 2 else 200
    show(page, ex, ex.map())
    expect(page.get_by_text("Some of the basemap's tiles could not be loaded")).to_be_visible()


def test_a_map_says_that_a_provider_has_no_tiles_of_its_scale(page, server):
    ex = explorer(server.url, min_zoom=14)
    show(page, ex, ex.map())
    expect(page.get_by_text("The basemap has no tiles at this scale")).to_be_visible()
    assert server.asked == []


def test_in_ipyleaflet_rows_count_from_the_south_the_credit_is_whole_and_a_refusal_is_told(page, servers, server):
    server.status = lambda *_: 403
    provider = {"name": "Ours", "url": server.url, "attribution": CREDIT, "tms": True}
    cell = f"""from xyzservices import TileProvider
layer = support.grid(4, crs=4326, a=np.arange(16.0))
m = stw.explore(layer.set_geometry(layer.translate(10, 40))).map(basemap=TileProvider({provider!r}))
m.layout.width = "600px"
m"""
    with servers("voila").open(page, cell) as notebook:
        trouble = view(page, "map").get_by_text("The basemap's tiles could not be loaded")
        expect(trouble).to_be_visible()
        until(lambda: page.wait_for_timeout(20) or has_the_middle(server.asked, from_south=True))
        credit = page.locator(".leaflet-control-attribution")
        expect(credit).to_contain_text(CREDIT)
        assert credit.evaluate(IS_WHOLE.replace(".stw-stage, .stw-view", ".leaflet-container"))
        server.status = lambda *_: 200
        notebook.run("m.zoom += 1")
        expect(page.locator(".stw-tile-trouble:not(:empty)")).to_have_count(0)
