"""A panel's tools are few, and what is seen is what is clicked. Added panels come into view."""

import pytest
from playwright.sync_api import expect

import stwidgets as stw
from tests.browser.harness import (
    click,
    control,
    count,
    drag,
    open_page,
    pixels,
    selected,
    show,
    spot,
    tool,
    until,
    view,
)
from tests.browser.reach import covered_controls, middle, press, swipe
from tests.browser.sizes import resize, settle

WIDTHS = (390, 660, 930, 1300)
START = """states, outbreaks = stw.examples.load("us_income"), stw.examples.load("outbreaks")
states = states.between(2000, 2009)
box, ex = W.VBox(), stw.explore(states); box"""
VALUES = "stw.explore(states, 'income', permutations=99)"
BOARDS = {
    "values": (VALUES, "ex.dashboard()"),
    "counts": ("stw.explore(outbreaks, 'rate')", "ex.dashboard()"),
    "no time": ("stw.explore(stw.examples.load('columbus'), 'CRIME', permutations=99)", "ex.dashboard()"),
    "lisa": (VALUES, "ex.lisa()"),
    "episodes": (VALUES, "ex.episodes()"),
    "hotspots": (VALUES, "ex.hotspots()"),
    "weights": (VALUES, "ex.weights_view()"),
    "cartogram": ("stw.explore(stw.examples.load('sids'), permutations=99)", "ex.cartogram('SID74', 'BIR74')"),
    "spread": ("stw.explore(stw.simulate_spread(steps=3, seed=3))", "ex.spread(scale=5)"),
    "nested": (VALUES, "ex.board([ex.map(), W.Text(layout={'width': '98%'}), ex.weights_view()], columns=2)"),
}


@pytest.fixture(scope="module")
def voila(browser, servers):
    with open_page(browser) as page, servers("voila").open(page, START) as notebook:
        expect(page.locator(".widget-vbox")).to_be_attached(timeout=240_000)
        yield notebook
        assert page.problems == []


@pytest.fixture(scope="module")
def states():
    return stw.explore(stw.examples.load("us_income").between(2000, 2009), "income", permutations=99, time=2000)


def open_board(voila, name, width=930):
    page, (explorer, board) = voila.page, BOARDS[name]
    voila.run("box.children = []; ex.close()")
    expect(page.locator("[data-stw-view]")).to_have_count(0)
    resize(page, width, 640)
    voila.run(f"ex = {explorer}; box.children = [board := {board}]")
    expect(page.locator("[data-stw-view]").first).to_be_visible()
    wait_for_panels(page)
    return page


def wait_for_panels(page):
    expect(page.locator(".stw-cell:empty, [data-stw-view]:not([data-ready]), [data-busy]")).to_have_count(0)
    settle(page)


def add(page, name, kind):
    before = page.locator(f"[data-stw-view={kind}]").count()
    press(control(page, "add-view"))
    press(page.get_by_role("button", name=name, exact=True))
    return view(page, kind, before)


@pytest.mark.parametrize("name", BOARDS)
def test_no_visible_control_is_covered(voila, name):
    page = open_board(voila, name)
    additions = ["", "board.add(ex.inspector()); ex.selection.set(ex.data.ids[:1])"]
    if name in ("values", "counts"):
        additions.append("board.children += (ex.histogram(), ex.moran_scatter(), ex.table(), ex.trajectories())")
    for code in additions:
        voila.run(code)
        panels = page.locator(".stw-cell:not(.stw-cell *)")
        expect(panels).to_have_count(voila.value("len(board.children)"))
        wait_for_panels(page)
        for width in WIDTHS:
            resize(page, width, 640)
            assert covered_controls(page) == [], (code, width)


def test_the_check_finds_a_cover_and_an_unseen_button(page, states):
    show(page, states, states.dashboard())
    page.locator("[data-tool=zoomIn]").first.evaluate("node => node.style.cssText = 'opacity: 0; translate: -22px'")
    assert covered_controls(page) == ["map: Pan is under map: Zoom in", "map: Zoom in is unseen and takes clicks"]


@pytest.mark.parametrize("has_inspector", [False, True])
def test_next_step_steps_and_closes_nothing(voila, has_inspector):
    page = open_board(voila, "values")
    voila.run("ex.time = 2000; board.children = (*board.children[:3], ex.moran_scatter())")
    view(page, "moran_scatter")
    if has_inspector:
        add(page, "Inspector", "inspector")
    for year, width in enumerate(WIDTHS, 2001):
        resize(page, width, 640)
        press(page.get_by_label("Next step"))
        until(lambda: voila.value("ex.time"), year)
    assert voila.value("len(board.children)") == 4 + has_inspector


def test_a_map_shows_few_icons_and_its_menu_names_the_rest(voila):
    page, downloads = open_board(voila, "values"), []
    page.on("download", lambda download: downloads.append(download))
    target = view(page, "cluster_map")
    icons, menu = target.locator(".stw-icon:visible"), target.get_by_role("group", name="Tools")
    for width in WIDTHS:
        resize(page, width, 640)
        page.mouse.move(*middle(target.locator(".stw-title")))
        assert 3 <= (in_header := icons.count()) <= 6
        press(target.locator("[data-stw-control=tools]"))
        expect(menu).to_be_in_viewport(ratio=1)
        words = menu.get_by_role("button").all_inner_texts()
        assert {"Select with a lasso", "Save as PNG", "Close this panel"} < set(words) and all(words)
        assert in_header + len(words) == 19
        press(target.locator("[data-stw-control=tools]"))
        expect(menu).to_be_hidden()
    assert downloads == [] and voila.value("len(board.children)") == 4


def test_the_menu_works_by_keyboard_and_pan_gives_back_the_last_tool(page, states):
    show(page, states, states.dashboard())
    target = view(page, "map")
    stage, button = target.locator(".stw-stage"), target.locator("[data-stw-control=tools]")
    button.focus()
    for key in ("Enter", "ArrowUp", "ArrowDown", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(button).to_be_focused()
    for using in ("circle", "pan", "circle"):
        expect(stage).to_have_attribute("data-using", using)
        press(tool(target, "pan"))


@pytest.mark.parametrize("width", WIDTHS)
def test_an_added_view_comes_into_sight_at_a_size_that_can_be_read(voila, width):
    page = open_board(voila, "counts", width)
    names = {"Inspector": "inspector", "Histogram": "histogram", "Box plot": "box_plot", "Map": "map"}
    added = []
    for name, kind in (names | {"Conditional map": "conditional_map"}).items():
        added.append(add(page, name, kind))
        expect(added[-1]).to_be_in_viewport(ratio=0.99)
    for panel in added[1:]:
        box = panel.bounding_box()
        assert box["width"] >= 300 and 200 <= box["height"] <= 1.7 * box["width"]

    press(added[1].locator("[data-stw-control=maximize]"))
    expect(added[1]).to_be_in_viewport(ratio=0.99)
    assert added[1].bounding_box()["height"] > 450
    expect(add(page, "Table", "table")).to_be_in_viewport(ratio=0.99)
    expect(view(page, "table")).to_be_visible()


@pytest.mark.parametrize("width", WIDTHS)
def test_find_names_a_unit_only_while_it_is_selected(page, states, width):
    resize(page, width, 640)
    show(page, states, states.dashboard())
    search, target = control(page, "search"), view(page, "map")
    for leave in (lambda: click(target, 0.5, 0.5), lambda: press(control(page, "undo"))):
        search.fill("main")
        press(page.get_by_role("option", name="Maine"))
        expect(search).to_have_value("Maine")
        leave()
        assert "Maine" not in selected(page)
        expect(search).to_have_value("")
    search.fill("ohio")
    search.press("Enter")
    click(target, 0.2, 0.5, key="Shift")
    assert count(target) == 2 and search.input_value() == "Ohio"
    search.fill("tex")
    drag(target, (0.1, 0.4), (0.3, 0.6))
    assert "Ohio" not in selected(page) and search.input_value() == "tex"


@pytest.mark.parametrize("width", WIDTHS[:3])
def test_a_finger_scrolls_up_and_down_and_selects_sideways(browser, states, width):
    with open_page(browser, width, 500, has_touch=True, is_mobile=True) as page:
        show(page, states, states.dashboard(), states.histogram(), states.hotspots())
        shapes = view(page, "map")
        for name in ("map", "scrubber", "histogram", "hotspot_history"):
            start = spot(view(page, name), 0.6, 0.5)
            before = page.evaluate("scrollY")
            is_at_end = page.evaluate("scrollY + innerHeight + 150 > document.documentElement.scrollHeight")
            swipe(page, start, (15, 100 if is_at_end else -100))
            assert abs(page.evaluate("scrollY") - before) > 50, name
            assert selected(page) == set() and shapes.locator(".stw-title").text_content() == "income · 2000", name

        swipe(page, spot(view(page, "scrubber"), 0.3, 0.5), (100, 5))
        expect(shapes.locator(".stw-title")).not_to_contain_text("2000")
        page.touchscreen.tap(*spot(view(page, "scrubber"), 0.99, 0.5))
        expect(shapes.locator(".stw-title")).to_contain_text("2009")
        start = spot(shapes, 0.3, 0.4)
        before = page.evaluate("scrollY")
        swipe(page, start, (120, 50))
        assert len(brushed := selected(page)) > 3 and page.evaluate("scrollY") == before

        page.evaluate("scrollTo(0, 0)")
        drawn = pixels(shapes)
        swipe(page, spot(shapes, 0.5, 0.5), (-10, -60), (10, 60))
        assert pixels(shapes) != drawn and selected(page) == brushed and page.evaluate("scrollY") == 0
        tool(shapes, "pan").tap()
        drawn = pixels(shapes)
        swipe(page, spot(shapes, 0.5, 0.6), (0, -80))
        assert pixels(shapes) != drawn and page.evaluate("scrollY") == 0 and page.problems == []
