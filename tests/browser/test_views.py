"""Each view, brushed with the mouse. These run on exported pages, which share the notebook's code."""

import re

import numpy as np
import pytest
import shapely
from PIL import Image
from playwright.sync_api import expect

import stwidgets as stw
from tests import support
from tests.browser.harness import (
    click,
    count,
    counts,
    drag,
    frames,
    open_page,
    pixels,
    selected,
    show,
    spot,
    tool,
    until,
    view,
)

VIEWS = {
    "map": lambda ex: ex.map(),
    "cluster_map": lambda ex: ex.cluster_map(),
    "significance_map": lambda ex: ex.significance_map(),
    "moran_scatter": lambda ex: ex.moran_scatter(),
    "moran_matrix": lambda ex: ex.moran_matrix(["v", "a"]),
    "histogram": lambda ex: ex.histogram(),
    "box_plot": lambda ex: ex.box_plot(),
    "scatter": lambda ex: ex.scatter("v", "a"),
    "parallel": lambda ex: ex.parallel(["v", "a", "b"]),
    "trajectories": lambda ex: ex.trajectories(),
    "table": lambda ex: ex.table(),
    "movie": lambda ex: ex.movie(),
    "strip": lambda ex: ex.strip(steps=[2001, 2004]),
}


@pytest.mark.parametrize("example", ["columbus", "baltimore", "streets"])
@pytest.mark.parametrize("name", VIEWS)
def test_each_view_brushes_and_is_brushed(page, name, example):
    ex = stw.explore(support.simulated(example))
    show(page, ex, VIEWS[name](ex), ex.scatter("b", "c"))
    target, other = view(page, name), page.locator("[data-stw-view]").last
    drag(target, (0.2, 0.25), (0.42, 0.7))
    (size,) = counts(page)
    assert 0 < size < len(ex.data)
    page.keyboard.press("Escape")
    assert counts(page) == {0}
    page.mouse.move(0, 0)
    plain = pixels(target)
    drag(other, (0.05, 0.02), (0.7, 0.9))
    assert count(target) == count(other) > 0 and pixels(target) != plain


@pytest.fixture
def cells(page):
    """A 10 by 10 grid, and the place on its map of a point in the grid's own coordinates."""
    rng = np.random.default_rng(0)
    ex = stw.explore(support.grid(10, v=np.arange(100) + 30 * rng.normal(size=100), u=rng.normal(size=100)), "v")
    show(
        page,
        ex,
        ex.map(linked=True, neighbors=True),
        ex.cluster_map(linked=True),
        ex.moran_scatter(),
        ex.scatter("v", "u"),
    )
    target = view(page, "map")
    box = target.locator(".stw-stage").bounding_box()
    side = (box["height"] - 12) / 10
    return ex, target, lambda x, y: (0.5 + (x - 5) * side / box["width"], 0.5 - (y - 5) * side / box["height"])


@pytest.mark.parametrize(
    ("using", "path", "shape"),
    [
        ("rectangle", [(1.5, 1.5), (4.5, 3.5)], shapely.box(1.5, 1.5, 4.5, 3.5)),
        ("rectangle", [(2.3, 2.3), (2.7, 2.7)], shapely.box(2.3, 2.3, 2.7, 2.7)),
        ("circle", [(5.5, 5.5), (7.4, 5.5)], shapely.Point(5.5, 5.5).buffer(1.9)),
        ("line", [(0.5, 0.5), (8.5, 4.5)], shapely.LineString([(0.5, 0.5), (8.5, 4.5)])),
        ("lasso", [(0.5, 0.5), (8.5, 0.5), (0.5, 4.5)], shapely.Polygon([(0.5, 0.5), (8.5, 0.5), (0.5, 4.5)])),
        ("point", [(3.5, 7.5)], shapely.Point(3.5, 7.5)),
    ],
)
def test_each_shape_selects_what_shapely_says_it_touches(page, cells, using, path, shape):
    ex, target, at = cells
    tool(target, using).click()
    drag(target, *(at(*point) for point in path))
    assert selected(page) == set(ex.data.ids[ex.data.geometry.intersects(shape)])


@pytest.mark.parametrize(
    ("using", "moved"), [("rectangle", {55, 56, 65, 66}), ("circle", {45, 46, 54, 55, 56, 65, 66, 44, 64})]
)
def test_a_brush_is_moved_live(page, cells, using, moved):
    _, target, at = cells
    tool(target, using).click()
    drag(target, at(0.5, 0.5), at(1.3, 1.3))
    drag(target, at(0.8, 0.8), at(5.8, 5.8), release=False)
    assert counts(page) == {len(moved)}
    page.mouse.up()
    assert selected(page) == moved


def test_add_subtract_invert_and_clear(page, cells):
    _, target, at = cells
    drag(target, at(0.5, 0.5), at(2.5, 0.7))
    drag(target, at(9.3, 9.3), at(9.7, 9.7), key="Shift")
    click(target, *at(1.5, 0.5), key="Alt")
    assert selected(page) == {0, 2, 99}
    tool(target, "invert").click()
    assert counts(page) == {97}
    click(target, *at(-2, 5))
    assert counts(page) == {0}


def test_legend_classes_and_quadrants_select(page, cells):
    ex, _, _ = cells
    results = ex.results()
    view(page, "cluster_map").get_by_role("button", name="High-High").click()
    assert selected(page) == set(results.index[results.cluster == "High-High"]) != set()
    view(page, "moran_scatter").get_by_label("Low-High quadrant").click()
    assert selected(page) == set(results.index[(results.v < results.v.mean()) & (results.lag > 0)])


def test_slopes_are_those_of_all_the_selected_and_the_rest(page, cells):
    ex, target, at = cells
    drag(target, at(0.5, 0.5), at(9.5, 3.5))
    results, chosen = ex.results(), np.arange(100) < 40
    z = (results.v - results.v.mean()) / results.v.std()
    for label, part in {"all": np.ones(100, bool), "selected": chosen, "rest": ~chosen}.items():
        slope = np.polyfit(z[part], results.lag[part], 1)[0]
        r = np.corrcoef(results.v[part], results.u[part])[0, 1]
        for name, value in {"moran_scatter": slope, "scatter": r}.items():
            title = "slope" if (name, label) == ("moran_scatter", "all") else label
            shown = view(page, name).locator(".stw-legend").get_by_title(title).locator(".stw-value")
            expect(shown).to_contain_text(f"{value:.3f}".replace("-", "−"))


def test_linked_maps_pan_and_zoom_together(page, cells):
    _, target, at = cells
    other = view(page, "cluster_map")
    tool(target, "pan").click()
    drag(target, at(2.5, 2.5), at(5.5, 2.5))
    click(other, *at(5.5, 2.5))
    assert selected(page) == {22}
    page.mouse.move(*spot(other, *at(5.5, 2.5)))
    page.mouse.wheel(0, -1000)
    page.wait_for_timeout(300)
    click(target, *at(6.9, 2.5))
    assert selected(page) == {22}
    tool(target, "reset").click()
    click(other, *at(6.5, 2.5))
    assert selected(page) == {26}


def test_hovering_shows_a_tooltip_and_the_neighbors(page, cells):
    ex, target, at = cells
    page.mouse.move(*spot(target, *at(4.5, 4.5)))
    expect(target.get_by_role("tooltip")).to_contain_text(f"44v{ex.data['v'][44]:.5g}")
    box = target.locator(".stw-stage").bounding_box()
    x, y = at(3, 5.5)
    color = "(c, [x, y]) => [...c.getContext('2d').getImageData(x, y, 1, 1).data]"
    assert target.locator("canvas").last.evaluate(color, [x * box["width"], y * box["height"]])[:3] == pytest.approx(
        [76, 120, 168], abs=2
    )


def test_the_keyboard_and_touch_brush(browser, page, cells):
    _, target, at = cells
    target.locator(".stw-stage").focus()
    page.keyboard.press("ArrowLeft")
    assert selected(page) == {44, 45, 54, 55}
    with open_page(browser, has_touch=True, device_scale_factor=2) as tablet:
        tablet.goto(page.url)
        tablet.touchscreen.tap(*spot(view(tablet, "map"), *at(7.5, 1.5)))
        assert selected(tablet) == {17}
        assert view(tablet, "map").locator("canvas:not([hidden])").first.evaluate("c => c.width / c.clientWidth") == 2


def test_the_scrubber_by_drag_keys_and_play(page):
    ex = stw.explore(support.simulated("columbus"))
    show(page, ex, ex.scrubber(), ex.map())
    track, heading = view(page, "scrubber"), view(page, "map").locator(".stw-title")
    first = pixels(view(page, "map"))
    drag(track, (0.2, 0.4), (0.99, 0.4))
    expect(heading).to_have_text("v · 2008")
    assert pixels(view(page, "map")) != first
    page.keyboard.press("ArrowLeft")
    expect(track).to_contain_text(f"2007 · Moran's I of v: {stw.moran(ex.data['v'][2007], ex.weights).statistic:.3f}")
    track.get_by_label("Play").click()
    expect(heading).to_have_text("v · 2008")
    expect(track.get_by_label("Play")).to_be_visible()


def test_the_movie_lights_units_from_the_lowest(page, cells):
    ex, _, _ = cells
    show(page, ex, ex.movie())
    movie, ranked = view(page, "movie"), ex.data["v"].sort_values().index
    movie.get_by_label("Play").click()
    until(lambda: count(movie) >= 3)
    movie.get_by_label("Pause").click()
    size = count(movie)
    assert selected(page) == set(ranked[:size])
    movie.get_by_label("Cumulative").uncheck()
    assert selected(page) == {ranked[size - 1]}


def test_the_table_is_virtual_and_sorts(page):
    ex = stw.explore(support.grid(100, v=np.arange(10_000)[::-1]))
    ex.selection.set([5000])
    show(page, ex, ex.table())
    table = view(page, "table")
    first = table.get_by_role("gridcell").first
    assert table.get_by_role("row").count() <= table.bounding_box()["height"] / 24 + 2 < 60
    table.get_by_role("columnheader", name="v").click()
    expect(first).to_have_text("9999")
    table.get_by_label("Selected first").check()
    expect(first).to_have_text("5000")
    table.locator(".stw-scroller").evaluate("node => node.scrollTop = 1e9")
    expect(table.get_by_role("row").last.get_by_role("gridcell").nth(1)).to_have_text("9,999")


def test_names_stay_text(page):
    names = ["<b>x</b>", "</script>", "=1+1", "<img src=x onerror=alert(1)>"]
    columns = {"key": names, "<b>x</b>": [1, 2, 3, 9], "</script>": names}
    ex = stw.explore(stw.Dataset(support.grid(2, **columns), id="key"), "<b>x</b>")
    show(page, ex, ex.dashboard(), ex.map("</script>", "unique"))
    page.mouse.move(*spot(view(page, "map"), 0.45, 0.6))
    expect(view(page, "map").get_by_role("tooltip")).to_contain_text("<b>x</b><b>x</b>1")
    for name in names:
        expect(view(page, "map", 1)).to_contain_text(name)
    assert page.locator("b, img").count() == 0 and page.blocked == []


def test_a_view_saves_as_a_png(page, cells):
    with page.expect_download() as download:
        tool(view(page, "cluster_map"), "download").click()
    assert re.fullmatch(r"Local-Moran-clusters-v\.png", download.value.suggested_filename)
    colors = np.asarray(Image.open(download.value.path()).convert("RGB"))
    assert (colors == [227, 26, 28]).all(axis=2).sum() > 5000


def test_the_theme_follows_the_page(page, cells):
    page.emulate_media(color_scheme="dark")
    frames(page)
    expect(cells[1]).to_have_attribute("data-theme", "dark")


def test_the_lista_viz_study_of_flu(page):
    ex = stw.explore(support.flu(), "ili", window=3)
    weeks = [("ili", day) for day in ("2009-09-13", "2009-09-27", "2009-10-18")]
    strip = ex.strip(steps=slice("2009-09-13", "2009-10-18"))
    show(page, ex, strip, ex.parallel(weeks), ex.scatter(weeks[1], weeks[2]))
    plots = [view(page, "parallel"), view(page, "scatter")]
    plain = [pixels(plot) for plot in plots]
    click(view(page, "strip"), 2.5 / 6, 0.5)
    week = strip.result.cluster["2009-09-27"]
    cluster = week.index[week.isin(week.cat.categories[:4])]
    assert selected(page) == set(cluster) > {"Texas", "Louisiana", "Arkansas", "Oklahoma"}
    assert counts(page) == {len(cluster)}
    assert all(pixels(plot) != before for plot, before in zip(plots, plain, strict=True))
    r = ex.data["ili"].loc[cluster, ["2009-09-27", "2009-10-18"]].corr().iloc[0, 1]
    expect(plots[1].locator(".stw-value").nth(1)).to_contain_text(f"r {r:.3f}".replace("-", "−"))
