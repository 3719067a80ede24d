import numpy as np
from playwright.sync_api import expect

import stwidgets as stw
from tests import support
from tests.browser.harness import click, drag, picture, pixels, selected, show, spot, view
from tests.stats.hotspots.test_episodes import SIDE, planted


def test_an_exported_timeline_outlines_selects_seeks_and_lights(page):
    y = planted([(step, 2, 2) for step in (2, 3, 4, 5)])[0] - 5 * planted([(6, 14, 14), (7, 14, 14)])[1]
    ex = stw.explore(stw.Dataset(support.grid(SIDE)).with_series("v", y.set_axis(range(2001, 2009), axis=1)))
    board = ex.episodes()
    show(page, ex, board)
    table, timeline, shapes = board.result.table, view(page, "timeline"), view(page, "episode_map")
    stage, before = timeline.locator(".stw-stage"), pixels(shapes)
    expect(stage).to_have_attribute("data-episodes", "2")
    page.mouse.move(*spot(timeline, 0.5, 0.3))
    expect(timeline).to_contain_text("1. High")
    assert pixels(shapes) != before and selected(page) == set()
    page.mouse.move(0, 0)
    assert pixels(shapes) == before
    click(timeline, 0.5, 0.3)
    assert selected(page) == set(table.ids[1])
    expect(shapes).to_contain_text(str(table.peak[1]))
    expect(stage).to_have_attribute("data-lit", "1")
    expect(stage).to_have_attribute("data-curve", "1")
    page.locator("[data-stw-control=whole-map]").click()
    drag(shapes, (0.55, 0.4), (0.9, 0.1))
    assert np.isin(table.ids[2], list(selected(page))).any()
    expect(stage).to_have_attribute("data-lit", "2")


def test_a_ribbon_from_the_first_step_keeps_off_the_axis_labels(page):
    y = planted([(step, 2, 2) for step in range(8)])[0]
    ex = stw.explore(stw.Dataset(support.grid(SIDE)).with_series("v", y))
    show(page, ex, ex.episodes())
    colors = picture(view(page, "timeline").locator(".stw-stage"))
    columns = np.flatnonzero((colors[..., 0] - colors[..., 1] > 150).any(axis=0))
    assert columns.min() >= 52  # The labels' margin.
