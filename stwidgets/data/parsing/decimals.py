"""Which sign is the decimal mark in a column, such as one of 1,234, that reads both ways."""

from dataclasses import dataclass

import pandas as pd

from stwidgets.base.errors import InputError, quote
from stwidgets.data.parsing.notes import Note, Treatment

OTHER_SIGN = {".": ",", ",": "."}


@dataclass(frozen=True)
class Convention:
    """What is known of the decimal mark from outside the column."""

    given: str | None = None  # By the user.
    usual: str = "."  # In a file of this delimiter.
    shown: str | None = None  # By other columns.
    barely_shown: bool = False

    @classmethod
    def of(cls, given: str | None, delimiter: str | None) -> "Convention":
        return cls(given, "," if delimiter == ";" else ".")

    def settle(self, cells: pd.Series) -> tuple[str, list[Note]]:
        """The mark, with a note wherever the evidence was divided."""
        if self.given is not None:
            return self.given, []
        signed = cells[cells.str.contains("[.,]")]
        if signed.empty:
            return ".", []
        sign = "," if signed.str.contains(",").any() else "."
        # 987 beside 12,345 suggests thousands. So does 1,200 then, for decimals would be padded in all cells or none.
        whole = cells[cells.str.fullmatch("[+-]?[1-9][0-9]*")]
        suggested = 0 < whole.str.lstrip("+-").str.len().to_numpy(dtype=int).max(initial=0) <= 3
        padded = suggested and bool(signed.str.endswith("0").any())
        mark, sure = self._weigh(sign, suggested, padded)
        example = signed[signed.str.contains(sign, regex=False)].iloc[0]
        if mark is None:
            raise InputError(
                f"{quote(example)} in {quote(cells.name)} may have a decimal mark or a thousands separator. "
                "Say which is the decimal mark, with decimal='.' or decimal=','."
            )
        treatment = Treatment.DECIMALS if mark == sign else Treatment.THOUSANDS
        return mark, [] if sure else [Note(treatment, cells.name, example, len(signed))]

    def _weigh(self, sign: str, suggested: bool, padded: bool) -> tuple[str | None, bool]:
        """The mark and whether it is sure, where the column may itself suggest that `sign` groups thousands."""
        if_thousands = OTHER_SIGN[sign]
        if self.shown == if_thousands:
            return if_thousands, suggested or not self.barely_shown
        if sign == self.usual == ".":
            return sign, not padded
        if self.shown == sign:
            overruled = padded or (suggested and self.barely_shown)
            return if_thousands if overruled else sign, not (suggested or self.barely_shown)
        if padded or (suggested and if_thousands == self.usual):
            return if_thousands, padded and if_thousands == self.usual
        return None, False
