"""Files that GDAL reads, and its habits undone."""

import re
import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from stwidgets.base import limits
from stwidgets.base.errors import InputError, listing, plural, quote, unknown, warn
from stwidgets.base.text import detect_encoding, open_text
from stwidgets.data.files.archives import LAYERS, members
from stwidgets.data.files.dbf import dbf_encoding
from stwidgets.data.parsing.names import column_like, distinct_names
from stwidgets.data.parsing.numbers import is_text
from stwidgets.data.time.dates import as_times

_GEOJSON = (".geojson", ".json")
_LINE_BY_LINE = (".geojsonl", ".geojsons", ".geojsonseq", ".ndjson", ".jsonl")
_ISO_DAY = r"[0-9]{4}[-/][0-9]{2}[-/][0-9]{2}(?:[T ][0-9]{2}:.*)?"


@dataclass(frozen=True)
class Source:
    """One layer as GDAL opens it."""

    path: str
    layer: str
    info: dict[str, Any]
    encoding: str | None

    @property
    def options(self) -> dict[str, Any]:
        # Left to itself, GDAL reads the text 13/01/20 as a day of 2013.
        as_written = {"DATE_AS_STRING": "YES"} if self.info["driver"] == "GeoJSON" else {}
        return {"layer": self.layer, "encoding": self.encoding, **as_written}


@contextmanager
def open_source(file: Path, layer: Any, encoding: str | None, keyword: str = "layer") -> Iterator[Source]:
    """The one layer meant, which the argument named `keyword` chooses. GDAL's errors become ours."""
    with ExitStack() as stack:
        try:
            readable, suffix = file, file.suffix.lower()
            if suffix in _LINE_BY_LINE or (suffix in _GEOJSON and (encoding or detect_encoding(file)) != "utf-8"):
                readable, encoding = stack.enter_context(_as_plain_geojson(file, encoding)), None
            path, name = _locate(readable, layer, keyword)
            if encoding is None and path.lower().endswith((".shp", ".dbf")):
                encoding = dbf_encoding(file, path.partition("}/")[2] if suffix == ".zip" else None)
            yield Source(path, name, pyogrio.read_info(path, layer=name, encoding=encoding), encoding)
        except (DataSourceError, DataLayerError, UnicodeError, LookupError, zipfile.BadZipFile) as error:
            cause = "its .shx file is missing" if "SHAPE_RESTORE_SHX" in str(error) else str(error).split("; It")[0]
            way_out = " Name its encoding with encoding=." if isinstance(error, UnicodeError) else ""
            raise InputError(f"{quote(file.name)} cannot be read as a layer: {cause.rstrip('.')}.{way_out}") from error


def read_layer(file: Path, layer: str | None, encoding: str | None, id: Hashable | None) -> tuple[Any, pd.Index | None]:
    """The frame, with the features' own ids as a column if `id` asks for them; and those ids, if they say anything."""
    with open_source(file, layer, encoding) as source:
        frame = _read(source, read_geometry=True)
        name = source.info["fid_column"] or ("id" if source.info["driver"] == "GeoJSON" else "fid")
        if source.info["driver"] == "ESRI Shapefile" and not len(source.info["fields"]):
            warn(f"{quote(file.name)} has no attributes: its .dbf file is missing.")
    fids, frame = frame.index.rename(name), frame.reset_index(drop=True)
    # GDAL numbers the features that have no id.
    is_made_up = source.info["driver"] == "GeoJSON" and fids.equals(frame.index) and not _has_feature_ids(file)
    if is_made_up or column_like(frame.columns, name) is not None:
        return frame, None
    if id is not None and column_like([name], id) is not None:
        frame[name] = fids
        return frame, None
    return frame, None if fids.equals(frame.index) else fids


def read_attributes(file: Path, layer: Any, encoding: str | None) -> pd.DataFrame:
    with open_source(file, layer, encoding, "sheet") as source:
        return _read(source, read_geometry=False).reset_index(drop=True)


def shapes_from_wkb(wkb: Any) -> Any:
    """With rings closed that were not. What cannot be mended is left without geometry."""
    try:
        return shapely.from_wkb(wkb)
    except shapely.errors.GEOSException:
        shapes = shapely.from_wkb(wkb, on_invalid="fix")
        mended = np.flatnonzero(shapely.is_missing(shapely.from_wkb(wkb, on_invalid="ignore")) & pd.notna(shapes))
        if len(mended):
            warn(f"Closed the open rings of {plural(len(mended), 'polygon')}, in rows {listing(mended)}.")
        return shapes


def _locate(file: Path, layer: Any, keyword: str) -> tuple[str, str]:
    # pyogrio reads a path as a URL, in which ! divides an archive from its member.
    path = f"/vsisubfile/0,{file}" if re.search("[!#?;]", str(file)) else str(file)
    paths = [path]
    if file.suffix.lower() == ".zip":
        with zipfile.ZipFile(file) as archive:
            paths = [f"/vsizip/{{{file}}}/{name}" for name in members(archive, LAYERS)] or paths
    found = [(path, name, kind) for path in paths for name, kind in pyogrio.list_layers(path)]
    chosen = [each for each in found if each[1] == layer]
    if layer is None:
        chosen = [each for each in found if each[2]] or found
    if not chosen:
        raise unknown("layer", layer, [name for _, name, _ in found])
    if len(chosen) > 1:
        names = listing([name for _, name, _ in chosen], 12)
        raise InputError(f"{quote(file.name)} holds the layers {names}. Choose one with {keyword}=.")
    return chosen[0][:2]


@contextmanager
def _as_plain_geojson(file: Path, encoding: str | None) -> Iterator[Path]:
    """One FeatureCollection in UTF-8, the only form in which GDAL can be made to leave text alone."""
    with tempfile.TemporaryDirectory(prefix="stwidgets-") as folder:
        whole = Path(folder, f"{file.stem}.geojson")
        with open_text(file, encoding) as lines, whole.open("w", encoding="utf-8") as target:
            if file.suffix.lower() in _GEOJSON:
                shutil.copyfileobj(lines, target)
            else:
                target.write('{"type": "FeatureCollection", "features": [')
                features = filter(None, (line.strip("\x1e \r\n") for line in lines))
                target.writelines(f"{',' * bool(at)}{feature}\n" for at, feature in enumerate(features))
                target.write("]}")
        yield whole


def _has_feature_ids(file: Path) -> bool:
    with file.open("rb") as stream:
        return re.search(rb'"id"\s*:\s*0\b', stream.read(1 << 20)) is not None


def _read(source: Source, read_geometry: bool) -> Any:
    limits.UNITS.check(source.info["features"], "Work on a part of the layer.")
    options = source.options
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Non closed ring", RuntimeWarning)
        try:
            frame = pyogrio.read_dataframe(source.path, read_geometry=read_geometry, fid_as_index=True, **options)
        except shapely.errors.GEOSException:
            frame = pyogrio.read_dataframe(source.path, fid_as_index=True, on_invalid="ignore", **options)
            frame["geometry"] = shapes_from_wkb(pyogrio.raw.read(source.path, columns=[], **options)[2])
    if not frame.columns.is_unique:
        # pyogrio's frame has the last one's values under all that share a name.
        about, _, _, fields = pyogrio.raw.read(source.path, read_geometry=False, **options)
        columns = dict(zip(distinct_names(list(about["fields"])), fields, strict=True))
        shapes = frame.get("geometry")
        frame = pd.DataFrame(columns, frame.index)
        frame = frame if shapes is None else gpd.GeoDataFrame(frame, geometry=shapes)
    if source.info["driver"] == "GeoJSON":
        _type_iso_dates(frame)
    return frame


def _type_iso_dates(frame: pd.DataFrame) -> None:
    for name, column in frame.items():
        first = column.iloc[column.notna().to_numpy().argmax()] if is_text(column) and len(column) else None
        if isinstance(first, str) and re.fullmatch(_ISO_DAY, first):
            with suppress(InputError):
                frame[name] = as_times(column, one_zone=True)
