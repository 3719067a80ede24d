from collections import Counter
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import stwidgets as stw
from stwidgets.stats.nulls.quadrant_moves import shuffled_moves
from tests import support

QUADRANTS = ["HH", "LH", "LL", "HL"]


@pytest.fixture(scope="module")
def income():
    return stw.examples.load("us_income")


def plain_moves(y, graph):
    z, places = y - y.mean(), {}
    for unit, around in support.neighbors(graph).items():
        for step, (own, lag) in enumerate(zip(z.loc[unit], z.loc[list(around)].mean(), strict=True)):
            if not np.isnan(own + lag):
                places[unit, step] = "LH"[int(own > 0)] + "LH"[int(lag > 0)]
    return {(unit, at): (places[unit, at - 1], end) for (unit, at), end in places.items() if (unit, at - 1) in places}


def test_incomes_as_giddy(income):
    result = stw.lisa_markov(income["income"], income.weights)
    assert result.counts.to_numpy().tolist() == [
        [1087, 44, 4, 34],
        [41, 470, 36, 1],
        [5, 34, 1422, 39],
        [30, 1, 40, 552],
    ]
    steady = result.steady_state
    assert (steady @ result.probabilities).tolist() == approx(steady.tolist()) and steady.sum() == approx(1)


def test_chi_square_equals_a_plain_version(income):
    moves, total = list(plain_moves(income["income"], income.weights).values()), 0
    for start, end in product(QUADRANTS, repeat=2):
        expected = sum(a == start for a, _ in moves)
        for side in (0, 1):
            expected *= np.mean([b[side] == end[side] for a, b in moves if a[side] == start[side]])
        total += (moves.count((start, end)) - expected) ** 2 / expected
    result = stw.lisa_markov(income["income"], income.weights)
    assert result.chi2 == approx(total) == approx(60.33, abs=0.005)


@pytest.mark.parametrize("gaps", [0, 0.15])
def test_p_is_that_of_all_orders_of_the_series(gaps):
    rng, graph = np.random.default_rng(3), stw.weights.kernel(support.grid(5, 1), 2.5)
    y = np.where(rng.random((5, 30)) < gaps, np.nan, rng.normal(size=(5, 30)).cumsum(axis=1))
    every, _ = support.with_warnings(
        lambda: [stw.lisa_markov(y[list(order)], graph) for order in permutations(range(5))]
    )
    exact = np.mean([each.chi2 >= every[0].chi2 - 1e-9 for each in every])
    result, _ = support.with_warnings(lambda: stw.lisa_markov(y, graph, permutations=19_999))
    assert exact < 1 and result.p == approx(exact, abs=4 * np.sqrt(exact * (1 - exact) / 20_000))
    weights = graph.sparse.copy()
    weights.setdiag(0)
    tables = shuffled_moves(result._z, weights, 2000, 0)
    assert {table.tobytes() for table in tables} == {each.counts.to_numpy().tobytes() for each in every}


def test_neighbors_that_move_together_are_found():
    rng = np.random.default_rng(0)
    y = np.repeat(rng.normal(size=(2, 40)), 18, axis=0) + 0.5 * rng.normal(size=(36, 40))
    result = stw.lisa_markov(y, stw.weights.queen(support.grid(6)), permutations=99)
    assert result.p == 0.01 and "p ≤ 0.01 from 99 shuffles" in repr(result)
    with pytest.raises(stw.InputError, match="permutations"):
        stw.lisa_markov(y, stw.weights.queen(support.grid(6)), permutations=0)


def test_the_order_of_the_rows_does_not_matter(income):
    order = np.random.default_rng(0).permutation(48)
    first = stw.lisa_markov(income["income"], income.weights)
    for w in (income.weights, stw.weights.queen(income.geometry.iloc[order].to_frame())):
        other = stw.lisa_markov(income["income"].iloc[order], w)
        assert other.chi2 == approx(first.chi2)
        assert other.p == (first.p if w is income.weights else approx(first.p, abs=0.03))
        pd.testing.assert_frame_equal(other.moves, first.moves.iloc[order])


def test_gaps_islands_and_empty_steps_make_no_move():
    cells, rng = support.grid(5), np.random.default_rng(1)
    cells.loc[24, "geometry"] = cells.geometry.translate(9)[24]
    y = pd.DataFrame(np.where(rng.random((25, 7)) < 0.15, np.nan, rng.normal(size=(25, 7))))
    y[3] = np.nan
    graph, _ = support.with_warnings(lambda: stw.weights.queen(cells))
    result, _ = support.with_warnings(lambda: stw.lisa_markov(y, graph))
    moves, named = plain_moves(y, graph), result.moves.astype(str).stack()
    assert named[named != "Undefined"].to_dict() == {key: " to ".join(move) for key, move in moves.items()}
    assert Counter(result.to_frame()["count"].to_dict()) == Counter(moves.values())


def test_too_few_steps(income):
    y = income["income"].iloc[:, :3].astype(float)
    for given in (y[1929], y[[1929]]):
        with pytest.raises(stw.InputError, match="Too few steps"):
            stw.lisa_markov(given, income.weights)
    y[1930] = np.nan
    with pytest.raises(stw.InputError, match="two steps in a row"):
        support.with_warnings(lambda: stw.lisa_markov(y, income.weights))
