import os
import shutil
import sqlite3
import stat
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import geopandas as gpd
import openpyxl
import pandas as pd
import pyogrio
import pytest

import stwidgets as stw
from stwidgets.data.files import geopackage
from tests import support

ENDINGS = ["gpkg", "geojson", "parquet", "csv", "xlsx"]
VALUES = [1, 5, 2, 9]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes and links")


@pytest.fixture
def ex():
    return stw.explore(support.grid(2, crs=4326, v=VALUES), "v")


@pytest.fixture
def project():
    """A GeoPackage with two layers, a table and QGIS's table of styles."""
    path = Path("project.gpkg")
    support.grid(2, crs=4326, owner=list("abcd")).to_file(path, layer="tracts")
    support.street_grid(1, crs=32633).to_file(path, layer="roads")
    pyogrio.write_dataframe(
        pd.DataFrame({"f_table_name": ["tracts", "out"], "styleQML": "<qgis/>"}), path, "layer_styles"
    )
    run(path, "CREATE TABLE notes AS SELECT 'keep me' AS note")
    return path


def run(path, sql):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(sql).fetchall()


def layers(path):
    return set(gpd.list_layers(path)["name"]) - {"layer_styles", "notes"}


def read_back(path):
    plain = Path(f"copy{path.suffix}")
    plain.write_bytes(path.read_bytes())
    return (gpd.read_file if path.suffix in (".gpkg", ".geojson") else stw.read_table)(plain)


@contextmanager
def held_open(path, *statements):
    """Another process runs the statements, and commits only afterwards."""
    script = (
        "import sqlite3, sys; database = sqlite3.connect(sys.argv[1], isolation_level=None); "
        "[database.execute(each).fetchall() for each in sys.argv[2:]]; "
        "print(flush=True); sys.stdin.read(); database.commit(); database.close()"
    )
    command = [sys.executable, "-c", script, str(path), *statements]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        yield


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_other_layers_tables_and_styles_stay(ex, project, journal):
    run(project, f"PRAGMA journal_mode = {journal}")
    ex.save(project)
    ex.save(project, layer="out")
    ex.selection.set([3])
    ex.save(project, layer="OUT")
    assert [path.name for path in Path().iterdir()] == ["project.gpkg"]
    assert layers(project) == {"tracts", "roads", "project", "out"}
    assert gpd.read_file(project, layer="out").selected.tolist() == [False, False, False, True]
    assert gpd.read_file(project, layer="tracts").owner.tolist() == list("abcd")
    assert run(project, "SELECT note FROM notes") == [("keep me",)]
    assert run(project, "SELECT f_table_name FROM layer_styles") == [("tracts",), ("out",)]
    assert run(project, "PRAGMA integrity_check") == [("ok",)]
    assert run(project, "PRAGMA journal_mode") == [(journal.lower(),)]


def test_earlier_results_are_replaced(ex):
    stw.explore(support.grid(3, crs=4326, other=range(9)), "other").save("out.gpkg")
    ex.save("out.gpkg")
    assert layers("out.gpkg") == {"out"} and gpd.read_file("out.gpkg").v.tolist() == VALUES


@pytest.mark.parametrize(
    ("own", "loss"),
    [(support.grid(2, crs=4326, owner=VALUES), "1 column .'owner'"), (support.grid(3, crs=4326, v=range(9)), "5 rows")],
)
def test_a_users_own_layer_is_replaced_only_by_name(ex, own, loss):
    own.to_file("tracts.gpkg")
    before = Path("tracts.gpkg").read_bytes()
    with pytest.raises(stw.InputError, match=f"{loss}.*layer='tracts'"):
        ex.save("tracts.gpkg")
    assert Path("tracts.gpkg").read_bytes() == before
    ex.save("tracts.gpkg", layer="tracts")
    assert gpd.read_file("tracts.gpkg").v.tolist() == VALUES


@pytest.mark.parametrize(
    "last", [{"selected": [True] * 4}, {"selected_": 1}, {"p": 0.5, "cluster": "A", "selected": True}]
)
def test_a_users_layer_that_ends_like_results_is_kept(ex, last):
    ex.save("sites.gpkg")  # Nor does the mark of results outlive them.
    support.grid(2, crs=4326, owner=list("abcd"), **last).to_file("sites.gpkg")
    with pytest.raises(stw.InputError, match="lose.*'owner'"):
        ex.save("sites.gpkg")


STORED_LAYERS = ["v1/results.gpkg", "v2/episodes.gpkg", "v2/hotspots.gpkg"]


def stored(name):
    return Path(shutil.copyfile(support.ROOT / "tests/stored" / name, Path(name).name))


@pytest.mark.parametrize("name", STORED_LAYERS)
def test_results_of_earlier_versions_are_replaced(ex, name):
    ex.save(path := stored(name))
    assert layers(path) == {path.stem} and gpd.read_file(path).v.tolist() == VALUES


@pytest.mark.parametrize("name", [*STORED_LAYERS, None])
def test_a_column_added_to_results_is_kept(ex, name):
    if name is None:
        ex.save(path := Path("today.gpkg"))
    else:
        path = stored(name)
    run(path, f"ALTER TABLE {path.stem} ADD COLUMN visited TEXT")
    with pytest.raises(stw.InputError, match="lose"):
        ex.save(path)


def test_results_with_more_rows_are_replaced():
    data = stw.examples.load("mexico")
    stw.emerging_hotspots(data["gdp"], data.weights).save("out.gpkg")
    fewer = data.subset(data.ids[:20])
    support.with_warnings(lambda: stw.emerging_hotspots(fewer["gdp"], fewer.weights).save("out.gpkg"))
    assert len(gpd.read_file("out.gpkg")) == 20


def test_hot_spots_in_parquet_have_their_shapes_if_the_weights_know_them():
    data = stw.examples.load("mexico")
    stw.emerging_hotspots(data["gdp"], data.weights).save("shapes.parquet")
    saved = gpd.read_parquet("shapes.parquet")
    assert saved.crs == data.geometry.crs and list(saved.geometry) == list(data.geometry)
    stw.emerging_hotspots(data["gdp"], data.weights.sparse).save("plain.parquet")
    assert list(pd.read_parquet("plain.parquet")) == list(saved)[:-1]


def test_results_can_be_saved_onto_their_source():
    support.grid(2, crs=4326, v=VALUES).to_file("tracts.gpkg")
    stw.explore(stw.Dataset("tracts.gpkg"), "v").save("tracts.gpkg")
    assert {"v", "cluster"} <= set(gpd.read_file("tracts.gpkg"))


def test_the_pattern_table_joins_a_geopackage(project):
    data = stw.examples.load("mexico")
    result = stw.emerging_hotspots(data["gdp"], data.weights)
    result.save(project, layer="patterns")
    result.save("alone.gpkg")
    result.save("alone.gpkg")
    assert layers(project) == {"tracts", "roads", "patterns"}
    for saved in (gpd.read_file(project, layer="patterns"), gpd.read_file("alone.gpkg")):
        assert saved.set_index("NAME").pattern.to_dict() == result.pattern.to_dict()


@pytest.mark.parametrize("first", ["PRAGMA journal_mode = WAL", "BEGIN IMMEDIATE"])
def test_a_busy_geopackage_is_refused_and_unharmed(ex, project, first, monkeypatch):
    monkeypatch.setattr(geopackage, "_PATIENCE_SECONDS", 0.01)
    with held_open(project, first, "INSERT INTO notes VALUES ('theirs')"):
        with pytest.raises(stw.InputError, match="open in another program"):
            ex.save(project)
        assert not list(Path().glob(".stwidgets*"))
    assert run(project, "SELECT note FROM notes") == [("keep me",), ("theirs",)]
    ex.save(project)
    assert layers(project) == {"tracts", "roads", "project"}


def test_the_log_of_a_deleted_geopackage_is_not_inherited(ex):
    Path("out.gpkg-wal").write_bytes(b"log")
    with pytest.raises(stw.InputError, match="out.gpkg-wal"):
        ex.save("out.gpkg")


def test_a_failure_halfway_changes_nothing(ex, project, monkeypatch):
    def fail(_, path, **__):
        Path(path).write_text("half")
        raise OSError("disk full")

    before = project.read_bytes()
    monkeypatch.setattr(pyogrio, "write_dataframe", fail)
    with pytest.raises(OSError, match="disk full"):
        ex.save(project)
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


@pytest.mark.parametrize(
    ("name", "layer", "cause"),
    [
        ("project.gpkg", "notes", "not a plain layer"),
        ("project.gpkg", "layer_styles", "not a plain layer"),
        ("project.gpkg", "gpkg_contents", "not a plain layer"),
        ("project.gpkg", "gpkg_mine", "another name as layer="),
        ("project.gpkg", "", "must be a name"),
        ("project.csv", "out", "Only a GeoPackage"),
    ],
)
def test_bad_layer_names_change_nothing(ex, project, name, layer, cause):
    before = project.read_bytes()
    with pytest.raises(stw.InputError, match=cause):
        ex.save(name, layer=layer)
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


def test_another_kind_of_database_is_refused(ex):
    run("other.gpkg", "CREATE TABLE notes (note)")
    with pytest.raises(stw.InputError, match="no GeoPackage"):
        ex.save("other.gpkg")


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("content", ["", "a leftover that is of no known format"])
def test_a_placeholder_is_replaced(ex, ending, content):
    path = Path(f"out.{ending}")
    path.write_text(content)
    ex.save(path)
    assert read_back(path).v.tolist() == VALUES


def test_a_workbooks_other_sheets_are_not_lost(ex):
    ex.save("book.xlsx")
    book = openpyxl.load_workbook("book.xlsx")
    book.create_sheet("Budget")
    book.save("book.xlsx")
    with pytest.raises(stw.InputError, match="lose 1 sheet.*'Budget'"):
        ex.save("book.xlsx")
    assert openpyxl.load_workbook("book.xlsx").sheetnames == ["Sheet1", "Budget"]


@pytest.mark.parametrize("ending", ENDINGS)
def test_paths_with_an_exclamation_mark(ex, ending):
    path = Path("new!", f"hot!spots.{ending}")
    path.parent.mkdir()
    ex.save(path)
    ex.save(path)
    assert list(path.parent.iterdir()) == [path] and read_back(path).v.tolist() == VALUES


def test_a_geojson_layer_is_named_after_its_file(ex):
    ex.save("out.geojson")
    assert layers("out.geojson") == {"out"}


@posix_only
@pytest.mark.parametrize("ending", ENDINGS)
def test_the_mode_and_links_are_kept(ex, ending):
    path, link, usual = Path(f"out.{ending}"), Path(f"link.{ending}"), Path("usual")
    usual.touch()
    ex.save(path)
    assert path.stat().st_mode == usual.stat().st_mode
    path.chmod(0o640)
    link.symlink_to(path)
    ex.save(link)
    assert link.is_symlink() and stat.S_IMODE(path.stat().st_mode) == 0o640


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_read_only_file_is_refused(ex, ending):
    path = Path(f"out.{ending}")
    path.write_text("old")
    path.chmod(0o444)
    with pytest.raises(stw.InputError, match="read-only"):
        ex.save(path)
    assert path.read_text() == "old"


def test_a_file_that_windows_holds_open_is_refused(ex, monkeypatch):
    def deny(scratch, target):
        assert scratch.parent == target.parent
        raise PermissionError

    monkeypatch.setattr(Path, "replace", deny)
    with pytest.raises(stw.InputError, match="open in another program"):
        ex.save("out.csv")
    assert not list(Path().iterdir())
