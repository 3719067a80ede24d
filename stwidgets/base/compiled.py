"""The one way a loop is compiled."""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile on first use, keep the machine code on disk, and release the GIL while it runs."""
    options = {"nogil": True, "error_model": "numpy", **options}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        return njit(**options)(function)


def vectorized(function: Callable[..., Any]) -> Callable[..., Any]:
    """As `compiled`, and sums may be reordered so that they use vector instructions."""
    return compiled(function, fastmath={"reassoc", "contract", "nsz", "arcp"})
