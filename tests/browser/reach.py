"""Whether what is seen is what is clicked."""

# Each control, and each drawing, is tried at its middle and near its corners. One that is scrolled out of a list is
# passed over, and one that is transparent must take no clicks.
FAULTS = """() => {
    const name = node => `${node.closest("[data-stw-view]")?.dataset.stwView ?? "board"}: `
        + (node.closest("button")?.ariaLabel ?? node.ariaLabel ?? node.getAttribute("class"));
    const isScrolledOut = (node, x, y) => {
        const list = node.parentElement.closest(".stw-listing, .stw-scroller, .stw-inspection, .stw-split");
        const box = list?.getBoundingClientRect();
        return list && (x < box.left || x > box.left + list.clientWidth || y < box.top
            || y > box.top + list.clientHeight || isScrolledOut(list, x, y));
    };
    const all = [...document.querySelectorAll("[data-stw-board] :is(button, select, input, .stw-stage)")]
        .filter(node => node.checkVisibility({ visibilityProperty: true }));
    const faults = new Set();
    for (const node of all) {
        node.scrollIntoView({ block: "center" });
        const isSeen = node.checkVisibility({ opacityProperty: true }), isStage = node.matches(".stw-stage");
        const { left, top, width, height } = node.getBoundingClientRect();
        for (const [across, down] of [[0.5, 0.5], [0.15, 0.15], [0.85, 0.15], [0.15, 0.85], [0.85, 0.85]]) {
            const [x, y] = [left + across * width, top + down * height];
            if (isScrolledOut(node, x, y)) continue;
            const hit = document.elementFromPoint(x, y);
            const isHit = node.contains(hit) || (isStage && node.parentElement.contains(hit));
            if (isSeen && !isHit) faults.add(`${name(node)} is under ${hit ? name(hit) : "the window's edge"}`);
            if (!isSeen && isHit) faults.add(`${name(node)} is unseen and takes clicks`);
        }
    }
    return [all.length, [...faults]];
}"""


def covered_controls(page):
    page.mouse.move(0, 0)
    tried, faults = page.evaluate(FAULTS)
    assert tried > 10
    return faults


def middle(target):
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def press(target):
    """Click where it is seen. A locator's own click would wait until nothing else is in the way."""
    target.page.mouse.click(*middle(target))


def swipe(page, start, *shifts):
    """Draw a finger, or one for each shift, across a touch screen."""
    session, (x, y) = page.context.new_cdp_session(page), start
    for at in range(11):
        places = [(x + 8 * finger + dx * at / 10, y + dy * at / 10) for finger, (dx, dy) in enumerate(shifts)]
        points = [{"x": across, "y": down, "id": finger} for finger, (across, down) in enumerate(places)]
        session.send("Input.dispatchTouchEvent", {"type": "touchMove" if at else "touchStart", "touchPoints": points})
    page.wait_for_timeout(150)  # The finger rests, or the page would glide on.
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    session.detach()
