"""Which columns of a GeoPackage's layer are results that we saved, and so may be replaced without asking."""

import json
import re
import sqlite3
from contextlib import suppress
from xml.etree import ElementTree

# The item of a layer's metadata that lists the columns it was saved with.
SAVED_COLUMNS = "stwidgets_columns"

_ENDING_OF_VERSION_1 = re.compile(r"\nstatistic_* REAL(\nlag_* REAL)?\np_* REAL\ncluster_* TEXT\nselected_* BOOLEAN$")


def saved_by_us(database: sqlite3.Connection, layer: str) -> list[str]:
    """None of a user's own layer, and not those that a user has added to ours."""
    columns = dict(database.execute("SELECT name, type FROM pragma_table_info(?) WHERE NOT pk", [layer]))
    names, about = list(columns), _metadata(database, layer)
    if SAVED_COLUMNS in about:
        with suppress(ValueError, TypeError):
            return [name for name in names if name in json.loads(about[SAVED_COLUMNS])]
        return []
    if "stwidgets" in about:
        return _of_version_2(names, about.get("test", ""))
    # Version 0.1.0 wrote no metadata. Its layers end in the columns of a local test and the selection.
    definition = "".join(f"\n{name} {kind}" for name, kind in columns.items())
    return names if _ENDING_OF_VERSION_1.search(definition) else []


def _of_version_2(names: list[str], test: str) -> list[str]:
    """Version 0.2.0 named itself and the test, which shows what column it wrote last."""
    if test.startswith("Episodes of"):
        last = "units"
    elif test.startswith("Emerging hot spots of"):
        last = "confirmed"
    else:
        last = "selected_*"
    count = max((number for number, name in enumerate(names, 1) if re.fullmatch(last, name)), default=0)
    return names[:count]


def _metadata(database: sqlite3.Connection, layer: str) -> dict[str, str]:
    """The items that GDAL keeps for the layer, as XML, in two tables that a GeoPackage need not have."""
    items: dict[str, str] = {}
    with suppress(sqlite3.OperationalError):
        documents = database.execute(
            "SELECT metadata FROM gpkg_metadata JOIN gpkg_metadata_reference ON id = md_file_id "
            "WHERE lower(table_name) = lower(?) AND md_standard_uri = 'http://gdal.org'",
            [layer],
        )
        for (document,) in documents.fetchall():
            with suppress(ElementTree.ParseError):
                items |= {each.get("key", ""): each.text or "" for each in ElementTree.fromstring(document).iter("MDI")}
    return items
