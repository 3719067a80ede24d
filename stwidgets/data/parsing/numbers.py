"""Numbers as people type them."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, quote
from stwidgets.data.parsing.bands import are_bands, band_of
from stwidgets.data.parsing.decimals import OTHER_SIGN, Convention
from stwidgets.data.parsing.formatting import could_be_numbers, strip_formatting
from stwidgets.data.parsing.notes import Note, Treatment, warn_of_notes

_SHEET_ERRORS = ("#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!")
MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "<na>", "nan", "null", "none", "\\n", "-", "--", "–", "—", ".", "..", ":", *_SHEET_ERRORS]
)
_DASHES = frozenset(["-", "--", "–", "—"])
INT64 = range(-(2**63), 2**63)
_FULL_WIDTH = {ord(sign) + 0xFEE0: sign for sign in "0123456789.,-"}  # As East Asian keyboards type them.
_SPACES = " '’\u00a0\u202f\u2009"


def _pattern(decimal: str) -> str:
    group, mark = f"[{OTHER_SIGN[decimal]}{_SPACES}]", re.escape(decimal)
    grouped = f"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{2}})*(?:{group}[0-9]{{3}})+"  # The pairs are lakhs and crores.
    digits = f"(?:[0-9]+|{grouped})(?:{mark}[0-9]*)?|{mark}[0-9]+"
    return f"[+\\-−]?(?:(?:{digits})(?:[eE][+\\-]?[0-9]+)?|[iI]nf)"


PATTERNS = {decimal: _pattern(decimal) for decimal in OTHER_SIGN}
# Alternatives are in brackets, for before 2.3.3 pandas' `fullmatch` takes a|b for ^a|b$.
_ANY_NUMBER = f"(?:{'|'.join(PATTERNS.values())})"
_LONG_OR_PADDED = "(?:0[0-9]+|[0-9]{16,})"


def is_text(column: pd.Series) -> bool:
    if column.dtype == object:
        return pd.api.types.infer_dtype(column) != "bytes"
    return column.dtype.kind in "OU" and pd.api.types.is_string_dtype(column.dtype)


def is_number(text: str) -> bool:
    return any(re.fullmatch(pattern, text.strip()) for pattern in PATTERNS.values())


class TextColumn:
    """A column of text, and the decimal marks with which it reads as numbers: none, if it is truly text.

    `notes` says what was made of the cells that are not plain numbers. With `among_numbers` the column is known
    to hold numbers, though it may have nothing but marks.
    """

    def __init__(self, column: pd.Series, missing: Collection[str] = (), *, among_numbers: bool = False) -> None:
        self.column = column
        self.notes: list[Note] = []
        self.decimal = "."  # The mark with which `numbers` read it.
        text = column.astype("string[pyarrow]").fillna("").str.strip()
        if text.str.contains("[\uff10-\uff19]").any():
            text = text.str.translate(_FULL_WIDTH)
        self.present = ~text.str.lower().isin(MISSING.union(missing)).to_numpy(dtype=bool)
        self.cells = text[self.present]
        self.decimals = _decimals_of(self.cells)
        first = self.cells.iloc[:200].unique().tolist()
        if self._holds_bands(first):
            self.decimals = []
        elif not self.decimals and could_be_numbers(first):
            self._strip_formatting(among_numbers)
        if self.decimals and not self.present.all() and not self.cells.str.contains("^[-−]").any():
            dashes = text[text.isin(_DASHES.difference(missing))].value_counts()
            self.notes += [Note(Treatment.DASH, column.name, dash, count) for dash, count in dashes.items()]

    @property
    def holds_codes(self) -> bool:
        """Whether reading it as numbers would lose leading zeros or digits."""
        return bool(self.cells.str.fullmatch(_LONG_OR_PADDED).any())

    def numbers(self, convention: Convention) -> pd.Series:
        """The numbers, or an error that names the first cell that is none."""
        if not self.decimals and self._holds_bands(self.cells.iloc[:200].unique().tolist()):
            raise InputError(f"{quote(self.column.name)} holds bands such as {quote(self.cells.iloc[0])}, not numbers.")
        if not self.decimals:
            bad = min((self.cells[~self.cells.str.fullmatch(each)] for each in PATTERNS.values()), key=len)
            worst = next((at for at, cell in enumerate(bad.iloc[:10_000]) if not could_be_numbers([cell])), 0)
            raise InputError(
                f"{quote(self.column.name)} holds text, not numbers: {quote(bad.iloc[worst])} at "
                f"{quote(bad.index[worst])}. Correct or blank such cells, or choose a numeric column."
            )
        self.decimal = self.decimals[0]
        if len(self.decimals) == 2:
            self.decimal, notes = convention.settle(self.cells)
            self.notes += notes
        plain = _plain(self.cells, self.decimal)
        values = np.full(len(self.column), np.nan)
        values[self.present] = plain.astype("float64[pyarrow]").to_numpy(dtype=float)
        whole = self.present.all() and plain.str.fullmatch(r"[+\-]?[0-9]{1,15}").all()
        return pd.Series(values.astype(np.int64) if whole else values, self.column.index, name=self.column.name)

    def _holds_bands(self, first: list[str]) -> bool:
        are_plain_numbers = self.decimals and (all(map(str.isdecimal, first)) or not all(map(band_of, first)))
        if are_plain_numbers or not any(map(band_of, first)):
            return False
        return are_bands(self.column.name, self.cells.unique().tolist())

    def _strip_formatting(self, among_numbers: bool) -> None:
        is_plain = self.cells.str.fullmatch(_ANY_NUMBER).to_numpy(dtype=bool)
        plain, odd = self.cells[is_plain], self.cells[~is_plain].value_counts().to_dict()
        least = np.inf
        if any(cell.endswith("-") for cell in odd) and (decimals := _decimals_of(plain)):
            least = _plain(plain, decimals[0]).astype("float64[pyarrow]").to_numpy(dtype=float).min(initial=np.inf)
        # Where other columns vouch for it, one of nothing but marks counts as numbers too.
        plain_count = len(self.cells) if among_numbers and plain.empty else len(plain)
        found = strip_formatting(self.column.name, odd, plain_count, least)
        if found is None:
            return
        cells = self.cells.copy()
        cells[~is_plain] = self.cells[~is_plain].astype(object).map(found.plain).to_numpy()
        kept = cells.notna().to_numpy()
        if decimals := _decimals_of(cells[kept]):
            self.present[self.present.copy()] = kept
            self.cells, self.decimals, self.notes = cells[kept], decimals, found.notes


def _decimals_of(cells: pd.Series) -> list[str]:
    # Plain digits fit every pattern, and those are slow to set up.
    if cells.iloc[:20].str.isdecimal().all() and cells.str.fullmatch("[0-9]+").all():
        return list(PATTERNS)
    parts = (cells.iloc[:20], cells) if len(cells) > 2000 else (cells,)
    return [mark for mark, pattern in PATTERNS.items() if all(part.str.fullmatch(pattern).all() for part in parts)]


def _plain(cells: pd.Series, mark: str) -> pd.Series:
    if not cells.str.contains(f"[,−{_SPACES}]" if mark == "." else f"[.,−{_SPACES}]").any():
        return cells
    cells = cells.str.replace(f"[{OTHER_SIGN[mark]}{_SPACES}]", "", regex=True)
    return cells.str.replace(",", ".").str.replace("−", "-")


def stored_numbers(column: pd.Series) -> pd.Series | None:
    """The column, if it holds numbers that need no reading."""
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_complex_dtype(column):
        return column
    if pd.api.types.infer_dtype(column) in ("integer", "floating", "mixed-integer-float", "decimal", "boolean"):
        return column.astype("Float64").astype(float)
    return None


def has_integers_outside(column: pd.Series, allowed: range) -> bool:
    """Whether it has such whole numbers in any type: NumPy's, pandas', Arrow's or Python's, or as categories."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = pd.Series(column.cat.categories)
    if column.dtype == object:
        return any(isinstance(cell, int | np.integer) and int(cell) not in allowed for cell in column)
    if column.dtype.kind not in "iu" or (known := column.dropna()).empty:
        return False
    return int(known.min()) not in allowed or int(known.max()) not in allowed


def holds_numbers(column: pd.Series) -> bool:
    """Whether the column is numbers, or text that reads as numbers."""
    return stored_numbers(column) is not None or bool(TextColumn(column).decimals)


def as_floats(column: pd.Series, decimal: str | None = None) -> Floats:
    """The column as numbers, or an error that names the first cell that is none."""
    if (numbers := stored_numbers(column)) is None:
        text = TextColumn(column)
        numbers = text.numbers(Convention(decimal))
        warn_of_notes(text.notes)
    return numbers.to_numpy(dtype=float, na_value=np.nan)
