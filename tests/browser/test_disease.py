import re

import geopandas as gpd
import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from tests import support
from tests.browser.harness import click, count, counts, drag, frames, selected, show, tool, view

DARK = """canvas => {
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const found = [];
    for (let at = 0; at < data.length; at += 4)
        if (data[at] < 70 && data[at + 3] > 200) found.push([(at / 4) % width + 0.5, Math.floor(at / 4 / width) + 0.5]);
    return found;
}"""


@pytest.fixture(scope="module")
def sids():
    ex = stw.explore(stw.examples.load("sids"))
    return ex, ex.cartogram("SID74", "BIR74")


@pytest.fixture
def board(page, sids):
    show(page, *sids)
    return sids[1].result


def camera(target, shapes):
    """A function from the shapes' coordinates to pixels of the stage, the stage's box, and the scale."""
    box = target.locator(".stw-stage").bounding_box()
    left, bottom, right, top = shapes.total_bounds
    scale = min((box["width"] - 8) / (right - left), (int(box["height"]) - 8) / (top - bottom))
    middle, half = np.array([left + right, bottom + top]) / 2, np.array([box["width"], round(box["height"])]) / 2
    return lambda xy: half + (xy - middle) * [scale, -scale], box, scale


def figures(page, nth):
    text = view(page, "cartogram_tests").locator(".stw-figures").nth(nth).inner_text().replace(",", "")
    return [float(each) for each in re.findall(r"(?:Population|rate|p|compactness) (?:< )?([\d.]+)", text)]


@pytest.mark.parametrize("kind", ["a_priori", "scan"])
def test_the_window_s_figures_and_true_outline_are_python_s(page, sids, board, kind):
    data, shapes = sids[0].data, board.cartogram.geometry
    test = stw.RateTest(data["SID74"], data["BIR74"], kind)
    page.get_by_label("Test", exact=True).select_option(index=int(kind == "scan"))
    frames(page)
    to_pixels, box, _ = camera(view(page, "cartogram"), shapes)
    each = shapes.area.sum() / test.population
    for county in ("Robeson", "Wake", "Halifax"):
        center = shapely.get_coordinates(shapes[county].centroid)[0]
        page.mouse.move(*to_pixels(center) + np.array([box["x"], box["y"]]))
        frames(page)
        half = np.sqrt(13_000 * each) / 2
        window = shapely.box(*center - half, *center + half)
        covered = shapes.intersection(window).area
        people, rate = covered.sum() / each, np.average(data["SID74"] / data["BIR74"], weights=covered)
        shown = figures(page, 0)
        assert shown[:2] == pytest.approx([people, 1000 * rate], rel=0.005)
        assert shown[2] == pytest.approx(test.p(rate, people), rel=0.05, abs=1.5e-4)
        ordinary = view(page, "cartogram_map")
        plane = shapes.crs
        outline = board.cartogram.inverse(shapely.segmentize(window.exterior, half / 20))
        outline = gpd.GeoSeries([outline], crs=data.geometry.crs).to_crs(plane)[0]
        expected = shapely.transform(outline, camera(ordinary, data.geometry.to_crs(plane))[0])
        drawn = shapely.points(ordinary.locator("canvas").last.evaluate(DARK))
        assert len(drawn) > 30 and shapely.distance(drawn, expected).max() < 3


def test_a_cluster_is_selected_then_edited_and_the_figures_are_python_s(page, board):
    tests, cluster = view(page, "cartogram_tests"), board.scan.clusters.ids[0]
    view(page, "scan_list").get_by_text(board.scan.clusters.center[0]).click()
    assert selected(page) == set(cluster)
    expect(tests).to_contain_text("Kulldorff's cluster, with the scan's p")
    assert figures(page, 1)[2] == board.scan.clusters.p[0]
    target = view(page, "cartogram")
    tool(target, "point").click()
    to_pixels, box, _ = camera(target, board.cartogram.geometry)
    x, y = to_pixels(shapely.get_coordinates(board.cartogram.geometry["Cherokee"].centroid)[0])
    click(target, x / box["width"], y / box["height"], key="Shift")
    region = board.test.region([*cluster, "Cherokee"])
    wanted = [region.population, 1000 * region.rate, max(region.p, 1e-4), round(region.compactness, 2)]
    assert figures(page, 1) == pytest.approx(wanted, rel=1e-3, abs=1e-4)
    view(page, "cartogram_map").get_by_role("button", name="Significant").click()
    assert selected(page) == set(board.test.to_frame().query("significant").index)
    expect(tests).to_contain_text("far from compact")


def test_the_legend_s_squares_are_at_the_map_s_scale_at_every_zoom(page, board):
    target, shapes = view(page, "cartogram"), board.cartogram.geometry
    scale = camera(target, shapes)[2]
    for zoom in (1, 1.6):
        text = view(page, "cartogram_tests").get_by_role("img", name="no area is enough").get_attribute("aria-label")
        people, side = map(float, re.search(r"([\d.]+) people ([\d.]+) px", text.replace(",", "")).groups())
        assert people == round(board.test.min_population(1.5 * board.test.rate))
        assert side == pytest.approx(
            zoom * scale * np.sqrt(people * shapes.area.sum() / board.test.population), abs=0.2
        )
        tool(target, "zoomIn").click()
        frames(page)
        frames(page)


def test_both_maps_brush(page, board):
    tool(view(page, "cartogram"), "rectangle").click()
    sizes = []
    for name in ("cartogram", "cartogram_map"):
        drag(view(page, name), (0.3, 0.3), (0.6, 0.6))
        assert len(counts(page)) == 1
        sizes.append(count(view(page, name)))
    assert 0 < sizes[0] != sizes[1] > 0


@pytest.mark.parametrize("nobody", [0, np.nan])
def test_few_cases_get_an_exact_p_or_a_caution_and_an_empty_district_is_left_out(page, nobody):
    cases, people = [1, nobody, 9, 2, 3, 2, 3, 2, 3], [40, nobody, *[1000] * 7]
    ex = stw.explore(support.grid(3, cases=cases, people=people))
    with collecting_warnings():
        widget = ex.cartogram("cases", "people")
        show(page, ex, widget)
        test = widget.result.test
    tests, ordinary = view(page, "cartogram_tests"), view(page, "cartogram_map")
    assert test.p(1 / 40, 40) < 0.05 < test.region([0]).p
    ordinary.get_by_role("button", name="Significant").click()
    assert figures(page, 1)[:3] == pytest.approx([1000, 9, widget.result.scan.clusters.p[0]], abs=1e-4)
    ordinary.get_by_role("button", name="No people").click()
    expect(tests).to_contain_text("Nobody lives here")
    expect(tests).to_contain_text(re.compile(r"Under five cases are expected in \d square"))
    target, shapes = view(page, "cartogram"), widget.result.cartogram.geometry
    to_pixels, box, _ = camera(target, shapes)
    page.mouse.move(*to_pixels(shapely.get_coordinates(shapes[2].centroid)[0]) + np.array([box["x"], box["y"]]))
    expect(tests).to_contain_text("so this p may be too small")
    assert figures(page, 0)[1] == pytest.approx(9)
