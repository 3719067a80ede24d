"""What units are called."""

import re
from collections.abc import Hashable, Sequence

import pandas as pd

from stwidgets.base.errors import InputError
from stwidgets.data.parsing.names import find_column, names_a_code, words
from stwidgets.data.parsing.numbers import is_text

_BEST_FIRST = (
    "name|areaname|label|nom|nombre|naam|nome",
    r"name ?(?:lsad|latn|en|long)?(?: [0-9]+)?|(?:nuts|area|full|street) ?name",
    r"(?:county|cnty|district|city|town|place|municipality)(?: ?name?)?",
    r".*(?:name|nm)(?: [0-9]+)?|state|province|region|country",
)


def label_columns(frame: pd.DataFrame, label: Hashable | Sequence[Hashable] | None) -> list[Hashable]:
    """Those given; or a name column, with a second that tells repeated names apart."""
    if label is not None:
        if not (given := label if isinstance(label, list) else [label]):
            raise InputError("label is an empty list. Name the column or columns that name a unit.")
        return [find_column([*frame.columns, *filter(None, frame.index.names)], name) for name in given]
    texts = [
        name for name in frame if not names_a_code(name) and (is_text(frame[name]) or frame[name].dtype == "category")
    ]
    named = list(dict.fromkeys(name for form in _BEST_FIRST for name in texts if re.fullmatch(form, words(name))))
    ids_are_names = frame.index.dtype.kind == "O" and any(
        re.fullmatch(form, words(frame.index.name)) for form in _BEST_FIRST
    )
    first = next((name for name in named if re.fullmatch(_BEST_FIRST[0], words(name))), None)
    if first is None and not ids_are_names:  # A column in which few units differ names their region, not them.
        first = next((name for name in named if 2 * frame[name].astype(str).nunique() > len(frame)), None)
    if first is None:
        return []
    if (distinct := frame[first].astype(str).nunique()) == len(frame):
        return [first]
    regions = [name for name in texts if name != first and (name in named or re.search("state|abbr|usps", words(name)))]
    apart = {name: len(frame[[first, name]].astype(str).drop_duplicates()) for name in regions}
    second = max(apart, key=apart.__getitem__, default=None)
    return [first, second] if second is not None and apart[second] > distinct else [first]


def labels_of(frame: pd.DataFrame, columns: list[Hashable]) -> pd.Series:
    """As "Cook, Illinois"; missing where the columns say nothing."""
    parts = [frame[name] if name in frame else frame.index.get_level_values(name) for name in columns]
    texts = [[None if blank else str(cell) for cell, blank in zip(part, part.isna(), strict=True)] for part in parts]
    return pd.Series(
        [", ".join(filter(None, cells)) or None for cells in zip(*texts, strict=True)], frame.index, object
    )


def default_labels(frame: pd.DataFrame) -> pd.Series | None:
    columns = label_columns(frame, None)
    return labels_of(frame, columns) if columns else None
