"""Time and memory at ten times the usual size, and false positives on noise."""

import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import esda
import numpy as np
import pandas as pd
import pygeoda

import stwidgets as stw
from benchmarks.timing import Row, benchmark, duration, seconds
from tests import support


def _cost(work: Callable[[int], Any]) -> tuple[float, float]:
    """Seconds, and the peak of Python's and NumPy's memory in MB."""
    time = seconds(work)
    tracemalloc.start()
    work(0)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return time, peak


def _dashboard(units: int = 3000, steps: int = 50, permutations: int = 9999, vertices: int = 20) -> tuple[float, float]:
    layer = support.voronoi(units)[["geometry"]]
    layer["geometry"] = layer.segmentize(layer.length.mean() / (vertices - 3))
    table = pd.DataFrame(np.random.default_rng(units + steps + vertices).normal(size=(units, steps)))

    def work(seed: int) -> None:
        ex = stw.explore(stw.Dataset(layer).with_series("v", table), permutations=permutations, seed=seed)
        ex.dashboard()
        ex.close()

    return _cost(work)


@benchmark
def ten_times() -> Iterator[Row]:
    time, peak = _dashboard()
    yield "A dashboard of 3,000 simulated polygons by 50 steps", f"{duration(time)}, {peak:.0f} MB", "", "", ""
    for name, size in {"units": 30_000, "steps": 500, "permutations": 99_999, "vertices": 200}.items():
        more, most = _dashboard(**{name: size})
        ratio = f"{more / time:.1f} times as long, {most / peak:.1f} times the memory"
        yield f"Ten times the {name}", f"{duration(more)}, {most:.0f} MB", "", ratio, ""


@benchmark
def false_positives() -> Iterator[Row]:
    cells = support.grid(50, v=np.zeros(2500))
    graph, weights = stw.weights.queen(cells), pygeoda.queen_weights(pygeoda.open(cells))
    for mean in (0.05, 0.005):
        y = np.random.default_rng(0).poisson(mean, len(cells)).astype(float)
        tests: dict[str, tuple[Any, Any, Any]] = {
            "Local Moran": (stw.local_moran, esda.Moran_Local(y, graph, seed=0), pygeoda.local_moran),
            "Gi*": (stw.local_g, esda.G_Local(y, graph.to_W(), "B", star=True, seed=0), pygeoda.local_gstar),
        }
        for name, (ours, pysal, geoda) in tests.items():
            found = [
                ours(y, graph, permutations=999, alternative="directed").p,
                pysal.p_sim,
                geoda(weights, y).lisa_pvalues(),
            ]
            shares = [f"{(np.array(p) <= 0.05).mean():.1%}" for p in found]
            yield f"{name}, Poisson({mean}) noise", shares[0], f"esda: {shares[1]}, pygeoda: {shares[2]}", "", ""
