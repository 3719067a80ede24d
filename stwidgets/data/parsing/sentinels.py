"""Numbers that stand for no data."""

import re
from collections.abc import Collection
from contextlib import suppress

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats
from stwidgets.data.parsing.notes import Note, Treatment

_CENSUS = [-111_111_111.0 * digit for digit in (2, 3, 5, 6, 8, 9)]
_BEYOND_MEASURE = 1e30  # Rasters mark no data with the ends of a float's range, such as -3.4e38 and 9.97e36.
# Nines, and the ends of an integer's range.
_USUAL_CODES = re.compile(r"-?99+(?:\.9+|\.0)|-?(?:3276[78]|65535|214748364[78]|4294967295)\.0|1e\+20")


def without_sentinels(column: pd.Series, missing: Collection[str] = ()) -> tuple[pd.Series, list[Note]]:
    """The numbers less the codes that the user named, and those that can be nothing else. Doubtful ones stay."""
    if column.dtype.kind not in "if" or not len(column):
        return column, []
    values = column.to_numpy(dtype=float, na_value=np.nan)
    blank = np.isin(values, _numbers_among(missing)) if missing else np.zeros(len(values), dtype=bool)
    known = values[~blank] if missing else values
    low, high = np.fmin.reduce(known, initial=np.inf), np.fmax.reduce(known, initial=-np.inf)
    found = []
    if low <= _CENSUS[0] or high >= _BEYOND_MEASURE:
        is_extreme = (np.abs(known) >= _BEYOND_MEASURE) & np.isfinite(known)
        is_extreme &= len(np.unique(known[is_extreme])) <= 2  # More would be measurements, of stars perhaps.
        codes = np.unique(known[np.isin(known, _CENSUS) | is_extreme])
        found += [(Treatment.MISSING, code) for code in codes]
    if low < 0 and (others := _far_from(low, known)) is not None:
        found.append((Treatment.MISSING if low <= -999 and others.min() >= 0 else Treatment.SUSPECT, low))
    if high >= 999 and _far_from(high, known) is not None:
        found.append((Treatment.SUSPECT, high))
    notes = []
    for treatment, code in found:
        notes.append(Note(treatment, column.name, f"{code:.10g}", int((values == code).sum())))
        if treatment is Treatment.MISSING:
            blank |= values == code
    return (column.astype(float).mask(blank) if blank.any() else column), notes


def _far_from(extreme: float, values: Floats) -> Floats | None:
    """The other values, if the extreme is a usual code and none of them comes near it."""
    if not _USUAL_CODES.fullmatch(repr(float(extreme))) or extreme in _CENSUS:
        return None
    others = values[(values != extreme) & ~np.isnan(values)]
    return others if len(others) > 1 and (others / extreme).max() < 0.2 else None


def _numbers_among(marks: Collection[str]) -> list[float]:
    numbers = []
    for mark in marks:
        with suppress(ValueError):
            numbers.append(float(mark))
    return numbers
