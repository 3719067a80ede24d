"""The correlogram, moves, conditional maps and paths."""

import numpy as np
import pytest
from playwright.sync_api import expect

import stwidgets as stw
from tests import support
from tests.browser.harness import click, control, counts, drag, pixels, selected, show, until, view


@pytest.fixture
def ex():
    return stw.explore(stw.examples.load("us_income"), "income", permutations=99)


@pytest.mark.parametrize("steps", ["all", "current"])
def test_a_cell_selects_the_units_that_made_the_move(page, ex, steps):
    ex.time = 1932
    table = ex.transitions(steps=steps)
    moves = table.result.moves if steps == "all" else table.result.moves[[1932]]
    show(page, ex, table, ex.map())
    target, witness = view(page, "transitions"), view(page, "map")
    for place, move in {(0.2, 0.1): "HH to HH", (0.4, 0.1): "HH to LH", (0.2, 0.32): "LH to HH"}.items():
        click(target, *place)
        assert selected(page) == set(moves.index[(moves == move).any(axis=1)])
    before = pixels(target)
    drag(witness, (0.3, 0.2), (0.7, 0.8))
    assert min(counts(page)) > 10 and pixels(target) != before


def test_a_small_map_selects_only_its_own_units(page):
    a, b, v = np.random.default_rng(0).permuted(np.tile(np.arange(81), (3, 1)), axis=1)
    ex = stw.explore(support.grid(9, a=a, b=b, v=v), "v")
    show(page, ex, ex.conditional_map("v", "a", "b"), ex.histogram())
    target = view(page, "conditional_map")
    drag(target, (0.7, 0.002), (0.995, 0.305))
    assert selected(page) == set(np.flatnonzero((a >= 54) & (b >= 54)))
    before, chosen = pixels(target), selected(page)
    drag(view(page, "histogram"), (0.2, 0.3), (0.5, 0.8))
    assert selected(page) != chosen and pixels(target) != before


def test_paths_are_drawn_of_the_selected_units(page, ex):
    show(page, ex, ex.moran_scatter(paths=True), ex.map())
    target = view(page, "moran_scatter")
    inked = """view => [...view.querySelectorAll("canvas")].map(each => each.getContext("2d")
        .getImageData(0, 0, each.width, each.height).data.filter((value, at) => at % 4 == 3 && value).length)"""
    before = np.array(target.evaluate(inked))
    click(view(page, "map"), 0.5, 0.45)
    # One dot is under a hundred pixels.
    assert counts(page) == {1} and (target.evaluate(inked) - before).max() > 600
    drag(target, (0.5, 0.15), (0.9, 0.6))
    assert min(counts(page)) > 1


def test_transitions_follow_a_lineage_and_select_its_descendants(page):
    events = stw.simulate_spread(steps=3, seed=3)
    ex = stw.explore(events)
    show(page, ex, ex.spread(scale=5))
    target = view(page, "spread_transitions")
    click(target, 0.85, 0.2)
    everyone = selected(page)
    assert everyone == set(events.index[events.step == 3])
    before = pixels(target)
    drag(view(page, "spread_tree"), (0.55, 0.5), (0.98, 0.85))
    lineages = selected(page)
    assert pixels(target) != before
    click(target, 0.85, 0.2)
    assert set() < selected(page) == everyone & lineages < everyone


def test_without_a_kernel_lags_are_read_and_not_chosen(page, ex):
    show(page, ex, ex.correlogram(orders=3))
    expect(view(page, "correlogram").locator(".stw-lags button:disabled")).to_have_count(3)


def test_a_lag_becomes_the_weights_and_statistics_suit_the_variable(page, servers):
    cell = """data = stw.examples.load("columbus")
ex = stw.explore(data.assign(high=(data["CRIME"] > 40) * 1), "CRIME", permutations=99)
lags = ex.correlogram(orders=3)
W.VBox([lags, ex.dashboard()])"""
    with servers("voila").open(page, cell) as notebook:
        buttons = view(page, "correlogram").locator(".stw-lags button")
        clusters = view(page, "cluster_map")
        before = pixels(clusters)
        expect(buttons.nth(0)).to_have_attribute("aria-current", "true")
        buttons.nth(1).click()
        expect(buttons.nth(1)).to_have_attribute("aria-current", "true")
        assert notebook.value("ex.weights == stw.weights.queen(data, 2)")
        until(lambda: pixels(clusters) != before)
        notebook.run("ex.weights = data.weights")
        expect(buttons.nth(0)).to_have_attribute("aria-current", "true")

        statistic = control(page, "statistic")
        expect(statistic).not_to_contain_text("Join count")
        for title, name in {"Median local Moran": "median", "Quantile LISA": "quantile"}.items():
            statistic.select_option(label=title)
            until(lambda: notebook.value("ex.statistic"), name)
        control(page, "variable").select_option(label="high")
        expect(statistic).not_to_contain_text("Quantile LISA")
        statistic.select_option(label="Join count")
        expect(view(page, "cluster_map")).to_contain_text("Join count")
