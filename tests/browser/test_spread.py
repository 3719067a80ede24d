import numpy as np
import pytest
from playwright.sync_api import expect

import stwidgets as stw
from tests.browser.harness import click, counts, drag, frames, pixels, selected, show, spot, view


@pytest.fixture
def events(page):
    events = stw.simulate_spread(steps=3, seed=3)
    ex = stw.explore(events)
    show(page, ex, ex.spread(scale=5))
    return events


def family(events, roots):
    found = set(roots)
    for event, parent in events.parent.items():
        if parent in found:
            found.add(event)
    return found


@pytest.mark.parametrize("name", ["spread", "spread_density", "spread_index", "spread_intensity", "spread_tree"])
def test_each_panel_brushes_the_others(page, events, name):
    witness = view(page, "spread_density" if name == "spread" else "spread")
    before = pixels(witness)
    drag(view(page, name), (0.55, 0.1), (0.98, 0.8))
    (size,) = counts(page)
    assert 0 < size < len(events) and pixels(witness) != before
    if name in ("spread_index", "spread_tree"):
        assert selected(page) == family(events, selected(page))


def test_scrubbing_and_choosing_and_zooming_into_a_disc(page, events):
    target, density = view(page, "spread"), view(page, "spread_density")
    before = [pixels(target), pixels(density)]
    click(view(page, "scrubber"), 0.52, 0.4)
    expect(target).to_contain_text(f"This step({(events.step == 2).sum()})")
    assert pixels(target) != before[0] and pixels(density) != before[1]
    root = events.parent[events.step == 2].mode()[0]
    box = target.locator(".stw-stage").bounding_box()
    side = box["height"] - 12
    x, y = np.array(events.geometry[root].coords[0]) - 0.5
    place = (0.5 + x * side / box["width"], 0.5 - y * side / box["height"])
    click(target, *place)
    assert selected(page) == family(events, [root])
    page.mouse.dblclick(*spot(target, *place))
    frames(page)
    page.keyboard.press("Escape")
    click(target, 0.5, 0.5)
    assert selected(page) == family(events, [root])


def test_the_root_of_the_dendrogram_is_everyone(page, events):
    drag(view(page, "spread_tree"), (0.1, 0.01), (0.99, 0.09))
    assert counts(page) == {len(events)}
