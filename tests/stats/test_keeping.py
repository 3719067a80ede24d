"""Results can be kept, and say how they were made."""

import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest

import stwidgets as stw

LOCAL = [stw.local_moran, stw.local_g, stw.local_geary]


@pytest.fixture(scope="module")
def data():
    return stw.examples.load("us_income").between(2000)


@pytest.mark.parametrize(
    "test", [*LOCAL, stw.moran, stw.geary, stw.emerging_hotspots, partial(stw.emerging_hotspots, baseline="all")]
)
def test_results_pickle_whole(data, test):
    result = test(data["income"], data.weights)
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == repr(result) and copy.p.equals(result.p)
    if hasattr(result, "summary"):
        assert copy.summary().equals(result.summary())
    else:
        where = ("Ohio", 2005) if test in LOCAL else (2005,)
        np.testing.assert_array_equal(copy.reference(*where), result.reference(*where))


def test_results_come_back_from_another_process(data):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        result = pool.submit(stw.local_moran, data["income"], data.weights).result()
    assert result.to_frame().equals(stw.local_moran(data["income"], data.weights).to_frame())


def test_results_and_their_files_name_the_test(data):
    ex = stw.explore(data, statistic="geary", correction="fdr", weights=stw.weights.knn(data, 5), seed=3)
    about = ex.results().attrs
    assert about["test"] == "Local Geary's c of income" and about["stwidgets"] == stw.__version__
    assert about["weights"] == "Nearest neighbors (k 5): 5 neighbors on average"
    assert (about["correction"], about["seed"], about["time"], about["permutations"]) == ("fdr", 3, 2000, 9999)
    for ending in ("gpkg", "parquet", "geojson", "xlsx"):
        ex.save(f"r.{ending}")
    assert pyogrio.read_info("r.gpkg")["layer_metadata"]["correction"] == "fdr"
    assert pd.read_parquet("r.parquet").attrs == about
    assert json.loads(Path("r.geojson").read_text())["stwidgets"] == about and len(stw.Dataset("r.geojson")) == 48
    assert json.loads(openpyxl.load_workbook("r.xlsx").properties.description) == about


def test_patterns_are_saved_with_their_shapes(data):
    result = stw.emerging_hotspots(data["income"][::-1], stw.weights.rook(data))
    result.save("patterns.gpkg")
    saved = gpd.read_file("patterns.gpkg").set_index("STATE_NAME")
    assert saved.pattern.to_dict() == result.pattern.to_dict() and saved.geometry["Ohio"].equals(data.geometry["Ohio"])
    with pytest.raises(stw.InputError, match="do not know the units' shapes"):
        stw.emerging_hotspots(data["income"], data.weights.sparse).save("bare.gpkg")


def test_patterns_are_in_results_tables_and_queries_once_computed(data):
    ex = stw.explore(data)
    table = ex.table()
    assert "pattern" not in ex.results()
    board = ex.hotspots(min_run=3)
    ex.window = 2
    assert ex.results().pattern.equals(board.result.pattern) and ex.results().attrs["pattern"]["min_run"] == 3
    assert [each["name"] for each in table._spec["tree"]["columns"][-2:]] == ["pattern", "confirmed"]
    ex.selection.where("pattern LIKE '%cold%'")
    assert ex.selection.ids.tolist() == data.ids[board.result.pattern.str.contains("cold")].tolist() != []
