"""Left unset, the permutations are as many as a correction needs."""

import numpy as np
import pytest

import stwidgets as stw
from stwidgets.stats.nulls.local import NeighborSum
from tests import support
from tests.stats import plain

SIDE = 40
W = stw.weights.queen(support.grid(SIDE))


def planted(seed, size=3):
    y = np.random.default_rng(seed).normal(size=(SIDE, SIDE))
    y[5 : 5 + size, 5 : 5 + size] = 5 + y[5 : 5 + size, 5 : 5 + size] / 9
    return y.ravel()


@pytest.mark.parametrize("test", [stw.local_moran, stw.local_g, stw.local_geary])
@pytest.mark.parametrize("correction", ["fdr", "bonferroni"])
@pytest.mark.parametrize("size", [3, 5])
def test_the_decisions_are_those_of_all_the_draws(test, correction, size):
    y = planted(size, size)
    result = test(y, W, correction=correction)
    assert result.settings["permutations"] == 99_999 and result.cluster[6 * SIDE + 6] != "Not significant"
    np.testing.assert_array_equal(result.cluster, test(y, W, correction=correction, permutations=99_999).cluster)


def test_draws_go_only_to_the_undecided_and_are_the_reference():
    y = planted(0)
    result, usual = stw.local_moran(y, W, correction="bonferroni"), stw.local_moran(y, W)
    more = np.flatnonzero(result.p != usual.p)
    assert 0 < len(more) < 30 and usual.settings["permutations"] == 9999
    for unit, draws in ((more[0], 99_999), (900, 9999)):
        reference = result.reference(unit)
        assert len(reference) == draws
        assert plain.p_values(result.statistic[unit], reference)["two-sided"] == pytest.approx(result.p[unit])


def test_nothing_more_is_drawn_where_fdr_has_found_plenty(monkeypatch):
    asked, count = [], NeighborSum.tails
    monkeypatch.setattr(
        NeighborSum, "tails", lambda self, draws, *rest: asked.append(draws) or count(self, draws, *rest)
    )
    stw.local_moran(50 * (np.arange(SIDE**2) < 800) + planted(1), W, correction="fdr")
    assert asked == [9999]


def test_hot_spots_can_reach_their_highest_level():
    y = np.column_stack([planted(seed) for seed in range(4)])
    assert (stw.emerging_hotspots(y, W, correction="bonferroni").level[6 * SIDE + 6] == 3).all()


def test_the_explorer_shows_the_number_in_use_and_obeys_one_that_is_given():
    ex = stw.explore(support.grid(SIDE, v=planted(0)))
    view = ex.cluster_map()
    ex.correction = "bonferroni"
    assert ex.permutations == view.result.settings["permutations"] == 99_999
    assert "Not significant, p > 3.1e-05" in view._spec["tree"]["classes"]["labels"][0]
    ex.permutations = 99_999
    ex.correction = None
    assert ex.permutations == view.result.settings["permutations"] == 99_999
    ex.permutations = None
    assert ex.permutations == view.result.settings["permutations"] == 9999


def test_what_a_test_cannot_do_is_said():
    sparse = np.random.default_rng(0).poisson(0.1, (SIDE**2, 4))
    for test in (stw.local_g, stw.emerging_hotspots):
        with pytest.warns(stw.DataWarning, match="too sparse or skewed"):
            test(sparse, W, permutations=0)
    stw.local_g(planted(0), W, permutations=0)
    with pytest.warns(stw.DataWarning, match="neighbors on average"):
        stw.weights.band(support.grid(SIDE), 9)
    for test in (stw.moran, stw.local_moran):
        assert "own autocorrelation" in repr(test(planted(0), W, lag_of=planted(1)))
