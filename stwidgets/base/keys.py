"""Forgiving matching of the ids in a file to those of a layer."""

import re
import unicodedata
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Ints
from stwidgets.base.ids import flat

_NUMBER = re.compile(r"0*(\d+?)(?:[.,](\d*?)0*)?")


def match_keys(ids: pd.Index, keys: Any, *, repeats: bool = False) -> Ints:
    """The position in `ids` of each key, or -1.

    `01001`, `1001` and `1001.0` are one id, and so are names that differ in case or spaces, unless that
    would make two ids one. With `repeats`, many keys are expected for an id, so all spellings join it.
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
    return np.append(found, -1)[codes]  # A missing key has the code -1.


def _loosely(key: Any) -> str:
    text = "".join(unicodedata.normalize("NFKC", str(key)).casefold().split())
    number = _NUMBER.fullmatch(text)
    return f"{number[1]}.{number[2] or ''}" if number else text
