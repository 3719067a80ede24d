"""Join counts and the quantile LISA, against peers' values and against every possible set of neighbors."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import false_discovery_control

import stwidgets as stw
from tests import support

GRID = stw.weights.queen(support.grid(4, 3))
X = np.array([1, 1, 0, 0, 1, 1, 0, 1, 0, 0, 0, 1.0])
Z = np.array([0, 0, 1, 0, 0, 0, 1, 0, 1, 0, 1, 0.0])
BOTH = np.array([1, 1, 1, 0, 0, 1, 1, 1, 0, 0, 0, 1.0])


def top(values, count):
    return values.rank(method="first", ascending=False) <= count


def enumerated(focal, counted, graph):
    present = set(np.flatnonzero(~np.isnan(focal + counted)))
    counts, p = np.full((2, len(focal)), np.nan)
    for unit, around in support.neighbors(graph).items():
        if unit in present and (around := around & present):
            counts[unit] = focal[unit] * counted[list(around)].sum()
            if focal[unit]:
                sets = combinations(counted[list(present - {unit})], len(around))
                p[unit] = np.mean([sum(each) >= counts[unit] for each in sets])
    return counts, p


def test_guerry_as_the_peers():
    data = stw.Dataset(support.real("guerry/guerry.shp"))
    literate, w = top(data["Litercy"], 28), data.weights
    one = stw.local_join_count(top(data["Donatns"], 17), w)
    two = stw.local_join_count(literate, w, lag_of=top(data["Wealth"], 28) & ~literate)
    for result, total, rows, counts, p in [
        (
            one,
            28,
            [2, 12, 14, 17, 20],
            [1, 1, 3, 2, 4],
            [0.730729856, 0.474035515, 0.04547186, 0.320413445, 0.010950047],
        ),
        (two, 6, [3, 4], [2, 2], [0.259085121, 0.152806347]),
        (stw.quantile_lisa(data["Crm_prs"], w), 32, [0, 2], [1, 3], [0.577929734, 0.079993674]),
    ]:
        assert result.statistic.sum() == total and result.statistic.iloc[rows].tolist() == counts
        assert result.p.iloc[rows].tolist() == approx(p, abs=1e-9)


@pytest.mark.parametrize("gaps", [[], [6], [1, 4, 5]])
@pytest.mark.parametrize("form", ["one", "two", "co-location"])
def test_p_equals_enumeration(form, gaps):
    x = X.copy()
    x[gaps] = np.nan
    given, lag_of, pair = {
        "one": (x, None, (x, x)),
        "two": (x, Z, (x, Z)),
        "co-location": ([x, BOTH], None, (x * BOTH, x * BOTH)),
    }[form]
    result, _ = support.with_warnings(lambda: stw.local_join_count(given, GRID, lag_of))
    np.testing.assert_allclose([result.statistic, result.p], enumerated(*pair, GRID), atol=1e-12)


def test_the_values_of_weights_do_not_count():
    kernel = stw.weights.kernel(support.grid(4, 3), 1.6)
    result, _ = support.with_warnings(lambda: stw.local_join_count(X, kernel))
    np.testing.assert_allclose(result.p, enumerated(X, X, GRID)[1])


def test_a_series_with_an_island_a_gap_and_empty_steps():
    cells = support.grid(4, 3)
    cells.loc[11, "geometry"] = cells.geometry.translate(9)[11]
    x = pd.DataFrame({2001: X, 2002: np.nan, 2003: 0.0, 2004: np.where(np.arange(12) == 2, np.nan, BOTH)})
    graph, _ = support.with_warnings(lambda: stw.weights.queen(cells))
    result, _ = support.with_warnings(lambda: stw.local_join_count(x, graph, alpha=0.2))
    for year in (2001, 2004):
        np.testing.assert_allclose(result.p[year], enumerated(x[year].to_numpy(), x[year].to_numpy(), graph)[1])
    assert result.cluster[2001][[0, 2, 11]].tolist() == ["Cluster", "Not significant", "No neighbors"]
    assert set(result.cluster[2002]) == {"Undefined"} == {result.cluster[2004][2]}
    assert result.p[2003].isna().all()


def test_corrections_count_only_the_units_that_are_tested():
    x = np.random.default_rng(0).random((20, 20)) < 0.15
    x[3:9, 3:9] = True
    w = stw.weights.queen(support.grid(20))
    p, found = np.asarray(stw.local_join_count(x.ravel(), w).p)[x.ravel()], []
    for correction, adjusted in {None: p, "fdr": false_discovery_control(p), "bonferroni": p * len(p)}.items():
        cluster = np.asarray(stw.local_join_count(x.ravel(), w, correction=correction).cluster)
        np.testing.assert_array_equal(cluster[x.ravel()] == "Cluster", adjusted <= 0.05)
        found.append((cluster == "Cluster").sum())
    assert found[0] > found[2] > 0 and found[1] > found[2]


def test_quantiles_are_of_each_step_and_each_variable():
    a, b = np.random.default_rng(1).normal(size=(2, 12, 3)) + np.array([0, 10, 20])
    marks = [a > np.median(a, axis=0), b < np.quantile(b, 1 / 3, axis=0)]
    np.testing.assert_array_equal(stw.quantile_lisa(b, GRID, 3, 1).p, stw.local_join_count(marks[1], GRID).p)
    np.testing.assert_array_equal(
        stw.quantile_lisa([a, b], GRID, [2, 3], [2, 1]).p, stw.local_join_count(marks, GRID).p
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: stw.local_join_count(X * 2, GRID), "yes-or-no.*2"),
        (lambda: stw.local_join_count(X, GRID, Z - 0.5), "yes-or-no"),
        (lambda: stw.local_join_count(X, GRID, BOTH), "overlap at 0, 1, 5"),
        (lambda: stw.local_join_count([X, BOTH], GRID, Z), "not both"),
        (lambda: stw.local_join_count(X, GRID).reference(0), "exact"),
        (lambda: stw.quantile_lisa(X, GRID, 5, 6), "quantile"),
        (lambda: stw.quantile_lisa(X, GRID, [2, 3]), "lists of as many"),
        (lambda: stw.quantile_lisa(X, GRID, 5, 2), "ties"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(stw.InputError, match=cause):
        call()
