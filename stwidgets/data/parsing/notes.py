"""What was made of the cells that are not plain numbers, reported in one warning for a whole table."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from enum import Enum

from stwidgets.base.errors import listing, quote, warn

_SHOWN = 6


class Treatment(Enum):
    MISSING = "Read as missing"
    DASH = "Read as missing, though many offices print zero as a dash (then use fillna(0), or else missing='-')"
    FLAG = "Dropped the flags beside numbers"
    LIMIT = "Read as the limit that they state, though the true values lie beyond it"
    NEGATIVE = "Read as negative"
    UNIT = "Dropped signs that not all numbers of their column share, and converted nothing"
    SUSPECT = "Kept as values what may be codes for no data, to be named with missing= if they are"
    THOUSANDS = "Read with a thousands separator, which decimal= would change"
    DECIMALS = "Read with a decimal mark, which decimal= would change"


@dataclass(frozen=True)
class Note:
    treatment: Treatment
    column: Hashable
    cell: str
    count: int


def warn_of_notes(notes: Iterable[Note]) -> None:
    by_treatment: dict[Treatment, list[Note]] = {}
    for note in notes:
        by_treatment.setdefault(note.treatment, []).append(note)
    if by_treatment:
        warn(" ".join(_sentence(treatment, alike) for treatment, alike in by_treatment.items()))


def _sentence(treatment: Treatment, notes: list[Note]) -> str:
    counts: Counter[str] = Counter()
    for note in notes:
        counts[note.cell] += note.count
    shown = [f"{quote(cell)} ({count:,})" for cell, count in counts.most_common(_SHOWN)]
    if rest := sum(count for _, count in counts.most_common()[_SHOWN:]):
        shown.append(f"{rest:,} others")
    return f"{treatment.value}: {', '.join(shown)} in {listing(dict.fromkeys(note.column for note in notes))}."
