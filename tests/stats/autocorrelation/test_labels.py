"""No label contradicts its statistic, or the tail that its test found."""

import numpy as np
import pytest

import stwidgets as stw
from tests import support

W = stw.weights.queen(support.grid(12))


def awkward(seed):
    """Skewed values with a block raised, a block lowered, and outliers that drag the mean."""
    rng = np.random.default_rng(seed)
    y = rng.lognormal(0, rng.uniform(0.2, 2), (12, 12, 4))
    y[1:5, 1:5] += rng.uniform(0, 10)
    y[7:11, 7:11] /= rng.uniform(1, 20)
    y[9, 9] = y[rng.integers(12), rng.integers(12)] = 10 ** rng.uniform(1, 5)
    return y.reshape(144, 4) * rng.choice([-1, 1])


def is_upper_tail(test, *arguments, **options):
    return test(*arguments, **options, alternative="greater").p < test(*arguments, **options, alternative="less").p


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    "options", [{}, {"window": 3, "own_past": True}, {"window": 2, "null": "independent"}], ids=str
)
def test_local_moran(seed, options):
    y = awkward(seed)
    cluster = stw.local_moran(y, W, **options, permutations=999).cluster.astype(str)
    is_high, upper = y > y.mean(axis=0), is_upper_tail(stw.local_moran, y, W, **options, permutations=999)
    expected = np.char.add(np.where(is_high, "High-", "Low-"), np.where(upper == is_high, "High", "Low"))
    found = cluster != "Not significant"
    assert found.any() and (cluster[found] == expected[found]).all()


def test_a_unit_s_own_past_does_not_name_its_neighbors():
    y = np.random.default_rng(0).normal(size=(12, 12, 3))
    y[4:7, 4:7] -= 3
    y[5, 5] = [500, 500, 3]
    assert stw.local_moran(y.reshape(144, 3), W, window=3, own_past=True).cluster[65, 2] == "High-Low"


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("options", [{}, {"star": False}, {"conditional": False}], ids=str)
def test_getis_ord(seed, options):
    y = awkward(seed)
    result = stw.local_g(y, W, **options, permutations=999)
    upper, z = is_upper_tail(stw.local_g, y, W, **options, permutations=999), result.statistic
    expected = np.select(
        [result.p > 0.05, upper & (z > 0), ~upper & (z < 0)], ["Not significant", "Hot spot", "Cold spot"], "Outlier"
    )
    np.testing.assert_array_equal(result.cluster, expected)


@pytest.mark.parametrize("seed", range(12))
def test_geary_and_levels(seed):
    y = awkward(seed)
    cluster, upper = stw.local_geary(y, W).cluster, is_upper_tail(stw.local_geary, y, W)
    assert upper[cluster == "Negative"].all() and not upper[np.isin(cluster, ["High-High", "Low-Low"])].any()
    assert (y > y.mean(axis=0))[cluster == "High-High"].all()
    result = stw.emerging_hotspots(y, W)
    assert (result.level * result.z >= 0).all() and result.level.any()


def test_outlier_is_the_last_category():
    y = np.random.default_rng(0).normal(10, 1, (12, 12))
    y[4:7, 4:7], y[5, 5] = 8.5, 100
    cluster = stw.local_g(y.ravel(), W).cluster
    assert list(cluster.categories) == [
        "Hot spot",
        "Cold spot",
        "Not significant",
        "No neighbors",
        "Undefined",
        "Outlier",
    ]
    assert cluster[65] == "Outlier" == stw.explore(support.grid(12, v=y.ravel()), statistic="g").results().cluster[65]
