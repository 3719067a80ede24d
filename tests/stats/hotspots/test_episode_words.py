"""The sentences say what the table says."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import stwidgets as stw
from stwidgets.data.examples import load_for_demo
from stwidgets.data.outbreaks import PLANTED
from stwidgets.stats.hotspots.episodes import search_of
from tests import support


def number(text):
    return float(text.replace(",", ""))


@pytest.fixture(scope="module")
def outbreaks():
    data = stw.examples.load("outbreaks")
    return data, stw.episodes(data["rate"], data.weights, permutations=99)


def test_the_example_s_planted_outbreaks_are_found(outbreaks):
    found = [set(ids) for ids in outbreaks[1].table["ids"]]
    for _, stages in PLANTED.values():
        planted = {name for names, _, _ in stages for name in names}
        assert max(len(planted & ids) / len(planted | ids) for ids in found) > 0.6


def test_the_demo_s_headline_says_that_it_is_simulated():
    data = load_for_demo()
    result = stw.episodes(data["simulated rate"], data.weights, permutations=19)
    assert " simulated cases in the weeks of " in search_of(result).words.headline()


def test_sentences_of_counts_agree_with_the_data_and_the_table(outbreaks):
    data, result = outbreaks
    cases, people = data["cases"], data["population"]
    excess = cases - np.outer(people / people.sum(), cases.sum())
    form = r"(?:Around )?(.+): (\S+) cases in the weeks of (.+) to (.+), (\S+) times the expected for its population "
    lines = re.findall(r"^\d+\. (.*)", result.summary(), re.MULTILINE)
    assert len(lines) == len(result.table) >= 3 and lines[0].startswith(search_of(result).words.headline())
    for line, row in zip(lines, result.table.itertuples(), strict=True):
        place, observed, start, end, ratio, p = re.match(form + r"\(p [=≤] (\S+)\)", line).groups()
        inside = result.labels == row.Index
        assert place == excess[inside].sum(axis=1).idxmax() and place in row.place
        assert number(observed) == cases[inside].sum().sum() == row.observed
        assert (pd.Timestamp(f"{start}, 1985"), pd.Timestamp(end)) == (row.start, row.end)
        assert number(ratio) == approx(row.ratio, abs=0.05, rel=0.05) and number(p) == approx(row.p)


def test_a_sentence_of_values_agrees_with_the_table():
    data = stw.examples.load("us_income")
    result = stw.episodes(data["income"], data.weights, permutations=99)
    form = (
        r"Around Mississippi: income was low from (\d+) to (\d+), averaging (\S+) against (\S+) elsewhere \(p ≤ 0.01\)"
    )
    said = map(number, re.fullmatch(form, search_of(result).words.headline()).groups())
    row = result.table.iloc[0]
    assert list(said) == [row.start, row.end, approx(row.mean_inside, rel=0.005), approx(row.mean_outside, rel=0.005)]


def searched(cases, **options):
    weights = stw.weights.queen(support.grid(6, name=[f"Town {at}" for at in range(36)]))
    return search_of(stw.episodes(cases, weights, population=np.full(36, 1000), permutations=99, **options))


def test_a_place_without_a_case():
    cases = pd.Series(np.where(np.arange(36) == 7, 0, 36), name="deaths")
    headline = searched(cases, direction="low", dispersion=0).words.headline()
    assert headline.endswith(": no deaths, against 35 expected for its population (p ≤ 0.01)")


def test_no_episode_says_what_was_searched():
    search = searched(pd.DataFrame(5, range(36), range(2001, 2005)))
    assert search.words.headline() == (
        "No episode: no place had clearly more cases than expected for its population "
        "(36 areas searched from 2001 to 2004)"
    )
    assert search.words.summary() == f"{search.words.headline()}.\n\n{search.words.method()}"
    assert search.words.places() == []


def test_a_long_summary_counts_the_rest_and_names_do_not_depend_on_the_rows_asked_for():
    cases = np.full((20, 20), 5)
    cases[2::5, 2::5] = 60
    weights = stw.weights.queen(support.grid(20))
    search = search_of(stw.episodes(cases.ravel(), weights, population=[1000] * 400, dispersion=0, permutations=99))
    last = search.words.places(search.components.iloc[15:16])
    shorts, fulls = zip(*search.words.places(), strict=True)
    assert len(set(shorts)) == len(set(fulls)) == 16 and last == [(shorts[-1], fulls[-1])]
    assert "\n10. " in search.words.summary() and "The table has 6 more." in search.words.summary()
