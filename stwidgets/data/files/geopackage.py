"""One layer saved into a GeoPackage, whose other layers, tables and styles stay.

A GeoPackage is an SQLite database, and replacing the file under a program that has it open corrupts it. So
the database is locked, GDAL works on a copy, and SQLite brings the copy back in one transaction.
"""

import io
import json
import sqlite3
import tempfile
from collections.abc import Hashable, Mapping
from contextlib import closing
from pathlib import Path

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from stwidgets.base.errors import InputError, listing, plural, quote
from stwidgets.base.files import busy, replacing
from stwidgets.data.files.earlier_results import SAVED_COLUMNS, saved_by_us

_PATIENCE_SECONDS = 1.0
_STYLES = "layer_styles"

Options = Mapping[str, Hashable]


def save_layer(table: pd.DataFrame, target: Path, layer: str, options: Options, may_replace: bool) -> None:
    """Add or replace the layer. Without `may_replace`, one that holds what the table lacks is refused."""
    if target.exists() and _updated(table, target, layer, options, may_replace):
        return
    if Path(f"{target}-wal").exists():  # SQLite would apply this log of a deleted file to the new one.
        raise InputError(
            f"{quote(f'{target.name}-wal')} shows that another program may still have {quote(target.name)} open. "
            "Close it there and delete that file, or save under another name."
        )
    content = io.BytesIO()  # Not the path, in which GDAL would take a "!" for the way into an archive.
    _write(table, content, layer, options)
    with replacing(target) as scratch:
        scratch.write_bytes(content.getbuffer())


def _updated(table: pd.DataFrame, target: Path, layer: str, options: Options, may_replace: bool) -> bool:
    """False if the file is no database or an empty one, and so has nothing to keep."""
    try:
        with closing(sqlite3.connect(target, timeout=_PATIENCE_SECONDS, isolation_level=None)) as database:
            # In this mode the lock outlasts the transaction. Any other user of a WAL file, even idle, denies it.
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            database.execute("BEGIN EXCLUSIVE")
            database.execute("ROLLBACK")
            if not (tables := _tables(database)):
                return False
            if "gpkg_contents" not in tables:
                raise InputError(f"{quote(target.name)} is a database, but no GeoPackage. Save under another name.")
            if (taken := tables.get(layer.lower())) is not None:
                _require_replaceable(database, taken, table, target, may_replace)
            _write_through_copy(database, table, taken or layer, options)
    except sqlite3.Error as error:
        if error.sqlite_errorname == "SQLITE_NOTADB":
            return False
        if error.sqlite_errorname.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            raise busy(target) from error
        raise InputError(f"{quote(target.name)} cannot be changed: {error}. Save under another name.") from error
    return True


def _tables(database: sqlite3.Connection) -> dict[str, str]:
    """The names of tables and views, by their lower case, for SQLite ignores case."""
    found = database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
    return {name.lower(): name for (name,) in found}


def _require_replaceable(
    database: sqlite3.Connection, layer: str, table: pd.DataFrame, target: Path, may_replace: bool
) -> None:
    kind = database.execute("SELECT data_type FROM gpkg_contents WHERE table_name = ?", [layer]).fetchone()
    if kind not in (("features",), ("attributes",)) or layer == _STYLES:
        raise InputError(f"{quote(layer)} in {quote(target.name)} is not a plain layer. Give another name as layer=.")
    if not may_replace and (loss := _loss(database, layer, table)):
        raise InputError(
            f"{quote(target.name)} has a layer {quote(layer)} already, and saving over it would lose {loss}. "
            f"Give another name as layer= to add the results, or layer={layer!r} to replace it."
        )


def _loss(database: sqlite3.Connection, layer: str, table: pd.DataFrame) -> str | None:
    """What a user's own layer has and the table lacks. Earlier results are there to be replaced."""
    fields = [name for (name,) in database.execute("SELECT name FROM pragma_table_info(?) WHERE NOT pk", [layer])]
    ours = saved_by_us(database, layer)
    kept = {name.lower() for name in [*table.columns, *ours]}
    shapes = _shape_columns(database, layer)
    if ours or "geometry" in [kind.name for kind in table.dtypes]:
        kept |= {name.lower() for name in shapes}
    if lost := [name for name in fields if name.lower() not in kept]:
        return f"{plural(len(lost), 'column')} ({listing(lost)})"
    if ours and set(fields) <= {*ours, *shapes}:
        return None
    quoted = layer.replace('"', '""')
    (rows,) = database.execute(f'SELECT count(*) FROM "{quoted}"').fetchone()
    return plural(rows - len(table), "row") if rows > len(table) else None


def _shape_columns(database: sqlite3.Connection, layer: str) -> list[str]:
    if "gpkg_geometry_columns" not in _tables(database):
        return []
    found = database.execute("SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?", [layer])
    return [name for (name,) in found]


def _write_through_copy(database: sqlite3.Connection, table: pd.DataFrame, layer: str, options: Options) -> None:
    with tempfile.TemporaryDirectory(prefix="stwidgets-") as folder:
        path = Path(folder) / "copy.gpkg"
        with closing(sqlite3.connect(path)) as copy:
            database.backup(copy)
        _write(table, path, layer, options)
        with closing(sqlite3.connect(path)) as copy:
            # pyogrio starts afresh, without a word, on a file that GDAL cannot open.
            if _contents(database) - _contents(copy):
                raise InputError("GDAL cannot add to this GeoPackage without losing layers. Save under another name.")
            copy.backup(database)


def _contents(database: sqlite3.Connection) -> set[str]:
    listed = {name.lower() for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
    return listed & set(_tables(database))


def _write(table: pd.DataFrame, where: Path | io.BytesIO, layer: str, options: Options) -> None:
    try:
        about = {name: each if isinstance(each, str) else json.dumps(each) for name, each in table.attrs.items()}
        about[SAVED_COLUMNS] = json.dumps(list(table.columns))
        pyogrio.write_dataframe(
            table, where, layer=layer, driver="GPKG", layer_options=dict(options), layer_metadata=about
        )
    except (DataLayerError, DataSourceError) as error:
        way_out = " Give another name as layer=." if "layer name" in str(error) else ""
        raise InputError(f"The layer {quote(layer)} cannot be written: {str(error).rstrip('.')}.{way_out}") from error
