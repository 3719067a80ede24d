"""The cells of a text file or a workbook, from its header down, as text."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import pandas as pd

from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.base.text import open_text
from stwidgets.data.files.archives import SATSCAN, WORKBOOKS
from stwidgets.data.files.headers import FirstRow, first_row, joined_header
from stwidgets.data.files.margins import Row, describes_columns, filled, header_at, loose_end, table_end
from stwidgets.data.files.reading import Reading
from stwidgets.data.files.satscan_columns import satscan_names, split_at_blanks
from stwidgets.data.files.sheets import is_workbook, open_sheet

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
    suffix = path.suffix.lower()
    if suffix in WORKBOOKS and (suffix != ".xls" or is_workbook(path)):
        with open_sheet(path, reading.sheet) as rows:
            yield _below_header(rows, path, reading.header, None)
        return
    with open_text(path, reading.encoding) as file:
        lines, delimiter = list(islice(file, _SAMPLE_ROWS)), reading.delimiter
        if suffix == ".xls" and "".join(lines).lstrip().startswith("<"):
            raise InputError(f"{quote(path.name)} is a web page or XML, and no workbook. Save it as .xlsx or CSV.")
        if suffix in SATSCAN and delimiter is None and not any("," in line or ";" in line for line in lines):
            yield _below_header(map(split_at_blanks, chain(lines, file)), path, reading.header, " ")
            return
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


def _below_header(rows: Iterator[Row], path: Path, header: int | None, delimiter: str | None) -> Cells:
    sample = list(islice(rows, _SAMPLE_ROWS + (header or 0)))
    if not any(map(filled, sample[(header or 1) - 1 :])):
        raise InputError(f"{quote(path.name)} is empty{f' from line {header} on' if header else ''}.")
    names, start = (sample[header - 1], header) if header else _header(sample, path, is_absent=header is False)
    names, body = [cell.strip() for cell in names], [row for row in sample[start:] if filled(row)]
    if delimiter is None:  # A sheet's rows end at their last value.
        names += [""] * (max(map(len, body), default=0) - len(names))
    elif delimiter != "," and len(names) > 1 and _has_row_names(body, len(names)):
        names.insert(0, "")
    numbered = enumerate(chain(sample[start:], rows), start + 1)
    below = [row for row in body[1:] if filled(row) > 1]
    if start and header is not False and body and body[0] is sample[start] and describes_columns(body[0], below):
        warn(f"Left out line {next(numbered)[0]} of {quote(path.name)}, a second header: {listing(body[0], 3)}.")
    return Cells(names, _chunks(numbered, names, path, ragged=delimiter is None), delimiter)


def _header(sample: list[Row], path: Path, is_absent: bool) -> tuple[Row, int]:
    """The columns' names, and the number of lines above the data."""
    at, name = header_at(sample), quote(path.name)
    names, last = joined_header(sample, at)
    if last > at and not is_absent:
        return names, last + 1
    row, below = sample[at], [each for each in sample[at + 1 :] if filled(each)]
    kind = FirstRow.DATA if is_absent else first_row(row, below)
    if kind is FirstRow.HEADER:
        return names, last + 1
    if path.suffix.lower() in SATSCAN:
        return satscan_names(path, [row, *below]), at
    if kind is FirstRow.LIKELY_HEADER:
        warn(f"The header of {name} holds numbers. If line {at + 1} is data, pass header=False.")
        return names, last + 1
    width = max(map(len, [row, *below[:1]]))
    if not any(filled(each[width - 1 :]) for each in [row, *below]):  # Each line ends in the delimiter.
        width -= 1
    names = [f"column {number}" for number in range(1, width + 1)]
    if not is_absent:
        warn(f"{name} has no header, so its columns are {listing(names, 3)}. If it has one, pass header={at + 1}.")
    return names, at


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
