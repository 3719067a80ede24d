"""Rows that repeat a unit, rows that are absent, and keys that are spelled otherwise."""

import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from tests.support import FIPS, counties, with_warnings

TREES = ["Alder", "Birch", "Cedar", "Dogwood"]
COUNTS = np.array([[2, 0, 1, 3], [0, 1, 1, 0], [0, 0, 0, 0], [5, 0, 2, 1]])


def joined(data, table, name="cases", **options):
    return with_warnings(lambda: data.with_table(table, table.columns[0], **options)[name].to_numpy().tolist())


def without_zeros(years=range(2015, 2019)):
    units, steps = COUNTS.nonzero()
    return pd.DataFrame({"fips": np.array(FIPS)[units], "year": np.array(years)[steps], "cases": COUNTS[units, steps]})


def test_absent_rows_may_be_zeros():
    assert "absent=0" in joined(counties(), without_zeros(), time="year")[1]
    assert joined(counties(), without_zeros(), time="year", absent=0) == (COUNTS.tolist(), "")
    assert joined(counties(), without_zeros(), how="sum", absent=0)[0] == COUNTS.sum(axis=1).tolist()


def test_a_blank_is_not_absent_nor_is_a_population_ever_zero():
    table = without_zeros().assign(population=500)
    table.loc[0, "cases"] = np.nan
    data, warnings = with_warnings(lambda: counties().with_table(table, "fips", "year", absent=0))
    assert (
        data["cases"].isna().sum().sum() == 1 and data["population"].min().min() == 500 and "stays missing" in warnings
    )


def test_a_step_without_any_row_is_absent_too():
    found, warnings = joined(counties(), without_zeros([2015, 2016, 2018, 2019]), time="year", absent=0)
    assert found == np.insert(COUNTS, 2, 0, axis=1).tolist() and "'2017'" in warnings


NAMESAKES = pd.DataFrame({"name": [*TREES, "Birch"], "state": [*"NNNN", "S"], "cases": [1, 2, 3, 4, 50]})


@pytest.mark.parametrize("how", [None, "sum"])
def test_a_column_of_the_layer_tells_namesakes_apart(how):
    found, warnings = joined(counties(name=TREES, state="N", id="name"), NAMESAKES, how=how)
    assert found == [1, 2, 3, 4] and "other places called 'Birch'" in warnings


def test_otherwise_they_are_named():
    assert "'Birch' differ in 'state'" in joined(counties(name=TREES, id="name"), NAMESAKES, how="sum")[1]
    twice = ["Alder", "Birch", "Birch", "Cedar"]
    with pytest.raises(stw.InputError, match="called 'Birch'"):
        joined(counties(name=twice), pd.DataFrame({"name": twice, "cases": range(4)}), how="sum")


def test_units_of_one_region_still_share_its_sum():
    table = pd.DataFrame({"state": [*"NNSS"], "cases": [1, 2, 3, 4]})
    assert joined(counties(state=[*"NNSS"]), table, how="sum")[0] == [3, 3, 7, 7]


def by_age_and_sex(every_age, both_sexes):
    parts = np.random.default_rng(0).integers(1, 30, (4, 2, 3, 2))
    cube = np.concatenate([parts, parts.sum(axis=2, keepdims=True)], axis=2)
    cube = np.concatenate([cube, cube.sum(axis=3, keepdims=True)], axis=3)
    levels = [FIPS, [2019, 2020], ["young", "middle", "old", every_age], ["men", "women", both_sexes]]
    index = pd.MultiIndex.from_product(levels, names=["fips", "year", "age", "sex"])
    return pd.DataFrame({"cases": cube.ravel()}, index).reset_index(), parts.sum(axis=(2, 3))


@pytest.mark.parametrize("labels", [("All ages", "Both sexes"), ("Insgesamt", "T"), ("Összesen", "współ")])
def test_a_total_is_not_added_to_its_parts(labels):
    table, truth = by_age_and_sex(*labels)
    found, warnings = joined(counties(), table, time="year", how="sum")
    assert found == truth.tolist() and all(repr(label) in warnings for label in labels)
    assert joined(counties(), table, how="sum")[0] == truth.sum(axis=1).tolist()


def test_nor_is_one_that_has_a_number_as_its_code():
    table, truth = by_age_and_sex("all", "all")
    table = table.assign(age=pd.factorize(table["age"])[0], sex=pd.factorize(table["sex"])[0])
    assert joined(counties(), table, time="year", how="sum")[0] == truth.tolist()


def test_a_total_stands_for_parts_that_are_withheld():
    table, truth = by_age_and_sex("Total", "Total")
    table["cases"] = table["cases"].mask(table["cases"] < 10)
    assert joined(counties(), table, time="year", how="sum")[0] == truth.tolist()


def test_parts_alone_are_added_up():
    table, truth = by_age_and_sex("x", "x")
    table = table.query("age != 'x' and sex != 'x'").replace("old", "All other ages")
    assert joined(counties(), table, time="year", how="sum")[0] == truth.tolist()


def panel():
    layers = [counties(name=TREES, year=year, v=np.array([4, 9, 2, 7]) + year % 10).frame() for year in (2022, 2021)]
    return pd.concat(layers).reset_index()


@pytest.mark.parametrize("id", ["fips", None])
def test_a_layer_with_a_row_for_each_unit_and_step(id):
    panel().to_file("a.gpkg")
    points = pd.DataFrame(panel().drop(columns="geometry")).assign(lon=[1, 2, 3, 4] * 2, lat=5)
    for source in (panel(), "a.gpkg", points):
        data = stw.Dataset(source, id, time="year")
        assert data["v"].to_numpy().tolist() == [[5, 6], [10, 11], [3, 4], [8, 9]] and data.times.tolist() == [
            2021,
            2022,
        ]
        assert data["name"].tolist() == TREES and data.geometry.crs == 4326 and data.weights.n == 4


def test_without_its_time_it_is_named():
    with pytest.raises(stw.InputError, match="time='year'"):
        stw.Dataset(panel(), "fips")
    with pytest.warns(stw.DataWarning, match="time='year'"):
        stw.Dataset(panel())
    with pytest.warns(stw.DataWarning, match="repeat 4 shapes"):
        stw.Dataset(panel().drop(columns="year"))
    with pytest.raises(stw.InputError, match="more than one row"):
        stw.Dataset(pd.concat([panel(), panel()[:1]]), "fips", time="year")


CHECKED = ["9100015", "9100023", "9100379", "9100403"]


@pytest.mark.parametrize(
    ("ids", "keys", "warning"),
    [
        (FIPS, [f"{id} {name}" for id, name in zip(FIPS, TREES, strict=True)], ""),
        (FIPS, [f"{name} {id}" for id, name in zip(FIPS, TREES, strict=True)], ""),
        (FIPS, [f"{id}-{name} Town" for id, name in zip(FIPS, TREES, strict=True)], ""),
        (FIPS, [f"US{id}" for id in FIPS], "'US'"),
        ([f"BR-{id}" for id in FIPS], FIPS, "'BR-'"),
        (CHECKED, [id[:6] for id in CHECKED], "check digit"),
        ([id[:6] for id in CHECKED], list(map(int, CHECKED)), "check digit"),
        (CHECKED, [*CHECKED[:3], CHECKED[3][:6]], "check digit"),
        (["São Brás", "Łódź", "L'Haÿ-les-Roses", "Nürnberg"], ["SAO BRAS", "LODZ", "L HAY LES ROSES", "NUERNBERG"], ""),
    ],
)
def test_keys_that_are_spelled_otherwise(ids, keys, warning):
    found, warnings = joined(counties(ids), pd.DataFrame({"place": keys, "cases": [1, 2, 3, 4]})[::-1])
    assert found == [1, 2, 3, 4] and warning in warnings and bool(warning) == bool(warnings)


@pytest.mark.parametrize(
    ("id", "others"), [("Goianá", ["Goianá", "Goiana"]), ("Paraná", ["Paranã"]), ("かき", ["がき"])]
)
def test_names_that_differ_in_an_accent_may_be_two_places(id, others):
    table = pd.DataFrame({"place": [*TREES[:3], *others], "cases": 1})
    found, warnings = joined(counties([*TREES[:3], id]), table, how="sum")
    assert np.nan_to_num(found[3]) == (id in others) and f"the layer lacks: {others[-1]!r}" in warnings


def test_the_codes_of_parts_have_no_check_digit():
    with pytest.raises(stw.InputError, match="No id"):
        joined(
            counties(["910001", "910002", "910011", "910012"]), pd.DataFrame({"place": ["91000", "91001"], "cases": 1})
        )
