import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import stwidgets as stw
from stwidgets.stats.disease.flow import solve
from stwidgets.stats.disease.flow.field import paint
from tests import support


def assert_sound(layer, population, made):
    shapes = made.geometry
    assert shapes.is_valid.all() and shapes.index.equals(layer.index)
    assert shapes.area.sum() == pytest.approx(shapes.union_all().area, rel=1e-10)
    before, after = support.neighbors(stw.weights.queen(layer)), support.neighbors(stw.weights.queen(shapes))
    assert all(before[unit] <= after[unit] for unit in before)
    assert made.error == pytest.approx(
        (shapes.area / shapes.area.sum() - population / population.sum()).abs().sum() / 2
    )


def test_painting_gives_each_cell_the_exact_share_covered():
    polygon = shapely.orient_polygons(
        shapely.Polygon([(0.3, 0.4), (4, 1), (3.2, 3.9), (2, 2), (1, 3)], [[(2, 1), (3, 1.2), (2.7, 1.9)]])
    )
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]
    starts, ends = np.concatenate([ring[:-1] for ring in rings]), np.concatenate([ring[1:] for ring in rings])
    painted = paint(starts, ends, np.ones((len(starts), 1)), 5, 5)[0]
    np.testing.assert_allclose(painted.T.ravel(), support.grid(5).intersection(polygon).area, atol=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_random_layers(seed):
    layer = support.voronoi(40, seed)
    population = pd.Series(np.random.default_rng(seed).lognormal(0, 1.5, 40))
    made = stw.cartogram(layer, population.iloc[::-1])
    assert_sound(layer, population, made)
    assert made.error < 0.005 and made.geometry.area.sum() == pytest.approx(1.5)
    points = shapely.points(np.random.default_rng(seed).normal(0.6, 1, (3000, 2)))
    assert shapely.distance(made.inverse(made.forward(points)), points).max() < 1e-7
    assert made.forward(layer).symmetric_difference(made.geometry).area.sum() < 0.02 * 1.5
    assert made.inverse(made.geometry).symmetric_difference(layer.geometry).area.sum() < 0.04 * 1.5


def test_holes_parts_and_islands_in_degrees():
    hole = shapely.box(1, 51, 2, 52)
    parts = shapely.MultiPolygon([shapely.box(3, 50, 4, 53), shapely.box(6, 50, 7, 51)])
    layer = gpd.GeoSeries([shapely.box(0, 50, 3, 53) - hole, hole, parts, shapely.box(6, 54, 6.2, 54.2)], crs=4326)
    population = pd.Series([1.0, 20, 3, 2])
    made = stw.cartogram(layer, population)
    assert_sound(layer, population, made)
    assert made.geometry.geom_type.tolist() == layer.geom_type.tolist() and len(made.geometry[0].interiors) == 1
    assert (made.area_ratio - 1).abs().max() < 0.06
    center = made.forward(shapely.Point(1.5, 51.5))
    assert made.geometry[1].contains(center) and made.inverse(center).distance(shapely.Point(1.5, 51.5)) < 1e-6


def test_california():
    counties = gpd.read_file(support.real("california/ca_counties.geojson"))
    made = stw.cartogram(counties, "pop2010")
    assert_sound(counties, counties.pop2010, made)
    assert made.error < 0.003 and (made.area_ratio - 1).abs().max() < 0.1


def test_the_counties_of_the_united_states():
    counties = gpd.read_file(support.real("nat/NAT.shp"))
    made = stw.cartogram(counties, counties.PO90)
    assert_sound(counties, counties.PO90, made)
    assert made.error < 0.02


def test_a_missed_tolerance_and_a_unit_without_area_are_told(monkeypatch):
    layer = support.grid(3)
    layer.loc[0, "geometry"] = None
    with pytest.warns(stw.DataWarning, match="1 unit without area"):
        assert stw.cartogram(layer, np.arange(1, 10)).geometry[0] is None
    monkeypatch.setattr(solve, "_MOST_ROUNDS", 1)
    with pytest.warns(stw.DataWarning, match=r"misses its tolerance of 0.50%: \d+\.\d+%"):
        stw.cartogram(support.grid(3), 3.0 ** np.arange(9))


@pytest.mark.parametrize(
    ("layer", "population", "cause"),
    [
        *((support.grid(2), [1, 2, 3, bad], "missing, zero or negative at 3") for bad in (0, -1, np.nan)),
        (support.grid(2), [1, 2, 3], "4 units"),
        (support.grid(2), np.ones((4, 2)), "series"),
        (support.grid(2), "people", "no column"),
        (support.street_grid(1), [1] * 4, "needs polygons"),
    ],
)
def test_bad_input(layer, population, cause):
    with pytest.raises(stw.InputError, match=cause):
        stw.cartogram(layer, population)


def test_a_geometry_collection_counts_as_its_polygons():
    clean = support.grid(2, people=[10, 20, 30, 40])
    layer = clean.copy()
    layer.loc[0, "geometry"] = shapely.GeometryCollection([clean.geometry[0], shapely.LineString([(0, 0), (-3, 0)])])
    assert stw.cartogram(layer, "people").geometry.equals(stw.cartogram(clean, "people").geometry)


@pytest.mark.parametrize(("crs", "is_kept"), [(6933, True), (3035, True), (4087, False), ("EPSG:3857+5703", False)])
def test_the_total_area_is_true_in_any_crs(crs, is_kept):
    lonlat = support.grid(2, crs=4326).translate(10, 59)
    layer = lonlat.to_crs(crs)
    made = stw.cartogram(layer, [10, 20, 30, 40]).geometry
    assert made.area.sum() == pytest.approx(lonlat.to_crs(6933).area.sum(), rel=1e-3)
    assert (made.crs == layer.crs) == is_kept
