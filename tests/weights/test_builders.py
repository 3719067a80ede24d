import geopandas as gpd
import numpy as np
import pytest
import shapely
from libpysal.graph import Graph
from pyproj import Geod
from pytest import approx

import stwidgets as stw
from tests import support
from tests.support import neighbors


def layers():
    yield support.voronoi(400).sample(frac=1, random_state=0)
    yield from (stw.examples.load(name).geometry for name in ("columbus", "us_income", "sids"))
    hole = shapely.box(1, 1, 2, 2)
    yield gpd.GeoSeries([shapely.box(0, 0, 3, 3) - hole, hole, shapely.box(3, 3, 4, 4), shapely.box(9, 9, 10, 10)])


@pytest.mark.parametrize("rook", [False, True])
def test_contiguity_is_libpysal_s(rook):
    for layer in layers():
        ours = (stw.weights.rook if rook else stw.weights.queen)(layer)
        theirs = Graph.build_contiguity(layer, rook=rook)
        assert neighbors(ours) == neighbors(theirs)
        assert list(ours.unique_ids) == list(layer.index)
        assert (ours.sparse != theirs.sparse).nnz == 0
        assert list(ours.isolates) == list(theirs.isolates)


@pytest.mark.parametrize("lower", [False, True])
def test_higher_orders_are_libpysal_s(lower):
    data = stw.examples.load("columbus")
    expected = data.weights.higher_order(3, lower_order=lower)
    assert neighbors(stw.weights.queen(data, 3, lower_order=lower)) == neighbors(expected)


def test_tolerance_bridges_slivers_and_keeps_corners_apart():
    cells = support.grid(3)
    shrunk = cells.buffer(-0.001, join_style="mitre")
    assert stw.weights.queen(shrunk).n_edges == 0
    for build in (stw.weights.queen, stw.weights.rook):
        assert neighbors(build(shrunk, tolerance=0.01)) == neighbors(build(cells))


def test_distance_weights_are_libpysal_s():
    layer = support.points(np.random.default_rng(0).random((150, 2)))
    pairs = [
        (stw.weights.knn(layer, 5), Graph.build_knn(layer, 5)),
        (stw.weights.band(layer, 0.2), Graph.build_distance_band(layer, 0.2)),
        (stw.weights.band(layer, 0.2, power=2), Graph.build_distance_band(layer, 0.2, binary=False, alpha=-2)),
        (stw.weights.kernel(layer, 0.2), Graph.build_kernel(layer, "triangular", bandwidth=0.2)),
    ]
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours.sparse.toarray(), theirs.sparse.toarray())


def test_degrees_give_true_meters_across_the_antimeridian_and_the_pole():
    lonlat = np.array([(179.9, 60), (-179.9, 60), (179.0, 60), (0, 89.95), (180, 89.95), (0, 89.5)])
    for layer in (support.points(lonlat, 4326), support.points(lonlat[:3], 4326).to_crs(3857)):
        assert neighbors(stw.weights.knn(layer, 1))[0] == {1}
        meters = Geod(ellps="WGS84").inv(*lonlat[0], *lonlat[1])[2]
        assert stw.weights.band(layer, 20_000, power=1)[0].to_dict() == approx({1: 1 / meters})
    assert neighbors(stw.weights.knn(support.points(lonlat, 4326), 1))[3] == {4}


def test_feet_are_converted():
    layer = support.points([(0, 0), (1000, 0), (5000, 0)], "EPSG:2263")
    assert stw.weights.band(layer, 305).n_edges == 2
    with pytest.warns(stw.DataWarning, match="No two units are within 304"):
        assert stw.weights.band(layer, 304).n_edges == 0


def test_coincident_points_and_ties_do_not_depend_on_row_order():
    layer = support.points([(x, y) for x in range(4) for y in range(4)] + [(1, 1)] * 6)
    found = neighbors(stw.weights.knn(layer, 3))
    assert all(len(others) == 3 and unit not in others for unit, others in found.items())
    assert neighbors(stw.weights.knn(layer.sample(frac=1, random_state=2), 3)) == found
    with pytest.warns(stw.DataWarning, match="21 pairs of units coincide"):
        assert stw.weights.band(layer, 1, power=1).adjacency.max() == 2


def test_a_unit_without_geometry_is_an_island():
    layer = support.grid(3)
    layer.loc[4, "geometry"] = None
    for graph in (
        stw.weights.queen(layer),
        stw.weights.rook(layer),
        stw.weights.knn(layer, 2),
        stw.weights.band(layer),
    ):
        assert list(graph.isolates) == [4]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: stw.weights.queen(support.points([(0, 0), (1, 1)])), "holds points"),
        (lambda: stw.weights.knn(support.grid(2), 4), "Too few units"),
        (lambda: stw.weights.knn(support.grid(2), 1.5), "whole number"),
        (lambda: stw.weights.band(support.grid(4), 100), "everything to everything"),
        (lambda: stw.weights.band(support.grid(150), 1e6), "limit is 50,000,000"),
        (lambda: stw.weights.band(support.grid(2), -1), "positive"),
        (lambda: stw.weights.kernel(support.grid(3), 1, k=2), "either"),
        (lambda: stw.weights.queen(support.grid(2).iloc[:0]), "empty"),
        (lambda: stw.weights.queen([1, 2]), "GeoDataFrame"),
        (lambda: stw.weights.knn(support.points([(5e5, 4e6), (6e5, 4e6)], 4326), 1), "degrees"),
    ],
)
def test_bad_input(build, cause):
    with pytest.raises(stw.InputError, match=cause):
        build()
