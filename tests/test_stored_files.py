"""Files that version 0.1.0 wrote from a simulated row of six squares. They must always open, so never rewrite them."""

from pathlib import Path

import pytest

import stwidgets as stw
from tests.support import neighbors

STORED = Path(__file__).parent / "stored" / "v1"
CODES = ["01001", "01003", "01005", "01007", "01009", "01011"]
NAN = float("nan")


def assert_results(table):
    assert table["name"].tolist() == ["Añil", "Bad Tölz", "C", "D", "E", "Far Isle"]
    assert table["rate"].tolist() == [1.5, 2.25, 3, 8, 9.5, 4]
    statistic = [0.736400, 0.564255, -0.066459, 0.473805, 1.472638, NAN]
    assert table["statistic"].tolist() == pytest.approx(statistic, abs=1e-6, nan_ok=True)
    assert table["p"].tolist() == pytest.approx([0.3972, 0.197, 0.998, 0.393, 0.3956, NAN], nan_ok=True)
    assert table["cluster"].tolist() == ["Not significant"] * 5 + ["No neighbors"]
    assert table["selected"].astype(str).tolist() == ["False", "True", "False", "False", "True", "False"]


@pytest.mark.parametrize(("ending", "epsg"), [("gpkg", 32633), ("parquet", 32633), ("geojson", 4326)])
def test_saved_layers(ending, epsg):
    data = stw.Dataset(STORED / f"results.{ending}", id="code")
    assert data.ids.tolist() == CODES and data.geometry.crs.to_epsg() == epsg
    assert data.geometry.to_crs(32633).total_bounds == pytest.approx([500_000, 5_000_000, 501_000, 5_000_100], abs=0.01)
    assert_results(data)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_saved_tables(ending):
    table = stw.read_table(STORED / f"results.{ending}")
    assert table["code"].tolist() == CODES
    assert_results(table)


@pytest.mark.parametrize("id", ["code", "name", None])
def test_stored_neighbors(id):
    data = stw.Dataset(STORED / "results.gpkg", id=id)
    a, b, c, d, e, island = data.ids
    expected = {a: {b}, b: {a, c}, c: {b, d}, d: {c, e}, e: {d}, island: set()}
    assert neighbors(stw.weights.read(STORED / "queen.gal", data)) == expected


def test_stored_weights():
    graph = stw.weights.read(STORED / "inverse.gwt", CODES)
    assert graph.adjacency["01005"].to_dict() == {"01001": 0.005, "01003": 0.01, "01007": 0.01, "01009": 0.005}
    assert graph.n_edges == 14 and graph.isolates.tolist() == ["01011"]
