"""Permutation tests and weights, beside esda and pygeoda."""

import os
import tracemalloc
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import esda
import geopandas as gpd
import libpysal
import numba
import numpy as np
import pandas as pd
import pygeoda
from scipy import sparse

import stwidgets as stw
from benchmarks.timing import Row, benchmark, faster, grows, race, under
from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.links import graph_of
from tests import support

DRAWS = 9999


@cache
def nat() -> tuple[pd.Series, Any, Any]:
    path = support.real("nat/NAT.shp")
    frame = gpd.read_file(path)
    return frame.HR90, stw.weights.queen(frame), pygeoda.queen_weights(pygeoda.open(str(path)))


def geoda(test: Callable[..., Any], weights: Any, y: pd.Series) -> Callable[[int], Any]:
    options = {"permutations": DRAWS, "permutation_method": "lookup-table", "cpu_threads": os.cpu_count()}
    values = y.tolist()
    return lambda seed: test(weights, values, seed=seed, **options).lisa_pvalues()


def pysal(test: Callable[[int, dict[str, Any]], Any]) -> list[Callable[[int], Any]]:
    """esda on one core and on all, and not keeping its simulations."""

    def run(jobs: int, seed: int) -> Any:
        return test(seed, {"permutations": DRAWS, "keep_simulations": False, "n_jobs": jobs}).p_sim

    return [partial(run, jobs) for jobs in (1, -1)]


@benchmark
def counties() -> Iterator[Row]:
    y, graph, weights = nat()
    values, w = y.to_numpy(), graph.to_W()
    ours, in_geoda, *in_esda = race(
        lambda seed: stw.local_moran(y, graph, seed=seed).p,
        geoda(pygeoda.local_moran, weights, y),
        *pysal(lambda seed, more: esda.Moran_Local(values, w, seed=seed, **more)),
    )
    yield faster("Local Moran, 3,085 counties", ours, "pygeoda", in_geoda, 60)
    yield faster("The same", ours, "esda", min(in_esda), 150)
    ours, theirs = race(lambda seed: stw.local_g(y, graph, seed=seed).p, geoda(pygeoda.local_gstar, weights, y))
    yield faster("Gi*, 3,085 counties", ours, "pygeoda", theirs, 60)
    ours, theirs = race(lambda seed: stw.local_geary(y, graph, seed=seed).p, geoda(pygeoda.local_geary, weights, y))
    yield faster("Local Geary, 3,085 counties", ours, "pygeoda", theirs, 10)


@benchmark
def kernel_weights() -> Iterator[Row]:
    """pygeoda ignores the values of weights, so esda is the only peer."""
    y = nat()[0]
    graph = stw.weights.kernel(gpd.read_file(support.real("nat/NAT.shp")), k=15, adaptive=True)
    values, w = y.to_numpy(), graph.to_W()
    ours, *theirs = race(
        lambda seed: stw.local_moran(y, graph, seed=seed).p,
        *pysal(lambda seed, more: esda.Moran_Local(values, w, seed=seed, **more)),
    )
    yield faster("Local Moran, 3,085 counties, kernel on 15 neighbors", ours, "esda", min(theirs), 10)


@benchmark
def global_by_week() -> Iterator[Row]:
    data = support.covid()
    y, matrix = data["cases"], data.weights.transform("R").sparse.tocsr()

    def with_scipy(seed: int) -> None:
        rng, z = np.random.default_rng(seed), np.ascontiguousarray((y - y.mean()) / y.std())
        for _ in range(DRAWS):
            shuffled = z[rng.permutation(len(z))]
            np.einsum("ij,ij->j", shuffled, matrix @ shuffled)

    def step_by_step(seed: int) -> None:
        rng = np.random.default_rng(seed)
        for z in np.ascontiguousarray(((y - y.mean()) / y.std()).T):
            for _ in range(DRAWS // 100 + 1):
                shuffled = rng.permuted(np.tile(z, (100, 1)), axis=1).T
                np.einsum("ij,ij->j", shuffled, matrix @ shuffled)

    ours, plain, sharing = race(lambda seed: stw.moran(y, data.weights, seed=seed).p, step_by_step, with_scipy, turns=2)
    yield faster("Global Moran's p, 3,142 counties by 49 weeks", ours, "a plain SciPy loop", plain, 10)
    yield faster("The same", ours, "one whose steps share shuffles", sharing)


@benchmark
def whole_job() -> Iterator[Row]:
    """From the two files to a cluster for each county and week."""
    shapes, table = (support.real(f"covid_counties/{name}") for name in ("counties.parquet", "weekly_new_cases.csv"))

    def ours(seed: int) -> Any:
        data = stw.Dataset(shapes, id="fips").with_series("cases", table)
        return stw.local_moran(data["cases"], data.weights, seed=seed).cluster

    def with_pysal(seed: int) -> Any:
        layer = gpd.read_parquet(shapes).set_index("fips")
        layer = layer[~(layer.is_empty | layer.geometry.isna())]
        cases = pd.read_csv(table, index_col=0, dtype={0: str}).loc[layer.index].select_dtypes("number")
        w = libpysal.weights.Queen.from_dataframe(layer, use_index=False, silence_warnings=True)
        options = {"permutations": DRAWS, "keep_simulations": False, "n_jobs": 1, "seed": seed}
        tests = [esda.Moran_Local(cases[week].to_numpy(float), w, **options) for week in cases]
        return [test.q * (test.p_sim <= 0.025) for test in tests]

    mine, theirs = race(ours, with_pysal)
    yield faster("From the county files to clusters for 49 weeks", mine, "libpysal and esda", theirs)


@numba.njit(parallel=True)
def _unit_by_unit(totals: Floats, starts: Ints, neighbors: Ints, draws: int) -> Ints:
    """The textbook test: fresh draws for each unit, here on all cores and on ready window sums."""
    count = len(totals)
    at_least = np.zeros(count, dtype=np.int64)
    for unit in numba.prange(count):
        size = starts[unit + 1] - starts[unit]
        observed = totals[neighbors[starts[unit] : starts[unit + 1]]].sum()
        others = np.delete(totals, unit)
        for _ in range(draws):
            total = 0.0
            for seat in range(size):
                other = np.random.randint(seat, count - 1)  # noqa: NPY002 (numba's generator, one a thread)
                others[seat], others[other] = others[other], others[seat]
                total += others[seat]
            at_least[unit] += total >= observed
    return at_least


@benchmark
def space_time() -> Iterator[Row]:
    data = support.covid()
    y, graph = data["cases"].iloc[:, 20:32], data.weights
    matrix = graph.sparse

    def plain(_: int) -> None:
        z = ((y - y.mean()) / y.std()).to_numpy()
        for step in range(z.shape[1]):
            _unit_by_unit(z[:, max(0, step - 2) : step + 1].sum(axis=1), matrix.indptr, matrix.indices, 10_000)

    _unit_by_unit(y.iloc[:, 0].to_numpy(float, copy=True), matrix.indptr, matrix.indices, 1)  # To compile it.
    ours, theirs = race(lambda seed: stw.local_moran(y, graph, window=3, permutations=10_000, seed=seed).p, plain)
    yield faster("3,142 counties, 12 weeks, window 3, 10,000 draws", ours, "unit by unit", theirs, 115)


@benchmark
def many_polygons() -> Iterator[Row]:
    frame = support.voronoi(100_000)
    layer, graph = pygeoda.open(frame), stw.weights.queen(frame)
    ours, theirs = race(lambda _: stw.weights.queen(frame), lambda _: pygeoda.queen_weights(layer))
    yield faster("Queen weights, 100,000 simulated polygons", ours, "pygeoda", theirs, 1)
    y = frame.a
    peer = geoda(pygeoda.local_moran, pygeoda.queen_weights(layer), y)
    # At this size the peer's time has varied threefold, so it gets all its turns.
    ours, theirs = race(lambda seed: stw.local_moran(y, graph, seed=seed).p, peer, turns=3, seconds_a_side=120)
    yield faster("Local Moran, 100,000 simulated polygons", ours, "pygeoda", theirs, 600)


def _triangulated(count: int) -> tuple[pd.Series, Any]:
    """The neighbors of simulated Voronoi polygons, in random row order, without the polygons."""
    from scipy.spatial import Delaunay

    rng = np.random.default_rng(0)
    starts, neighbors = Delaunay(rng.random((count, 2))).vertex_neighbor_vertices
    y = pd.Series(rng.normal(size=count))
    return y, graph_of(sparse.csr_array((np.ones(len(neighbors)), neighbors, starts)), y.index)


@benchmark
def a_million_units() -> Iterator[Row]:
    (few, small), (y, graph) = _triangulated(100_000), _triangulated(1_000_000)
    tracemalloc.start()
    stw.local_moran(y, graph).p  # noqa: B018
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    base, large = race(
        lambda seed: stw.local_moran(few, small, seed=seed).p, lambda seed: stw.local_moran(y, graph, seed=seed).p
    )
    yield grows("Local Moran, 1,000,000 simulated units", large, "100,000", base, 12)
    yield under("The same: memory beyond the input", peak, 1000, "MB")
