"""Neighbors that rounding, or the edge of the map, would part."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import stwidgets as stw
from tests import support


def layer(shapes, crs=4326):
    return gpd.GeoDataFrame(geometry=list(shapes), crs=crs)


def around(x, y, size):
    return [shapely.box(a - size / 2, b - size / 2, a + size / 2, b + size / 2) for b in y for a in x]


STEPS = np.arange(10)
GRIDS = {
    "tenths": around(STEPS * 0.1 + 10.05, STEPS * 0.1 + 45.05, 0.1),
    "single precision": around(
        *((STEPS * 0.05 + at).astype("float32").astype(float) for at in (110.025, -33.975)), 0.05
    ),
    "six decimals": around(*((STEPS / 120 + at).round(6) for at in (72.77, 19.01)), 1 / 120),
}


@pytest.mark.parametrize("name", GRIDS)
def test_a_grid_from_its_centers_keeps_its_links(name):
    for build in (stw.weights.queen, stw.weights.rook):
        assert support.neighbors(build(layer(GRIDS[name]))) == support.neighbors(build(support.grid(10)))


def test_a_layer_of_which_half_was_reprojected_keeps_its_seam():
    cells = support.voronoi(60).geometry.scale(5000, 5000, origin=(0, 0)).translate(5e5, 5e6).set_crs(32632)
    streets = support.street_grid(5).translate(5e5, 5e6).set_crs(32632)
    for shapes, build in ((cells, stw.weights.queen), (cells, stw.weights.rook), (streets, stw.weights.network)):
        mixed = pd.concat([shapes[:30].to_crs(4326).to_crs(32632), shapes[30:]])
        assert not mixed.geom_equals_exact(shapes, 0).all()
        assert support.neighbors(build(mixed)) == support.neighbors(build(shapes))


def test_a_real_gap_stays():
    apart = layer([shapely.box(5e5, 5e6, 5e5 + 30, 5e6 + 30), shapely.box(5e5 + 30.1, 5e6, 5e5 + 90, 5e6 + 30)], 32632)
    assert support.neighbors(stw.weights.queen(apart)) == {0: set(), 1: set()}


@pytest.mark.parametrize("origin", [0, 5e6])
def test_a_band_as_wide_as_the_lattice(origin):
    points = support.points([(origin + x * 0.1, origin + y * 0.1) for y in STEPS for x in STEPS])
    rook = support.neighbors(stw.weights.rook(support.grid(10)))
    assert support.neighbors(stw.weights.band(points, 0.1)) == rook
    assert support.neighbors(stw.weights.kernel(points, 0.1, function="uniform")) == rook
    assert stw.weights.band(points, 0.15, beyond=0.1).n_edges == 684 - 360


@pytest.mark.parametrize("west", [-180, 0])
def test_a_grid_around_the_world_closes(west):
    cells = layer(shapely.box(x, 0, x + 30, 10) for x in range(west, west + 360, 30))
    assert all(support.neighbors(build(cells))[0] == {1, 11} for build in (stw.weights.queen, stw.weights.rook))


@pytest.mark.parametrize(("west", "longitudes"), [(260, [-99.5, -98.5, 261.6]), (-100, [260.5, 261.5, -98.4])])
def test_events_meet_a_layer_whose_longitudes_start_elsewhere(west, longitudes):
    data = stw.Dataset(layer(shapely.box(x, 40, x + 1, 41) for x in range(west, west + 3)))
    assert data.with_events(pd.DataFrame({"lon": longitudes, "lat": 40.5}))["events"].tolist() == [1, 2, 0]


@pytest.mark.parametrize("edges", [(178.5, 179.5, -179.5, -178.5), (358.5, 359.5, 0.5, 1.5)])
def test_a_cell_that_straddles_the_edge_of_the_map(edges):
    with pytest.warns(stw.DataWarning, match="Cut 1 unit"):
        data = stw.Dataset(layer(shapely.box(edges[at], -17, edges[at + 1], -16) for at in range(3)))
    events = pd.DataFrame({"lon": [edges[0] + 0.5, edges[1] + 0.2, edges[2] - 0.2, edges[2] + 0.5, 20], "lat": -16.5})
    with pytest.warns(stw.DataWarning, match="Left out 1 of 5"):
        assert data.with_events(events)["events"].tolist() == [1, 2, 1]
    assert support.neighbors(data.weights) == {0: {1}, 1: {0, 2}, 2: {1}}


def test_shapes_that_are_wide_or_cut_already_stay():
    islands = shapely.multipolygons([shapely.box(178, -18, 180, -16), shapely.box(-180, -18, -179, -16)])
    given = layer([shapely.box(-180, -90, 180, -70), islands, shapely.box(0, 0, 1, 1), shapely.box(-120, 5, 120, 9)])
    assert stw.Dataset(given).geometry.geom_equals_exact(given.geometry, 0).all()
