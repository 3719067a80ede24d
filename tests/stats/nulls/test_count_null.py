"""The windows, and each map's greatest score against a plain version that prunes nothing."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.sparse import csgraph

import stwidgets as stw
from stwidgets.base.links import links_of
from stwidgets.stats.hotspots.episodes import search_of
from stwidgets.stats.hotspots.seeds import Seeds
from stwidgets.stats.nulls import count_null
from stwidgets.stats.nulls.baselines import BASELINES
from stwidgets.stats.nulls.count_null import DIRECTIONS
from stwidgets.stats.nulls.dealing import Dealer
from stwidgets.stats.nulls.windows import runs_of, windows_of
from tests import support
from tests.stats.nulls import plain_counts


@cache
def queen(side=8):
    return stw.weights.queen(support.grid(side))


def study(kind="ordinary"):
    """Cases and people, as units by steps."""
    rng = np.random.default_rng(5)
    people = np.tile(rng.lognormal(7, 3 if kind == "uneven" else 1, (64, 1)), 7)
    risk = {"rare": 2e-5, "common": 1e3, "dying out": np.geomspace(100, 1e-5, 7)}.get(kind, 0.005)
    if kind == "one city":
        people[20] *= 300
    cases = rng.poisson(risk * people * rng.gamma(10, 0.1, people.shape)).astype(float)
    if kind == "gaps":
        cases[rng.random(cases.shape) < 0.2] = cases[9] = cases[:, 3] = np.nan
        people *= rng.lognormal(0, 0.4, people.shape)
    return cases, people


def assert_plain(kind, **options):
    cases, people = study(kind)
    result = stw.episodes(cases, queen(), population=people, permutations=39, seed=4, **options)
    model = search_of(result).model
    dealer = Dealer(model.expected, model.baseline, 4)
    maps = np.array([dealer.deal(number, model.dispersion).copy() for number in range(39)])
    maxima = plain_counts.greatest_score(model, maps)
    # The null's sums are of single precision, which shows where a window has next to none of its unit's cases.
    is_delicate = model.direction != "high" and (model.dispersion > 1 or kind == "dying out")
    np.testing.assert_allclose(result.reference(), maxima, rtol=0.02 if is_delicate else 5e-5)
    (observed,) = plain_counts.greatest_score(model, np.nan_to_num(cases.T)[None])
    assert Seeds(np.nan_to_num(cases.T), model).strongest().score == pytest.approx(observed)
    # A window counts for less only as the echo of another, which takes scores beyond those of noise.
    mass = result.candidates.mass.iloc[0]
    assert mass == pytest.approx(observed) or (mass < observed and observed > model.ordinary_score)
    assert result.candidates.p.iloc[0] == (1 + (maxima >= mass - 1e-9).sum()) / 40


@pytest.mark.parametrize("dispersion", [0, 0.1])
@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("baseline", BASELINES)
def test_the_greatest_scores_and_p_equal_a_plain_version(baseline, direction, dispersion):
    assert_plain("ordinary", baseline=baseline, direction=direction, dispersion=dispersion)


@pytest.mark.parametrize("kind", ["rare", "common", "uneven", "one city", "gaps", "dying out"])
@pytest.mark.parametrize(
    ("direction", "dispersion"), [("high", 0), ("low", 0), ("high", 3), ("low", 3), ("both", 1e-5)]
)
@pytest.mark.parametrize("baseline", BASELINES)
def test_and_so_they_do_on_awkward_counts(baseline, direction, dispersion, kind):
    assert_plain(kind, baseline=baseline, direction=direction, dispersion=dispersion)


@pytest.mark.parametrize("kind", ["polygons", "streets", "one-way", "islands"])
def test_a_window_is_a_center_with_its_nearest_units(kind):
    if kind == "one-way":
        matrix = stw.weights.knn(support.points(np.random.default_rng(0).random((200, 2))), 3).sparse
    else:
        matrix = stw.Dataset(support.street_grid(9) if kind == "streets" else support.voronoi(200)).weights.sparse
    if kind == "islands":
        kept = sparse.diags_array(1.0 * (np.arange(200) % 3 > 0))
        matrix = sparse.csr_array(kept @ matrix @ kept)
        matrix.eliminate_zeros()
    starts, members, closes = windows_of(links_of(matrix)).arrays
    for center, hops in enumerate(csgraph.shortest_path(matrix, directed=False, unweighted=True)):
        own, ends = (each[starts[center] : starts[center + 1]] for each in (members, closes))
        assert len(set(own)) == len(own) <= 128 and np.isfinite(hops[own]).all()
        assert hops[own].tolist() == np.sort(hops)[: len(own)].tolist()
        assert ends[0] and ends[(hops <= 1).sum() - 1] and ends[-1]


@pytest.mark.parametrize("steps", [1, 2, 5, 12, 49, 365])
def test_every_stretch_of_time_is_nearly_a_run(steps):
    first, end = runs_of(steps).astype(int).T
    assert len(set(zip(first, end, strict=True))) == len(first) and (first < end).all() and end.max() == steps
    assert (end - first == 1).sum() == steps and (end - first == steps).sum() == 1
    for a, b in np.sort(np.random.default_rng(0).integers(0, steps, (200, 2))):
        assert (
            (np.minimum(end, b + 1) - np.maximum(first, a)) / (np.maximum(end, b + 1) - np.minimum(first, a))
        ).max() > 0.7


@pytest.fixture
def deals(monkeypatch):
    """The number and dispersion of each map that is dealt."""
    count_null._simulated.clear()
    made, deal = [], Dealer.deal
    monkeypatch.setattr(Dealer, "deal", lambda self, *arguments: made.append(arguments) or deal(self, *arguments))
    return made


def searched(cases=None, w=None, **options):
    usual, people = study()
    options = {"population": people, "permutations": 63} | options
    return stw.episodes(usual if cases is None else cases, queen() if w is None else w, **options)


@pytest.mark.parametrize("baseline", BASELINES)
def test_a_new_alpha_draws_nothing_and_more_draws_begin_with_the_fewer(deals, baseline):
    first = searched(baseline=baseline)
    assert first.settings["dispersion"] > 0 and len(deals) == 64
    assert searched(baseline=baseline, alpha=0.5).candidates.equals(first.candidates) and len(deals) == 64
    more = searched(baseline=baseline, permutations=127)
    assert len(deals) == 128 and more.reference()[:63].tolist() == first.reference().tolist()


def test_the_memo_tells_every_setting_apart(deals):
    cases, people = study()
    settings = [
        {},
        {"seed": 1},
        {"direction": "low"},
        {"direction": "both"},
        {"baseline": "own"},
        {"baseline": "all"},
        {"dispersion": 0},
        {"dispersion": 0.1},
        {"cases": 2 * cases},
        {"population": people[::-1]},
        {"w": stw.weights.rook(support.grid(8))},
    ]
    assert len({searched(**each).reference().tobytes() for each in settings}) == len(settings)
    assert len(deals) == 64 * len(settings)


@pytest.mark.parametrize("draws", [19, 39, 99])
def test_however_few_the_maps_their_dispersions_lie_on_both_sides_of_the_fitted_one(deals, draws):
    searched(permutations=127)
    dispersions = np.array([dispersion for _, dispersion in sorted(deals)])
    assert np.mean(dispersions[:draws] > np.median(dispersions)) == pytest.approx(
        np.mean(dispersions > np.median(dispersions)), abs=0.06
    )


@pytest.mark.parametrize("baseline", BASELINES)
def test_threads_and_the_order_of_rows_change_nothing(monkeypatch, baseline):
    cases, people = map(pd.DataFrame, study("gaps"))
    cases.iloc[[18, 19, 26, 27], 4:6] *= 8
    monkeypatch.setattr(count_null, "_CELLS_A_TASK", 1)

    def found(threads, cases, people):
        count_null._simulated.clear()
        monkeypatch.setenv("NUMBA_NUM_THREADS", str(threads))
        return searched(cases, population=people, baseline=baseline, permutations=199)

    usual, mixed = found(1, cases, people), cases.sample(frac=1, random_state=0)
    assert len(usual.table)
    for other in (found(5, cases, people), found(2, mixed, people[::-1])):
        assert other.reference().tolist() == usual.reference().tolist()
        assert other.candidates.equals(usual.candidates) and other.labels.sort_index().equals(usual.labels)
    assert other.labels.index.equals(mixed.index)
