"""A board fits, holds still and does not mislead. These run on exported pages."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import ndimage

import stwidgets as stw
from tests import support
from tests.browser.harness import click, count, drag, frames, picture, saved_picture, selected, show, spot, view
from tests.browser.sizes import WIDTHS, assert_fills, assert_holds_still, resize, stage


@pytest.fixture(scope="module")
def states():
    return stw.explore(stw.examples.load("us_income"))


def widest_body(target):
    """The width in pixels of the largest connected part of what a map has painted."""
    colors = picture(target.locator(".stw-stage"))
    parts, _ = ndimage.label(np.abs(colors - colors[0, 0]).max(axis=2) > 8)
    _, across = ndimage.find_objects(parts)[np.bincount(parts.ravel())[1:].argmax()]
    return across.stop - across.start


def test_the_counties_show_whole_on_a_laptop(page):
    ex = stw.explore(support.covid(), "cases", permutations=99)
    page.set_viewport_size({"width": 930, "height": 640})
    show(page, ex, ex.dashboard())
    assert_fills(page)
    for name in ("map", "cluster_map"):
        assert 400 <= widest_body(view(page, name)) <= 465


@pytest.mark.parametrize(("layout", "other"), [("dashboard", "map"), ("lisa", "significance_map")])
def test_maps_side_by_side_have_one_size(page, states, layout, other):
    show(page, states, getattr(states, layout)())
    for width in (700, 930, 1450, 1920):
        resize(page, width, 800)
        first, second = stage(view(page, "cluster_map")), stage(view(page, other))
        assert abs(first["x"] - second["x"]) >= first["width"]
        for side in ("y", "width", "height"):
            assert first[side] == pytest.approx(second[side], abs=0.5), (width, side)


def test_a_slow_first_drag_selects_what_a_quick_one_does_and_no_size_changes(page, states):
    show(page, states, states.dashboard())
    for width in WIDTHS:
        page.set_viewport_size({"width": width, "height": 800})
        page.reload()
        assert_holds_still(page, "map", lambda: selected(page))


def test_a_resize_does_not_end_a_gesture(page, states):
    show(page, states, states.dashboard())
    target = view(page, "map")
    drag(target, (0.2, 0.2), (0.35, 0.45), release=False)
    before, size = count(target), stage(target)
    resize(page, 1250, 1000)
    assert stage(target) != size
    page.mouse.move(*spot(target, 0.9, 0.8), steps=4)
    page.mouse.up()
    frames(page)
    assert count(target) > before + 15 > 15


def test_a_panel_is_maximized_and_restored(page, states):
    show(page, states, states.dashboard())
    target, panels = view(page, "cluster_map"), page.locator(".stw-panels").bounding_box()
    before, button = stage(target), target.locator("[data-stw-control=maximize]")
    button.click()
    frames(page)
    assert target.bounding_box() == pytest.approx(panels, abs=3)
    assert widest_body(target) > 1.5 * before["width"]
    click(target, 0.5, 0.45)
    assert len(selected(page)) == 1
    button.click()
    frames(page)
    assert stage(target) == before and count(view(page, "map")) == 1


def test_the_strips_title_follows_the_step_and_its_note_says_what_is_left_out(page, states):
    show(page, states, states.scrubber(), states.strip())
    strip = view(page, "strip")
    expect(strip.locator(".stw-title")).to_contain_text("1929")
    expect(strip).to_contain_text("12 of 81 steps")
    click(view(page, "scrubber"), 0.995, 0.4)
    expect(strip.locator(".stw-title")).to_contain_text("2009")


SIDE = 10
LEGEND = """entries => entries.filter(entry => entry.title)
    .map(entry => [entry.title, getComputedStyle(entry.firstChild).backgroundColor])"""


@pytest.fixture(scope="module")
def lattice():
    """High in the north and low in the south, with an outlier in each."""
    values = np.arange(SIDE**2) + 5 * np.random.default_rng(0).normal(size=SIDE**2)
    values[[14, 85]] = values[[85, 14]]
    frame = support.grid(SIDE, first=values, second=values[::-1])
    series = frame[["first", "second"]].set_axis([2001, 2002], axis=1)
    return stw.explore(stw.Dataset(frame).with_series("v", series), "v")


def seen_classes(image, target, legend):
    """For each unit, the legend's entry nearest to its mean color in a picture of the view."""
    whole, box = target.bounding_box(), stage(target)
    if target.get_attribute("data-stw-view") == "strip":  # Less its heading and its histogram.
        box |= {"y": box["y"] + 20, "height": box["height"] - 70}
    ratio, side = image.shape[1] / whole["width"], (min(box["width"], box["height"]) - 12) / SIDE
    middle = np.array([box["x"] - whole["x"] + box["width"] / 2, box["y"] - whole["y"] + box["height"] / 2])
    colors, reach = np.array(list(legend.values())), round(0.27 * side * ratio)
    for row, column in np.ndindex(SIDE, SIDE):
        x, y = (ratio * (middle + side * (np.array([column, row]) + 0.5 - SIDE / 2) * [1, -1])).astype(int)
        mean = image[y - reach : y + reach + 1, x - reach : x + reach + 1].mean(axis=(0, 1))
        yield list(legend)[np.linalg.norm(colors - mean, axis=1).argmin()]


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("name", ["map", "cluster_map", "significance_map", "strip"])
def test_each_unit_keeps_its_legend_color_while_others_are_selected(page, lattice, name, scheme):
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": 700, "height": 700})
    chosen = {row * SIDE + column for row in range(SIDE) for column in range(3)}
    lattice.selection.set(sorted(chosen))
    show(page, lattice, lattice.strip(steps=[2001]) if name == "strip" else getattr(lattice, name)())
    target = view(page, name)
    entries = target.locator(".stw-entry").evaluate_all(LEGEND)
    legend = {label: [float(each) for each in re.findall(r"[\d.]+", color)[:3]] for label, color in entries}
    marked = picture(target)
    seen = [list(seen_classes(image, target, legend)) for image in (marked, saved_picture(target))]
    classes = {}
    for label in legend:
        target.get_by_title(label, exact=True).click()
        classes |= dict.fromkeys(selected(page), label)
    assert len(classes) == SIDE**2 and len(set(classes.values())) >= 4
    for each in seen:
        assert {unit: (classes[unit], label) for unit, label in enumerate(each) if label != classes[unit]} == {}
