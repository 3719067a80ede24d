"""The selection that all of an Explorer's views share."""

from contextlib import AbstractContextManager
from operator import eq
from typing import Any, Protocol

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
from stwidgets.state.view_settings import Settings


class Context(Protocol):
    """What a selection needs of its Explorer."""

    def settings(self) -> Settings: ...
    def gesture(self) -> AbstractContextManager[object]: ...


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

    def __init__(self, ids: pd.Index, context: Context) -> None:
        self._context = context
        super().__init__()
        self._start(ids)

    def _start(self, ids: pd.Index) -> None:
        """With none of these units selected. Nobody is notified."""
        self._ids = ids
        self._trait_values["mask"] = self._own_copy(traitlets.Bunch(value=[]))
        self._history = History(self._bits(), eq)

    def notify_change(self, change: Any) -> None:
        with self._context.gesture() as gesture:
            if not np.array_equal(change.old, change.new):
                self._history.record(self._bits(), gesture)
            super().notify_change(change)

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
        return self._context.settings().frame()[self.mask]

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
        self.add(self.mask @ links_of(self._context.settings()["weights"]).matrix > 0)

    def where(self, sql: str) -> None:
        """Select the units that meet an SQL condition, in SQLite's dialect.

        It may name the id, any variable (a series at the current step) and the local results `statistic`,
        `p` and `cluster`. Names with spaces take double quotes, and text single ones. A subquery reads the
        table `data`.
        """
        self.set(query.evaluate(sql, self._context.settings().query_columns(), len(self._ids)))

    def find(self, text: str) -> pd.Index:
        """Select the units of that name or id, whatever the case and accents, and return their ids.

        If none has the name, those whose words start as the text's do.
        """
        names = unit_names(self._context.settings().data) or [str(id) for id in self._ids]
        if not (found := matching(names, str(text))).any():
            raise InputError(f"No unit is called {quote(text)}. Their names are such as {listing(names[:3])}.")
        self.set(found)
        return self._ids[found]

    def undo(self) -> None:
        """Go back to the selection before the last gesture or call, if there was one. The settings stay as they are."""
        self._travel(-1)

    def redo(self) -> None:
        """Take back an `undo`."""
        self._travel(1)

    def summary(self) -> pd.DataFrame:
        """Each numeric variable at the current step, for the selected units and the rest.

        The columns are the two means, their `difference` in standard deviations, and the two counts of values.
        """
        return self._context.settings().summary()

    def _travel(self, steps: int) -> None:
        with self._context.gesture() as gesture:
            self._history.move(at := self._history.find(steps), gesture)
            self._set_bits(self._history.entries[at])

    def _bits(self) -> bytes:
        return np.packbits(self.mask, bitorder="little").tobytes()

    def _set_bits(self, bits: bytes) -> None:
        self.set(np.unpackbits(np.frombuffer(bits, np.uint8), count=len(self._ids), bitorder="little").view(bool))

    def __len__(self) -> int:
        return int(self.mask.sum())

    def __repr__(self) -> str:
        which = f": {listing(self.ids)}" if len(self) else ""
        return f"<Selection: {len(self):,} of {plural(len(self._ids), 'unit')}{which}>"
