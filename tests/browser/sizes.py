"""Checks that a layout fits its window and holds still."""

from playwright.sync_api import expect

from tests.browser.harness import click, count, drag, frames, spot, view

WIDTHS = (700, 930, 1200, 1450, 1500, 1920)
BOXES = """() => [...document.querySelectorAll("[data-stw-board], [data-stw-view], .stw-stage")]
    .map(node => node.getBoundingClientRect().toJSON())"""


def stage(target):
    return target.locator(".stw-stage").bounding_box()


def settle(page):
    """A board is fitted in one frame, and its views are drawn in the next ones."""
    for _ in range(3):
        frames(page)


def resize(page, width, height):
    page.set_viewport_size({"width": width, "height": height})
    settle(page)


def assert_fills(page):
    """Every panel is inside the window with nothing cut off, and little of the window is left over."""
    width, height = page.viewport_size["width"], page.viewport_size["height"]
    boxes = page.evaluate(BOXES)
    assert min(min(box["left"], box["top"]) for box in boxes) >= 0
    assert width - 60 < max(box["right"] for box in boxes) <= width
    assert height - 40 < max(box["bottom"] for box in boxes) <= height
    assert page.locator("[data-stw-view]").evaluate_all("all => all.every(v => v.scrollHeight <= v.clientHeight + 1)")


def assert_holds_still(page, name, read_selection):
    """Hover, make a slow drag and a quick one, and scrub, starting with nothing selected."""
    expect(page.locator("[data-stw-view]:not([data-ready])")).to_have_count(0)
    target, scrubber, width = view(page, name), view(page, "scrubber"), page.viewport_size["width"]
    settle(page)
    assert count(target) == 0
    path = [spot(target, 0.25 + 0.5 * at / 5, 0.3 + 0.4 * at / 5) for at in range(6)]
    boxes = page.evaluate(BOXES)
    for at, point in enumerate(path):
        page.mouse.move(*point)
        frames(page)
        assert page.evaluate(BOXES) == boxes, (width, at)
        if at == 0:
            page.mouse.down()
    page.mouse.up()
    slow = read_selection()
    page.keyboard.press("Escape")
    assert count(target) == 0
    drag(target, (0.25, 0.3), (0.75, 0.7))
    assert len(slow) > 10 and read_selection() == slow, width
    for place in (0.995, 0.4):
        title = target.locator(".stw-title").inner_text()
        click(scrubber, place, 0.4)
        expect(target.locator(".stw-title")).not_to_have_text(title)
        frames(page)
        assert page.evaluate(BOXES) == boxes, (width, place)
