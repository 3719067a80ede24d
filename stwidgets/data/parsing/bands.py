"""Age bands, which are labels though they may look like numbers: 0-4, <1, 85+, Under.40, 40.59."""

import math
import re
from collections.abc import Collection, Hashable
from itertools import pairwise

from stwidgets.data.parsing.names import words

_AGE = re.compile(
    r"(?:(?:five year|ten year|single year|grupo de|groupe d|classe d|tranche d|faixa|fascia d) )?"
    r"(?:ages?|âge|alters?|edad|idade|età|eta|etária|etaria|leeftijds?|wiek|ålder|alder|возраст|年齢|年龄)"
    r"(?: ?(?:groups?|grp|gp|bands?|cat|category|class|range|gruppe|klasse|groep|階級|组))?"
)
_YEARS = re.compile(r"^(?:ages?|aged|y)[ ._]*(?=[0-9<]|under)|[ ._]?(?:years?(?: old)?|yrs?|ans|años|anos|jahre)\b")
_RANGE = re.compile(r"([0-9]{1,3})[ ._]?(?:[\-–—._]|to|à|a|bis)[ ._]?([0-9]{1,3})")
_UNDER = re.compile(r"(?:<|under|less than|unter|moins de|menor de)[ ._]*([0-9]{1,3})")
_AND_OVER = re.compile(
    r"(?:>=|≥) ?([0-9]{1,3})|([0-9]{1,3})[ ._]?(?:\+|plus|(?:and|or|&)[ ._](?:over|older|above|up|more))"
)
_MOST_BANDS = 150


def band_of(label: str) -> tuple[float, float] | None:
    """The least age in a band, and the least above it."""
    text = _YEARS.sub("", label.strip().lower()).strip()
    if text.isdecimal() and len(text) <= 3:
        return int(text), int(text) + 1
    if (found := _RANGE.fullmatch(text)) and int(found[1]) < int(found[2]):
        return int(found[1]), int(found[2]) + 1
    if found := _UNDER.fullmatch(text):
        return 0, int(found[1])
    if found := _AND_OVER.fullmatch(text):
        return int(found[1] or found[2]), math.inf
    return None


def names_an_age(name: Hashable) -> bool:
    return bool(_AGE.fullmatch(words(name)))


def are_bands(name: Hashable, labels: Collection[str]) -> bool:
    """Whether a column's distinct cells are bands: by its name, or because they follow on one another."""
    if len(labels) > _MOST_BANDS:
        return False
    bands = {label: band for label in labels if (band := band_of(label))}
    spanning = [label for label in bands if not label.isdecimal()]
    # Ages such as 4.5 are numbers, and so are counts among which the small ones are given as 1-4.
    if names_an_age(name) and any(not re.fullmatch(r"[0-9]+\.[0-9]+", label) for label in spanning):
        return True
    follow_on = all(lower[1] == upper[0] for lower, upper in pairwise(sorted(bands.values())))
    return len(spanning) > max(1, len(labels) / 2) and len(bands) > 2 and follow_on
