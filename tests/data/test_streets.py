import numpy as np
import pytest
import shapely
from pyproj import Geod
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

import stwidgets as stw
from tests import support
from tests.support import neighbors


@pytest.mark.parametrize("seed", range(3))
def test_pieces_are_equal_joined_and_add_up_to_their_parent(seed):
    rng = np.random.default_rng(seed)
    lines = support.lines(*np.cumsum(rng.normal(0, 30, (20, 5, 2)), axis=1), road=list("abcdefghijklmnopqrst"))
    pieces = stw.split_lines(lines.set_axis(range(100, 120)), 25)
    for parent, group in pieces.groupby("parent"):
        whole = lines.iloc[parent - 100]
        assert set(group.road) == {whole.road} and group.piece.tolist() == list(
            range(int(np.ceil(whole.geometry.length / 25)))
        )
        np.testing.assert_allclose(group.length, whole.geometry.length / len(group))
        assert shapely.line_merge(group.union_all()).hausdorff_distance(whole.geometry) < 1e-9
        assert len(stw.largest_component(group)) == len(group)


def test_degrees_are_cut_in_meters_and_odd_lines_are_kept():
    lines = support.lines([(0, 60), (0.01, 60)], [(1, 1), (1, 1)], [(0, 0), (1, 1)], crs=4326)
    lines.loc[2, "geometry"] = None
    pieces = stw.split_lines(lines, 100)
    assert pieces.parent.tolist() == [0] * 6 + [1, 2]
    assert Geod(ellps="WGS84").geometry_length(pieces.geometry[0]) == pytest.approx(558 / 6, abs=0.1)


def test_roads_are_noded_only_on_request():
    roads = support.lines(
        [(0, 0), (2, 0), (4, 0)], [(2, -1), (2, 0), (2, 1)], [(3, -1), (3.1, 1)], [(4, 0), (2, 0), (0, 0)]
    )
    assert neighbors(stw.weights.network(roads))[1] == set()
    assert stw.split_lines(roads, node="vertices").parent.value_counts(sort=False).tolist() == [2, 2, 1, 2]
    noded = stw.split_lines(roads, node=True)
    assert noded.parent.value_counts(sort=False).tolist() == [3, 2, 2, 3]
    assert len(stw.largest_component(noded)) == len(noded)
    assert stw.largest_component(roads).index.tolist() == [0, 3]


def test_noding_gives_the_pieces_that_shapely_does():
    lines = support.lines(*np.random.default_rng(0).random((30, 3, 2)))
    expected = shapely.length(shapely.get_parts(shapely.node(shapely.multilinestrings(lines.geometry))))
    np.testing.assert_allclose(np.sort(stw.split_lines(lines, node=True).length), np.sort(expected), atol=1e-9)


def test_network_distances_are_scipy_s_dijkstra():
    streets = stw.examples.load("streets").geometry
    count, meters = len(streets), streets.length.to_numpy() * 1200 / 3937
    nodes = {}
    ends = [[nodes.setdefault(line.coords[end], count + len(nodes)) for line in streets] for end in (0, -1)]
    graph = coo_array(
        (np.tile(meters / 2, 2), (np.tile(np.arange(count), 2), np.ravel(ends))), shape=(count + len(nodes),) * 2
    )
    paths = dijkstra(graph.toarray(), directed=False)[:count, :count]
    near = (paths > 0) & (paths <= 400)
    expected = {
        None: np.ones_like(paths),
        "inverse": 1 / np.where(near, paths, 1),
        "exponential": np.exp(-3 * paths / 400),
    }
    for decay, weights in expected.items():
        np.testing.assert_allclose(stw.weights.network(streets, 400, decay).sparse.toarray(), weights * near)


def test_close_streets_with_no_short_path_are_not_neighbors():
    banks = support.lines([(0, 0), (100, 0)], [(0, 5), (100, 5)], [(100, 0), (300, 0), (300, 5), (100, 5)])
    assert neighbors(stw.weights.network(banks, 300))[0] == {2}
    assert neighbors(stw.weights.network(banks, 505))[0] == {1, 2}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: stw.split_lines(support.grid(2), 5), "needs lines"),
        (lambda: stw.split_lines(support.street_grid(2)), "length"),
        (lambda: stw.split_lines(support.street_grid(2), 1e-9), "longer pieces"),
        (lambda: stw.weights.network(support.street_grid(2), decay="inverse"), "needs a distance"),
        (lambda: stw.weights.network(support.street_grid(100), 1e9), "shorter distance"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(stw.InputError, match=cause):
        call()
