"""Cartograms, the scan and the spread's pair sums."""

from collections.abc import Iterator
from typing import Any
from unittest import mock

import cartogram
import geopandas as gpd
import numpy as np
from scipy.spatial.distance import pdist

import stwidgets as stw
from benchmarks.timing import Row, benchmark, duration, faster, race, seconds, under
from stwidgets.stats.disease import scanning
from stwidgets.stats.disease.flow.solve import misplaced
from tests import support

_PEER_ROUNDS = 40


@benchmark
def california() -> Iterator[Row]:
    counties = gpd.read_file(support.real("california/ca_counties.geojson")).to_crs(3310)
    shares = (counties.pop2010 / counties.pop2010.sum()).to_numpy()

    def with_peer(_: int = 0) -> Any:
        return cartogram.Cartogram(counties, "pop2010", max_iterations=_PEER_ROUNDS, max_average_error=0)

    # At equal error: we are asked for no more than the peer reaches.
    error = misplaced(with_peer().area.to_numpy(), shares)
    ours, theirs = race(lambda _: stw.cartogram(counties, "pop2010", tolerance=error), with_peer, turns=2)
    made = stw.cartogram(counties, "pop2010")
    yield faster(f"Cartogram of California, to at most {error:.2%} misplaced", ours, "cartogram", theirs, 3)
    yield under("With our defaults: population misplaced", 100 * made.error, 0.3, "%")
    yield under("The same: the worst county's area is off by", 100 * (made.area_ratio - 1).abs().max(), 10, "%")


@benchmark
def nation() -> Iterator[Row]:
    counties = gpd.read_file(support.real("nat/NAT.shp"))
    yield "Cartogram of 3,085 counties", duration(seconds(lambda _: stw.cartogram(counties, "PO90"))), "", "", ""
    made = stw.cartogram(counties, "PO90")
    yield under("The same: population misplaced", 100 * made.error, 0.05, "%")
    yield under("The same: counties over 10% off their area", 100 * ((made.area_ratio - 1).abs() > 0.1).mean(), 1, "%")
    scanned = seconds(lambda seed: stw.scan(counties.HC90, counties.PO90, counties, seed=seed))
    yield "Kulldorff's scan of 3,085 counties, 999 simulations", duration(scanned), "", "", ""


@benchmark
def long_scan() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    places, people = support.points(rng.random((1122, 2))), rng.lognormal(9, 1, 1122)
    cases = rng.poisson(np.outer(people, np.full(208, 2e-4)))

    def scan(seed: int, permutations: int = 1) -> None:
        stw.scan(cases, people, places, permutations=permutations, seed=seed)

    def trying_every_run(seed: int) -> None:
        with mock.patch.object(scanning, "_PASSES", 1000):
            scan(seed)

    ours, plain = race(scan, trying_every_run, turns=2)
    yield faster("The scan of 1,122 units by 208 weeks, 1 simulation", ours, "Trying every run", plain, 10)
    yield "The same, 99 simulations", duration(race(lambda seed: scan(seed, 99), turns=1)[0]), "", "", ""


@benchmark
def pair_sums() -> Iterator[Row]:
    xy = np.random.default_rng(0).random((30_000, 2))
    events = support.points(xy, step=np.ones(len(xy), dtype=int))

    def with_scipy(_: int) -> float:
        distances = pdist(xy)
        return np.reciprocal(distances, out=distances).sum()

    ours, theirs = race(lambda _: stw.spread(events, window=(0, 0, 1, 1)).subareas, with_scipy)
    yield faster("Spread index of 30,000 simulated events", ours, "a sum over pdist", theirs, 3)
