"""Rasters from files and from xarray, as layers that are read a window at a time."""

import glob
import os
from collections.abc import Hashable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS

from stwidgets.base.arrays import Array, Floats
from stwidgets.base.errors import InputError, listing, plural, quote, unknown, warn
from stwidgets.base.files import existing
from stwidgets.base.frames import decoded, is_xarray
from stwidgets.base.imports import import_extra
from stwidgets.base.projection import LONLAT
from stwidgets.data.cells.raster_steps import steps_of_files
from stwidgets.data.cells.tilings import Squares
from stwidgets.data.files.archives import NETCDF, RASTER_FILES
from stwidgets.data.parsing.notes import Note
from stwidgets.data.time.steps import is_step, to_steps

CELLS_AT_ONCE = 4_000_000
_ACROSS, _UP = ("x", "lon", "longitude", "easting"), ("y", "lat", "latitude", "northing")
_OFF_THE_GRID = 0.01  # Of a cell. Coordinates are often stored in single precision.


@dataclass(frozen=True)
class Raster:
    """One variable. Its bands are lazy DataArrays of rows from the north by columns from the west."""

    name: Hashable
    bands: list[Any]
    steps: pd.Index | None  # One for each band.
    tiling: Squares
    notes: list[Note] = field(default_factory=list)  # On the codes for no data that reading has met.

    @property
    def shape(self) -> tuple[int, int]:
        return self.bands[0].shape

    def read(self, band: int, rows: slice, columns: slice) -> Floats:
        values = self.bands[band].variable[rows, columns].to_numpy().astype(float)
        values[np.isinf(values)] = np.nan
        return values


def is_raster(source: Any) -> bool:
    return is_xarray(source) and _axes_of(source) is not None


@contextmanager
def open_rasters(source: Any, name: Hashable | None, times: Any) -> Iterator[list[Raster]]:
    """The variable that `name` names, or else all. A lone variable takes that name."""
    import_extra("rioxarray", "raster", "Rasters")
    with ExitStack() as stack:
        files = [] if is_xarray(source) else _files(source)
        opened = [_variables(_opened(file, stack), name, file) for file in files] or [_variables(source, name, None)]
        if any(each.keys() != opened[0].keys() for each in opened):
            raise InputError(
                f"The files hold different variables: {listing({key for each in opened for key in each})}."
            )
        rasters = [_raster(key, [each[key] for each in opened], files, times) for key in opened[0]]
        for other in rasters[1:]:
            _require_same_cells(rasters[0], other, f"{quote(rasters[0].name)} and {quote(other.name)}")
        yield rasters


def _files(source: Any) -> list[Path]:
    if isinstance(source, list | tuple) and source:
        return [existing(each) for each in source]
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A raster is a path, a list of paths or an xarray object, not a {type(source).__name__}.")
    if Path(source).is_dir():
        found = [each for each in Path(source).iterdir() if each.suffix.lower() in RASTER_FILES]
    elif glob.has_magic(str(source)) and not Path(source).exists():
        found = [Path(each) for each in glob.glob(str(source))]  # noqa: PTH207 - the pattern may be absolute.
    else:
        return [existing(source)]
    if not (found := sorted(each for each in found if not each.name.startswith("."))):
        raise InputError(f"{quote(str(source))} holds no GeoTIFF or NetCDF file.")
    return found


def _opened(file: Path, stack: ExitStack) -> Any:
    import rioxarray
    import xarray as xr

    try:
        if file.suffix.lower() in NETCDF:
            return stack.enter_context(xr.open_dataset(file, decode_coords="all", decode_timedelta=False, cache=False))
        opened: Any = rioxarray.open_rasterio(file, mask_and_scale=True, cache=False)
        if isinstance(opened, list):
            raise ValueError("it holds several rasters of different sizes.")
        return stack.enter_context(opened)
    except (OSError, ValueError) as error:
        raise InputError(f"{quote(file.name)} cannot be read as a raster: {str(error).splitlines()[0]}") from error


def _variables(source: Any, name: Hashable | None, file: Path | None) -> dict[Hashable, Any]:
    if hasattr(source, "data_vars"):
        import xarray as xr

        mappings = {each.attrs.get("grid_mapping") for each in source.data_vars.values()}
        source = xr.Dataset.set_coords(source, [each for each in mappings if each in source.data_vars])
        arrays = {key: each for key, each in source.data_vars.items() if _axes_of(each)}
    else:
        arrays = {source.name if file is None else None: source} if _axes_of(source) else {}
    if not arrays:
        raise InputError(
            f"A raster needs x and y, or lon and lat, as coordinates. This has {listing(list(source.coords))}."
        )
    if name is None:
        return {"value" if key is None else key: each for key, each in arrays.items()}
    if name not in arrays and len(arrays) > 1:
        raise unknown("variable in the raster", name, arrays)
    return {name: arrays.get(name, next(iter(arrays.values())))}


def _axes_of(array: Any) -> tuple[Hashable, Hashable] | None:
    """The names of its dimensions across and up."""

    def named(names: tuple[str, ...], axis: str) -> list[Hashable]:
        labeled = [each for each in array.dims if each in array.coords]
        return [each for each in labeled if str(each).lower() in names or array[each].attrs.get("axis") == axis]

    across, up = named(_ACROSS, "X"), named(_UP, "Y")
    return (across[0], up[0]) if across and up else None


def _raster(name: Hashable, arrays: list[Any], files: list[Path], times: Any) -> Raster:
    parts = [_bands_of(name, array) for array in arrays]
    for file, (other, _) in zip(files[1:], parts[1:], strict=True):
        _require_same_cells(parts[0][0], other, f"{quote(files[0].name)} and {quote(file.name)}")
    bands = [band for raster, _ in parts for band in raster.bands]
    if times is not None:
        labels = list(times) if pd.api.types.is_list_like(times) else [times]
        if len(labels) != len(bands):
            raise InputError(f"times has {plural(len(labels), 'step')}, and the raster has {len(bands):,}.")
    elif all(own is not None for _, own in parts):
        labels = [label for _, own in parts for label in own or []]
    elif len(bands) == 1:
        return parts[0][0]
    elif len(bands) == len(files):
        labels = steps_of_files(files)
    elif len(parts) == 1:
        labels = list(range(1, len(bands) + 1))
        warn(f"The raster's {len(bands):,} bands have no dates, so the steps are their numbers. times= names them.")
    else:
        raise InputError("Each file has several bands without dates. Give the steps of all of them with times=.")
    return _in_order(replace(parts[0][0], bands=bands), labels)


def _bands_of(name: Hashable, array: Any) -> tuple[Raster, list[Any] | None]:
    """With the steps of its bands, if it has them."""
    across, up = _axes_of(array) or ("x", "y")
    array = array.rio.set_spatial_dims(across, up)
    crs = array.rio.crs and CRS.from_wkt(array.rio.crs.to_wkt())
    in_degrees = str(across).lower().startswith("lon") or "degree" in str(array[across].attrs.get("units"))
    transform = array.rio.transform() if array.sizes[across] == 1 or array.sizes[up] == 1 else None
    if any(each.dims == (up, across) and key in ("xc", "yc") for key, each in array.coords.items()):
        raise InputError("The raster is rotated. Reproject it, as rioxarray's reproject does.")
    columns, left, width = _axis(array[across].to_numpy(), across, transform and transform.a)
    rows, bottom, height = _axis(-array[up].to_numpy().astype(float), up, transform and transform.e)
    array = decoded(array.isel({across: columns, up: rows}))
    crs = CRS(crs.to_epsg() or crs) if crs else CRS(LONLAT) if in_degrees else None
    goes_around = crs is not None and crs.is_geographic and abs(width * array.sizes[across] - 360) < width / 2
    tiling = Squares(crs, width, (left, -bottom), -height, array.sizes[across] if goes_around else 0)

    others = [each for each in array.dims if each not in (across, up)]
    layered = [each for each in others if array.sizes[each] > 1] or [each for each in others if each == "time"]
    if len(layered) > 1:
        raise InputError(
            f"{quote(name)} has the dimensions {listing(layered)} beside x and y. Select all but the time."
        )
    array = array.squeeze([each for each in others if each not in layered]).transpose(*layered, up, across)
    bands = [array[at] for at in range(len(array))] if layered else [array]
    return Raster(name, bands, None, tiling), _labels(array, layered[0]) if layered else None


def _axis(centers: Array, name: Hashable, stated: float | None) -> tuple[Any, float, float]:
    """What puts the cells in rising order, where the first begins, and their size."""
    order, centers = np.argsort(centers), np.sort(centers).astype(float)
    size = np.ptp(centers) / (len(centers) - 1) if len(centers) > 1 else abs(stated or 0)
    if not size > 0 or np.abs(centers - centers[0] - size * np.arange(len(centers))).max() > _OFF_THE_GRID * size:
        raise InputError(f"The raster's {quote(name)} is not evenly spaced, so its cells are unknown. Regrid it first.")
    direction = 1 if (np.diff(order) == 1).all() else -1 if (np.diff(order) == -1).all() else 0
    return slice(None, None, direction) if direction else order, float(centers[0] - size / 2), float(size)


def _labels(array: Any, dimension: Hashable) -> list[Any] | None:
    if dimension == "band":
        names = array.attrs.get("long_name")
        are_steps = isinstance(names, tuple | list) and len(names) == len(array) and all(map(is_step, names))
        return list(names) if are_steps else None
    if dimension not in array.coords:
        return None
    # A climate model's calendar has dates of its own type.
    return [each.isoformat() if hasattr(each, "calendar") else each for each in array.indexes[dimension]]


def _in_order(raster: Raster, labels: list[Any]) -> Raster:
    steps, places = to_steps(pd.Series(labels, name="the raster's steps"))
    if (places < 0).any():
        raise InputError("Some of the raster's steps are blank. Give them all with times=.")
    firsts = np.unique(places, return_index=True)[1]
    for band in np.setdiff1d(np.arange(len(places)), firsts):
        step = quote(steps[places[band]])
        if not _are_alike(raster, band, firsts[places[band]]):
            raise InputError(
                f"The raster has {step} twice, with different values. Drop one, or relabel it with times=."
            )
        warn(f"{quote(raster.name)} has {step} twice, with the same values. One was left out.")
    return replace(raster, bands=[raster.bands[band] for band in firsts], steps=steps)


def _are_alike(raster: Raster, first: int, second: int) -> bool:
    height, width = raster.shape
    size = max(1, CELLS_AT_ONCE // width)
    windows = ((slice(top, top + size), slice(None)) for top in range(0, height, size))
    return all(
        np.array_equal(raster.read(first, *each), raster.read(second, *each), equal_nan=True) for each in windows
    )


def _require_same_cells(first: Raster, second: Raster, what: str) -> None:
    one, other = first.tiling, second.tiling
    corners = [
        np.array([*each.origin, each.spacing * first.shape[1], (each.height or 0) * first.shape[0]])
        for each in (one, other)
    ]
    if (
        first.shape != second.shape
        or one.crs != other.crs
        or np.abs(corners[0] - corners[1]).max() > _OFF_THE_GRID * one.spacing
    ):
        raise InputError(f"{what} have different cells. Open one, and add the other with with_raster.")
