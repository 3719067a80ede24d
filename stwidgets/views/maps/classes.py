"""A variable's values as colored classes, for any map of them."""

from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import colors
from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, quote
from stwidgets.data.variables.kinds import is_ratio
from stwidgets.state.variables import Variable
from stwidgets.state.view_settings import Frames
from stwidgets.stats.classify import NAMES, Scheme, breaks_around_one, distinct_texts, without_rounding_errors
from stwidgets.views.fields import Classes
from stwidgets.views.maps.palettes import palette
from stwidgets.views.parts import classes, is_plain

_APART_COLORS = {"Below 0": "#4fa3a5", "0": colors.QUIET}
SCHEME_NAMES = {
    "quantile": "Quantiles",
    "equal": "Equal intervals",
    "natural": "Natural breaks",
    "std": "Standard deviations",
    "box": "Box map, hinge 1.5",
    "percentile": "Percentiles",
}


def value_classes(
    variable: Variable, frames: Frames, scheme: Scheme, *, fixed: bool = False, thin: bool = False, cmap: Any = None
) -> tuple[Classes, str]:
    """The classes, and a note on them. `thin` marks, such as lines, cannot take the palest color."""
    if scheme.name == "unique":
        return _unique(variable, frames, cmap), ""
    everything = variable.values
    if np.isnan(everything).all():
        raise InputError(f"{quote(variable.label)} has no values: all are missing.")
    is_around_one = scheme.name == "quantile" and is_ratio(variable.meaning)
    if is_around_one:
        scheme, fixed = Scheme.of(breaks_around_one(everything, scheme.k), scheme.k), True
    apart = _set_apart(everything) if scheme.name == "quantile" else []
    rest = np.where(everything > 0 if "0" in apart else everything >= 0, everything, np.nan) if apart else everything
    rows = frames.of(rest)
    if scheme.name != "given":
        rows, rest = without_rounding_errors(rows), without_rounding_errors(rest) if fixed else rest
    shared = scheme.breaks(rest.ravel()) if fixed else None
    codes = []
    labels: list[list[str]] = []
    for values, others in zip(frames.of(everything), rows, strict=True):
        basis = rest if fixed or np.isnan(others).all() else others
        breaks = scheme.breaks(basis.ravel()) if shared is None else shared
        found = scheme.codes(others, breaks) + len(apart)
        for code, name in enumerate(apart):
            found[values == 0 if name == "0" else values < 0] = code
        codes.append(found.astype(np.uint8))
        if not (fixed and labels):
            labels.append([*apart, *scheme.labels(basis, breaks), "Missing"])
    ramp = colors.DIVERGING if scheme.name in NAMES or is_around_one else colors.SEQUENTIAL[int(thin) :]
    shades = colors.ramp(ramp, scheme.k) if cmap is None else palette(cmap, scheme.k)
    shades = [*(_APART_COLORS[name] for name in apart), *shades, colors.MISSING]
    note = SCHEME_NAMES.get(scheme.name, "") + " above zero" * ("0" in apart)
    if note and variable.timed:
        note += " over all steps" if fixed else " of each step"
    note = "Observed over expected: above 1 is more than expected" if is_around_one else note
    count = len(apart) + scheme.k
    return classes(np.array(codes), shades, labels, always=count, ordered=count), note


def _set_apart(values: Floats) -> list[str]:
    """Classes of their own for what would swamp or distort quantiles: many zeros, and a few corrections below zero."""
    known = values[~np.isnan(values)]
    negative, zero = (known < 0).mean(), (known == 0).mean()
    if negative > 0.01 or not (known > 0).any():
        return []
    return ["Below 0"] * bool(negative) + ["0"] * bool(zero > 0.5)


def _unique(variable: Variable, frames: Frames, cmap: Any) -> Classes:
    """A color for each of the most common values, and one for the others."""
    cells = pd.Series(variable.values.ravel()) if variable.timed else variable.data
    if cells.dtype == object:
        cells = cells.map(str, na_action="ignore")
    counts = cells.value_counts()
    common = counts[counts > 0].index[: len(colors.QUALITATIVE)].sort_values()
    codes = common.get_indexer(cells)
    codes = np.where(cells.isna(), len(common) + 1, np.where(codes < 0, len(common), codes))
    names = [str(value).removesuffix(".0") or "(blank)" for value in common]
    if common.dtype.kind == "f" and not is_plain(variable.label):
        names = distinct_texts(list(common))
    shades = colors.QUALITATIVE[: len(common)] if cmap is None else palette(cmap, len(common))
    shown = frames.of(codes.reshape(-1, len(variable.data)))
    return classes(shown, [*shades, colors.QUIET, colors.MISSING], [[*names, "Other", "Missing"]], always=len(common))
