"""Values that a user computed, as a variable."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.errors import InputError, advice_is_for, listing, plural, quote, warn
from stwidgets.base.frames import as_pandas
from stwidgets.base.ids import flat, require_unique
from stwidgets.data.parsing.notes import warn_of_notes
from stwidgets.data.parsing.numbers import as_floats
from stwidgets.data.parsing.sentinels import without_sentinels
from stwidgets.data.time.cube import check_cube, series_of
from stwidgets.data.time.dates import Calendar


def as_variable(name: Hashable, values: Any, ids: pd.Index, times: pd.Index) -> pd.Series | pd.DataFrame:
    """A Series by id, or a DataFrame of ids by steps."""
    values = as_pandas(values, ids)
    if isinstance(values, Mapping):
        values = pd.Series(values)
    if isinstance(values, pd.Series):
        return _by_id(name, values, ids).rename(name).copy()
    if isinstance(values, pd.DataFrame):
        frame = _by_id(name, values, ids)
        check_cube(len(ids), frame.shape[1])
        with advice_is_for("with_series"):
            cube = np.column_stack([as_floats(column) for _, column in frame.items()])
            kept, notes = without_sentinels(pd.Series(cube.ravel(), name=name))
            cube = kept.to_numpy().reshape(cube.shape)
            warn_of_notes(notes)
            if frame.columns.equals(times):
                return pd.DataFrame(cube, ids, times)
            return series_of(ids, cube, pd.Series(frame.columns, name="the steps"), Calendar())
    if not pd.api.types.is_list_like(values):
        return pd.Series(values, ids, name=name)
    shape = np.shape(values if hasattr(values, "shape") else np.array(values, dtype=object))
    if shape == (len(ids),):
        return pd.Series(values, name=name, copy=True).set_axis(ids)
    if shape == (len(ids), len(times)):
        return as_variable(name, pd.DataFrame(values, ids, times), ids, times)
    raise InputError(
        f"{quote(name)} has the shape {shape}, and the data has {plural(len(ids), 'unit')} and "
        f"{plural(len(times), 'step')}. Give a value for each unit, or a row of steps for each."
    )


def _by_id(name: Hashable, values: Any, ids: pd.Index) -> Any:
    if values.index.equals(ids):
        return values
    require_unique(values.index, quote(name))
    found = flat(ids).isin(flat(values.index))
    # Row numbers from 0 would meet ids from 1, and shift every value by one.
    is_unlabeled = values.index.name is None and values.index.equals(pd.RangeIndex(len(values)))
    if not found.any() or (is_unlabeled and ids.name is not None and found.sum() < len(values)):
        raise InputError(
            f"The index of {quote(name)} ({listing(values.index, 3)}) is not the units' ids ({listing(ids, 3)}). "
            "For values in row order give an array; to join a table use with_table."
        )
    if not found.all():
        warn(f"{quote(name)} lacks {plural(len(ids[~found]), 'unit')}, which are now missing: {listing(ids[~found])}.")
    return values.set_axis(flat(values.index)).reindex(flat(ids)).set_axis(ids)
