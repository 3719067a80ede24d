"""Rasters as units, and summed up by unit. All but Mumbai's are simulated."""

import sys
import tracemalloc

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rioxarray  # noqa: F401 - it gives xarray its `rio`.
import shapely
import xarray as xr

import stwidgets as stw
from stwidgets.data.cells import raster_cells
from tests import support
from tests.support import with_warnings

MONTHS = pd.date_range("2019-11", periods=3, freq="MS")


def cube(height=4, width=5, left=500_000, size=100, crs=32632):
    """Rows run from the north, and each value is its own."""
    values = np.arange(3.0 * height * width).reshape(3, height, width)
    x, y = left + size * (np.arange(width) + 0.5), size * (np.arange(height)[::-1] + 0.5)
    return xr.DataArray(values, {"time": MONTHS, "y": y, "x": x}, name="v").rio.write_crs(crs)


def assert_holds(data, array, name="v"):
    """Each unit has the values at its center."""
    centers = data.geometry.representative_point()
    wanted = array.sel(x=xr.DataArray(centers.x.to_numpy()), y=xr.DataArray(centers.y.to_numpy()), method="nearest")
    np.testing.assert_allclose(data[name], wanted.transpose(..., "time"))
    assert data.times.tolist() == MONTHS.tolist()


def test_a_data_array_is_read_by_its_coordinates_however_it_is_laid_out():
    array = cube()
    for given in (
        array,
        array.sortby("y"),
        array.isel(x=[3, 0, 4, 1, 2], time=[2, 0, 1]),
        array.transpose("x", "time", "y"),
        array.expand_dims(level=[850]).to_dataset(),
    ):
        data = stw.Dataset.from_raster(given)
        assert_holds(data, array)
        assert data.geometry.crs == 32632 and data.geometry.total_bounds.tolist() == [500_000, 0, 500_500, 400]
        assert_holds(data.assign(again=given), array, "again")


@pytest.mark.parametrize("form", ["%Y-%m", "v2_%Y%m%d_75N060E", "MOD13.A%Y%j.061", "%m_%Y", "%Y_%-m"])
def test_files_have_their_steps_in_their_names(form):
    array = cube()
    for month in MONTHS:
        array.sel(time=month).rio.to_raster(f"lights_{month.strftime(form)}.tif")
    for source in (".", "lights_*.tif"):
        assert_holds(stw.Dataset.from_raster(source, "v"), array)


def test_bands_are_steps():
    array = cube()
    array.rio.to_raster("bare.tif")
    array.assign_attrs(long_name=tuple(MONTHS.strftime("%Y-%m"))).rio.to_raster("named.tif")
    assert_holds(stw.Dataset.from_raster("named.tif", "v"), array)
    assert_holds(stw.Dataset.from_raster("bare.tif", "v", times=MONTHS), array)
    with pytest.warns(stw.DataWarning, match="times="):
        assert stw.Dataset.from_raster("bare.tif").times.tolist() == [1, 2, 3]


def test_no_data_is_missing_and_a_scale_is_applied():
    array = cube().where(lambda each: (each % 20 != 0) & (each != 27))
    packed = (array.fillna(127.5) * 2).astype("uint8").assign_attrs(_FillValue=255, scale_factor=0.5)
    packed.rio.to_raster("a.tif")
    array.to_netcdf("a.nc", encoding={"v": {"dtype": "int16", "_FillValue": -1, "scale_factor": 0.5}})
    for source in (packed, "a.tif", "a.nc", array.fillna(-9999), array.fillna(-3.4e38).astype("float32")):
        data, _ = with_warnings(lambda source=source: stw.Dataset.from_raster(source, "v", times=MONTHS))
        assert_holds(data, array)
        assert data.ids.tolist() == list(range(1, 20)) and data["v"].isna().sum().tolist() == [0, 1, 0]


def test_neighbors_come_from_the_indices_and_go_around_the_globe():
    data = stw.Dataset.from_raster(cube(size=1 / 240, left=72.7, crs=4326).where(lambda each: each % 20 != 7))
    assert support.neighbors(data.weights) == support.neighbors(stw.weights.queen(data))
    world = xr.DataArray(np.ones((3, 4)), {"lat": [90, 0, -90], "lon": [0, 90, 180, 270]})
    assert support.neighbors(stw.Dataset.from_raster(world).weights)[0] == {1, 3, 4, 5, 7}


def test_a_part_and_blocks(monkeypatch):
    monkeypatch.setattr(raster_cells, "CELLS_AT_ONCE", 16)
    array = cube(7, 9).where(lambda each: each % 11 != 0)
    blocks = stw.Dataset.from_raster(array, coarsen=2)
    wanted = array.coarsen(x=2, y=2, boundary="pad").mean().to_numpy().reshape(3, -1).T
    np.testing.assert_allclose(blocks["v"], wanted)
    assert blocks.geometry.area.sum() == 700 * 900
    area = gpd.GeoSeries([shapely.Point(500_450, 350).buffer(160)], crs=32632).to_crs(4326)
    part = stw.Dataset.from_raster(array, within=area)
    assert_holds(part, array)
    assert part.ids.tolist() == [21, 22, 23, 30, 31, 32, 39, 40, 41]


def test_a_large_file_is_read_in_windows(monkeypatch):
    for module in ("raster_cells", "zonal"):
        monkeypatch.setattr(f"stwidgets.data.cells.{module}.CELLS_AT_ONCE", 40_000)
    cube(2000, 2000)[0].rio.to_raster("large.tif", tiled=True)
    tracemalloc.start()
    data = stw.Dataset.from_raster("large.tif", "v", coarsen=200).with_raster("again", "large.tif")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(data["again"], data["v"])
    assert peak < 2000 * 2000 * 8 / 4


def test_a_step_that_comes_twice():
    array = cube().isel(time=[0, 1, 1, 2])
    with pytest.warns(stw.DataWarning, match="2019-12-01 twice, with the same values"):
        assert_holds(stw.Dataset.from_raster(array), cube())
    with pytest.raises(stw.InputError, match="2019-12-01 twice, with different values"):
        stw.Dataset.from_raster(array.cumsum("time").assign_coords(time=array.time))


def test_what_cannot_be_read_is_refused(monkeypatch):
    cube()[0].rio.to_raster("a.tif"), cube()[1].rio.to_raster("b.tif"), cube(left=0)[0].rio.to_raster("c.tif")
    for source, message in [
        (["a.tif", "b.tif"], "times="),
        (["a.tif", "c.tif"], "different cells"),
        (support.saved("no raster", "d.tif"), "cannot be read as a raster"),
        (cube().isel(x=[0, 1, 4]), "not evenly spaced"),
        (cube().expand_dims(level=[1, 2]), "'level', 'time'"),
        (cube().drop_vars("x"), "needs x and y"),
        (cube() * np.nan, "No cell"),
        (xr.DataArray(np.broadcast_to(0, (3000, 3000)), {"y": range(3000), "x": range(3000)}), "coarsen="),
    ]:
        with pytest.raises(stw.InputError, match=message):
            stw.Dataset.from_raster(source)
    with pytest.raises(stw.InputError, match="from_raster"):
        stw.Dataset("a.tif")
    monkeypatch.setitem(sys.modules, "rioxarray", None)
    with pytest.raises(stw.InputError, match=r"stwidgets\[raster\]"):
        stw.Dataset.from_raster("a.tif")


def test_each_cell_counts_by_the_share_that_a_unit_covers():
    array = cube()
    zones = support.voronoi(7).geometry.scale(300, 380, origin=(0, 0)).translate(500_010, 10).set_crs(32632)
    cells = stw.Dataset.from_raster(array)
    shares = np.array([cells.geometry.intersection(zone).area / 100**2 for zone in zones])
    for layer in (zones, zones.to_crs(4326)):
        data = stw.Dataset(layer).with_raster("sum", array, "sum").with_raster("mean", array.sortby("y"))
        np.testing.assert_allclose(data["sum"], shares @ cells["v"], rtol=1e-5)
        np.testing.assert_allclose(data["mean"], shares @ cells["v"] / shares.sum(axis=1, keepdims=True), rtol=1e-5)


def test_points_and_lines():
    array = cube()[0]
    points = stw.Dataset(support.points([(500_150, 350), (500_450, 50), (0, 0)], 32632))
    with pytest.warns(stw.DataWarning, match="no value for 1 unit"):
        assert points.with_raster("v", array)["v"].fillna(-1).tolist() == [1, 19, -1]
    street = stw.Dataset(support.lines([(500_075, 350), (500_175, 350)], crs=32632))
    assert street.with_raster("v", array)["v"].tolist() == [0.75]


def test_a_sum_that_lacks_a_part_is_missing_and_a_unit_over_the_edge_is_named():
    array = cube().where(lambda each: each != 20)
    zones = stw.Dataset(gpd.GeoSeries([shapely.box(499_900, 300, 500_200, 400)], crs=32632))
    data, warnings = with_warnings(lambda: zones.with_raster("v", array, "sum"))
    assert data["v"].fillna(-1).iloc[0].tolist() == [1, -1, 81] and "only a part" in warnings and "1 sum" in warnings


def test_a_raster_from_0_to_360_meets_a_layer_that_is_not():
    world = xr.DataArray([[1, 2, 3, 4]] * 2, {"lat": [45, -45], "lon": [45, 135, 225, 315]})
    zones = stw.Dataset(gpd.GeoSeries([shapely.box(-100, 0, -95, 5), shapely.box(-5, 0, 5, 5)], crs=4326))
    assert zones.with_raster("v", world)["v"].tolist() == [3, 2.5]


def test_mumbai():
    with pytest.warns(stw.DataWarning, match="2012-11-01 twice"):
        whole = stw.Dataset.from_raster(support.real("mumbai_lights/lights.nc"))
    year = stw.Dataset.from_raster(support.real("mumbai_lights/monthly_2019"), "radiance")
    assert whole["radiance"].shape == (4848, 130) and whole["radiance"].isna().sum().sum() == 38_790
    assert year["radiance"]["2019-09-01"].isna().sum() == 4188 and year.geometry.crs == whole.geometry.crs == 4326
    pd.testing.assert_frame_equal(year["radiance"], whole.between("2019", "2019")["radiance"])
