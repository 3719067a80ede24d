"""Tables and layers saved in standard formats, whole or not at all."""

import io
import json
import re
import zipfile
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyarrow.parquet as pq

from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.base.files import PathLike, as_path, replacing, writable
from stwidgets.data.files.geopackage import save_layer
from stwidgets.data.parsing.numbers import INT64, has_integers_outside, is_number

_ATTRS = b"PANDAS_ATTRS"
_SHEET = "Sheet1"
_SHEET_ROWS = 1_048_575
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
_INTEGERS = {
    ".xlsx": range(1 - 10**15, 10**15),  # Excel keeps 15 digits, which would merge longer ids.
    ".geojson": INT64[1:-1],  # GDAL takes either end for an overflow.
}
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def unused_name(name: Hashable, taken: Iterable[Hashable]) -> Hashable:
    """The name, with underscores added until it differs from the taken ones in more than case."""
    folded = {str(each).casefold() for each in taken}
    while str(name).casefold() in folded:
        name = f"{name}_"
    return name


def save_frame(frame: pd.DataFrame, path: PathLike, *, layer: str | None = None) -> None:
    """Write the frame, its index included, in the format that the name's ending says."""
    file = as_path(path)
    suffix = file.suffix.lower()
    endings = [".csv", ".xlsx", ".parquet", ".gpkg"] + ([".geojson"] if isinstance(frame, gpd.GeoDataFrame) else [])
    if suffix not in endings:
        raise InputError(f"Cannot save as {quote(file.name)}. End the name in {listing(endings)}.")
    if layer is not None and suffix != ".gpkg":
        raise InputError(f"Only a GeoPackage has layers. End the name in '.gpkg', or name no layer for {suffix}.")
    if layer is not None and not (isinstance(layer, str) and layer.strip()):
        raise InputError(f"layer must be a name, not {quote(layer)}.")
    target = writable(file)
    names = [unused_name(name or "id", frame.columns) for name in frame.index.names]
    table = frame.rename_axis(names).reset_index().rename(columns=str)
    for name, column in table.items():
        table[name] = _storable(column, suffix)
    table.attrs = dict(frame.attrs) if "stwidgets" in frame.attrs else {}
    if suffix == ".gpkg":
        _geopackage(table, target, layer or file.stem, is_named=layer is not None)
        return
    if suffix == ".xlsx":
        _refuse_other_sheets(target)
    with replacing(target) as scratch:
        if suffix == ".geojson":
            _geojson(table, scratch, file.stem)
        else:
            {".csv": _csv, ".xlsx": _excel, ".parquet": _parquet}[suffix](table, scratch)


def _storable(column: pd.Series, suffix: str) -> pd.Series:
    """As text, what does not fit the format: long integers, intervals, durations, and OSMnx's lists and mixed types."""
    if isinstance(column.dtype, pd.ArrowDtype) and column.dtype.kind in "OU":
        column = _as_objects(column)
    _require_whole_characters(column)
    if _has_too_long_integers(column, suffix):
        return _as_objects(column, str)
    if column.dtype == "float16":
        return column.astype("float32")
    is_category = isinstance(column.dtype, pd.CategoricalDtype)
    kind = pd.api.types.infer_dtype(column.cat.categories if is_category else column)
    as_text = kind.startswith(("mixed", "interval", "period", "timedelta", "complex")) or kind == "time"
    return _as_objects(column, str) if as_text else column


def _as_objects(column: pd.Series, change: Callable[[Any], Any] = lambda cell: cell) -> pd.Series:
    """Not by `map`, which would turn whole numbers with a gap among them into floats."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        categories = column.cat.categories.tolist()
        cells = [categories[code] if code >= 0 else None for code in column.cat.codes.tolist()]
    else:
        cells = column.tolist()
    changed = [None if is_missing else change(cell) for cell, is_missing in zip(cells, column.isna(), strict=True)]
    return pd.Series(changed, column.index, dtype=object, name=column.name)


def _has_too_long_integers(column: pd.Series, suffix: str) -> bool:
    if suffix == ".parquet" and column.dtype.kind == "u":
        return False
    return has_integers_outside(column, _INTEGERS.get(suffix, INT64))


def _require_whole_characters(column: pd.Series) -> None:
    """Text that was decoded wrongly may hold lone surrogates, which no format can store."""
    if column.dtype.kind != "O" or column.dtype.name == "geometry":
        return
    for cell in column.tolist():
        if isinstance(cell, str) and _HALF_CHARACTER.search(cell):
            raise InputError(f"{quote(column.name)} holds {cell!a}, which is not valid Unicode. Correct it to save it.")


def _without_shapes(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(table.loc[:, [kind.name != "geometry" for kind in table.dtypes]])


def _with_text(table: pd.DataFrame, change: Callable[[Any], Any]) -> pd.DataFrame:
    for name in [name for name, kind in table.dtypes.items() if kind.kind == "O"]:
        table[name] = _as_objects(table[name], change)
    return table.rename(columns=change)


def _csv(table: pd.DataFrame, path: Path) -> None:
    guarded = []

    def guard(cell: Any) -> Any:
        if isinstance(cell, str) and _FORMULA.match(cell) and not is_number(cell):
            guarded.append(cell)
            return f"'{cell}"
        return cell

    # Without the byte-order mark Excel reads accents wrongly.
    # A cell with a carriage return is quoted only if lines end with one. Unquoted, it would start a row of its own.
    _with_text(_without_shapes(table), guard).to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n")
    if guarded:
        warn(f"{plural(len(guarded), 'cell')} got a leading ' so that no spreadsheet runs them: {listing(guarded, 3)}.")


def _refuse_other_sheets(target: Path) -> None:
    """They cannot be kept: openpyxl would write them back without their drawings or their formulas' values."""
    from openpyxl import load_workbook

    try:
        book = load_workbook(io.BytesIO(target.read_bytes()), read_only=True)
    except (FileNotFoundError, zipfile.BadZipFile, KeyError):  # No workbook, so no sheets to lose.
        return
    if others := [name for name in book.sheetnames if name != _SHEET]:
        raise InputError(
            f"Saving would lose {plural(len(others), 'sheet')} of {quote(target.name)}: {listing(others)}. "
            "Save under another name, or delete the file first."
        )


def _excel(table: pd.DataFrame, path: Path) -> None:
    if len(table) > _SHEET_ROWS:
        raise InputError(f"A sheet holds {_SHEET_ROWS:,} rows, and the table has {len(table):,}. Save it as CSV.")

    def escape(cell: Any) -> Any:
        """The characters that XML forbids, in the form that Excel reads back."""
        return _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", cell) if isinstance(cell, str) else cell

    about, table = table.attrs, _without_shapes(table)
    for name in table.select_dtypes("datetimetz"):  # Excel has no time zones.
        table[name] = table[name].map(pd.Timestamp.isoformat, na_action="ignore")
    with pd.ExcelWriter(path, engine="openpyxl") as writer:
        _with_text(table, escape).to_excel(writer, sheet_name=_SHEET, index=False)
        writer.book.properties.description = json.dumps(about) if about else None
        for row in writer.book.active.iter_rows():
            for cell in row:
                if cell.data_type in ("f", "e"):
                    cell.data_type = "s"


def _parquet(table: pd.DataFrame, path: Path) -> None:
    table.to_parquet(path, index=False)
    # pandas stores `attrs` and reads them back, but geopandas only from 1.2 on.
    if table.attrs and _ATTRS not in (metadata := pq.read_schema(path).metadata):
        metadata[_ATTRS] = json.dumps(table.attrs)
        pq.write_table(pq.read_table(path).replace_schema_metadata(metadata), path)


def _geopackage(table: pd.DataFrame, target: Path, layer: str, is_named: bool) -> None:
    names: list[Hashable] = []
    for name in table.columns:
        names.append(unused_name(name, names))
    if renamed := [new for old, new in zip(table.columns, names, strict=True) if old != new]:
        warn(f"A GeoPackage ignores case in names, so these columns got an underscore: {listing(renamed)}.")
    plain = pd.DataFrame(table).set_axis(names, axis=1)
    if isinstance(table, gpd.GeoDataFrame):
        geometry = names[list(table.columns).index(table.active_geometry_name)]
        plain = _one_geometry(gpd.GeoDataFrame(plain, geometry=geometry))
    plain.attrs = table.attrs
    own = {"FID": unused_name("fid", names), "GEOMETRY_NAME": unused_name("geom", names)}
    save_layer(plain, target, layer, own, may_replace=is_named)


def _geojson(table: gpd.GeoDataFrame, path: Path, name: str) -> None:
    text = io.BytesIO()  # Not the path, in which GDAL would take a "!" for the way into an archive.
    _one_geometry(table if table.crs is None else table.to_crs(4326)).to_file(text, driver="GeoJSON", layer=name)
    about = f'{{\n"stwidgets": {json.dumps(table.attrs)},'.encode() if table.attrs else b"{"
    path.write_bytes(text.getvalue().replace(b"{", about, 1))


def _one_geometry(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    others = [name for name in table.select_dtypes("geometry") if name != table.active_geometry_name]
    return table.assign(**{name: table[name].to_wkt() for name in others})
