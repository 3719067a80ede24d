import copy
import gc
import json
import pickle
import weakref
from multiprocessing.reduction import ForkingPickler

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

import stwidgets as stw
from stwidgets.cli import arguments, loading
from stwidgets.data.dataset import meaning_in
from stwidgets.data.variables.meaning import count_parts
from stwidgets.state.variables import Variable
from tests.support import grid, lines, points, with_warnings

IDS = pd.Index(list("abcdefghi"))
YEARS = pd.Index(range(2010, 2018), name="time")
CASES = pd.DataFrame(np.random.default_rng(0).poisson(20, (9, 8)).astype(float), IDS, YEARS)
PEOPLE = pd.DataFrame(np.random.default_rng(1).integers(1000, 9000, (9, 8)).astype(float), IDS, YEARS)


def towns(cases=CASES):
    layer = grid(3).set_axis(IDS).assign(census=PEOPLE[2010])
    data = with_warnings(lambda: stw.Dataset(layer).with_series("cases", cases))[0]
    return data.with_series("people", PEOPLE).with_rate("rate", "cases", "people", per=1000)


@pytest.fixture
def data():
    return towns()


def assert_parts(values, cases, exposure):
    parts = count_parts(values)
    for part, expected in ((parts.cases, cases), (parts.exposure, exposure)):
        np.testing.assert_allclose(part, expected)
        assert all(mine.equals(theirs) for mine, theirs in zip(part.axes, values.axes, strict=True))
        assert count_parts(part) is None


SELECTIONS = {
    "all": lambda x: x,
    "copy": lambda x: copy.deepcopy(x.copy()),
    "rows": lambda x: x.loc[["h", "b", "c"]],
    "steps": lambda x: x.iloc[::-1, [5, 2]],
    "step": lambda x: x[2015],
    "renamed step": lambda x: x[2015].iloc[2:].rename("later"),
    "step named as another": lambda x: x[2015].rename(2011),
    "step as a frame": lambda x: x[2015].to_frame("later"),
    "renamed axes": lambda x: x.rename(index=str.upper, columns=str),
    "numbered": lambda x: x.reset_index(drop=True),
    "rejoined": lambda x: pd.concat([x.iloc[5:], x.iloc[:5]]),
    "with an unknown unit": lambda x: x.reindex(["z", "a", "b"]),
}


@pytest.mark.parametrize("name", ["rate", "cases"])
@pytest.mark.parametrize("select", SELECTIONS.values(), ids=SELECTIONS)
def test_a_selection_has_the_same_selection_of_parts(data, name, select):
    assert_parts(select(data[name]), select(CASES), select(PEOPLE))


def edited(values):
    values.iloc[4, 4] += 1
    return values


CHANGES = {
    "log": np.log,
    "plus one": lambda x: x + 1,
    "negative": lambda x: -x,
    "zero": lambda x: x * 0,
    "edited": edited,
    "sum of two": lambda x: x[2011] + x[2012],
    "sum of steps": lambda x: x.sum(axis=1),
    "relative": lambda x: x / x.mean(),
    "shifted": lambda x: x.shift(axis=1),
    "shuffled under the ids": lambda x: x.iloc[::-1, :3].iloc[[1, 0, *range(2, 9)]].set_axis(IDS),
    "transposed": lambda x: x.T,
    "one unit": lambda x: x.loc["a"],
    "flags": lambda x: x > 5,
    "text": lambda x: x.astype(str),
    "array": lambda x: x.to_numpy(),
    "empty": lambda x: x.iloc[:0],
}


@pytest.mark.parametrize("name", ["rate", "cases"])
@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_changed_values_are_plain_numbers(data, name, change):
    assert count_parts(change(data[name])) is None


def test_a_factor_keeps_a_rate_but_not_a_count(data):
    assert_parts(data["rate"] * 100, CASES, PEOPLE)
    assert count_parts(data["rate"] * 100).per == "per 100,000" and count_parts(data["rate"] / 1000).per == ""
    assert count_parts(data["cases"] * 100) is None
    one_case = CASES * 0
    one_case.iloc[4, 4] = 1
    assert count_parts(edited(towns(one_case)["rate"])) is None


def test_a_nameless_step_that_could_be_either_of_two_is_not_guessed():
    cases = CASES.copy()
    cases[2012] = cases[2011]
    assert count_parts(towns(cases)["cases"][2012].rename("x")) is None
    assert_parts(towns(cases)["cases"][2012], cases[2012], PEOPLE[2012])


def test_values_made_missing_are_left_out_and_gaps_filled_with_zero_have_no_cases(data):
    assert_parts(data["rate"].mask(CASES > 24), CASES.mask(CASES > 24), PEOPLE)
    gaps = towns(CASES.mask(CASES > 24))["rate"]
    assert_parts(gaps.fillna(0), CASES.mask(CASES > 24, 0), PEOPLE)
    assert count_parts(gaps.fillna(1)) is None


def test_a_column_of_population_serves_every_step_and_the_latest_rate_names_the_exposure(data):
    data = data.with_rate("other", "cases", "census")
    assert_parts(data["cases"], CASES, np.tile(PEOPLE[[2010]], 8))
    parts = count_parts(data["cases"])
    assert (parts.cases_name, parts.exposure_name, parts.exposure_kind) == ("cases", "census", "population")
    assert count_parts(data["rate"]).exposure_name == "people" and count_parts(data["people"]) is None


def test_files_hold_the_values_and_none_of_the_parts(data, tmp_path):
    rate = data["rate"].rename(columns=str)
    rate.to_parquet(tmp_path / "rate.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "rate.parquet"), rate)
    assert json.loads(json.dumps(rate.attrs))["per"] == 1000
    assert b"stwidgets" not in pickle.dumps(rate)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(rate)), rate)


def test_the_meaning_reaches_a_process_pool_and_comes_back_with_a_dataset(data):
    assert_parts(pickle.loads(ForkingPickler.dumps(data["rate"][2012])), CASES[2012], PEOPLE[2012])
    assert_parts(pickle.loads(pickle.dumps(data))["rate"], CASES, PEOPLE)


def test_the_parts_last_as_long_as_the_values_and_no_longer():
    data = towns()
    rate, dataset, meaning = data["rate"], weakref.ref(data), weakref.ref(meaning_in(data, "rate"))
    del data
    gc.collect()
    assert dataset() is None
    assert_parts(rate, CASES, PEOPLE)
    del rate
    gc.collect()
    assert meaning() is None


def test_editing_the_parts_leaves_the_dataset_alone(data):
    edited(count_parts(data["rate"]).cases)
    assert_parts(data["rate"], CASES, PEOPLE)


@pytest.mark.parametrize("name", ["rate", "cases", "change"])
def test_subset_between_and_resample_keep_the_meaning(data, name):
    data = data.with_change("change", "rate").subset(["b", "e", "f"]).between(2012).resample([2012, 2015, 2018])
    cases, people = (each.loc[["b", "e", "f"], 2012:].to_numpy().reshape(3, 2, 3) for each in (CASES, PEOPLE))
    assert_parts(data[name], cases.sum(axis=2), people.mean(axis=2))
    assert count_parts(data[name]).is_change == (name == "change")


@pytest.mark.parametrize("how", ["mean", "median", "max", "last"])
def test_only_sums_of_counts_are_counts(data, how):
    longer = data.resample([2010, 2014, 2018], how)
    assert count_parts(longer["cases"]) is None and count_parts(longer["rate"]) is None


def test_assign_keeps_the_meaning_and_replacing_drops_it(data):
    data = data.assign(same=data["rate"].iloc[::-1] * 100, step=data["rate"][2012], logs=np.log(data["rate"]))
    assert_parts(data["same"], CASES, PEOPLE)
    assert_parts(data["step"], CASES[2012], PEOPLE[2012])
    assert data["same"].attrs["per"] == 100_000 and count_parts(data["logs"]) is None
    assert_parts(data.with_series("again", data["rate"])["again"], CASES, PEOPLE)
    replaced = data.assign(cases=data["cases"] + 1)
    assert count_parts(replaced["cases"]) is None
    assert_parts(replaced["rate"], CASES, PEOPLE)


def test_a_change_has_the_parts_of_its_series(data):
    data = data.with_change("change", "rate").with_change("more", "cases").with_change("twice", "change")
    for name in ("change", "more"):
        assert_parts(data[name], CASES, PEOPLE)
        assert_parts(data[name].fillna(0), CASES, PEOPLE)
        assert count_parts(data[name]).is_change
    assert count_parts(data["twice"]) is None


def test_the_change_in_a_running_total_is_the_new_cases():
    data = towns(CASES.cumsum(axis=1)).with_rate("rate of all", "cases", "census")
    data = data.with_change("new", "cases").with_change("new rate", "rate of all")
    with pytest.warns(stw.DataWarning, match="outside the breaks"):
        data = data.resample([2012, 2015, 2018], {"cases": "last"})
    new = CASES.loc[:, 2012:].to_numpy().reshape(9, 2, 3).sum(axis=2)
    for name in ("new", "new rate"):
        assert_parts(data[name], new, np.tile(PEOPLE[[2010]], 2))
        assert not count_parts(data[name]).is_change
    assert_parts(data["cases"], CASES.cumsum(axis=1)[[2014, 2017]], np.tile(PEOPLE[[2010]], 2))


@pytest.mark.parametrize("name", ["rate", "cases", ("rate", 2013), ("cases", 2013)])
def test_a_view_s_variable_knows_what_it_is(data, name):
    variable = Variable.of(data, name)
    cases, people = (CASES, PEOPLE) if variable.timed else (CASES[2013], PEOPLE[2013])
    assert_parts(variable.data, cases, people)
    np.testing.assert_array_equal([variable.counts.cases, variable.counts.exposure], [cases, people])
    assert ("per" in variable.label) == ("rate" in name) and Variable.of(data, "people").counts is None


def counted(layer, **options):
    events = gpd.GeoDataFrame({"size": 2.0}, index=layer.index, geometry=layer.representative_point())
    return stw.Dataset(layer).with_events(events, **options)


@pytest.mark.parametrize("crs", [4326, 3857, 3034, 3035, 32633, 4807])
def test_events_have_true_length_or_area_as_their_exposure(crs):
    boxes = shapely.segmentize([shapely.box(15, south, 15.1, south + 0.1) for south in (36, 52, 70)], 0.01)
    areas, perimeters = np.abs([Geod(ellps="WGS84").geometry_area_perimeter(box) for box in boxes]).T
    for shapes, sizes, kind, per in [
        (boxes, areas / 1e6, "area", "per km²"),
        (shapely.boundary(boxes), perimeters / 1e3, "length", "per km of street"),
    ]:
        data = counted(gpd.GeoDataFrame(geometry=shapes, crs=4326).to_crs(crs))
        parts = count_parts(data["events"])
        np.testing.assert_allclose(parts.exposure, sizes, rtol=0.01)
        assert (parts.cases.tolist(), parts.exposure_kind, parts.per) == ([1, 1, 1], kind, per)
        np.testing.assert_allclose(count_parts(data.subset([2])["events"]).exposure, sizes[2:], rtol=0.01)
        np.testing.assert_allclose(count_parts(data["events"].iloc[::-1]).exposure, sizes[::-1], rtol=0.01)
        assert Variable.of(data, "events").label == "events"


def test_exposure_in_feet_and_without_a_crs():
    paths = [(1e6, 2e5), (1e6 + 1000, 2e5)], [(1e6, 2e5), (1e6, 2e5 + 3000)]
    in_feet, bare = (count_parts(counted(lines(*paths, crs=crs))["events"]) for crs in (2263, None))
    np.testing.assert_allclose(in_feet.exposure, [0.3048, 0.9144], rtol=1e-4)
    assert bare.exposure.tolist() == [1000, 3000] and "km" not in bare.per


def test_points_have_no_exposure_sums_are_no_counts_and_a_rate_names_another():
    clinics = stw.Dataset(points([(0, 0), (5, 5), (9, 0)], clinic=list("abc")), id="clinic")
    parts = count_parts(clinics.with_events(pd.DataFrame({"clinic": list("aabc")}), on="clinic")["events"])
    assert (parts.exposure, parts.exposure_kind, parts.per) == (None, None, "")
    assert count_parts(counted(grid(2), value="size", how="sum")["events"]) is None
    data = counted(grid(2, people=[5, 6, 7, 8])).with_rate("rate", "events", "people")
    assert_parts(data["events"], [1, 1, 1, 1], [5, 6, 7, 8])


@pytest.mark.parametrize("flags, kind", [([], "area"), (["--population", "people"], "population")])
def test_the_command_line_opens_on_counts(tmp_path, flags, kind):
    layer = grid(2, crs=3035, people=[5, 6, 7, 8])
    layer.to_file(tmp_path / "towns.gpkg")
    gpd.GeoDataFrame(geometry=layer.centroid.iloc[[0, 0, 1, 3]].values).to_file(tmp_path / "cases.gpkg")
    line = ["explore", str(tmp_path / "towns.gpkg"), "--events", str(tmp_path / "cases.gpkg"), *flags]
    job = loading.load(arguments.make_parser().parse_args(line))
    parts = Variable.of(job.data, job.variable).counts
    assert parts.exposure_kind == kind and parts.cases.tolist() == [2, 1, 0, 1]
