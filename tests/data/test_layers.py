"""Layers as people have them."""

import gzip
import json
import shutil
import zipfile
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import stwidgets as stw
from stwidgets.state.variables import unit_names
from tests import support
from tests.support import FIPS, counties, saved, with_warnings


@pytest.fixture
def frame():
    return support.grid(4, 1, crs=4326, fips=FIPS, jobs1=[1, 2, 3, 4], jobs2=[5, 6, 7, 8])


def collection(shapes, ids=None):
    features = [{"type": "Feature", "properties": {"v": at}, "geometry": shape} for at, shape in enumerate(shapes)]
    for feature, id in zip(features, ids or [], strict=False):
        feature["id"] = id
    return saved(json.dumps({"type": "FeatureCollection", "features": features}), "layer.geojson")


def test_a_table_with_coordinates():
    text = "id;Longitude;Latitude;v\n01;10,5;50,5;1\n02;;;2\n03;12,5;50,5;4\n"
    with pytest.warns(stw.DataWarning, match=r"1 unit without geometry \('02'\)"):
        data = stw.Dataset(saved(text), id="id")
    assert data.geometry.crs.to_epsg() == 4326 and data.geometry["03"] == shapely.Point(12.5, 50.5)
    table = pd.DataFrame({"e": [500_000, 500_100], "n": 4_000_000})
    table.to_excel("t.xlsx", index=False)
    table.to_parquet("t.parquet")
    for source in (table, "t.xlsx", "t.parquet"):
        assert stw.weights.band(stw.Dataset(source, x="e", y="n", crs=32631), 101).n_edges == 2


@pytest.mark.parametrize(
    ("write", "needs_crs"),
    [
        (shapely.to_wkt, True),
        (lambda shape: f"SRID=4326;{shape.wkt}", False),
        (lambda shape: shapely.to_wkb(shapely.set_srid(shape, 4326), hex=True, include_srid=True), False),
    ],
)
def test_a_table_with_shapes_as_text(frame, write, needs_crs):
    table = pd.DataFrame({"lon": 0.5, "lat": 0.5, "the_geom": list(map(write, frame.geometry))})
    data, message = with_warnings(lambda: stw.Dataset(saved(table.to_csv(index=False))))
    assert data.geometry.tolist() == frame.geometry.tolist() and ("crs=4326" in message) == needs_crs
    points = pd.DataFrame({"where": [*map(write, frame.geometry.iloc[:2].representative_point()), None]})
    assert with_warnings(lambda: counties().with_events(points, crs=4326))[0]["events"].tolist() == [1, 1, 0, 0]


def test_crs_overrides_and_moves_nothing(frame):
    wrong = frame.set_geometry(frame.set_crs(None, allow_override=True).translate(5e5, 4e6)).set_crs(4326)
    with pytest.raises(stw.InputError, match="degrees"):
        stw.Dataset(wrong)
    data = stw.Dataset(wrong, crs=32631)
    assert data.geometry.crs.to_epsg() == 32631 and data.geometry.total_bounds[0] == 5e5


def test_repeated_field_names_keep_their_own_values(frame):
    frame.to_file("t.shp")
    Path("t.dbf").write_bytes(Path("t.dbf").read_bytes().replace(b"jobs2", b"jobs1"))
    for read in (lambda: stw.Dataset("t.shp"), lambda: stw.read_table("t.dbf")):
        data, message = with_warnings(read)
        assert (data["jobs1"].tolist(), data["jobs1 (2)"].tolist()) == ([1, 2, 3, 4], [5, 6, 7, 8])
        assert "Several columns" in message


def test_feature_ids(frame):
    shapes = [shape.__geo_interface__ for shape in frame.geometry]
    frame.assign(fid=[11, 12, 14, 15]).to_file("t.gpkg")
    assert stw.Dataset("t.gpkg", id="FID").ids.tolist() == [11, 12, 14, 15]
    assert stw.Dataset(collection(shapes, [0, 1, 2, 3]), id="id").ids.tolist() == [0, 1, 2, 3]
    assert stw.Dataset(collection(shapes, [4, 3, 1, 2]), id="id").ids.tolist() == [4, 3, 1, 2]
    table = pd.DataFrame({"id": [1, 2, 3, 4], "w": [10, 20, 30, 40]})
    assert stw.Dataset("layer.geojson").with_table(table, "id")["w"].tolist() == [40, 30, 10, 20]
    with pytest.raises(stw.InputError, match="no column 'id'"):
        stw.Dataset(collection(shapes), id="id")


def test_broken_shapes_spoil_only_themselves():
    rings = [[[0, 0], [1, 0], [1, 1], [0, 1]], [[5, 5]], [[1, 0], [2, 0], [2, 1], [1, 1], [1, 0]]]
    data, message = with_warnings(
        lambda: stw.Dataset(collection([{"type": "Polygon", "coordinates": [ring]} for ring in rings]))
    )
    assert data.geometry[0].equals(shapely.box(0, 0, 1, 1)) and support.neighbors(data.weights)[2] == {0}
    assert "open rings" in message and "without geometry (1)" in message


def test_collections_keep_their_polygons(frame):
    frame.loc[0, "geometry"] = shapely.GeometryCollection(
        [shapely.box(0, 0, 1, 1), shapely.LineString([(0, 1), (0, 2)])]
    )
    with pytest.warns(stw.DataWarning, match=r"stray lines or points of 1 unit \(0\)"):
        assert stw.Dataset(frame).geometry[0] == shapely.box(0, 0, 1, 1)


def test_a_shapefile_that_lacks_a_part(frame):
    frame.to_file("t.shp")
    Path("t.dbf").unlink()
    with pytest.warns(stw.DataWarning, match="dbf file is missing"):
        assert len(stw.Dataset("t.shp")) == 4
    Path("t.shx").unlink()
    with pytest.raises(stw.InputError, match="shx file is missing"):
        stw.Dataset("t.shp")


@pytest.mark.parametrize("folder", ["new!", "a#b", "50%; more"])
@pytest.mark.parametrize("name", ["t.shp", "t.gpkg", "t.geojson", "t.zip", "t.geojson.gz"])
def test_odd_paths(frame, folder, name):
    Path("plain").mkdir()
    for suffix in ("shp", "gpkg", "geojson"):
        frame.to_file(f"plain/t.{suffix}")
    Path("plain/t.geojson.gz").write_bytes(gzip.compress(Path("plain/t.geojson").read_bytes()))
    with zipfile.ZipFile("plain/t.zip", "w") as archive:
        archive.write("plain/t.geojson", "t.geojson")
    shutil.move("plain", folder)
    assert stw.Dataset(Path(folder, name))["jobs2"].tolist() == [5, 6, 7, 8]


def test_ids_that_are_lists_are_refused():
    with pytest.raises(stw.InputError, match="'osmid' holds lists"):
        stw.Dataset(support.grid(2, 1, osmid=[1, [2, 3]]), id="osmid")


def test_weights_from_a_file_go_through_the_layer_s_columns():
    data = counties([3, 1, 4, 2], POLY_ID=[1, 2, 3, 4])
    file = saved("0 4 squares POLY_ID\n1 1\n2\n2 2\n1 3\n3 2\n2 4\n4 1\n3\n", "w.gal")
    for given in (data.with_weights(file), stw.Dataset(data.frame(), weights=file)):
        assert support.neighbors(given.weights) == support.neighbors(data.weights)


def test_labels():
    columns = {"STATE_NAME": ["Ohio", "Iowa"] * 2, "NAME": ["Lake", "Lake", "Cook", None]}
    assert unit_names(counties(**columns))[:3] == ["Lake, Ohio (01001)", "Lake, Iowa (01003)", "Cook, Ohio (01005)"]
    assert unit_names(counties(id=None, COUNTY=list("abcd"))) == list("abcd")
    assert unit_names(stw.Dataset(support.grid(4, 1, **columns), label="state_name").subset([0, 1])) == ["Ohio", "Iowa"]
    assert unit_names(stw.examples.load("us_income"))[0] == "Washington"


@pytest.mark.parametrize(
    ("example", "first"),
    [("columbus", "HOVAL"), ("sids", "BIR74"), ("st_louis", "HR7984"), ("baltimore", "PRICE"), ("mexico", "gdp")],
)
def test_a_dashboard_opens_on_a_measurement(example, first):
    data = stw.examples.load(example)
    assert stw.explore(data).variable == first
    assert data.times.size or stw.explore(gpd.GeoDataFrame(data.frame().reset_index())).variable == first
