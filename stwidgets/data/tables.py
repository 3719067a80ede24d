"""Tables from files, with each column in its type."""

import os
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from stwidgets.base import checks, limits
from stwidgets.base.errors import InputError, listing, quote, unknown, warn
from stwidgets.base.files import PathLike, existing
from stwidgets.data.cells import open_cells
from stwidgets.data.dates import as_times, is_day
from stwidgets.data.numbers import MISSING, TextColumn

PARQUET = (".parquet", ".geoparquet", ".pq")


def read_table(
    path: PathLike,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    dayfirst: bool | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, text, Excel or Parquet file as people save them.

    The encoding, delimiter, decimal mark and header line are found from the file. The keywords are for
    files that leave one of them open, and the error then says which to give.

    Parameters
    ----------
    path : path
    sheet : str or int, optional
        The sheet of a workbook, by name or counted from 0.
    encoding, delimiter : str, optional
    decimal : {".", ","}, optional
    header : int, optional
        The line that holds the column names, counted from 1.
    dayfirst : bool, optional
        Whether 01/02/2020 is in February. A column that this would settle stays text without it.

    Returns
    -------
    DataFrame
        Numbers as numbers, dates as dates; codes with leading zeros stay text.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("rates.csv").write_text("Rates by county\\n\\nfips;rate\\n01001;1,5\\n01003;n/a\\n")
    >>> stw.read_table("rates.csv")
        fips  rate
    0  01001   1.5
    1  01003   NaN
    """
    options = {"sheet": sheet, "encoding": encoding, "delimiter": delimiter, "header": header}
    return read_keyed(path, None, decimal=decimal, dayfirst=dayfirst, **options)


def read_keyed(
    path: PathLike, key: Hashable, *, decimal: str | None = None, dayfirst: bool | None = None, **options: Any
) -> pd.DataFrame:
    """As `read_table`, with the column `key` left as it is written: as numbers, the ids 1.1 and 1.10 would be one."""
    file = existing(path)
    checks.one_of("decimal", decimal, (None, ".", ","))
    if file.suffix.lower() in PARQUET:
        with reading_parquet(file):
            return pd.read_parquet(file)
    with open_cells(file, **options) as cells:
        chunks, size = [], 0
        for chunk in cells.chunks:
            chunks.append(chunk)
            size += chunk.size
            limits.CELLS.check(size, "with_events reads a file of events of any size.")
    text = pd.concat(chunks)
    if text.empty:
        raise InputError(f"{quote(file.name)} has a header ({listing(cells.names)}) and no rows below it.")
    filled = [bool(text[at].str.strip().ne("").any()) for at in text]
    kept = [at for at, name in enumerate(cells.names) if name or filled[at]]
    names = distinct_names([cells.names[at] or f"column {place + 1}" for place, at in enumerate(kept)])
    if unnamed := [name for at, name in zip(kept[1:], names[1:], strict=True) if not cells.names[at]]:
        warn(f"The header has no name for {listing(unnamed)}. If it has two lines, choose one with header=.")
    if cells.delimiter is None and (blank := [cells.names[at] for at in kept if not filled[at]]):
        warn(f"The sheet has no values under {listing(blank)}. Formulas have none until a spreadsheet saves them.")
    columns = [TextColumn(text[at].rename(name)) for at, name in zip(kept, names, strict=True)]
    keyed = None if key is None else find_column(names, key)
    marks = {each.marks[0] for each in columns if len(each.marks) == 1 and each.column.name != keyed}
    if decimal is None and len(marks) == 1:
        (decimal,) = marks
    typed = [
        _as_written(each.column)
        if each.column.name == keyed
        else _typed(each, decimal, cells.delimiter != ";", dayfirst)
        for each in columns
    ]
    return pd.concat(typed, axis=1).reset_index(drop=True)


@contextmanager
def reading_parquet(file: Path) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{quote(file.name)} is not a readable Parquet file: {error}") from error


def as_table(table: Any, key: Hashable = None) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame | str | os.PathLike):
        raise InputError(f"Expected a DataFrame or the path of a table, not a {type(table).__name__}.")
    frame = table if isinstance(table, pd.DataFrame) else read_keyed(table, key)
    if frame.empty:
        raise InputError("The table is empty.")
    require_distinct_columns(frame, "The table")
    return frame


def require_distinct_columns(frame: pd.DataFrame, what: str) -> None:
    if not frame.columns.is_unique:
        raise InputError(f"{what} has several columns named {listing(frame.columns[frame.columns.duplicated()])}.")


def find_column(names: Any, name: Hashable) -> Hashable:
    """The column of this name, or the only one that differs from it in case and outer spaces alone."""
    if isinstance(name, Hashable) and name in list(names):
        return name
    alike = [each for each in names if str(each).strip().casefold() == str(name).strip().casefold()]
    if len(alike) != 1:
        raise unknown("column", name, names)
    return alike[0]


def distinct_names(names: list[str]) -> list[str]:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        warn(f"Several columns are named {listing(repeated)}. The later ones have a number added.")
    result: dict[str, None] = {}
    for name in names:
        renamed, number = name, 1
        while renamed in result:
            number += 1
            renamed = f"{name} ({number})"
        result[renamed] = None
    return list(result)


def _typed(text: TextColumn, decimal: str | None, point_is_usual: bool, dayfirst: bool | None) -> pd.Series:
    if text.marks and not text.holds_codes:
        return text.numbers(decimal, point_is_usual=point_is_usual)
    column = text.column.str.strip()
    if all(is_day(cell) for cell in text.cells.iloc[:50]):
        # Dates in doubt stay text: they stop the user only if they are used as times.
        with suppress(InputError):
            return pd.Series(as_times(column, dayfirst, one_zone=True), column.index, name=column.name)
    if text.cells.str.lower().isin(["true", "false"]).all():
        truth = column.str.lower().eq("true").astype(bool)
        return truth if text.present.all() else truth.astype(float).mask(column.str.lower().isin(MISSING))
    return _as_written(column)


def _as_written(column: pd.Series) -> pd.Series:
    cells = column.str.strip()
    return pd.Series(cells.mask(cells == "").to_numpy(dtype=object, na_value=None), column.index, name=column.name)
