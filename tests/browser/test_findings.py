"""A board opens on what it has found, and a finding can be looked at closely."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import stwidgets as stw
from tests import support
from tests.browser.harness import click, control, frames, picture, pixels, selected, show, spot, tool, until, view
from tests.browser.sizes import BOXES, assert_fills, resize, settle

FOUND = (0x8A, 0x1F, 0xD1)

# Each search waits for the test's leave.
GATED = """import threading
from stwidgets.views.hotspots import episode_finder as module
module._AT_ONCE, gate = 0, threading.Semaphore(0)
module.episodes = lambda *given, **more: gate.acquire(timeout=300) and stw.episodes(*given, **more)
data = stw.examples.load("outbreaks")
data = data.with_series("noise", data["cases"] * 0 + np.random.default_rng(0).normal(size=(100, 52)))
peak = str(stw.episodes(data["rate"], data.weights).table.peak[1].date())
box = W.VBox(); box"""


@pytest.fixture(scope="module")
def data():
    return stw.examples.load("outbreaks")


@pytest.fixture(scope="module")
def table(data):
    return stw.episodes(data["rate"], data.weights).table


def headline(page):
    return page.locator("[data-stw-headline]")


def outline_of(target):
    """The rows and columns of the pixels in the color of what was found."""
    return np.nonzero(np.abs(picture(target.locator(".stw-stage")) - FOUND).max(axis=2) < 30)


def assert_nothing_is_cut_off(page):
    is_whole = "node => node.scrollWidth <= node.clientWidth && node.scrollHeight <= node.clientHeight"
    assert headline(page).locator("..").evaluate(is_whole)
    assert page.locator(".stw-listing").evaluate("node => node.scrollWidth <= node.clientWidth")


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize(("layout", "kinds"), [("dashboard", "map scrubber"), ("episodes", "episode_map timeline")])
def test_a_page_opens_on_the_finding_and_a_click_goes_closer_and_back(page, data, table, layout, kinds, scheme):
    page.set_viewport_size({"width": 930, "height": 640})
    page.emulate_media(color_scheme=scheme)
    ex = stw.explore(data, "rate")
    show(page, ex, getattr(ex, layout)())
    shapes, timeline = (view(page, kind) for kind in kinds.split())
    stage, first = timeline.locator(".stw-stage"), headline(page).inner_text()
    assert first in ex.summary() and "times the expected" in first
    expect(shapes).to_contain_text(str(table.peak[1].date()))
    assert_fills(page)
    assert_nothing_is_cut_off(page)
    boxes, whole, rows = page.evaluate(BOXES), pixels(shapes), page.locator(".stw-listing tbody tr")
    expect(rows).to_have_count(len(table))
    expect(rows.first).to_contain_text(f"{table.observed[1]:,.0f}")

    rows.nth(1).click()
    expect(stage).to_have_attribute("data-curve", "2")
    cases = data["cases"].loc[table.ids[2], table.peak[2]].sum()
    expect(timeline.locator(".stw-title")).to_contain_text(re.compile(f"{table.peak[2].date()} · {cases:.0f} observed"))
    assert selected(page) == set(table.ids[2]) and first != headline(page).inner_text() in ex.summary()
    click(timeline, 0.2, 0.5)
    expect(stage).to_have_attribute("data-curve", "2")
    assert page.evaluate(BOXES) == boxes
    click(shapes, 0.5, 0.5)
    assert len(near := selected(page)) == 1 and near <= {*table.ids[2], *data.weights.neighbors[table.center[2]]}

    rows.first.click()
    page.locator("[data-stw-control=whole-map]").click()
    expect(stage).to_have_attribute("data-curve", "")
    expect(headline(page)).to_have_text(first)
    assert selected(page) == set() and pixels(shapes) == whole and page.evaluate(BOXES) == boxes


def test_an_episode_is_chosen_on_the_epidemic_curve(page, data, table):
    ex = stw.explore(data, "rate")
    show(page, ex, ex.dashboard())
    timeline = view(page, "scrubber")
    colors = picture(timeline.locator(".stw-stage"))
    red = np.argwhere((colors[..., 0] - colors[..., 1] > 150)[20:]) + np.array([20, 0])
    row, column = red[red[:, 1] == red[:, 1].min() + 3].mean(axis=0) / colors.shape[:2]
    number = table.start.idxmin()
    page.mouse.move(*spot(timeline, column, row))
    expect(timeline).to_contain_text(f"{number}. High")
    click(timeline, column, row)
    assert selected(page) == set(table.ids[number])
    page.keyboard.press("n")
    expect(timeline.locator(".stw-stage")).to_have_attribute("data-curve", str(number % len(table) + 1))


def test_a_page_keeps_a_step_that_was_chosen(page, data):
    ex = stw.explore(data, "rate", time=data.times[0])
    show(page, ex, ex.dashboard())
    expect(view(page, "map")).to_contain_text("1985-01-07")
    expect(headline(page)).to_contain_text("times the expected")


def test_one_street_can_be_seen_in_a_city(page):
    rng = np.random.default_rng(0)
    xy = np.vstack([rng.random((2000, 2)) * 8000, np.tile([2050, 6000], (60, 1))])
    crimes = support.points(xy, 32631)
    city = stw.Dataset(support.street_grid(80, crs=32631)).with_events(crimes)
    ex = stw.explore(city, "events")
    resize(page, 930, 640)
    show(page, ex, ex.dashboard())
    rows, columns = outline_of(view(page, "map"))
    assert len(rows) > 100 and 15 < np.ptp(rows) < 40 and 15 < np.ptp(columns) < 40


def test_the_counties_say_what_happened_on_a_laptop(page):
    with support.collecting_warnings():
        ex = stw.explore(support.covid().with_rate("rate", "cases", "population"), "rate")
        resize(page, 930, 640)
        show(page, ex, ex.dashboard())
    assert_fills(page)
    assert_nothing_is_cut_off(page)
    expect(headline(page)).to_contain_text("times the expected")
    expect(page.locator(".stw-listing tbody tr", has_text="NY").first).to_be_in_viewport()
    assert len(outline_of(view(page, "map"))[0]) > 150


def test_a_live_board_paints_then_finds_then_refines_and_moves_only_if_untouched(page, servers):
    resize(page, 930, 640)
    with servers("voila").open(page, GATED) as notebook:
        expect(page.locator(".widget-vbox")).to_be_attached(timeout=240_000)
        peak, start = notebook.value("peak"), "ex = stw.explore(data, 'rate'); box.children = [ex.dashboard()]"
        notebook.run(start)
        shapes = view(page, "map")
        expect(headline(page)).to_have_text("Looking for episodes…")
        settle(page)
        boxes = page.evaluate(BOXES)
        notebook.run("gate.release()")
        expect(headline(page)).to_contain_text("(p ≤ 0.01)")
        expect(shapes).to_contain_text(peak)
        drawn = pixels(shapes)
        notebook.run("gate.release()")
        expect(headline(page)).to_contain_text("(p ≤ 0.001)")
        assert pixels(shapes) == drawn and page.evaluate(BOXES) == boxes and len(outline_of(shapes)[0]) > 100
        assert notebook.value("str(ex.time.date())") == peak

        notebook.run("gate.release(4)")
        control(page, "direction").select_option("Low episodes")
        expect(headline(page)).to_contain_text("fewer")
        control(page, "variable").select_option("noise")
        expect(headline(page)).to_contain_text(re.compile("No episode.*noise.*searched"))
        expect(page.locator('[data-verdict^="No episode"]')).to_have_attribute("data-episodes", "0")
        until(lambda: notebook.value("bool(ex._state.jobs.running)"), wanted=False)

        notebook.run(f"ex.close(); gate = threading.Semaphore(0); {start}")
        expect(headline(page)).to_have_text("Looking for episodes…")
        shapes = view(page, "map")
        tool(shapes, "zoomIn").click()
        until(lambda: notebook.value("ex._state.chooses_step"), wanted=False)
        notebook.run("gate.release(2)")
        expect(headline(page)).to_contain_text("(p ≤ 0.001)")
        frames(page)
        expect(shapes).to_contain_text("1985-01-07")

        notebook.run("ex.close(); ex = stw.explore(data, 'rate'); gate.release(2); box.children = [ex.episodes()]")
        expect(view(page, "episode_map")).to_contain_text(peak)
        expect(headline(page)).to_contain_text("(p ≤ 0.001)")
        control(page, "direction").select_option("Low episodes")
        expect(headline(page).locator("..")).to_have_attribute("data-busy", "true")
        control(page, "stop").click()
        expect(page.locator("[data-busy]")).to_have_count(0)
        expect(headline(page)).to_contain_text("times the expected")
