"""Tables from files and frames."""

import os
from collections.abc import Collection, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from stwidgets.base import limits
from stwidgets.base.errors import InputError, listing, quote, warn
from stwidgets.base.files import PathLike, existing
from stwidgets.base.frames import as_pandas
from stwidgets.data.files import layer_files
from stwidgets.data.files.archives import LAYERS, PARQUET, STATA, unpacked
from stwidgets.data.files.cells import open_cells
from stwidgets.data.files.columns import typed_cells, typed_frame
from stwidgets.data.files.reading import Missing, Reading
from stwidgets.data.files.stata import read_stata
from stwidgets.data.parsing.decimals import Convention
from stwidgets.data.parsing.names import column_like, distinct_names, require_distinct_columns


def read_table(
    path: PathLike,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    dayfirst: bool | None = None,
    missing: Missing | None = None,
) -> pd.DataFrame:
    """Read a CSV, text, Excel, OpenDocument, Stata, SaTScan, Parquet or .dbf file as people save them, zipped or not.

    The encoding, delimiter, decimal mark and header line are found from the file. The keywords are for
    files that leave one of them open, and the error then says which to give.

    Parameters
    ----------
    path : path
    sheet : str or int, optional
        The sheet of a workbook, by name or counted from 0; or the table of a zip file that holds several.
    encoding, delimiter : str, optional
    decimal : {".", ","}, optional
    header : int or False, optional
        The line that holds the column names, counted from 1. False if there is none.
    dayfirst : bool, optional
        Whether 01/02/2020 is in February. A column that this would settle stays text without it.
    missing : str, number or list, optional
        Further marks or codes that mean missing, such as `-1` or `["k.A.", 999]`.

    Returns
    -------
    DataFrame
        Numbers as numbers, dates as dates; codes with leading zeros stay text. Marks among numbers, such
        as `Suppressed` or `<5`, are missing, with a warning.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("rates.csv").write_text("Rates by county\\n\\nfips;rate\\n01001;1,5\\n01003;n/a\\n")
    >>> stw.read_table("rates.csv")
        fips  rate
    0  01001   1.5
    1  01003   NaN
    """
    options = {"sheet": sheet, "encoding": encoding, "delimiter": delimiter, "decimal": decimal, "header": header}
    return Table.read(existing(path), Reading.of(options, dayfirst=dayfirst, missing=missing)).typed()


@dataclass(frozen=True)
class Table:
    """A table as it came. Those of text files and sheets hold nothing but text."""

    frame: pd.DataFrame
    reading: Reading
    is_file: bool = False
    is_text: bool = False
    delimiter: str | None = None

    @classmethod
    def of(cls, source: Any, reading: Reading) -> "Table":
        source = as_pandas(source)
        if not isinstance(source, pd.DataFrame | str | os.PathLike):
            raise InputError(f"Expected a DataFrame or the path of a table, not a {type(source).__name__}.")
        table = cls(source, reading) if isinstance(source, pd.DataFrame) else cls.read(existing(source), reading)
        if table.frame.empty:
            raise InputError("The table is empty.")
        require_distinct_columns(table.frame, "The table")
        is_shape = [kind.name == "geometry" for kind in table.frame.dtypes]
        return replace(table, frame=pd.DataFrame(table.frame.loc[:, ~pd.Index(is_shape)])) if any(is_shape) else table

    @classmethod
    def read(cls, path: Path, reading: Reading) -> "Table":
        with unpacked(path, reading.sheet) as (file, sheet):
            if file.suffix.lower() in PARQUET:
                with reading_parquet(file):
                    return cls(pd.read_parquet(file), reading, is_file=True)
            if file.suffix.lower() in STATA:
                return cls(read_stata(file), reading, is_file=True)
            if file.suffix.lower() in (*LAYERS, ".dbf", ".zip"):
                return cls(layer_files.read_attributes(file, sheet, reading.encoding), reading, is_file=True)
            frame, delimiter = _read_cells(file, replace(reading, sheet=sheet))
            return cls(frame, reading, is_file=True, is_text=True, delimiter=delimiter)

    @property
    def convention(self) -> Convention:
        return Convention.of(self.reading.decimal, self.delimiter)

    def with_index_as_columns(self, names: Collection[Hashable]) -> "Table":
        """With those levels of its index that are named."""
        frame = self.frame
        levels = [
            level for level in frame.index.names if level is not None and column_like(frame.columns, level) is None
        ]
        levels = [level for level in levels if column_like(names, level) is not None]
        return replace(self, frame=frame.reset_index(levels)) if levels else self

    def typed(self, keys: Collection[Hashable] = ()) -> pd.DataFrame:
        """Each column in its type, but for the keys: as numbers, the ids 1.1 and 1.10 would be one."""
        if self.is_text:
            return typed_cells(self.frame, self.reading, self.delimiter, keys)
        return typed_frame(self.frame, self.reading, keys)


def _read_cells(file: Path, reading: Reading) -> tuple[pd.DataFrame, str | None]:
    with open_cells(file, reading) as cells:
        chunks, size = [], 0
        for chunk in cells.chunks:
            chunks.append(chunk)
            size += chunk.size
            limits.CELLS.check(size, "with_events reads a file of events of any size.")
    text = pd.concat(chunks, ignore_index=True)
    if text.empty:
        raise InputError(f"{quote(file.name)} has a header ({listing(cells.names)}) and no rows below it.")

    def is_filled(at: int) -> bool:
        return bool(text[at].str.strip().ne("").any())

    kept = [at for at, name in enumerate(cells.names) if name or is_filled(at)]
    names = distinct_names([cells.names[at] or f"column {place + 1}" for place, at in enumerate(kept)])
    if unnamed := [name for at, name in zip(kept[1:], names[1:], strict=True) if not cells.names[at]]:
        warn(f"The header has no name for {listing(unnamed)}. If it has two lines, choose one with header=.")
    if cells.delimiter is None and (blank := [cells.names[at] for at in kept if not is_filled(at)]):
        warn(f"The sheet has no values under {listing(blank)}. Formulas have none until a spreadsheet saves them.")
    return text[kept].set_axis(names, axis=1), cells.delimiter


@contextmanager
def reading_parquet(file: Path) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{quote(file.name)} is not a readable Parquet file: {error}") from error
