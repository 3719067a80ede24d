"""The names of the months, in the languages that Babel knows them in."""

import unicodedata
from collections.abc import Collection, Hashable, Iterator
from functools import cache

from stwidgets.base.errors import InputError, listing, quote

_WESTERN = ("en", "fr", "de", "de_AT", "es", "it", "pt", "nl")
# Loading these takes a third of a second, so they are tried last.
_OTHERS = (
    *("ca", "gl", "eu", "ro", "da", "nb", "sv", "is", "fi", "et", "lv", "lt", "pl", "cs", "sk", "sl", "hr", "hu"),
    *("sr", "sr_Latn", "bg", "ru", "uk", "el", "tr", "sq", "ga", "cy", "id", "ms", "fil", "af", "sw", "ar", "he"),
)
_ALSO_WRITTEN = {"en": {"sept": 9}, "de": {"mrz": 3, "maerz": 3}, "es": {"sep": 9, "set": 9, "setiembre": 9}}


def is_month(word: str, *, western: bool = False) -> bool:
    spelled = _spelled(word)
    return spelled.isalpha() and any(spelled in names for names in _languages(western))


def month_numbers(words: Collection[str], column: Hashable = None) -> dict[str, int]:
    """Of the words that name a month. A column is taken to be in one language, if one has them all."""
    spelled = {word: _spelled(word) for word in words if is_month(word)}
    for western in (True, False):
        fitting = [names for names in _languages(western) if all(each in names for each in spelled.values())]
        if fitting:
            break
    found = {}
    for word, each in spelled.items():
        numbers = {names[each] for names in fitting or _languages(False) if each in names}
        if len(numbers) > 1:
            raise InputError(
                f"{quote(word)} in {quote(column)} is month {listing(sorted(numbers)).replace(',', ' or')}, depending "
                "on the language. Write the dates like 2020-01."
            )
        found[word] = numbers.pop()
    return found


def _languages(western: bool) -> Iterator[dict[str, int]]:
    return map(_names_in, _WESTERN if western else (*_WESTERN, *_OTHERS))


@cache
def _names_in(language: str) -> dict[str, int]:
    from babel import Locale

    months = Locale.parse(language).months
    forms = [months[context][width] for context in ("format", "stand-alone") for width in ("wide", "abbreviated")]
    names = {_spelled(name): number for form in forms for number, name in form.items()}
    return names | _ALSO_WRITTEN.get(language, {})


def _spelled(word: str) -> str:
    """Without the case, the accents and the final point that people may or may not type."""
    letters = unicodedata.normalize("NFD", word.strip().casefold().removesuffix("."))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
