"""Episodes of counts, as a user calls them. All counts here are simulated."""

import itertools
import pickle
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import sparse

import stwidgets as stw
from stwidgets.base import limits
from stwidgets.base.errors import collecting_warnings
from tests import support

SIDE, STEPS = 14, 10
UNITS = SIDE**2
PEOPLE = np.random.default_rng(0).lognormal(9, 0.5, UNITS).round()
BASELINES = ("step", "own", "all")


@cache
def queen(side=SIDE):
    return stw.weights.queen(support.grid(side, crs=32631))


def block(steps=slice(4, 7), row=3, column=3, size=3):
    inside = np.zeros((SIDE, SIDE, STEPS), dtype=bool)
    inside[row : row + size, column : column + size, steps] = True
    return inside.reshape(UNITS, STEPS)


def counts(ratios=1.0, people=PEOPLE, risk=0.003, seed=1):
    means = risk * people.reshape(UNITS, -1) * ratios * np.ones(STEPS)
    return pd.DataFrame(np.random.default_rng(seed).poisson(means).astype(float))


def found(cases, w=None, **options):
    options = {"population": PEOPLE, "permutations": 99, "alpha": 0.01} | options
    return stw.episodes(cases, queen() if w is None else w, **options)


def overlap(result, inside, number=1):
    labeled = np.asarray(result.labels) == number
    return (labeled & inside).sum() / (labeled | inside).sum()


def spans(result):
    return result.table[["kind", "start", "end"]].to_numpy().tolist()


@pytest.mark.parametrize("baseline", BASELINES)
@pytest.mark.parametrize(("direction", "ratio"), [("high", 3), ("low", 0.2), ("both", 3), ("both", 0.2)])
def test_a_planted_episode_and_its_row(baseline, direction, ratio):
    cases = counts(np.where(block(), ratio, 1))
    result = found(cases, baseline=baseline, direction=direction)
    assert spans(result) == [["High" if ratio > 1 else "Low", 4, 6]] and overlap(result, block()) == 1
    by_unit = cases.sum(axis=1) if baseline == "own" else PEOPLE
    by_step = np.ones(STEPS) if baseline == "all" else cases.sum()
    expected = np.outer(by_unit / by_unit.sum(), by_step / by_step.sum()) * cases.sum().sum()
    row, observed, due = result.table.loc[1], cases.to_numpy()[block()].sum(), expected[block()].sum()
    assert row[["observed", "expected", "ratio", "excess"]].tolist() == approx(
        [observed, due, observed / due, observed - due]
    )
    departure = np.abs((cases - expected) * block())
    assert (row.peak, row.center) == (departure.sum().idxmax(), departure.sum(axis=1).idxmax())
    assert (row.p, row.cells, row.units, row.ids) == (0.01, 27, 9, np.flatnonzero(block()[:, 4]).tolist())


LASTING, EVERYWHERE = block(slice(None)), block(slice(7, 8), 0, 0, SIDE)


def test_each_baseline_finds_what_it_is_for():
    cases = counts(np.where(LASTING, 2, 1) * np.where(EVERYWHERE, 2, 1))
    assert spans(found(cases)) == [["High", 0, 9]] and overlap(found(cases), LASTING) == 1
    assert found(cases, baseline="own").table.empty
    result = found(counts(np.where(EVERYWHERE, 2, 1)), baseline="all")
    assert spans(result) == [["High", 7, 7]] and overlap(result, EVERYWHERE) > 0.9


def test_a_bad_week_everywhere_is_not_joined_to_a_place_that_is_always_high():
    result = found(counts(np.where(LASTING, 2, 1) * np.where(EVERYWHERE, 2, 1)), baseline="all")
    assert spans(result) == [["High", 7, 7], ["High", 0, 9]]


@pytest.mark.parametrize("direction", ["high", "low"])
def test_one_direction_does_not_report_the_other(direction):
    high, low = block(), block(slice(1, 3), 9, 9)
    cases = counts(1 + 1.0 * high - 0.8 * low)
    result = found(cases, direction=direction)
    assert set(result.candidates.kind) == {direction.title()} and len(result.table) == 1
    assert sorted(spans(found(cases, direction="both"))) == [["High", 4, 6], ["Low", 1, 2]]


@pytest.mark.parametrize("direction", ["high", "both"])
@pytest.mark.parametrize(
    ("baseline", "dispersion", "ratio"),
    [
        *((baseline, dispersion, 20) for baseline in ("step", "all") for dispersion in (0, "auto")),
        ("own", 0, 20),
        ("own", "auto", 6),
        ("own", "auto", 20),
        ("own", "auto", 50),
        ("own", "auto", 200),
    ],
)
def test_an_outbreaks_echo_is_no_episode(baseline, dispersion, ratio, direction):
    result = found(counts(np.where(block(), ratio, 1)), baseline=baseline, direction=direction, dispersion=dispersion)
    assert spans(result) == [["High", 4, 6]] and overlap(result, block()) == 1


def test_a_lesser_outbreak_is_found_beside_the_echo_of_a_greater():
    lesser = block(slice(1, 2), 9, 9, 2)
    result = found(counts(1 + 7 * block() + 1.5 * lesser), baseline="own", dispersion=0)
    assert len(result.table) == 2 and overlap(result, lesser, 2) == 1


@pytest.mark.parametrize(("direction", "ratio", "size"), [("low", 5, 3), ("high", 0, 6)])
def test_nor_is_the_echo_of_the_kind_that_is_not_sought(direction, ratio, size):
    assert found(counts(np.where(block(size=size), ratio, 1)), direction=direction).table.empty


@pytest.mark.parametrize("baseline", BASELINES)
@pytest.mark.parametrize(("ratio", "dispersion"), [(5, 0), (200, 0), (20, 0.1)])
def test_an_outbreak_gives_no_low_episode_and_hides_none(baseline, ratio, dispersion):
    noise = np.random.default_rng(3).gamma(1 / dispersion, dispersion, (UNITS, STEPS)) if dispersion else 1
    ratios, low = noise * np.where(block(), ratio, 1), block(row=9, column=9)
    assert found(counts(ratios), baseline=baseline, direction="low").table.empty
    result = found(counts(ratios * np.where(low, 0.2, 1)), baseline=baseline, direction="low")
    assert spans(result) == [["Low", 4, 6]] and overlap(result, low) > 0.8


def test_many_small_outbreaks_give_no_low_episode():
    towns = sum(block(row=row, column=column, size=1) for row in (1, 5, 9, 12) for column in (1, 5, 9, 12))
    assert found(counts(1 + 4 * towns), direction="low", dispersion=0).table.empty


@pytest.mark.parametrize("direction", ["high", "low"])
def test_either_half_of_a_map_is_a_finding(direction):
    south = np.arange(UNITS)[:, None] < UNITS / 2
    result = found(counts(1 + 1.0 * south), direction=direction)
    assert overlap(result, (south == (direction == "high")).repeat(STEPS, axis=1)) > 0.95


def test_a_rise_that_came_early_and_stayed_is_found_against_the_usual_level():
    assert spans(found(counts(1 + 2 * block(slice(2, None))), baseline="own")) == [["High", 2, 9]]


@pytest.mark.parametrize("baseline", BASELINES)
def test_a_town_that_grows_is_no_outbreak(baseline):
    people = PEOPLE[:, None] * np.where(block(slice(5, None)), 3, 1)
    cases = counts(people=people)
    assert found(cases, population=people, baseline=baseline).table.empty
    assert spans(found(cases, baseline=baseline)) == [["High", 5, 9]]


def test_expected_cases_need_only_be_in_proportion():
    cases = counts(np.where(block(), 2, 1))
    result = found(cases, population=None, expected=PEOPLE / 1024)
    assert len(result.table) == 1 and result.candidates.equals(found(cases).candidates)


@pytest.mark.parametrize("baseline", BASELINES)
def test_gaps_are_in_no_episode_and_no_sum(baseline):
    cases = counts(np.where(block(), 3, 1))
    cases = cases.mask(np.random.default_rng(2).random(cases.shape) < 0.15)
    cases.loc[100] = cases[1] = np.nan
    result, known = found(cases, baseline=baseline, direction="both"), cases.notna().to_numpy()
    assert spans(result) == [["High", 4, 6]] and overlap(result, block() & known) == 1
    if baseline == "step":
        people = PEOPLE[:, None] * known
        expected = (people * cases.sum().to_numpy())[:, 4:7] / people.sum(axis=0)[4:7]
        assert result.table.expected[1] == approx(expected[block()[:, 4:7]].sum())


def test_a_week_without_reports_does_not_cut_a_wave_in_two():
    cases = counts(np.where(block(slice(2, 9)), 3, 1))
    cases[5] = np.nan
    assert spans(found(cases)) == [["High", 2, 8]]


@pytest.mark.parametrize("share", [0.2, 1])
def test_an_island_can_be_an_episode(share):
    kept = sparse.diags_array(1.0 * (np.arange(UNITS) >= share * UNITS))
    inside = block(row=1, column=1, size=1)
    with collecting_warnings():
        result = found(counts(np.where(inside, 4, 1)), sparse.csr_array(kept @ queen().sparse @ kept))
    assert len(result.table) == 1 and overlap(result, inside) == 1


@pytest.mark.parametrize("baseline", BASELINES)
def test_fractional_cases_are_not_rounded(baseline):
    cases = counts(np.where(block(), 3, 1)) * 0.77
    result = found(cases, baseline=baseline)
    assert overlap(result, block()) == 1 and result.table.observed.tolist() == approx([cases.to_numpy()[block()].sum()])


def test_negative_counts_and_cases_without_people_are_left_out_with_one_warning():
    cases, people = counts(np.where(block(), 3, 1)), PEOPLE.copy()
    cases.loc[[7, 60], 5], people[150] = -40, 0
    with pytest.warns(
        stw.DataWarning, match=r"leaves out 12 values.*2 negative \(at 7.* 60\).*10 with cases"
    ) as warned:
        result = found(cases, population=people)
    cases.loc[[7, 60], 5] = cases.loc[150] = np.nan
    assert len(warned) == 1 and result.candidates.equals(found(cases).candidates) and len(result.table) == 1


@pytest.mark.parametrize("form", [pd.Series, np.asarray, pd.DataFrame])
@pytest.mark.parametrize("baseline", ["step", "all"])
def test_one_step(form, baseline):
    cases = form(counts(np.where(block(), 3, 1))[5].to_numpy())
    result = found(cases, baseline=baseline)
    assert type(result.labels) is type(cases) and result.labels.shape == cases.shape
    assert np.array_equal(np.ravel(result.labels), block()[:, 5])


@pytest.mark.parametrize("baseline", BASELINES)
@pytest.mark.parametrize("direction", ["high", "low", "both"])
@pytest.mark.parametrize("total", [0, 1])
def test_no_cases_or_one_make_no_episode(baseline, direction, total):
    cases = np.zeros((UNITS, STEPS))
    cases[30, 2] = total
    result = found(cases, population=np.full(UNITS, 500), baseline=baseline, direction=direction, alpha=0.05)
    assert result.table.empty and not result.labels.any() and result.summary().startswith("No episode")
    assert repr(result).startswith("No episode") and result.plot().marks
    result.save("a.gpkg")
    assert "observed" in gpd.read_file("a.gpkg")


def test_a_hundred_cases_where_one_is_expected_are_found():
    cases = np.random.default_rng(0).poisson(1.0, (UNITS, 8))
    cases[90, 5] = 100
    result = found(cases, population=np.full(UNITS, 1000), alpha=0.05)
    assert result.table[["ids", "start", "end", "observed"]].to_numpy().tolist() == [[[90], 5, 5, 100]]


@pytest.mark.parametrize("baseline", BASELINES)
def test_the_dispersion_is_fitted_to_the_noise_and_not_to_the_outbreak(baseline):
    noise, outbreak = np.random.default_rng(3).gamma(10, 0.1, (UNITS, STEPS)), np.where(block(), 5, 1)
    result = found(counts(noise * outbreak), baseline=baseline)
    assert result.settings["dispersion"] == approx(0.1, rel=0.15) and spans(result) == [["High", 4, 6]]
    assert found(counts(outbreak), baseline=baseline).settings["dispersion"] < 0.003
    assert len(found(counts(noise), baseline=baseline, dispersion=0).table) > 5


@pytest.mark.parametrize("shape", ["points", "streets"])
def test_points_and_streets(shape):
    cells = support.grid(SIDE, crs=32631)
    layer = cells.set_geometry(cells.centroid) if shape == "points" else support.street_grid(9, 1.5, crs=32631)
    data = stw.Dataset(layer)
    near = ((layer.centroid.x < 4) & (layer.centroid.y < 4)).to_numpy()
    inside = np.outer(near, np.arange(6) // 2 == 1)
    result = found(np.random.default_rng(0).poisson(10 + 50 * inside), data.weights, population=None, model="counts")
    assert result.settings["baseline"] == "own" and len(result.table) == 1 and overlap(result, inside) == 1
    result.save("a.gpkg")
    assert gpd.read_file("a.gpkg").geometry[0].equals(layer[near].union_all())


def wave(shape, side=30, steps=24):
    """The ratio of each cell's risk to the usual."""
    y, x, t = np.indices((side, side, steps))
    rise_and_fall = np.exp(-(((t - 12) / 2.5) ** 2))
    if shape == "moving":
        excess = 3.0 * (np.hypot(x - 1.5 * (t - 3), y - 15) < 3) * (t >= 6) * (t <= 17)
    elif shape == "spreading":
        excess = 3.0 * (np.abs(np.hypot(x - 15, y - 15) - (t - 8)) < 2) * (t >= 8) * (t <= 15)
    elif shape == "valley":
        excess = 4 * (np.abs(y - 15 - 6 * np.sin(x / 5)) < 1.3) * rise_and_fall
    else:
        excess = 4 * (np.hypot(x - 15, y - 15) < {"small": 2.5, "wide": 9}[shape]) * rise_and_fall
    return 1 + excess.reshape(-1, steps)


@cache
def found_wave(shape, dispersion):
    rng, ratios = np.random.default_rng(0), wave(shape)
    noise = rng.gamma(1 / dispersion, dispersion, ratios.shape) if dispersion else 1
    return found(rng.poisson(10 * ratios * noise), queen(30), population=np.full(900, 1000)), ratios


every_wave = pytest.mark.parametrize(
    ("shape", "dispersion"), list(itertools.product(["small", "wide", "valley", "moving", "spreading"], [0, 0.1]))
)


@every_wave
def test_one_wave_is_one_episode(shape, dispersion):
    result, ratios = found_wave(shape, dispersion)
    assert (result.labels[ratios > 3] == 1).mean() > 0.8 and (ratios[result.labels == 1] > 1.2).mean() > 0.7
    assert len(result.table) == 1


@every_wave
def test_a_waves_dates_are_those_of_its_excess_to_within_a_step(shape, dispersion):
    result, ratios = found_wave(shape, dispersion)
    slight, clear = (np.flatnonzero(ratios.max(axis=0) > least) for least in (1.2, 3))
    assert slight[0] - 1 <= result.table.start[1] <= clear[0] and clear[-1] <= result.table.end[1] <= slight[-1] + 1


def test_waves_at_one_time_in_two_places_are_not_joined():
    result = found(counts(1 + 3 * block() + 2 * block(row=9, column=9)))
    assert len(result.table) == 2 and overlap(result, block()) == overlap(result, block(row=9, column=9), 2) == 1


def test_waves_in_one_place_with_four_quiet_steps_between_are_not_joined():
    result = found(counts(1 + 3 * (block(slice(0, 2)) | block(slice(6, 9)))))
    assert spans(result) == [["High", 6, 8], ["High", 0, 1]]


def test_three_waves_are_three_episodes_and_a_dip_parts_none():
    waves = block(slice(0, 2)) | block(slice(4, 6)) | block(slice(8, 10))
    assert sorted(spans(found(counts(1 + 3 * waves)))) == [["High", 0, 1], ["High", 4, 5], ["High", 8, 9]]
    assert spans(found(counts(1 + 9 * block(slice(0, 9)) - 7 * block(slice(3, 6))))) == [["High", 0, 8]]


def test_a_wave_starts_with_its_first_town():
    assert spans(found(counts(1 + 3 * (block(slice(1, 9), 5, 5, 1) | block(slice(5, 9), 2, 2, 7))))) == [["High", 1, 8]]


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "parquet", "csv", "xlsx"])
def test_saving(suffix):
    result = found(counts(np.where(block(), 3, 1)))
    result.save(f"a.{suffix}")
    read = {"csv": pd.read_csv, "xlsx": pd.read_excel, "parquet": gpd.read_parquet}.get(suffix, gpd.read_file)
    back, numbers = read(f"a.{suffix}"), ["start", "end", "p", "units", "observed", "expected", "ratio", "excess"]
    np.testing.assert_allclose(back[numbers], result.table[numbers])
    assert back.place.tolist() == result.table.place.tolist()


def test_the_summary_the_settings_and_a_pickle():
    result = found(counts(np.where(block(), 3, 1)), seed=3)
    row, summary = result.table.loc[1], result.summary()
    assert f"{row.observed:,.0f} cases " in summary and f"4 to 6, {row.ratio:.1f} times the expected" in summary
    assert "covered 9 areas" in summary and "99 simulated maps" in summary
    settings = {"model": "counts", "baseline": "step", "direction": "high", "seed": 3, "permutations": 99}
    assert settings.items() <= result.settings.items() <= result.to_frame().attrs.items()
    back = pickle.loads(pickle.dumps(result))
    assert back.summary() == summary and back.candidates.equals(result.candidates)


@pytest.mark.parametrize(
    ("options", "model"),
    [
        ({}, "counts"),
        ({"population": None}, "values"),
        ({"population": None, "expected": PEOPLE}, "counts"),
        ({"population": None, "dispersion": 0}, "counts"),
        ({"population": None, "baseline": "own"}, "counts"),
        ({"threshold": 0.01}, "values"),
        ({"null": "independent"}, "values"),
        ({"model": "values"}, "values"),
    ],
)
def test_the_arguments_choose_the_model(options, model):
    assert found(counts(), **options).settings["model"] == model


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"dispersion": each}, "dispersion") for each in (-1, np.nan, np.inf, "fit", 1e-9, 1e4, None, True, [1])),
        ({"baseline": "mean"}, "baseline.*'own'"),
        ({"direction": "up"}, "direction.*'high'"),
        ({"model": "poisson"}, "model.*'counts'"),
        ({"expected": PEOPLE}, "not both"),
        ({"model": "counts", "threshold": 0.05}, "threshold= is for episodes of values"),
        ({"baseline": "own", "null": "independent"}, "null= is for episodes of values"),
        ({"model": "values", "baseline": "own"}, "baseline= is for episodes of counts"),
        ({"population": None, "baseline": "step"}, "population= or expected="),
        ({"population": -PEOPLE}, "negative"),
        ({"population": PEOPLE[:5]}, "196 units"),
        ({"population": np.ones((UNITS, 3))}, "same time steps"),
        ({"population": PEOPLE * np.inf}, "infinite"),
        ({"population": PEOPLE * 0}, "anyone is at risk"),
        ({"cases": counts() * np.nan}, "no count"),
        ({"cases": counts() * 1e12}, "model='values'"),
        ({"cases": counts()[0], "baseline": "own"}, "two time steps"),
        ({"cases": counts()[0], "population": np.ones((UNITS, 3))}, "no time steps"),
        ({"cases": counts().set_axis(pd.date_range("2020", periods=STEPS)[::-1], axis=1)}, "order"),
        ({"permutations": 50}, "at least 99"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_input(options, message):
    with collecting_warnings(), pytest.raises(stw.InputError, match=message):
        found(**{"cases": counts()} | options)


@pytest.mark.parametrize(("name", "size"), [("EPISODE_COUNTS", UNITS * STEPS), ("EPISODE_DRAWS", UNITS * STEPS * 99)])
def test_the_limits(monkeypatch, name, size):
    monkeypatch.setattr(limits, name, limits.Limit(size, "things"))
    assert found(counts()).table.empty
    monkeypatch.setattr(limits, name, limits.Limit(size - 1, "things"))
    with pytest.raises(stw.InputError, match=f"{size:,} things; the limit is"):
        found(counts())


@pytest.mark.parametrize("baseline", ["step", "all"])
def test_a_hot_spot_of_counts_is_confirmed_by_an_episode_of_its_sign(baseline):
    hot, cold = block(slice(None)), block(slice(None), 9, 9)
    cases = counts(1 + 1.0 * hot - 0.6 * cold)
    spots = stw.emerging_hotspots(cases, queen(), baseline=baseline, population=PEOPLE)
    is_hot, is_cold = (spots.pattern.str.endswith(f"{word} spot") for word in ("hot", "cold"))
    assert spots.confirmed.equals((is_hot & hot[:, 0] | is_cold & cold[:, 0]).rename("confirmed"))
    assert spots.confirmed.sum() >= 16 and (is_hot & ~spots.confirmed).any()
    mixed = stw.emerging_hotspots(cases[::-1], queen(), baseline=baseline, population=pd.Series(PEOPLE))
    assert mixed.confirmed.sort_index().equals(spots.confirmed)


def test_the_outbreaks_of_2020():
    data = support.covid().with_rate("rate", "cases", "population")
    with pytest.warns(stw.DataWarning, match="86 negative"):
        result = stw.episodes(data["rate"], data.weights, permutations=99)

    def episode(county, week):
        assert result.labels.loc[county, week] > 0, county
        return result.table.loc[result.labels.loc[county, week]]

    new_york = episode("36081", "2020-04-04")
    assert new_york.name <= 5 and new_york.start.month == 3 and new_york.units < 120 and new_york.ratio > 3
    assert episode("38015", "2020-10-17").name == episode("46099", "2020-10-17").name  # Bismarck and Sioux Falls
    for county, week in [("19193", "2020-05-02"), ("13095", "2020-04-04"), ("22071", "2020-04-04")]:
        local = episode(county, week)  # Sioux City, Albany in Georgia, and New Orleans
        assert local.start >= pd.Timestamp("2020-03-01") and local.end.month < 8 and local.units < 120
