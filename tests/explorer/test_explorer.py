import csv
import json
import re
import subprocess
import sys
from pathlib import Path

import bqplot
import geopandas as gpd
import ipywidgets
import numpy as np
import openpyxl
import pandas as pd
import pytest

import stwidgets as stw
from tests import support


@pytest.fixture
def ex():
    return stw.explore(stw.examples.load("mexico"), "gdp")


def test_statistics_load_no_widgets():
    code = "import sys, stwidgets as stw; d = stw.examples.load('columbus'); stw.local_moran(d['INC'], d.weights).p"
    code += "; print([name for name in ('ipywidgets', 'anywidget', 'bqplot', 'esda') if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_views_follow_the_settings_unless_pinned(ex):
    data, free, pinned = ex.data, ex.cluster_map(), ex.lisa(("gdp", 1940), seed=0, weights="queen")
    seen = []
    ex.observe(lambda change: seen.append(change.name))
    ex.lag_of, ex.window, ex.seed, ex.weights, ex.time = ("gdp", "2000"), 2, 5, "knn4", "1960"
    assert seen == ["lag_of", "window", "seed", "weights", "time"] and ex.time == 1960
    expected = stw.local_moran(data["gdp"], stw.weights.knn(data, 4), lag_of=data["gdp"][2000], window=2, seed=5)
    pd.testing.assert_frame_equal(free.result.p, expected.p)
    pd.testing.assert_series_equal(pinned.result.p, stw.local_moran(data["gdp"][1940], data.weights).p)
    assert ex.results().p.tolist() == expected.p[1960].tolist()


@pytest.mark.parametrize(("statistic", "test"), [("g", stw.local_g), ("geary", stw.local_geary)])
def test_other_statistics(ex, statistic, test):
    expected = test(ex.data["gdp"], ex.weights).cluster
    pd.testing.assert_frame_equal(ex.cluster_map(statistic=statistic).result.cluster, expected)
    ex.statistic = statistic
    pd.testing.assert_frame_equal(ex.dashboard().result.cluster, expected)


def test_the_matrix_has_variables_across_and_lags_down():
    ex = stw.explore(stw.examples.load("columbus"), weights="rook")
    assert ex.moran_matrix(["INC", "CRIME"]).result.loc["CRIME", "INC"] == pytest.approx(-0.471183, abs=1e-6)


def test_the_dashboard_waits_for_no_global_permutations(ex, monkeypatch):
    monkeypatch.setattr("stwidgets.stats.nulls.shuffles._evaluate", None)
    kinds = [view._kind for view in ex.dashboard().children]
    assert kinds == ["map", "cluster_map", "scrubber", "episode_list"]


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("variable", "gpd", "Did you mean 'gdp'"),
        ("variable", "CODE", "holds text"),
        ("variable", ("AREA", 1940), "does not change with time"),
        ("time", 1941, "from 1940 to 2000"),
        ("time", None, "no step"),
        ("window", 8, "has 7"),
        ("alpha", None, "alpha"),
        ("permutations", 0, "permutations"),
        ("weights", stw.weights.queen(support.grid(3)), "do not match"),
        ("weights", "bishop", "one of"),
        ("varaible", "gdp", "Did you mean 'variable'"),
    ],
)
def test_a_bad_setting_is_refused_and_changes_nothing(ex, name, value, cause):
    before = getattr(ex, name, None)
    with pytest.raises(stw.InputError, match=cause):
        setattr(ex, name, value)
    assert getattr(ex, name, None) is before
    with pytest.raises(stw.InputError, match=cause):
        stw.explore(ex.data, **{name: value})


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda ex: ex.map("CODE"), "holds text"),
        (lambda ex: ex.map(basemap="nowhere"), "no basemap"),
        (lambda ex: ex.cluster_map(lag_of="AREA", statistic="g"), "Only local Moran"),
        (lambda ex: ex.cluster_map(alpa=0.1), "Did you mean 'alpha'"),
        (lambda ex: ex.parallel("gdp"), "list"),
        (lambda ex: ex.trajectories("AREA"), "need a series"),
        (lambda ex: ex.strip(steps=[1941]), "no step 1941"),
        (lambda ex: ex.layer("map"), "ipyleaflet Map"),
        (lambda ex: ex.link(bqplot.Scatter(x=[1, 2])), "2 items"),
        (lambda ex: ex.save("out.shp"), "End the name"),
        (lambda ex: ex.save("nowhere/out.csv"), "no folder"),
        (lambda ex: ex.to_html("a.html", [stw.explore(ex.data).map()]), "another Explorer"),
        (lambda _: stw.explore(stw.examples.load("columbus")).scrubber(), "no time steps"),
        (lambda _: stw.explore(stw.examples.load("columbus")).map(basemap=True), "no CRS"),
        (lambda _: stw.explore(support.grid(2, 1, v=[1, 2]), "v"), "too few units"),
        (lambda _: stw.explore(support.grid(2, v=[1] * 4), "v"), "constant"),
    ],
)
def test_bad_calls(ex, make, cause):
    with pytest.raises(stw.InputError, match=cause):
        make(ex)


def test_a_linked_mark_follows_in_python_too(ex):
    mark = ex.link(bqplot.Scatter(x=np.arange(32), y=np.arange(32)))
    mark.selected = [1, 3]
    assert ex.selection.ids.tolist() == ex.data.ids[[1, 3]].tolist()
    ex.selection.set(ex.data.ids[5])
    assert list(mark.selected) == [5]


AWKWARD = ["<b>x</b>", "</script>", "=1+1", "é"]


@pytest.fixture
def awkward():
    columns = {
        "key": AWKWARD,
        "=1+1": [-1.5, 2, 3, 9],
        "</script>": AWKWARD,
        "p": 0,
        "fid": "x",
        "tags": [[1], 2, 3, 4],
    }
    ex = stw.explore(stw.Dataset(support.grid(2, crs=4326, **columns), id="key"), "=1+1")
    ex.selection.set("=1+1")
    return ex


@pytest.mark.parametrize("suffix", ["gpkg", "parquet", "geojson"])
def test_saved_layers_read_back(awkward, suffix):
    awkward.save(f"out.{suffix}")
    back = (gpd.read_parquet if suffix == "parquet" else gpd.read_file)(f"out.{suffix}").set_index("key")
    expected = awkward.results()
    assert back.index.tolist() == AWKWARD and back.crs.to_epsg() == 4326
    for name in ("=1+1", "</script>", "p", "p_", "cluster", "selected", "fid"):
        assert back[name].tolist() == expected[name].tolist()


def test_no_text_becomes_a_formula(awkward):
    with pytest.warns(stw.DataWarning, match="leading '"):
        awkward.save("out.csv")
    rows = list(csv.reader(Path("out.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert (rows[0][1], rows[3][0], rows[1][1]) == ("'=1+1", "'=1+1", "-1.5")
    awkward.save("out.xlsx")
    found = [cell for row in openpyxl.load_workbook("out.xlsx").active for cell in row if cell.value == "=1+1"]
    assert [cell.data_type for cell in found] == ["s"] * 3


@pytest.mark.parametrize("suffix", ["gpkg", "parquet", "geojson", "xlsx", "csv"])
def test_unusual_columns_and_long_ids_are_saved(suffix):
    ids = 617_700_169_958_293_503 + np.arange(4)
    odd = {"cut": pd.cut(range(4), 2), "wait": pd.to_timedelta(range(4), "D"), "half": np.float16([1, 2, 3, 5])}
    stw.explore(stw.Dataset(support.grid(2, crs=4326, h3=ids, **odd), id="h3")).save(name := f"out.{suffix}")
    back = (gpd.read_file if suffix in ("gpkg", "geojson") else stw.read_table)(name)
    assert list(map(int, back.h3)) == list(ids) and back.wait[1].startswith("1 days") and back.half[3] == 5


def test_a_failed_save_leaves_the_old_file(ex, monkeypatch):
    def fail(_, path, **__):
        Path(path).write_text("half")
        raise OSError("disk full")

    Path("out.csv").write_text("old")
    monkeypatch.setattr(pd.DataFrame, "to_csv", fail)
    with pytest.raises(OSError, match="disk full"):
        ex.save("out.csv")
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("out.csv", "old")]


def test_a_page_keeps_the_users_layout_and_drops_controls(awkward):
    awkward.to_html("page.html", ipywidgets.HBox([awkward.table(), ipywidgets.Button(), awkward.map()]))
    text = Path("page.html").read_text(encoding="utf-8")
    assert text.count("</script>") == 2
    page = json.loads(re.search('id="stw-page">(.*?)</script>', text)[1])
    assert [view["_kind"] for view in page["views"]] == ["table", "map"]
    assert [row["widths"] for row in page["rows"]] == [[1, 1]]
