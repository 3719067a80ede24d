"""The colors that a user asks for."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stwidgets.base import colors
from stwidgets.base.errors import InputError, quote, unknown

OFFERED = (
    "viridis",
    "magma",
    "cividis",
    "Blues",
    "Greens",
    "Reds",
    "Purples",
    "YlGnBu",
    "RdBu_r",
    "PuOr",
    "BrBG",
    "Set2",
)
_MOST_QUALITATIVE = 20


def palette(cmap: Any, count: int) -> list[str]:
    """So many colors from a matplotlib colormap, or from a list: as it is if it has that many, or else blended."""
    import matplotlib
    from matplotlib.colors import is_color_like, to_hex

    if isinstance(cmap, str):
        if cmap not in matplotlib.colormaps:
            raise unknown("cmap", cmap, list(matplotlib.colormaps))
        cmap = matplotlib.colormaps[cmap]
    if isinstance(cmap, matplotlib.colors.Colormap):
        is_qualitative = count <= cmap.N <= _MOST_QUALITATIVE
        return [to_hex(each) for each in cmap(np.arange(count) if is_qualitative else np.linspace(0, 1, count))]
    if not isinstance(cmap, Sequence) or len(cmap) < 2 or not all(map(is_color_like, cmap)):
        raise InputError(f"cmap must be a matplotlib name or a list of two or more colors, not {quote(cmap)}.")
    return colors.ramp(tuple(map(to_hex, cmap)), count)
