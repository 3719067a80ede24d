"""Headers that take up several lines, and tables that have none."""

import unicodedata
from enum import Enum
from itertools import pairwise

from stwidgets.data.files.margins import Row, filled, is_value, says_something
from stwidgets.data.time.date_forms import is_date, is_day

_MOST_LINES, _ENOUGH_ROWS = 4, 40


class FirstRow(Enum):
    HEADER = "header"
    LIKELY_HEADER = "likely header"
    DATA = "data"


def joined_header(rows: list[Row], at: int) -> tuple[Row, int]:
    """The names, from the line `at` and those that belong with it, and the last of those lines.

    "Cases" over the two columns 2019 and 2020 makes "Cases 2019" and "Cases 2020".
    """
    while at > 0 and _joined(rows[at - 1], rows[at]):
        at -= 1
    names, first = rows[at], at
    while at + 1 < min(len(rows), first + _MOST_LINES) and (more := _joined(names, rows[at + 1])):
        names, at = more, at + 1
    return names, at


def _joined(upper: Row, lower: Row) -> Row | None:
    width = max(len(upper), len(lower))
    upper, lower = ([cell.strip() for cell in row] + [""] * (width - len(row)) for row in (upper, lower))
    if not filled(upper) or not filled(lower):
        return None
    # The ids' column has one name, on either line. A row of data would have an id there.
    is_second_line = lower[0] in ("", upper[0]) or (not upper[0] and _has_repeats(lower))
    starts = [at for at in range(width) if at == 0 or upper[at] not in ("", upper[at - 1])]
    groups = [range(start, end) for start, end in pairwise([*starts, width])]
    wide = [group for group in groups if upper[group[0]] and filled([lower[at] for at in group]) > 1]
    are_both_data = any(is_value(above) and is_value(below) for above, below in zip(upper, lower, strict=True))
    if are_both_data or not is_second_line or not any(group[0] and lower[group[0]] for group in wide):
        return None
    names = []
    for group in groups:
        below = ""
        for at in group:
            below = lower[at] or (below if group in wide else "")
            above = upper[group[0]] if group in wide and group[0] else upper[at]
            names.append(" ".join(dict.fromkeys(filter(None, (above, below)))))
    return names


def _has_repeats(row: Row) -> bool:
    names = [cell.strip() for cell in row if cell.strip()]
    return len(set(names)) < len(names)


def first_row(row: Row, below: list[Row]) -> FirstRow:
    """What the first full row is. Only columns of numbers or dates can show that it is no header."""
    row, *below = ([unicodedata.normalize("NFKC", cell) for cell in each] for each in [row, *below[:_ENOUGH_ROWS]])
    columns = {}
    for at in range(len(row)):
        cells = [other[at].strip() for other in below if at < len(other) and says_something(other[at])]
        if cells and sum(map(_is_number_or_time, cells)) >= 0.9 * len(cells):
            columns[at] = cells
    said = {at: row[at].strip() for at in columns if says_something(row[at])}
    names = {at: cell for at, cell in said.items() if _is_number_or_time(cell)}
    if not names or not row[0].strip() or len(said) - len(names) > 1:
        return FirstRow.HEADER
    kind = _row_of_values(names, columns)
    if len(names) == len(said):
        return kind
    # One word among values may be a typing error, unless it heads the ids.
    (odd,) = said.keys() - names.keys()
    is_typo = kind is FirstRow.DATA and odd > 0 and (len(names) > 1 or said[odd][0].isdecimal())
    return FirstRow.LIKELY_HEADER if is_typo else FirstRow.HEADER


def _row_of_values(names: dict[int, str], columns: dict[int, list[str]]) -> FirstRow:
    """A wide table's header holds numbers or dates too: its steps, or its units' ids."""
    labels, has_name_first = [name.removesuffix(".0") for name in names.values()], 0 not in names
    is_like_its_column = any(
        (is_day(name) and is_day(columns[at][0])) or (len(name) > 3 and name in columns[at])
        for at, name in names.items()
    )
    if is_like_its_column or len(set(labels)) < len(labels):
        return FirstRow.DATA
    if has_name_first and all(map(_is_time, labels)):
        return FirstRow.HEADER
    if len(labels) > 1 and all(map(str.isdecimal, labels)):
        first = 1 if has_name_first and int(labels[0]) == 1 else 0
        if list(map(int, labels)) == list(range(first, first + len(labels))):
            return FirstRow.HEADER
        if {len(label) for label in labels} == {max(3, len(labels[0]))}:  # Of one length, as codes are.
            unlike = [len(cell) != len(name) for at, name in names.items() for cell in columns[at]]
            if sum(unlike) > 0.8 * len(unlike):
                return FirstRow.HEADER
            if has_name_first and len(labels) > 2:
                return FirstRow.LIKELY_HEADER
    return FirstRow.LIKELY_HEADER if has_name_first and _only_they_rise(names, columns) else FirstRow.DATA


def _is_number_or_time(cell: str) -> bool:
    return is_value(cell) or (cell.strip()[:1].isdecimal() and is_date(cell))


def _is_time(label: str) -> bool:
    year = label.partition(".")[0]
    return 1600 <= int(year) <= 2200 if year.isdecimal() and len(year) <= 4 else is_date(label)


def _only_they_rise(names: dict[int, str], columns: dict[int, list[str]]) -> bool:
    """Whether they rise from left to right, as steps do, and most rows do not."""

    def rises(cells: list[str]) -> bool:
        return all((len(a.partition(".")[0]), a) < (len(b.partition(".")[0]), b) for a, b in pairwise(cells))

    rows = [list(cells) for cells in zip(*(columns[at] for at in names), strict=False)]
    return len(names) > 2 and rises(list(names.values())) and sum(map(rises, rows)) <= len(rows) / 2
