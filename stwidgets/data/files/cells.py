"""The cells of a text file or a workbook, from its header down, as text."""

import csv
import datetime as dt
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pandas as pd

from stwidgets.base.errors import InputError, listing, plural, quote, unknown, warn
from stwidgets.base.text import open_text
from stwidgets.data.files.margins import Row, describes_columns, filled, header_at, loose_end, table_end
from stwidgets.data.files.reading import Reading

_SAMPLE_ROWS = 200
_CHUNK_CELLS = 1_000_000
_MOST_NOTES = 10_000


@dataclass(frozen=True)
class Cells:
    names: list[str]
    chunks: Iterator[pd.DataFrame]  # Columns by position, rows by their line in the file.
    delimiter: str | None


@contextmanager
def open_cells(path: Path, reading: Reading) -> Iterator[Cells]:
    if path.suffix.lower() in (".xls", ".ods"):
        raise InputError(f"{quote(path.name)} is in a format that cannot be read. Save it as .xlsx or CSV.")
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        with _open_sheet(path, reading.sheet) as rows:
            yield _below_header(rows, path, reading.header, None)
        return
    with open_text(path, reading.encoding) as file:
        lines, delimiter = list(islice(file, _SAMPLE_ROWS)), reading.delimiter
        if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0])):  # Excel's hint.
            delimiter, lines[0] = delimiter or declared[1], "\n"
        delimiter = delimiter or _delimiter(lines)
        yield _below_header(_split(chain(lines, file), delimiter, path), path, reading.header, delimiter)


def _split(lines: Iterator[str], delimiter: str, path: Path) -> Iterator[Row]:
    # Spaces around a quoted cell are common; an end-of-file character is DOS's.
    padding = re.compile(rf'" +(?={re.escape(delimiter)}|[\r\n]|$)')
    tidy = (padding.sub('"', line) if '" ' in line and delimiter != " " else line.rstrip("\x1a") for line in lines)
    reader = csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 0
    try:
        for row in reader:
            line = reader.line_num
            yield row
    except csv.Error as error:
        raise InputError(f"Line {line + 1} of {quote(path.name)} has a stray or unclosed quote ({error}).") from None


def _delimiter(lines: list[str]) -> str:
    def agreement(delimiter: str) -> float:
        """The share of lines that split into the most common number of cells."""
        try:
            rows = [row for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True) if any(row)]
        except csv.Error:
            return 0
        # Notes may outnumber the rows, and each may have one comma.
        votes = Counter[int]()
        for row in rows:
            votes[len(row)] += len(row) > 1 and not _is_prose(row)
        return max(votes.values(), default=0) / max(len(rows), 1)

    best = max("\t;|,", key=agreement)  # In a tie the commas are decimal marks.
    if agreement(best) < 0.5 and agreement(" ") >= 1 - 1 / max(len(lines), 1) > 0.6:
        return " "
    return best if agreement(best) else ","


def _is_prose(row: Row) -> bool:
    return len(row) <= 3 and row[-1].endswith(".") and sum(cell.count(" ") for cell in row) >= 3 and " " in row[0]


@contextmanager
def _open_sheet(path: Path, sheet: str | int | None) -> Iterator[Iterator[Row]]:
    import openpyxl

    def rows_of(name: str) -> Iterator[Row]:
        book[name].reset_dimensions()  # Some programs record a wrong size.
        return ([_cell_text(cell) for cell in row] for row in book[name].iter_rows(values_only=True))

    try:
        book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError) as error:
        raise InputError(f"{quote(path.name)} is not a readable Excel workbook.") from error
    with closing(book):
        names = [each.title for each in book.worksheets]
        if sheet is None:
            tables = [name for name in names if any(filled(row) > 1 for row in islice(rows_of(name), 50))]
            if len(tables) > 1:
                raise InputError(f"{quote(path.name)} has the sheets {listing(tables)}. Choose one with sheet=.")
            sheet = (tables or names)[0]
        if isinstance(sheet, int) and 0 <= sheet < len(names):
            sheet = names[sheet]
        if sheet not in names:
            raise unknown("sheet", sheet, names)
        yield rows_of(str(sheet))


def _cell_text(value: Any) -> str:
    if isinstance(value, dt.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    # A stored 1.234 must not be taken for a number with a thousands separator.
    return f"{value}0" if isinstance(value, float) and str(value)[-4:-3] == "." else "" if value is None else str(value)


def _below_header(rows: Iterator[Row], path: Path, header: int | None, delimiter: str | None) -> Cells:
    sample = list(islice(rows, _SAMPLE_ROWS + (header or 0)))
    if not any(map(filled, sample[(header or 1) - 1 :])):
        raise InputError(f"{quote(path.name)} is empty{f' from line {header} on' if header else ''}.")
    at = header_at(sample) if header is None else header - 1
    names = [cell.strip() for cell in sample[at]]
    body = [row for row in sample[at + 1 :] if filled(row)]
    if delimiter is None:  # A sheet's rows end at their last value.
        names += [""] * (max(map(len, body), default=0) - len(names))
    elif delimiter != "," and len(names) > 1 and _has_row_names(body, len(names)):
        names.insert(0, "")
    numbered = enumerate(chain(sample[at + 1 :], rows), at + 2)
    if body and body[0] is sample[at + 1] and describes_columns(body[0], [row for row in body[1:] if filled(row) > 1]):
        warn(f"Left out line {next(numbered)[0]} of {quote(path.name)}, a second header: {listing(body[0], 3)}.")
    return Cells(names, _chunks(numbered, names, path, ragged=delimiter is None), delimiter)


def _has_row_names(body: list[Row], width: int) -> bool:
    """R's write.table leaves their column out of the header."""
    return all(len(row) == width + 1 and row[-1] for row in body) and len({row[0] for row in body}) == len(body) > 0


def _chunks(rows: Iterator[tuple[int, Row]], names: list[str], path: Path, ragged: bool) -> Iterator[pd.DataFrame]:
    width = len(names)
    used = max((at + 1 for at, name in enumerate(names) if name), default=0)
    short: list[int] = []

    def frame(batch: list[tuple[int, Row]]) -> pd.DataFrame:
        for line, row in batch:
            if len(row) != width:
                if filled(row[width:]):
                    raise InputError(
                        f"Line {line} of {quote(path.name)} has {len(row)} cells, and the header {width}. Quote "
                        "cells that hold the delimiter, or pass delimiter= or header=."
                    )
                if len(row) < used and not ragged:
                    short.append(line)
                row[:] = row[:width] + [""] * (width - len(row))
        lines, cells = [line for line, _ in batch], [row for _, row in batch]
        return pd.DataFrame(cells, lines, range(width), dtype="string[pyarrow]")

    used_rows = (each for each in rows if "".join(each[1]).strip())
    size = max(_CHUNK_CELLS // width, 24)
    batch = list(islice(used_rows, size))
    while more := list(islice(used_rows, size)):
        # What could be notes waits, with the row above it, until it is known whether the table goes on.
        if sure := max(loose_end(batch, width) - 1, len(batch) - _MOST_NOTES):
            yield frame(batch[:sure])
        batch = batch[sure:] + more
    end = table_end(batch, width)
    if dropped := [" ".join(filter(None, row))[:40] for _, row in batch[end:]]:
        warn(f"Left out {plural(len(dropped), 'row')} of totals or notes in {quote(path.name)}: {listing(dropped)}.")
    yield frame(batch[:end])
    if short:
        warn(f"{plural(len(short), 'line')} of {quote(path.name)} end early ({listing(short)}); the rest is blank.")
