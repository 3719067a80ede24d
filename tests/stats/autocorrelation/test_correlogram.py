import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.spatial.distance import pdist, squareform

import stwidgets as stw
from tests import support

ROW = support.points([(at, 0) for at in range(6)])


@pytest.mark.parametrize("by_weights", [False, True])
def test_columbus_as_spdep(by_weights):
    data = stw.examples.load("columbus")
    table = stw.correlogram(data["CRIME"], data.weights if by_weights else data, 4).table
    assert table["statistic"].tolist() == approx([0.5001885572, 0.1449343697, -0.1522571560, -0.3153061489])
    assert table["statistic"][1] > table["high"][1] > 0 > table["low"][4] > table["statistic"][4]


def test_bands_equal_a_plain_version():
    """On a lattice many distances lie just on the end of a band, and belong to the nearer one."""
    xy, y = np.argwhere(np.ones((6, 6))), np.random.default_rng(0).normal(size=36)
    result, apart, z = stw.correlogram(y, support.points(xy), distances=[1, 2, 3]), squareform(pdist(xy)), y - y.mean()
    for far in (1, 2, 3):
        w = (apart > far - 1) & (apart <= far)
        assert result.table["pairs"][far] == w.sum() / 2
        assert result.table["statistic"][far] == approx(z @ (w @ z / w.sum(axis=1)) / (z @ z))
        np.testing.assert_array_equal(result.weights(far).sparse.toarray() > 0, w)


def test_a_series_with_gaps_is_its_steps_one_by_one():
    cells, y = support.grid(6), pd.DataFrame(np.random.default_rng(1).normal(size=(36, 3)), columns=[2001, 2002, 2003])
    y.loc[:4, 2002], y[2003] = np.nan, np.nan
    table, _ = support.with_warnings(lambda: stw.correlogram(y, cells, [1, 3]).table)
    for year in (2001, 2002):
        alone, _ = support.with_warnings(lambda year=year: stw.correlogram(y[year], cells, [1, 3]).table)
        pd.testing.assert_frame_equal(table.loc[year], alone)
    assert table.loc[2003, "statistic"].isna().all()


def test_usual_lags_stop_where_the_pairs_do():
    assert stw.correlogram(np.arange(16), support.grid(4)).table.index.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("layer", "options", "cause"),
    [
        (support.grid(3, 2), {"orders": 3}, "No pair of units is at order 3"),
        (ROW, {"distances": [1, 1.5]}, "No pair of units is at distance 1.5"),
        (ROW, {"distances": [2, 1]}, "rising"),
        (ROW, {"orders": 2}, "Points have no contiguity"),
        (ROW, {"orders": 2, "distances": [1]}, "not both"),
        (support.grid(3, 2), {"orders": 0}, "orders"),
    ],
)
def test_bad_input(layer, options, cause):
    with pytest.raises(stw.InputError, match=cause):
        stw.correlogram(np.arange(6), layer, **options)
