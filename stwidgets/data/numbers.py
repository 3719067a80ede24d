"""Numbers as people type them."""

import re

import numpy as np
import pandas as pd

from stwidgets.base.errors import InputError, quote

_SHEET_ERRORS = ("#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!")
MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "<na>", "nan", "null", "none", "\\n", "-", "--", "–", "—", ".", "..", ":", *_SHEET_ERRORS]
)
_ACCOUNTING = r"\(([0-9.,]+)\)|([0-9.,]+)-"
_SPACES = " '’\u00a0\u202f\u2009"
_OTHER_MARK = {".": ",", ",": "."}


def _pattern(decimal: str) -> str:
    group, mark = f"[{_OTHER_MARK[decimal]}{_SPACES}]", re.escape(decimal)
    grouped = f"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{2}})*(?:{group}[0-9]{{3}})+"  # The pairs are lakhs and crores.
    digits = f"(?:[0-9]+|{grouped})(?:{mark}[0-9]*)?|{mark}[0-9]+"
    return f"[+\\-−]?(?:(?:{digits})(?:[eE][+\\-]?[0-9]+)?|[iI]nf)"


PATTERNS = {decimal: _pattern(decimal) for decimal in _OTHER_MARK}


def is_text(column: pd.Series) -> bool:
    return bool(column.dtype == object or isinstance(column.dtype, pd.StringDtype))


def is_number(text: str) -> bool:
    return any(re.fullmatch(pattern, text.strip()) for pattern in PATTERNS.values())


class TextColumn:
    """A column of text, and the decimal marks with which all of it reads as numbers."""

    def __init__(self, column: pd.Series) -> None:
        self.column = column
        text = column.astype("string[pyarrow]").fillna("").str.strip()
        self.present = ~text.str.lower().isin(MISSING).to_numpy(dtype=bool)
        self.cells = text[self.present]
        # Accountants' negatives, (5) and 5-. A column of nothing else is more likely footnote marks.
        if 0 < (negative := self.cells.str.fullmatch(_ACCOUNTING)).sum() < len(negative):
            self.cells = self.cells.mask(negative, "-" + self.cells.str.strip("()-"))
        self.marks = [
            mark
            for mark, pattern in PATTERNS.items()
            if all(part.str.fullmatch(pattern).all() for part in (self.cells.iloc[:20], self.cells))
        ]

    @property
    def holds_codes(self) -> bool:
        """Whether reading it as numbers would lose leading zeros or digits."""
        return bool(self.cells.str.fullmatch(r"0[0-9]+|[0-9]{16,}").any())

    def numbers(self, decimal: str | None, *, point_is_usual: bool = True) -> pd.Series:
        """The numbers. `decimal` settles a column such as 1,234 that reads both ways."""
        name = quote(self.column.name)
        if not self.marks:
            bad = min((self.cells[~self.cells.str.fullmatch(each)] for each in PATTERNS.values()), key=len)
            raise InputError(
                f"{name} holds text, not numbers: {quote(bad.iloc[0])} at {quote(bad.index[0])}. "
                "Correct or blank such cells, or choose a numeric column."
            )
        if len(self.marks) == 2 and decimal is None:
            doubtful = self.cells[self.cells.str.contains("," if point_is_usual else "[.,]")]
            if len(doubtful):
                raise InputError(
                    f"{quote(doubtful.iloc[0])} in {name} may have a decimal mark or a thousands separator. "
                    "Say which with read_table(path, decimal='.') or decimal=','."
                )
        mark = decimal if decimal in self.marks else self.marks[0]
        plain = self.cells
        if plain.str.contains(f"[,−{_SPACES}]" if mark == "." else f"[.,−{_SPACES}]").any():
            plain = plain.str.replace(f"[{_OTHER_MARK[mark]}{_SPACES}]", "", regex=True)
            plain = plain.str.replace(",", ".").str.replace("−", "-")
        values = np.full(len(self.column), np.nan)
        values[self.present] = plain.astype("float64[pyarrow]").to_numpy(dtype=float)
        whole = self.present.all() and plain.str.fullmatch(r"[+\-]?[0-9]{1,15}").all()
        return pd.Series(values.astype(np.int64) if whole else values, self.column.index, name=self.column.name)


def as_numbers(column: pd.Series, decimal: str | None = None) -> pd.Series:
    """The column as numbers, or an error that names the first cell that is none."""
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_complex_dtype(column):
        return column
    if pd.api.types.infer_dtype(column) in (
        "integer",
        "floating",
        "mixed-integer-float",
        "decimal",
        "boolean",
    ):
        return column.astype("Float64").astype(float)
    return TextColumn(column).numbers(decimal)


def as_floats(column: pd.Series, decimal: str | None = None) -> np.ndarray:
    return as_numbers(column, decimal).to_numpy(dtype=float, na_value=np.nan)
