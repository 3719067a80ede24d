"""A density on the screen."""

import numpy as np

import stwidgets as stw
from tests import support
from tests.browser.harness import picture, show, view


def stage_of(page, layer, events, bandwidth):
    ex = stw.explore(stw.Dataset(layer).with_density(support.points(events), bandwidth), "density")
    show(page, ex, ex.map())
    return picture(view(page, "map").locator(".stw-stage"))


def test_cells_make_a_surface_without_borders(page):
    pixels = stage_of(page, support.grid(21), [(10.5, 10.5)], 9)
    row = pixels[len(pixels) // 2].sum(axis=1)
    rising = row[len(row) // 2 - len(pixels) // 3 : len(row) // 2]
    assert (np.diff(rising) <= 0).all() and len(set(rising)) >= 7  # A border would be a dip. The legend has 5 colors.


def test_a_street_is_wider_where_it_is_denser(page):
    streets = support.lines(*([(x, y), (x + 1, y)] for y in (0, 30) for x in range(100)))
    pixels = stage_of(page, streets, [(50, 0)], 45)
    lower, middle = pixels[len(pixels) // 2 : -25], pixels.shape[1] // 2
    widths = [(lower[:, column].min(axis=1) < 235).sum() for column in (middle, middle - pixels.shape[1] // 3)]
    assert widths[0] >= 2 * widths[1] > 0
