"""Knowing a smoothed rate again when it is about to be tested.

No label would survive the way from `rates` to a test, through frames, arrays and a factor of 1,000. So the latest
smoothed rates are known by a few numbers that depend on neither their order nor their scale.
"""

from collections import deque
from collections.abc import Iterable
from typing import Any

import numpy as np

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError, quote, warn
from stwidgets.data.variables.meaning import is_density
from stwidgets.stats.panel import Panel

_known: deque[tuple[str, Floats]] = deque(maxlen=64)


def remember(method: str, smoothed: Floats, raw: Floats) -> None:
    """Both are `[step, unit]`. Where all populations are equal, smoothing only rescales, and does no harm."""
    shapes = _shapes(smoothed)
    if len(shapes) and not _meet(shapes[:1], _shapes(raw)):
        _known.append((method, shapes))


def refuse_densities(variables: Iterable[Any]) -> None:
    if any(map(is_density, variables)):
        raise InputError(
            "A density is not tested for clusters: it is smoothed, and so always clusters. Test the counts, as "
            "episodes do. On lines and polygons with_events gives them, and otherwise stw.grid."
        )


def warn_if_smoothed(panel: Panel) -> None:
    own = _shapes(panel.values[[0, -1]]) if _known else np.empty((0, 4))
    for method, shapes in list(_known):
        if _meet(own, shapes):
            warn(
                f"{quote(panel.name)} is a smoothed rate ({method}), which is for maps: a test takes the smoothing for "
                "clustering. Test the cases with their population instead, as a Dataset's with_rate does."
            )
            return


def _shapes(values: Floats) -> Floats:
    """For each step that varies: its count, and the extremes and skewness of its z-scores."""
    shapes = []
    for row in values:
        known = row[~np.isnan(row)]
        if len(known) > 3 and (size := np.abs(known).max()) > 0 and (spread := (known / size).std()) > 1e-9:
            z = (known / size - (known / size).mean()) / spread
            shapes.append([len(z), z.min(), z.max(), (z * z * z).mean()])
    return np.array(shapes).reshape(-1, 4)


def _meet(first: Floats, second: Floats) -> bool:
    return bool(np.isclose(first[:, None], second, rtol=1e-6).all(axis=2).any())
