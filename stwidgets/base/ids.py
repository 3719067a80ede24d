"""Exact matching of unit ids. The forgiving kind, for joining files, is in keys.py."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Ints, Mask
from stwidgets.base.errors import InputError, listing, plural, unknown


def flat(ids: pd.Index) -> pd.Index:
    """The ids as one level: a MultiIndex becomes an index of tuples."""
    return ids.to_flat_index()


def require_unique(ids: pd.Index, what: str, way_out: str = "Each unit needs an id of its own.") -> None:
    if not ids.is_unique:
        repeated = ids[ids.duplicated()].unique()
        raise InputError(f"{what} has {plural(len(repeated), 'duplicate id')}: {listing(repeated)}. {way_out}")


def positions(ids: pd.Index, wanted: Iterable[Hashable]) -> Ints:
    """Where each wanted id stands."""
    asked = pd.Index(list(wanted), dtype=object, tupleize_cols=False)
    found = flat(ids).get_indexer(asked)
    absent = asked[found < 0]
    if len(absent) == 1:
        raise unknown("unit with the id", absent[0], ids)
    if len(absent):
        raise InputError(f"{len(absent):,} ids are unknown: {listing(absent)}. Ids look like {listing(ids[:3])}.")
    return found


def reordering(ids: pd.Index, other: pd.Index, what: str, other_what: str) -> Ints | None:
    """Where each of `ids` stands in `other`, which must hold the same units. None if the order is the same."""
    if ids is other or flat(ids).equals(flat(other)):
        return None
    require_unique(ids, what.capitalize())
    require_unique(other, other_what.capitalize())
    order = flat(other).get_indexer(flat(ids))
    if len(ids) == len(other) and (order >= 0).all():
        return order
    sides: list[tuple[Any, str]] = [(ids[order < 0], what), (other[~flat(other).isin(flat(ids))], other_what)]
    only = [f"{len(each):,} only in {where} ({listing(each)})" for each, where in sides if len(each)]
    raise InputError(
        f"The ids of {what} do not match those of {other_what}: {'; '.join(only)}. "
        "Both must have the same units; give a unit without data a missing value."
    )


def mask_of(ids: pd.Index, x: Any) -> Mask:
    """The units named by an id, several ids, or a boolean mask."""
    if isinstance(x, pd.DataFrame) and not all(map(pd.api.types.is_bool_dtype, x.dtypes)):
        x = x.index
    if isinstance(x, str) or not isinstance(x, Iterable) or (isinstance(x, tuple) and x in flat(ids)):
        x = [x]
    values = x if hasattr(x, "dtype") or isinstance(x, pd.DataFrame) else pd.Index(list(x), tupleize_cols=False)
    if values.ndim != 1:
        raise InputError("A mask needs one value for each unit. For a series, take one step: data[name][step].")
    if pd.api.types.is_bool_dtype(values):
        order = reordering(ids, x.index, "the data", "the mask") if isinstance(x, pd.Series) else None
        if len(values) != len(ids):
            raise InputError(f"The mask has {len(values):,} values, and there are {len(ids):,} units.")
        mask = values if isinstance(values, np.ndarray) else values.to_numpy(dtype=bool, na_value=False)
        return mask if order is None else mask[order]
    if not all(isinstance(each, Hashable) for each in values):
        raise InputError("Give the ids as one flat list.")
    mask = np.zeros(len(ids), dtype=bool)
    mask[positions(ids, values)] = True
    return mask
