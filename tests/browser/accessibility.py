"""What axe-core finds in the boards of a page, and what the Tab key does not."""

from tests.support import ROOT

AXE = """async () => (await axe.run("[data-stw-board]", { resultTypes: ["violations"] })).violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .flatMap(({ id, nodes }) => nodes.map(node => `${id}: ${node.html.slice(0, 150)} ${node.any[0]?.message}`))"""

WATCH = """() => {
    const board = document.querySelector("[data-stw-board]");
    const parts = "button, select, input, .stw-stage, .stw-scroller, [role=columnheader]";
    const isUsable = node => !node.disabled && node.checkVisibility({ visibilityProperty: true });
    window.unreached = new Set([...board.querySelectorAll(parts)].filter(isUsable));
    board.addEventListener("focusin", ({ target }) => unreached.delete(target), { capture: true });
    [...unreached][0].focus();
    unreached.delete(document.activeElement);
    return unreached.size;
}"""


def faults(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate((ROOT / "js/node_modules/axe-core/axe.min.js").read_text(encoding="utf-8") + ";0")
    return page.evaluate(AXE)


def out_of_reach(page):
    controls = page.evaluate(WATCH)
    assert controls > 5
    for _ in range(controls // 4):
        for _ in range(10):
            page.keyboard.press("Tab")
        if not page.evaluate("unreached.size"):
            break
    return page.evaluate("[...unreached].filter(node => node.isConnected).map(node => node.outerHTML.slice(0, 150))")
