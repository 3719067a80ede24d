"""Past a limit, the refusal comes before the memory is spent."""

import tracemalloc

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import stwidgets as stw
from stwidgets.base import limits
from tests import support


@pytest.fixture(scope="module")
def data():
    data = stw.Dataset(support.grid(100, v=np.arange(10_000)))
    stw.explore(data).cluster_map()  # So that imports and compiling are not measured.
    return data


def huge(*shape):
    return np.broadcast_to(np.float64(1), shape)


def two_events(data, freq):
    return data.with_events(support.points([(1, 1), (2, 2)], t=["2000-01-01", "2020-01-01"]), "t", freq)


REQUESTS = [
    ("units", lambda data: stw.local_moran(huge(10**9), data.weights)),
    ("time steps", lambda data: stw.mann_kendall(huge(2, 10**9))),
    ("cells", lambda data: stw.local_g(huge(10_000, 90_000), data.weights)),
    ("cells", lambda data: two_events(data, "6h")),
    ("cells", lambda data: data.with_table(pd.DataFrame({"id": 0, "t": range(20_000), "v": 1}), "id", "t")),
    ("vertices", lambda _: stw.Dataset(gpd.GeoSeries([shapely.box(0, 0, 1, 1).segmentize(2e-5)] * 1000))),
    ("links", lambda data: stw.weights.knn(data, 9000)),
    ("links", lambda data: stw.weights.kernel(data, 1000)),
    ("links", lambda data: stw.weights.queen(data, tolerance=1000)),
    ("steps to test", lambda _: stw.mann_kendall(huge(2, 50_000))),
    ("sums in a search", lambda data: stw.episodes(np.arange(30_000).reshape(-1, 3), data.weights, permutations=10**7)),
    ("simulated events", lambda _: stw.simulate_spread(steps=15)),
]


@pytest.mark.parametrize(("what", "ask"), REQUESTS)
def test_refusals_stay_under_50_mb(data, what, ask):
    tracemalloc.start()
    try:
        with pytest.raises(stw.InputError, match=f"{what}.*the limit is"):
            ask(data)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def test_a_file_of_too_many_units_is_refused_unread(data, monkeypatch):
    layer = data.geometry.set_crs(32631).to_frame()
    layer.to_file("a.gpkg")
    layer.to_parquet("a.parquet")
    monkeypatch.setattr(limits, "UNITS", limits.Limit(100, "units"))
    monkeypatch.setattr("pyogrio.read_dataframe", None)
    monkeypatch.setattr(gpd, "read_parquet", None)
    for name in ("a.gpkg", "a.parquet"):
        with pytest.raises(stw.InputError, match="10,000 units"):
            stw.Dataset(name)
