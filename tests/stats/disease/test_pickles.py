import copy
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import pandas as pd
import pytest

import stwidgets as stw
from tests import support


@pytest.fixture(scope="module")
def results():
    cells = support.grid(3, crs=32618, cases=[30, 2, 8, 1, 2, 1, 0, 3, 2], people=range(100, 1000, 100))
    made = stw.cartogram(cells, "people")
    with pytest.warns(stw.DataWarning, match="overdispersed"):
        analysis = stw.explore(cells).cartogram("cases", "people").result
    return {
        "scan": stw.scan(cells.cases, cells.people, cells, dispersion="auto"),
        "test": stw.RateTest(cells.cases, cells.people, cartogram=made),
        "cartogram": made,
        "spread": stw.spread(stw.simulate_spread(), scale=5),
        "analysis": analysis,
    }


def contents(results):
    analysis, spread = results["analysis"], results["spread"]
    for each in (results["scan"], analysis.scan):
        yield from (each.clusters, each.reference(), [repr(each.settings), repr(each)])
    for each in (results["test"], analysis.test):
        yield from (each.to_frame(), each.region([0, 1]), [repr(each.settings), each.min_rate(500)])
    for each in (results["cartogram"], analysis.cartogram):
        back = each.inverse(each.geometry.centroid)
        yield from (
            each.geometry.to_wkb(),
            each.area_ratio,
            back.to_wkb(),
            [repr(each.settings), each.error, back.crs.to_wkt()],
        )
    yield from (spread.subareas.to_wkb(), spread.intensity, spread.events, spread.linkage, [spread.settings])


def assert_whole(found, wanted):
    for mine, theirs in zip(contents(found), contents(wanted), strict=True):
        pd.testing.assert_frame_equal(pd.DataFrame(mine), pd.DataFrame(theirs), check_exact=True)


def test_results_come_back_whole_from_a_pickle(results):
    assert_whole(pickle.loads(pickle.dumps(results)), results)


def test_results_come_back_whole_from_another_process(results):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_whole(pool.submit(copy.copy, results).result(), results)
