"""Ratios on maps, the boards of a scan and of alarms, and the cartogram of expected cases."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import stwidgets as stw
from stwidgets.base import colors
from stwidgets.base.errors import collecting_warnings
from tests import support
from tests.stats.surveillance.test_alarms import PATCH, with_outbreaks


@pytest.fixture(scope="module")
def study():
    """Simulated deaths in two ages, with twice the risk in the first row of areas."""
    rng = np.random.default_rng(0)
    rows = pd.MultiIndex.from_product([range(25), ["0-64", "65+"]], names=["area", "age"]).to_frame(index=False)
    rows["people"] = rng.integers(500, 5000, 50)
    rows["deaths"] = rng.poisson(rows["people"] * np.tile([0.002, 0.02], 25) * np.where(rows["area"] < 2, 2, 1))
    areas = stw.Dataset(support.grid(5).assign(area=range(25)), "area")
    with collecting_warnings():
        return areas.with_strata(rows, "area", "deaths", "people", "age", standard="esp2013")


def test_a_ratio_is_mapped_around_one_with_its_parts_in_the_tooltip(study):
    ex = stw.explore(study)
    assert ex.variable == "ratio"
    for k in (2, 4, 5, 12):
        legend = ex.map(k=k)._content.fields["classes"]
        codes, ratios = legend["codes"][0], study["ratio"].to_numpy()
        assert (codes[ratios > 1] >= k // 2).all() and (codes[ratios < 1] < (k + 1) // 2).all()
        assert legend["colors"][:k] == colors.ramp(colors.DIVERGING, k)
    for name in ("ratio", "adjusted"):
        tips = {each["label"]: each["values"][0] for each in ex.map(name)._content.fields["tips"]}
        wanted = {
            "Observed": "cases",
            "Expected": "expected",
            "Lower 95% limit": f"{name}_low",
            "Upper 95% limit": f"{name}_high",
        }
        for label, variable in wanted.items():
            assert tips[label] == approx(study[variable].to_numpy(), rel=1e-6, nan_ok=True)


def test_the_scan_s_board_has_the_function_s_clusters(study):
    ex = stw.explore(study)
    wanted = stw.scan(study["cases"], g=study, expected=study["expected"], min_cases=2)
    for board in (ex.scan(min_cases=2), ex.scan("cases", expected="expected", min_cases=2)):
        pd.testing.assert_frame_equal(board.result.clusters, wanted.clusters)
    assert [view._content.kind for view in board.children] == ["episode_map", "episode_list"]
    assert board.children[1]._content.headline.text in wanted.summary()
    assert ex.results()["scan"].tolist() == wanted.labels.tolist() and wanted.labels.any()
    with pytest.raises(stw.InputError, match="max_share"):
        ex.scan(max_shar=0.1)


def test_a_scan_s_warning_stays_beside_its_clusters():
    cases = np.random.default_rng(0).negative_binomial(2, 0.01, 64)
    board = stw.explore(support.grid(8, cases=cases, people=1e5), "cases").scan("cases", "people")
    assert "overdispersed" in board.children[1]._content.note


def test_alarms_open_on_the_last_step_with_the_active_ones_first_and_come_back(tmp_path):
    data = stw.Dataset(support.grid(6)).with_series("visits", with_outbreaks())
    ex = stw.explore(data, workspace=tmp_path / "w.json")
    board = ex.alarms(start="2024-01-20")
    listing = board.children[1]._content
    assert listing.fields["order"] == [1, 0] and listing.headline.step == 44
    assert listing.headline.text.endswith("(by chance less than once in 100 years)")
    assert board.result.table["ids"].tolist() == [[0], PATCH]
    assert board.figure().axes and "ex.alarms(start='2024-01-20')" in ex.code().replace('"', "'")
    ex.close()
    again = stw.explore(data, workspace=tmp_path / "w.json").alarms(start="2024-01-20")
    pd.testing.assert_frame_equal(again.result.table, board.result.table)


def test_a_cartogram_takes_expected_cases_however_they_are_given(study):
    ex, cases, expected = stw.explore(study), study["cases"], study["expected"]
    # With a vast population in proportion, the binomial is Poisson.
    wanted = stw.RateTest(cases, expected * 1e9)
    for board in (ex.cartogram("ratio"), ex.cartogram("cases", "expected"), ex.cartogram("cases", expected="expected")):
        result = board.result
        assert result.test.to_frame()["p"].tolist() == approx(wanted.to_frame()["p"].tolist())
        assert result.test.min_rate(40) == approx(wanted.min_rate(40e9) * 1e9)
        areas = result.cartogram.geometry.area
        assert (areas / areas.sum()).tolist() == approx((expected / expected.sum()).tolist(), rel=0.1)
        assert result.scan.settings["expected"]
