"""Legends of values that hardly differ: each color on the map has a name that can be read whole."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.stats.classify import SCHEMES
from tests import support
from tests.browser.harness import count, frames, open_page, show

RANDOM = np.random.default_rng(0)
STEPS = {
    "ties": [5.5] * 33 + [5.2, 5.6, 5.7],
    "ninth digit": 1 + RANDOM.integers(0, 9, 36) * 1e-8,
    "constant": [2.5] * 36,
    "rounding errors": [0.3, 0.1 + 0.2] * 18,
    "varied": RANDOM.random(36),
}
ENTRIES = """entries => entries.map(entry => {
    const label = entry.querySelector(".stw-label"), { left, top } = entry.getBoundingClientRect();
    const isCut = label.scrollWidth > label.clientWidth || label.scrollHeight > label.clientHeight + 2;
    const units = Number(entry.querySelector(".stw-value").textContent.replace(/\\D/g, ""));
    return { label: label.textContent, units, isCut, left, top, isShown: entry.style.visibility !== "hidden" };
})"""


def explorer():
    return stw.explore(stw.Dataset(support.grid(6)).with_series("v", pd.DataFrame(STEPS)), "v", permutations=99)


@pytest.mark.parametrize("width", [380, 660, 930, 1500])
def test_every_class_is_named_in_full_with_no_gap_between(browser, width):
    ex = explorer()
    maps = [ex.map(scheme=scheme) for scheme in SCHEMES if scheme != "unique"]
    with open_page(browser, width=width) as page:
        for ex.time in STEPS:
            show(page, ex, *maps)
            for target in page.locator("[data-stw-view=map]").all():
                entries = target.locator(".stw-entry").evaluate_all(ENTRIES)
                entries.sort(key=lambda each: (round(each["left"]), each["top"]))
                shown = [each for each in entries if each["isShown"]]
                assert entries[: len(shown)] == shown, ex.time
                assert all(each["label"] and not each["isCut"] for each in shown), shown
                assert all(one["label"] != other["label"] for one, other in pairwise(shown)), shown
                assert sum(each["units"] for each in shown) == 36
                if only := {"constant": "2.5", "rounding errors": "0.3"}.get(ex.time):
                    assert [each["label"] for each in shown] == [only]
        assert page.problems == []


def test_a_class_that_ties_have_moved_up_selects_its_own_units(page):
    ex = explorer()
    ex.time = "ties"
    show(page, ex, ex.map())
    target = page.locator("[data-stw-view=map]")
    target.get_by_text("5.5 to 5.7", exact=True).first.click()
    frames(page)
    assert count(target) == 2
