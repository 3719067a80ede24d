import itertools
import pickle
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import stwidgets as stw
from stwidgets.base import limits
from stwidgets.base.errors import collecting_warnings
from stwidgets.stats import at_risk
from stwidgets.stats.hotspots.episodes import NULLS, search_of
from tests import support
from tests.stats.hotspots import plain_episodes

SIDE = 20


@cache
def queen(side=SIDE):
    return stw.weights.queen(support.grid(side, crs=32631))


def planted(blocks=((2, 3, 3), (3, 3, 3), (4, 3, 3)), steps=8):
    """Noise with blocks of 4 by 4 raised, each given as step, row and column. Also where they are."""
    inside = np.zeros((SIDE, SIDE, steps), dtype=bool)
    for step, row, column in blocks:
        inside[row : row + 4, column : column + 4, step] = True
    inside = inside.reshape(-1, steps)
    return pd.DataFrame(np.random.default_rng(0).normal(size=inside.shape) + 5 * inside), inside


def awkward(kind):
    rng = np.random.default_rng(1)
    y, w = rng.normal(size=(144, 5)) + np.linspace(-1, 1, 144)[:, None], queen(12)
    if kind == "ties":
        y = rng.poisson(np.exp(y) / 4).astype(float)
    elif kind == "gaps":
        y[rng.random(y.shape) < 0.2] = y[7] = np.nan
    elif kind == "islands":
        kept = sparse.diags_array(1.0 * (np.arange(144) % 7 > 0))
        w = sparse.csr_array(kept @ w.sparse @ kept)
    elif kind == "one-way":
        w = stw.weights.knn(support.points(rng.random((144, 2)) + np.arange(144)[:, None] / 50), 4)
    elif kind == "weighted":
        w = stw.weights.kernel(support.grid(12), 2.1)
    return y[:, :1] if kind == "one step" else y, w


@pytest.mark.parametrize("null", NULLS)
@pytest.mark.parametrize("kind", ["normal", "ties", "gaps", "islands", "one-way", "weighted", "one step"])
def test_components_masses_and_p_equal_a_plain_version(kind, null):
    with collecting_warnings():
        result = stw.episodes(*awkward(kind), 0.05, null, permutations=39)
    search = search_of(result)
    plain, values = plain_episodes.like(search), search.test.values.T
    cells, scores, labels = plain.components(values)
    assert (search.cells.unit * values.shape[1] + search.cells.step).tolist() == cells.tolist()
    np.testing.assert_allclose(search.cells.score, scores)
    assert len(set(zip(labels, search.cells.number, strict=True))) == labels.max() + 1 == len(result.candidates) > 1
    masses = np.sort(np.bincount(labels, np.abs(scores)))[::-1]
    np.testing.assert_allclose(result.candidates.mass, masses)
    maxima = np.array([plain.greatest_mass(search.test.shuffled(null, row)) for row in range(39)])
    np.testing.assert_allclose(result.reference(), maxima)
    np.testing.assert_allclose(result.candidates.p, (1 + (maxima >= masses[:, None] - 1e-9).sum(axis=1)) / 40)


def test_shuffles_move_whole_series_or_each_steps_values():
    with collecting_warnings():
        test = search_of(stw.episodes(*awkward("gaps"), permutations=19)).test
    cube, moved, mixed = (np.nan_to_num(x, nan=99) for x in (test.values.T, *(test.shuffled(n, 3) for n in NULLS)))
    assert sorted(map(tuple, moved)) == sorted(map(tuple, cube)) != sorted(map(tuple, mixed))
    assert ((moved == 99) != (cube == 99)).any() and ((mixed == 99) == (cube == 99)).all()
    assert (np.sort(mixed, axis=0) == np.sort(cube, axis=0)).all()


@pytest.mark.parametrize(("null", "units", "threshold"), [("trajectory", 6, 0.4), ("independent", 4, 0.6)])
def test_p_is_that_of_full_enumeration(null, units, threshold):
    y = np.array([[9, 7, 4, 2.5, 0, 1], [6, 8, 1, 3.5, 2, 0]]).T[:units]
    result = stw.episodes(y, stw.weights.queen(support.grid(units, 1)), threshold, null, permutations=49_999)
    search = search_of(result)
    plain, z = plain_episodes.like(search), search.test.values
    orders = [list(each) for each in itertools.permutations(range(units))]
    pairs = zip(orders, orders, strict=True) if null == "trajectory" else itertools.product(orders, orders)
    maxima = np.array([plain.greatest_mass(np.column_stack([z[0, a], z[1, b]])) for a, b in pairs])
    exact = (maxima >= result.candidates.mass.to_numpy()[:, None] - 1e-9).mean(axis=1)
    assert 0 < exact[0] < 0.5
    assert (np.abs(result.candidates.p - exact) <= 4 * np.sqrt(exact * (1 - exact) / 50_000) + 1e-4).all()


FORK = [(2, 8, 8), (3, 8, 6), (3, 8, 10), (4, 8, 4), (4, 8, 12), (5, 8, 2), (5, 8, 14)]
COURSES = {
    "moves": [(step, 2 * step - 2, 2 * step) for step in range(2, 6)],
    "splits": FORK,
    "merges": [(7 - step, row, column) for step, row, column in FORK],
}


@pytest.mark.parametrize("null", NULLS)
@pytest.mark.parametrize(("course", "sign"), [("moves", 1), ("splits", -1), ("merges", 1)])
def test_a_planted_episode_is_recovered_as_one(course, sign, null):
    y, inside = planted(COURSES[course])
    result = stw.episodes(sign * y, queen(), null=null, permutations=199)
    assert result.table[["kind", "p"]].to_numpy().tolist() == [["High" if sign > 0 else "Low", 0.005]]
    found = result.labels.to_numpy() == 1
    # A cell of noise that touches an episode joins it, even a step early.
    assert found[inside].mean() > 0.8 and found[queen().sparse @ inside == 0].mean() < 0.003


def test_a_quiet_step_parts_two_episodes_and_peak_and_center_have_most_mass():
    y, _ = planted([(1, 3, 3), (2, 3, 3), (2, 3, 7), (4, 3, 3), (5, 3, 3)])
    table = stw.episodes(y, queen()).table
    assert table[["start", "end"]].to_numpy().tolist() == [[1, 2], [4, 5]] and table.peak[1] == 2
    assert all(3 <= each <= 6 for each in divmod(table.center[1], SIDE))


@pytest.mark.parametrize("null", NULLS)
def test_the_seed_decides_and_the_thread_count_does_not(monkeypatch, null):
    def reference(threads, seed=0):
        monkeypatch.setenv("NUMBA_NUM_THREADS", str(threads))
        return stw.episodes(planted()[0], queen(), null=null, seed=seed).reference().tolist()

    assert reference(1) == reference(2) == reference(5) != reference(2, seed=1)


@pytest.mark.parametrize("shape", ["polygons", "points", "lines"])
def test_one_step_of_any_shape(shape):
    cells = support.grid(SIDE)
    layer = {"polygons": cells, "points": cells.set_geometry(cells.centroid), "lines": support.street_grid(14, 1.5)}
    data = stw.Dataset(layer[shape].set_crs(32631))
    inside = (data.geometry.centroid.x < 5) & (data.geometry.centroid.y < 5)
    result = stw.episodes(4 * inside + np.random.default_rng(0).normal(size=len(data)), data.weights)
    assert result.table.kind.tolist() == ["High"] and result.table.start.isna().all()
    assert (result.labels[inside] == 1).mean() > 0.9 and (result.labels[~inside] == 1).mean() < 0.06
    result.save("a.gpkg")
    assert gpd.read_file("a.gpkg").geometry[0].equals(data.geometry[result.labels == 1].union_all())


def test_a_gap_is_in_no_episode_and_an_empty_step_ends_one():
    y, _ = planted([(step, 3, 3) for step in range(1, 6)])
    y.loc[4 * SIDE + 4, 1] = y[3] = np.nan
    with collecting_warnings():
        result = stw.episodes(y, queen())
    assert sorted(result.table[["start", "end"]].to_numpy().tolist()) == [[1, 2], [4, 5]]
    assert not result.labels.to_numpy()[y.isna()].any()


@pytest.mark.parametrize("levels", [1, 2])
def test_ids_are_matched_in_any_order(levels):
    y, _ = planted()
    usual = stw.episodes(y, queen())
    ids = pd.Index([f"u{at}" for at in y.index]) if levels == 1 else pd.MultiIndex.from_product([range(SIDE)] * 2)
    w = stw.Dataset(support.grid(SIDE, crs=32631).set_axis(ids)).weights
    mixed = y.set_axis(ids).sample(frac=1, random_state=0)
    result = stw.episodes(mixed, w)
    assert result.labels.index.equals(mixed.index)
    assert (result.labels.loc[ids].to_numpy() == usual.labels.to_numpy()).all()
    assert result.table.ids[1] == ids[usual.table.ids[1]].tolist()
    assert result.table.center[1] == ids[usual.table.center[1]]
    result.save("a.gpkg")
    assert gpd.read_file("a.gpkg").geometry[0].equals(support.grid(SIDE).geometry[usual.table.ids[1]].union_all())


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "parquet", "csv", "xlsx"])
@pytest.mark.parametrize("count", [0, 1])
def test_saving(suffix, count):
    checkers = np.indices((SIDE, SIDE)).sum(axis=0).ravel() % 2
    result = stw.episodes(planted()[0] if count else checkers, queen(), permutations=99)
    if not count:
        assert repr(result).startswith("No episode") and "among 0 candidates" in repr(result)
        assert result.plot().marks and not result.labels.any()
    result.save(f"a.{suffix}")
    read = {"csv": pd.read_csv, "xlsx": pd.read_excel, "parquet": gpd.read_parquet}.get(suffix, gpd.read_file)
    back = read(f"a.{suffix}")
    assert len(back) == count
    if count:
        assert back.iloc[0][["kind", "p", "units"]].tolist() == ["High", 0.01, len(result.table.ids[1])]
        if suffix not in ("csv", "xlsx"):
            assert back.to_crs(32631).area.iloc[0] == pytest.approx(len(result.table.ids[1]), rel=0.02)


@pytest.mark.parametrize("first", [0, -1000, 0.5])
def test_a_numbered_place_does_not_read_as_a_count(first):
    data = stw.Dataset(support.grid(SIDE, key=first + np.arange(SIDE**2)), id="key")
    result = stw.episodes(planted()[0].set_axis(data.ids), data.weights, permutations=99)
    assert "In the southwest, around x = 3.5, y = 3.5: values were high" in repr(result)


def test_a_pickle_keeps_the_answer_and_the_shapes():
    result = stw.episodes(planted()[0], queen())
    back = pickle.loads(pickle.dumps(result))
    assert repr(back) == repr(result) and "W: values were high at steps 2 to 4" in repr(back)
    assert back.labels.equals(result.labels) and back.candidates.equals(result.candidates)
    back.save("a.gpkg")
    assert gpd.read_file("a.gpkg").area[0] == len(result.table.ids[1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"threshold": each}, "threshold") for each in (0, 1.5, np.nan, "0.01", 1e-9)),
        ({"null": "both"}, "trajectory"),
        ({"permutations": 18}, "at least 19"),
        ({"alpha": 0.0001}, "at least 9,999"),
        ({"permutations": 0}, "permutations"),
        ({"seed": -1}, "seed"),
        ({"population": -np.ones(SIDE**2)}, "negative"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(stw.InputError, match=message):
        stw.episodes(planted()[0], queen(), **options)


@pytest.mark.parametrize("y", [np.ones(400), np.arange(7), np.full(400, np.nan), np.full(400, "a"), None])
def test_bad_values_get_the_error_of_the_local_tests(y):
    with pytest.raises(stw.InputError) as local:
        stw.local_g(y, queen())
    with pytest.raises(stw.InputError) as ours:
        stw.episodes(y, queen())
    assert str(ours.value) == str(local.value)


def test_too_many_nulls_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "EPISODE_KEYS", limits.Limit(71, "nulls"))
    with pytest.raises(stw.InputError, match="72 nulls.*fewer steps"):
        stw.episodes(planted()[0], queen())


def test_empty_country_is_no_episode_where_cases_are_rare(monkeypatch):
    rng = np.random.default_rng(0)
    people = np.geomspace(300, 100_000, SIDE**2) * rng.lognormal(0, 0.2, SIDE**2)
    cases = rng.poisson(np.outer(people, [3e-6] * 6))

    def empty_episodes():
        labels = stw.episodes(cases, queen(), null="independent", population=people, permutations=199).labels
        return [each for each in range(1, labels.max() + 1) if not cases[labels == each].any()]

    assert empty_episodes() == []
    monkeypatch.setattr(at_risk, "_MOSTLY", 1)
    assert empty_episodes()


def test_a_spot_is_confirmed_by_an_episode_of_its_own_sign():
    y, inside = planted([(step, 3, 3) for step in range(8)])
    y -= 5 * planted([(step, 13, 13) for step in range(8)])[1]
    spots, found = stw.emerging_hotspots(y, queen()), stw.episodes(y, queen(), 0.05, "independent").table
    expected = pd.Series(False, y.index)
    for kind, word in (("High", "hot spot"), ("Low", "cold spot")):
        expected |= spots.pattern.str.endswith(word) & y.index.isin(found.ids[found.kind == kind].sum())
    assert spots.confirmed.tolist() == expected.tolist() and expected[inside[:, 0]].all()
    assert spots.summary().confirmed.sum() == expected.sum() == spots.to_frame().confirmed.sum()
    assert "Confirmed by an episode" in spots.explain(4 * SIDE + 4)
    assert "No episode confirms" in spots.explain((spots.pattern.str.endswith("spot") & ~expected).idxmax())


def test_the_waves_of_2020():
    data = support.covid()
    with collecting_warnings():
        result = stw.episodes(data["cases"].div(data["population"], axis=0), data.weights)
    high = result.table.query("kind == 'High'")
    assert 450 < len(result.candidates) < 650 and 20 <= len(result.table) <= 40
    for counties, start, end in [
        (["36061", "34003"], ("03-14", "03-28"), ("04-18", "05-16")),  # Manhattan and Bergen
        (["13095"], ("03-14", "03-28"), ("04-11", "05-16")),  # Albany, Georgia
        (["22071"], ("03-14", "03-28"), ("04-04", "05-02")),  # New Orleans
        (["12086"], ("06-13", "07-11"), ("08-01", "09-05")),  # Miami
        (["45019"], ("06-13", "07-11"), ("07-11", "09-05")),  # Charleston
        (["38015", "46099"], ("08-15", "09-30"), ("11-21", "12-31")),  # Bismarck and Sioux Falls
    ]:
        there = high[high.ids.map(set(counties).issubset)]
        starts, ends = (there[name].dt.strftime("%m-%d") for name in ("start", "end"))
        assert (starts.between(*start) & ends.between(*end)).any(), (counties, there)


def test_episodes_hold_valencias_lasting_hot_spots_and_not_the_passing_ones():
    streets = stw.Dataset(support.real("valencia/streets.parquet"), id="seg_id")
    with collecting_warnings():
        data = streets.with_events(support.real("valencia/crimes.parquet"), "time", "M", max_distance=50)
        result = stw.episodes(data["events"], data.weights, 0.05, "independent")
        # An array does not know the streets' lengths, so its spots are confirmed by the test of values.
        summary = stw.emerging_hotspots(data["events"].to_numpy(), data.weights).summary()
        noise = np.random.default_rng(0).permuted(data["events"].to_numpy(), axis=0)
        assert stw.episodes(noise, data.weights, 0.05, "independent", permutations=199).table.empty
    assert 18 <= len(result.table) <= 28 and 340 < result.labels.any(axis=1).sum() < 470
    lasting = summary.loc[[f"{kind} hot spot" for kind in ("Persistent", "Intensifying", "Historical")]].sum()
    assert lasting["confirmed"] == lasting["count"] > 30
    shares = summary.confirmed / summary["count"]
    assert 0.07 < shares["Sporadic hot spot"] < 0.14 and shares["New hot spot"] < 0.03
