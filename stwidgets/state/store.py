"""What follows from the data, and is kept so as to be worked out once. Any thread may fill it."""

from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from functools import cache, partial
from typing import Any, TypeVar

from stwidgets.base.cache import BoundedCache
from stwidgets.base.errors import InputError, warning_once
from stwidgets.data.dataset import Dataset, grid_of
from stwidgets.state.document import Derived, GridChoice, is_same
from stwidgets.state.shapes import Shapes
from stwidgets.state.variables import numeric_names

T = TypeVar("T")

_CACHED_CELLS = 20_000_000


class Store:
    def __init__(self, data: Dataset) -> None:
        self.source, self.times, self.shapes = data, data.times, Shapes(data.geometry)
        self.warned: set[str] = set()
        # Also those that were undone. Results are cached by a variable's name, so no name may get a second meaning.
        self.ever_derived: dict[Hashable, Derived] = {}
        self.results = BoundedCache(min(40, max(6, _CACHED_CELLS // (len(data) * max(1, len(data.times))))))
        self._regridded: dict[str, Store] = {}
        self.data = cache(self._derive)
        self.numeric_names = cache(lambda derived: numeric_names(self.data(derived)))

    def regridded(self, choice: GridChoice) -> "Store":
        """For the same events, in other cells or steps. All stores of an Explorer share what has been said."""
        grid, key = grid_of(self.source), repr(choice)
        if is_same(choice, (grid.size, grid.freq)):
            return self
        if key not in self._regridded:
            with self.warning_once():
                store = Store(grid.gridding.dataset(*choice, is_again=True))
            store.warned, store.ever_derived = self.warned, self.ever_derived
            self._regridded.setdefault(key, store)
        return self._regridded[key]

    def clear(self) -> None:
        for store in (self, *self._regridded.values()):
            store.results.clear()

    def warning_once(self) -> AbstractContextManager[None]:
        return warning_once(self.warned)

    def cached(self, key: Hashable, make: Callable[[], T]) -> T:
        with self.warning_once():
            value = self.results.get(key, make)
        if isinstance(value, InputError):
            raise InputError(str(value))
        return value

    def cache_outcome(self, key: Hashable, make: Callable[[], Any]) -> None:
        """Keep a refusal too, for whoever asks next."""
        try:
            self.cached(key, make)
        except InputError as error:
            self.results.get(key, partial(InputError, str(error)))

    def outlines(self, source: Any, shapes: str) -> dict[str, Any] | None:
        is_layer = hasattr(source, "crs")

        def make() -> tuple[Any, Any]:  # With its source, so that no other can take its `id`.
            return source, self.shapes.outlines(source if is_layer else self.source[source], shapes)

        return self.cached(("outlines", id(source) if is_layer else source, shapes), make)[1]

    def _derive(self, derived: tuple[Derived, ...]) -> Dataset:
        if not derived:
            return self.source
        last = derived[-1]
        data: Dataset = getattr(self.data(derived[:-1]), last.method)(last.name, *last.parts)
        self.ever_derived[last.name] = last
        return data
