"""Units by name, whatever the case and accents. js/src/ui/names.ts has the same rules."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from stwidgets.base.arrays import Mask

_PLAIN = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ß": "ss", "æ": "ae", "œ": "oe", "ı": "i", "'": "", "’": ""})


def matching(names: Sequence[str], text: str) -> Mask:
    """The best matches: a whole name, or its first parts, or its id; or else words that start as the text's do."""
    wanted = _words(text)
    ranks = np.array([_rank(name, wanted) if wanted else 0 for name in names])
    return ranks == max(1, ranks.max())


def _words(text: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", text.lower()).translate(_PLAIN)
    return re.findall(r"[^\W_]+", "".join(each for each in letters if not unicodedata.category(each).startswith("M")))


def _rank(name: str, wanted: list[str]) -> int:
    words = _words(name)
    if not all(any(word.startswith(each) for word in words) for each in wanted):
        return 0
    parts = [_words(part) for part in re.split(r", | \(", name)]
    beginnings = [[word for part in parts[:count] for word in part] for count in range(1, len(parts) + 1)]
    return 3 if wanted in beginnings else 2 if wanted in parts else 1
