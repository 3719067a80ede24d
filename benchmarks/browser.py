"""Drawing and brushing in Voila, beside ipyleaflet and bqplot.

A time runs from the Python call to the end of the first frame that shows its result, by the machine's clock.
"""

import statistics
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.timing import Row, benchmark, duration, faster, under
from tests import support
from tests.browser.harness import drag, frames, front_end, open_browser, open_page, view

_SETUP = """
import json, time, bqplot as bq, ipyleaflet as L
from shapely import transform

def prepare(count):
    global frame, ex, graph
    frame = support.voronoi(count)
    frame = frame.set_geometry(transform(frame.geometry.to_numpy(), lambda xy: 10 * xy), crs=4326)
    data = stw.Dataset(frame)
    graph = data.weights
    return data

def part(seed):
    return np.flatnonzero((frame.a + seed * frame.b / 3).rank() <= len(frame) // 10 + seed)

def leaflet():
    global highlight
    colors = np.array(["#fff7bc", "#fec44f", "#fe9929", "#ec7014", "#8c2d04"])[pd.qcut(frame.a, 5, labels=False)]
    styled = frame[["geometry"]].assign(style=[{"fillColor": color, "weight": 0, "fillOpacity": 1} for color in colors])
    highlight = L.GeoJSON(data=frame.iloc[:0].geometry.__geo_interface__, style={"color": "black", "weight": 1})
    return L.Map(layers=[L.GeoJSON(data=styled.__geo_interface__), highlight], center=(5, 7.5), zoom=6)

def figure(x, y, side):
    scales = {"x": bq.LinearScale(), "y": bq.LinearScale()}
    marks.append(bq.Scatter(x=x, y=y, scales=scales, default_size=6, unselected_style={"opacity": 0.25}))
    axes = [bq.Axis(scale=scales["x"]), bq.Axis(scale=scales["y"], side="left")]
    return bq.Figure(marks=marks[-1:], axes=axes, layout={"height": f"{side}px", "width": "auto"})

def matrix():
    lags = graph.transform("R").sparse @ frame[list("abcd")].to_numpy()
    figures = [figure(frame[name], lag, 200) for lag in lags.T for name in "abcd"]
    return W.GridBox(figures, layout={"grid_template_columns": "repeat(4, 1fr)"})

marks = []
stage = W.VBox()
stage
"""

# Resolves, with the time, once the condition has held at the start of a frame and that frame is finished.
_WATCH = """condition => {
    const holds = new Function(`const all = selector => document.querySelectorAll(selector); return ${condition}`);
    const afterPaint = action => requestAnimationFrame(() => setTimeout(action));
    window.finished = new Promise(done => {
        const look = () => requestAnimationFrame(() => holds() ? afterPaint(() => done(Date.now())) : look());
        look();
    });
}"""

# Adds up, for each frame, the time spent in the handlers of pointer and key events and in frame callbacks.
_METER = """(() => {
    window.spent = 0;
    const request = window.requestAnimationFrame;
    window.requestAnimationFrame = callback => request(now => {
        const started = performance.now();
        callback(now);
        window.spent += performance.now() - started;
    });
    let started;
    for (const type of ["pointermove", "keydown"]) {
        addEventListener(type, () => { started = performance.now(); }, true);
        addEventListener(type, () => { window.spent += performance.now() - started; });
    }
})()"""


@contextmanager
def _notebook(*cells: str) -> Iterator[Any]:
    with (
        tempfile.TemporaryDirectory() as folder,
        open_browser() as browser,
        front_end("voila", Path(folder)) as voila,
        open_page(browser, 1400, 1000) as page,
    ):
        page.add_init_script(_METER)
        with voila.open(page, *cells) as notebook:
            page.wait_for_selector(".jupyter-widgets", state="attached", timeout=200_000)
            yield notebook


def _timed(notebook: Any, code: str, condition: str) -> float:
    notebook.page.wait_for_timeout(500)
    notebook.page.evaluate(_WATCH, condition)
    started = notebook.run(f"started = time.time()\n{code}", "started")
    return notebook.page.evaluate("window.finished") / 1000 - started


def _turn(notebook: Any, make: str, drawn: str, select: str, selected: str) -> tuple[float, float]:
    """The time to first paint, and the best of three to highlight a tenth of the units."""
    notebook.run("stage.children = []; marks.clear()\nif 'ex' in dir(): ex.close()")
    notebook.page.wait_for_function("!document.querySelector('[data-stw-view], .leaflet-container, .bqplot')")
    paint, highlights = _timed(notebook, f"stage.children = [{make}]", drawn), []
    for seed in range(1, 4):
        size = notebook.run(f"chosen = part({seed})", "len(chosen)")
        highlights.append(_timed(notebook, select, selected.format(size=size)))
    return paint, min(highlights)


def _compare(
    count: int, work: str, ours: str, peer: str, theirs: tuple[str, str, str, str], targets: tuple[int, int]
) -> Iterator[Row]:
    drawn, selected = "all('[data-ready]').length", """all('[data-selected="{size}"]').length"""
    sides = [(f"(ex := stw.explore(data)).{ours}", drawn, "ex.selection.set(chosen)", selected), theirs]
    with _notebook(_SETUP) as notebook:
        notebook.run(f"data = prepare({count})")
        mine, other = np.min([[_turn(notebook, *side) for side in sides] for _ in range(3)], axis=0)
    for place, name in enumerate(("first paint", "highlight")):
        yield faster(f"{work}: {name}", mine[place], peer, other[place], targets[place])


def _bqplot(make: str, count: int, figures: int) -> tuple[str, str, str, str]:
    last = "[...all('.bqplot.figure')].at(-1)"
    unselected = f"""{last}.querySelectorAll('.dot[style*="opacity: 0.25"]').length === {count} - {{size}}"""
    return make, f"all('.dot').length >= {count * figures}", "for mark in marks: mark.selected = chosen", unselected


@benchmark
def polygons() -> Iterator[Row]:
    paths = "all('.leaflet-overlay-pane path').length"
    select = "highlight.data = frame.geometry.iloc[chosen].__geo_interface__"
    theirs = ("leaflet()", f"{paths} >= 50000", select, f"{paths} === 50000 + {{size}}")
    yield from _compare(50_000, "Map of 50,000 polygons", "map()", "ipyleaflet", theirs, (5, 10))


@benchmark
def points() -> Iterator[Row]:
    theirs = _bqplot("figure(frame.a, frame.b, 400)", 50_000, 1)
    yield from _compare(50_000, "Scatterplot of 50,000", "scatter('a', 'b')", "bqplot", theirs, (15, 15))


@benchmark
def matrix() -> Iterator[Row]:
    ours, theirs = "moran_matrix(list('abcd'))", _bqplot("matrix()", 3000, 16)
    yield from _compare(3000, "4 by 4 matrix of 3,000", ours, "bqplot", theirs, (15, 15))


def _script_time(page: Any, actions: list[Any]) -> float:
    """The median script time of an action, in milliseconds."""
    times = []
    for action in actions:
        page.evaluate("window.spent = 0")
        action()
        frames(page)
        times.append(page.evaluate("window.spent"))
    return statistics.median(times)


def _brush_time(page: Any) -> float:
    target = view(page, "map")
    drag(target, (0.5, 0.6), (0.65, 0.8))
    drag(target, (0.55, 0.7), (0.57, 0.7), release=False)
    box = target.locator(".stw-stage").bounding_box()
    x, y = box["x"] + 0.57 * box["width"], box["y"] + 0.7 * box["height"]
    spent = _script_time(page, [lambda shift=shift: page.mouse.move(x + 3 * shift, y) for shift in range(1, 31)])
    page.mouse.up()
    return spent


@benchmark
def dashboard() -> Iterator[Row]:
    support.real("covid_counties")
    with _notebook(_SETUP) as notebook:
        page, ready = notebook.page, "all('[data-ready]').length === {}".format
        notebook.run("data = support.covid(); data.weights; stw.explore(stw.examples.load('mexico')).dashboard()")
        opening = _timed(notebook, "stage.children = [stw.explore(data, time='2020-04-04').dashboard()]", ready(4))
        yield "Dashboard of 3,142 counties by 49 weeks: all tests and first paint", duration(opening), "", "", ""
        yield under("The same: script time of a brush move", _brush_time(page), 16.7, "ms")
        view(page, "scrubber").locator(".stw-stage").focus()
        step = _script_time(page, [lambda: page.keyboard.press("ArrowRight")] * 30)
        yield under("The same: script time of a time step", step, 33.3, "ms")
        notebook.run("stage.children = []; data = prepare(200_000)")
        opening = _timed(notebook, "stage.children = [stw.explore(data).dashboard()]", ready(4))
        yield "Dashboard of 200,000 simulated polygons: test and first paint", duration(opening), "", "", ""
        yield under("The same: script time of a brush move", _brush_time(page), 16.7, "ms")


@benchmark
def headline() -> Iterator[Row]:
    """Without the head start that a notebook's still picture gives. Each turn has its own seed, so draws anew."""
    support.real("covid_counties")
    with _notebook(_SETUP) as notebook:
        notebook.run("data = support.covid().with_rate('rate', 'cases', 'population'); data.weights")
        notebook.run("stw.explore(stw.examples.load('outbreaks'), 'rate').summary()")  # Compiles, if need be.
        page, waits = notebook.page, []
        for seed in range(3):
            page.evaluate(_WATCH, "all('[data-stw-view=map][data-ready]').length")
            page.evaluate("void (window.painted = window.finished)")
            page.evaluate(_WATCH, "all('[data-stw-headline]')[0]?.textContent.includes('expected')")
            notebook.run(f"ex = stw.explore(data, 'rate', seed={seed}); stage.children = [ex.dashboard()]")
            waits.append(page.evaluate("async () => (await window.finished) - (await window.painted)") / 1000)
            page.wait_for_selector("[data-stw-headline]:has-text('p ≤ 0.001')")
            notebook.run("stage.children = []; ex.close()")
            page.wait_for_function("!document.querySelector('[data-stw-board]')")
        yield under("Dashboard of the counties' rate: first paint to the headline", min(waits), 2, "s")


@benchmark
def a_million() -> Iterator[Row]:
    with _notebook(_SETUP) as notebook:
        notebook.run("cells = support.grid(1000); cells['a'] = np.random.default_rng(0).normal(size=len(cells))")
        notebook.run("ex = stw.explore(cells)")
        for shapes, as_points in (("polygons", False), ("points", True)):
            notebook.run("stage.children = []; ex.selection.clear()")
            notebook.page.wait_for_function("!document.querySelector('[data-stw-view]')")
            notebook.run(f"stage.children = [ex.map(as_points={as_points})]")
            work = f"Map of 1,000,000 simulated {shapes}: script time of a brush move"
            yield under(work, _brush_time(notebook.page), 66.7, "ms")
