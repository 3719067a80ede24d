"""What a dashboard shows first."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, collecting_warnings, warn
from stwidgets.base.geometry import centers_of, kind_of, shapes_of
from stwidgets.data.dataset import Dataset, meaning_in
from stwidgets.data.parsing.names import names_a_code, names_a_time, names_geometry, words
from stwidgets.data.time.time_columns import likely_time
from stwidgets.data.variables.kinds import Rate
from stwidgets.state.variables import Variable, numeric_names


def first_variable(data: Dataset, besides: Hashable = None) -> Hashable | None:
    """The first that can be tested and measures something. Coordinates and codes serve if nothing else does.

    Not so on points, where they would make a pattern out of nothing but the points' places.
    """
    are_points = kind_of(data.geometry) == "point"
    best: tuple[int, Hashable | None] = (2 if are_points else 4, None)
    with collecting_warnings():
        names = [name for name in numeric_names(data) if name != besides]
        for name in sorted(names, key=lambda name: not isinstance(meaning_in(data, name), Rate)):
            variable = Variable.of(data, name)
            try:
                variable.require_testable()
            except InputError:
                continue
            if are_points and not variable.timed and _is_a_coordinate(variable.values[0], data):
                continue
            if (doubt := _doubt(name, variable)) < best[0]:
                best = (doubt, name)
            if doubt == 0:
                break
    return best[1]


def warn_if_events(data: Dataset) -> None:
    """For data on which no variable was found to open."""
    if kind_of(data.geometry) == "point":
        when = "".join(f", time={name!r}" for name in likely_time(data.frame())[:1])
        warn(f"Nothing is measured at these points. If they are events, count them in cells with stw.grid(...{when}).")


def _is_a_coordinate(values: Floats, data: Dataset) -> bool:
    """Whatever it is called."""
    return any(np.array_equal(values, each, equal_nan=True) for each in centers_of(shapes_of(data.geometry)).T)


def first_full_step(values: Floats) -> int:
    """The first of `values[step, unit]` at which most of the units that ever do have a value other than zero."""
    filled = np.count_nonzero(np.nan_to_num(values), axis=1)
    return int(np.argmax(filled >= 0.8 * filled.max()))


def _doubt(name: Hashable, variable: Variable) -> int:
    """0 for a measurement, 1 for a flag or a class, 2 for a shape's size or place, 3 for a code."""
    if variable.timed:
        return 3 if names_a_code(name) and (variable.data.nunique(axis=1) <= 1).all() else 0
    values = variable.values[0][~np.isnan(variable.values[0])]
    is_whole = bool((values % 1 == 0).all())
    if (names_a_code(name) and (is_whole or words(name).endswith(" id"))) or (
        is_whole and _counts_rows(values, variable.data.index)
    ):
        return 3
    if names_geometry(name) or (is_whole and names_a_time(name)):
        return 2
    distinct, counts = np.unique(values, return_counts=True)
    hardly_varies = len(distinct) <= 2 or (counts.max() > 0.8 * len(values) and distinct[counts.argmax()] != 0)
    return int(is_whole and len(values) > 20 and hardly_varies)


def _counts_rows(values: Floats, ids: pd.Index) -> bool:
    """Whether whole numbers merely tell the rows apart: they are the ids, rise from row to row, or skip hardly any."""
    if len(values) < 10 or len(np.unique(values)) < len(values):
        return False
    is_dense = values.max() - values.min() < 1.05 * len(values)
    return bool(is_dense or (np.diff(values) > 0).all() or np.array_equal(values, pd.to_numeric(ids, errors="coerce")))
