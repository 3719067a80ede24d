"""Boards with a kernel: slow work, other widgets, closing, and users' own boxes."""

import pytest
from playwright.sync_api import expect

from tests import support
from tests.browser.harness import click, control, count, counts, open_page, spot, until, view
from tests.browser.sizes import WIDTHS, assert_fills, assert_holds_still, resize

START = """ex = stw.explore(stw.examples.load("us_income"))
box = W.VBox(); box"""

# A change to 9,999 permutations reports half done, and goes on only once the cell marked as next has been sent.
GATED = """import threading
from stwidgets.base.work import progress
from stwidgets.state.view import View
gate, precompute = threading.Event(), View._precompute
def gated(self, change):
    if change.settings.get("permutations") == 9999:
        with progress("Permuting", 2) as report:
            while not gate.wait(0.02):
                report(1)
    precompute(self, change)
View._precompute = gated
def open_later(cell):
    if cell.raw_cell.endswith("# next"):
        threading.Timer(0.5, gate.set).start()
get_ipython().events.callbacks["pre_run_cell"].insert(0, open_later)"""

LATE_START = """const make = URL.createObjectURL;
URL.createObjectURL = (blob) => {
    if (!blob.type.includes("javascript") || blob.size < 50000) return make(blob);
    window.wasDelayed = true;
    return make(new Blob(["await new Promise(go => setTimeout(go, 3000));", blob], { type: blob.type }));
};"""


@pytest.fixture(scope="module")
def opened(browser, servers):
    with open_page(browser) as page, servers("voila").open(page, START) as notebook:
        expect(page.locator(".widget-vbox")).to_be_attached(timeout=240_000)
        yield notebook


@pytest.fixture
def voila(opened):
    opened.run("box.children = []; ex.close(); ex = stw.explore(ex.data)")
    expect(opened.page.locator("[data-stw-view]")).to_have_count(0)
    resize(opened.page, 1400, 1000)
    yield opened
    assert opened.page.problems == []


def test_the_counties_fill_a_large_screen_in_voila(page, servers):
    support.real("covid_counties/counties.parquet")
    page.set_viewport_size({"width": 1920, "height": 1080})
    with servers("voila").open(page, 'stw.explore(support.covid(), "cases", permutations=99)'):
        for name in ("map", "cluster_map", "scrubber", "episode_list"):
            view(page, name)
        assert_fills(page)


def test_views_in_a_users_box_hold_still(voila):
    page = voila.page

    def settled_selection():
        until(lambda: len(voila.selected()) == count(view(page, "map")))
        return voila.selected()

    for width in WIDTHS[1:]:
        voila.run("box.children = []; ex.selection.clear(); ex.time = 1929")
        expect(page.locator("[data-stw-view]")).to_have_count(0)
        resize(page, width, 1000)
        voila.run("box.children = [W.HBox([ex.map(), ex.moran_scatter()]), ex.scrubber()]")
        view(page, "moran_scatter")
        assert_holds_still(page, "map", settled_selection)


def test_a_board_holds_other_widgets(voila):
    page = voila.page
    voila.run("text = W.Text('before'); board = ex.board([ex.map(), text]); box.children = [board]")
    field = page.locator("[data-stw-board] .widget-text input")
    expect(field).to_have_value("before")
    assert field.bounding_box()["x"] > view(page, "map").bounding_box()["x"] + 300
    field.fill("after")
    until(lambda: voila.value("text.value"), "after")
    voila.run("board.remove(text)")
    expect(field).to_have_count(0)
    click(view(page, "map"), 0.5, 0.5)
    until(lambda: len(voila.selected()), 1)


@pytest.mark.parametrize("layout", ["ex.board", "W.HBox"])
def test_closing_one_view_leaves_the_rest(voila, layout):
    page = voila.page
    voila.run(f"box.children = [{layout}([ex.map(), gone := ex.histogram(), ex.box_plot()])]")
    view(page, "histogram")
    voila.run("gone.close()")
    expect(page.locator("[data-stw-view]")).to_have_count(2)
    click(view(page, "map"), 0.5, 0.5)
    until(lambda: len(voila.selected()), 1)
    assert counts(page) == {1}
    expect(view(page, "box_plot")).to_be_visible()


def test_the_reference_distribution_follows_the_step_and_the_test(voila):
    page = voila.page
    voila.run("box.children = [ex.dashboard()]")
    target = view(page, "cluster_map")
    page.mouse.dblclick(*spot(target, 0.5, 0.5))
    until(lambda: len(voila.selected()), 1)
    inspector, warned = view(page, "inspector"), set()
    for change, heading in [("", "1929"), ("ex.time = 2009", "2009"), ("ex.permutations = 99", "2009")]:
        p = voila.run(change, "float(ex.results().p[ex.selection.ids[0]])")
        expect(inspector).to_contain_text(f"At {heading}")
        expect(inspector).to_contain_text(f"p = {p:.4g}")
        warned.add(p)
    assert len(warned) == 3
    control(page, "statistic").select_option(index=1)
    expect(inspector).to_contain_text("Gi*: ")


def test_slow_work_shows_progress_stops_gives_way_and_is_awaited_by_the_next_cell(page, servers):
    with servers("lab").open(page, GATED, 'ex = stw.explore(stw.examples.load("us_income")); ex', "") as lab:
        clusters, working = view(page, "cluster_map"), page.locator(".stw-bar .stw-working")
        usual = lab.value("ex.permutations")

        def start():
            control(page, "permutations").select_option("9,999")
            expect(working).to_contain_text("Permuting")
            expect(working.locator("progress")).to_have_attribute("value", "0.5")
            expect(clusters).to_have_attribute("data-busy", "true")
            assert view(page, "map").get_attribute("data-busy") is None

        def assert_ends_with(permutations, shown):
            expect(working).to_be_hidden()
            expect(page.locator("[data-busy]")).to_have_count(0)
            expect(control(page, "permutations")).to_have_value(shown)
            assert lab.value("ex.permutations") == permutations

        start()
        control(page, "stop").click()
        expect(page.locator(".stw-bar .stw-status")).to_contain_text("Stopped")
        assert_ends_with(usual, "Automatic")

        start()
        control(page, "permutations").select_option("99")
        assert_ends_with(99, "99")

        start()
        lab.run_cell(3, "ex.permutations, ex.results().attrs['permutations']  # next")
        expect(page.locator(".jp-Cell").nth(3).locator(".jp-OutputArea-output")).to_have_text("(9999, 9999)")
        assert_ends_with(9999, "9,999")


def test_a_hub_that_starts_late_still_gets_updates(browser, servers):
    with open_page(browser) as page:
        page.add_init_script(LATE_START)
        with servers("voila").open(page, 'ex = stw.explore(stw.examples.load("us_income")); ex') as notebook:
            target = view(page, "map")
            assert page.evaluate("window.wasDelayed")
            notebook.run('ex.selection.set(["Utah", "Ohio"]); ex.time = 1980')
            until(lambda: counts(page), {2})
            expect(target.locator(".stw-title")).to_have_text("income · 1980")
