import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.cli import main
from tests import support


@pytest.fixture(scope="module")
def sids():
    return stw.examples.load("sids")


def test_moran_s_i_of_rates_is_esda_s(sids):
    arguments = {"y": sids["SID74"], "w": sids.weights, "population": sids["BIR74"]}
    assert stw.moran(**arguments).statistic == pytest.approx(0.248746214264)
    np.testing.assert_allclose(stw.local_moran(**arguments).statistic[:3], [0.557722664, 0.535580152, 0.379259729])


@pytest.mark.parametrize("test", [stw.local_moran, stw.local_g, stw.emerging_hotspots])
def test_population_tests_the_standardized_rate(sids, test):
    cases = pd.DataFrame(np.random.default_rng(0).poisson(np.outer(sids["BIR74"], [0.002] * 5)), sids.ids)
    expected = test(stw.rates(cases, sids["BIR74"], "eb_standardized"), sids.weights)
    assert test(cases, sids.weights, population=sids["BIR74"][::-1]).p.equals(expected.p)


def test_corrected_counts_and_empty_places_are_left_out(sids):
    cases, people = sids["SID74"].mask(sids.ids == "Ashe", -1), sids["BIR74"].mask(sids.ids == "Wake", 0)
    with pytest.warns(stw.DataWarning, match="1 value with negative cases and 1 value without people"):
        result = stw.local_moran(cases, sids.weights, population=people)
    assert result.p.index[result.p.isna()].tolist() == ["Ashe", "Wake"]


@pytest.mark.parametrize("statistic", ["moran", "g", "geary"])
def test_the_explorer_maps_a_rate_raw_and_tests_it_standardized(sids, statistic):
    ex = stw.explore(sids.with_rate("deaths", "SID74", "BIR74"), statistic=statistic)
    scores = stw.rates(sids["SID74"], sids["BIR74"], "eb_standardized")
    assert ex.results().p.equals(getattr(stw, f"local_{statistic}")(scores, sids.weights).p)
    np.testing.assert_allclose(ex.results().deaths, 1000 * sids["SID74"] / sids["BIR74"])
    assert "standardized" in ex.cluster_map()._spec["tree"]["note"] and "standardized" in ex.results().attrs["test"]


def test_the_command_line_takes_a_population(sids):
    sids.frame()[["BIR74", "SID74", "geometry"]].to_file("sids.gpkg")
    assert main(["explore", "sids.gpkg", "--population", "BIR74", "--html", "page.html"]) == 0
    assert json.dumps("SID74 rate per 1,000") in Path("page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("method", ["eb", "spatial", "spatial_eb"])
def test_testing_a_smoothed_rate_warns_however_it_got_there(sids, method):
    smooth = stw.rates(sids["SID79"], sids["BIR79"], method, sids.weights)
    ways = [
        lambda: stw.moran(1000 * smooth.to_numpy(), sids.weights),
        lambda: stw.local_g(smooth[::-1], sids.weights),
        lambda: stw.explore(sids.with_table(smooth.reset_index(), on="NAME"), "rate").results(),
    ]
    for way in ways:
        assert f"smoothed rate ({method})" in support.with_warnings(way)[1]
    stw.explore(sids.assign(smooth=smooth), "smooth").map()
    stw.moran(sids["SID79"] / sids["BIR79"], sids.weights)
