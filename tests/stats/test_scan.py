import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import xlogy

import stwidgets as stw
from tests import support


def test_satscan_s_clusters_of_new_york_leukemia():
    tracts = stw.read_table(support.real("ny_leukemia/satscan_input.csv")).set_index("location_id")
    places = support.points(tracts[["longitude", "latitude"]]).set_axis(tracts.index)
    first, second = stw.scan(tracts.cases, tracts.population, places, permutations=9999).clusters.iloc[:2].itertuples()
    assert (first.llr, first.cases, first.expected) == (approx(14.083511), 100, approx(58.28, abs=0.005))
    assert first.ids == [1, 2, 3, *range(11, 18), *range(35, 41), *range(43, 54), 55]
    assert (second.llr, second.ids, second.p) == (approx(9.019716), [*range(84, 91), 92], approx(0.016, abs=0.008))


def best_by_enumeration(cases, shares, xy, longest):
    total, best = cases.sum(), 0
    for center in xy:
        distances = np.hypot(*(xy - center).T)
        for inside in (distances <= radius for radius in distances):
            for first, end in np.ndindex(cases.shape[1], cases.shape[1] + 1):
                c, e = cases[inside, first:end].sum(), total * shares[inside, first:end].sum()
                if shares[inside].sum() <= 0.5 and 0 < end - first <= longest and c > e:
                    best = max(best, xlogy(c, c / e) + xlogy(total - c, (total - c) / (total - e)))
    return best


@pytest.mark.parametrize("steps", [1, 4])
def test_the_data_and_each_simulation_equal_a_plain_enumeration(steps):
    rng = np.random.default_rng(steps)
    xy = np.array([(x, y) for x in range(4) for y in range(3)], dtype=float)  # With ties in distance.
    population, cases = rng.integers(50, 500, 12), rng.gamma(2, 3, (12, steps))
    shares = np.tile(population[:, None], steps) / (population.sum() * steps)
    result = stw.scan(cases, population, support.points(xy), permutations=12, seed=5)
    assert result.clusters.llr[0] == approx(best_by_enumeration(cases, shares, xy, 2))
    placed = np.random.default_rng(5).multinomial(round(cases.sum()), shares.ravel(), 12).reshape(12, 12, steps)
    assert result.reference() == approx([best_by_enumeration(each, shares, xy, 2) for each in placed])
    units = [unit for ids in result.clusters.ids for unit in ids]
    assert len(units) == len(set(units)) and result.clusters.llr.is_monotonic_decreasing


def test_a_planted_space_time_cluster_is_found_whatever_the_threads(monkeypatch):
    cells, planted = support.grid(10), [34, 43, 44, 45, 54]
    mean = pd.DataFrame(4.0, cells.index, range(2001, 2011))
    mean.loc[planted, 2004:2006] = 14
    cases = mean.map(np.random.default_rng(0).poisson)
    result = stw.scan(cases.iloc[::-1], pd.Series(1000, cells.index), cells)
    first = result.clusters.iloc[0]
    assert (first.ids, first.start, first.end, first.p) == (planted, 2004, 2006, 0.001)
    assert result.clusters.p[1] > 0.05
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    np.testing.assert_array_equal(stw.scan(cases, np.full(100, 1000), cells).reference(), result.reference())


def test_even_rates_have_no_cluster_and_too_much_work_is_refused():
    result = stw.scan([2] * 4, [10] * 4, support.grid(2))
    assert result.clusters.empty and "0 clusters" in repr(result)
    with pytest.raises(stw.InputError, match="Lower max_share"):
        stw.scan(np.ones((2500, 200)), np.full(2500, 9), support.grid(50))
