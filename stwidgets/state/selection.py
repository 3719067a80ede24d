"""The selection that all of an Explorer's views share."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Protocol

import geopandas as gpd
import numpy as np
import pandas as pd
import traitlets

from stwidgets.base.arrays import Mask
from stwidgets.base.errors import InputError, listing, plural, quote
from stwidgets.base.ids import mask_of
from stwidgets.base.links import links_of
from stwidgets.data.sql import query
from stwidgets.state.history import History
from stwidgets.state.name_search import matching
from stwidgets.state.variables import unit_names

if TYPE_CHECKING:
    from stwidgets.data.dataset import Dataset


class Context(Protocol):
    """What a selection needs to know of its Explorer."""

    data: "Dataset"

    @property
    def gesture(self) -> Hashable: ...
    @property
    def numeric_names(self) -> list[Hashable]: ...
    def column(self, name: Hashable) -> pd.Series: ...
    def setting(self, name: str) -> Any: ...
    def frame(self) -> gpd.GeoDataFrame: ...
    def columns(self) -> query.Columns: ...


class Selection(traitlets.HasTraits):
    """The selected units. Observe `"mask"` to follow the brush.

    `set`, `add` and `remove` take an id, several ids, or a boolean mask (aligned by id if it is a Series).

    Examples
    --------
    >>> ex = stw.explore(stw.examples.load("columbus"), "CRIME")
    >>> ex.selection.where("CRIME > 60 AND INC < 10")
    >>> ex.selection.ids.tolist()
    [11, 25, 29]
    """

    mask = traitlets.Any(help="A read-only boolean array, in the order of the data's rows.")

    def __init__(self, context: Context) -> None:
        self._context, self._ids = context, context.data.ids
        super().__init__()
        self.mask = np.zeros(len(self._ids), dtype=bool)
        self._history = History()
        self._revisited: Mask | None = None
        self.observe(self._left, "mask")

    @traitlets.validate("mask")
    def _own_copy(self, proposal: Any) -> Mask:
        mask = mask_of(self._ids, proposal.value).copy()
        mask.flags.writeable = False
        return mask

    @property
    def ids(self) -> pd.Index:
        """The selected ids, in row order."""
        return self._ids[self.mask]

    def frame(self) -> gpd.GeoDataFrame:
        """The selected rows, with each series at the current step."""
        return self._context.frame()[self.mask]

    def set(self, x: Any) -> None:
        """Select these units and no others."""
        if not np.array_equal(mask := mask_of(self._ids, x), self.mask):
            self.mask = mask

    def add(self, x: Any) -> None:
        self.set(self.mask | mask_of(self._ids, x))

    def remove(self, x: Any) -> None:
        self.set(self.mask & ~mask_of(self._ids, x))

    def invert(self) -> None:
        self.set(~self.mask)

    def clear(self) -> None:
        self.set([])

    def add_neighbors(self) -> None:
        """Add the neighbors of the selected units, under the Explorer's weights."""
        self.add(self.mask @ links_of(self._context.setting("weights")).matrix > 0)

    def where(self, sql: str) -> None:
        """Select the units that meet an SQL condition, in SQLite's dialect.

        It may name the id, any variable (a series at the current step) and the local results `statistic`,
        `p` and `cluster`. Names with spaces take double quotes, and text single ones. A subquery reads the
        table `data`.
        """
        self.set(query.evaluate(sql, self._context.columns(), len(self._ids)))

    def find(self, text: str) -> pd.Index:
        """Select the units of that name or id, whatever the case and accents, and return their ids.

        If none has the name, those whose words start as the text's do.
        """
        names = unit_names(self._context.data) or [str(id) for id in self._ids]
        if not (found := matching(names, str(text))).any():
            raise InputError(f"No unit is called {quote(text)}. Their names are such as {listing(names[:3])}.")
        self.set(found)
        return self._ids[found]

    def undo(self) -> None:
        """Go back to the selection before the last gesture or call, if there was one."""
        self._revisit(back=True)

    def redo(self) -> None:
        """Take back an `undo`."""
        self._revisit(back=False)

    def summary(self) -> pd.DataFrame:
        """Each numeric variable at the current step, for the selected units and the rest.

        The columns are the two means, their `difference` in standard deviations, and the two counts of values.
        """
        rows, mask = {}, self.mask
        for name in self._context.numeric_names:
            values = self._context.column(name).astype(float)
            values = values.where(np.isfinite(values))
            inside, outside, spread = values[mask], values[~mask], values.std()
            difference = (inside.mean() - outside.mean()) / spread if spread > 0 else np.nan
            rows[name] = inside.mean(), outside.mean(), difference, inside.count(), outside.count()
        columns = ["selected", "rest", "difference", "selected_count", "rest_count"]
        return pd.DataFrame(rows.values(), pd.Index(rows, name="variable", tupleize_cols=False), columns)

    def _revisit(self, *, back: bool) -> None:
        if (mask := self._history.step(self.mask, back=back)) is not None:
            self._revisited = mask
            self.mask = mask

    def _left(self, change: Any) -> None:
        revisited, self._revisited = self._revisited, None
        if revisited is None and not np.array_equal(change.old, change.new):
            self._history.leave(change.old, self._context.gesture)

    def __len__(self) -> int:
        return int(self.mask.sum())

    def __repr__(self) -> str:
        which = f": {listing(self.ids)}" if len(self) else ""
        return f"<Selection: {len(self):,} of {plural(len(self._ids), 'unit')}{which}>"
