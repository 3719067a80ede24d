"""What a variable is, kept with the pandas object that `data[name]` returns.

pandas hands `attrs` on through any arithmetic, so a label there proves nothing. Ours also holds the values that it
was made for, and counts only while those at hand are still a selection of them.
"""

from multiprocessing.reduction import ForkingPickler
from typing import Any, Self

import pandas as pd

from stwidgets.data.variables.kinds import Change, CountParts, Density, Meaning, Rate, rate_of
from stwidgets.data.variables.matched import matches

__all__ = ["CountParts", "count_parts", "is_density", "meaning_of", "plain", "rate_in", "with_meaning"]

_KEY = "meaning"


class _Label(str):
    """Plain text to JSON and to pickle, so no file holds the parts. In memory they last as long as the values do."""

    meaning: Meaning
    original: Any

    def __deepcopy__(self, _: object) -> Self:
        return self

    def __copy__(self) -> Self:
        return self

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def _label(meaning: Meaning, original: Any) -> _Label:
    label = _Label(type(meaning).__name__.lower())
    label.meaning, label.original = meaning, original
    return label


# The worker of a process pool must run the same test as its parent would.
ForkingPickler.register(_Label, lambda label: (_label, (label.meaning, label.original)))


def with_meaning(values: Any, meaning: Meaning | None) -> Any:
    """A copy of the values that knows what it is. The meaning's parts have the same ids and steps."""
    original = plain(values)
    result = original.copy()
    if meaning is not None:
        result.attrs[_KEY] = _label(meaning, original)
    return result


def plain(values: Any) -> Any:
    """The same values, with no meaning attached."""
    values = values.copy(deep=False)
    values.attrs.pop(_KEY, None)
    return values


def meaning_of(values: Any, source: Any = None) -> Meaning | None:
    """What the values are, with parts for just their ids and steps. `source` is what they were copied from."""
    if (label := _label_of(values if source is None else source)) is None:
        return None
    found = matches(
        values, label.original, scaled=rate_of(label.meaning) is not None or isinstance(label.meaning, Density)
    )
    meanings = [label.meaning.matched(match) for match in found]
    return meanings[0] if meanings and all(_have_same_counts(meanings[0], other) for other in meanings[1:]) else None


def count_parts(values: Any) -> CountParts | None:
    """The cases and exposure behind anything that a user may hand to a statistic, if it is known to be counts."""
    meaning = meaning_of(values)
    return meaning.counts() if meaning else None


def rate_in(values: Any) -> Rate | Change | None:
    """What the values are, if that is a raw rate or a change in one."""
    label = _label_of(values)
    meaning = meaning_of(values) if label and rate_of(label.meaning) else None
    return meaning if isinstance(meaning, Rate | Change) else None


def is_density(values: Any) -> bool:
    """Or anything worked out from one, which is as smooth."""
    label = _label_of(values)
    return label is not None and isinstance(label.meaning, Density)


def _label_of(values: Any) -> _Label | None:
    label = values.attrs.get(_KEY) if isinstance(values, pd.Series | pd.DataFrame) else None
    return label if isinstance(label, _Label) else None


def _have_same_counts(first: Meaning, second: Meaning) -> bool:
    one, other = first.counts(), second.counts()
    if one is None or other is None:
        return False
    return one.cases.equals(other.cases) and (one.exposure is None or one.exposure.equals(other.exposure))
