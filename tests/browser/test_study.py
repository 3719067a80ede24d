"""A whole study with the mouse and the keys, and its code."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
from playwright.sync_api import expect

from tests import support
from tests.browser.accessibility import faults, out_of_reach
from tests.browser.harness import control, count, drag, until, view

START = 'ex = stw.explore(support.covid().between("2020-10-03", "2020-12-26"), "cases", permutations=99); ex'
KEEP = "import pickle; pathlib.Path({!r}).write_bytes(pickle.dumps((ex.results(), support.panels(ex.dashboard()))))"
PRELUDE = 'import pathlib\nfrom tests import support\ndata = support.covid().between("2020-10-03", "2020-12-26")\n'


def test_a_study_of_the_counties_and_its_code(page, servers, tmp_path):
    support.real("covid_counties/counties.parquet")
    with servers("voila").open(page, START) as notebook:
        values = view(page, "map")
        control(page, "add-view").click()
        page.get_by_label("Cases", exact=True).select_option("cases")
        page.get_by_label("Population", exact=True).select_option("population")
        assert faults(page) == []
        page.get_by_role("button", name="Make a rate").press("Enter")
        expect(values.locator(".stw-title")).to_contain_text("cases rate")

        control(page, "search").press_sequentially("cook il")
        expect(page.get_by_role("listbox").get_by_role("option").first).to_contain_text("Cook, IL")
        page.keyboard.press("Enter")
        until(notebook.selected, ["17031"])

        control(page, "weights").select_option("Nearest")
        control(page, "k").fill("7")
        page.keyboard.press("Enter")
        until(lambda: notebook.value("int(ex.weights.cardinalities.max())"), 7)

        for name, kind in (("Histogram", "histogram"), ("Inspector", "inspector")):
            control(page, "add-view").press("Enter")
            page.get_by_role("button", name=name, exact=True).press("Enter")
            view(page, kind)
        expect(view(page, "inspector")).to_contain_text("7 neighbors")

        values.locator("[data-stw-control=options]").click()
        for name, choice in (("k", "4"), ("cmap", "viridis")):
            values.locator(f"[data-stw-control={name}]").select_option(choice)
        expect(values.locator('.stw-swatch[style*="rgb(253, 231, 37)"]')).to_have_count(1)
        assert faults(page) == []
        page.keyboard.press("Escape")
        assert out_of_reach(page) == []

        drag(values, (0.55, 0.35), (0.7, 0.55))
        brushed = count(values)
        drag(values, (0.2, 0.3), (0.4, 0.6))
        assert 1 < brushed != count(values)
        page.keyboard.press("Control+z")
        until(lambda: (count(values), len(notebook.selected())), (brushed, brushed))

        control(page, "code").click()
        expect(page.locator(".stw-code")).to_contain_text("stw.explore")
        code = page.locator(".stw-code").text_content()
        assert code == notebook.value("ex.code()") and faults(page) == []
        notebook.run(KEEP.format(str(tmp_path / "clicked")))

    Path("study.py").write_text(PRELUDE + code + KEEP.format("rebuilt"), encoding="utf-8")
    environment = {**os.environ, "PYTHONPATH": str(support.ROOT), "STWIDGETS_TEST_DATA": str(support.REAL_DATA)}
    subprocess.run([sys.executable, "study.py"], env=environment, check=True)
    (clicked, shown), (rebuilt, again) = (pickle.loads(Path(name).read_bytes()) for name in ("clicked", "rebuilt"))
    pd.testing.assert_frame_equal(clicked, rebuilt, check_exact=True)
    assert clicked.attrs == rebuilt.attrs and clicked.selected.sum() == brushed and "cases rate" in clicked
    assert shown == again and [panel[0] for panel in shown[-2:]] == ["histogram", "inspector"]
