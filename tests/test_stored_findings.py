"""What version 0.2.0 found in simulated counts on 64 squares, and saved. Never rewrite these files."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings

STORED = Path(__file__).parent / "stored" / "v2"
ENDINGS = ["gpkg", "geojson", "parquet", "csv", "xlsx"]


@pytest.fixture(scope="module")
def study():
    """The cases, the people and the weights."""
    table = pd.read_csv(STORED / "simulated.csv", dtype={"code": str}, index_col="code")
    people = table.pop("people")
    return table.rename(columns=int), people, stw.Dataset(STORED / "hotspots.gpkg", id="code").weights


def opened(name, ending, id):
    path = STORED / f"{name}.{ending}"
    if ending in ("csv", "xlsx") or (name, ending) == ("hotspots", "parquet"):
        return stw.read_table(path).set_index(id)
    data = stw.Dataset(path, id=id)
    return gpd.GeoDataFrame({name: data[name] for name in data.variables}, geometry=data.geometry)


def assert_same(now, then):
    """Every column of then, with its values."""
    for name, column in then.items():
        if column.dtype.kind == "f":
            np.testing.assert_allclose(now[name], column, atol=1e-8, err_msg=name)
        else:
            assert list(map(str, now[name])) == list(map(str, column)), name


@pytest.mark.parametrize("ending", ENDINGS)
def test_saved_episodes(ending):
    table = opened("episodes", ending, "episode")
    rows = table[["kind", "start", "end", "center", "units", "p"]].to_numpy().tolist()
    assert rows == [["High", 2002, 2006, "01003", 9, 0.01], ["Low", 2001, 2004, "01109", 7, 0.01]]
    if "geometry" in table:
        assert table.to_crs(32633).area.tolist() == pytest.approx([90_000, 70_000])


def test_episodes_are_saved_with_the_same_columns_first(study):
    stw.episodes(study[0], study[2], permutations=99, seed=1).save("now.csv")
    now, then = pd.read_csv("now.csv"), pd.read_csv(STORED / "episodes.csv")
    assert list(now)[: then.shape[1]] == list(then)
    assert_same(now, then.drop(columns="place"))


@pytest.mark.parametrize("ending", ENDINGS)
def test_saved_hot_spots_are_those_of_today(study, ending):
    now = stw.emerging_hotspots(study[0], study[2], permutations=199, seed=1).to_frame()
    then = opened("hotspots", ending, "code").drop(columns="geometry", errors="ignore")
    assert then.index.tolist() == now.index.tolist() and then.shape[1] == 11
    assert_same(now, then)


@pytest.mark.parametrize("name", ["default", "independent", "gaps", "one step", "population"])
def test_episodes_of_values_are_the_same_seed_for_seed(study, name):
    cases, people, w = study
    y = {"gaps": cases.mask(cases % 11 == 0), "one step": cases[2004]}.get(name, cases)
    options = {
        "independent": {"threshold": 0.05, "null": "independent"},
        "population": {"population": people, "model": "values"},
    }.get(name, {})
    with collecting_warnings():
        now = stw.episodes(y, w, permutations=39, seed=2, **options)
    then = json.loads((STORED / "searches.json").read_text())[name]
    np.testing.assert_allclose(now.reference(), then["reference"], atol=1e-8)
    assert list(now.candidates)[:9] == then["candidates"]["columns"]
    assert_same(now.candidates, pd.DataFrame(**then["candidates"]))
    assert "".join(map(str, np.ravel(now.labels))) == then["labels"]
