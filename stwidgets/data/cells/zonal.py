"""A raster summed up by unit."""

from functools import cache
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from stwidgets.base import limits
from stwidgets.base.arrays import Array, Floats
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.base.geometry import centers_of, has_shape, kind_of, shapes_of
from stwidgets.base.imports import import_extra
from stwidgets.base.work import progress
from stwidgets.data.cells.raster_cells import as_variable, in_longitudes_of, outline_of, read_window
from stwidgets.data.cells.rasters import CELLS_AT_ONCE, Raster
from stwidgets.data.cells.tilings import rows_and_columns
from stwidgets.data.parsing.notes import warn_of_notes

SUMMARIES = ("mean", "sum", "min", "max", "median", "majority")
_NO_CRS = 'LOCAL_CS["unknown",UNIT["unknown",1]]'  # exactextract asks every layer for one.
_POINTS_A_CELL = 8
_SLIVER = 1e-6  # Of a unit. Rounding lays so much of it over the cell beside.


def summed_up(geometry: gpd.GeoSeries, raster: Raster, how: str) -> pd.Series | pd.DataFrame:
    """Each cell counts by the share of it that a polygon covers, or by the length of a line in it."""
    crs, kind = raster.tiling.crs, kind_of(geometry)
    if (geometry.crs is None) != (crs is None):
        without = "layer" if crs else "raster"
        raise InputError(f"Only one of the layer and the raster has a CRS. Give the {without} its own.")
    if how == "sum" and kind != "polygon":
        raise InputError(f"A raster can be summed only over polygons, and these units are {kind}s.")
    shapes = shapes_of(geometry if crs is None or crs.equals(geometry.crs) else geometry.to_crs(crs))
    shapes, outline = in_longitudes_of(shapes, raster.tiling, raster.shape), outline_of(raster.tiling, raster.shape)
    is_on = has_shape(shapes) & np.isfinite(shapely.bounds(shapes)).all(axis=1) & shapely.intersects(outline, shapes)
    if not is_on.any():
        raise InputError("No unit lies on the raster. Check the CRS of each.")

    values, covered = (np.full((len(raster.bands), len(shapes)), np.nan) for _ in range(2))
    if kind == "point":
        values[:, is_on] = _at_points(centers_of(shapes[is_on]), raster)
    elif kind == "line":
        values[:, is_on] = _along_lines(shapes[is_on], raster, how)
    else:
        values[:, is_on], covered[:, is_on] = _extracted(shapes[is_on], raster, how)
    warn_of_notes(raster.notes)
    is_cut = is_on & ~shapely.covers(outline.buffer(raster.tiling.spacing / 100), shapes)
    _report(raster, geometry.index, values, covered, is_cut & (not raster.tiling.columns_around), how)
    return as_variable(values, geometry.index, raster)


def _extracted(shapes: Array, raster: Raster, how: str) -> tuple[Floats, Floats]:
    """`[band, unit]`: the values, and how many cells with a value they rest on."""
    exactextract = import_extra("exactextract", "raster", "Rasters")
    sources = [_band_source()(raster, band) for band in range(len(raster.bands))]
    operations = [
        exactextract.Operation(each, f"{each} {at}", source)
        for each in (how, "count")
        for at, source in enumerate(sources)
    ]
    with progress("Summing up the raster", 100) as report:
        table = exactextract.exact_extract(
            sources,
            gpd.GeoDataFrame(geometry=shapes, crs=raster.tiling.crs or _NO_CRS),
            operations,
            output="pandas",
            strategy="raster-sequential",
            max_cells_in_memory=max(CELLS_AT_ONCE // len(sources), raster.shape[1]),
            progress=lambda share, _: report(int(100 * share)),
        )
    values, covered = (
        np.array([table[f"{each} {at}"] for at in range(len(sources))], dtype=float) for each in (how, "count")
    )
    cells = shapely.area(shapes) / abs(raster.tiling.spacing * (raster.tiling.height or 0))
    return np.where(covered > _SLIVER * cells, values, np.nan), covered


@cache
def _band_source() -> type:
    """exactextract's own source for xarray looks each window up by its coordinates, which a repeated step defeats."""
    from exactextract.raster import RasterSource

    class BandSource(RasterSource):
        def __init__(self, raster: Raster, band: int) -> None:
            super().__init__()
            self._raster, self._band = raster, band
            self.set_name(f"band_{band}")

        def res(self) -> tuple[float, float]:
            return self._raster.tiling.spacing, -(self._raster.tiling.height or 0)

        def extent(self) -> tuple[float, ...]:
            return outline_of(self._raster.tiling, self._raster.shape).bounds

        def nodata_value(self) -> None:
            return None

        def srs_wkt(self) -> None:
            return None

        def read_window(self, left: int, top: int, width: int, height: int) -> Any:
            if not (width and height):
                return np.empty((1, 0))
            return read_window(self._raster, self._band, slice(top, top + height), slice(left, left + width))

    return BandSource


def _along_lines(lines: Array, raster: Raster, how: str) -> Floats:
    """From points at even distances. exactextract finds no cell under a line that runs due north or east."""
    counts = np.ceil(shapely.length(lines) / raster.tiling.spacing).clip(1).astype(int) * _POINTS_A_CELL
    limits.VERTICES.check(counts.sum(), "Use a coarser raster.")
    owners = np.repeat(np.arange(len(lines)), counts)
    along = (np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5) / counts[owners]
    xy = shapely.get_coordinates(shapely.line_interpolate_point(lines[owners], along, normalized=True))
    values = pd.DataFrame(_at_points(xy, raster).T)
    values[~shapely.intersects_xy(outline_of(raster.tiling, raster.shape), *xy.T)] = np.nan
    summary = (lambda each: each.mode().min()) if how == "majority" else how
    return values.groupby(owners).agg(summary).to_numpy().T


def _at_points(points: Floats, raster: Raster) -> Floats:
    rows, columns = rows_and_columns(raster.tiling.keys(points))
    rows, columns = rows.clip(0, raster.shape[0] - 1), columns.clip(0, raster.shape[1] - 1)
    values, strips = np.empty((len(raster.bands), len(points))), rows // max(1, CELLS_AT_ONCE // raster.shape[1])
    with progress("Reading the raster", len(points)) as report:
        for strip in np.unique(strips):
            inside = strips == strip
            down, across = (slice(each[inside].min(), each[inside].max() + 1) for each in (rows, columns))
            for band in range(len(values)):
                window = read_window(raster, band, down, across)
                values[band, inside] = window[rows[inside] - down.start, columns[inside] - across.start]
            report(int((strips <= strip).sum()))
    return values


def _report(raster: Raster, ids: pd.Index, values: Floats, covered: Floats, is_cut: Any, how: str) -> None:
    warnings = []
    if len(without := ids[np.isnan(values).all(axis=0)]):
        warnings.append(f"The raster has no value for {plural(len(without), 'unit')}: {listing(without)}.")
    if len(cut := ids[is_cut & ~np.isnan(values).all(axis=0)]):
        warnings.append(f"The raster covers only a part of {plural(len(cut), 'unit')}: {listing(cut)}.")
    # A sum that lacks a part would look like a low value. Cells that never have one, such as the sea's, are no part.
    is_partial = (covered < (1 - _SLIVER) * np.fmax.reduce(covered, axis=0)) & ~np.isnan(values)
    if how == "sum" and is_partial.any():
        values[is_partial] = np.nan
        warnings.append(
            f"{plural(int(is_partial.sum()), 'sum')} of {quote(raster.name)} would lack a part, and are missing."
        )
    if warnings:
        warn(" ".join(warnings))
