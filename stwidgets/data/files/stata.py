"""Stata's files."""

import struct
import warnings
from pathlib import Path

import pandas as pd

from stwidgets.base.errors import InputError, quote
from stwidgets.data.files.writers import unused_name


def read_stata(path: Path) -> pd.DataFrame:
    """A column with a label for each of its values holds the labels, and `<name> code` beside it the numbers."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UnicodeWarning)  # It says that Latin-1 is used, as it is for old files.
            numbers = pd.read_stata(path, convert_categoricals=False)
            with pd.read_stata(path, iterator=True) as reader:
                labels = reader.value_labels()
                label_names = dict(zip(numbers.columns, reader._lbllist, strict=True))
    except (ValueError, LookupError, struct.error, EOFError) as error:
        raise InputError(f"{quote(path.name)} is not a readable Stata file.") from error
    columns = {}
    for name, column in numbers.items():
        known = labels.get(label_names[name], {})
        if known and column.dropna().isin(known).all():
            columns[name], columns[unused_name(f"{name} code", numbers.columns)] = column.map(known), column
        else:
            columns[name] = column
    return pd.DataFrame(columns)
