"""The settings as one view sees them."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from stwidgets.base.arrays import Array
from stwidgets.base.errors import InputError
from stwidgets.state.tiles import tile_source
from stwidgets.state.variables import Variable

if TYPE_CHECKING:
    from stwidgets.state.result_columns import ResultColumn
    from stwidgets.state.shared import SharedState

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


class Settings:
    """The Explorer's settings, but for those that the view overrides.

    It notes what is read, so that the view is made again only when one of those things changes. With `whole` it is
    for a page, which cannot come back for more, and has every step. A figure has `one_step`. Unless it `waits`, slow
    work may be left for later.
    """

    def __init__(
        self,
        state: "SharedState",
        overrides: Mapping[str, Any] | None = None,
        *,
        whole: bool = False,
        waits: bool = True,
        one_step: bool = False,
    ) -> None:
        self.data, self.times, self.cached = state.data, state.times, state.cached
        self.read: set[str] = set()
        self.deferred: dict[Hashable, Callable[[], Any]] = {}
        self._state, self._overrides, self._whole, self._waits = state, overrides or {}, whole, waits
        self._one_step = one_step

    def __getitem__(self, name: str) -> Any:
        if name in self._overrides:
            return self._overrides[name]
        self.read.add(name)
        return self._state.setting(name)

    @property
    def step(self) -> int:
        return 0 if (time := self["time"]) is None else self.times.get_loc(time)

    @property
    def selected(self) -> Array:
        self.read.add("selection")
        return self._state.selection.mask

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Settings":
        """With further overrides. What it reads or wants counts for this one."""
        other = Settings(
            self._state, {**self._overrides, **overrides}, whole=self._whole, waits=self._waits, one_step=self._one_step
        )
        other.read, other.deferred = self.read, self.deferred
        return other

    def variable(self, name: Any = None) -> Variable:
        """The named variable or, for None, the Explorer's."""
        name = self["variable"] if name is None else name
        if name is None:
            raise InputError("There is no variable to show: the data has no numeric column that varies.")
        return Variable.of(self.data, name)

    @property
    def numeric_names(self) -> list[Hashable]:
        self.read.add("data")
        return self._state.numeric_names

    def summary(self) -> Any:
        self.read |= {"data", "selection", "time"}
        return self._state.selection.summary()

    def result_columns(self) -> dict[str, "ResultColumn"]:
        self.read.add("result columns")
        return self._state.named_result_columns()

    def result_column(self, name: str) -> "ResultColumn | None":
        self.read.add("result columns")
        return self._state.result_columns.get(name)

    def defer(self, key: Hashable, make: Callable[[], T]) -> T | None:
        """As `cached`, for slow work that can follow the first paint. None until it is done."""
        if self.can_have(key):
            return self.cached(key, make)
        self.deferred[key] = make
        return None

    def can_have(self, key: Hashable) -> bool:
        """Whether `defer` would give that work's result now."""
        return self._waits or self._state.has_cached(key)

    def shapes(self, *, insets: bool = True) -> str:
        """The name under which the hub holds the shapes for a map."""
        is_deferred = insets and self["insets"] and self["basemap"] is None
        return "insets" if is_deferred and self._state.shapes.has_insets else "geometry"

    def surroundings(self, shapes: str) -> dict[str, Any]:
        """A map's basemap and outlines, on the plane of those shapes."""
        basemap, outlines, fields = self["basemap"], self["outlines"], dict[str, Any]()
        if basemap is not None:
            fields["tiles"] = {**tile_source(basemap), "grids": self._state.shapes.tile_grids}
        if outlines is not None:
            fields["outlines"] = self._state.outlines(outlines, shapes)
        return fields

    def holds(self, cells: int) -> bool:
        """Whether the view is sent so many cells at once, and need not fetch them."""
        return self._whole or (cells <= CELLS_AT_ONCE and not (self._one_step and cells))

    def frames(self, *variables: Variable, arrays: int = 1) -> Frames:
        return self.steps(arrays) if any(each.timed for each in variables) else Frames()

    def steps(self, arrays: int = 1) -> Frames:
        """Every step if so many `arrays` of them are light enough; otherwise the current one."""
        if self.holds(arrays * len(self.data) * len(self.times)):
            return Frames(True, 0, len(self.times))
        return Frames(True, self.step, 1)
