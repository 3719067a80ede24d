"""Take the manual's pictures from the product, on the example data."""

import io
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from ipywidgets import HBox
from PIL import Image

import stwidgets as stw
from tests.browser.harness import frames, front_end, open_browser, open_page, show, spot, view
from tests.support import ROOT

WIDTH, HEIGHT = 1100, 760


def row(*views: Any) -> HBox:
    return HBox(views)


def exported() -> Iterator[tuple[str, Any, list[Any]]]:
    ex = stw.explore(stw.examples.load("st_louis"), "HR8893")
    yield "maps", ex, [row(ex.map(scheme="box"), ex.map(scheme="natural", as_points=True))]
    yield "lisa", ex, [ex.lisa()]
    ex.selection.where("STATE_NAME = 'Missouri'")
    yield "matrix", ex, [ex.moran_matrix(["HR8893", "RDAC90", "PE87"])]
    table = ex.table(["NAME", "STATE_NAME", "HR8893"], selected_first=True)
    lines = ex.parallel(["HR7984", "HR8488", "HR8893", "RDAC90"])
    yield "plots", ex, [row(ex.histogram(), ex.box_plot(), ex.scatter("RDAC90", "HR8893")), row(lines, table)]
    ex = stw.explore(stw.examples.load("us_income"), time=1991)
    yield "time", ex, [ex.scrubber(), ex.strip(), ex.trajectories()]
    ex = stw.explore(stw.examples.load("us_income"))
    yield "dashboard-values", ex, [ex.dashboard()]
    ex = stw.explore(stw.examples.load("outbreaks"), "rate")
    yield "episodes-counts", ex, [ex.episodes()]
    ex = stw.explore(stw.examples.load("sids"))
    yield "cartogram", ex, [ex.cartogram("SID74", "BIR74")]
    ex = stw.explore(stw.simulate_spread(seed=1))
    yield "spread", ex, [ex.spread(scale=5)]
    names: dict[str, Any] = {}
    for cell in nbformat.read(ROOT / "notebooks/shifting_hot_spot.ipynb", 4).cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    yield "hotspots", names["ex"], [names["view"], names["ex"].calendar()]


def figures() -> Iterator[tuple[str, Any]]:
    ex = stw.explore(stw.examples.load("st_louis"), "HR8893", outlines="STATE_NAME")
    yield "lisa", ex.lisa()
    yield "map", ex.map(cmap="viridis")


def save(element: Any, name: str) -> None:
    picture = Image.open(io.BytesIO(element.screenshot())).convert("RGB")
    picture.save(ROOT / f"docs/pictures/{name}.png", optimize=True)


def main() -> None:
    for name, shown in figures():
        shown.savefig(ROOT / f"docs/pictures/figure-{name}.png", dpi=130)
    with tempfile.TemporaryDirectory() as folder, open_browser() as browser:
        os.chdir(folder)
        with open_page(browser, WIDTH, HEIGHT, device_scale_factor=1.5) as page:
            for name, explorer, views in exported():
                page.set_viewport_size({"width": WIDTH, "height": 920 if name == "hotspots" else HEIGHT})
                show(page, explorer, *views)
                if name == "episodes-counts":
                    page.locator(".stw-listing tbody tr").nth(1).click()
                page.mouse.move(*(spot(view(page, name), 0.6, 0.62) if name == "cartogram" else (0, 0)))
                frames(page)
                save(page.locator("[data-stw-board]"), name)
            page.set_viewport_size({"width": WIDTH, "height": HEIGHT})
            code = 'stw.explore(stw.examples.load("outbreaks"), "rate")'
            with front_end("voila", Path(folder)) as voila, voila.open(page, code):
                page.wait_for_selector("[data-stw-headline]:has-text('p ≤ 0.001')")
                page.wait_for_selector("[data-stw-view=map] .stw-step:not(:has-text('1985-01-07'))")
                page.mouse.move(0, 0)
                page.evaluate("document.activeElement.blur()")
                frames(page)
                save(page.locator("[data-stw-board]").first, "dashboard")


if __name__ == "__main__":
    main()
