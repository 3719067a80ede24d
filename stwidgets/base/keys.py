"""Forgiving matching of the ids in a file to those of a layer."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Ints
from stwidgets.base.ids import flat

_NUMBER = re.compile(r"0*(\d+?)(?:[.,](\d*?)0*)?")
_ACCENTS = re.compile("[\u0300-\u036f]")
_STRUCK_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe", "ð": "d", "þ": "th"})
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})


def match_keys(ids: pd.Index, keys: Any, *, repeats: bool = False) -> Ints:
    """The position in `ids` of each key, or -1.

    `01001`, `1001` and `1001.0` are one id, and so are names that differ in case or spaces, unless that
    would make two ids one. With `repeats`, many keys are expected for an id, so all spellings join it.

    A name without accents meets the same with them, if no other key has met that: Goiana and Goianá are two towns.
    """
    codes, distinct = pd.factorize(pd.Series(keys))
    ids = flat(ids)
    found = ids.astype(object).get_indexer(pd.Index(distinct, dtype=object, tupleize_cols=False))
    # A float has lost its spelling: 1.1 may have been the id "1.10".
    for spell in (_loosely,) if distinct.dtype.kind == "f" else (str, _loosely):
        unmatched = np.flatnonzero(found < 0)
        if not len(unmatched):
            break
        spellings = [spell(each) for each in ids.tolist()]
        uses = Counter(spellings)
        taken = set() if repeats else set(found.tolist())
        free = {text: at for at, text in enumerate(spellings) if uses[text] == 1 and at not in taken}
        found[unmatched] = [free.get(spell(key), -1) for key in distinct[unmatched].tolist()]
    if distinct.dtype.kind == "O":
        _match_names(ids, distinct, found, _without_accents)
        _match_names(ids, distinct, found, _in_german_ascii)
    return np.append(found, -1)[codes]  # A missing key has the code -1.


def _match_names(ids: pd.Index, keys: pd.Index, found: Ints, spell: Callable[[str], str]) -> None:
    """Fill in `found` where a name of plain letters is the only one for an id, or the other way around."""
    unmatched = {
        at: key for at in np.flatnonzero(found < 0).tolist() if isinstance(key := keys[at], str) and _is_name(key)
    }
    if not unmatched:
        return
    names = {at: id for at, id in enumerate(ids.tolist()) if isinstance(id, str)}
    spellings, wanted = ({at: spell(name) for at, name in each.items()} for each in (names, unmatched))
    uses, asked, taken = Counter(spellings.values()), Counter(wanted.values()), set(found.tolist())
    free = {text: at for at, text in spellings.items() if uses[text] == asked[text] == 1 and at not in taken}
    for at, text in wanted.items():
        if text in free and (_has_no_accents(unmatched[at]) or _has_no_accents(names[free[text]])):
            found[at] = free[text]


def _is_name(key: str) -> bool:
    return not any(map(str.isdecimal, key))


def _has_no_accents(name: str) -> bool:
    return _without_accents(name) == "".join(filter(str.isalnum, name.casefold()))


def _without_accents(name: str) -> str:
    """And without hyphens, apostrophes and points. Marks that are no accents, such as Japanese voicing, stay."""
    letters = unicodedata.normalize("NFKD", name.casefold().translate(_STRUCK_LETTERS))
    return "".join(filter(str.isalnum, unicodedata.normalize("NFC", _ACCENTS.sub("", letters))))


def _in_german_ascii(name: str) -> str:
    return _without_accents(unicodedata.normalize("NFC", name).casefold().translate(_UMLAUTS))


def _loosely(key: Any) -> str:
    text = "".join(unicodedata.normalize("NFKC", str(key)).casefold().split())
    number = _NUMBER.fullmatch(text)
    return f"{number[1]}.{number[2] or ''}" if number else text
