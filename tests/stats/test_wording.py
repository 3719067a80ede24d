"""Numbers, periods and places in words."""

import html
import pickle
import re

import mistune
import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.base.links import links_of
from stwidgets.base.origin import Origin
from stwidgets.stats import wording
from stwidgets.stats.periods import Periods
from stwidgets.stats.place_names import PlaceNames, capitalized
from stwidgets.stats.summary import Summary
from tests import support


@pytest.mark.parametrize(
    ("ratio", "words"),
    [
        (5.02, "5.0 times the expected"),
        (9.97, "10 times the expected"),
        (2518.4, "2,520 times the expected"),
        (1.04, "4% more than expected"),
        (1.003, "0.3% more than expected"),
        (0.4, "60% fewer than expected"),
        (0.002, "under 1% of the expected"),
    ],
)
def test_ratios(ratio, words):
    assert wording.against_expected(ratio) == words


def test_counts_and_their_nouns():
    assert [wording.amount(each) for each in (0.0341, 7.46, 99.96, 1234, 502_449)] == [
        *("0.034", "7.5", "100", "1,234", "502,000")
    ]
    names = ("n_crash", "Crimes", "bike crashes", "total deaths", "measles", "SID74", "病例")
    assert [wording.counted(1, wording.noun_for(name)) for name in names] == [
        *("1 crash", "1 crime", "1 bike crash", "1 death", "1 case", "1 case", "1 case")
    ]
    assert wording.counted(0, "events") == "no events"


def test_rounding_stays_close_and_keeps_numbers_apart():
    rng = np.random.default_rng(0)
    for first in rng.normal(size=500) * 10.0 ** rng.integers(-9, 18, 500):
        second = first * (1 + 10.0 ** rng.uniform(-6, 1))
        one, other = (float(text.replace(",", "")) for text in wording.rounded_apart(first, second))
        assert one == pytest.approx(first, rel=0.005) and (other - one) * (second - first) > 0


def test_p_is_never_rounded_down():
    assert [wording.p_value(p, 999) for p in (0.001, 0.003, 0.05)] == ["p ≤ 0.001", "p = 0.003", "p = 0.05"]
    assert wording.p_value(0.0504, 9999) == "p = 0.051" and wording.p_value(1e-6, 999_999) == "p ≤ 0.000001"


def dates(start, freq, **options):
    return pd.date_range(start, periods=6, freq=freq, **options)


@pytest.mark.parametrize(
    ("steps", "one", "several"),
    [
        (pd.RangeIndex(1929, 1935), "in 1930", "from 1930 to 1932"),
        (dates("2001-12-31", "YE"), "in 2002", "from 2002 to 2004"),
        (dates("2020-01-01", "QS"), "in Q2 2020", "from Q2 to Q4 2020"),
        (dates("2020-10-31", "ME"), "in November 2020", "from November 2020 to January 2021"),
        (pd.period_range("2020-01", periods=6, freq="M"), "in February 2020", "from February to April 2020"),
        (dates("2020-03-07", "7D"), "in the week of March 14, 2020", "in the weeks of March 14 to March 28, 2020"),
        (dates("2020-03-28", "D", tz="Europe/Paris"), "on March 29, 2020", "from March 29 to March 31, 2020"),
        (
            dates("2020-03-01 09:00", "h"),
            "in the hour of 10:00 on March 1, 2020",
            "in the hours of 10:00 to 12:00 on March 1, 2020",
        ),
        (
            dates("2020-01-01", "2MS"),
            "in the period dated March 1, 2020",
            "in the periods dated March 1 to July 1, 2020",
        ),
        (pd.RangeIndex(6), "at step 1", "at steps 1 to 3"),
        (pd.Index(["Winter", "Spring", "Summer", "Fall"]), "in Spring", "from Spring to Fall"),
        (None, "", ""),
    ],
)
def test_periods(steps, one, several):
    assert (Periods(steps).phrase(1, 1), Periods(steps).phrase(1, 3)) == (one, several)


def test_one_date_does_not_say_how_long_its_step_is():
    assert Periods(pd.DatetimeIndex(["2020-01-01"])).phrase(0, 0) == "in the period dated January 1, 2020"


def named(layer, *groups, **options):
    """The first unit of each group weighs most."""
    links = links_of(stw.Dataset(layer, **options).weights)
    return PlaceNames(links.origin, links.ids).name((np.array(each), np.linspace(2, 1, len(each))) for each in groups)


def test_names_that_are_blank_repeated_or_in_another_alphabet():
    layer = support.grid(3, 2, name=["Main St", "Main St", " ", "NA", "東京", "de Bilt"])
    places = named(layer, [0], [1, 0], [2, 3, 4], [5], [0, 5], label="name")
    assert [place.short for place in places] == ["Main St", "Main St (2)", "東京", "de Bilt", "Main St"]
    assert [capitalized(place.full) for place in places] == [
        *("Main St", "Around Main St (x = 1.5, y = 0.5)", "Around 東京", "de Bilt", "Around Main St")
    ]


def test_a_wide_place_is_named_by_its_regions():
    layer = support.grid(6, name=[f"Town {at}" for at in range(36)], state=np.repeat(list("ABCDEF"), 6))
    wide, small = named(layer, range(30), range(4, 8), label=["name", "state"])
    assert wide == ("A, B, C +2", "parts of A, B, C and 2 more, around Town 0, A") and small.full == "around Town 4, A"


@pytest.mark.parametrize(("west", "east"), [(10, "18.5° E"), (175, "176.5° W")])
def test_units_without_names_are_placed_by_the_compass(west, east):
    layer = support.grid(9, crs=4326, code=[f"E{at:05}" for at in range(81)])
    layer.geometry = layer.translate(west, -30)
    places = named(layer, [80], [79, 80], [40], [0], id="code")
    assert [place.short for place in places] == ["Northeast", "Northeast (2)", "Center", "Southwest"]
    assert places[0].full == f"in the northeast, at 21.5° S, {east}"


def test_an_id_is_the_last_resort():
    groups = [(np.array([0]), np.ones(1)), (np.array([1, 0]), np.array([2.0, 1.0]))]
    assert PlaceNames(Origin(), pd.Index([10, 11])).name(groups) == [
        ("unit 10", "unit 10"),
        ("unit 11", "around unit 11"),
    ]
    assert PlaceNames(Origin(), pd.Index(["Ain", "Aube"])).name(groups)[1].full == "around Aube"


@pytest.mark.parametrize(
    "name",
    ["*a* _b_ `c`", "<b>x</b> &lt;", "[a](b) ![c](d)", "$x$ \\(y\\)", "# a", "- a", "1. a", "> a", "~~a~~", "a\n\n# b"],
)
def test_names_stay_text_in_markdown(name):
    summary, text = Summary.of("Found:", [name, name], f"Of {name}"), " ".join(name.split())
    page = mistune.html(summary._repr_markdown_())
    assert set(re.findall(r"<(\w+)", page)) <= {"p", "ol", "li", "span"} and page.count("<li>") == 2
    assert html.unescape(re.sub("<[^>]*>", "", page)).count(text) == 3 and "$" not in summary._repr_markdown_()
    assert repr(summary) == str(summary) == f"Found:\n\n1. {text}\n2. {text}\n\nOf {text}"
    assert pickle.loads(pickle.dumps(summary))._repr_markdown_() == summary._repr_markdown_()
