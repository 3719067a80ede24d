"""Kernel density, against published figures, plain sums and its own total."""

from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx
from scipy import integrate, stats
from scipy.spatial.distance import cdist
from shapely.ops import substring

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from tests import support

SHAPES = {
    "quartic": lambda u: np.clip(1 - u**2, 0, None) ** 2,
    "epanechnikov": lambda u: np.clip(1 - u**2, 0, None),
    "gaussian": lambda u: stats.norm.pdf(3 * u) * (u < 1),
}


def density(layer, events, bandwidth, **options):
    with collecting_warnings():
        return stw.Dataset(layer).with_density(events, bandwidth, **options)["density"]


def test_sfhotspot_s_robberies():
    robberies = pd.read_csv(support.real("memphis_robberies/robberies.csv"))
    january = robberies[robberies["date"] < "2019-02"]
    centers = support.points([(762136.181 + 200 * (at + 0.5), 3876585.508 + 100) for at in range(49, 58)], 32615)
    sums = density(centers, january, 1000) * np.pi / 3
    assert sums.tolist() == approx([0.0658, 0.315, 0.618, 0.867, 1.00, 0.997, 0.821, 0.518, 0.208], rel=0.005)


def cut_around(lines, points, half):
    """The lines, cut so that a short piece lies around the place nearest to each point; and those pieces."""
    nearest = shapely.STRtree(lines).nearest(points)
    offsets, rest = shapely.line_locate_point(lines[nearest], points), []
    for at, line in enumerate(lines):
        cuts = np.unique(
            [0, *np.clip(np.add.outer(offsets[nearest == at], [-half, half]), 0, line.length).ravel(), line.length]
        )
        rest += [substring(line, start, end) for start, end in pairwise(cuts)]
    pieces = shapely.STRtree(rest).nearest(shapely.line_interpolate_point(lines[nearest], offsets))
    return rest, pieces


@pytest.mark.parametrize(
    ("crime", "wanted"), [(0, 0.004501985), (49, 0.012598461), (99, 0.010698560), (199, 0.004543641)]
)
def test_spatstat_s_crimes_on_streets(crime, wanted):
    """Its figures count the crimes at one address once if that is on the street in question, and so does this test."""
    streets, crimes = (stw.examples.load(name).frame() for name in ("streets", "crimes"))
    lines, points, foot = np.array(streets.geometry), np.array(crimes.geometry), 0.3048006
    homes = shapely.STRtree(lines).nearest(points)
    counted = crimes[~(crimes.geometry.duplicated() & (homes == homes[crime]))]
    pieces, (at,) = cut_around(lines, points[[crime]], 0.01)
    found = density(
        gpd.GeoDataFrame(geometry=pieces, crs=streets.crs), counted, 200 * 5**0.5 * foot, kernel="epanechnikov"
    )
    assert found[at] / 1000 * foot == approx(wanted, rel=1e-4)


def test_spnetwork_s_bicycle_accidents():
    streets = gpd.read_parquet(support.real("montreal_bikes/streets.parquet"))
    theirs = pd.read_csv(support.real("montreal_bikes/nkde_spnetwork.csv"))
    lines, at = cut_around(np.array(streets.geometry), shapely.points(theirs[["x", "y"]]), 0.5)
    ours = density(
        gpd.GeoDataFrame(geometry=lines, crs=streets.crs), support.real("montreal_bikes/accidents.gpkg"), 300
    )
    assert np.corrcoef(ours[at], theirs["density"])[0, 1] >= 0.99
    assert ours[at].max() == approx(theirs["density"].max() * 300 * 1000, rel=0.02)


@pytest.mark.parametrize("kernel", SHAPES)
def test_at_points_it_is_the_plain_sum(kernel):
    rng = np.random.default_rng(0)
    places, xy, weights = rng.normal(0, 900, (200, 2)), rng.normal(0, 700, (500, 2)), rng.random(500)
    volume = integrate.quad(lambda u: 2 * np.pi * u * SHAPES[kernel](u), 0, 1)[0] * 0.4**2
    events = support.points(xy + 5e5, 32615, size=weights)
    found = density(support.points(places + 5e5, 32615), events, 400, kernel=kernel, value="size")
    assert found.to_numpy() == approx(SHAPES[kernel](cdist(places, xy) / 400) @ weights / volume)


@pytest.mark.parametrize("bandwidth", [0.003, 0.05, 0.3, 20])
def test_polygons_of_any_size_keep_each_step_s_total(bandwidth):
    rng, layer = np.random.default_rng(1), support.voronoi(60)
    (left, bottom, right, top), size = layer.total_bounds, np.ptp(layer.total_bounds[::2])
    xy = np.vstack([rng.uniform([left, bottom], [right, top], (300, 2)), [[left, bottom], [right, top]]])
    events = support.points(xy, layer.crs, year=rng.choice([2020, 2022], 302), hurt=rng.integers(0, 4, 302))
    events = events[events.intersects(layer.union_all())]
    found = density(layer, events, bandwidth * size, time="year", value="hurt")
    assert (layer.area @ found).tolist() == approx(events.groupby("year")["hurt"].sum().tolist())


@pytest.mark.parametrize("side", [0.1, 0.7, 12])
def test_a_polygon_has_the_part_of_a_kernel_that_lies_in_it(side):
    cells = support.grid(30).assign(geometry=lambda frame: frame.scale(side, side, origin=(0, 0)))
    found = density(cells, support.points([(15 * side + 0.2, 15.3 * side)]), 1)
    beyond = integrate.quad(lambda x: 16 / (5 * np.pi) * (1 - x * x) ** 2.5, 0.2, 1)[0]
    assert (found * side**2)[cells.centroid.x < 15 * side].sum() == approx(beyond, abs=0.005)


def test_even_events_are_as_dense_near_the_edge():
    found = density(support.grid(40), support.points(np.indices((80, 80)).reshape(2, -1).T / 2 + 0.25), 5)
    assert found.between(0.6 * 4, 1.2 * 4).all() and found.mean() == approx(4)


@pytest.mark.parametrize("seed", range(25))
def test_random_networks_keep_the_total(seed):
    """With dead ends, loops, twins, tiny pieces, several parts, and events at and near the junctions."""
    rng = np.random.default_rng(seed)
    nodes = rng.random((12, 2)) * rng.choice([1, 100, 3000], (12, 1))
    paths = [
        [nodes[a], *([rng.random(2) * 500] * int(a == b)), nodes[b]]
        for a, b in rng.integers(12, size=(rng.integers(1, 30), 2))
    ]
    layer = support.lines(*paths, [(5000, 0), (5000, 1e-7)], paths[0][::-1])
    layer.loc[len(layer), "geometry"] = shapely.MultiLineString([[nodes[0], (-50, 0)], [(-80, 0), nodes[1]]])
    xy = np.vstack([nodes, nodes + rng.normal(0, 0.01, (12, 2)), rng.random((20, 2)) * 1000, [(5000, 0)]])
    found = density(
        layer, support.points(xy), rng.choice([0.5, 40, 700]), kernel=list(SHAPES)[seed % 3], max_distance=np.inf
    )
    assert (found * layer.length).sum() == approx(len(xy)) and found.min() >= 0


def test_a_kernel_splits_at_a_junction_loses_nothing_at_a_dead_end_and_does_not_jump():
    arms = support.lines([(-900, 0), (0, 0)], [(0, 0), (900, 0)], [(0, 0), (0, 20)], [(-900, -1), (900, -1)])

    def amounts(x):
        return (density(arms, support.points([(x, 0.001)]), 100, kernel="epanechnikov") * arms.length).to_numpy()

    def beyond(meters):
        return integrate.quad(lambda u: 0.75 * (1 - u * u), meters / 100, 1)[0]

    passing, lost = beyond(30), beyond(50) / 2
    assert amounts(-30) == approx(np.array([1 - passing, passing / 2, passing / 2 - lost, 0]) / (1 - lost))
    assert amounts(-0.05) == approx(amounts(0.05))
    assert amounts(0)[0] == approx(amounts(0)[1])


def test_a_dense_network_at_a_wide_bandwidth_keeps_the_kernel_s_reach():
    streets = support.street_grid(41, 20)
    middle = support.points([(410, 400)])
    found = density(streets, middle, 300) * streets.length
    away = streets.centroid.distance(middle.geometry[0])
    assert found.sum() == approx(1) and not found[away > 320].any()
    assert [found @ streets.centroid.x, found @ streets.centroid.y] == approx([410, 400], abs=2)
    assert 0.001 < found[away > 150].sum() < 0.05


@pytest.fixture(scope="module")
def city():
    rng = np.random.default_rng(0)
    xy = np.vstack([rng.random((300, 2)) * 2000, rng.normal(600, 60, (80, 2))]) + 5e5
    events = support.points(xy, 32615, year=rng.choice([2020, 2021], 380))
    with collecting_warnings():
        cells = stw.grid(events, 100, within=(5e5, 5e5, 502_000, 502_000), time="year")
        return cells.with_density(events, 300, time="year"), events


def test_a_density_is_not_tested_and_its_counts_are(city):
    data, _ = city
    for test in (stw.local_moran, stw.moran, stw.local_g, stw.local_geary, stw.geary, stw.emerging_hotspots):
        for values in (data["density"], np.log1p(data["density"])):
            with pytest.raises(stw.InputError, match="always clusters. Test the counts"):
                test(values, data.weights)
    with pytest.warns(stw.DataWarning, match="The counts behind it were tested"):
        found = stw.episodes(data["density"], data.weights).table
    pd.testing.assert_frame_equal(found, stw.episodes(data["events"], data.weights).table)
    assert len(found)


def test_a_map_has_the_unit_the_bandwidth_and_the_episodes(city):
    data, events = city
    ex = stw.explore(data.subset(data.ids[20:]), "density")
    view = ex.dashboard().children[0]
    assert ex.summary().startswith("1 episode of events") and ex.results()["episode"].max() == 1
    assert view._whole().title == "density: events per km², bandwidth 300 m" and view._whole().fields["regions"].any()
    wider = view.update(bandwidth=1000)._whole()
    assert wider.title.endswith("bandwidth 1 km") and "bandwidth=1000" in ex.code()
    wanted = data.with_density(events, 1000, "wide", time="year")["wide"].iloc[20:]
    assert wider.fields["tips"][0]["values"] == approx(wanted.to_numpy().T, rel=1e-6)


def test_a_rule_picks_the_bandwidth_and_says_so(city):
    data, events = city
    with pytest.warns(stw.DataWarning, match=r"events per km², bandwidth \d\d0 m\. A rule chose that"):
        data.with_density(events, name="usual")
    assert (
        "Test the counts"
        in stw.explore(stw.Dataset(events).with_density(events, 99), "density")
        .dashboard()
        .children[1]
        ._whole()
        .headline.text
    )
