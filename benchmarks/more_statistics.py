"""Local join counts and the median local Moran."""

from collections.abc import Iterator

import pygeoda

import stwidgets as stw
from benchmarks.inference import geoda, nat
from benchmarks.timing import Row, benchmark, faster, grows, seconds


@benchmark
def join_counts() -> Iterator[Row]:
    y, graph, weights = nat()
    x = (y > y.quantile(0.8)).astype(int)
    ours = seconds(lambda _: stw.local_join_count(x, graph).p)
    yield faster("Local join count, 3,085 counties", ours, "pygeoda", geoda(pygeoda.local_joincount, weights, x), 100)


@benchmark
def median_moran() -> Iterator[Row]:
    y, graph, _ = nat()
    median = seconds(lambda seed: stw.local_moran(y, graph, seed=seed, median=True).p)
    mean = seconds(lambda seed: stw.local_moran(y, graph, seed=seed).p)
    yield grows("Median local Moran, 3,085 counties", median, "our local Moran", mean, 5)
