"""A raster's cells as units."""

import math
from collections.abc import Hashable
from dataclasses import replace
from itertools import product
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from stwidgets.base import checks, limits
from stwidgets.base.arrays import Floats, Mask
from stwidgets.base.errors import InputError
from stwidgets.base.origin import CellWords
from stwidgets.base.work import progress, spans
from stwidgets.data.cells.lattice import Lattice
from stwidgets.data.cells.rasters import CELLS_AT_ONCE, Raster
from stwidgets.data.cells.study_area import as_one_shape, study_area
from stwidgets.data.cells.tilings import Squares, key_of
from stwidgets.data.parsing.notes import warn_of_notes
from stwidgets.data.parsing.sentinels import without_sentinels

_FEWER_CELLS = "Join cells with coarsen=, or take a part with within=."


def read_cells(
    rasters: list[Raster], within: Any, coarsen: int | None
) -> tuple[gpd.GeoDataFrame, Lattice, dict[Hashable, Any]]:
    """The shapes of the cells that ever have a value, and each raster's values in them."""
    factor, fine = 1 if coarsen is None else checks.whole("coarsen", coarsen), rasters[0].tiling
    height, width = (math.ceil(size / factor) for size in rasters[0].shape)
    around = width if fine.columns_around else 0
    tiling = replace(fine, spacing=fine.spacing * factor, height=(fine.height or 0) * factor, columns_around=around)
    area = None if within is None else _area_on(within, fine, rasters[0].shape)
    rows, columns = (range(height), range(width)) if area is None else _window(tiling, area, height, width)
    limits.UNITS.check(len(rows) * len(columns), _FEWER_CELLS)
    limits.CELLS.check(len(rows) * len(columns) * sum(len(each.bands) for each in rasters), _FEWER_CELLS)

    cubes = [_read(raster, rows, columns, factor) for raster in rasters]
    is_kept = np.any([~np.isnan(cube).all(axis=0) for cube in cubes], axis=0)
    if area is not None:
        is_kept &= _centers_in(area, tiling, rows, columns)
    if not is_kept.any():
        raise InputError(f"No cell of the raster{'' if area is None else ' in the study area'} has a value.")
    row, column = np.divmod(np.flatnonzero(is_kept), len(columns))
    row, column = row + rows.start, column + columns.start
    lattice, ids = (
        Lattice(tiling, key_of(row, column), CellWords("cell", "")),
        pd.Index(row * width + column, name="cell"),
    )
    shapes = tiling.shapes(lattice.keys)
    if factor > 1:  # The last blocks may be short of cells.
        is_last = (row == height - 1) | (column == width - 1)
        shapes[is_last] = shapely.intersection(shapes[is_last], outline_of(fine, rasters[0].shape))
    variables = {
        raster.name: as_variable(cube if is_kept.all() else cube[:, is_kept], ids, raster)
        for raster, cube in zip(rasters, cubes, strict=True)
    }
    # The array's own constructor, for the others look at every shape.
    return gpd.GeoDataFrame(geometry=gpd.array.GeometryArray(shapes, tiling.crs), index=ids), lattice, variables


def as_variable(cube: Floats, ids: pd.Index, raster: Raster) -> pd.Series | pd.DataFrame:
    """From `[band, unit]`."""
    return pd.Series(cube[0], ids) if raster.steps is None else pd.DataFrame(cube.T, ids, raster.steps, copy=False)


def outline_of(tiling: Squares, shape: tuple[int, int]) -> shapely.Polygon:
    left, top = tiling.origin
    return shapely.box(left, top + shape[0] * (tiling.height or 0), left + shape[1] * tiling.spacing, top)


def in_longitudes_of(shapes: Any, tiling: Squares, shape: tuple[int, int]) -> Any:
    """The shapes, with any part moved by a whole turn that then lies on a raster, such as one from 0 to 360."""
    if tiling.crs is None or not tiling.crs.is_geographic:
        return shapes
    left, _, right, _ = outline_of(tiling, shape).bounds
    seam = left if tiling.columns_around else (left + right) / 2 - 180
    west, _, east, _ = shapely.bounds(shapes).T
    result = shapes.copy()
    for turn, is_off in ((360, west < seam - 1e-9), (-360, east > seam + 360 + 1e-9)):
        moved = shapely.transform(shapes[is_off], lambda xy, turn=turn: np.add(xy, [turn, 0]))
        is_on_both_sides = (west[is_off] < seam + 360) & (east[is_off] > seam)
        moved[is_on_both_sides] = shapely.union(moved[is_on_both_sides], shapes[is_off][is_on_both_sides])
        result[is_off] = moved
    return result


def read_window(raster: Raster, band: int, rows: slice, columns: slice) -> Floats:
    """Without the codes for no data that the file has not declared, such as -9999."""
    values = raster.read(band, rows, columns)
    kept, notes = without_sentinels(pd.Series(values.ravel(), name=raster.name, copy=False))
    raster.notes.extend(notes)
    return kept.to_numpy().reshape(values.shape)


def _area_on(within: Any, tiling: Squares, shape: tuple[int, int]) -> shapely.Geometry:
    area = as_one_shape(study_area(within, tiling.crs), tiling.crs)
    area = shapely.intersection(in_longitudes_of(np.array([area]), tiling, shape)[0], outline_of(tiling, shape))
    if not area.area:
        raise InputError("The study area lies off the raster. Check the CRS of each.")
    return area


def _window(tiling: Squares, area: shapely.Geometry, height: int, width: int) -> tuple[range, range]:
    left, bottom, right, top = area.bounds
    first_row, last_row = ((y - tiling.origin[1]) / (tiling.height or 0) for y in (top, bottom))
    first_column, last_column = ((x - tiling.origin[0]) / tiling.spacing for x in (left, right))
    rows = range(max(0, math.floor(first_row)), min(height, math.ceil(last_row)))
    return rows, range(max(0, math.floor(first_column)), min(width, math.ceil(last_column)))


def _centers_in(area: shapely.Geometry, tiling: Squares, rows: range, columns: range) -> Mask:
    x = tiling.origin[0] + (np.array(columns) + 0.5) * tiling.spacing
    y = tiling.origin[1] + (np.array(rows) + 0.5) * (tiling.height or 0)
    shapely.prepare(area)
    return shapely.intersects_xy(area, x[None, :], y[:, None]).ravel()


def _read(raster: Raster, rows: range, columns: range, factor: int) -> Floats:
    """`[band, cell]`: the mean of each block of so many cells a side, among those that have a value."""
    cube = np.empty((len(raster.bands), len(rows), len(columns)))
    side = max(1, int(math.sqrt(CELLS_AT_ONCE)) // factor)
    windows = list(product(range(len(cube)), spans(len(rows), side), spans(len(columns), side)))
    with progress("Reading the raster", len(windows)) as report:
        for done, (band, (top, bottom), (left, right)) in enumerate(windows, 1):
            down = slice((rows.start + top) * factor, (rows.start + bottom) * factor)
            across = slice((columns.start + left) * factor, (columns.start + right) * factor)
            cube[band, top:bottom, left:right] = _block_means(read_window(raster, band, down, across), factor)
            report(done)
    warn_of_notes(raster.notes)
    return cube.reshape(len(cube), -1)


def _block_means(values: Floats, factor: int) -> Floats:
    if factor == 1:
        return values

    def block_sums(array: Any) -> Floats:
        for axis in (1, 0):
            array = np.add.reduceat(array, np.arange(0, array.shape[axis], factor), axis, dtype=float)
        return array

    is_known = ~np.isnan(values)
    counts = block_sums(is_known)
    return block_sums(np.where(is_known, values, 0)) / np.where(counts > 0, counts, np.nan)
