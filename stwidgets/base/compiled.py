"""The one way a loop is compiled."""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba import njit
from numba.core.caching import FunctionCache
from numba.extending import is_jitted


def compiled(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile on first use, keep the machine code on disk, and release the GIL while it runs."""
    options = {"nogil": True, "error_model": "numpy", **options}
    kernel = njit(**options)(function)
    # It does without a cache where none can be written, or if numba has changed the private class that ours extends.
    with suppress(RuntimeError, OSError, AttributeError, TypeError):
        kernel._cache = _Cache(function, options)
    return kernel


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """As `compiled`, for a few lines in an inner loop, where a call would cost more than they do."""
    return compiled(function, forceinline=True)


def vectorized(function: Callable[..., Any]) -> Callable[..., Any]:
    """As `compiled`, and sums may be reordered so that they use vector instructions."""
    return compiled(function, fastmath={"reassoc", "contract", "nsz", "arcp"})


class _Cache(FunctionCache):
    """numba's own watches one file, though the machine code holds what the function takes from others too."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function)
        settings = {name: sorted(value) if isinstance(value, set) else value for name, value in options.items()}
        # Taken at import, for the file may change while the old code is still running.
        self.origin = repr((self._cache_file._source_stamp, settings)).encode()

    def load_overload(self, signature: Any, context: Any) -> Any:
        parts = [self.origin, *_ingredients(self._py_func, set())]
        self._cache_file._source_stamp = hashlib.sha256(b"\0".join(parts)).hexdigest()
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            return super().load_overload(signature, context)
        self._discard()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            super().save_overload(signature, result)
        except (OSError, EOFError, pickle.UnpicklingError):
            self._discard()  # The index is written first, and may now point at older code.

    def _discard(self) -> None:
        with suppress(OSError):
            Path(self._cache_file._index_path).unlink()


def _ingredients(function: Any, seen: set[Any]) -> Iterator[bytes]:
    """What identifies the compiled functions and the constants that a function uses, and those that they use."""
    names = sorted(_names(function.__code__))
    values = [function.__globals__.get(name) for name in names]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    values += [vars(each).get(name) for each in values if isinstance(each, ModuleType) for name in names]
    for value in values:
        if is_jitted(value) and value not in seen:
            seen.add(value)
            yield getattr(value._cache, "origin", b"")
            yield from _ingredients(value.py_func, seen)
        elif isinstance(value, np.ndarray):
            yield value.tobytes()
        elif isinstance(value, int | float | str | tuple | np.generic):
            yield repr(value).encode()


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(each) for each in code.co_consts if isinstance(each, CodeType)))
