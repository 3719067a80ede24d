from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy.spatial.distance import pdist

import stwidgets as stw
from stwidgets.cli import main
from stwidgets.views.hotspots.calendar import cycles
from stwidgets.views.hotspots.hotspots import COLORS, TEXTURES
from tests import support
from tests.browser.harness import click, control, count, counts, drag, pixels, selected, show, view


@pytest.mark.parametrize("example", ["columbus", "streets"])
def test_the_maps_brush_the_legend_selects_and_the_history_explains(page, example):
    ex = stw.explore(support.simulated(example))
    board = ex.hotspots()
    show(page, ex, board, ex.calendar())
    patterns, history, result = view(page, "hotspots"), view(page, "hotspot_history"), board.result
    for name in ("hotspots", "hotspot_levels"):
        drag(view(page, name), (0.3, 0.3), (0.6, 0.6))
        assert len(counts(page)) == 1 and count(history) > 0
    confirmed = result.pattern[result.confirmed]
    name = confirmed.mode()[0]
    entry = patterns.get_by_role("button", name=name)
    expect(entry).to_contain_text(f"({result.summary()['confirmed'][name]})")
    entry.click()
    assert selected(page) == set(confirmed.index[confirmed == name])
    expect(history).to_contain_text(name)
    page.keyboard.press("Escape")
    for shift in range(0, 40, 4):  # Until a click lands on a street.
        if not count(patterns):
            click(patterns, 0.5, 0.5 + shift / 400)
    (unit,) = selected(page)
    for panel in (history, view(page, "calendar")):
        expect(panel).to_contain_text(result.explain(unit))
    before = pixels(view(page, "hotspot_levels"))
    click(history, 0.63, 0.5)
    expect(view(page, "hotspot_levels")).to_contain_text("2008")
    assert pixels(view(page, "hotspot_levels")) != before
    click(view(page, "calendar"), 0.08, 0.3)
    expect(view(page, "hotspot_levels")).to_contain_text("2001")


def test_settings_change_in_place_and_a_large_cube_is_asked_for(page, servers):
    code = """from stwidgets.state import view_settings; view_settings.CELLS_AT_ONCE = 0
ex = stw.explore(stw.examples.load("us_income")); board = ex.hotspots(); board"""
    with servers("voila").open(page, code) as notebook:
        history = view(page, "hotspot_history")
        control(page, "slice_size").select_option(index=3)
        control(page, "window").select_option(index=1)
        expect(view(page, "hotspot_levels")).to_contain_text(
            "window of 2, slices of 4 steps (the first 1 step left out)"
        )
        notebook.run("""ex.selection.set("Alabama")
sums = ex.data["income"].iloc[:, 1:].to_numpy().reshape(48, 20, 4).sum(axis=2)
expected = stw.emerging_hotspots(sums, ex.weights, window=2)""")
        assert notebook.value("np.allclose(board.result.z, expected.z)")
        expect(history).to_contain_text(notebook.value("expected.explain('Alabama')"))


def test_the_command_line_goes_from_events_to_findings(page):
    support.street_grid(4, crs=32631).to_file("streets.gpkg")
    rng = np.random.default_rng(0)
    days = pd.date_range("2020-01-01", "2020-06-30", periods=900)
    events = pd.DataFrame({"x": rng.random(900) * 400, "y": rng.random(900) * 400, "at": days})
    events.loc[500:560, ["x", "y"]] = 150, 200  # One street, in April.
    events.to_csv("e.csv")
    options = "--events e.csv --time at --freq M --crs EPSG:32631 --html out.html"
    assert main(["explore", "streets.gpkg", *options.split()]) == 0
    page.goto(Path("out.html").resolve().as_uri())
    expect(view(page, "map")).to_contain_text("events · 2020-04")
    expect(page.locator("[data-stw-headline]")).to_contain_text("in April 2020")


@pytest.mark.parametrize(
    ("freq", "steps", "row", "column"),
    [
        ("h", 60, "06:00", "2021-03-04"),
        ("D", 60, "Fri", "2021-03-29"),
        ("W-WED", 60, "Week 5", "2021-09"),
        ("W-WED", 160, "W39", "2021"),
        ("MS", 60, "Oct", "2023"),
    ],
)
def test_the_calendar_has_the_fast_cycle_down(freq, steps, row, column):
    (rows, row_names), (columns, column_names) = cycles(pd.date_range("2021-03-03", periods=steps, freq=freq))
    assert (row_names[rows[30]], column_names[columns[30]]) == (row, column)
    assert len(set(zip(rows, columns, strict=True))) == steps


# Machado, Oliveira and Fernandes (2009), for protanopia and deuteranopia, on linear RGB.
DICHROMATS = [
    [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.011820, 0.042940, 0.968881]],
]


@pytest.mark.parametrize("eye", DICHROMATS)
def test_patterns_of_one_texture_differ_in_color_to_a_color_blind_eye(eye):
    linear = (np.array([list(bytes.fromhex(color[1:])) for color in COLORS[:16]]) / 255) ** 2.2
    seen = 255 * (linear @ np.transpose(eye)).clip(0, 1) ** (1 / 2.2)
    alike = pdist(np.array(TEXTURES[:16])[:, None]) == 0
    assert pdist(seen)[alike].min() > 50
