"""Simulated counts with one risk throughout, in which a test of values sees episodes."""

import numpy as np
import pandas as pd
import pytest
import shapely

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from tests import support

SIDE = 12


@pytest.fixture(scope="module")
def towns():
    """The population falls a thousandfold from one corner to the other."""
    distance = np.indices((SIDE, SIDE)).sum(axis=0).ravel() / (2 * SIDE - 2)
    people = 300_000 / 1000**distance * np.random.default_rng(0).lognormal(0, 0.3, SIDE**2)
    return stw.Dataset(support.grid(SIDE, crs=3035, people=people.round()))


def with_rate(towns, risk, seed):
    cases = np.random.default_rng(seed).poisson(np.outer(towns["people"], [risk] * 8))
    return towns.with_series("cases", pd.DataFrame(cases, columns=range(2011, 2019))).with_rate(
        "rate", "cases", "people"
    )


def test_a_rate_and_its_cases_are_tested_as_cases_among_people(towns):
    data = with_rate(towns, 2e-4, 0)
    given = stw.episodes(data["cases"].to_numpy(), data.weights, population=data["people"], permutations=19)
    for y in (data["rate"], data["cases"], data["rate"][::-1]):
        result = stw.episodes(y, data.weights, permutations=19)
        assert result.settings == given.settings and result.reference().tolist() == given.reference().tolist()
        assert result.candidates.mass.tolist() == given.candidates.mass.tolist()


@pytest.mark.parametrize("risk", [5e-6, 2e-4])
def test_a_rate_with_one_risk_has_no_episodes(towns, risk):
    maps = (with_rate(towns, risk, seed) for seed in range(30))
    found = [stw.episodes(data["rate"], towns.weights, permutations=19, seed=at).table for at, data in enumerate(maps)]
    assert sum(not table.empty for table in found) <= 5


def test_the_change_in_a_steady_rate_has_no_episodes(towns):
    maps = (with_rate(towns, 5e-4, seed).with_change("change", "rate") for seed in range(20))
    found = [stw.episodes(data["change"], towns.weights, permutations=19, seed=at) for at, data in enumerate(maps)]
    assert found[0].settings["baseline"] == "own" and sum(not each.table.empty for each in found) <= 3


def test_long_streets_are_not_confirmed_as_hot_spots():
    """Crashes fall evenly along every meter, and the eastern blocks are five times as long."""
    layer = support.street_grid(10, 50, crs=3035)
    layer.geometry = shapely.transform(layer.geometry.array, lambda xy: xy + [4, 0] * (xy - 350).clip(0))
    streets, confirmed = stw.Dataset(layer.set_crs(3035)), []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        on = rng.choice(layer.geometry.to_numpy(), 1500, p=layer.length / layer.length.sum())
        xy = shapely.get_coordinates(shapely.line_interpolate_point(on, rng.random(1500), normalized=True))
        crashes = support.points(xy, 3035, time=rng.choice(pd.date_range("2022-01-01", "2022-12-31"), 1500))
        events = streets.with_events(crashes, "time", "M")["events"]
        confirmed.append(stw.emerging_hotspots(events, streets.weights, seed=seed).confirmed.any())
    assert sum(confirmed) <= 1
    with collecting_warnings():
        assert stw.emerging_hotspots(events.to_numpy(), streets.weights).confirmed.any()
