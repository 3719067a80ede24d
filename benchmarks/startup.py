"""From a new process to the first p-values: imports, the file, the weights and the test."""

import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.timing import Row, benchmark, duration, faster, in_new_process, race, seconds, under
from tests import support
from tests.browser.harness import free_port, open_browser, open_page, serving

_OURS = "import stwidgets as stw; d = stw.Dataset({path!r}); stw.local_moran(d['HR90'], d.weights).p"
_ESDA = (
    "import esda, geopandas, libpysal; d = geopandas.read_file({path!r}); "
    "w = libpysal.graph.Graph.build_contiguity(d, rook=False); "
    "esda.Moran_Local(d['HR90'].to_numpy(), w, permutations=9999, keep_simulations=False).p_sim"
)
_STILLS = """
import time, stwidgets as stw
from tests import support
board = stw.explore(support.covid().with_rate("rate", "cases", "population")).dashboard()
board.children[1].result
for _ in range(3):
    started = time.perf_counter()
    assert "image/png" in board._repr_mimebundle_()
    print(time.perf_counter() - started)
"""
_REPORT = """
import stwidgets as stw
data = stw.Dataset({layer!r}, id="fips").with_series("cases", {table!r})
stw.explore(data.with_rate("rate", "cases", "population")).report({report!r})
"""
_PAINTED = "document.querySelector('[data-ready]') && !document.querySelector('[data-stw-view]:not([data-ready])')"
_DONE = "; import os; os._exit(0)"  # The clock stops at the result, not after the interpreter's clean-up.


@benchmark
def first_result() -> Iterator[Row]:
    path = str(support.real("nat/NAT.shp"))

    def first_ever(_: int) -> None:
        with tempfile.TemporaryDirectory() as empty:
            in_new_process(_OURS.format(path=path) + _DONE, NUMBA_CACHE_DIR=empty)

    ours, uncompiled, theirs = race(
        lambda _: in_new_process(_OURS.format(path=path) + _DONE),
        first_ever,
        lambda _: in_new_process(_ESDA.format(path=path) + _DONE),
        turns=2,
    )
    yield faster("New process to first local Moran", ours, "esda", theirs, 10)
    yield faster("The same, with nothing compiled yet", uncompiled, "esda", theirs, 3)


@benchmark
def still() -> Iterator[Row]:
    support.real("covid_counties")
    times = [[float(each) for each in in_new_process(_STILLS).split()] for _ in range(3)]
    yield "Still picture of the counties' dashboard", duration(min(min(each[1:]) for each in times)), "", "", ""
    yield "The same, the first time in a process", duration(min(each[0] for each in times)), "", "", ""


@benchmark
def report() -> Iterator[Row]:
    """In a new process, so with the imports."""
    layer, table = (
        str(support.real(f"covid_counties/{name}")) for name in ("counties.parquet", "weekly_new_cases.csv")
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.html")
        code = _REPORT.format(layer=layer, table=table, report=str(path)) + _DONE.lstrip("; ")
        yield under(
            "From the county files to a report, in a new process", seconds(lambda _: in_new_process(code)), 15, "s"
        )
        yield under("The same: the file", path.stat().st_size / 1e6, 5, "MB")


@benchmark
def demo() -> Iterator[Row]:
    """The browser is open already, and asks for the page as soon as the server answers."""

    def first_paint(browser: Any) -> float:
        port = free_port()
        command = [str(Path(sys.executable).with_name("stwidgets")), "demo", "--no-browser", f"--port={port}"]
        with tempfile.TemporaryDirectory() as folder, open_page(browser, 1366, 768) as page:
            started = time.perf_counter()
            with serving(command, port, Path(folder)) as url:
                page.goto(url)
                page.wait_for_function(_PAINTED, timeout=90_000)
                return time.perf_counter() - started

    with open_browser() as browser:
        yield "New process to the demo's first paint", duration(min(first_paint(browser) for _ in range(2))), "", "", ""
