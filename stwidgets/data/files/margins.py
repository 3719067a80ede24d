"""What surrounds a table in a file: titles above it, a line that describes its columns, and totals and notes below."""

import re
from itertools import pairwise

from stwidgets.data.parsing.formatting import is_formatted_number, is_known_mark
from stwidgets.data.parsing.numbers import MISSING, is_number
from stwidgets.data.time.date_forms import is_day

Row = list[str]
Numbered = tuple[int, Row]

_TOTAL = re.compile(r"(grand )?(totals?|totale?s?|sum|summe|gesamt|insgesamt|totaal):?", re.IGNORECASE)
_OPENS_NOTES = re.compile(r"(?i)[#*©]|-{3}|_{3}|`{3}|(foot)?notes?:?$|(sources?|quelle|fuente|(foot)?notes?) ?:")


def filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def header_at(rows: list[Row]) -> int:
    """The first row that is about as full as those below it, and is not a title with commas in it."""
    used = [at for at, row in enumerate(rows) if filled(row)]
    last = max((place for place, at in enumerate(used) if filled(rows[at]) > 1), default=0)
    if any(
        following == at + 1 and min(filled(rows[at]), filled(rows[following])) > 1 for at, following in pairwise(used)
    ):
        used = used[: last + 1]  # Notes may outnumber the rows.
    width = max(filled(rows[at]) for at in used[len(used) // 3 :])
    full = [at for at in used if filled(rows[at]) + (not rows[at][0]) >= min(width, width // 2 + 1)]
    for at, following in pairwise(full[:-1]):
        is_set_off = following > at + 1 or filled(rows[at]) < filled(rows[following])
        if not (is_set_off and _names_above_values(rows[following], [rows[each] for each in full if each > following])):
            return at
    return full[max(0, len(full) - 2)]


def describes_columns(row: Row, below: list[Row]) -> bool:
    """Whether the first row is a second header, like the Census Bureau's "Geography", "Estimate!!Total"."""
    if not any(cell.strip() for cell in row) or any(is_number(cell) or is_day(cell) for cell in row):
        return False
    if not row[0].strip() and all(other[0].strip() for other in below) and not any(map(says_something, row)):
        return True  # Units, such as $ and %.
    names = _names_above_values(row, below)
    if not names or any(cell in names for other in below for cell in other):
        return False
    # One odd word may as well be the mark of a withheld value, unless the ids' column has changed its form too.
    ids = [other[0] for other in below]
    other_form = all(re.search("[0-9]", cell) for cell in ids) and not re.search("[0-9]", row[0])
    return len(set(names)) > 1 or other_form or any("!!" in cell for cell in names)


def _names_above_values(row: Row, below: list[Row]) -> list[str]:
    """The row's cells above columns of numbers or dates, if all of them are words."""
    names = []
    for column, name in enumerate(row):
        cells = (other[column] for other in below if column < len(other) and says_something(other[column]))
        if (first := next(cells, None)) is not None and is_value(first) and all(map(is_value, cells)):
            if not says_something(name) or is_value(name):
                return []
            names.append(name)
    return names


def says_something(cell: str) -> bool:
    return cell.strip().lower() not in MISSING and not is_known_mark(cell.strip())


def is_value(cell: str) -> bool:
    return is_number(cell) or is_formatted_number(cell.strip()) or is_day(cell)


def loose_end(rows: list[Numbered], width: int) -> int:
    """Where the last run of rows begins that could be notes: lone cells, and prose that the delimiter has cut up."""
    end = len(rows)
    while width > 1 and end > 1 and _could_be_note(rows[end - 1][1], width):
        end -= 1
    return end


def table_end(rows: list[Numbered], width: int) -> int:
    """How many of the last rows of a file belong to the table."""
    end = loose_end(rows, width)
    # A lone cell may be a unit without data. A note is set off by a blank row, or reads as a remark.
    while end < len(rows) and rows[end][0] == rows[end - 1][0] + 1 and not _is_remark(rows[end][1]):
        end += 1
    if end > 1 and _TOTAL.fullmatch(label := _label(rows[end - 1][1])):
        above = (_label(row) for _, row in rows[: end - 1])
        end -= label not in above
    return end


def _label(row: Row) -> str:
    return next(cell.strip() for cell in row if cell.strip())


def _could_be_note(row: Row, width: int) -> bool:
    return filled(row) == 1 or ((len(row) != width or ": " in row[0]) and not any(map(is_value, row[1:])))


def _is_remark(row: Row) -> bool:
    text = " ".join(row).strip()
    return bool(_OPENS_NOTES.match(text)) or (filled(row) == 1 and (": " in text or len(text.split()) > 5))
