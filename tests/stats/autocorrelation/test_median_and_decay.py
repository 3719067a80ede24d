from itertools import combinations

import numpy as np
import pytest
from pytest import approx

import stwidgets as stw
from tests import support

GRID = stw.weights.queen(support.grid(4, 3))


def standardized(y):
    return (y - np.nanmean(y, axis=0)) / np.nanstd(y, axis=0, ddof=1)


def test_the_median_on_guerry():
    data = stw.Dataset(support.real("guerry/guerry.shp"))
    result = stw.local_moran(data["Crm_prs"], data.weights, median=True)
    assert result.statistic.iloc[:3].tolist() == approx([0.425740297, 0.881812827, 0.805995517])


def test_differential_moran():
    sids = stw.examples.load("sids")
    assert stw.moran(sids["SIDR79"] - sids["SIDR74"], sids.weights).statistic == approx(0.063330285)


@pytest.mark.parametrize("kind", ["distinct", "tied", "gaps", "cut off"])
def test_the_median_s_p_equals_enumeration(kind):
    y = np.random.default_rng(2).normal(size=12)
    y = y.round() if kind == "tied" else y
    y[{"gaps": [6], "cut off": [1, 4, 5]}.get(kind, [])] = np.nan
    result, _ = support.with_warnings(
        lambda: stw.local_moran(y, GRID, median=True, alternative="greater", permutations=199_999)
    )
    z, present, expected = standardized(y), set(np.flatnonzero(np.isfinite(y))), np.full((2, 12), np.nan)
    for unit, around in support.neighbors(GRID).items():
        if unit in present and (around := around & present):
            observed = z[unit] * np.median(z[list(around)])
            every = z[unit] * np.median(list(combinations(z[list(present - {unit})], len(around))), axis=1)
            expected[:, unit] = observed, np.mean(every >= observed - 1e-9)
    np.testing.assert_allclose(result.statistic, expected[0], atol=1e-12)
    np.testing.assert_allclose(result.p, expected[1], atol=0.005)


def test_the_median_s_p_is_that_of_its_own_reference_distribution():
    """On so small a map most draws hold the unit itself, and must be mended."""
    y = np.random.default_rng(3).normal(size=12)
    result = stw.local_moran(y, GRID, median=True, alternative="greater", permutations=499)
    counted = [(result.reference(unit) >= result.statistic[unit] - 1e-10).sum() for unit in range(12)]
    np.testing.assert_allclose(result.p, (np.array(counted) + 1) / 500)


def test_the_median_under_a_correction_is_that_of_all_the_draws():
    y = np.random.default_rng(4).normal(size=(20, 20))
    y[:5, :5] += 3
    w, options = stw.weights.queen(support.grid(20)), {"median": True, "correction": "fdr"}
    staged = np.asarray(stw.local_moran(y.ravel(), w, **options).cluster)
    whole = np.asarray(stw.local_moran(y.ravel(), w, permutations=99_999, **options).cluster)
    assert (staged == "High-High").sum() >= 9 and (staged != whole).sum() <= 1


@pytest.mark.parametrize(
    "options", [{}, {"own_past": True}, {"null": "independent", "own_past": True}, {"median": True}]
)
def test_decay_equals_a_plain_version(options):
    y = np.random.default_rng(5).normal(size=(12, 5))
    z, expected = standardized(y), np.empty_like(y)
    for unit, around in support.neighbors(GRID).items():
        for step in range(5):
            ages = np.arange(min(3, step + 1))
            cells = [(other, age) for other in around for age in ages]
            cells += [(unit, age) for age in ages[1:] if options.get("own_past")]
            lag = np.average([z[at, step - age] for at, age in cells], weights=[0.5**age for _, age in cells])
            if options.get("median"):
                lag = np.median([np.average(z[other, step - ages], weights=0.5**ages) for other in around])
            expected[unit, step] = z[unit, step] * lag
    np.testing.assert_allclose(stw.local_moran(y, GRID, window=3, decay=0.5, **options).statistic, expected)


def test_a_decaying_window_is_tested_as_its_weighted_mean():
    y = np.random.default_rng(6).normal(size=(12, 3))
    mean = standardized(y) @ [0.25, 0.5, 1]
    ours = np.asarray(stw.local_moran(y, GRID, window=3, decay=0.5).p)[:, 2]
    np.testing.assert_array_equal(ours, stw.local_moran(y[:, 2], GRID, lag_of=mean).p)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"decay": 0}, "decay"),
        ({"decay": 1.5}, "at most 1"),
        ({"decay": np.nan}, "decay"),
        ({"median": True, "own_past": True}, "own past"),
        ({"median": True, "null": "independent"}, "independent"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(stw.InputError, match=cause):
        stw.local_moran(np.arange(36).reshape(12, 3), GRID, window=2, **options)
