"""A grid's size and period, changed from the bar."""

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import out_of_reach
from tests.browser.harness import click, control, counts, until, view

START = """from tests.data.test_grids import events
ex = stw.explore(stw.grid(events(), 1000, time="date", freq="M"), permutations=99)
display(ex, ex.histogram(), ex.trajectories())"""


@pytest.mark.parametrize("front_end", ["lab", "voila"])
def test_every_view_follows_and_can_still_be_brushed(page, servers, front_end):
    page.set_viewport_size({"width": 1366, "height": 1800})
    with servers(front_end).open(page, START) as notebook:
        headline = page.locator("[data-stw-headline]")

        def assert_shows(words):
            expect(headline.locator("..")).to_contain_text(f"hexagons of {words}")
            expect(page.locator("[data-stw-view][data-ready]")).to_have_count(5)
            click(view(page, "map"), 0.5, 0.5)
            until(lambda: (len(notebook.selected()), counts(page)), (1, {1}))

        assert_shows("1 km, by month")
        control(page, "size").select_option("500 m cells")
        assert_shows("500 m, by month")
        control(page, "freq").select_option("By quarter")
        assert_shows("500 m, by quarter")
        assert notebook.value("len(ex.data.times)") == 4 and out_of_reach(page) == []
        notebook.run("ex.undo(); ex.undo(); ex.undo()")
        expect(headline.locator("..")).to_contain_text("hexagons of 1 km, by month")
        until(lambda: counts(page), {1})
