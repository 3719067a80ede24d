"""Emerging hot spots: the map of patterns, and the map of each step's levels."""

from typing import Any

import numpy as np

from stwidgets.base import checks
from stwidgets.base.colors import MISSING, QUIET, ramp
from stwidgets.base.errors import plural
from stwidgets.state.content import Content, Headline
from stwidgets.state.controls import Option
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.stats.hotspots.emerging import DRIFT, Analysis
from stwidgets.stats.hotspots.patterns import CATEGORIES, KINDS, PATTERNS
from stwidgets.views.fields import HasClasses, HasTips, OnMap
from stwidgets.views.hotspots.emerging import LEVEL_COLORS, LEVEL_COLORS_ON_DARK, LEVEL_LABELS, Emerging
from stwidgets.views.parts import classes, map_content, sentences, tip, tips

# Warm against cool survives color blindness. Within each, patterns differ in lightness, and those that are
# close in lightness differ in texture.
_BY_WEIGHT = (
    "Sporadic",
    "Historical",
    "Oscillating",
    "New",
    "Diminishing",
    "Consecutive",
    "Persistent",
    "Intensifying",
)
_RAMPS = (("#fdd870", "#f58a2e", "#d7301f", "#8f0a2a"), ("#a8e4e8", "#4aa9d8", "#2f6fc4", "#3b2f9e"))
COLORS = [*(ramp(side, len(KINDS))[_BY_WEIGHT.index(kind)] for side in _RAMPS for kind in KINDS), QUIET, MISSING]
_RAMPS_ON_DARK = (("#7a4a12", "#c2500f", "#ff6b4a", "#ffd9a8"), ("#1f4a6e", "#2f6fc4", "#4fb8ec", "#d2f4f7"))
_COLORS_ON_DARK = [
    *(ramp(side, len(KINDS))[_BY_WEIGHT.index(kind)] for side in _RAMPS_ON_DARK for kind in KINDS),
    QUIET,
    MISSING,
]
_RECEDING, _RECEDING_ON_DARK = ["#d9c4b4", "#b7c3d3"], ["#54463d", "#3d4859"]
TEXTURES = [*(_BY_WEIGHT.index(kind) % 3 for _ in _RAMPS for kind in KINDS), 0, 0]


class HotspotsFields(OnMap, HasClasses, HasTips):
    pass


class HotspotLevelsFields(OnMap, HasClasses, HasTips):
    pass


def hotspots(settings: Settings, variable: Any, link: str, confirmed: bool = True) -> Content:
    """With `confirmed`, the patterns that no episode confirms recede into two pale classes of their own."""
    found = Emerging.of(settings, variable)
    analysis = found.analysis
    codes, spots = analysis.codes, 2 * len(KINDS)
    if checks.flag("confirmed", confirmed):
        codes = np.where((codes < spots) & ~analysis.confirmed, len(CATEGORIES) + codes // len(KINDS), codes)
        listed, note = np.unique(codes), f"Confirmed: in an episode of its sign ({_confirming_test(analysis)})"
    else:
        listed = np.flatnonzero((analysis.counts > 0) | (analysis.expected >= 0.5))
        note = "Each count stands against that of chance, with each step shuffled"
    names = [*CATEGORIES, "Unconfirmed hot", "Unconfirmed cold"]
    dark = [*_COLORS_ON_DARK, *_RECEDING_ON_DARK]
    legend = classes(codes[None], [*COLORS, *_RECEDING], [names], always=len(PATTERNS), dark_colors=dark)
    legend["listed"], legend["textures"] = listed.tolist(), [*TEXTURES, 0, 0]
    if not confirmed:
        legend["remarks"] = [f" vs {each:,.{int(each < 10)}f}" for each in analysis.expected[:-1]] + [""] * 3
    counts = zip(("Hot steps", "Cold steps"), analysis.history.counts.astype(float), strict=True)
    fields = HotspotsFields(
        classes=legend, link=link, tips=[tip(label, values[None], Frames()) for label, values in counts]
    )
    return map_content(
        settings,
        "hotspots",
        f"Emerging hot spots: {found.variable.label}",
        fields,
        note=sentences(note, DRIFT * analysis.has_trends),
        result=found.result,
        options=[Option("confirmed", "Confirmed", confirmed, hint="Let the patterns that no episode confirms recede")],
        headline=_headline(analysis),
    )


def hotspot_levels(settings: Settings, variable: Any, link: str) -> Content:
    found = Emerging.of(settings, variable)
    tests, frames = found.analysis.tests, settings.steps()
    count = len(LEVEL_LABELS)
    codes = frames.of(found.by_step(np.where(np.isnan(tests.p), np.int8(count), tests.levels + count // 2), count))
    labels = [LEVEL_LABELS]
    if tests.inference.correction:
        labels = [_with_cutoffs(each) for each in frames.of(found.by_step(tests.cutoffs.T, np.nan))]
    legend = classes(
        codes,
        [*LEVEL_COLORS, MISSING],
        [[*each, "Not tested"] for each in labels],
        always=count,
        ordered=count,
        dark_colors=[*LEVEL_COLORS_ON_DARK, MISSING],
    )
    scores = [
        tip(label, found.by_step(values, np.nan), frames) for label, values in (("Gi* z", tests.z), ("p", tests.p))
    ]
    fields = HotspotLevelsFields(classes=legend, link=link, tips=[*tips(frames, found.variable), *scores])
    title = f"Gi* levels: {found.variable.label}"
    return map_content(settings, "hotspot_levels", title, fields, frames=frames, note=found.note, result=found.result)


def _confirming_test(analysis: Analysis) -> str:
    if analysis.cases is None or analysis.search is None:
        return "threshold 0.05, each step shuffled"
    return analysis.search.words.comparison()


def _headline(analysis: Analysis) -> Headline:
    """What is confirmed, for that holds up better than the names of the patterns."""
    sides = analysis.codes // len(KINDS)
    shares, details = [], []
    for side, (name, kind) in enumerate((("hot spot", "High"), ("cold spot", "Low"))):
        is_spot = sides == side
        is_confirmed = is_spot & analysis.confirmed
        if is_spot.any():
            count = f"{is_confirmed.sum():,}" if is_confirmed.any() else "none"
            shares.append(f"{count} of {plural(int(is_spot.sum()), name)}")
        if is_confirmed.any() and (search := analysis.search):
            ((_, place),) = search.words.places(search.found[search.found["kind"] == kind][:1])
            details.append(f"Strongest {kind.lower()} episode: {place}")
    if not shares:
        return Headline(f"No hot or cold spot among {plural(len(sides), 'unit')}")
    return Headline(f"Confirmed by an episode: {' and '.join(shares)}", details[0] if details else "")


def _with_cutoffs(cutoffs: Any) -> list[str]:
    bounds = [*cutoffs[::-1], np.nan, *cutoffs]
    return [name if np.isnan(p) else f"{name}, p ≤ {p:.2g}" for name, p in zip(LEVEL_LABELS, bounds, strict=True)]
