"""The scan's limits on its windows, its long series, and its result."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import xlogy

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from stwidgets.stats.disease import scanning
from tests import support


def quiet_scan(*arguments, **options):
    with collecting_warnings():
        return stw.scan(*arguments, **options)


@pytest.mark.parametrize("direction", ["high", "both"])
@pytest.mark.parametrize("risk", [0.002, 0.1, 0.9])
@pytest.mark.parametrize("model", ["poisson", "adjusted", "bernoulli", "permutation", "dispersed"])
def test_a_long_series_has_the_result_of_trying_every_run(model, risk, direction, monkeypatch):
    rng = np.random.default_rng(len(model))
    people = rng.integers(1, 60, (16, 1)) * np.ones((1, 30), dtype=int)
    season = np.clip(1 + 1.2 * np.sin(np.arange(30) / 3), 0, 1)  # Some steps have no case, so runs tie.
    cases = rng.binomial(people, risk * season * rng.uniform(0.5, 1, (16, 1)))
    options = {
        "poisson": {"population": people, "max_duration": 1},
        "adjusted": {"population": people, "adjust_time": True, "min_cases": 3},
        "bernoulli": {"population": people, "model": "bernoulli", "max_share": 1, "max_duration": 1},
        "permutation": {"max_steps": 7},
        "dispersed": {"population": people, "dispersion": 0.3, "min_cases": 2},
    }[model] | {"g": support.grid(4), "direction": direction}
    sifted = [quiet_scan(cases, permutations=count, **options) for count in (3, 40)]
    monkeypatch.setattr(scanning, "_PASSES", 1000)
    plain = [quiet_scan(cases, permutations=count, **options) for count in (3, 40)]
    for one, other in zip(sifted, plain, strict=True):
        assert len(one.clusters)
        # Where two centers have the same circle, rounding chooses between them.
        pd.testing.assert_frame_equal(*(each.clusters.drop(columns=["center", "radius"]) for each in (one, other)))
        assert one.reference() == approx(other.reference())


def towns_with_outbreaks():
    towns, cases = support.grid(20), np.full((20, 20), 5)
    cases[2::5, 2::5] = 50
    return towns, pd.Series(cases.ravel(), towns.index, name="cases")


def test_every_significant_cluster_is_listed_labeled_and_said():
    towns, cases = towns_with_outbreaks()
    result = quiet_scan(cases, np.full(400, 1000), towns, 0.005, permutations=99)
    assert len(result.clusters) == 16 and (result.clusters.p == 0.01).all()
    assert sorted(result.labels[cases == 50]) == list(range(1, 17)) and not result.labels[cases < 50].any()
    assert result.summary().startswith("16 clusters of cases") and "The table has 6 more." in result.summary()
    assert ": 50 cases, 7.4 times the expected for its population (p ≤ 0.01)" in result.summary()  # 50 / 6.8


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "parquet", "csv", "xlsx"])
def test_clusters_are_saved_with_their_shapes(suffix):
    sids = stw.examples.load("sids")
    result = quiet_scan(sids["SID74"], sids["BIR74"], sids)
    result.save(path := f"clusters.{suffix}")
    saved = stw.read_table(path)
    assert saved["cluster"].tolist() == list(range(1, len(result.clusters) + 1))
    assert saved["cases"].tolist() == result.clusters.cases.tolist()
    assert saved["significant"].astype(str).str.lower().eq("true").tolist() == (result.clusters.p <= 0.05).tolist()
    if suffix == "gpkg":
        assert gpd.read_file(path).geometry[0].equals(sids.geometry[result.clusters.ids[0]].union_all())


def test_a_scan_without_clusters_has_a_result_all_the_same():
    result = stw.scan([2] * 4, [10] * 4, support.grid(2))
    assert result.to_frame().empty and not result.labels.any() and result.summary().startswith("No cluster")


def test_min_cases_and_max_steps_limit_the_windows():
    cases, people = np.zeros((9, 12)), np.array([1, *[1000] * 8])
    cases[0, 3], cases[4] = 1, [1] * 11 + [0]
    cells = support.grid(3)
    assert [0] in quiet_scan(cases, people, cells).clusters.ids.tolist()
    assert (quiet_scan(cases, people, cells, min_cases=2).clusters.cases >= 2).all()
    for max_steps, steps in ((None, 6), (2, 2), (11, 11)):
        first = quiet_scan(cases, people, cells, min_cases=2, max_steps=max_steps).clusters.iloc[0]
        assert first.end - first.start + 1 == steps


def test_a_rate_is_scanned_by_its_parts():
    sids = stw.examples.load("sids").with_rate("rate", "SID74", "BIR74")
    wanted = quiet_scan(sids["SID74"], sids["BIR74"], sids).clusters
    for population in (None, sids["BIR74"]):
        pd.testing.assert_frame_equal(quiet_scan(sids["rate"], population, sids).clusters, wanted)


def study(folder, *names, **options):
    with collecting_warnings():
        files = {name: support.real(f"{folder}/{each}") for name, each in options.items()}
        return stw.read_satscan(*(support.real(f"{folder}/{each}") for each in names), **files)


def figures(clusters, at=0):
    return clusters.loc[at, ["cases", "expected", "llr"]].tolist()


def test_satscan_s_clusters_of_brain_cancer():
    data = study("nm_brain", "nm.cas", "nm.geo", "nm.pop")
    clusters = quiet_scan(data["cases"], g=data, min_cases=2).clusters
    assert (len(clusters.ids[0]), clusters.center[0], clusters.start[0], clusters.end[0]) == (9, "Torrance", 1985, 1989)
    assert figures(clusters) == approx([236, 176.22, 10.979758], abs=0.005) and clusters.p[0] < 0.03
    assert clusters.ids[1] == ["Chaves"] and figures(clusters, 1) == approx([16, 6.03, 5.684828], abs=0.01)
    now = quiet_scan(data["cases"], g=data, prospective=True).clusters
    assert now.start[0] == 1985 and figures(now) == approx([313, 252.84, 8.654067], rel=0.002)
    adjusted = quiet_scan(data["cases"], g=data, adjust_time=True).clusters
    assert figures(adjusted) == approx([42, 22.90, 6.532128], abs=0.01)


def test_satscan_s_clusters_of_leukemia_among_cases_and_controls():
    data = study("humberside", "NHumberside.cas", "NHumberside.geo", controls="NHumberside.ctl")
    clusters = quiet_scan(data["cases"], data["population"], data, model="bernoulli", min_cases=2).clusters
    assert {frozenset(map(int, ids)) for ids in clusters.ids[:2]} == {
        frozenset([169, 170, 172, 173]),
        frozenset([14, 18, 19, 26]),
    }
    assert figures(clusters) == approx([4, 1.22, 4.836516], abs=0.005) and clusters.p[0] > 0.05


def test_satscan_s_clusters_of_fever_and_the_p_of_a_plain_shuffle():
    data = study("nyc_fever", "NYCfever.cas", "NYCfever.geo")
    options = {"prospective": True, "max_radius": 3000, "max_steps": 7, "min_cases": 2, "permutations": 9999}
    clusters = quiet_scan(data["cases"], g=data, **options).clusters
    wanted = [[4, 0.670103, 3.845418], [2, 0.164948, 3.164201], [2, 0.293814, 2.137259]]
    assert [figures(clusters, at) for at in range(3)] == [approx(each, abs=1e-5) for each in wanted]

    cases, points = data["cases"].to_numpy(), data.geometry.to_crs(32618).get_coordinates().to_numpy()
    distances = np.hypot(*(points[:, None] - points).T)
    circles = np.unique([row <= radius for row in distances for radius in row[row <= 3000]], axis=0).astype(float)
    units, days = (each.repeat(cases[cases > 0]) for each in np.nonzero(cases))
    total, rng, maxima = len(units), np.random.default_rng(0), []
    is_recent = days[:, None] >= cases.shape[1] - np.arange(1, 8)
    members = circles[:, units][circles[:, units].any(axis=1)]
    expected = np.outer(members.sum(axis=1), is_recent.mean(axis=0))
    for _ in range(3000):
        inside = members @ rng.permutation(is_recent)
        llr = xlogy(inside, inside / expected) + xlogy(total - inside, (total - inside) / (total - expected))
        maxima.append(llr[(inside > expected) & (inside >= 2)].max())
    assert clusters.p[0] == approx(np.mean(np.array(maxima) >= 3.8454), abs=0.025)
