"""The rows of a workbook's sheet, as text."""

import datetime as dt
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from stwidgets.base.errors import InputError, listing, quote, unknown
from stwidgets.data.files.margins import Row, filled

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell [^>]*?ref=\"([A-Z]+[0-9]+:[A-Z]+[0-9]+)\"")


class Merged(NamedTuple):
    """Cells of one column that show as one. All count from 0."""

    column: int
    first_row: int
    last_row: int


def is_workbook(path: Path) -> bool:
    """By its content, for many a download that is called .xls is text."""
    with path.open("rb") as file:
        return file.read(4) in (_ZIP, _OLE)


@contextmanager
def open_sheet(path: Path, sheet: str | int | None) -> Iterator[Iterator[Row]]:
    """A cell that is merged down several rows stands in each of them."""
    try:
        with zipfile.ZipFile(path) as archive:
            is_xlsx = "xl/workbook.xml" in archive.namelist()
    except zipfile.BadZipFile:
        is_xlsx = False
    with (_open_xlsx if is_xlsx else _open_other)(path, sheet) as (rows, merged):
        yield _filled_down(rows, merged)


@contextmanager
def _open_xlsx(path: Path, sheet: str | int | None) -> Iterator[tuple[Iterator[Row], list[Merged]]]:
    import openpyxl
    from openpyxl.utils import range_boundaries

    def rows_of(name: str) -> Iterator[Row]:
        book[name].reset_dimensions()  # Some programs record a wrong size.
        return ([_cell_text(cell) for cell in row] for row in book[name].iter_rows(values_only=True))

    with path.open("rb") as file:  # By its name, openpyxl would refuse one that is called .xls.
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        except (zipfile.BadZipFile, KeyError, OSError) as error:
            raise _unreadable(path) from error
        with closing(book):
            name = _chosen(path, sheet, [each.title for each in book.worksheets], rows_of)
            # In the mode that streams rows, openpyxl passes over the merged ranges at the end of the sheet.
            with book[name]._get_source() as source:
                ranges = map(range_boundaries, _merged_ranges(source))
                merged = [Merged(left - 1, top - 1, bottom - 1) for left, top, _, bottom in ranges]
            yield rows_of(name), merged


@contextmanager
def _open_other(path: Path, sheet: str | int | None) -> Iterator[tuple[Iterator[Row], list[Merged]]]:
    """Excel's old and binary formats, and OpenDocument."""
    from python_calamine import CalamineError, CalamineWorkbook

    def rows_of(name: str) -> Iterator[Row]:
        rows = parsed(name).to_python(skip_empty_area=False)
        return ([_cell_text(_as_int_if_whole(cell)) for cell in row] for row in rows)

    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        parsed = lru_cache(maxsize=1)(book.get_sheet_by_name)  # Each call parses the whole sheet.
        name = _chosen(path, sheet, book.sheet_names, rows_of)
        ranges = parsed(name).merged_cell_ranges or []
        rows = rows_of(name)
    except CalamineError as error:
        raise _unreadable(path) from error
    yield rows, [Merged(left, top, bottom) for (top, left), (bottom, _) in ranges]


def _chosen(path: Path, sheet: str | int | None, names: list[str], rows_of: Callable[[str], Iterator[Row]]) -> str:
    if sheet is None:
        tables = [name for name in names if any(filled(row) > 1 for row in islice(rows_of(name), 50))]
        if len(tables) > 1:
            raise InputError(f"{quote(path.name)} has the sheets {listing(tables)}. Choose one with sheet=.")
        sheet = (tables or names)[0]
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        sheet = names[sheet]
    if sheet not in names:
        raise unknown("sheet", sheet, names)
    return str(sheet)


def _merged_ranges(source: Any) -> list[str]:
    found, rest = dict[bytes, None](), b""
    while block := source.read(1 << 22):
        found |= dict.fromkeys(_MERGED.findall(rest + block))
        rest = block[-200:]
    return [each.decode() for each in found]


def _filled_down(rows: Iterable[Row], merged: list[Merged]) -> Iterator[Row]:
    starting: dict[int, list[Merged]] = {}
    for each in merged:
        starting.setdefault(each.first_row, []).append(each)
    running: list[tuple[Merged, str]] = []
    for at, row in enumerate(rows):
        running = [(cells, text) for cells, text in running if cells.last_row >= at]
        for cells, text in running if filled(row) else ():  # A title or a note that is merged stays one row.
            row += [""] * (cells.column + 1 - len(row))
            row[cells.column] = text
        running += [(cells, row[cells.column]) for cells in starting.get(at, ()) if cells.column < len(row)]
        yield row


def _as_int_if_whole(cell: Any) -> Any:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _cell_text(value: Any) -> str:
    if isinstance(value, dt.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    # A stored 1.234 must not be taken for a number with a thousands separator.
    return f"{value}0" if isinstance(value, float) and str(value)[-4:-3] == "." else "" if value is None else str(value)


def _unreadable(path: Path) -> InputError:
    return InputError(f"{quote(path.name)} is not a readable Excel workbook.")
