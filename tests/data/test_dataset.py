import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import stwidgets as stw
from tests import support

NAMES = ["Añasco", "Zürich", "Œuf", "NA"]


@pytest.fixture
def frame():
    return support.grid(2, crs=32631, name=NAMES, value=[1.5, 2, 3, 4])


def test_a_dataset_is_apart_from_its_input_and_its_output(frame):
    before = frame.copy()
    data = stw.Dataset(frame, id="name")
    more = data.with_series("s", {2000: "value"})
    pd.testing.assert_frame_equal(frame, before)
    frame.loc[0, "value"] = 99
    column, series = data["value"], more["s"]
    column.iloc[0] = series.iloc[0, 0] = -1
    assert data["value"].iloc[0] == more["s"].iloc[0, 0] == 1.5
    assert (data.variables, more.variables) == (["value"], ["s", "value"])
    assert data.times.empty and data.ids.tolist() == NAMES
    assert more.weights is data.weights


def test_default_weights_suit_the_geometry():
    assert stw.Dataset(support.grid(3)).weights.cardinalities[4] == 8
    assert set(stw.examples.load("baltimore").weights.cardinalities) == {6}
    streets = support.lines([(0, 0), (1, 0)], [(1, 0), (2, 0)], [(0.5, -1), (0.5, 1)])
    assert support.neighbors(stw.Dataset(streets).weights) == {0: {1}, 1: {0}, 2: set()}


def test_given_weights_are_put_in_the_order_of_the_data(frame):
    graph = stw.weights.rook(frame.iloc[::-1])
    aligned = stw.Dataset(frame, weights=graph).weights
    assert list(aligned.unique_ids) == [0, 1, 2, 3] and support.neighbors(aligned) == support.neighbors(graph)
    with pytest.raises(stw.InputError, match="only in the data"):
        stw.Dataset(frame, id="name").with_weights(graph)


@pytest.mark.parametrize("name", stw.examples.available())
def test_examples_can_be_analyzed(name):
    data = stw.examples.load(name)
    if name == "crimes":
        data = stw.grid(data, 150, within=data.geometry.union_all().envelope)
    assert stw.explore(data).results().p.notna().any()


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson", "parquet", "fgb", "zip"])
def test_files_with_spaces_and_accents_in_their_paths(frame, suffix):
    folder = Path("mes données")
    folder.mkdir()
    path = folder / f"é b.{suffix}"
    if suffix == "zip":
        frame.to_file("part.shp")
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("__MACOSX/inner/._part.shp", "")
            for part in Path().glob("part.*"):
                archive.write(part, f"inner/{part}")
    else:
        frame.to_parquet(path) if suffix == "parquet" else frame.to_file(path)
    data = stw.Dataset(path, id="name")
    assert data["value"].to_dict() == dict(zip(NAMES, frame.value, strict=True))
    assert data.geometry.crs.to_epsg() == 32631


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_a_dbf_with_no_code_page(frame, encoding):
    frame.rename(columns={"value": "größe"}).to_file("a.shp", encoding=encoding)
    Path("a.cpg").unlink()
    data = stw.Dataset("a.shp", id="name")
    assert (data.ids.tolist(), data.variables) == (NAMES, ["größe"])


def test_several_layers_need_a_choice(frame):
    frame.to_file("a.gpkg", layer="all")
    frame.iloc[:3].to_file("a.gpkg", layer="some")
    with pytest.raises(stw.InputError, match="'all', 'some'.*layer="):
        stw.Dataset("a.gpkg")
    assert len(stw.Dataset("a.gpkg", layer="some")) == 3


def test_numbers_stored_as_text_are_numbers_and_codes_are_not():
    columns = {"rate": ["1,5", " 2", "n/a", None], "tract": ["001", "2", "3", "4"], "FIPS": list("1234")}
    data = stw.Dataset(support.grid(2, **columns))
    np.testing.assert_array_equal(data["rate"], [1.5, 2, np.nan, np.nan])
    assert data["tract"].iloc[0] == "001" and data["FIPS"].iloc[0] == "1"


def test_z_values_mixed_parts_and_null_and_invalid_geometry():
    cells = support.grid(3, v=np.arange(9.0))
    shapes = list(cells.geometry)
    shapes[0], shapes[1] = shapely.force_3d(shapes[0], 5), shapely.MultiPolygon([shapes[1], shapely.box(9, 9, 10, 10)])
    shapes[2], shapes[8] = shapely.Polygon([(2, 0), (3, 1), (3, 0), (2, 1)]), None
    with pytest.warns(stw.DataWarning, match=r"Repaired 1 invalid polygon \(2\). 1 unit without geometry \(8\)"):
        data = stw.Dataset(cells.set_geometry(shapes))
    assert data.geometry.iloc[:8].is_valid.all()
    assert support.neighbors(data.weights)[4] == {0, 1, 2, 3, 5, 6, 7}
    assert stw.explore(data, "v").results().cluster[8] == "No neighbors"


@pytest.mark.parametrize(
    ("spoil", "id", "cause"),
    [
        (lambda frame: frame.iloc[:0], None, "empty"),
        (lambda frame: frame, "nmae", "Did you mean 'name'"),
        (lambda frame: frame.assign(name=list("aabc")), "name", "duplicate id: 'a'"),
        (lambda frame: frame.assign(name=["a", None, "b", "c"]), "name", "blank in rows 1"),
        (lambda frame: pd.DataFrame(frame.drop(columns="geometry")), None, "without geometry"),
        (lambda frame: frame.set_geometry([*frame.geometry[:3], shapely.Point(0, 0)]), None, "1 points and 3 polygons"),
        (lambda frame: frame.set_geometry(gpd.GeoSeries([None] * 4)), None, "missing or empty"),
        (lambda frame: "nowhere.shp", None, "no file"),
        (lambda frame: Path("a.gpkg").write_text("junk") and "a.gpkg", None, "cannot be read"),
        (lambda frame: Path("a.parquet").write_text("junk") and "a.parquet", None, "not a readable Parquet"),
    ],
)
def test_bad_layers(frame, spoil, id, cause):
    with pytest.raises(stw.InputError, match=cause):
        stw.Dataset(spoil(frame), id=id)
