import _thread
import signal
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from scipy import sparse, stats

import stwidgets as stw
from stwidgets.stats.nulls import draws, local, shuffles, topology
from tests import support
from tests.stats import plain

STATISTICS = {
    "moran": (stw.local_moran, plain.moran),
    "geary": (stw.local_geary, plain.geary),
    "g_star": (stw.local_g, plain.g_star),
    "g": (partial(stw.local_g, star=False), plain.g),
}


def forget():
    for cache in (local._counted, draws._kept, shuffles._simulated):
        cache.clear()


def random_matrix(rng, count, weights):
    matrix = np.zeros((count, count))
    for unit in range(count):
        others = rng.choice(np.delete(np.arange(count), unit), rng.integers(1, min(5, count - 2)), replace=False)
        choices = {"equal": [2.0], "few": [1.0, 0.5], "distinct": rng.random(50) + 0.1}[weights]
        matrix[unit, others] = rng.choice(choices, len(others))
    return matrix


@pytest.mark.parametrize("name", STATISTICS)
@pytest.mark.parametrize("weights", ["equal", "few", "distinct"])
@pytest.mark.parametrize(("count", "ties"), [(7, False), (30, True), (400, False), (400, True)])
def test_p_is_exactly_that_of_a_unit_by_unit_test_on_the_same_draws(name, weights, count, ties):
    rng = np.random.default_rng(count)
    test, statistic = STATISTICS[name]
    y = rng.poisson(0.7, count) / 10 if ties else rng.normal(size=count)
    matrix, z = random_matrix(rng, count, weights), plain.zscore(y)
    results = {
        side: test(y, sparse.csr_array(matrix), permutations=199, seed=3, alternative=side)
        for side in ("greater", "less", "directed", "two-sided")
    }
    for unit in range(count):
        observed = plain.observed(statistic, z, matrix, unit)
        simulated = plain.simulated(statistic, z, matrix, unit, 199, 3)
        assert {side: each.p[unit] for side, each in results.items()} == plain.p_values(observed, simulated)
        assert results["less"].statistic[unit] == pytest.approx(observed, abs=1e-10)
        if unit < 8:
            np.testing.assert_allclose(results["less"].reference(unit), simulated, atol=1e-10)


@pytest.mark.parametrize("name", STATISTICS)
@pytest.mark.parametrize("weights", ["equal", "distinct"])
def test_p_agrees_with_full_enumeration(name, weights):
    test, statistic = STATISTICS[name]
    y = np.array([0, 0, 1, 1, 2, 3, 5, 13.0])
    matrix, z = random_matrix(np.random.default_rng(0), 8, weights), plain.zscore(y)
    result = test(y, sparse.csr_array(matrix), permutations=200_000, alternative="greater")
    exact = [
        plain.p_values(plain.observed(statistic, z, matrix, unit), plain.enumerated(statistic, z, matrix, unit), True)
        for unit in range(8)
    ]
    np.testing.assert_allclose(result.p, [each["greater"] for each in exact], atol=0.005)


def test_multivariate_geary_moves_whole_rows():
    rng = np.random.default_rng(1)
    y, matrix = rng.normal(size=(40, 3)), random_matrix(rng, 40, "few")
    result, z = stw.local_geary(list(y.T), sparse.csr_array(matrix), permutations=299), plain.zscore(y)
    for unit in range(40):
        simulated = plain.simulated(plain.geary, z, matrix, unit, 299, 0)
        assert result.p[unit] == plain.p_values(plain.observed(plain.geary, z, matrix, unit), simulated)["two-sided"]


@pytest.mark.parametrize("weights", ["equal", "distinct"])
def test_unconditional_g_star_draws_the_unit_too(weights):
    rng = np.random.default_rng(2)
    y, matrix = rng.poisson(1, 200).astype(float), random_matrix(rng, 200, weights)
    result = stw.local_g(y, sparse.csr_array(matrix), conditional=False, permutations=299)
    for unit in range(200):
        own = plain.falling_weights(matrix[unit])
        simulated = y[plain.drawn(200, len(own), 299, 0)[0]] @ np.append(own, own[0])
        assert result.p[unit] == plain.p_values(matrix[unit] @ y + own[0] * y[unit], simulated)["two-sided"]


@pytest.mark.parametrize("null", ["trajectory", "independent"])
@pytest.mark.parametrize("own_past", [False, True])
@pytest.mark.parametrize("weights", ["equal", "distinct"])
def test_space_time_nulls_equal_a_unit_by_unit_test(null, own_past, weights):
    rng = np.random.default_rng(4)
    y, matrix = rng.normal(size=(9, 4)), random_matrix(rng, 9, weights)
    z = plain.zscore(y)
    result = stw.local_moran(y, sparse.csr_array(matrix), window=3, null=null, own_past=own_past, permutations=299)
    for unit, step in np.ndindex(9, 4):
        own = plain.falling_weights(matrix[unit])
        window = range(step, max(-1, step - 3), -1)
        layers = plain.drawn(9, len(own), 299, 0, len(window))
        observed = simulated = total = 0
        for layer, at in enumerate(window):
            rows, itself = layers[layer if null == "independent" else 0], own[0] * (own_past and layer > 0)
            observed += matrix[unit] @ z[:, at] + itself * z[unit, at]
            total += own.sum() + itself
            if itself and null == "independent":
                simulated += z[rows, at] @ np.append(own, itself)
            else:
                simulated += z[plain.without(unit, rows), at] @ own + itself * z[unit, at]
        scale = z[unit, step] / total
        assert result.lag[unit, step] == pytest.approx(observed / total)
        assert result.p[unit, step] == plain.p_values(scale * observed, scale * simulated)["two-sided"]
        np.testing.assert_allclose(result.reference(unit, step), scale * simulated, atol=1e-12)


def test_a_unit_may_neighbor_all_others():
    result = stw.local_moran([1.0, 2, 3, 9], sparse.csr_array(1 - np.eye(4)), permutations=99)
    assert result.p.tolist() == [1, 1, 1, 1]


def test_draws_are_uniform_distinct_and_the_same_in_any_block():
    whole = draws.draw(5, 11, 1, 6, (0, 40_000))[0]
    assert (np.diff(np.sort(whole, axis=0), axis=0) > 0).all()
    for first, second in [(whole[0], whole[5]), (whole[2], whole[3])]:
        pairs = np.bincount(11 * first + second, minlength=121)[~np.eye(11, dtype=bool).ravel()]
        assert stats.chisquare(pairs).pvalue > 0.001
    assert stats.chisquare(np.bincount(11 * whole[0, 1:] + whole[0, :-1])).pvalue > 0.001
    np.testing.assert_array_equal(draws.draw(5, 11, 1, 3, (700, 900))[0], whole[:3, 700:900])


@pytest.fixture(scope="module")
def field():
    frame = support.voronoi(1500)
    return frame[["a", "b", "c"]], stw.weights.queen(frame), stw.weights.kernel(frame, k=8, adaptive=True)


def every_p(y, queen, kernel):
    forget()
    tests = [stw.local_moran(y, queen), stw.local_moran(y.a, kernel), stw.local_geary(y.a, queen)]
    return np.concatenate([np.ravel(each.p) for each in [*tests, stw.moran(y.a, queen, permutations=2999)]])


def test_results_depend_on_neither_threads_nor_block_sizes(field, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    alone = every_p(*field)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    np.testing.assert_array_equal(every_p(*field), alone)
    for name, value in {"_DRAWN_AT_ONCE": 40_000, "_SUMMED_AT_ONCE": 9000, "_WORK_A_TASK": 50_000}.items():
        monkeypatch.setattr(local, name, value)
    np.testing.assert_array_equal(every_p(*field), alone)


@pytest.mark.parametrize("noise", ["cauchy", "sparse", "zeros and tiny values"])
def test_awkward_values_in_a_key_cut_into_pieces(noise, monkeypatch):
    monkeypatch.setattr(topology, "_MOST_MEMBERS", 150)
    rng = np.random.default_rng(5)
    y = {
        "cauchy": rng.standard_cauchy(625) ** 3,
        "sparse": rng.poisson(0.05, 625),
        "zeros and tiny values": rng.exponential(size=625) ** 3 * (rng.random(625) < 0.2),
    }[noise]
    graph = stw.weights.rook(support.grid(25))
    result, matrix, z = stw.local_g(y, graph, permutations=999), graph.sparse.toarray(), plain.zscore(y)
    assert result.topologies == 3
    for unit in range(625):
        sums = z[plain.without(unit, plain.drawn(625, int(matrix[unit].sum()), 999, 0)[0])].sum(axis=1)
        away = (sums - matrix[unit] @ z) / np.abs(z).max()
        assert result.p[unit] == min(1, 2 * (min((away >= -1e-10).sum(), (away <= 1e-10).sum()) + 1) / 1000)


def test_a_step_alone_equals_that_step_of_a_series(field):
    y, queen, _ = field
    series = stw.local_moran(y, queen).p
    forget()
    np.testing.assert_array_equal(stw.local_moran(y.b, queen).p, series.b)


def test_two_python_threads_may_call_at_once(field):
    expected = every_p(*field)
    with ThreadPoolExecutor(2) as pool:
        for found in pool.map(lambda _: every_p(*field), range(4)):
            np.testing.assert_array_equal(found, expected)


def test_alpha_correction_and_alternative_draw_nothing(field, monkeypatch):
    y, queen, _ = field
    first = stw.local_moran(y.a, queen, permutations=99_999)
    monkeypatch.setattr(local, "draw", None)
    second = stw.local_moran(y.a, queen, permutations=99_999, alpha=0.1, correction="fdr", alternative="directed")
    np.testing.assert_allclose(np.minimum(2 * second.p, 1), first.p)
    with pytest.raises(TypeError):
        stw.local_moran(y.a, queen, permutations=99_999, seed=1)


def test_memory_does_not_grow_with_the_permutations(field):
    y, queen, _ = field
    forget()
    tracemalloc.start()
    stw.local_moran(y.a, queen, permutations=4_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 250e6  # The draws alone would take 700 MB.


@pytest.fixture
def interruptible():
    """A process that was started in the background ignores interrupts."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_long_work_shows_progress_and_can_be_interrupted(field, capsys, interruptible):
    y, queen, _ = field
    stw.local_geary(y.a, queen, permutations=9)
    threading.Timer(1.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        stw.local_geary(np.tile(y, 40) + np.arange(120), queen, permutations=10_000_000)
    shown = capsys.readouterr().err
    assert "Local Geary" in shown and "120/120" not in shown
    assert not [each for each in threading.enumerate() if each.name.startswith("stwidgets")]
