"""Events counted in cells. All but Memphis's are simulated."""

import pickle
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

import stwidgets as stw
from stwidgets.data.events import event_sources
from tests import support
from tests.support import with_warnings

pytestmark = pytest.mark.filterwarnings("ignore::stwidgets.DataWarning")

SHAPES = ["hexagon", "square", "h3"]
ISLAND = shapely.Point(10, 50).buffer(0.1).difference(shapely.box(10.02, 49.97, 10.2, 50.03))


def events(count=3000, lon=10, lat=50, seed=0, days=364):
    rng = np.random.default_rng(seed)
    when = pd.Timestamp("2021-01-01") + pd.to_timedelta(rng.uniform(0, days + 1, count), "D")
    east = (lon + rng.normal(0, 0.03, count) + 180) % 360 - 180
    return pd.DataFrame({"lon": east, "lat": lat + rng.normal(0, 0.02, count), "date": when.floor("min")})


def on_the_island(count, seed):
    xy = np.random.default_rng(seed).uniform([9.9, 49.9], [10.1, 50.1], (count, 2))
    return pd.DataFrame(xy[shapely.contains_xy(ISLAND, *xy.T)], columns=["lon", "lat"])


def joined(frame, data):
    points = gpd.GeoDataFrame(geometry=gpd.points_from_xy(frame["lon"], frame["lat"]), crs=4326)
    cells = gpd.GeoDataFrame(geometry=data.geometry.reset_index(drop=True))
    return np.bincount(points.to_crs(cells.crs).sjoin(cells)["index_right"], minlength=len(data))


@pytest.mark.parametrize("within", [None, gpd.GeoSeries([ISLAND], crs=4326)], ids=["near", "clipped"])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_counts_are_those_of_a_spatial_join(shape, within):
    data = stw.grid(events(), 900, shape, within=within)
    assert data["events"].tolist() == joined(events(), data).tolist()
    assert data["events"].sum() + len(data.left_out()) == 3000 and (len(data.left_out()) > 0) == (within is not None)


@pytest.mark.parametrize("shape", SHAPES)
def test_neighbors_are_the_cells_that_touch(shape):
    data = stw.grid(events(), 900, shape)
    for each in (data, data.subset(data["events"] > 3)):
        assert support.neighbors(each.weights) == support.neighbors(stw.weights.queen(each))


@pytest.mark.parametrize(("lon", "lat"), [(10, 0), (10, 50), (-150, 71), (180, -17)])
@pytest.mark.parametrize(("shape", "area"), [("hexagon", 0.75**0.5), ("square", 1)])
def test_cells_have_their_area_in_meters_anywhere(lon, lat, shape, area):
    frame = events(500, lon, lat)
    in_mercator = gpd.GeoSeries(gpd.points_from_xy(frame["lon"], frame["lat"]), crs=4326).to_crs(3857)
    for given in (frame, in_mercator):
        data = stw.grid(given, 500, shape)
        areas = [abs(Geod(ellps="WGS84").geometry_area_perimeter(each)[0]) for each in data.geometry.to_crs(4326)]
        np.testing.assert_allclose(areas, area * 500**2, rtol=1e-3)
        assert data["events"].sum() == 500 and len(data) < 1500


def test_a_size_is_in_meters_in_a_crs_in_feet():
    points = gpd.GeoSeries(gpd.points_from_xy(*events(200, -74, 40.7)[["lon", "lat"]].T.to_numpy()), crs=4326)
    cells = stw.grid(points.to_crs(2263), 1000, "square").geometry
    assert cells.crs == 2263 and cells.to_crs(32618).area.mean() == pytest.approx(1e6, rel=0.01)


def test_h3_has_its_own_ids_and_the_nearest_resolution():
    import h3

    frame = events(300)
    wanted = pd.Series([h3.latlng_to_cell(lat, lon, 8) for lon, lat in zip(frame.lon, frame.lat, strict=True)])
    counts = stw.grid(frame, 1000, "h3")["events"]
    assert counts[counts > 0].to_dict() == wanted.value_counts().to_dict()
    assert stw.grid(events(300, 180), 1000, "h3").geometry.to_crs(32660).area.max() < 1e6


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "h3.api.basic_int", None)
    with pytest.raises(stw.InputError, match=r"stwidgets\[h3\]"):
        stw.grid(events(), shape="h3")


def test_clipped_cells_cover_the_area_and_have_their_own_as_exposure():
    data = stw.grid(on_the_island(4000, 0), 1000, within=gpd.GeoSeries([ISLAND], crs=4326))
    areas = data.geometry.area
    assert areas.sum() == pytest.approx(abs(Geod(ellps="WGS84").geometry_area_perimeter(ISLAND)[0]), rel=1e-3)
    best = stw.episodes(data["events"], data.weights, permutations=19).candidates.iloc[0]
    assert best["expected"] == pytest.approx(data["events"].sum() * areas[best["ids"]].sum() / areas.sum())


@pytest.mark.parametrize("count", [500, 5000, 200_000])
def test_the_sea_does_not_make_the_land_an_episode(count):
    grids = [stw.grid(on_the_island(count, seed), 1000) for seed in range(12)]
    assert sum(len(stw.episodes(each["events"], each.weights, permutations=99).table) > 0 for each in grids) <= 2
    at_sea = ~grids[0].geometry.to_crs(4326).intersects(ISLAND)
    assert at_sea.mean() < 0.1


def test_a_stray_event_costs_one_cell():
    frame = events(500)
    with_stray = pd.concat([frame, pd.DataFrame({"lon": [0.0], "lat": [0.0]})])
    assert len(stw.grid(with_stray, 500)) == len(stw.grid(frame, 500)) + 1


@pytest.mark.parametrize(
    ("days", "count", "words"), [(364, 3000, "by week"), (364, 900, "by month"), (20, 3000, "by day")]
)
def test_what_is_chosen_is_said(days, count, words):
    data, warnings = with_warnings(lambda: stw.grid(events(count, days=days), time="date"))
    assert words in warnings and f"{len(data)} hexagons were kept" in warnings and "within=" in warnings
    size = warnings.partition("hexagons of ")[2].partition(",")[0]
    assert f"hexagons of {size} searched {words}" in stw.episodes(data["events"], data.weights).summary()


def test_years_are_steps_as_they_stand_and_an_unused_time_is_named():
    frame = events(days=1500).assign(year=lambda each: each["date"].dt.year)
    assert stw.grid(frame, 2000, time="year").times.tolist() == [2021, 2022, 2023, 2024, 2025]
    data, warnings = with_warnings(lambda: stw.grid(frame, 2000))
    assert data["events"].ndim == 1 and "name 'date' with time=" in warnings


def test_every_source_gives_the_same(monkeypatch):
    import dask.dataframe as dd
    import polars as pl

    monkeypatch.setattr(event_sources, "CHUNK_ROWS", 700)
    frame, area = events(), gpd.GeoSeries([ISLAND], crs=4326)
    frame.to_csv("a.csv", index=False, sep=";", decimal=","), frame.to_parquet("a.parquet"), frame.to_stata("a.dta")
    wanted = stw.grid(frame, 1000, time="date", freq="M", within=area)["events"]
    for source in ("a.csv", "a.parquet", "a.dta", dd.from_pandas(frame, npartitions=5), pl.from_pandas(frame).lazy()):
        pd.testing.assert_frame_equal(stw.grid(source, 1000, time="date", freq="M", within=area)["events"], wanted)


def test_a_grid_is_counted_again_also_after_a_pickle():
    events().to_csv("a.csv")
    first = pickle.loads(pickle.dumps(stw.grid("a.csv", 1000, time="date", freq="M", name="thefts")))
    wanted = stw.grid("a.csv", 500, time="date", freq="M")["events"]
    pd.testing.assert_frame_equal(stw.grid(first, 500)["thefts"], wanted)


@pytest.mark.parametrize(
    "options", [{"size": 0.01}, {"size": 1, "within": (9, 49, 11, 51)}, {"time": "date", "freq": "s"}]
)
def test_too_many_cells_are_refused_before_any_is_made(options, monkeypatch):
    monkeypatch.setattr("stwidgets.data.grids.tally_events", None)
    with pytest.raises(stw.InputError, match="the limit is"):
        stw.grid(events(), **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": -1}, "size must be"),
        ({"shape": "circle"}, "shape"),
        ({"freq": "M"}, "needs time="),
        ({"within": (0, 0, 1, 1), "size": 5000}, "outside the study area"),
        ({"within": (1, 2, 3)}, "west, south"),
        ({"within": support.grid(2)}, "only one has a CRS"),
        ({"on": "date"}, "no option"),
        ({"tme": "date"}, "'tme'"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(stw.InputError, match=message):
        stw.grid(events(), **options)


@pytest.mark.parametrize(
    ("size", "cells", "columns", "scores"),
    [
        (500, 2715, range(17, 26), [-0.546, -0.598, -0.598, 0.716, 0.716, 0.716, -0.598, -0.598, -0.546]),
        (200, 16133, range(49, 58), [-0.243, -0.266, -0.266, 3.20, 3.20, 3.20, -0.266, -0.266, -0.243]),
    ],
)
def test_memphis_as_in_the_reference_of_sfhotspot(size, cells, columns, scores):
    table = stw.read_table(support.real("memphis_robberies/robberies.csv")).query("date < '2019-02-01'")
    robberies = gpd.GeoSeries(gpd.points_from_xy(table.longitude, table.latitude), crs=4326).to_crs(32615)
    hull = robberies.union_all().convex_hull.buffer(size / 2, quad_segs=30)
    data = stw.grid(robberies, size, "square", within=hull)
    corner = (data.geometry.representative_point().get_coordinates() - hull.bounds[:2]) // size
    bottom = corner.index[corner.y == 0]
    assert (len(data), data["events"].sum(), corner.x[bottom].tolist()) == (cells, 206, list(columns))
    assert data["events"][bottom].tolist() == [0, 0, 0, 0, 1, 0, 0, 0, 0]
    z = stw.local_g(data["events"], data.weights, permutations=99).statistic
    np.testing.assert_allclose(z[bottom], scores, atol=0.005)
