"""The text of GAL and GWT files, as GeoDa, libpysal and spdep write it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from stwidgets.base.errors import InputError, quote

Line = tuple[int, list[str]]
Link = tuple[str, str, float]

OUR_LAYER = "layer"
# What `write` calls ids that have no name, and what a libpysal Graph calls all ids.
_OUR_STAND_INS = ("id", "focal")
_NO_NAME = ("", "unknown", "na", "none", "null")

_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')


@dataclass(frozen=True)
class Header:
    """A file's first line: the number of units alone, or `0 count layer column`."""

    file: str
    count: int
    layer: str
    column: str

    @classmethod
    def of(cls, file: str, words: list[str]) -> "Header":
        count = words[1] if len(words) > 1 else "".join(words)
        if not count.isdecimal():
            raise InputError(f"The first line of {quote(file)} should give the number of units.")
        if len(words) < 4:
            return cls(file, int(count), "", "")
        return cls(file, int(count), " ".join(words[2:-1]), words[-1])

    @property
    def is_ours(self) -> bool:
        return self.layer == OUR_LAYER

    @property
    def has_stand_in(self) -> bool:
        return self.is_ours and self.column in _OUR_STAND_INS

    @property
    def names_column(self) -> bool:
        return self.column.casefold() not in _NO_NAME and not self.has_stand_in


def as_word(name: object) -> str:
    """Neither format allows spaces in an id."""
    return "_".join(str(name).split())


def lines_of(text: Iterable[str]) -> Iterator[Line]:
    """The number and the words of each line that has any. What stands in double quotes is one word."""
    for number, line in enumerate(text, 1):
        line = line.replace("\x1a", "")  # The end-of-file mark of DOS.
        words = [as_word(quoted or bare) for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()
        if words:
            yield number, words


def gal_links(lines: Iterator[Line], count: int) -> Iterator[Link]:
    """Each unit comes first as a link to itself of weight zero, so that an island's id is checked too."""
    records = []
    for number, words in lines:
        if len(words) < 2 or not words[-1].isdecimal():
            raise InputError(f"Line {number} of the GAL file should hold an id and its number of neighbors.")
        expected = int(words[-1])
        records.append((number, "_".join(words[:-1]), expected, next(lines, (0, []))[1] if expected else []))
    units = {unit for _, unit, _, _ in records}
    most_words = max((unit.count("_") + 1 for unit in units), default=1)
    for number, unit, expected, words in records:
        neighbors = _regrouped(words, units, most_words, expected) if len(words) > expected else words
        if len(neighbors) != expected:
            raise InputError(f"Line {number} of the GAL file promises {expected} neighbors; {len(words)} follow.")
        yield unit, unit, 0.0
        yield from ((unit, neighbor, 1.0) for neighbor in neighbors)
    if len(units) != count:
        raise InputError(f"The GAL file promises {count:,} units and describes {len(units):,}.")


def _regrouped(words: list[str], units: set[str], most_words: int, expected: int) -> list[str]:
    """libpysal leaves the spaces in a GAL file's ids. The words as whole ids, if they read in just one way."""
    # For each number of words used up, the ways to read them. A few are enough to show that there is doubt.
    readings: list[list[list[str]]] = [[[]]]
    for stop in range(1, len(words) + 1):
        readings.append([])
        for start in range(max(0, stop - most_words), stop):
            if (name := "_".join(words[start:stop])) in units:
                readings[stop] += [[*earlier, name] for earlier in readings[start]]
        if len(readings[stop]) > 32:
            return words
    complete = [reading for reading in readings[-1] if len(reading) == expected]
    return complete[0] if len(complete) == 1 else words


def gwt_links(lines: Iterator[Line]) -> Iterator[Link]:
    for number, words in lines:
        try:
            unit, neighbor, weight = words
            yield unit, neighbor, float(weight.replace(",", "."))
        except ValueError:
            raise InputError(f"Line {number} of the GWT file should hold two ids and a weight.") from None
