"""SaTScan's input files. The expected cases of the real studies are those that SaTScan 10.3.2 reports."""

import numpy as np
import pytest

import stwidgets as stw
from tests import support
from tests.support import saved

GEO = "Alder\t40.1 \t-105.2\r\nBirch  40.2\t-105.1\r\nCedar 40.3 -105.4"


def study(cases, population=None, geo=GEO, **options):
    return stw.read_satscan(
        saved(cases, "a.cas"), saved(geo, "a.geo"), population and saved(population, "a.pop"), **options
    )


def test_each_file_opens_as_a_table_with_all_its_rows():
    assert stw.read_table(saved("Alder 2 2020/1/5\nBirch 1 2020/1/5\n", "a.cas"))["cases"].tolist() == [2, 1]
    table = stw.read_table(saved("Alder 73 155 1 1\nAlder 73 149 1 2\nBirch 73 99 1 1\n", "a.pop"))
    assert table["population"].tolist() == [155, 149, 99]
    assert stw.Dataset(saved(GEO, "a.geo")).geometry.y.to_dict() == {"Alder": 40.1, "Birch": 40.2, "Cedar": 40.3}


def test_steps_and_places_without_a_row_have_no_cases():
    rows = "Alder 2 2020/1/5\nAlder 1 2020/1/5\nBirch 4 2020/1/8\n"
    assert study(rows)["cases"].to_numpy().tolist() == [[3, 0, 0, 0], [0, 0, 0, 4], [0, 0, 0, 0]]
    assert study(rows, freq="M")["cases"].to_numpy().tolist() == [[3], [4], [0]]
    assert study("Alder 1 2019/12\nBirch 1 2020/2\n").times.month.tolist() == [12, 1, 2]
    assert study("id,cases\nAlder,1\nBirch,3\n", geo="Alder 1 2\nBirch 300 4\n")["cases"].tolist() == [1, 3]


def test_the_population_is_interpolated_and_level_beyond_its_years():
    people = "Alder 2000 100\nAlder 2004 500\nBirch 2002 200\nCedar 2002 100\n"
    data = study("Alder 1 1998\nBirch 1 2006\n", people)
    assert data["population"].loc["Alder", [1998, 2001, 2002, 2006]].tolist() == pytest.approx([100, 200, 300, 500])
    assert data["expected"].sum().sum() == pytest.approx(2)


def test_covariates_without_a_time_adjust_the_expected_cases():
    people = "Alder 2000 900 young\nAlder 2000 100 old\nBirch 2000 100 young\nBirch 2000 300 old\nCedar 2000 100 old\n"
    data = study("Alder 10 young\nBirch 50 old\n", people)
    np.testing.assert_allclose(data["expected"], [9 + 10, 1 + 30, 10])
    best = stw.episodes(data["cases"], data.weights, permutations=19, dispersion=0).candidates.iloc[0]
    assert (best["ids"], best["expected"]) == (["Birch"], pytest.approx(31))


@pytest.mark.parametrize(
    ("cases", "population", "message"),
    [
        ("Dogwood 1 2020\n", None, "without coordinates: 'Dogwood'"),
        ("Alder -1 2020\n", None, "negative"),
        ("Alder 1 2020\nBirch 1\nCedar 1 2020\n", None, "not line 2"),
        ("Alder 1 2020 old\n", "Alder 2020 5 young\n", "no people"),
        ("", None, "2 columns"),
    ],
)
def test_faults_are_named(cases, population, message):
    with pytest.raises(stw.InputError, match=message):
        study(cases, population)


def test_new_mexico():
    data = stw.read_satscan(*(support.real(f"nm_brain/nm.{ending}") for ending in ("cas", "geo", "pop")))
    cluster = [
        "Torrance",
        "Bernalillo",
        "Valencia",
        "SantaFe",
        "Guadelupe",
        "Socorro",
        "Sandoval",
        "SanMiguel",
        "LosAlamos",
    ]
    cases, expected = (data[name].loc[cluster, 1985:1989].sum().sum() for name in ("cases", "expected"))
    assert (data["cases"].sum().sum(), cases, round(expected, 2)) == (1175, 236, 176.22)


def test_new_york_and_humberside():
    fever = stw.read_satscan(*(support.real(f"nyc_fever/NYCfever.{ending}") for ending in ("cas", "geo")))
    assert fever["cases"].shape == (192, 24) and fever["cases"].sum().sum() == 194 and fever.geometry.crs == 4326
    cases, places, controls = (support.real(f"humberside/NHumberside.{ending}") for ending in ("cas", "geo", "ctl"))
    data = stw.read_satscan(cases, places, controls=controls)
    assert (data["cases"].sum(), data["population"].sum(), data.geometry.crs) == (62, 203, None)
    assert round(data["expected"][["169", "170", "172", "173"]].sum(), 2) == 1.22
