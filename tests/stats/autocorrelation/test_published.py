"""Figures from papers and from other packages' documentation, and the peers run side by side."""

import warnings

import esda
import geopandas as gpd
import numpy as np
import pandas as pd
import pygeoda
import pytest
from pytest import approx

import stwidgets as stw
from tests import support


@pytest.fixture(scope="module")
def columbus():
    return stw.examples.load("columbus")


@pytest.fixture(scope="module")
def guerry():
    return stw.Dataset(support.real("guerry/guerry.shp"), id="CODE_DE")


def test_columbus(columbus):
    assert stw.moran(columbus["CRIME"], columbus.weights).statistic == approx(0.500189, abs=1e-6)  # esda
    bivariate = stw.moran(columbus["INC"], stw.weights.rook(columbus), lag_of=columbus["CRIME"])
    assert bivariate.statistic == approx(-0.471183, abs=1e-6)  # Anselin, Syabri and Smirnov 2002


def test_columbus_as_spdep(columbus):
    published = pd.read_csv(support.real("reference/columbus_spdep_localmoran_bv.csv"), index_col=0).iloc[:, 0]
    ours = stw.local_moran(columbus["CRIME"], columbus.weights, lag_of=columbus["INC"]).statistic
    np.testing.assert_allclose(ours[published.index], published, atol=1e-8)


def test_guerry_as_pygeoda(guerry):
    w = guerry.weights
    moran = stw.local_moran(guerry["Crm_prp"], w).statistic
    assert moran.iloc[:3].tolist() == approx([0.015431978309803657, 0.3270633223656033, 0.021295296214118884])
    bivariate = stw.local_moran(guerry["Crm_prs"], w, lag_of=guerry["Litercy"]).statistic
    assert bivariate.iloc[:3].tolist() == approx([0.39266344763810573, 0.75613610603433934, -0.87851057571266755])
    geary = stw.local_geary(guerry["Crm_prp"], w).statistic
    assert geary.iloc[:3].tolist() == approx([7.3980833011783602, 0.28361195650519017, 3.6988922226329906])


def test_guerry_as_sfdep(guerry):
    y, w = guerry["Crm_prs"], guerry.weights
    assert stw.moran(y, w).statistic == approx(0.411459718)
    assert stw.geary(y, w).statistic == approx(0.564590693)
    assert stw.moran(y, w, lag_of=guerry["Wealth"]).statistic == approx(-0.1006674)
    scores = [1.342359, 2.595578, 2.388872, -1.848187, -1.209736, -2.034142]
    assert stw.local_g(y, w).statistic.iloc[:6].tolist() == approx(scores, abs=1e-6)
    published = pd.read_csv(support.real("reference/guerry_sfdep_local.csv"))
    np.testing.assert_allclose(stw.local_moran(y, w).statistic * 85 / 84, published.iloc[:, 1], atol=1e-7)
    np.testing.assert_allclose(stw.local_geary(y, w).statistic, published.iloc[:, 2], atol=1e-7)


def test_nat_neighbors_as_pygeoda():
    w = stw.Dataset(support.real("nat/NAT.shp"), id="FIPS").weights
    assert (w.n_edges, w.cardinalities.min(), w.cardinalities.max()) == (18_168, 1, 14)


def test_flu_cluster_of_hardisty_and_klippel():
    data = support.flu()
    cluster = stw.local_moran(data["ili"], data.weights, window=3).cluster
    assert set(cluster.loc[["Texas", "Louisiana", "Arkansas", "Oklahoma"], "2009-09-27"]) == {"High-High"}
    assert cluster.loc["Washington", "2009-10-18"] == "High-High" != cluster.loc["Louisiana", "2009-10-18"]


def assert_within_monte_carlo_error(ours, theirs, permutations=9999):
    ours, theirs = np.asarray(ours), np.asarray(theirs)
    error = np.sqrt(2 * (ours * (1 - ours) + 1 / permutations) / permutations)
    assert (np.abs(ours - theirs) < 4.5 * error).all()


def test_statistics_and_p_as_esda(columbus):
    y, x, graph = columbus["CRIME"], columbus["INC"], columbus.weights
    with warnings.catch_warnings(action="ignore"):
        np.random.seed(0)  # noqa: NPY002 (esda's global statistics take no seed)
        theirs = {
            "local": esda.Moran_Local(y.to_numpy(), graph, permutations=9999, seed=1),
            "geary": esda.Geary(x.to_numpy(), graph.to_W(), permutations=9999),
            "moran": esda.Moran(columbus["HOVAL"].to_numpy(), graph.to_W(), permutations=9999),
            "g": esda.G_Local(y.to_numpy(), graph.to_W(), transform="B", star=False, permutations=0),
            "g_star": esda.G_Local(y.to_numpy(), graph.to_W(), transform="B", star=True, permutations=0),
        }
    local = stw.local_moran(y, graph, alternative="directed")
    np.testing.assert_allclose(local.statistic, theirs["local"].Is)
    many = graph.cardinalities.to_numpy() > 3  # With fewer, drawing the true neighbors is a common tie.
    assert_within_monte_carlo_error(local.p[many], theirs["local"].p_sim[many])
    moran = stw.moran(columbus["HOVAL"], graph, alternative="directed")
    assert_within_monte_carlo_error(moran.p, theirs["moran"].p_sim)
    assert moran.z == approx(theirs["moran"].z_sim, rel=0.05)
    geary = stw.geary(x, graph, alternative="directed")
    assert geary.statistic == approx(theirs["geary"].C)
    assert_within_monte_carlo_error(geary.p, theirs["geary"].p_sim)
    for name, star in (("g", False), ("g_star", True)):
        ours = stw.local_g(y, graph, star=star, permutations=0, alternative="directed")
        np.testing.assert_allclose(ours.statistic, theirs[name].Zs)
        np.testing.assert_allclose(ours.p, theirs[name].p_norm)


@pytest.fixture(scope="module")
def beside_pygeoda():
    frame = support.voronoi(300)
    frame[list("abcd")] += 10
    return frame, stw.weights.queen(frame), pygeoda.queen_weights(pygeoda.open(frame))


@pytest.mark.parametrize("name", ["local_moran", "local_gstar", "local_g", "local_geary", "local_multigeary"])
def test_p_as_pygeoda(beside_pygeoda, name):
    frame, graph, weights = beside_pygeoda
    y = [frame.a, frame.b] if name == "local_multigeary" else frame.a
    theirs = getattr(pygeoda, name)(
        weights, [list(each) for each in y] if isinstance(y, list) else y, permutations=9999
    )
    test = {"local_moran": stw.local_moran, "local_g": stw.local_g, "local_gstar": stw.local_g}.get(
        name, stw.local_geary
    )
    ours = test(y, graph, alternative="directed", **({"star": False} if name == "local_g" else {}))
    if test is not stw.local_g:  # GeoDa reports G as a ratio.
        np.testing.assert_allclose(ours.statistic, theirs.lisa_values())
    clear = ours.p.to_numpy() < 0.35  # GeoDa picks Geary's tail by the mean, which near the middle is the other one.
    assert_within_monte_carlo_error(ours.p[clear], np.array(theirs.lisa_pvalues())[clear])
    sure = ours.p.to_numpy() < 0.03
    labels = np.array(theirs.lisa_labels())[list(theirs.lisa_clusters())]
    renamed = ours.cluster.astype(str).replace({"Hot spot": "High-High", "Cold spot": "Low-Low"})
    assert renamed[sure].str.lower().tolist() == [label.lower() for label in labels[sure]]


def test_rates_as_the_peers():
    sids = stw.examples.load("sids")
    cases, births, graph = sids["SID74"], sids["BIR74"], sids.weights
    e, b = cases.to_numpy(), births.to_numpy()
    w = stw.weights.queen(gpd.GeoSeries(sids.geometry.to_numpy())).to_W()
    w.id_order = list(range(100))
    with warnings.catch_warnings(action="ignore"):
        theirs = {
            "raw": e / b,
            "excess": esda.smoothing.Excess_Risk(e, b).r,
            "eb": esda.smoothing.Empirical_Bayes(e, b).r,
            "spatial": esda.smoothing.Spatial_Rate(e, b, w).r,
            "spatial_eb": esda.smoothing.Spatial_Empirical_Bayes(e, b, w).r,
            "eb_standardized": esda.smoothing.assuncao_rate(e, b),
        }
    for method, expected in theirs.items():
        np.testing.assert_allclose(stw.rates(cases, births, method, graph), np.ravel(expected), err_msg=method)
