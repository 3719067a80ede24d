"""From events to hot spots, beside spaghetti and pymannkendall."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pymannkendall
import spaghetti

import stwidgets as stw
from benchmarks.timing import Row, benchmark, faster, grows, in_new_process, race, under
from stwidgets.stats.hotspots.emerging import analysis_of
from tests import support

_COUNT = """
import time, stwidgets as stw
from tests import support
streets = stw.Dataset(support.street_grid(100, crs=32633))
streets.with_events(support.points([(0, 0)], 32633))
started = time.perf_counter()
data = streets.with_events({path!r}, "time", "M", crs=32633)
assert data["events"].shape == (20_200, 46) and data["events"].sum().sum() == {count}
stw.emerging_hotspots(data["events"], data.weights)
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1]
print(time.perf_counter() - started, int(peak) / 1000)
"""


@benchmark
def valencia() -> Iterator[Row]:
    streets, crimes = support.real("valencia/streets.parquet"), support.real("valencia/crimes.parquet")

    def counts(_: int) -> stw.Dataset:
        data = stw.Dataset(streets, id="seg_id").with_events(crimes, "time", "M")
        assert data.weights.n == len(data)
        return data

    def analysis(seed: int) -> None:
        data = counts(seed)
        assert len(analysis_of(stw.emerging_hotspots(data["events"], data.weights, seed=seed)).expected)

    def confirming(seed: int) -> None:
        data = counts(seed)
        stw.emerging_hotspots(data["events"], data.weights, seed=seed).summary()

    def with_spaghetti(_: int) -> None:
        network = spaghetti.Network(in_data=gpd.read_parquet(streets), extractgraph=False)
        network.snapobservations(gpd.read_parquet(crimes), "crimes")
        network.count_per_link(network.pointpatterns["crimes"].obs_to_arc, graph=False)

    counting, analyzing, confirmed, theirs = race(counts, analysis, confirming, with_spaghetti)
    yield faster("Valencia, from files to monthly counts and weights", counting, "spaghetti", theirs, 100)
    yield faster("The same, on to patterns and chance counts", analyzing, "spaghetti, counts only", theirs, 30)
    yield under("The same", analyzing, 1, "s")
    yield under("The same, with each spot confirmed by episodes", confirmed, 1, "s")


@benchmark
def trends() -> Iterator[Row]:
    y = np.random.default_rng(0).normal(size=(20_000, 49))
    ours, theirs = race(
        lambda _: stw.mann_kendall(y), lambda _: list(map(pymannkendall.hamed_rao_modification_test, y))
    )
    yield faster("Mann-Kendall, 20,000 simulated series of 49", ours, "pymannkendall", theirs, 200)


@benchmark
def taxi_study() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    span = np.array(["2015-01", "2018-11"], dtype="datetime64[s]").astype(int)

    def run(count: int) -> list[float]:
        with tempfile.TemporaryDirectory() as folder:
            path = str(Path(folder, "events.parquet"))
            times = rng.integers(span[0], span[1], count).astype("datetime64[s]")
            pq.write_table(pa.table({"x": rng.random(count) * 1e4, "y": rng.random(count) * 1e4, "time": times}), path)
            return [float(each) for each in in_new_process(_COUNT.format(path=path, count=count)).split()]

    (small, _), (large, peak) = run(1_400_000), run(14_000_000)
    yield grows("14 million simulated events, 20,200 streets, 46 months", large, "a tenth of them", small, 10)
    yield under("The same: peak memory of the process", peak, 2000, "MB")
