"""Grids of events beside a spatial join, and a large raster."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rioxarray  # noqa: F401 - it gives xarray its `rio`.
import xarray as xr

import stwidgets as stw
from benchmarks.timing import Row, benchmark, faster, in_new_process, race, seconds, under

_EVENTS, _SIZE, _UTM = 10_000_000, 500, 32633
_GRID = """
import stwidgets as stw
data = stw.grid({path!r}, {size}, time="time", freq="M", crs={crs})
assert data["events"].sum().sum() == {count}
print(int(next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1]) / 1000)
"""


@benchmark
def hexagons() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    events = pd.DataFrame({"x": rng.normal(500_000, 8000, _EVENTS), "y": rng.normal(5_000_000, 8000, _EVENTS)})
    data = stw.grid(events, _SIZE, crs=_UTM)
    cells = gpd.GeoDataFrame(geometry=data.geometry)

    def spatial_join(_: int) -> None:
        points = gpd.GeoDataFrame(geometry=gpd.points_from_xy(events["x"], events["y"]), crs=_UTM)
        counts = points.sjoin(cells, predicate="within")["cell"].value_counts()
        assert counts.reindex(data.ids, fill_value=0).equals(data["events"])

    ours, theirs = race(lambda _: stw.grid(events, _SIZE, crs=_UTM), spatial_join)
    yield faster("10 million simulated events into hexagons", ours, "geopandas' sjoin", theirs, 10)

    span = np.array(["2020-01", "2021-01"], dtype="datetime64[s]").astype(int)
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "events.parquet"))
        events.assign(time=rng.integers(span[0], span[1], _EVENTS).astype("datetime64[s]")).to_parquet(path)
        peak = float(in_new_process(_GRID.format(path=path, size=_SIZE, crs=_UTM, count=_EVENTS)))
    yield under("The same, from Parquet and by month: peak memory of the process", peak, 1500, "MB")


@benchmark
def raster() -> Iterator[Row]:
    centers = 100 * np.arange(1000) + 50.0
    values = np.random.default_rng(0).random((12, 1000, 1000), dtype=np.float32)
    cube = xr.DataArray(values, {"month": range(1, 13), "y": centers[::-1], "x": centers}).rio.write_crs(_UTM)
    with tempfile.TemporaryDirectory() as folder:
        for band in cube:
            band.rio.to_raster(Path(folder, f"simulated_2020-{int(band.month):02}.tif"))
        took = seconds(lambda _: stw.Dataset.from_raster(folder).weights)
    yield under("A simulated raster of a million cells by 12 steps, with its weights", took, 5, "s")
