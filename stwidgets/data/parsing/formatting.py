"""Numbers as offices publish them: with signs, flags and limits, among marks for those that are withheld."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from stwidgets.data.parsing.notes import Note, Treatment

_MOST_WORDS = 8

_CURRENCY = r"(?:US|R|A|C)?\$|[€£¥₹₩₽₺₪]|USD|EUR|GBP|CHF"
# Eurostat's letters come in this order. bn and cr are billions and crores, and dr a debit.
_LETTERS = r"(?!bn|cr|dr)(?=[a-z])b?c?d?e?f?n?p?r?s?u?z?"
_FLAG = (
    rf"\s+{_LETTERS}|\s*(?:[*†‡§]+|\[(?:note )?[0-9]{{1,2}}\]|[(\[](?i:[a-jn-z]|unreliable|provisional|est\.?)[)\]])"
)
_FORMATTED_NUMBER = re.compile(
    rf"(?P<open>\()?(?P<sign>[+\-−–])?(?:(?P<before>{_CURRENCY})\s?)?(?P<reopen>\()?"
    r"(?P<number>[\-−]?[.,]?[0-9](?:[0-9.,'’\s]*[0-9])?(?:[eE][+\-]?[0-9]+)?)"
    rf"(?:\s?(?P<after>{_CURRENCY}|[%‰]))?(?P<close>\))?(?P<end>[+\-])?(?P<flag>{_FLAG})?"
)
_CENSORED = re.compile(r"(?i)(?:[<>]=?|[≤≥]|(?:less|fewer) than|under)\s*[0-9.,]+\s?%?")
_SMALL_RANGE = re.compile(r"[0-9]\s?(?:-|–|to)\s?[0-9]{1,2}")
_KNOWN_MARK = re.compile(
    rf"[\W_]+|:\s*{_LETTERS}|[(\[]\w{{1,3}}[)\]]|x"
    r"|(?:data )?(?:suppressed|unreliable|missing|withheld|confidential|unknown|no data|not (?:applicable|available))"
)
_SPELLED = re.compile(r"zero|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|-?inf(?:inity)?|true|false")


@dataclass
class Stripped:
    """The plain number for each odd cell of a column, or None where it marks a missing one."""

    plain: dict[str, str | None] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)


def is_known_mark(cell: str) -> bool:
    return bool(_KNOWN_MARK.fullmatch(cell.lower()) or _CENSORED.fullmatch(cell))


def is_formatted_number(cell: str) -> bool:
    return _FORMATTED_NUMBER.fullmatch(cell) is not None


def is_word(cell: str) -> bool:
    """Whether it could mean "no value" in some language. What holds digits, as 1.2M and 2A do, says more."""
    if _SMALL_RANGE.fullmatch(cell):
        return True
    return len(cell) <= 60 and not any(map(str.isnumeric, cell)) and not _SPELLED.fullmatch(cell.lower())


def could_be_numbers(cells: list[str]) -> bool:
    """A quick look at some distinct cells, which spares most columns of text a full one."""
    others = [
        cell
        for cell in cells
        if not is_formatted_number(cell) and not is_known_mark(cell) and "inf" not in cell.lower()
    ]
    return len(others) <= _MOST_WORDS and all(map(is_word, others))


def strip_formatting(name: Hashable, odd: Mapping[str, int], plain_count: int, least: float) -> Stripped | None:
    """None if the column is text. `odd` counts the cells that are no plain numbers; `least` is the least that is."""
    matches = {cell: match for cell in odd if (match := _FORMATTED_NUMBER.fullmatch(cell)) and _is_balanced(match)}
    marks = [cell for cell in odd if cell not in matches]
    words = [cell for cell in marks if not is_known_mark(cell)]
    # A column of nothing but (1) and (2) holds footnote marks, and one of <1 and 85+ holds classes.
    numbers = plain_count + sum(odd[cell] for cell, match in matches.items() if not (match["close"] or match["end"]))
    if not numbers or not all(map(is_word, words)) or not _are_few(words, odd, numbers):
        return None
    result = Stripped(dict.fromkeys(marks), [Note(Treatment.MISSING, name, cell, odd[cell]) for cell in marks])
    floor = _bottom_code(matches, odd, least)
    units = {match["before"] or match["after"] for match in matches.values()} | ({None} if plain_count else set())
    for cell, match in matches.items():
        number, unit = match["number"], match["before"] or match["after"]
        treated = []
        if match["end"] == "+" or cell == floor:
            number = re.sub(r",(?=[0-9]00(?![0-9]))", "", number)  # A limit is round: 2,500 is not two and a half.
            treated.append((Treatment.LIMIT, cell))
        elif match["close"] or match["end"]:
            if not re.search(r"[.,][0-9]{1,2}$", number) and not unit:  # With cents it is surely an accountant's.
                treated.append((Treatment.NEGATIVE, cell))
            number = f"-{number}"
        if match["flag"]:
            treated.append((Treatment.FLAG, match["flag"].strip()))
        if unit and len(units) > 1:
            treated.append((Treatment.UNIT, unit))
        result.plain[cell] = f"-{number}" if match["sign"] not in (None, "+") else number
        result.notes += [Note(treatment, name, shown, odd[cell]) for treatment, shown in treated]
    return result


def _is_balanced(match: re.Match[str]) -> bool:
    return bool(match["open"]) + bool(match["reopen"]) == bool(match["close"])


def _are_few(words: list[str], counts: Mapping[str, int], numbers: int) -> bool:
    """Marks repeat, and may outnumber the values; a column of names has many words, each once."""
    cells = sum(counts[word] for word in words)
    is_mostly_words = numbers <= len(words) and numbers < cells
    if len(words) > _MOST_WORDS or is_mostly_words:
        return False
    words_repeat = cells >= 2 * len(words)
    words_are_rare = numbers >= 10 * cells
    return len(words) <= 2 or words_repeat or words_are_rare


def _bottom_code(matches: Mapping[str, re.Match[str]], counts: Mapping[str, int], least: float) -> str | None:
    """The Census Bureau's 2,500- is "2,500 or less": one whole number that no value is under. Else it is -2,500."""
    trailing = [cell for cell, match in matches.items() if match["end"] == "-"]
    if len(trailing) != 1 or not re.fullmatch(r"[0-9]+(?:,[0-9]{3})*(?:\.0)?", matches[trailing[0]]["number"]):
        return None
    (cell,) = trailing
    value = float(matches[cell]["number"].replace(",", ""))
    has_top_code = any(match["end"] == "+" for match in matches.values())
    return cell if value <= least and (value >= 100 or has_top_code or counts[cell] > 1) else None
