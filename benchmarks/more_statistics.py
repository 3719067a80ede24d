"""Local join counts and the median local Moran."""

from collections.abc import Iterator

import pygeoda

import stwidgets as stw
from benchmarks.inference import geoda, nat
from benchmarks.timing import Row, benchmark, faster, grows, race


@benchmark
def join_counts() -> Iterator[Row]:
    y, graph, weights = nat()
    x = (y > y.quantile(0.8)).astype(int)
    ours, theirs = race(lambda _: stw.local_join_count(x, graph).p, geoda(pygeoda.local_joincount, weights, x))
    yield faster("Local join count, 3,085 counties", ours, "pygeoda", theirs, 100)


@benchmark
def median_moran() -> Iterator[Row]:
    y, graph, _ = nat()
    median, mean = race(
        lambda seed: stw.local_moran(y, graph, seed=seed, median=True).p,
        lambda seed: stw.local_moran(y, graph, seed=seed).p,
    )
    yield grows("Median local Moran, 3,085 counties", median, "our local Moran", mean, 5)
