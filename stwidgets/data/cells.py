"""The cells of a text file or a workbook, from its header down, as text."""

import csv
import datetime as dt
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from stwidgets.base import checks
from stwidgets.base.errors import InputError, listing, plural, quote, unknown, warn
from stwidgets.base.text import open_text
from stwidgets.data.dates import is_day
from stwidgets.data.numbers import MISSING, is_number

Row = list[str]

_SAMPLE_ROWS = 200
_CHUNK_CELLS = 1_000_000
_FOOTER_ROWS = 12
_TOTAL = re.compile(r"(grand )?(totals?|totale?s?|sum|summe|gesamt|insgesamt|totaal):?", re.IGNORECASE)


@dataclass(frozen=True)
class Cells:
    names: list[str]
    chunks: Iterator[pd.DataFrame]  # Columns by position, rows by their line in the file.
    delimiter: str | None


@contextmanager
def open_cells(
    path: Path,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: int | None = None,
) -> Iterator[Cells]:
    if path.suffix.lower() in (".xls", ".ods"):
        raise InputError(f"{quote(path.name)} is in a format that cannot be read. Save it as .xlsx or CSV.")
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        with _open_sheet(path, sheet) as rows:
            yield _below_header(rows, path, header, None)
        return
    if delimiter is not None and (not isinstance(delimiter, str) or len(delimiter) != 1):
        raise InputError(f"delimiter must be one character, not {quote(delimiter)}.")
    with open_text(path, encoding) as file:
        lines = list(islice(file, _SAMPLE_ROWS))
        if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0])):  # Excel's hint.
            delimiter, lines[0] = delimiter or declared[1], "\n"
        delimiter = delimiter or _delimiter(lines)
        yield _below_header(_split(chain(lines, file), delimiter, path), path, header, delimiter)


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
            rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
            widths = [len(row) for row in rows if any(row)]
        except csv.Error:
            return 0
        return max(Counter(width for width in widths if width > 1).values(), default=0) / max(len(widths), 1)

    best = max("\t;|,", key=agreement)  # In a tie the commas are decimal marks.
    return (
        " "
        if agreement(best) < 0.5 and agreement(" ") >= 1 - 1 / max(len(lines), 1) > 0.6
        else best
        if agreement(best)
        else ","
    )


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
            tables = [name for name in names if any(_filled(row) > 1 for row in islice(rows_of(name), 50))]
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


def _filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _below_header(rows: Iterator[Row], path: Path, header: int | None, delimiter: str | None) -> Cells:
    sample = list(islice(rows, _SAMPLE_ROWS + (checks.whole("header", header) if header is not None else 0)))
    if not any(map(_filled, sample[(header or 1) - 1 :])):
        raise InputError(f"{quote(path.name)} is empty{f' from line {header} on' if header else ''}.")
    at = _header_at(sample) if header is None else header - 1
    names = [cell.strip() for cell in sample[at]]
    body = [row for row in sample[at + 1 :] if _filled(row)]
    if delimiter is None:  # A sheet's rows end at their last value.
        names += [""] * (max(map(len, body), default=0) - len(names))
    elif delimiter != "," and len(names) > 1 and _has_row_names(body, len(names)):
        names.insert(0, "")
    numbered = enumerate(chain(sample[at + 1 :], rows), at + 2)
    return Cells(names, _chunks(numbered, names, path, ragged=delimiter is None), delimiter)


def _has_row_names(body: list[Row], width: int) -> bool:
    """R's write.table leaves their column out of the header."""
    return all(len(row) == width + 1 and row[-1] for row in body) and len({row[0] for row in body}) == len(body) > 0


def _header_at(rows: list[Row]) -> int:
    """The first row that is about as full as those below it, and is not a title with commas in it."""
    used = [at for at, row in enumerate(rows) if _filled(row)]
    width = max(_filled(rows[at]) for at in used[len(used) // 3 :])
    full = [at for at in used if _filled(rows[at]) + (not rows[at][0]) >= min(width, width // 2 + 1)]
    for at, following in pairwise(full[:-1]):
        below = [rows[each] for each in full if each > following]
        numeric = [
            column
            for column in range(len(rows[following]))
            if any(cells := [row[column] for row in below if column < len(row) and _is_value(row[column])])
            and all(is_number(cell) or is_day(cell) for cell in cells)
        ]
        cells = [rows[following][column] for column in numeric]
        names_follow = cells and all(_is_value(cell) and not (is_number(cell) or is_day(cell)) for cell in cells)
        if not (names_follow and (following > at + 1 or _filled(rows[at]) < _filled(rows[following]))):
            return at
    return full[max(0, len(full) - 2)]


def _is_value(cell: str) -> bool:
    return cell.strip().lower() not in MISSING


def _chunks(rows: Iterator[tuple[int, Row]], names: list[str], path: Path, ragged: bool) -> Iterator[pd.DataFrame]:
    width = len(names)
    used = max((at + 1 for at, name in enumerate(names) if name), default=0)
    short: list[int] = []

    def frame(batch: list[tuple[int, Row]]) -> pd.DataFrame:
        for line, row in batch:
            if len(row) != width:
                if _filled(row[width:]):
                    raise InputError(
                        f"Line {line} of {quote(path.name)} has {len(row)} cells, and the header {width}. Quote "
                        "cells that hold the delimiter, or pass delimiter= or header= to read_table."
                    )
                if len(row) < used and not ragged:
                    short.append(line)
                row[:] = row[:width] + [""] * (width - len(row))
        lines, cells = [line for line, _ in batch], [row for _, row in batch]
        return pd.DataFrame(cells, lines, range(width), dtype="string[pyarrow]")

    filled = (each for each in rows if "".join(each[1]).strip())
    size = max(_CHUNK_CELLS // width, 2 * _FOOTER_ROWS)
    batch = list(islice(filled, size))
    while more := list(islice(filled, size)):
        yield frame(batch[:-_FOOTER_ROWS])
        batch = batch[-_FOOTER_ROWS:] + more
    yield frame(_without_footer(batch, width, path))
    if short:
        warn(f"{plural(len(short), 'line')} of {quote(path.name)} end early ({listing(short)}); the rest is blank.")


def _without_footer(rows: list[tuple[int, Row]], width: int, path: Path) -> list[tuple[int, Row]]:
    end = len(rows)
    while width > 1 and end > max(1, len(rows) - _FOOTER_ROWS) and _filled(rows[end - 1][1]) == 1:
        end -= 1
    # A lone cell may be a unit without data. A note is set off by a blank row, or reads as a remark.
    while end < len(rows) and rows[end][0] == rows[end - 1][0] + 1 and not _is_remark("".join(rows[end][1])):
        end += 1
    if end > 1:
        labels = [next(cell.strip() for cell in row if cell.strip()) for _, row in rows[:end]]
        if _TOTAL.fullmatch(labels[-1]) and labels.count(labels[-1]) == 1:
            end -= 1
    if dropped := [" ".join(filter(None, row))[:40] for _, row in rows[end:]]:
        warn(f"Left out {plural(len(dropped), 'row')} of totals or notes in {quote(path.name)}: {listing(dropped)}.")
    return rows[:end]


def _is_remark(text: str) -> bool:
    return text.startswith(("#", "*", "©")) or ": " in text or len(text.split()) > 5
