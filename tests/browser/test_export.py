"""The Export menu in Voila, and a report in a browser."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

import stwidgets as stw
from tests.browser.harness import PATIENCE, control, open_page, view

TOWNS = """
import stwidgets as stw
from tests.report.test_report import towns
ex = stw.explore(towns(["Tiny"], [{cases}] + [0] * 24)); ex
"""


def choose(page, name):
    control(page, "export").click()
    page.get_by_role("button", name=name).click()


def test_each_file_downloads(page, servers):
    starts = {
        "Report (HTML)": b"<!doctype",
        "Report (PDF)": b"%PDF",
        "Figure (PDF)": b"%PDF",
        "Figure (PNG)": b"\x89PNG",
    }
    starts |= {"Results (GeoPackage)": b"SQLite", "Page to explore (HTML)": b"<!doctype"}
    with servers("voila").open(page, TOWNS.format(cases=30)):
        view(page, "episode_list")
        for name, start in starts.items():
            with page.expect_download(timeout=PATIENCE * 1000) as download:
                choose(page, name)
            assert Path(download.value.path()).read_bytes().startswith(start), name


def test_a_report_with_a_small_count_asks_first(page, servers):
    with servers("voila").open(page, TOWNS.format(cases=4)):
        view(page, "episode_list")
        downloads = []
        page.on("download", lambda each: downloads.append(each))
        choose(page, "Report (HTML)")
        expect(page.get_by_text("can identify people")).to_be_visible(timeout=PATIENCE * 1000)
        assert not downloads
        with page.expect_download() as download:
            page.get_by_role("button", name="Download anyway").click()
        assert download.value.suggested_filename == "rate-report.html"


@pytest.mark.parametrize("width", [360, 1366])
def test_a_report_fits_the_screen_and_asks_for_nothing(browser, width):
    stw.explore(stw.examples.load("outbreaks")).report("report.html")
    with open_page(browser, width, 700) as page:
        page.goto(Path("report.html").resolve().as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width and not page.blocked
        scales = page.locator("img").evaluate_all("all => all.map(image => image.width / image.naturalWidth)")
        assert len(scales) == 8 and 1 <= min(scales) <= max(scales) < 1.5
