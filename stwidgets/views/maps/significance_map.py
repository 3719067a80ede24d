"""The significant units of a local test, by p-value."""

from dataclasses import replace
from typing import Any

import numpy as np

from stwidgets.base.colors import BY_LABEL, ramp
from stwidgets.state.content import Content
from stwidgets.state.view_settings import Settings
from stwidgets.stats.local import UNTESTED
from stwidgets.views.local import Local
from stwidgets.views.maps.local_map import OnLocalMap, local_map
from stwidgets.views.parts import classes, variable_option

_GREENS = ("#a1d99b", "#41ab5d", "#00592a")
_GREENS_ON_DARK = ("#1d6b3a", "#41ab5d", "#c4f5b8")


class SignificanceMapFields(OnLocalMap):
    pass


def significance_map(settings: Settings, variable: Any = None, lag_of: Any = None, link: str | None = None) -> Content:
    local = Local.of(settings, variable, lag_of)
    frames, table = settings.frames(*local.variables), local.table
    alpha, least = table.inference.alpha, table.inference.p(np.zeros(2))
    levels = [alpha, *(level for level in (0.05, 0.01, 0.001, 0.0001) if least <= level < alpha)]
    band = (frames.of(table.arrays["p"])[..., None] <= np.array(levels[1:]) * (1 + 1e-12)).sum(axis=-1)
    untested = frames.of(table.codes) - (len(table.categories) - len(UNTESTED))
    codes = np.where(untested < 0, band, len(levels) + untested)
    labels = [[*_bands(levels, cutoff), *UNTESTED] for cutoff in frames.of(table.cutoffs)]
    others = [BY_LABEL[name] for name in UNTESTED]
    # On a dark page the most significant must be the brightest.
    colors, dark = ([*ramp(greens, len(levels)), *others] for greens in (_GREENS, _GREENS_ON_DARK))
    legend = classes(codes, colors, labels, always=len(levels) + 1, dark_colors=dark, ordered=len(levels))
    fields = SignificanceMapFields(classes=legend, tips=local.tips(frames), link=link)
    content = local_map(settings, "significance_map", local, frames, "significance", fields)
    return replace(content, options=[variable_option(settings, variable)])


def _bands(levels: list[float], cutoff: float) -> list[str]:
    """A correction empties the bands above its cutoff, and ends the next one there."""
    lower = [*levels[1:], 0]
    return ["" if cutoff <= low else f"p ≤ {min(level, cutoff):.2g}" for level, low in zip(levels, lower, strict=True)]
