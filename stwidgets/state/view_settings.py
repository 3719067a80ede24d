"""The settings as one view sees them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd

from stwidgets.base.arrays import Array, Mask
from stwidgets.base.errors import InputError
from stwidgets.base.geometry import kind_of
from stwidgets.data.dataset import Dataset, bare_weights, query_columns
from stwidgets.data.files.writers import unused_name
from stwidgets.data.sql.query import Columns
from stwidgets.state.document import Document, Panel, Values
from stwidgets.state.store import Store
from stwidgets.state.tiles import tile_source
from stwidgets.state.variables import Variable

T = TypeVar("T")

# Up to this many cells a view holds every step, and scrubs without the kernel. Past it, steps are fetched.
CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Frames:
    """The steps that a view is sent."""

    timed: bool = False
    first: int = 0
    count: int = 1

    def of(self, array: Array) -> Array:
        """Those rows of `array[step, ...]`. An array of one row holds for every step."""
        return array if len(array) == 1 else array[self.first : self.first + self.count]


@dataclass(frozen=True)
class Column:
    values: Array  # [step, unit], with one row if it does not change with time.
    words: Sequence[str] | None = None  # What the values stand for, if they are codes.

    def at(self, step: int, ids: pd.Index) -> pd.Series:
        row = self.values[min(step, len(self.values) - 1)]
        return pd.Series(row if self.words is None else pd.Categorical.from_codes(row, self.words), ids)


@dataclass(frozen=True)
class ResultColumn:
    """What an analysis adds to `results()`, tables and queries."""

    column: Callable[["Settings"], Column | None]  # None where it does not apply.
    about: Callable[["Settings"], dict[str, Any]] | None = None  # How it was made, if the settings do not say.


@dataclass(frozen=True)
class Settings:
    """A Document's settings, but for the view's overrides.

    It notes what is read, so that the view is made again only when one of those things changes.
    """

    _store: Store
    _document: Document
    _mask: Mask
    _columns: Mapping[str, ResultColumn]
    overrides: Values = field(default_factory=dict)
    whole: bool = False  # For a page, which cannot come back for more, and so has every step.
    one_step: bool = False  # For a figure.
    waits: bool = True  # Otherwise slow work may be deferred.
    read: set[str] = field(default_factory=set)
    deferred: dict[Hashable, Callable[[], Any]] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        if name in self.overrides:
            return self.overrides[name]
        self.read.add(name)
        value = self._document.settings[name]
        return bare_weights(self.data) if name == "weights" and value is None else value

    @property
    def data(self) -> Dataset:
        return self._store.data(self._document.derived)

    @property
    def times(self) -> pd.Index:
        return self._store.times

    @property
    def step(self) -> int:
        return 0 if (time := self["time"]) is None else self.times.get_loc(time)

    @property
    def selected(self) -> Mask:
        self.read.add("selection")
        return self._mask

    def panel(self, id: str) -> Panel:
        self.read.add(id)
        return self._document.panel(id)

    def with_overrides(self, overrides: Values) -> "Settings":
        """What it reads or defers counts for this one."""
        return replace(self, overrides={**self.overrides, **overrides})

    def variable(self, name: Any = None) -> Variable:
        """The named variable or, for None, the Explorer's."""
        name = self["variable"] if name is None else name
        if name is None:
            if kind_of(self.data.geometry) == "point":
                raise InputError("There is no variable to show. If these points are events, count them with stw.grid.")
            raise InputError("There is no variable to show: the data has no numeric column that varies.")
        series = name[0] if isinstance(name, tuple | list) and name else name
        if series not in self._store.source:  # A derived variable may be undone, and redone.
            self.read.add("data")
        return Variable.of(self.data, name)

    @property
    def numeric_names(self) -> list[Hashable]:
        self.read.add("data")
        return self._store.numeric_names(self._document.derived)

    def at_this_step(self, name: Hashable) -> pd.Series:
        values = self.data[name]
        return values if values.ndim == 1 else values.iloc[:, self.step]

    def frame(self) -> gpd.GeoDataFrame:
        """The layer, with each series at the current step."""
        frame = self.data.frame()
        for name in self.data.variables:
            if name not in frame:
                frame[name] = self.at_this_step(name)
        return frame

    def summary(self) -> pd.DataFrame:
        """As `Selection.summary` describes it."""
        rows, mask = {}, self.selected
        for name in self.numeric_names:
            values = self.at_this_step(name).astype(float)
            values = values.where(np.isfinite(values))
            inside, outside, spread = values[mask], values[~mask], values.std()
            difference = (inside.mean() - outside.mean()) / spread if spread > 0 else np.nan
            rows[name] = inside.mean(), outside.mean(), difference, inside.count(), outside.count()
        columns = ["selected", "rest", "difference", "selected_count", "rest_count"]
        return pd.DataFrame(rows.values(), pd.Index(rows, name="variable", tupleize_cols=False), columns)

    def result_columns(self, *, renamed: bool = True) -> dict[str, ResultColumn]:
        """If `renamed`, one whose name the data has already gets an underscore."""
        self.read.add("result columns")
        taken = [*self.data.variables, *self.data.ids.names] if renamed else []
        return {str(unused_name(name, taken)): each for name, each in self._columns.items()}

    def result_column(self, name: str) -> ResultColumn | None:
        return self.result_columns(renamed=False).get(name)

    def query_columns(self) -> Columns:
        """What a query may name. Each is fetched only if it does."""

        def fetch(name: str, result: ResultColumn) -> pd.Series:
            if (column := result.column(self)) is None:
                raise InputError(f"With the current settings there is no {name!r}.")
            return column.at(self.step, self.data.ids)

        results: Columns = {name: partial(fetch, name, each) for name, each in self.result_columns().items()}
        return {**query_columns(self.data, self.at_this_step), **results}

    def cached(self, key: Hashable, make: Callable[[], T]) -> T:
        return self._store.cached(key, make)

    def defer(self, key: Hashable, make: Callable[[], T]) -> T | None:
        """As `cached`, for slow work that can follow the first paint. None until it is done."""
        if self.can_have(key):
            return self.cached(key, make)
        self.deferred[key] = make
        return None

    def can_have(self, key: Hashable) -> bool:
        """Whether `defer` would give that work's result now."""
        return self.waits or key in self._store.results

    def shapes(self, *, insets: bool = True) -> str:
        """The name under which the hub holds the shapes for a map."""
        is_deferred = insets and self["insets"] and self["basemap"] is None
        return "insets" if is_deferred and self._store.shapes.has_insets else "geometry"

    def surroundings(self, shapes: str) -> dict[str, Any]:
        """A map's basemap and outlines, on the plane of those shapes."""
        basemap, outlines, fields = self["basemap"], self["outlines"], dict[str, Any]()
        if basemap is not None:
            fields["tiles"] = {**tile_source(basemap), "grids": self._store.shapes.tile_grids}
        if outlines is not None:
            fields["outlines"] = self._store.outlines(outlines, shapes)
        return fields

    def holds(self, cells: int) -> bool:
        """Whether the view is sent so many cells at once, and need not fetch them."""
        return self.whole or (cells <= CELLS_AT_ONCE and not (self.one_step and cells))

    def frames(self, *variables: Variable, arrays: int = 1) -> Frames:
        return self.steps(arrays) if any(each.timed for each in variables) else Frames()

    def steps(self, arrays: int = 1) -> Frames:
        """Every step if so many `arrays` of them are light enough; otherwise the current one."""
        if self.holds(arrays * len(self.data) * len(self.times)):
            return Frames(True, 0, len(self.times))
        return Frames(True, self.step, 1)
