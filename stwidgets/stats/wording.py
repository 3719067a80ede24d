"""Numbers and nouns as a person would say them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from stwidgets.data.parsing.names import words

# What people count, in the plural and the singular. An ending cannot tell: measles and SIDS are no plurals.
_REGULAR = """accident admission alarm arrest assault attack birth bite call case collision complaint crime death
dropoff earthquake event fire homicide hospitalization incident infection murder offence offense overdose patient
pickup poisoning report request shooting sighting suicide theft trip visit"""
_SINGULARS = {f"{noun}s": noun for noun in _REGULAR.split()} | {
    "burglaries": "burglary",
    "casualties": "casualty",
    "crashes": "crash",
    "diagnoses": "diagnosis",
    "fatalities": "fatality",
    "injuries": "injury",
    "robberies": "robbery",
}
_PLURALS = {form: plural for plural, singular in _SINGULARS.items() for form in (plural, singular)}
_PHRASE = re.compile(r"[a-z]+(?: [a-z]+){1,2}")
_BOOKKEEPING = {"all", "count", "n", "no", "num", "number", "of", "sum", "total"}
_EXACT_BELOW = 10_000
_PERCENT_BELOW = 1.5


def noun_for(name: str) -> str:
    """What a variable counts, in the plural: "bike crashes", "crashes" for `n_crash`, or "cases" if it does not say."""
    if _PHRASE.fullmatch(name) and is_plural(name) and not _BOOKKEEPING & set(name.split()):
        return name
    nouns = [_PLURALS[word] for word in re.findall("[a-z]+", words(name)) if word in _PLURALS]
    return nouns[-1] if nouns else "cases"


def is_plural(name: str) -> bool:
    return words(name).rpartition(" ")[2] in _SINGULARS


def rounded(value: float, digits: int = 3) -> str:
    """To so many significant digits, without an exponent where a reader can count the zeros."""
    if value and not 1e-7 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    text = np.format_float_positional(abs(value), digits, unique=False, fractional=False, trim="-")
    whole, point, fraction = text.partition(".")
    return f"{'-' if value < 0 else ''}{int(whole):,}{point}{fraction}"


def rounded_apart(first: float, second: float) -> tuple[str, str]:
    """Both rounded, with as many digits as it takes to show how far apart they are."""
    size, gap = max(abs(first), abs(second)), abs(first - second)
    digits = 3 if gap == 0 else int(np.clip(math.ceil(math.log10(size / gap)) + 1, 3, 12))
    return rounded(first, digits), rounded(second, digits)


def amount(count: float) -> str:
    """A number of cases, observed or expected: 0.034, 7.5, 1,234 or 502,000."""
    if 100 <= count < _EXACT_BELOW:
        return f"{count:,.0f}"
    return rounded(count, 2 if count < 10 else 3)


def counted(count: float, noun: str) -> str:
    """As "no cases", "1 case" or "502,000 cases", for a noun from `noun_for`."""
    number = amount(count) if count else "no"
    *qualifiers, last = noun.split()
    return " ".join([number, *qualifiers, _SINGULARS[last] if number == "1" else last])


def against_expected(ratio: float) -> str:
    """As "5.0 times the expected", "4% more than expected" or "60% fewer than expected"."""
    if ratio >= _PERCENT_BELOW:
        return f"{f'{ratio:.1f}' if ratio < 9.95 else rounded(round(ratio))} times the expected"
    percent = 100 * abs(ratio - 1)
    if percent < 1e-6:
        return "as many as expected"
    if percent > 99:
        return "under 1% of the expected"
    return f"{rounded(percent, 1 if percent < 10 else 2)}% {'more' if ratio > 1 else 'fewer'} than expected"


def p_value(p: float, draws: int) -> str:
    """Rounded up, so that it never claims too much. If no draw was as strong, p is only known to be at most this."""
    scale = 10.0 ** (1 - math.floor(math.log10(p)))
    sign = "≤" if p * (draws + 1) < 1.5 else "="
    return f"p {sign} {rounded(math.ceil(round(p * scale, 6)) / scale, 2)}"


def joined(parts: Sequence[str]) -> str:
    """As "a, b and c"."""
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


def one_line(text: object) -> str:
    return " ".join(str(text).split())
