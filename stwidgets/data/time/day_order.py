"""Whether the day or the month comes first in dates such as 01/02/2020."""

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd

from stwidgets.base.errors import InputError, quote

_ANY, _PAST_TWELVE, _MARK = "[0-9]{1,2}", "(?:1[3-9]|2[0-9]|3[01])", r"[/.\-] ?"


class DayOrderInDoubt(InputError):
    """No date at hand settles it. One in another part of the source may."""


@dataclass(frozen=True)
class DayOrder:
    """An example of each order that some dates show. The evidence of several parts adds up."""

    day_first: str | None = None
    month_first: str | None = None

    @classmethod
    def of(cls, column: pd.Series) -> "DayOrder":
        if column.dtype.kind != "O":
            return cls()
        text = column.astype("string[pyarrow]").dropna()
        text = text[text.str.match(rf"\s*{_ANY}{_MARK}")]

        def example(first: str, second: str) -> str | None:
            return next(iter(text[text.str.match(rf"\s*{first}{_MARK}{second}{_MARK}[0-9]")]), None)

        return cls(example(_PAST_TWELVE, _ANY), example(_ANY, _PAST_TWELVE))

    def __add__(self, other: "DayOrder") -> "DayOrder":
        return DayOrder(self.day_first or other.day_first, self.month_first or other.month_first)

    def settled(self, name: Hashable) -> bool | None:
        """Whether the day comes first, if any date shows it."""
        if self.day_first and self.month_first:
            raise InputError(
                f"{quote(name)} mixes day-first dates ({self.day_first}) with month-first ones ({self.month_first})."
            )
        return True if self.day_first else False if self.month_first else None


def in_doubt(example: str, name: Hashable) -> DayOrderInDoubt:
    return DayOrderInDoubt(
        f"{quote(example)} in {quote(name)} may have its day or its month first, and no other date "
        "settles it. Pass dayfirst=True or dayfirst=False."
    )
