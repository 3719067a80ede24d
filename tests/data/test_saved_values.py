"""Unusual values keep their content in every format, whatever type holds them."""

from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest

import stwidgets as stw
from stwidgets.data.files.writers import save_frame
from tests import support

ENDINGS = ["gpkg", "geojson", "parquet", "csv", "xlsx"]
TEXT_TYPES = [
    object,
    "string[python]",
    "string[pyarrow]",
    "category",
    pd.ArrowDtype(pa.string()),
    pd.ArrowDtype(pa.large_string()),
    pd.ArrowDtype(pa.dictionary(pa.int8(), pa.string())),
]


def written(column, ending):
    """The cells as the file holds them, as text; None for a gap."""
    path = Path(f"out.{ending}")
    save_frame(support.grid(len(column), 1, crs=4326, x=column), path)
    if ending == "csv":
        cells = pd.read_csv(path, dtype=str)["x"]
    elif ending == "xlsx":
        cells = [row[1] for row in openpyxl.load_workbook(path).active.values][1:]
    elif ending == "parquet":
        cells = pq.read_table(path)["x"].to_pylist()
    else:
        cells = pyogrio.read_arrow(path)[1]["x"].to_pylist()
    return [None if pd.isna(cell) else str(cell) for cell in cells]


@pytest.mark.parametrize("dtype", TEXT_TYPES, ids=str)
def test_formulas_are_guarded_in_every_type_of_text(dtype):
    with pytest.warns(stw.DataWarning, match="2 cells got a leading '"):
        assert written(pd.Series(["=1+1", None, "@c", "-4"], dtype=dtype), "csv") == ["'=1+1", None, "'@c", "-4"]


@pytest.mark.parametrize("dtype", TEXT_TYPES, ids=str)
def test_what_xml_forbids_is_escaped_in_a_workbook(dtype):
    column = pd.Series(["a\ufffeb", "\uffff", "c\x01", "d\te"], dtype=dtype)
    assert written(column, "xlsx") == ["a_xFFFE_b", "_xFFFF_", "c_x0001_", "d\te"]


@pytest.mark.parametrize("ending", ENDINGS)
def test_half_a_character_is_refused(ending):
    with pytest.raises(stw.InputError, match="'x' holds .* not valid Unicode"):
        written(pd.Series(["a", "b\udce9"], dtype=object), ending)
    assert not list(Path().iterdir())


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(
    ("values", "dtype"),
    [
        ([2**63 + 5, 2**64 - 1, 3], "uint64"),
        ([2**63 - 1, 3], "uint64"),
        ([2**64 - 1, None, 3], "UInt64"),
        ([2**64 - 1, None, 3], "uint64[pyarrow]"),
        ([2**64 - 1, None, 3], "category"),
        ([2**100 + 1, None, -(2**70) - 1], object),
        ([2**60 + 1, None, 3], object),
        ([-(2**63), 3], "int64"),
    ],
)
def test_long_integers_keep_their_digits(values, dtype, ending):
    column = pd.Series(values, dtype=object).astype(dtype)
    assert written(column, ending) == [None if value is None else str(value) for value in values]
