"""Finding, undoing, zooming, restyling and placing. These run on exported pages."""

import csv
import io
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import stwidgets as stw
from tests import support
from tests.browser.harness import control, count, drag, frames, picture, selected, show, spot, until, view

RED, BLUE, GREEN = (255, 0, 0), (0, 0, 255), (0, 255, 0)


def squares(size=6, crs=None, **columns):
    return stw.explore(support.grid(size, crs=crs, a=np.arange(size**2, dtype=float), **columns), "a", permutations=99)


def stage(target):
    target.page.mouse.move(0, 0)
    frames(target.page)
    return picture(target.locator(".stw-stage"))


def painted(target, color):
    return np.abs(stage(target) - color).max(axis=2) < 12


def box_of(mask):
    rows, columns = np.nonzero(mask)
    return np.array([columns.min(), rows.min(), columns.max() + 1, rows.max() + 1])


def test_search_ignores_case_and_accents_and_shows_the_unit(page):
    names = [*(f"Town {at}" for at in range(97)), "Nueva Ávila", "Ávila", "Łódź"]
    ex = squares(10, name=names)
    show(page, ex, ex.board([ex.map(), ex.table()]))
    search, options = control(page, "search"), page.get_by_role("listbox").get_by_role("option")
    search.fill("AVILA")
    expect(options).to_have_text([re.compile("^Ávila"), re.compile("^Nueva Ávila")])
    search.press("ArrowDown")
    search.press("Enter")
    assert [str(name)[:11] for name in selected(page)] == ["Nueva Ávila"]
    expect(view(page, "table").locator("[role=row][aria-selected=true]")).to_be_in_viewport()
    search.fill("lodz")
    expect(options).to_have_text([re.compile("^Łódź")])
    search.fill("Paris")
    search.press("Enter")
    expect(options).to_have_text(["No unit has that name"])
    assert count(view(page, "map")) == 1


def test_a_gesture_is_undone_and_redone_whole(page):
    ex = squares()
    show(page, ex, ex.board([ex.map()]))
    target, states = view(page, "map"), [set()]
    for path in ([(0.35, 0.1), (0.45, 0.3), (0.5, 0.45)], [(0.65, 0.9), (0.6, 0.75), (0.55, 0.7)]):
        drag(target, *path)
        states.append(selected(page))
    assert len(set(map(frozenset, states))) == 3
    for key, at in [("z", 1), ("z", 0), ("z", 0), ("Shift+z", 1), ("y", 2)]:
        page.keyboard.press(f"Control+{key}")
        assert selected(page) == states[at]
    for name, at in [("undo", 1), ("redo", 2)]:
        control(page, name).click()
        assert selected(page) == states[at]


def test_zoom_to_the_selection_and_back(page):
    ex = squares(20)
    ex.selection.set([0, 1, 20, 21])
    show(page, ex, ex.board([ex.map(scheme=[0.5], cmap=["red", "blue"])]))
    target = view(page, "map")
    before = painted(target, RED).sum()
    control(page, "zoom-to-selection").click()
    until(lambda: painted(target, RED).sum() > 4 * before > 0)
    target.locator(".stw-stage").press("Escape")
    control(page, "zoom-to-selection").click()
    until(lambda: 0 < painted(target, RED).sum() < 2 * before)


def test_a_class_is_hidden_from_its_legend(page):
    ex = squares()
    show(page, ex, ex.map(k=2, cmap=["red", "blue"]))
    target = view(page, "map")
    red, blue = (painted(target, color).sum() for color in (RED, BLUE))
    target.locator(".stw-entry").first.click(button="right")
    assert painted(target, RED).sum() == 0 and painted(target, BLUE).sum() == pytest.approx(blue, rel=0.02)
    target.locator(".stw-entry").first.press("h")
    assert painted(target, RED).sum() == red > 0


@pytest.mark.parametrize("kind", ["scatter", "trajectories"])
def test_zoom_spreads_what_an_outlier_flattens(page, kind):
    values = np.append(np.arange(35.0), 1000)
    data = stw.Dataset(support.grid(6, a=values)).with_series("v", pd.DataFrame({2001: values, 2002: values + 1}))
    ex = stw.explore(data, "v", permutations=99)
    show(page, ex, ex.scatter("a", "v") if kind == "scatter" else ex.trajectories())
    target = view(page, kind)
    upper = (0.99, 0.02), (0.02, 0.6)
    drag(target, *upper)
    assert selected(page) == {35}
    for key in ("Escape", *"+++++"):
        page.keyboard.press(key)
    frames(page)
    drag(target, *upper)
    assert 34 in selected(page) and not {0, 35} & selected(page)
    for key in ("Escape", "0"):
        page.keyboard.press(key)
    frames(page)
    drag(target, *upper)
    assert selected(page) == {35}


def test_parallel_axes_move_and_their_brushes_intersect(page):
    ex = squares(b=np.arange(36) % 2, c=np.arange(36) % 3)
    show(page, ex, ex.parallel(["a", "b", "c"]))
    target = view(page, "parallel")
    names = target.locator(".stw-axis-name")
    names.nth(2).drag_to(names.nth(0))
    expect(names).to_have_text(["c", "a", "b"])
    names.nth(1).press("ArrowRight")
    expect(names).to_have_text(["c", "b", "a"])
    for at, wanted in [(0, range(2, 36, 3)), (1, range(5, 36, 6))]:
        box = names.nth(at).bounding_box()
        middle = box["x"] + box["width"] / 2
        page.mouse.move(middle - 10, spot(target, 0, 0.3)[1])
        page.mouse.down()
        page.mouse.move(middle + 10, spot(target, 0, 0)[1] + 2, steps=3)
        page.mouse.up()
        until(lambda: selected(page), set(wanted), 3)


def test_a_table_downloads_as_text_that_no_spreadsheet_runs(page):
    notes = ["=1+1", "@SUM(A1)", " -2+3", 'é, "so"\nthen']
    ex = stw.explore(support.grid(2, a=[-1.5, np.nan, 0.1, 123456789], **{"+note": notes}), "a", permutations=99)
    show(page, ex, ex.table(["a", "+note"]))
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV").click()
    rows = list(csv.DictReader(io.StringIO(download.value.path().read_bytes().decode("utf-8-sig"))))
    assert [row["'+note"] for row in rows] == [*(f"'{note}" for note in notes[:3]), notes[3]]
    assert [row["a"] for row in rows] == ["-1.5", "", "0.1", "123456789"]


@pytest.fixture
def tiles():
    """A world that is green north-east of 45° N, 10° E and white elsewhere, and the paths that were asked for."""
    asked, corner = [], (0.5 + 10 / 360, 0.5 - np.arcsinh(1) / (2 * np.pi))

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            z, x, y = map(int, re.findall(r"\d+", self.path))
            across, down = ((at + (np.arange(256) + 0.5) / 256) / 2**z for at in (x, y))
            is_green = (down[:, None] < corner[1]) & (across > corner[0])
            self.send_response(200)
            self.send_header("Access-Control-Allow-Origin", "*")
            self.end_headers()
            Image.fromarray(np.where(is_green[..., None], GREEN, 255).astype(np.uint8)).save(self.wfile, "png")

        def log_message(self, *_):
            asked.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png", asked
        server.shutdown()


def test_tiles_lie_under_their_place_and_come_only_when_asked_for(page, tiles):
    url, asked = tiles
    layer = support.grid(4, crs=4326, a=np.arange(16) == 10).astype({"a": float})
    layer.geometry = layer.translate(8, 43)  # The south-west corner of unit 10 is the green one's.
    ex = stw.explore(layer, "a", permutations=99)
    show(page, ex, ex.map(scheme=[0.5], cmap=["blue", "red"]))
    left, _, _, bottom = box_of(painted(view(page, "map"), RED))
    ex.basemap = url
    show(page, ex, ex.map(basemap=False))
    assert asked == page.blocked == []
    show(page, ex, ex.map(scheme=[0.5], cmap=["blue", "red"], opacity=0.01))
    target = view(page, "map")

    def is_in_place():
        green = painted(target, GREEN)
        return bool(green[bottom - 5, left + 4] and not green[bottom + 4, left + 4] | green[bottom - 5, left - 5])

    until(is_in_place)
    assert 0 < len(set(asked)) < 60 and page.blocked == []


def test_outlines_part_the_groups(page):
    ex = squares(side=np.where(np.arange(36) % 6 < 2, "west", "east"))
    shown = []
    for outlines in (None, "side"):
        show(page, ex, ex.map(cmap=["lime", "lime"], outlines=outlines))
        shown.append(stage(view(page, "map")))
    left, top, right, bottom = box_of((shown[0] == GREEN).all(axis=2))
    changed = np.abs(shown[0] - shown[1]).max(axis=2)[top + 5 : bottom - 5, left + 5 : right - 5] > 30
    places = (np.flatnonzero(changed.mean(axis=0) > 0.5) + 5) / (right - left)
    assert len(places) and places == pytest.approx(1 / 3, abs=0.01)


RECORD = """for (const name of ["fillText", "lineTo"]) {
    const { prototype } = CanvasRenderingContext2D, real = prototype[name];
    prototype[name] = function (...given) {
        if (name === "lineTo") window.points = [...(window.points ?? []).slice(-3), given];
        else if (/ k?m$/.test(given[0])) window.bar = [given[0], points[3][0] - points[0][0]];
        return real.apply(this, given);
    };
}"""


def test_the_scale_bar_is_as_long_as_it_says(page):
    layer = support.grid(6, crs=32633, a=np.arange(36.0))
    layer.geometry = layer.scale(1000, 1000, origin=(0, 0)).translate(500_000, 5_000_000)
    ex = stw.explore(layer, "a", permutations=99)
    page.add_init_script(RECORD)
    show(page, ex, ex.map(cmap=["lime", "lime"]))
    left, _, right, _ = box_of(painted(view(page, "map"), GREEN))
    text, length = page.evaluate("bar")
    number, unit = text.split()
    assert float(number) * {"m": 1, "km": 1000}[unit] == pytest.approx(6000 * length / (right - left), rel=0.02)
