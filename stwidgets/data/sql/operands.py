"""The parts of a condition, each with the kind of value that it has; and columns as SQLite's cells."""

import unicodedata
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from stwidgets.data.parsing.numbers import INT64, has_integers_outside

Kind = Literal["number", "boolean", "text", "date", "null", "unknown"]

_NUMBERS_AS_OBJECTS = ("integer", "floating", "mixed-integer-float", "decimal")


@dataclass(frozen=True, eq=False)
class Operand:
    sql: str
    kind: Kind = "unknown"
    shown: str = ""  # As the user wrote it.
    literal: str | None = None  # The content, if it is written out in the condition.
    cells: list[Any] | None = None  # The values, if it is a column.
    order: tuple[str, ...] = ()  # The categories of an ordered column of text.
    span: int | None = None  # For a whole year, month or day: how many characters of a date that takes.
    digits: str | None = None  # For a column of numbers too long for SQLite: SQL for them as text.

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "boolean")


def text_operand(text: str, shown: str) -> Operand:
    text = _composed(text)
    return Operand("'" + text.replace("'", "''") + "'", "text", shown, literal=text)


def column_operand(column: pd.Series, alias: str, shown: str) -> Operand:
    if isinstance(column.dtype, pd.CategoricalDtype):
        categories = column_operand(pd.Series(column.cat.categories), alias, shown)
        labels = categories.cells or []
        order = tuple(labels) if column.cat.ordered and categories.kind == "text" else ()
        cells = [None if code < 0 else labels[code] for code in column.cat.codes.tolist()]
        return replace(categories, cells=cells, order=order)
    kind = _kind_of(column)
    if kind == "number" and has_integers_outside(column, INT64):
        cells = [None if pd.isna(cell) else str(cell) for cell in column.astype(object)]
        return Operand(alias, kind, shown, cells=cells, digits=alias)
    if kind in ("number", "boolean"):
        cells = _numbers(column)
    else:
        spell = date_text if kind == "date" else lambda cell: _composed(str(cell))
        cells = [None if absent else spell(cell) for cell, absent in zip(column, column.isna(), strict=True)]
    return Operand(alias, kind, shown, cells=cells)


def date_text(moment: Any) -> str:
    """As the clock showed it, in a form that sorts as time does and that SQLite's date functions read."""
    if getattr(moment, "tzinfo", None) is not None:
        moment = moment.replace(tzinfo=None)
    return str(moment).removesuffix(" 00:00:00")


def _kind_of(column: pd.Series) -> Kind:
    content = pd.api.types.infer_dtype(column, skipna=True)
    if content == "boolean":
        return "boolean"
    if pd.api.types.is_numeric_dtype(column) or content in _NUMBERS_AS_OBJECTS:
        return "number"
    return "date" if content in ("datetime64", "datetime", "date") else "text"


def _numbers(column: pd.Series) -> list[Any]:
    if column.dtype.kind == "f" and column.dtype.itemsize < 8:
        # Widened as it is, the float32 that prints as 0.1 would be 0.10000000149.
        narrow = column.to_numpy(dtype=f"f{column.dtype.itemsize}", na_value=np.nan)
        column = pd.Series(np.where(narrow == np.floor(narrow), narrow, narrow.astype(str).astype(float)))
    elif column.dtype.kind == "O":
        column = pd.to_numeric(column.astype(object), dtype_backend="numpy_nullable")  # A gap makes no floats.
    return column.astype(object).where(column.notna(), None).tolist()


def _composed(text: str) -> str:
    """An accented letter as one character, however it was typed."""
    return unicodedata.normalize("NFC", text)
