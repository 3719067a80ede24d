"""What needs a kernel: ipyleaflet, bqplot, queries, fetched steps and freeing widgets."""

import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import stwidgets as stw
from tests import support
from tests.browser.harness import (
    KERNEL,
    SUBSHELLS,
    click,
    control,
    count,
    drag,
    frames,
    open_page,
    picture,
    pixels,
    saved_picture,
    show,
    spot,
    tool,
    until,
    view,
)
from tests.browser.sizes import resize

TILE_COLOR = (170, 240, 200)


@pytest.fixture(scope="module")
def tiles():
    tile, served = io.BytesIO(), []
    Image.new("RGB", (256, 256), TILE_COLOR).save(tile, "PNG")

    class Tile(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Access-Control-Allow-Origin", "*")
            self.end_headers()
            self.wfile.write(tile.getvalue())

        def log_message(self, *_):
            served.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), Tile) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png", served
        server.shutdown()


@pytest.fixture(scope="module")
def opened(browser, servers):
    with open_page(browser) as page, servers("lab").open(page, "", "") as notebook:
        yield notebook


@pytest.fixture
def lab(opened):
    opened.run_cell(2, "None")
    opened.run_cell(1, 'ex = stw.explore(stw.examples.load("us_income"))\nex.histogram()')
    view(opened.page, "histogram")
    yield opened
    assert opened.page.problems == []


def place_of(lab, name, lat, lon):
    """Where Leaflet itself puts a place: at a marker of its own."""
    lab.run(f"import ipyleaflet as L; {name}.add(pin := L.CircleMarker(location=({lat}, {lon}), radius=1))")
    marker = lab.page.locator(".leaflet-overlay-pane path")
    expect(marker).to_have_count(1)
    box = marker.bounding_box()
    lab.run(f"{name}.remove(pin)")
    expect(marker).to_have_count(0)
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_a_basemap_stays_aligned_through_pan_and_zoom(lab, tiles):
    page, (url, served) = lab.page, tiles
    lab.run_cell(2, f"m = ex.map(basemap={url!r}); m")
    card, host = view(page, "map"), page.locator(".leaflet-container")
    expect(page.locator(".stw-pane")).to_be_visible()

    def check_four_corners():
        for state, lat, lon in [("Utah", 37.5, -109.6), ("New Mexico", 36.5, -108.5)]:
            page.mouse.click(*place_of(lab, "m", lat, lon))
            until(lab.selected, [state])

    check_four_corners()
    center = lab.value("list(m.center)")
    tool(card, "pan").click()
    drag(host, (0.4, 0.5), (0.5, 0.45), (0.5, 0.45))
    until(lambda: lab.value("list(m.center)") != center)
    tool(card, "rectangle").click()
    page.get_by_label("Zoom in").click()
    page.wait_for_timeout(1000)
    check_four_corners()
    center = lab.value("list(m.center)")
    drag(host, (0.3, 0.3), (0.6, 0.7))
    assert count(view(page, "histogram")) == count(card) > 2
    assert lab.value("list(m.center)") == center and served and page.blocked == []


def test_a_basemap_is_filled_saved_whole_and_zoomed_by_the_wheel_and_has_opaque_tooltips(lab, tiles):
    page = lab.page
    lab.run_cell(2, f"m = ex.map(basemap={tiles[0]!r}); m.layout.width = '900px'; m")
    card, host = view(page, "map"), page.locator(".leaflet-container")
    until(lambda: lab.value("m.zoom") > 2)
    (west, _), (east, _) = place_of(lab, "m", 40.4, -124.4), place_of(lab, "m", 44.8, -67)
    box = host.bounding_box()
    assert box["x"] < west < east < box["x"] + box["width"] and east - west > 0.65 * box["width"]

    def shares(image):
        """Of tiles and of data, away from the legend."""
        is_tile = (image[:, : image.shape[1] * 2 // 3] == TILE_COLOR).all(axis=2)
        is_white = (image[:, : image.shape[1] * 2 // 3] == 255).all(axis=2)
        return [is_tile.mean(), (~is_tile & ~is_white).mean()]

    until(lambda: min(shares(picture(host))) > 0.2)
    assert shares(saved_picture(card)) == pytest.approx(shares(picture(host)), abs=0.05)

    page.mouse.move(*place_of(lab, "m", 38.5, -98.5))
    tooltip = host.get_by_role("tooltip")
    expect(tooltip).to_contain_text("Kansas")
    inside = tooltip.bounding_box()
    inside = {"x": inside["x"] + 4, "y": inside["y"] + 4, "width": inside["width"] - 8, "height": inside["height"] - 8}
    over_data = page.screenshot(clip=inside)
    page.locator(".stw-pane canvas").evaluate_all("all => all.forEach(canvas => canvas.style.filter = 'invert(1)')")
    assert np.array_equal(picture(io.BytesIO(page.screenshot(clip=inside))), picture(io.BytesIO(over_data)))

    zoom = lab.value("m.zoom")
    page.mouse.wheel(0, -300)
    until(lambda: lab.value("m.zoom") > zoom)


def test_comms_use_subshells_only_when_asked_to(lab):
    assert lab.page.evaluate(f"{KERNEL}.commsOverSubshells") == SUBSHELLS


def test_keys_on_a_map_do_not_reach_jupyterlab(lab):
    page = lab.page
    lab.run_cell(2, "W.VBox([ex.map(), ex.board([ex.cluster_map()])])")
    cells, dialog = page.locator(".jp-Cell").count(), page.locator(".jp-Dialog")
    for name in ("map", "cluster_map"):
        click(view(page, name), 0.5, 0.5)
        for key in "00b":
            page.keyboard.press(key)
        page.wait_for_timeout(300)
        assert dialog.count() == 0 and page.locator(".jp-Cell").count() == cells
    # The same keys do reach it from a cell.
    page.locator(".jp-Cell").nth(2).locator(".cm-content").click()
    page.keyboard.press("Escape")
    expect(page.locator(".jp-Cell").nth(2)).to_be_focused()
    for key in "00":
        page.keyboard.press(key)
    expect(dialog).to_contain_text("Restart Kernel?")
    dialog.get_by_role("button", name="Cancel").click()


def test_a_layer_on_the_users_map_is_brushed_and_can_be_removed(lab):
    page = lab.page
    lab.run_cell(2, "import ipyleaflet as L\nm = L.Map(layers=[], center=(39, -95), zoom=4)\nlayer = ex.layer(m); m")
    view(page, "layer")
    pane = page.locator(".stw-pane")
    plain = pixels(pane)
    drag(view(page, "histogram"), (0.1, 0.2), (0.4, 0.8))
    assert count(view(page, "layer")) > 0 and pixels(pane) != plain
    page.mouse.click(*place_of(lab, "m", 38.5, -98.5))
    until(lab.selected, ["Kansas"])
    lab.run("m.remove(layer)")
    expect(pane).to_have_count(0)


def test_a_bqplot_mark_is_linked_both_ways(lab):
    page = lab.page
    lab.run_cell(
        2,
        """import bqplot as bq
scales = {"x": bq.LinearScale(), "y": bq.LinearScale()}
mark = ex.link(bq.Scatter(x=np.arange(48), y=ex.data["income"][1929], scales=scales))
brush = bq.interacts.BrushSelector(x_scale=scales["x"], y_scale=scales["y"], marks=[mark])
bq.Figure(marks=[mark], interaction=brush)""",
    )
    figure, bars = page.locator(".bqplot.figure"), view(page, "histogram")
    expect(figure.locator(".dot")).to_have_count(48)
    drag(bars, (0.1, 0.2), (0.4, 0.8))

    def agree():
        """Read afresh each time, since any of the three may still be on its way."""
        marked, ids = lab.value(
            "([] if mark.selected is None else ex.data.ids[mark.selected].tolist(), ex.selection.ids.tolist())"
        )
        return sorted(marked) == sorted(ids) and len(ids) == count(bars) > 0

    until(agree)
    before = lab.selected()
    drag(figure, (0.2, 0.15), (0.6, 0.6))
    until(lambda: lab.selected() != before and agree())
    lab.run('ex.selection.set("Washington")')
    until(lambda: count(bars), 1)
    until(lambda: lab.value("mark.selected.tolist()"), [0])


def test_the_query_box(lab):
    lab.run_cell(2, "ex.table()")
    table = view(lab.page, "table")
    for sql, outcome in {"incme > 900": "Did you mean 'income'?", "income > 1000": "3 selected"}.items():
        table.get_by_role("textbox").fill(sql)
        lab.page.keyboard.press("Enter")
        expect(table).to_contain_text(outcome)
    assert set(lab.selected()) == {"Connecticut", "Delaware", "New York"}
    expect(table).not_to_contain_text("Did you mean")


def test_fetched_steps_end_on_the_newest(lab):
    lab.run_cell(
        2,
        """from stwidgets.state import view_settings
whole, limit, view_settings.CELLS_AT_ONCE = ex.map(), view_settings.CELLS_AT_ONCE, 0
W.VBox([ex.scrubber(), whole, fetched := ex.map()])""",
    )
    page = lab.page
    try:
        drag(view(page, "scrubber"), (0.1, 0.4), (0.9, 0.4), (0.3, 0.4), (0.995, 0.4))
        expect(view(page, "map", 1).locator(".stw-title")).to_have_text("income · 2009")
        assert lab.value("fetched._spec['tree']['frames']") == 1
        assert pixels(view(page, "map", 1)) == pixels(view(page, "map", 0))
    finally:
        lab.run("view_settings.CELLS_AT_ONCE = limit")


def test_a_view_that_starts_hidden_in_a_tab_is_drawn_when_shown(lab):
    lab.run_cell(2, 'W.Tab([ex.box_plot(), ex.lisa()], titles=["first", "second"])')
    view(lab.page, "box_plot")
    lab.page.get_by_role("tab", name="second").click()
    click(view(lab.page, "significance_map"), 0.5, 0.5)
    until(lambda: len(lab.selected()), 1)


def test_names_stay_text_in_controls_and_views(lab):
    lab.run_cell(2, 'stw.explore(support.grid(3, **{"<b>$x$</b>": range(9)}))')
    expect(view(lab.page, "map").locator(".stw-title")).to_have_text("<b>$x$</b>")
    expect(control(lab.page, "variable")).to_have_text("<b>$x$</b>")
    assert lab.page.locator(".jp-OutputArea b, .jp-OutputArea mjx-container").count() == 0


def test_rerunning_a_cell_leaks_nothing_and_keeps_what_is_still_named(lab):
    def models_after(runs):
        for _ in range(runs):
            lab.run_cell(2, "again = stw.explore(ex.data); again")
        return lab.value("len(W.widgets.widget._instances)")

    models_after(1)
    lab.run("kept = again")
    assert models_after(5) == models_after(4)
    expect(lab.page.locator("[data-stw-view]")).to_have_count(5)
    lab.run_cell(2, "kept")
    lab.page.mouse.click(*spot(view(lab.page, "map"), 0.5, 0.5))
    until(lambda: len(lab.selected("kept")), 1)


def test_a_change_of_theme_leaves_a_board_as_it_was(lab):
    page = lab.page
    lab.run_cell(2, "ex")
    target = view(page, "cluster_map")
    before = target.bounding_box()
    for theme in ("Dark", "Light"):
        lab.command("apputils:change-theme", theme=f"JupyterLab {theme}")
        # The command returns before JupyterLab has finished, and the next must not overtake it.
        expect(page.locator("body")).to_have_attribute("data-jp-theme-name", f"JupyterLab {theme}")
        expect(target).to_have_attribute("data-theme", theme.lower())
        expect(page.locator("#jupyterlab-splash")).to_have_count(0)
        assert target.bounding_box() == pytest.approx(before, abs=2)
        expect(page.locator(".stw-bar [data-stw-control=variable]")).to_be_visible()


def test_a_view_that_is_hidden_for_less_than_a_frame_still_takes_the_new_theme(page):
    ex = stw.explore(support.grid(3, v=range(9)))
    show(page, ex, ex.histogram())
    target = view(page, "histogram")
    page.wait_for_timeout(300)
    page.evaluate("""async () => {
        Object.assign(document.body.style, { background: "#111", display: "none" });
        document.body.classList.add("dark");
        await null;
        requestAnimationFrame(() => { document.body.style.display = ""; });
    }""")
    expect(target).to_have_attribute("data-theme", "dark")


def test_a_notebook_reopened_without_its_kernel_shows_the_still_pictures(page, servers):
    cells = 'ex = stw.explore(stw.examples.load("columbus"), "CRIME"); ex', "display(ex.histogram(), ex.table())"
    with servers("lab").open(page, "import os; os.environ.pop('STWIDGETS_STILLS', None)", *cells) as lab:
        view(page, "table")
        stills = page.locator(".stw-still")
        expect(stills).to_have_count(2)
        expect(page.locator(".jp-OutputArea-child:visible .stw-still")).to_have_count(0)
        lab.command("docmanager:save")
        page.evaluate(f"{KERNEL}.restart()")
        page.reload()
        for width in (1300, 930, 660, 390):
            resize(page, width, 1400)
            for still in (stills.first, stills.last):
                expect(still).to_be_visible()
                box = still.bounding_box()
                assert box["x"] + box["width"] <= width and picture(still).std() > 20
        errors = page.get_by_text("model not found")
        expect(errors).to_have_count(3)
        sizes = errors.evaluate_all("all => all.map(node => parseFloat(getComputedStyle(node).fontSize))")
        assert [size > 0 for size in sizes] == [False, False, True]  # A table has no picture.
        lab.wait_for_kernel()
        lab.command("notebook:run-all-cells")
        view(page, "table")
        expect(page.locator(".stw-still:visible")).to_have_count(0)


def test_close_removes_the_views(lab):
    lab.run_cell(2, "ex")
    view(lab.page, "cluster_map")
    lab.run("ex.close()")
    frames(lab.page)
    expect(lab.page.locator("[data-stw-view]")).to_have_count(0)
