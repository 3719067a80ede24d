"""Every board, light and dark, by axe-core and by the Tab key."""

import pytest
from playwright.sync_api import expect

import stwidgets as stw
from tests.browser.accessibility import faults, out_of_reach
from tests.browser.harness import control, frames, show, view


def plots(ex):
    years = [("income", year) for year in (1929, 1969, 2009)]
    views = [ex.histogram(), ex.box_plot(), ex.scatter(*years[:2]), ex.parallel(years), ex.table(), ex.movie()]
    return ex.board([*views, ex.trajectories(), ex.strip(steps=[1929, 2009]), ex.moran_matrix(years[:2])])


BOARDS = {
    "dashboard": lambda ex: ex.dashboard(),
    "lisa": lambda ex: ex.lisa(),
    "hotspots": lambda ex: ex.hotspots(),
    "episodes": lambda ex: ex.episodes(),
    "weights": lambda ex: ex.weights_view(),
    "plots": plots,
    "cartogram": lambda ex: ex.cartogram("SID74", "BIR74"),
    "spread": lambda ex: ex.spread(scale=5),
}


@pytest.mark.parametrize("name", BOARDS)
def test_a_board_has_no_serious_fault_and_tab_reaches_all_of_it(page, name):
    if name == "spread":
        ex = stw.explore(stw.simulate_spread(steps=3, seed=3))
    else:
        ex = stw.explore(stw.examples.load("sids" if name == "cartogram" else "us_income"), permutations=99)
    show(page, ex, BOARDS[name](ex))
    found, inks = out_of_reach(page), set()
    control(page, "search").fill("1" if name == "spread" else "a")
    page.keyboard.press("Enter")
    page.keyboard.press("n")
    expect(page.get_by_role("listbox")).to_be_visible()
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        frames(page)
        inks.add(page.locator(".stw-title").first.evaluate("node => getComputedStyle(node).color"))
        found += faults(page)
    assert found == [] and len(inks) == 2, "\n".join(found)


def test_the_arrow_keys_step_through_a_units_history(page):
    ex = stw.explore(stw.examples.load("us_income"), permutations=99, time=1930)
    show(page, ex, ex.hotspots(), ex.map())
    for key, year in [("ArrowLeft", "1929"), ("ArrowLeft", "1929"), ("ArrowRight", "1930")]:
        view(page, "hotspot_history").locator(".stw-stage").press(key)
        expect(view(page, "map").locator(".stw-title")).to_contain_text(year)
