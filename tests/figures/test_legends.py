"""Legends and headings of values that hardly differ."""

from itertools import combinations

import numpy as np
import pytest

import stwidgets as stw
from tests import support

STEPS = np.random.default_rng(0).integers(0, 50, 36)


@pytest.fixture
def ex():
    ties, errors = [5.5] * 33 + [5.2, 5.6, 5.7], [0.3, 0.1 + 0.2] * 18
    return stw.explore(support.grid(6, tiny=1e-7 * (1 + STEPS * 1e-9), ties=ties, errors=errors), "tiny")


@pytest.mark.parametrize("scheme", ["quantile", "equal", "natural", "std", "box", "percentile"])
def test_a_legend_names_every_unit_and_stays_in_its_panel(ex, scheme):
    figure = ex.board([ex.map(name, scheme) for name in ("tiny", "ties", "errors")], columns=3).figure()
    figure.canvas.draw()
    legends = [ax.get_legend() for ax in figure.axes]
    for place, legend in enumerate(legends, 1):
        labels, counts = zip(
            *(text.get_text().replace("\n", " ")[:-1].rsplit(" (") for text in legend.get_texts()), strict=True
        )
        assert all(labels) and len(set(labels)) == len(labels) and sum(map(int, counts)) == 36
        assert legend.get_window_extent().x1 <= figure.bbox.width * place / 3
    assert [text.get_text() for text in legends[2].get_texts()] == ["0.3 (36)"]


def test_each_row_and_column_of_a_conditional_map_has_a_name_that_touches_no_other(ex):
    figure = ex.board([ex.conditional_map("ties", "tiny", "ties"), ex.map()], columns=2).figure()
    figure.canvas.draw()
    names = figure.axes[0].texts[:6]
    assert [name.get_text() for name in names[3:]] == ["5.2 to 5.5", "Empty (ties)", "5.5 to 5.7"]
    assert len({name.get_text() for name in names}) == 6
    assert not any(a.get_window_extent().overlaps(b.get_window_extent()) for a, b in combinations(names, 2))
