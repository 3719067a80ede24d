"""Compressed files, unpacked into a scratch folder for as long as they are read."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from stwidgets.base import limits
from stwidgets.base.errors import InputError, listing, quote

SATSCAN = (".cas", ".ctl", ".pop", ".geo")
TEXT = (".csv", ".tsv", ".txt", ".tab", ".dat", *SATSCAN)
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
STATA = (".dta",)
PARQUET = (".parquet", ".geoparquet", ".pq")
NETCDF = (".nc", ".nc4", ".cdf", ".netcdf")
RASTER_FILES = (".tif", ".tiff", *NETCDF)
LAYERS = (".shp", ".gpkg", ".geojson")

_COMPRESSED: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_ABOUT_THE_DATA = re.compile(r"(?i)metadata|readme|licen[cs]e|notes")


def members(archive: zipfile.ZipFile, endings: tuple[str, ...]) -> list[str]:
    return [name for name in archive.namelist() if "__MACOSX" not in name and name.lower().endswith(endings)]


@contextmanager
def unpacked(file: Path, sheet: str | int | None = None) -> Iterator[tuple[Path, str | int | None]]:
    """The file itself or the table in it, and `sheet` unless it chose that table. GDAL opens a zipped layer itself."""
    suffix = file.suffix.lower()
    if suffix != ".zip" and suffix not in _COMPRESSED:
        yield file, sheet
        return
    with tempfile.TemporaryDirectory(prefix="stwidgets-") as folder:
        try:
            if suffix == ".zip":
                inner, sheet = _from_zip(file, sheet, Path(folder))
            else:
                with _COMPRESSED[suffix](file) as source:
                    inner = _copy(source, Path(folder, file.stem))
        except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError) as error:
            raise InputError(f"{quote(file.name)} cannot be unpacked: {error}.") from error
        yield inner, sheet


def _from_zip(file: Path, sheet: str | int | None, folder: Path) -> tuple[Path, str | int | None]:
    with zipfile.ZipFile(file) as archive:
        tables = members(archive, (*TEXT, *WORKBOOKS, *PARQUET, *STATA, ".dbf"))
        if members(archive, LAYERS) or not tables or any(".gdb/" in name for name in archive.namelist()):
            return file, sheet
        if named := [name for name in tables if sheet in (name, PurePosixPath(name).name, PurePosixPath(name).stem)]:
            tables, sheet = named, None
        tables = [name for name in tables if not _ABOUT_THE_DATA.search(PurePosixPath(name).name)] or tables
        if len(tables) > 1:
            raise InputError(f"{quote(file.name)} holds the tables {listing(tables, 12)}. Choose one with sheet=.")
        with archive.open(tables[0]) as source:
            return _copy(source, folder / re.split(r"[/\\:]", tables[0])[-1]), sheet


def _copy(source: Any, target: Path) -> Path:
    with target.open("wb") as file:
        while block := source.read(1 << 22):
            file.write(block)
            limits.UNPACKED_BYTES.check(file.tell(), "Unpack the file yourself.")
    return target
