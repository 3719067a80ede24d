from pathlib import Path

import dask.dataframe as dd
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from dask.distributed import Client, LocalCluster

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from stwidgets.data.events import event_sources
from stwidgets.data.events.snapping import EdgeGrid
from stwidgets.data.files import cells
from stwidgets.data.time.steps import step_labels
from tests import support

UTM = 32631


@pytest.fixture(scope="module")
def streets():
    return stw.Dataset(support.street_grid(5, crs=UTM).translate(500_000, 4_000_000))


@pytest.fixture(scope="module")
def events():
    rng = np.random.default_rng(0)
    times = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(0, 182 * 86_400, 3000), unit="s")
    xy = rng.random((3000, 2)) * 500 + [500_000, 4_000_000]
    return support.points(xy, UTM, time=times, speed=rng.integers(1, 90, 3000) / 2)


def as_table(events):
    degrees = events.to_crs(4326).geometry
    return pd.DataFrame(events.drop(columns="geometry")).assign(lon=degrees.x, lat=degrees.y)


def one_street(times, freq, **options):
    """The counts by step label of events that all lie on one street."""
    frame = pd.DataFrame({"x": 0.5, "y": 0, "t": times})
    with collecting_warnings():
        data = stw.Dataset(support.lines([(0, 0), (1, 0)])).with_events(frame, "t", freq, **options)
    return dict(zip(step_labels(data.times), data["events"].iloc[0], strict=True))


@pytest.mark.parametrize("seed", range(4))
def test_the_grid_finds_what_shapely_s_tree_finds(seed):
    rng = np.random.default_rng(seed)
    lines = shapely.linestrings(np.cumsum(rng.standard_t(2, (200, 3, 2)), axis=1) + rng.random((200, 1, 2)) * [300, 40])
    lines = np.concatenate([lines, shapely.reverse(lines)])
    xy = np.concatenate([rng.normal(100, 150, (3000, 2)), shapely.get_coordinates(lines)])
    for reach in (5, np.inf):
        expected = np.full(len(xy), -1)
        found, rows = shapely.STRtree(lines[:200]).query_nearest(shapely.points(xy), min(reach, 1e9))
        expected[found] = rows
        np.testing.assert_array_equal(EdgeGrid(lines).nearest(xy, reach), expected)


def test_counts_sums_and_means_are_those_of_a_plain_join(streets, events):
    nearest = shapely.distance(events.geometry.to_numpy()[:, None], streets.geometry.to_numpy()).argmin(axis=1)
    groups = events.groupby([nearest, events.time.dt.to_period("M").dt.start_time]).speed
    for how, empty in {"count": 0, "sum": 0, "mean": np.nan}.items():
        data = streets.with_events(events, "time", "M", value=None if how == "count" else "speed", how=how)
        np.testing.assert_allclose(data["events"], groups.agg(how).unstack(fill_value=empty).reindex(streets.ids))


def test_polygons_take_what_they_hold_and_ties_go_to_the_earlier_row():
    districts = stw.Dataset(support.grid(2))
    spots = support.points([(0.5, 1.5), (1, 1), (1.5, 1), (2.2, 1.5)])
    with pytest.warns(stw.DataWarning, match="1 in no polygon"):
        assert districts.with_events(spots)["events"].tolist() == [1, 1, 1, 0]
    assert districts.with_events(spots, max_distance=0.5)["events"].tolist() == [1, 1, 1, 1]


@pytest.mark.parametrize(
    "form", ["degrees", "table", "csv", "german csv", "parquet", "geoparquet", "geoarrow", "gpkg", "dask"]
)
def test_every_source_gives_the_same_in_any_chunks(streets, events, form, monkeypatch):
    expected = streets.with_events(events, "time", "14D")["events"]
    monkeypatch.setattr(event_sources, "CHUNK_ROWS", 450)
    monkeypatch.setattr(cells, "_CHUNK_CELLS", 2000)
    table = as_table(events.sort_values("time", ascending=False))
    source = {
        "degrees": lambda: events.to_crs(4326),
        "table": lambda: table,
        "csv": lambda: table.to_csv("e.csv", index=False) or "e.csv",
        "german csv": lambda: (
            table.to_csv("e.csv", sep=";", decimal=",", date_format="%d.%m.%Y %H:%M", encoding="utf-16") or "e.csv"
        ),
        "parquet": lambda: table.to_parquet("e.parquet") or "e.parquet",
        "geoparquet": lambda: events.to_parquet("e.parquet") or "e.parquet",
        "geoarrow": lambda: events.to_parquet("e.parquet", geometry_encoding="geoarrow") or "e.parquet",
        "gpkg": lambda: events.to_file("e.gpkg") or "e.gpkg",
        "dask": lambda: dd.from_pandas(table, npartitions=11),
    }[form]()
    pd.testing.assert_frame_equal(streets.with_events(source, "time", "14D")["events"], expected)


def test_a_cluster_of_two_workers_gives_the_counts_in_memory(streets, events):
    table = as_table(events)
    table.loc[::100, "lon"] = 0
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with collecting_warnings() as warned:
        expected = streets.with_events(table, "time", "W")
        with LocalCluster(n_workers=2, **local) as cluster, Client(cluster) as client:
            found = streets.with_events(dd.from_pandas(table, npartitions=10), "time", "W")
            assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 10
    pd.testing.assert_frame_equal(found["events"], expected["events"])
    assert (
        found.left_out().index.equals(expected.left_out().index) and sum("Left out 30" in each for each in warned) == 1
    )


@pytest.mark.parametrize("freq", ["D", "3D", "W", "W-WED", "MS", "2MS", "QS", "YS", "6h", "h", "15min", "B", "SMS"])
def test_frequencies_bin_as_pandas_resamples(events, freq):
    times = events.time.iloc[:300]
    assert list(one_street(times, freq).values()) == times.to_frame().resample(freq, on="time").size().tolist()


@pytest.mark.parametrize(
    ("old", "new"), [("M", "MS"), ("ME", "MS"), ("H", "h"), ("30T", "30min"), ("Q", "QS"), ("A", "YS")]
)
def test_frequencies_as_people_still_type_them(events, old, new):
    assert one_street(events.time, old) == one_street(events.time, new)


def test_breaks_distinct_values_and_fiscal_years():
    days = ["2020-01-01", "2020-01-10", "2020-01-31", "2020-03-01", None]
    assert one_street(days, ["2020-01-01", "2020-01-10", "2020-03-01"]) == {"2020-01-01": 1, "2020-01-10": 2}
    assert one_street([3, 9.5, 12], [0, 10, 20]) == {"0": 2, "10": 1}
    assert one_street([2021, 2019, 2021], None) == {"2019": 1, "2021": 2}
    assert one_street(["2020-06-30", "2020-07-01"], "Y-JUN") == {"2019-07": 1, "2020-07": 1}


def test_daylight_saving():
    hours = pd.date_range("2020-10-24", "2020-10-26 23:00", freq="h", tz="Europe/Madrid")
    days = {"2020-10-24": 24, "2020-10-25": 25, "2020-10-26": 24}
    text = [each.isoformat() for each in hours]
    assert one_street(hours, "D") == days == one_street(hours.tz_convert("UTC"), "D", tz="Europe/Madrid")
    assert one_street(text, "D", tz="Europe/Madrid") == days
    assert list(one_street(hours, "h").values()) == [1] * 73
    with pytest.raises(stw.InputError, match="tz="):
        one_street(text, "D")
    spring = pd.date_range("2020-03-29", periods=6, freq="h", tz="Europe/Madrid")
    assert list(one_street(spring, "2h").values()) == [2, 1, 2, 1]


def test_what_is_left_out_gives_one_warning_and_can_be_had(streets, events):
    table = as_table(events)
    table.loc[0, "lon"], table.loc[1, "time"], table.loc[2, "speed"] = np.nan, pd.NaT, np.nan
    table.loc[[3, 4], ["lon", "lat"]] = [[0, 0], [3, 400]]
    with pytest.warns(stw.DataWarning, match="5 of 3,000 events: 1 with no place.*2 farther than 1,000 m") as caught:
        data = streets.with_events(table, "time", "M", value="speed", how="sum")
    assert len(caught) == 1
    assert data.left_out().reason.to_dict() == {0: "no place", 1: "no time", 2: "no value", 3: "too far", 4: "too far"}
    assert data["events"].sum().sum() + data.left_out().speed.sum() == table.speed.sum()


def test_a_partly_covered_step_gives_a_warning(streets, events):
    with pytest.warns(stw.DataWarning, match=r"only partly.*first step \(2020-01\).*last step \(2020-06\)"):
        streets.with_events(events[events.time.between("2020-01-20", "2020-06-10")], "time", "M")
    streets.with_events(events.assign(time=events.time.dt.normalize()), "time", "D")


@pytest.mark.parametrize(
    ("spoil", "options", "cause"),
    [
        (lambda events: as_table(events).rename(columns={"lon": "lat", "lat": "lon"}), {}, "swapped"),
        (as_table, {"x": "lat", "y": "lon"}, "swapped"),
        (lambda events: events.set_crs(None, allow_override=True), {}, "events have none"),
        (lambda events: events, {"crs": 4326}, "contradicts"),
        (lambda events: events.set_crs(32632, allow_override=True), {}, "No event could be counted"),
        (lambda events: as_table(events).assign(end_lon=1), {}, "x= and y="),
        (lambda events: events.iloc[:0], {}, "no events"),
        (lambda events: events.set_geometry(events.buffer(1)), {}, "single points"),
        (lambda events: events, {"freq": "s"}, "limit is 100,000.*longer freq"),
        (lambda events: events, {"freq": "monthly"}, "no frequency"),
        (lambda events: events, {"freq": None}, "freq="),
        (lambda events: events, {"freq": ["2020-02", "2020-01"]}, "rising"),
        (lambda events: events, {"time": "tim"}, "Did you mean 'time'"),
        (lambda events: events, {"value": "speed"}, "how="),
        (lambda events: events, {"tz": "Mars"}, "time zone"),
        (lambda events: events, {"max_distance": -1}, "max_distance"),
    ],
)
def test_bad_events(streets, events, spoil, options, cause):
    with pytest.raises(stw.InputError, match=cause):
        streets.with_events(spoil(events), **{"time": "time", "freq": "M", **options})


def test_a_stray_date_gives_a_warning(streets, events):
    with pytest.warns(stw.DataWarning, match="no event between 1900-01-01 and 2020-01-01|only partly") as caught:
        streets.with_events(events.assign(time=events.time.mask(events.index == 0, pd.Timestamp("1900"))), "time", "M")
    assert "stray dates" in str(caught[-1].message)


def test_a_layer_without_a_crs_refuses_events_with_one(events):
    with pytest.raises(stw.InputError, match="layer has none"):
        stw.Dataset(support.street_grid(2)).with_events(events)


def test_an_osmnx_edge_frame():
    edges = support.street_grid(3, crs=UTM).assign(name=[["a", "b"], *"c" * 23])
    both = pd.concat([edges, edges.set_geometry(edges.reverse())])
    both.index = pd.MultiIndex.from_arrays([range(48), range(1, 49), [0] * 48], names=["u", "v", "key"])
    rng = np.random.default_rng(0)
    crashes = support.points(rng.random((400, 2)) * 300, UTM, year=rng.integers(2010, 2015, 400))
    with pytest.warns(stw.DataWarning, match="24 lines repeat"):
        data = stw.Dataset(both).with_events(crashes, "year")
    result = stw.emerging_hotspots(data["events"], data.weights)
    assert data["events"].iloc[:24].sum().sum() == 400 and result.pattern.index.equals(both.index)
    single = stw.Dataset(edges).with_events(crashes, "year")
    np.testing.assert_allclose(result.z.iloc[:24], stw.emerging_hotspots(single["events"], single.weights).z)
    assert data["events"].iloc[24:].isna().all(axis=None)
    assert result.explain((0, 1, 0)).startswith(result.pattern.iloc[0])
    ex = stw.explore(data)
    ex.selection.set((3, 4, 0))
    ex.to_html("page.html", [ex.hotspots(), ex.table(), ex.dashboard()])
    ex.save("out.gpkg")
    assert gpd.read_file("out.gpkg").query("selected").u.tolist() == [3] and Path("page.html").exists()
    assert stw.split_lines(both, 60).loc[2, ["u", "v", "parent", "name"]].tolist() == [1, 2, (1, 2, 0), "c"]


def test_valencia():
    streets = stw.Dataset(support.real("valencia/streets.parquet"), id="seg_id")
    with pytest.warns(stw.DataWarning, match="Left out 522"):
        data = streets.with_events(support.real("valencia/crimes.parquet"), "time", "M", max_distance=50)
    assert data["events"].shape == (19_372, 12)
    assert (data["events"].sum().sum(), len(data.left_out())) == (10_407, 522)
    summary = stw.emerging_hotspots(data["events"], data.weights).summary()
    assert summary["count"].sum() == 19_372 and summary.expected["Sporadic hot spot"] > 1000


def test_manhattan_from_the_raw_file():
    streets = stw.Dataset(support.real("manhattan_taxi/streets.parquet"))
    trips = support.real("manhattan_taxi/taxi_trips_10k.csv")
    with pytest.warns(stw.DataWarning, match="Left out|only partly"):
        data = streets.with_events(trips, "pickup_datetime", "Y", x="pickup_longitude", y="pickup_latitude")
    assert data["events"].sum().sum() + len(data.left_out()) == 10_000
    assert (data.left_out().pickup_longitude.astype(float) == 0).sum() == 192
    assert stw.emerging_hotspots(data["events"], data.weights).pattern.str.contains("hot").any()
