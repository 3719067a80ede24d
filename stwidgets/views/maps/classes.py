"""A variable's values as colored classes, for any map of them."""

from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import colors
from stwidgets.base.errors import InputError, quote
from stwidgets.state.picture import classes
from stwidgets.state.scope import Frames
from stwidgets.state.variables import Variable
from stwidgets.stats.classify import NAMES, Scheme, distinct_texts

_NOTES = {
    "quantile": "Quantiles",
    "equal": "Equal intervals",
    "natural": "Natural breaks",
    "std": "Standard deviations",
    "box": "Box map, hinge 1.5",
    "percentile": "Percentiles",
}


def value_classes(
    variable: Variable, frames: Frames, scheme: Scheme, *, fixed: bool = False, thin: bool = False
) -> tuple[dict[str, Any], str]:
    """The classes, and a note on them. `thin` marks, such as lines, cannot take the palest color."""
    if scheme.name == "unique":
        return _unique(variable, frames), ""
    everything = variable.values
    if np.isnan(everything).all():
        raise InputError(f"{quote(variable.label)} has no values: all are missing.")
    shared = scheme.breaks(everything.ravel()) if fixed else None
    codes = []
    labels: list[list[str]] = []
    for values in frames.of(everything):
        basis = everything if fixed or np.isnan(values).all() else values
        breaks = scheme.breaks(basis.ravel()) if shared is None else shared
        codes.append(scheme.codes(values, breaks).astype(np.uint8))
        if not (fixed and labels):
            labels.append([*scheme.labels(basis, breaks), "Missing"])
    ramp = colors.DIVERGING if scheme.name in NAMES else colors.SEQUENTIAL[int(thin) :]
    note = _NOTES.get(scheme.name, "")
    if note and variable.timed:
        note += " over all steps" if fixed else " of each step"
    return classes(np.array(codes), [*colors.ramp(ramp, scheme.k), colors.MISSING], labels, always=scheme.k), note


def _unique(variable: Variable, frames: Frames) -> dict[str, Any]:
    """A color for each of the most common values, and one for the others."""
    cells = pd.Series(variable.values.ravel()) if variable.timed else variable.data
    if cells.dtype == object:
        cells = cells.map(str, na_action="ignore")
    counts = cells.value_counts()
    common = counts[counts > 0].index[: len(colors.QUALITATIVE)].sort_values()
    codes = common.get_indexer(cells)
    codes = np.where(cells.isna(), len(common) + 1, np.where(codes < 0, len(common), codes))
    names = distinct_texts(list(common)) if common.dtype.kind == "f" else [str(value) or "(blank)" for value in common]
    palette = [*colors.QUALITATIVE[: len(common)], colors.QUIET, colors.MISSING]
    shown = frames.of(codes.reshape(-1, len(variable.data)))
    return classes(shown, palette, [[*names, "Other", "Missing"]], always=len(common))
