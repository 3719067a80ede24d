"""Alarms on simulated counts, against a plain shuffle and SaTScan's figures."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from scipy.special import xlogy

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from stwidgets.base.links import links_of
from stwidgets.cli import main
from stwidgets.stats.nulls.baselines import fit_expected
from stwidgets.stats.nulls.windows import windows_of
from stwidgets.stats.surveillance.recent_null import RecentModel
from stwidgets.stats.surveillance.signals import small_p
from tests import support
from tests.stats.surveillance import scenes

PATCH = [14, 15, 20, 21]


@pytest.fixture(scope="module")
def w():
    return stw.weights.queen(support.grid(6))


def with_outbreaks(seed=0):
    """One from day 20 to 22 in a corner, and one in the middle from day 42 on."""
    due = scenes.means(np.random.default_rng(seed), 6, 45, 3)
    due[0, 20:23] += 25
    due[PATCH, 42:] = 15 + 3 * due[PATCH, 42:]
    return scenes.daily(np.random.default_rng(seed).poisson(due))


@pytest.fixture(scope="module")
def found(w):
    return stw.alarms(with_outbreaks(), w)


def test_an_outbreak_is_one_alarm_from_the_step_at_which_it_was_raised(found):
    cases, (old, new) = with_outbreaks(), found.table.itertuples()
    days = cases.columns
    assert (old.ids, old.start, old.active) == ([0], days[20], False) and days[20] <= old.raised <= days[21]
    assert (new.ids, new.start, new.raised, new.end, new.active) == (PATCH, days[42], days[42], days[44], True)
    assert new.observed == cases.iloc[PATCH, 42:].sum().sum() and new.recurrence > 365
    assert new.expected == approx(cases.iloc[PATCH].sum().sum() * cases.iloc[:, 42:].sum().sum() / cases.sum().sum())
    assert found.scores.index.equals(days[14:]) and found.settings["recurrence"] == 365
    opening, first, second = found.summary().replace("\n\n", "\n").split("\n")[:3]
    assert opening.startswith("1 active alarm for cases on February 14, 2024, and 1 that ended earlier")
    assert (
        f"{new.observed:.0f} cases from February 12 to February 14, 2024, against {new.expected:.0f} expected" in first
    )
    assert "Alarm 2 is active, covers 4 areas and was raised on February 12" in first and "Alarm 1 has ended" in second
    assert "of the 31 days searched" in found.summary()


@pytest.mark.parametrize("days", [19, 22, 35, 43])
def test_cutting_the_data_short_changes_no_earlier_alarm(found, w, days):
    cases = with_outbreaks().iloc[:, :days]
    short, whole = stw.alarms(cases, w), found.table[found.table["raised"] <= cases.columns[-1]]
    pd.testing.assert_series_equal(short.scores, found.scores[: days - 14])
    assert short.table["raised"].tolist() == whole["raised"].tolist()
    ended = ~short.table["active"]
    pd.testing.assert_frame_equal(short.table[ended], whole[ended], check_dtype=False)


def test_the_last_step_alone_has_the_same_signal_whatever_the_order_of_rows(found, w):
    cases = with_outbreaks()
    today = stw.alarms(cases.iloc[::-1], w, start="2024-02-14").table
    assert today[["ids", "recurrence"]].to_numpy().tolist() == [found.table.loc[2, ["ids", "recurrence"]].tolist()]


def test_weekdays_and_a_rise_everywhere_raise_nothing(w):
    due = scenes.means(np.random.default_rng(1), 6, 60, 20, has_own_week=True)
    due[:, 50:] *= 5
    result = stw.alarms(scenes.daily(np.random.default_rng(1).poisson(due)), w)
    assert result.table.empty and "by day of the week" in result.summary()
    assert result.summary().startswith("No active alarm on February 29, 2024")


def test_a_population_that_grows_explains_its_cases(w):
    people = pd.DataFrame(1e4, range(36), range(2000, 2012))
    people.iloc[7, -2:] *= 4
    cases = (people / 100).map(np.random.default_rng(0).poisson)
    assert stw.alarms(cases, w, start=2011).table["ids"].tolist() == [[7]]
    assert stw.alarms(cases, w, people, start=2011).table.empty


@pytest.mark.parametrize("phases", [[0] * 8, [0, 1] * 4])
def test_the_null_is_that_of_shuffling_the_steps_of_the_cases(phases):
    rng, phases = np.random.default_rng(2), np.array(phases)
    cases, windows = (
        rng.poisson(rng.lognormal(0, 1, 16), (8, 16)),
        windows_of(links_of(stw.weights.queen(support.grid(4)))),
    )
    expected = np.empty(cases.shape)
    for phase in set(phases):
        expected[phases == phase] = fit_expected(cases[phases == phase], np.ones(cases[phases == phase].shape), "own")
    windows, runs = windows.up_to_half(expected.sum(axis=0)), np.array([[1, 2], [0, 2]], dtype=np.uint32)
    model = RecentModel(expected[6:], 0.0, "own", "high", windows, runs, earlier=expected[:6], phases=phases)

    centers = np.searchsorted(windows.starts, ends := np.flatnonzero(windows.closes), side="right") - 1
    members = np.array(
        [np.isin(range(16), windows.members[windows.starts[c] : e + 1]) for c, e in zip(centers, ends, strict=True)]
    )
    steps, units = (each.repeat(cases[cases > 0]) for each in np.nonzero(cases))
    total, due, plain = cases.sum(), members @ expected[:5:-1].cumsum(axis=0).T, []
    for _ in range(2000):
        for phase in set(phases):
            steps[phases[steps] == phase] = rng.permutation(steps[phases[steps] == phase])
        inside = members[:, units].astype(float) @ (steps[:, None] >= [7, 6])
        llr = xlogy(inside, inside / due) + xlogy(total - inside, (total - inside) / (total - due))
        plain.append(llr[inside > due].max())
    assert stats.ks_2samp(model.maxima(2000, 0).round(3), np.round(plain, 3)).pvalue > 0.01


def test_a_small_p_follows_the_tail():
    maxima = stats.gumbel_r(5, 1.1).ppf((np.arange(999) + 0.5) / 999)
    for p in (0.2, 0.005, 1e-5):
        assert small_p(maxima, stats.gumbel_r(5, 1.1).isf(p)) == approx(p, rel=0.1)
    assert small_p(np.full(999, 0.7), 1.4) > 0.1


def test_fever_in_new_york_raises_nothing_as_in_satscan():
    with collecting_warnings():
        data = stw.read_satscan(support.real("nyc_fever/NYCfever.cas"), support.real("nyc_fever/NYCfever.geo"))
    assert not stw.alarms(data["cases"], data.weights, start="2001-11-24", recurrence=20).table["active"].any()


def test_a_last_step_that_seems_incomplete_gives_a_warning(w):
    cases = scenes.daily(np.full((36, 20), 9))
    cases.iloc[6:, -1] = 0
    with pytest.warns(stw.DataWarning, match="has 54 cases, and none before it had under 324"):
        stw.alarms(cases, w, start=cases.columns[-1])


@pytest.mark.parametrize(
    ("steps", "options", "cause"),
    [
        (3, {}, "longer series"),
        (9, {"recurrence": 0.05}, "at least 2"),
        (9, {"history": 1}, "history"),
        (9, {"start": 99}, "99"),
    ],
)
def test_what_makes_no_sense_is_refused(w, steps, options, cause):
    with pytest.raises(stw.InputError, match=cause):
        stw.alarms(np.ones((36, steps)), w, **options)


def test_no_case_at_all_is_no_alarm(w):
    result = stw.alarms(np.zeros((36, 9)), w)
    result.save("none.gpkg")
    assert result.table.empty and not result.scores.any() and gpd.read_file("none.gpkg").empty


def test_a_nightly_job_tells_none_some_and_an_error_apart(capsys):
    support.grid(6, crs=3857).assign(area=range(36)).to_file("areas.gpkg")
    rows = with_outbreaks().rename_axis(index="area", columns="day").stack().rename("visits").reset_index()
    command = [
        "alarms",
        "areas.gpkg",
        "--table",
        "visits.csv",
        "--on",
        "area",
        "--time",
        "day",
        "--save",
        "alarms.gpkg",
    ]
    rows[rows["day"] < "2024-02-10"].to_csv("visits.csv", index=False)
    assert main(command) == 0 and "No active alarm on February 9" in capsys.readouterr().out
    rows.to_csv("visits.csv", index=False)
    assert main(command) == 3 and "1 active alarm for visits on February 14, 2024 (" in capsys.readouterr().out
    assert gpd.read_file("alarms.gpkg").area.tolist() == [4]
    assert main([*command, "--start", "2024-01-15"]) == 3 and len(gpd.read_file("alarms.gpkg")) == 2
    rows.assign(calls=rows["visits"]).to_csv("visits.csv", index=False)
    assert main(command) == 2 and "Choose among visits, calls with --variable" in capsys.readouterr().err
