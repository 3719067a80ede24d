import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod

import stwidgets as stw
from stwidgets.base.geometry import main_parts
from stwidgets.base.projection import equal_area, equal_area_plane, in_meters, plane_for
from tests import support
from tests.support import neighbors

EARTH = Geod(ellps="WGS84")
DISTORTING = [
    "EPSG:3857+5703",
    "EPSG:4326+5703",
    "+proj=merc +ellps=intl +towgs84=-87,-98,-121",
    "+proj=eqc +ellps=intl +towgs84=-87,-98,-121",
    "+proj=merc +datum=WGS84 +units=us-ft",
    "+proj=cea +datum=WGS84 +units=ft",
    "EPSG:4087",
    "EPSG:6933",
    "EPSG:4807",  # In grads, from Paris.
    "EPSG:8857",
    "ESRI:54003",  # Miller
    "ESRI:54009",  # Mollweide
    "ESRI:54030",  # Robinson
    "ESRI:54042",  # Winkel Tripel
]


def corner(lon, lat):
    return np.array([(lon, lat), (lon + 0.01, lat), (lon, lat + 0.01)])


def distances_from_first(layer):
    return 1 / stw.weights.band(layer, 5000, power=1).adjacency[0].to_numpy()


def boxes(west, south, east, north, crs):
    x, y = np.meshgrid(np.linspace(west, east, 7), np.linspace(south, north, 7))
    cells = shapely.box(x[:-1, :-1], y[:-1, :-1], x[1:, 1:], y[1:, 1:]).ravel()
    return gpd.GeoSeries(shapely.segmentize(cells, 2), crs=4326).to_crs(crs)


@pytest.mark.parametrize("crs", DISTORTING)
@pytest.mark.parametrize("lat", [12, 60])
def test_distances_are_true_whatever_the_crs(crs, lat):
    lonlat = corner(10, lat)
    true = [EARTH.inv(*lonlat[0], *other)[2] for other in lonlat[1:]]
    points = support.points(lonlat, 4326)
    squares = gpd.GeoSeries(shapely.box(*(lonlat - 0.001).T, *(lonlat + 0.001).T), crs=4326)
    for layer in (points.to_crs(crs), squares.to_crs(crs)):
        assert distances_from_first(layer) == pytest.approx(true, rel=1e-3)
    lines = support.lines(lonlat[[0, 1]], lonlat[[0, 2]], crs=4326).to_crs(crs)
    assert shapely.length(in_meters(lines.geometry)) == pytest.approx(true, rel=1e-3)
    assert 1 / stw.weights.network(lines, 5000, "inverse").adjacency[0, 1] == pytest.approx(sum(true) / 2, rel=1e-3)


@pytest.mark.parametrize("crs", DISTORTING)
def test_maps_have_true_areas(crs):
    true = [abs(EARTH.geometry_area_perimeter(shape)[0]) for shape in boxes(5, 55, 11, 61, 4326)]
    assert shapely.area(equal_area(boxes(5, 55, 11, 61, crs))) == pytest.approx(true, rel=0.01)


def test_grads_run_to_a_hundred():
    layer = support.points([(0, 95), (0, 95.01), (0, 96)], 4807)
    assert distances_from_first(layer) == pytest.approx([1005], rel=1e-3)


@pytest.mark.parametrize(
    ("crs", "bounds"),
    [
        (32633, (5, 58, 31, 71)),
        ("EPSG:32633+5703", (13, 50, 17, 54)),
        (2263, (-74.3, 40.5, -72, 41.2)),
        (27700, (-7, 50, 2, 60)),
        (27572, (-4, 43, 8, 51)),
        (5070, (-125, 24, -67, 49)),
        (3035, (-25, 34, 45, 71)),
        (3347, (-140, 42, -53, 83)),
        (3577, (113, -43, 153, -10)),
        (3031, (-180, -90, 180, -65)),
    ],
)
def test_a_crs_that_suits_the_layer_is_used_as_it_is(crs, bounds):
    layer = boxes(*bounds, crs)
    assert plane_for(layer) is layer.crs and equal_area_plane(layer) is layer.crs
    meters = layer.centroid[0].distance(layer.centroid[1]) * layer.crs.axis_info[0].unit_conversion_factor
    assert 1 / stw.weights.band(layer, 1e7, power=1).adjacency[0, 1] == pytest.approx(meters, rel=1e-9)


def test_the_same_crs_is_judged_anew_for_another_place():
    lonlat = corner(-150, 68)
    alaska = support.points(lonlat, 4326).to_crs(5070)
    assert distances_from_first(alaska) == pytest.approx([EARTH.inv(*lonlat[0], *each)[2] for each in lonlat[1:]])
    assert equal_area_plane(alaska.geometry) is alaska.crs


@pytest.mark.parametrize("crs", ['LOCAL_CS["site",UNIT["metre",1]]', "+proj=eqc +R=3396190", None])
def test_a_plane_that_is_not_on_earth_is_used_as_it_is(crs):
    layer = support.points([(0, 3e6), (30, 3e6), (0, 3e6 + 40)], crs)
    assert distances_from_first(layer) == pytest.approx([30, 40])


@pytest.mark.parametrize("projection", ["robin", "mill", "eqc", "moll", "wintri"])
@pytest.mark.parametrize("middle", [0, 150])
def test_a_world_map_is_not_torn_at_its_rim(projection, middle):
    layer = boxes(-180, -90, 180, 90, f"+proj={projection} +datum=WGS84")
    shapes = equal_area(layer.set_crs(f"+proj={projection} +lon_0={middle} +datum=WGS84", allow_override=True))
    assert shapely.area(shapes).sum() == pytest.approx(shapely.union_all(shapely.make_valid(shapes)).area)
    assert np.isfinite(shapely.get_coordinates(shapes)).all()


def test_a_stray_part_of_a_collection_makes_no_neighbors():
    layer = support.grid(4, 1)
    stray = shapely.LineString([(0, 1), (4, 1)])
    layer.loc[0, "geometry"] = shapely.GeometryCollection([shapely.GeometryCollection([layer.geometry[0]]), stray])
    clean = support.grid(4, 1)
    for build in (stw.weights.queen, stw.weights.rook, stw.weights.band, lambda g: stw.weights.rook(g, tolerance=0.1)):
        assert neighbors(build(layer)) == neighbors(build(clean))
    assert layer.geom_type[0] == "GeometryCollection"


def test_collections_among_lines():
    layer = support.lines([(0, 0), (2, 0)], [(2, 0), (4, 0)], [(4, 0), (6, 0)])
    layer.loc[0, "geometry"] = shapely.GeometryCollection([layer.geometry[0], shapely.Point(6, 0)])
    for graph in (stw.weights.network(layer), stw.weights.network(layer, 2), stw.weights.band(layer, 2)):
        assert neighbors(graph) == {0: {1}, 1: {0, 2}, 2: {1}}


def test_main_parts():
    first, second, point = shapely.box(0, 0, 1, 1), shapely.box(2, 0, 3, 1), shapely.Point(9, 9)
    only_a_point, empty = shapely.GeometryCollection([point]), shapely.GeometryCollection()
    shapes = np.array([first, shapely.GeometryCollection([first, point, second]), only_a_point, empty, None])
    assert main_parts(shapes).tolist() == [first, shapely.MultiPolygon([first, second]), only_a_point, empty, None]
    assert main_parts(np.array([shapely.GeometryCollection([point, first])])).tolist() == [first]
