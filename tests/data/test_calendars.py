"""Dates in other languages and scripts, and time axes that skip a step."""

import numpy as np
import pandas as pd
import pytest
from babel.dates import format_date

import stwidgets as stw
from stwidgets.data.time.gaps import without_gaps
from tests import support
from tests.support import FIPS, with_warnings

MONTHS = pd.date_range("2020-01", periods=12, freq="MS")
LANGUAGES = ["en", "fr", "de", "es", "it", "pt", "nl", "pl", "cs", "hr", "ru", "uk", "tr", "el", "sv", "fi", "id", "ro"]


def steps(labels):
    table = pd.DataFrame([(id, label, 1) for label in labels for id in FIPS], columns=["fips", "when", "v"])
    return support.counties().with_table(table, on="fips", time="when").times


@pytest.mark.parametrize("language", LANGUAGES)
def test_months_in_any_language(language):
    for form in ("LLL/y", "LLLL y", "d MMMM y"):
        assert steps([format_date(month, form, language) for month in MONTHS[::-1]]).tolist() == MONTHS.tolist(), form


@pytest.mark.parametrize("language", ["es", "pt", "ru", "hu", "ja", "zh", "ko"])
def test_long_dates(language):
    days = MONTHS + pd.Timedelta(days=14)
    assert steps([format_date(day, "long", language) for day in days[::-1]]).tolist() == days.tolist()


def test_a_month_that_differs_between_languages_is_refused_until_another_settles_it():
    with pytest.raises(stw.InputError, match="month 10 or 11"):
        steps(["listopad 2020"])
    assert steps(["listopad 2020", "grudzień 2020"]).month.tolist() == [11, 12]
    assert steps(["listopad 2020", "studeni 2020"]).month.tolist() == [10, 11]


@pytest.mark.parametrize(
    ("labels", "wanted"),
    [
        (["2020年10月", "2020年2月"], ["2020-02-01", "2020-10-01"]),
        (["令和2年1月6日", "令和元年5月7日", "平成31年4月8日"], ["2019-04-08", "2019-05-07", "2020-01-06"]),
        (["民國109年1月", "民國99年12月"], ["2010-12-01", "2020-01-01"]),
        (["２０２０年３月", "２０１９年３月"], ["2019-03-01", "2020-03-01"]),
        (["2020年第2週", "2020年第1週"], ["2019-12-30", "2020-01-06"]),
        (["2020.10", "2020.02", "2019.12"], ["2019-12-01", "2020-02-01", "2020-10-01"]),
        ([2020.1, 2020.02, 2019.12], ["2019-12-01", "2020-02-01", "2020-10-01"]),
        (["2020.10", "2020.1", "2020.11"], ["2020-01-01", "2020-10-01", "2020-11-01"]),
        (["01.2021", "12.2020"], ["2020-12-01", "2021-01-01"]),
        ([1.2021, 12.202], ["2020-12-01", "2021-01-01"]),
        (["FEVRIER 2020", "AOUT 2020"], ["2020-02-01", "2020-08-01"]),
    ],
)
def test_other_ways_to_write_a_date(labels, wanted):
    assert steps(labels).strftime("%Y-%m-%d").tolist() == wanted


@pytest.mark.parametrize("labels", [[2020.25, 2020.5], [2020.1, 2020.2, 2020.3], [1.5, 2.5], [2020.01, 2020.13]])
def test_decimals_that_are_no_months_stay(labels):
    assert steps(labels).tolist() == labels


def test_bare_months_are_put_in_order_and_a_lone_word_is_no_month():
    assert steps(["marzec", "styczeń", "kwiecień", "luty"]).tolist() == ["styczeń", "luty", "marzec", "kwiecień"]
    table = pd.DataFrame({"fips": FIPS, "in": 1, "out": 2})
    assert support.counties().with_series("v", table).times.tolist() == ["in", "out"]


@pytest.mark.parametrize(
    "whole",
    [
        pd.Index(range(2001, 2011)),
        pd.Index(range(1950, 2030, 10)),
        MONTHS,
        pd.date_range("2020-01-31", periods=9, freq="QE"),
        pd.date_range("2020-03-01", periods=9, freq="7D", tz="Europe/Paris"),
        pd.date_range("2020-03-28 22:00", periods=9, freq="h", tz="Europe/Paris"),
        pd.bdate_range("2020-03-02", periods=20),
    ],
    ids=["years", "decades", "months", "quarters", "weeks", "hours", "working days"],
)
def test_skipped_steps_are_found(whole):
    assert without_gaps(whole).tolist() == without_gaps(whole.delete([3, 4])).tolist() == whole.tolist()


def changes(values):
    data = support.counties().with_series("v", pd.DataFrame(values, FIPS))
    change, warnings = with_warnings(lambda: data.with_change("change", "v")["change"].iloc[0].tolist())
    return np.nan_to_num(change, nan=-1).tolist(), warnings


def test_no_change_spans_a_step_that_is_skipped():
    found, warnings = changes({2009: 90, 2010: 100, 2011: 110, 2013: 130, 2014: 140})
    assert found == [-1, 10, 10, -1, 10] and "skips '2012'" in warnings


def test_changes_over_uneven_steps_come_with_a_warning():
    found, warnings = changes({1973: 1, 1982: 2, 1990: 4})
    assert found == [-1, 1, 2] and "uneven" in warnings
