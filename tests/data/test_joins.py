from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.data.time.steps import step_labels
from tests import support

FIPS = ["01001", "01003", "10001"]


def layer(ids=FIPS):
    return stw.Dataset(support.grid(len(ids), 1, key=ids), id="key")


def long(times, **options):
    table = pd.DataFrame({"key": "a", "when": times, "v": range(len(times))})
    return layer(["a"]).with_table(table, "key", "when", **options)


WIDE = pd.DataFrame({2001: [4.0, 5, 6], 2000: [1.0, 2, 3]}, index=FIPS)


@pytest.mark.parametrize(
    "table",
    [
        WIDE,
        WIDE.iloc[::-1].rename_axis("county").reset_index().rename(columns=str),
        WIDE.set_axis([1001, 1003, 10001]),
        WIDE.set_axis([1001.0, 1003.0, 10001.0]),
        WIDE.T,
        WIDE.T.rename_axis("year").reset_index(),
        WIDE.astype(str),
    ],
)
def test_wide_tables_with_ids_down_or_across(table):
    assert layer().with_series("v", table)["v"].T.to_dict("list") == {"01001": [1, 4], "01003": [2, 5], "10001": [3, 6]}


def test_values_are_not_taken_for_whole_number_ids():
    table = pd.DataFrame({"2000": [3, 1, 2], "2001": [2, 3, 1], "unit": [1, 2, 3]})
    assert layer([1, 2, 3]).with_series("v", table)["v"][2000].tolist() == [3, 1, 2]
    counts = pd.DataFrame({"before": [2, 0, 2], "after": [5, 6, 7]})
    assert stw.Dataset(support.grid(3, 1)).with_series("v", counts)["v"].before.tolist() == [2, 0, 2]


def test_names_join_despite_case_and_spaces_unless_two_ids_would_be_one():
    table = pd.DataFrame({"id": ["NEW  york ", "dekalb", "Lake", "lake", "NA"], "v": range(5)})
    with pytest.warns(stw.DataWarning, match="lacks: 'lake'.*missing: 'LAKE'"):
        joined = layer(["New York", "De Kalb", "Lake", "LAKE", "NA"]).with_table(table, "id")
    np.testing.assert_array_equal(joined["v"], [0, 1, 2, np.nan, 4])


def test_missing_unit_steps_are_missing_and_series_share_one_axis():
    table = pd.DataFrame({"key": [1001, 1001, 1003, 10001], "year": [2002, 2000, 2000, 2000], "n": [7, 0, 1, 2]})
    data = layer().with_series("v", WIDE).with_table(table, "key", "year")
    assert data.times.tolist() == [2000, 2001, 2002]
    np.testing.assert_array_equal(data["n"], [[0, np.nan, 7], [1, np.nan, np.nan], [2, np.nan, np.nan]])
    assert data["v"][2002].isna().all()


@pytest.mark.parametrize(
    ("times", "labels"),
    [
        (["2020-10-01", "2020-9-15"], ["2020-09-15", "2020-10-01"]),
        (["13/01/2020", "02/01/2020"], ["2020-01-02", "2020-01-13"]),
        (["01/13/2020", "01/02/20"], ["2020-01-02", "2020-01-13"]),
        ([2020.0, 2019.0], ["2019", "2020"]),
        (["10", "9"], ["9", "10"]),
        ([20200201, 20200115], ["2020-01-15", "2020-02-01"]),
        (["2020-W10", "2020-W05"], ["2020-01-27", "2020-03-02"]),
        (["2020Q1", "Q4 2019"], ["2019Q4", "2020Q1"]),
        (["W01 2020", "Week 52, 2019"], ["2019-12-23", "2019-12-30"]),
        (["2011/12", "2010/11"], ["2010/11", "2011/12"]),
        (["April 2020", "Feb 2020"], ["2020-02", "2020-04"]),
        (["3 Apr 2020", "February 5th, 2020"], ["2020-02-05", "2020-04-03"]),
        (pd.Categorical(["Jan", "Dec"], ["Dec", "Jan"], ordered=True), ["Dec", "Jan"]),
        (["2020-06-01T00:00:00+02:00", "2020-01-01T00:00:00+01:00"], ["2020-01", "2020-06"]),
        (["2020-01-01T08:00-05:00", "2020-01-01T10:00Z"], ["2020-01-01 10:00", "2020-01-01 13:00"]),
        (["1/13/2020 1:30 PM", "1/13/2020 12:05 AM"], ["2020-01-13 00:05", "2020-01-13 13:30"]),
        (pd.PeriodIndex(["2020-03", "2020-02"], freq="M"), ["2020-02", "2020-03"]),
    ],
)
def test_steps_sort_by_time_and_can_be_named_by_their_labels(times, labels):
    data = long(times)
    assert step_labels(data.times) == labels
    assert data["v"].iloc[0].tolist() == [1, 0]
    assert stw.explore(data, time=labels[1]).time == data.times[1]


@pytest.mark.parametrize(
    ("labels", "order"),
    [
        (["Apr", "Aug", "Feb", "Jan"], [3, 2, 0, 1]),
        (["wave 1", "wave 10", "wave 2"], [0, 2, 1]),
        (["Nov", "Dec", "Jan"], [0, 1, 2]),
        (["HR80", "HR90", "HR00", "HR10"], [0, 1, 2, 3]),
        (["X12.30.19", "X1.6.20", "X1.13.20"], [0, 1, 2]),
        (["2010-11", "2011-12", "2012-13"], [0, 1, 2]),
    ],
)
def test_names_are_sorted_by_time_and_never_across_a_turn_of_the_year(labels, order):
    wide = layer().with_series("v", pd.DataFrame(1, FIPS, labels))
    assert wide.times.tolist() == long(labels).times.tolist() == [labels[at] for at in order]


def test_a_doubtful_order_and_columns_unlike_the_steps_give_a_warning():
    with pytest.warns(stw.DataWarning, match="order 'February', 'April'"):
        long(["April", "February"])
    with pytest.warns(stw.DataWarning, match="not time steps: 'area', 'Total'"):
        assert len(layer().with_series("v", pd.DataFrame(1, FIPS, ["area", "n_2019", "n_2020", "Total"])).times) == 2


def test_ids_that_look_like_decimals():
    Path("t.csv").write_text("k,x\n1.10,1\n1.20,2\n1.1,3\n")
    assert layer(["1.1", "1.10", "1.20"]).with_table("t.csv", "k")["x"].tolist() == [3, 1, 2]
    floats = pd.DataFrame({"k": [1.1, 1.2], "x": [1, 2]})
    with pytest.warns(stw.DataWarning, match="lacks: 1.1"):
        np.testing.assert_array_equal(layer(["1.1", "1.10", "1.20"]).with_table(floats, "k")["x"], [np.nan, np.nan, 2])


def test_a_spreadsheet_s_day_numbers_are_dates_if_the_column_says_so():
    table = pd.DataFrame({"key": "a", "date": [43875, 43843], "v": 1})
    with pytest.warns(stw.DataWarning, match="spreadsheet's dates"):
        assert step_labels(layer(["a"]).with_table(table, "key", "date").times) == ["2020-01-13", "2020-02-14"]
    assert long([43875, 43843]).times.tolist() == [43843, 43875]


def test_an_order_of_day_and_month_that_nothing_settles_is_an_error():
    with pytest.raises(stw.InputError, match="dayfirst"):
        long(["01/02/2020", "01/03/2020"])
    assert step_labels(long(["01/02/2020", "01/03/2020"], dayfirst=True).times) == ["2020-02", "2020-03"]


@pytest.mark.parametrize(
    ("join", "cause"),
    [
        (lambda: long(["13/01/2020", "01/13/2020"]), "mixes day-first"),
        (lambda: long(["2020-01-01", "soon"]), "'soon'.*not a date"),
        (lambda: long(["2020-01-01", "2020-02-30"]), "2020-02-30"),
        (lambda: long(["2020-01-01 10:00", "2020-01-01 11:00Z"]), "with a zone"),
        (lambda: long(["2014-W52", "2014-W53"]), "no ISO week"),
        (lambda: layer().with_series("v", pd.DataFrame(1, FIPS, ["a1", "a2", "b1", "b2"])), "several series"),
        (lambda: long([2000, "2000"]), "more than one row for 'a' at '2000'"),
        (lambda: long(["2020-01-01"]).with_series("w", pd.DataFrame({1: [1]}, index=["a"])), "one time axis"),
        (lambda: layer().with_table(pd.DataFrame({"id": ["1001", "1001.0"], "v": 1}), "id"), "duplicate id"),
        (lambda: layer().with_table(pd.DataFrame({"id": ["x"], "v": 1}), "id"), "No id in 'id'"),
        (lambda: layer().with_table(pd.DataFrame({"id": FIPS}), "di"), "no column 'di'"),
        (lambda: layer().with_series("v", WIDE.set_axis(list("xyz"))), "No column of the table holds"),
        (lambda: layer().with_series("v", WIDE.astype(object).replace({5.0: "five"})), "'five' at '01003'"),
        (lambda: layer().with_series("v", {2000: "nothing"}), "no variable 'nothing'"),
    ],
)
def test_bad_joins(join, cause):
    with pytest.raises(stw.InputError, match=cause):
        join()


def test_real_files():
    flu, covid = support.flu(), support.covid()
    assert flu["ili"].shape == (51, 620) and flu["ili"].isna().any(axis=1).sum() == 19
    assert covid["cases"].shape == (3142, 49) and (covid["cases"] < 0).sum().sum() == 86
    assert covid["cases"].loc["01001", "2020-03-28"] == 6


@pytest.mark.parametrize("from_file", [False, True])
@pytest.mark.parametrize(
    ("columns", "steps"),
    [
        ({"Code 1": [1.5, 2, 3], "Code 2": [4, 5, 6]}, ["Code 1", "Code 2"]),
        ({"No 1": [11, 12, 13], "No 2": [14, 15, 16], "zip": [10001, 10002, 10003]}, ["No 1", "No 2"]),
        ({"idx_1": [1.5, 2, 3], "idx_2": [4, 5, 6], "people": [70, 80, 90]}, ["idx_1", "idx_2"]),
        (
            {"GEOID10": [71, 72, 73], "GEOID20": [81, 82, 83], "spring": [4, 5, 7], "fall": [7, 8, 4]},
            ["spring", "fall"],
        ),
        ({"tract10": [1.01, 2, 3], "tract20": [1.02, 2, 3], "Wave 1": [4, 5, 7], "Wave 2": 9}, ["Wave 1", "Wave 2"]),
    ],
)
def test_numbered_columns_named_like_codes_may_be_steps(columns, steps, from_file):
    table = pd.DataFrame({"key": FIPS, **columns})
    source = support.saved(table.to_csv(index=False)) if from_file else table
    data, _ = support.with_warnings(lambda: layer().with_series("x", source))
    assert data.times.tolist() == steps
    np.testing.assert_array_equal(data["x"], table[steps])
