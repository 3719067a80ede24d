"""The options of `read_table`, which every method that takes a path shares."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, TypedDict

from stwidgets.base import checks
from stwidgets.base.errors import InputError, quote, unknown

Missing = str | float | Iterable[str | float]


class ReadOptions(TypedDict, total=False):
    """Those that no method spells out."""

    sheet: str | int | None
    delimiter: str | None
    decimal: str | None
    header: int | None
    missing: Missing | None


class TableOptions(ReadOptions, total=False):
    encoding: str | None


class LayerOptions(ReadOptions, total=False):
    dayfirst: bool | None


@dataclass(frozen=True)
class Reading:
    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None  # False for a table that has none.
    dayfirst: bool | None = None
    missing: tuple[str, ...] = ()  # In lower case.

    @classmethod
    def of(cls, options: Mapping[str, Any], **more: Any) -> "Reading":
        given = {name: value for each in (options, more) for name, value in each.items() if value is not None}
        known = [field.name for field in fields(cls)]
        for name in options:
            if name not in known:
                raise unknown("read option", name, known)
        checks.one_of("decimal", given.get("decimal"), (None, ".", ","))
        if given.get("header", False) is not False:
            checks.whole("header", given["header"])
        if "dayfirst" in given:
            checks.flag("dayfirst", given["dayfirst"])
        delimiter = given.get("delimiter", ",")
        if not isinstance(delimiter, str) or len(delimiter) != 1:
            raise InputError(f"delimiter must be one character, not {quote(delimiter)}.")
        given["missing"] = _marks(given.get("missing", ()))
        return cls(**given)


def _marks(missing: Any) -> tuple[str, ...]:
    marks = [missing] if isinstance(missing, str) or not isinstance(missing, Iterable) else list(missing)
    if isinstance(missing, Mapping) or not all(isinstance(mark, str | Real) for mark in marks):
        raise InputError(f"missing must be a mark or a number, or a list of them, not {quote(missing)}.")
    return tuple(str(mark).strip().lower() for mark in marks)
