"""Cartograms, the scan and the spread's pair sums."""

from collections.abc import Iterator

import cartogram
import geopandas as gpd
import numpy as np
from scipy.spatial.distance import pdist

import stwidgets as stw
from benchmarks.timing import Row, benchmark, duration, faster, seconds, under
from stwidgets.stats.disease.flow.solve import misplaced
from tests import support


@benchmark
def california() -> Iterator[Row]:
    counties = gpd.read_file(support.real("california/ca_counties.geojson")).to_crs(3310)
    shares = (counties.pop2010 / counties.pop2010.sum()).to_numpy()
    error = misplaced(cartogram.Cartogram(counties, "pop2010").area.to_numpy(), shares)
    ours, theirs = (
        seconds(lambda _: stw.cartogram(counties, "pop2010")),
        seconds(lambda _: cartogram.Cartogram(counties, "pop2010")),
    )
    made = stw.cartogram(counties, "pop2010")
    yield faster("Cartogram of California", ours, f"cartogram ({error:.2%} misplaced)", theirs, 3)
    yield under("The same: population misplaced", 100 * made.error, 0.3, "%")
    yield under("The same: the worst county's area is off by", 100 * (made.area_ratio - 1).abs().max(), 10, "%")


@benchmark
def nation() -> Iterator[Row]:
    counties = gpd.read_file(support.real("nat/NAT.shp"))
    yield "Cartogram of 3,085 counties", duration(seconds(lambda _: stw.cartogram(counties, "PO90"))), "", "", ""
    yield under("The same: population misplaced", 100 * stw.cartogram(counties, "PO90").error, 2, "%")
    scanning = seconds(lambda seed: stw.scan(counties.HC90, counties.PO90, counties, seed=seed))
    yield "Kulldorff's scan of 3,085 counties, 999 simulations", duration(scanning), "", "", ""


@benchmark
def pair_sums() -> Iterator[Row]:
    xy = np.random.default_rng(0).random((30_000, 2))
    events = support.points(xy, step=np.ones(len(xy), dtype=int))
    ours = seconds(lambda _: stw.spread(events, window=(0, 0, 1, 1)).subareas)

    def with_scipy(_: int) -> float:
        distances = pdist(xy)
        return np.reciprocal(distances, out=distances).sum()

    yield faster("Spread index of 30,000 simulated events", ours, "a sum over pdist", seconds(with_scipy), 3)
