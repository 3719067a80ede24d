"""Times in several columns, in other spellings, and out of order."""

import datetime as dt
import json

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.data.events import event_sources
from stwidgets.data.files import cells
from stwidgets.data.time.dates import Calendar
from stwidgets.data.time.steps import step_labels
from tests.support import FIPS, counties, saved, with_warnings


def steps(data=None, weeks="iso", time=None, **columns):
    """The steps of a long table of one unit, with the number of the row that each has, and what was warned."""
    table = pd.DataFrame(columns).assign(fips="a", v=lambda rows: range(len(rows)))
    time = time or list(columns)
    result, message = with_warnings(lambda: (data or counties("a")).with_table(table, "fips", time, weeks=weeks))
    return dict(zip(step_labels(result.times), result["v"].iloc[0], strict=True)), message


def events(freq, source=None, **options):
    source = pd.DataFrame({"lon": 0.5, "lat": 0.5, "t": options.pop("t")}) if source is None else source
    data, message = with_warnings(lambda: counties().with_events(source, options.pop("time", "t"), freq, **options))
    return {
        step: count for step, count in zip(step_labels(data.times), data["events"].sum(), strict=True) if count
    }, message


@pytest.mark.parametrize(
    "stamp",
    [
        *(1580459400, 1580459400000, "1580459400000", 1580459400.0, 1580459400 * 10**9),
        *("20200131T083000", "20200131T083000Z", 20200131083000, 202001310830, "20200131 0830", "20200131 08:30"),
        *("2020 Jan 31 08:30:00 AM", "2020-01-31 8:30 a.m.", "31JAN2020:08:30:00", "January 31, 2020 at 8:30AM"),
        *("Fri Jan 31 08:30:00 +0000 2020", "Fri, 31 Jan 2020 08:30:00 GMT", "2020/01/31 08:30:00+00"),
    ],
)
def test_stamps(stamp):
    assert list(events("30min", t=[stamp])[0]) == list(steps(when=[stamp])[0]) == ["2020-01-31 08:30"]


def test_epoch_stamps_are_counted_in_the_zone_that_is_named():
    assert events("D", t=[1580459400], tz="Pacific/Honolulu")[0] == {"2020-01-30": 1}


@pytest.mark.parametrize(
    ("columns", "first"),
    [
        ({"YEAR": [2018, 2017], "WEEK": [1, 52]}, "2017-12-25"),
        ({"wk": ["W01", "W52"], "yr": ["2018", "2017"]}, "2017-12-25"),
        ({"Jahr": [2018.0, 2017.0], "Monat": [1, 12]}, "2017-12"),
        ({"Year": [2018, 2017], "Period": ["M01", "M12"]}, "2017-12"),
        ({"Year": [2018, 2017], "x": ["Jan.", "December"]}, "2017-12"),
        ({"year": [2018, 2017], "quarter": [1, 4]}, "2017Q4"),
        ({"day": [2, 3], "month": [1, 12], "year": [2018, 2017]}, "2017-12-03"),
        ({"Date": ["14/01/2020", "13/01/2020"], "Time": ["8:10", "5:42 PM"]}, "2020-01-13 17:42"),
        (
            {"Date": pd.to_datetime(["2020-01-14", "2020-01-13"]), "Time": [dt.time(8), dt.time(17, 42)]},
            "2020-01-13 17:42",
        ),
        ({"DATE OCC": ["01/14/2020 12:00:00 AM", "01/13/2020 12:00:00 AM"], "TIME OCC": [5, 1742]}, "2020-01-13 17:42"),
        ({"date": [20200114, 20200113], "hour": [0, 17]}, "2020-01-13 17:00"),
    ],
)
def test_time_in_several_columns(columns, first):
    assert next(iter(steps(**columns)[0].items())) == (first, 1)


@pytest.mark.parametrize(
    "columns", [{"year": [2018], "period": [3]}, {"month": [1], "day": [2]}, {"a": ["x"], "b": ["y"]}]
)
def test_columns_that_make_no_time(columns):
    with pytest.raises(stw.InputError, match="do not make a time"):
        steps(**columns)


def test_cdc_weeks():
    expected = {"2014-12-21": 0, "2014-12-28": 1, "2015-01-04": 2}  # The MMWR calendar's weeks 52, 53 and 1.
    assert steps(weeks="mmwr", YEAR=[2014, 2014, 2015], WEEK=[52, 53, 1])[0] == expected
    assert steps(weeks="mmwr", epiweek=[201452, 201453, 201501])[0] == expected
    assert steps(weeks="mmwr", when=["2014-W52", "2014-W53", "2015-W01"])[0] == expected
    mmwr = Calendar(weeks="mmwr")
    for year in range(1990, 2040):  # The first week is the first with four days in its year.
        start = mmwr.week(year, 1)
        assert start.isoweekday() == 7 and 4 <= (start + dt.timedelta(days=6)).day <= 10
    with pytest.raises(stw.InputError, match="no MMWR week"):
        steps(weeks="mmwr", YEAR=[2015], WEEK=[53])


@pytest.mark.parametrize(
    ("labels", "order", "warns"),
    [
        ([51, 52, 1, 2], [0, 1, 2, 3], True),
        ([11, 12, 1], [0, 1, 2], True),
        ([1, 2, 51, 52], [0, 1, 2, 3], True),
        ([12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1], list(range(11, -1, -1)), False),
        (["00", "01", "98", "99"], [2, 3, 0, 1], True),
        (["HR00", "HR10", "HR80", "HR90"], [2, 3, 0, 1], True),
        (["00/01", "98/99", "99/00"], [1, 2, 0], True),
        (["2021-S1", "2020-S2", "2020-S1"], [2, 1, 0], False),
        (["H1 2021", "H2 2020", "H1 2020"], [2, 1, 0], False),
        (["2019-2021", "2018-2020", "2017-2019"], [2, 1, 0], False),
        (["2011-13", "2010-12", "2009-11"], [2, 1, 0], False),
        (["Spring 2021", "Autumn 2020", "Spring 2020"], [2, 1, 0], True),
        (["janv. 2021", "déc. 2020", "oct. 2020 "], [2, 1, 0], False),
        (["1/13/70", "1/13/55", "1/13/01"], [1, 0, 2], True),
        (["Feb., 1999", "Jan., 1999"], [1, 0], False),
        (["2020 [YR2020]", "2019 [YR2019]"], [1, 0], False),
    ],
)
def test_steps_never_end_up_out_of_order_unseen(labels, order, warns):
    found, message = steps(when=labels)
    assert list(found.values()) == order and bool(message) == warns


def test_weeks_take_the_year_that_stands_beside_them():
    found, message = steps(time="WEEK", YEAR=[2018, 2017, 2018], WEEK=[1, 52, 52])
    assert found == {"2017-12-25": 1, "2018-01-01": 0, "2018-12-24": 2} and "starts again each 'YEAR'" in message


def test_weeks_over_new_year_can_be_tested():
    values = pd.DataFrame(np.random.default_rng(0).random((4, 4)), FIPS, [51, 52, 1, 2])
    data, _ = with_warnings(lambda: counties().with_series("v", values))
    assert stw.local_moran(data["v"], data.weights, window=2).p.columns.tolist() == ["51", "52", "1", "2"]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (["2020-01-01", "2020-02-01"], ["2020-01-31", "2020-02-29"]),
        (["2019Q4", "2020Q1"], ["2019-12-31", "2020-03-31"]),
        ([2019, 2020], ["2019-01-01", "2020-01-01"]),
        ([2019, 2020], ["2019-12-31", "2020-12-31"]),
        (["2020-01-01"], ["2020-12-31"]),
        ([2020], ["2020-01-01"]),
    ],
)
def test_the_same_periods_are_one_axis(first, second):
    for old, new in ((first, second), (second, first)):
        data = counties().with_series("a", pd.DataFrame(1, FIPS, old))
        both = data.with_series("b", pd.DataFrame(2, FIPS, new))
        assert both.times.equals(data.times) and (both["b"] == 2).all(axis=None)


def test_named_steps_merge_in_order_and_other_weekdays_give_a_warning():
    data = counties().with_series("a", pd.DataFrame(1, FIPS, ["2020-S2", "2021-S1"]))
    assert data.with_series("b", pd.DataFrame(1, FIPS, ["2020-S1", "2020-S2"])).times[0] == "2020-S1"
    saturdays = pd.date_range("2020-01-04", periods=3, freq="7D")
    data = counties().with_series("a", pd.DataFrame(1, FIPS, saturdays))
    with pytest.warns(stw.DataWarning, match="Saturdays and the new ones on Sundays"):
        data = data.with_series("b", pd.DataFrame(2, FIPS, saturdays + pd.Timedelta(days=1)))
    weekly = data.resample("W", "mean")
    assert (weekly["a"] + weekly["b"] == 3).all(axis=None)


@pytest.mark.parametrize("form", ["csv", "frame", "dask"])
def test_day_order_is_settled_once_for_the_whole_source(form, monkeypatch):
    monkeypatch.setattr(cells, "_CHUNK_CELLS", 90)
    monkeypatch.setattr(event_sources, "CHUNK_ROWS", 30)

    def source(*days):
        table = pd.DataFrame({"lon": 0.5, "lat": 0.5, "t": np.repeat(days, 90)})
        return {"csv": saved(table.to_csv(index=False)), "frame": table, "dask": dd.from_pandas(table, npartitions=6)}[
            form
        ]

    assert events("M", source("03/02/2020", "13/01/2020"))[0] == {"2020-01": 90, "2020-02": 90}
    assert events("M", source("01/13/2020", "03/02/2020"))[0] == {"2020-01": 90, "2020-03": 90}
    with pytest.raises(stw.InputError, match="dayfirst="):
        events("M", source("01/02/2020", "03/02/2020"))
    with pytest.raises(stw.InputError, match="mixes day-first"):
        events("M", source("13/01/2020", "01/13/2020"))


def test_chunks_do_not_differ_in_their_decimal_mark(monkeypatch):
    monkeypatch.setattr(event_sources, "CHUNK_ROWS", 1)
    table = pd.DataFrame({"lon": 0.5, "lat": 0.5, "cost": ["1.200", "1.200,50"]})
    with pytest.raises(stw.InputError, match="decimal="):
        counties().with_events(table, value="cost", how="sum")
    assert counties().with_events(table, value="cost", how="sum", decimal=",")["events"].sum() == 2400.5


@pytest.mark.parametrize("suffix", ["geojson", "geojsonl"])
def test_gdal_leaves_text_alone(suffix):
    point = {"type": "Point", "coordinates": [0.5, 0.5]}
    properties = {"t": "13/01/20", "code": "01/02/03", "iso": "2020-01-13"}
    feature = {"type": "Feature", "properties": properties, "geometry": point}
    file = saved(
        json.dumps({"type": "FeatureCollection", "features": [feature]} if suffix == "geojson" else feature),
        f"e.{suffix}",
    )
    assert events("D", file)[0] == {"2020-01-13": 1}
    layer = stw.Dataset(file).frame()
    assert (layer.code[0], layer.iso[0]) == ("01/02/03", pd.Timestamp("2020-01-13"))


@pytest.mark.parametrize(
    ("times", "finer", "fitting"),
    [(["2019-01", "2019-03"], "W", "M"), (["2019-01-05", "2019-01-06"], "6h", "D"), ([2018, 2019], "Q", "Y")],
)
def test_steps_finer_than_the_dates_give_a_warning(times, finer, fitting):
    assert "steps are shorter" in events(finer, t=times)[1] and not events(fitting, t=times)[1]


def test_a_series_that_looks_cumulative_gives_a_warning():
    rng = np.random.default_rng(0)
    new = pd.DataFrame(rng.poisson(3, (4, 30)), FIPS, pd.date_range("2020-03-01", periods=30))
    with pytest.warns(stw.DataWarning, match="cumulative.*with_change"):
        counties().with_series("cases", new.cumsum(axis=1))
    counties().with_series("cases", new)
    counties().with_series("people", (1000 + new.cumsum(axis=1)).set_axis(range(1990, 2020), axis=1))
