import itertools
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import canberra, pdist, squareform

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from tests import support


def events_of(*steps):
    return support.points(np.concatenate(steps), step=np.repeat(np.arange(len(steps)) + 1, list(map(len, steps))))


def test_the_intensity_of_the_paper_s_seven_discs():
    """Lorio, Diawara and Waller (2018): first events whose distance to the edge gives those areas."""
    counts, areas = [20, 14, 2, 7, 7, 17, 6], [2.650, 1.148, 0.411, 0.585, 1.676, 1.676, 0.817]
    first = np.column_stack([np.arange(1, 8), np.sqrt(np.array(areas) / np.pi) / 5])
    second = np.repeat(first, counts, axis=0) + np.random.default_rng(0).uniform(-0.03, 0.03, (73, 2))
    result = stw.spread(events_of(first, second), window=(0, 0, 8, 1), scale=5)
    assert result.subareas.query("step == 2")["area"].tolist() == approx(areas)
    assert result.intensity.loc[2, ["estimate", "se"]].tolist() == approx([8.14, 1.08], abs=0.005)


def test_the_paper_s_transition_matrix():
    rng = np.random.default_rng(0)
    events = events_of([(0.5, 0.5)], *(rng.random((count, 2)) for count in (20, 124, 806)))
    matrix = stw.spread(events, window=(0, 0, 1, 1), subareas="voronoi").transitions[0]
    np.testing.assert_allclose(matrix, [(0, 0.021, 0.131, 0.848), (0, 0, 0.133, 0.867), (0, 0, 0, 1)], atol=5e-4)


def double_loop(xy, weight):
    reach = minimum_spanning_tree(squareform(pdist(xy))).max() if len(xy) > 1 else 1
    weigh = {
        "inverse": lambda d: 1 / d,
        "inverse_square": lambda d: d**-2,
        "exponential": lambda d: np.exp(-d / reach),
    }[weight]
    return sum(weigh(np.hypot(*(a - b))) for a, b in itertools.combinations(xy, 2))


@pytest.mark.parametrize("weight", ["inverse", "inverse_square", "exponential"])
def test_indices_equal_a_double_loop(weight):
    events = stw.simulate_spread(steps=3, scale=lambda step: step + 2, seed=3)
    subareas = stw.spread(events, scale=lambda step: step + 2, weight=weight).subareas.fillna({"parent": -1})
    xy, parents = events.get_coordinates().to_numpy(), events.parent.fillna(-1).to_numpy()
    assert (subareas.points < 2).any() and subareas.points.max() > 5
    for row in subareas.itertuples():
        magnified = xy * {1: 1, 2: 4, 3: 20}[row.step]
        siblings = [-1] if row.parent < 0 else np.flatnonzero(parents == parents[row.parent])
        own, together = magnified[parents == row.parent], magnified[np.isin(parents, siblings)]
        moran = double_loop(own, weight)
        geary = moran and moran * (len(together) - 1) / (2 * double_loop(together, weight))
        assert (row.points, row.moran, row.geary) == approx((len(own), moran, geary))


@pytest.mark.parametrize("seed", range(1, 7))
def test_simulated_events_nest_and_their_parents_are_recovered(seed):
    events = stw.simulate_spread(seed=seed)
    result = stw.spread(events.sample(frac=1, random_state=0), scale=5)
    pd.testing.assert_series_equal(result.events.parent.sort_index(), events.parent)
    discs = result.subareas.dropna(subset="parent").set_index("parent")
    radii = np.sqrt(discs["area"] / np.pi) / 5.0 ** (discs.step.astype(int) - 1)
    xy, children = events.get_coordinates().to_numpy(), events.parent.dropna().astype(int)
    assert (np.hypot(*(xy[children.index] - xy[children]).T) <= radii[children].to_numpy()).all()
    for _, family in events.loc[list(discs.index)].groupby("parent", dropna=False):
        apart = squareform(pdist(xy[family.index])) + 9 * np.eye(len(family))
        assert (np.add.outer(*[radii[family.index].to_numpy()] * 2) <= apart * (1 + 1e-9)).all()
    assert result.descendants.sum().tolist() == events.step.value_counts(sort=False).tolist()[1:]


def test_estimates_center_on_lambda_times_the_step():
    with collecting_warnings():
        runs = [stw.simulate_spread(6, 3, seed=seed) for seed in range(200)]
        tables = [stw.spread(each, scale=5).intensity for each in runs if len(each)]
    estimates = pd.DataFrame([table.estimate for table in tables])
    assert np.std(
        [(table.estimate[2] - 12) / table.poisson_se[2] for table in tables if table.points.get(2, 0) > 9]
    ) == approx(1, abs=0.2)
    assert (np.abs(estimates.mean() - [6, 12, 18]) < 3 * estimates.sem()).all()


def test_the_linkage_is_of_canberra_distances():
    result = stw.spread(stw.simulate_spread(8, 3, seed=1), scale=5)
    counts = result.descendants.to_numpy()
    distances = [canberra(*pair) for pair in itertools.combinations(counts, 2)]
    assert result.linkage[[0, -1], 2].tolist() == approx([min(distances), max(distances)])


def test_awkward_events_are_treated_and_told():
    first = [(2, 2), (2, 2), (0, 1), (9, 9), (np.nan, 0)]
    events = events_of(first, np.zeros((0, 2)), [(2.1, 2), (2.1, 2), (2.1, 2.5), (3.9, 3.9)])
    with pytest.warns(stw.DataWarning) as caught:
        result = stw.spread(events, window=shapely.box(0, 0, 4, 4))
    (message,) = (str(each.message) for each in caught)
    for part in (
        "1 without a place",
        "1 outside",
        "1 in no disc",
        "2 coincident",
        "1 on an edge",
        "1 step without events",
    ):
        assert part in message
    assert result.intensity.points.tolist() == [3, 0, 3] and result.subareas.moran.iloc[-1] == approx(4)
    assert np.isfinite(result.intensity).all().all() and np.isfinite(result.subareas[["moran", "geary"]]).all().all()
    assert result.events.left_out.sum() == 3


def test_voronoi_cells_lose_no_dated_case():
    cases = stw.examples.load("burkitt")
    with collecting_warnings():
        discs, cells = (stw.spread(cases, "DATE", freq="3Y", subareas=kind) for kind in ("disc", "voronoi"))
    assert discs.events.left_out.any() and cells.intensity.points.sum() == 188
    assert cells.intensity["area"].tolist() == approx(
        [cases.geometry.union_all().convex_hull.area] * len(cells.intensity)
    )


def test_degrees_are_measured_in_meters():
    events = support.points([(0, 60), (0.02, 60), (0.01, 60.01)], 4326, step=[1, 1, 1])
    result = stw.spread(events)
    assert result.subareas.moran[0] == approx(1 / 1116 + 2 / 1246, rel=0.002) and result.subareas.crs == events.crs


def test_memory_is_linear_in_the_events():
    events = events_of(np.random.default_rng(0).random((20_000, 2)))
    stw.spread(events.iloc[:50])
    tracemalloc.start()
    stw.spread(events)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6  # All the distances would take 1,600 MB.


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: stw.simulate_spread(steps=12), r"makes [\d,]+ simulated events"),
        (lambda: stw.simulate_spread(1e9), "simulated events"),
        (lambda: stw.simulate_spread(scale=0), "scale"),
        (lambda: stw.spread(support.grid(2, step=[1] * 4)), "needs points"),
        (lambda: stw.spread(events_of([(0, 0), (1, 1)])), "no area"),
        (lambda: stw.spread(events_of([(0, 0), (1, 1)]), window=(5, 5, 6, 6)), "No event"),
        (lambda: stw.spread(events_of([(0, 0), (1, 1)]), weight="equal"), "weight"),
        (lambda: stw.spread(stw.examples.load("burkitt"), "T"), "freq="),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(stw.InputError, match=cause):
        call()


def test_first_subareas_of_one_s_own():
    counties = support.grid(3, 1).set_axis(["west", "middle", "east"])
    events = events_of([(0.3, 0.5), (0.7, 0.5), (1.1, 0.5), (5, 5)], [(0.35, 0.5), (1.15, 0.5), (1.3, 0.5)])
    result, warned = support.with_warnings(lambda: stw.spread(events, subareas=counties))
    first, second = (result.subareas.query(f"step == {step}") for step in (1, 2))
    assert first[["id", "points", "area"]].to_numpy().tolist() == [["west", 2, 1], ["middle", 1, 1], ["east", 0, 1]]
    assert first["moran"].tolist() == approx([1 / 0.4, 0, 0])
    # The third disc stops at its county's border, so the last event is in none.
    assert second["area"].tolist() == approx(np.pi * np.array([0.2, 0.2, 0.1]) ** 2)
    assert second["points"].tolist() == [1, 0, 1] and second["id"].isna().all()
    assert "1 outside" in warned


def test_one_s_own_subareas_are_reprojected_and_cut_to_the_window():
    counties = support.grid(3, 1, crs=4326)
    events = events_of([(0.3, 0.5), (1.2, 0.5), (1.3, 0.5)]).set_crs(4326)
    first = stw.spread(events, window=(0, 0, 1.5, 1), subareas=counties.to_crs(3857)).subareas.query("points > 0")
    assert first["points"].tolist() == [1, 2] and first["area"].iloc[1] / first["area"].iloc[0] == approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("subareas", "cause"),
    [
        (support.grid(2).buffer(0.2).to_frame("geometry"), "overlap"),
        (support.grid(2, crs=4326), "only one has a CRS"),
        (support.points([(0, 0)]), "polygon"),
        (support.grid(2).translate(9).to_frame("geometry"), "No event"),
    ],
)
def test_bad_subareas(subareas, cause):
    with pytest.raises(stw.InputError, match=cause):
        stw.spread(events_of([(0.3, 0.5), (1.2, 0.6)]), subareas=subareas)
