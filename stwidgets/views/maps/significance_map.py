"""The significant units of a local test, by p-value."""

from typing import Any

import numpy as np

from stwidgets.base.colors import BY_LABEL, ramp
from stwidgets.state.picture import Picture, classes, local_map
from stwidgets.state.scope import Scope
from stwidgets.stats.local import UNTESTED

_GREENS = ("#a1d99b", "#41ab5d", "#00592a")


def describe(scope: Scope, variable: Any = None, lag_of: Any = None, link: str | None = None) -> Picture:
    local = scope.local(variable, lag_of)
    frames, table = scope.frames(*local.variables), local.table
    alpha, least = table.inference.alpha, table.inference.p(np.zeros(2))
    levels = [alpha, *(level for level in (0.05, 0.01, 0.001, 0.0001) if least <= level < alpha)]
    band = (frames.of(table.arrays["p"])[..., None] <= np.array(levels[1:]) * (1 + 1e-12)).sum(axis=-1)
    untested = frames.of(table.codes) - (len(table.categories) - len(UNTESTED))
    codes = np.where(untested < 0, band, len(levels) + untested)
    labels = [[*_bands(levels, cutoff), *UNTESTED] for cutoff in frames.of(table.cutoffs)]
    colors = [*ramp(_GREENS, len(levels)), *(BY_LABEL[name] for name in UNTESTED)]
    fields = {"classes": classes(codes, colors, labels, always=len(levels) + 1), "link": link}
    return local_map(scope, local, frames, f"{local.name} significance", fields)


def _bands(levels: list[float], cutoff: float) -> list[str]:
    """A correction empties the bands above its cutoff, and ends the next one there."""
    lower = [*levels[1:], 0]
    return ["" if cutoff <= low else f"p ≤ {min(level, cutoff):.2g}" for level, low in zip(levels, lower, strict=True)]
