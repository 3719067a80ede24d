"""The user's values as steps by units in the order of the weights, and results back in the user's shape."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import limits
from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.base.errors import InputError, advice_is_for, listing, quote
from stwidgets.base.frames import as_pandas, is_xarray
from stwidgets.base.ids import positions, reordering
from stwidgets.base.links import Links
from stwidgets.data.parsing.numbers import as_floats
from stwidgets.data.time.cube import check_cube
from stwidgets.data.time.steps import find_step, require_time_order


def listed(y: Any) -> list[Any]:
    """The variables of an argument that is one, or a list of several."""
    return list(y) if isinstance(y, list | tuple) and len(y) and np.ndim(y[0]) else [y]


@dataclass(frozen=True)
class Panel:
    values: Floats  # [step, unit]; a cross-section is one step.
    name: str
    ids: pd.Index  # In the user's order, as the results will be.
    steps: pd.Index | None
    labeled: bool
    places: Ints | None = None  # Where each of `ids` stands in `values`, if that is another order.
    links: Links | None = None

    @classmethod
    def of(cls, y: Any, links: Links | None = None, name: str = "y") -> "Panel":
        panel = cls._read(as_pandas(y, links and links.ids) if is_xarray(y) else y, name)
        if links is None:
            return panel
        panel = replace(panel, links=links)
        if panel.labeled and links.ids is not None:
            return panel._placed(reordering(panel.ids, links.ids, "the data", "the weights"))
        if len(panel.ids) != links.matrix.shape[0]:
            raise InputError(
                f"The weights are for {links.matrix.shape[0]:,} units, and {panel.name} has {len(panel.ids):,} rows. "
                "Rows are units; columns, if any, are time steps."
            )
        return panel if links.ids is None else replace(panel, ids=links.ids)

    @classmethod
    @advice_is_for("read_table")
    def _read(cls, y: Any, name: str) -> "Panel":
        labeled = isinstance(y, pd.Series | pd.DataFrame)
        try:
            shape = np.shape(y)
        except ValueError:
            shape = ()
        if len(shape) not in (1, 2):
            raise InputError(
                f"{name} must be a Series or 1-D array, or a DataFrame or 2-D array of units by steps, "
                f"such as data[name]; it is a {type(y).__name__}."
            )
        if 0 in shape:
            raise InputError(f"{name} is empty.")
        limits.UNITS.check(shape[0], "Work on a part of the data.")
        check_cube(shape[0], shape[1] if len(shape) == 2 else 1)
        if len(shape) == 1:
            y = y if labeled else pd.Series(y, name=name)
            name = name if y.name is None else str(y.name)
            values, steps = as_floats(y if y.name is not None else y.rename(name))[None].copy(), None
        else:
            y = y if labeled else pd.DataFrame(y)
            if all(isinstance(kind, np.dtype) and kind.kind in "fiub" for kind in y.dtypes):
                values = np.array(y.to_numpy().T, dtype=float, order="C")
            else:
                values = np.array([as_floats(column) for _, column in y.items()])
            name, steps = y.attrs.get("name", name), y.columns
        if (infinite := np.isinf(values)).any():
            units = listing(y.index[infinite.any(axis=0)])
            raise InputError(f"{quote(name)} is infinite at {units}. Replace such values with NaN to leave them out.")
        return cls(values, name, y.index, steps, labeled)

    def _placed(self, places: Ints | None) -> "Panel":
        if places is None:
            return self
        values = np.empty_like(self.values)
        values[:, places] = self.values
        return replace(self, values=values, places=places)

    def beside(self, other: Any, name: str) -> tuple["Panel", "Panel"]:
        """This panel and another variable over the same units and steps. A cross-section is repeated."""
        second = Panel._read(as_pandas(other, self.ids) if is_xarray(other) else other, name)
        values = second.values
        if second.labeled and (self.labeled or not isinstance(self.ids, pd.RangeIndex)):
            order = reordering(self.ids, second.ids, quote(self.name), quote(second.name))
            values = replace(self, values=values if order is None else values[:, order])._placed(self.places).values
        elif len(second.ids) != len(self.ids):
            raise InputError(f"{quote(self.name)} has {len(self.ids):,} units and {name} {len(second.ids):,}.")
        if self.steps is not None and second.steps is not None:
            both = self.labeled and second.labeled
            if len(self.steps) != len(second.steps) or (both and not self.steps.isin(second.steps).all()):
                raise InputError(f"{quote(self.name)} and {quote(second.name)} must have the same time steps.")
            if both and not self.steps.equals(second.steps):
                values = values[second.steps.get_indexer(self.steps)]
        steps = second.steps if self.steps is None else self.steps
        mine, values = np.broadcast_arrays(self.values, values)
        return replace(self, values=mine, steps=steps), replace(self, values=values, steps=steps, name=second.name)

    @classmethod
    def several(cls, variables: Sequence[Any], links: Links, name: str) -> list["Panel"]:
        """Over the same units and steps. Any series among them gives the others its steps."""
        first = cls.of(variables[0], links, name)
        for other in variables[1:]:
            first = first.beside(other, name)[0]
        return [first, *(first.beside(other, name)[1] for other in variables[1:])]

    def require_time_order(self) -> None:
        if self.steps is not None:
            require_time_order(self.steps, quote(self.name))

    def ordered(self, array: Array) -> Array:
        """`array[..., unit]` in the user's order."""
        return array if self.places is None else array[..., self.places]

    def shaped(self, array: Array, name: str) -> Any:
        """A copy of `array[step, unit]`, shaped and labeled like the input."""
        array = self.ordered(array)
        if not self.labeled:
            return (array[0] if self.steps is None else array.T).copy()
        if self.steps is None:
            return pd.Series(array[0], self.ids, name=name, copy=True)
        return pd.DataFrame(array.T, self.ids, self.steps, copy=True)

    def categories(self, codes: Ints, names: tuple[str, ...], name: str) -> Any:
        """Like `shaped`, for codes that stand for names."""
        kind = pd.CategoricalDtype(names)
        if not self.labeled and self.steps is not None:
            return np.array(names, dtype=object)[codes.T]
        columns = [pd.Categorical.from_codes(row.copy(), dtype=kind) for row in self.ordered(codes)]
        if self.steps is None:
            return pd.Series(columns[0], self.ids, name=name) if self.labeled else columns[0]
        return pd.DataFrame(dict(enumerate(columns)), self.ids).set_axis(self.steps, axis=1)

    def by_step(self, values: Array, name: str) -> Any:
        """One number for a cross-section; otherwise one for each step."""
        if self.steps is None:
            return float(values[0])
        return pd.Series(values, self.steps, name=name, copy=True) if self.labeled else values.copy()

    def long_index(self) -> pd.Index:
        """The ids, or each id with each step."""
        if self.steps is None:
            return self.ids
        levels = [self.ids.get_level_values(at).repeat(len(self.steps)) for at in range(self.ids.nlevels)]
        steps = self.steps[np.tile(np.arange(len(self.steps)), len(self.ids))]
        names = [name or "id" for name in self.ids.names] + [self.steps.name or "time"]
        return pd.MultiIndex.from_arrays([*levels, steps], names=names)

    def unit(self, id: Hashable) -> int:
        at = int(positions(self.ids, [id])[0])
        return at if self.places is None else int(self.places[at])

    def step(self, step: Any) -> int:
        if step is None and len(self.values) == 1:
            return 0
        if step is None:
            raise InputError("This result has several time steps. Name one with step=.")
        return find_step(pd.Index([]) if self.steps is None else self.steps, step)
