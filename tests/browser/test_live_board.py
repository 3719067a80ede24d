"""Boards with a kernel: slow work, other widgets, closing, and users' own boxes."""

import pytest
from playwright.sync_api import expect

from tests import support
from tests.browser.harness import click, control, count, counts, open_page, spot, tool, until, view
from tests.browser.sizes import WIDTHS, assert_fills, assert_holds_still, resize

START = """ex = stw.explore(stw.examples.load("us_income"))
box = W.VBox(); box"""

# A change to 9,999 permutations reports half done, and goes on only once the cell marked as next has been sent.
GATED = """import threading
from stwidgets.base.work import progress
from stwidgets.state.editor import Editor
gate, precompute = threading.Event(), Editor.precompute
def gated(self, *changes):
    if any(each.settings.get("permutations") == 9999 for each in changes):
        with progress("Permuting", 2) as report:
            while not gate.wait(0.02):
                report(1)
    precompute(self, *changes)
Editor.precompute = gated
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


def test_an_interrupt_ends_a_waiting_cell_and_stop_leaves_no_variable(page, servers):
    gated = GATED.replace('each.settings.get("permutations") == 9999', "each.derived or each.settings")
    with servers("lab").open(page, gated, 'ex = stw.explore(stw.examples.load("us_income")); ex', "") as lab:
        view(page, "cluster_map")
        working, before = page.locator(".stw-bar .stw-working"), lab.value("ex.code()")
        control(page, "permutations").select_option("99")
        expect(working).to_contain_text("Permuting")
        cell = page.locator(".jp-Cell").nth(3)
        cell.locator(".cm-content").fill("ran = True")
        page.keyboard.press("Control+Enter")
        expect(page.locator(".jp-Notebook-ExecutionIndicator")).to_have_attribute("data-status", "busy")
        page.wait_for_timeout(500)  # The kernel is busy a moment before the cell waits.
        lab.command("notebook:interrupt-kernel")
        expect(cell).to_contain_text("KeyboardInterrupt")
        assert lab.value("('ran' in globals(), ex.code())") == (False, before)

        control(page, "add-view").click()
        page.get_by_role("button", name="Make a change").click()
        expect(working).to_contain_text("Permuting")
        control(page, "stop").click()
        expect(page.locator(".stw-bar .stw-status")).to_contain_text("Nothing was changed")
        assert lab.value("ex.code()") == before


def test_an_observer_of_a_control_has_the_kernels_event_loop(voila):
    voila.run("""import asyncio
done = []
async def note(value): done.append(value)
ex.observe(lambda change: asyncio.create_task(note(change.new)), "permutations")
box.children = [ex.dashboard()]""")
    view(voila.page, "cluster_map")
    control(voila.page, "permutations").select_option("99")
    until(lambda: voila.value("done"), [99])


@pytest.mark.parametrize("width", [660, 930, 1400])
def test_the_bar_undoes_a_closed_panel_a_setting_and_a_brush(voila, width):
    page = voila.page
    resize(page, width, 1000)
    voila.run("box.children = [ex.dashboard()]")
    click(view(page, "map"), 0.5, 0.5)
    until(lambda: len(voila.selected()), 1)
    control(page, "statistic").select_option(index=1)
    until(lambda: voila.value("ex.statistic"), "g")
    tool(view(page, "map"), "close").click()
    expect(page.locator("[data-stw-view=map]")).to_have_count(0)

    control(page, "undo").click()
    assert count(view(page, "map")) == 1
    control(page, "undo").click()
    until(lambda: voila.value("ex.statistic"), "moran")
    expect(control(page, "statistic").locator("option").first).to_have_js_property("selected", True)
    control(page, "undo").click()
    until(lambda: counts(page), {0})
    for _ in range(3):
        control(page, "redo").click()
    expect(page.locator("[data-stw-view=map]")).to_have_count(0)
    assert voila.value("(ex.statistic, len(ex.selection))") == ("g", 1)


TOO_FEW_DRAWS = """layer = support.grid(4, a=np.arange(16.0), b=np.arange(16.0) % 5)
ex = stw.explore(layer, "a", permutations=99, correction="bonferroni"); ex"""


@pytest.mark.parametrize("width", [660, 930, 1400])
def test_voila_shows_the_warnings_of_the_opening_until_they_are_dismissed(page, servers, width):
    page.set_viewport_size({"width": width, "height": 800})
    with servers("voila").open(page, TOO_FEW_DRAWS) as voila:
        notice = page.locator(".stw-bar .stw-status")
        expect(notice).to_contain_text("the least p is 0.02")
        notice.get_by_role("button", name="Dismiss").click()
        for name in ("b", "a"):
            control(page, "variable").select_option(name)
            until(lambda: voila.value("ex.variable"), name)
            expect(page.locator("[data-busy]")).to_have_count(0)
            expect(notice).to_be_hidden()


def test_a_warning_of_the_opening_leaves_the_headline_in_sight(page, servers):
    page.set_viewport_size({"width": 930, "height": 640})
    negative = """data = stw.examples.load("outbreaks"); cases = data["cases"].copy(); cases.iloc[0, 0] = -1
ex = stw.explore(data.assign(cases=cases).with_rate("risk", "cases", "population"), "risk"); ex"""
    with servers("voila").open(page, negative):
        notice, headline = page.locator(".stw-bar .stw-status"), page.locator("[data-stw-headline]")
        expect(headline).to_contain_text("expected")
        expect(notice).to_contain_text("negative")
        expect(notice).to_be_in_viewport(ratio=1)
        assert notice.bounding_box()["y"] > headline.bounding_box()["y"] + headline.bounding_box()["height"]


def test_jupyterlab_lays_a_warning_of_the_opening_at_the_users_cell(page, servers):
    with servers("lab").open(page, TOO_FEW_DRAWS):
        view(page, "cluster_map")
        warning = page.locator("[data-mime-type$=stderr]")
        expect(warning).to_contain_text("the least p is 0.02")
        assert "site-packages" not in warning.inner_text()
