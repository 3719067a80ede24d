"""Episodes as the timeline, the map and the list show them."""

from dataclasses import replace
from typing import Any

import numpy as np

from stwidgets.base import colors
from stwidgets.base.arrays import Ints
from stwidgets.base.errors import InputError, plural
from stwidgets.base.links import links_of
from stwidgets.data.steps import step_labels
from stwidgets.state.content import Content
from stwidgets.state.controls import Choices, Option
from stwidgets.state.findings import Column, Finding
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.stats.hotspots.episode_search import EpisodeSearch
from stwidgets.stats.hotspots.episodes import CAVEAT, EpisodesResult, episodes, search_of, shuffles_for
from stwidgets.views.parts import classes, map_content, tip, tips, track

USUAL = {"threshold": 0.01, "null": "trajectory"}
SHOWN: Choices = [
    ("Episodes at this step", "now"),
    ("First step, high", "first High"),
    ("First step, low", "first Low"),
    ("Number of steps, high", "steps High"),
    ("Number of steps, low", "steps Low"),
]
_COLORS = [colors.BY_LABEL["Hot spot"], colors.BY_LABEL["Cold spot"]]
_RAMPS = {"High": ("#fdc9a8", "#f4623f", "#800a14"), "Low": ("#b5daf0", "#3f86d0", "#152a78")}
_SHUFFLES, _MOST_CLASSES = 999, 5
_MOST_SUMS_UNASKED = 3e10  # About ten seconds.


def found(settings: Settings, variable: Any, *, later: bool = False) -> EpisodesResult | None:
    """With `later`, None until the search has been done in the background."""
    shown, weights = settings.variable(variable), settings["weights"]
    options = {name: settings[name] for name in ("threshold", "null", "seed", "alpha")}
    options["permutations"] = max(_SHUFFLES, shuffles_for(options["alpha"]))
    key = ("episodes", shown.key, links_of(weights), *options.items())
    return (settings.later if later else settings.cached)(key, lambda: episodes(shown.tested, weights, **options))


def finding(variable: Any, pins: dict[str, Any], *, unasked: bool = False) -> Finding:
    def column(settings: Settings) -> Column | None:
        if unasked and (settings["variable"] is None or _is_too_large(settings)):
            return None
        try:
            result = found(settings.pinned(pins), variable, later=unasked)
        except InputError:
            if unasked:
                return None
            raise
        return None if result is None else Column(search_of(result).labels)

    def about(settings: Settings) -> dict[str, Any]:
        return _awaited(settings.pinned(pins), variable).to_frame().attrs

    return Finding(column, about)


def with_timeline(settings: Settings, scrubber: Content) -> Content:
    """Nobody has asked for these episodes, so they come later, and never stand in the way of the scrubber."""
    result, note = None, ""
    if settings["variable"] is None or not settings.variable().timed:
        return scrubber
    if _is_too_large(settings):
        note = "This much data is searched for episodes only by ex.episodes()"
    else:
        try:
            result = found(settings.pinned(USUAL), None, later=True)
            note = _verdict(search_of(result)) if result else "Looking for episodes…"
        except InputError as error:
            note = f"No search for episodes: {error}"
    listed = _listed(search_of(result)) if result else []
    return replace(scrubber, fields=scrubber.fields | {"episodes": listed, "colors": _COLORS, "verdict": note})


def timeline(settings: Settings, variable: Any) -> Content:
    result = _awaited(settings, variable)
    search = search_of(result)
    inside = np.broadcast_to((search.labels > 0).sum(axis=1), len(settings.times))
    fields = {"episodes": _listed(search), "colors": _COLORS, "verdict": _verdict(search), "hidesTrack": True}
    return replace(track(settings, "Units in episodes", "Units", inside, result, **fields), kind="timeline", height=230)


def episode_list(settings: Settings, variable: Any) -> Content:
    result = _awaited(settings, variable)
    search = search_of(result)
    fields = {"episodes": _listed(search), "colors": _COLORS, "hasSteps": search.panel.steps is not None}
    title = plural(search.count, "episode") if search.count else "No episode"
    return Content("episode_list", title, fields, note=CAVEAT if search.count else _verdict(search), result=result)


def episode_map(settings: Settings, variable: Any, shown: str = "now") -> Content:
    result, values = _awaited(settings, variable), settings.variable(variable)
    search = search_of(result)
    sides = np.append(2, search.episodes["kind"] == "Low")[search.labels]
    if shown == "now":
        frames, what = settings.frames(values), "Episodes"
        names = [["High episode", "Low episode", "In none", "Missing"]]
        codes = frames.of(np.where(np.isnan(search.panel.values), 3, sides))
        fields = {
            "classes": classes(codes, [*_COLORS, colors.QUIET, colors.MISSING], names, always=3),
            "regions": frames.of(search.labels),
            "tips": [*tips(frames, values), tip("Episode", np.where(search.labels, search.labels, np.nan), frames)],
        }
    else:
        measure, kind = shown.split()
        frames = Frames()
        what = f"{'First step' if measure == 'first' else 'Steps'} in a {kind.lower()} episode"
        fields = {"classes": _summary(settings, sides == int(kind == "Low"), measure, _RAMPS[kind])}
    options = [Option("shown", "Show", shown, SHOWN)] if values.timed else []
    title, more = f"{what}: {values.label}", {"frames": frames, "result": result, "options": options}
    return map_content(settings, "episode_map", title, fields, note=search.describe(), **more)  # type: ignore[arg-type]


def _summary(settings: Settings, inside: Ints, measure: str, ramp: tuple[str, ...]) -> dict[str, Any]:
    """Each unit's first step in an episode, or its number of steps, in classes of equal length."""
    values, ever = (inside.argmax(axis=0) if measure == "first" else inside.sum(axis=0)), inside.any(axis=0)
    span = np.arange(values[ever].min(), values[ever].max() + 1) if ever.any() else np.arange(0)
    runs = np.array_split(span, min(_MOST_CLASSES, len(span))) if len(span) else []
    if measure == "first":
        names = step_labels(settings.times) or [""]
        labels = [("From " if len(run) > 1 else "") + names[run[0]] for run in runs]
    else:
        labels = [f"{run[0]}" + f" to {run[-1]}" * (len(run) > 1) for run in runs]
    codes = np.where(ever, np.searchsorted([run[-1] for run in runs], values), len(runs))
    shades = colors.ramp(ramp[::-1] if measure == "first" else ramp, len(runs)) if runs else []
    palette, dark = [*shades, colors.QUIET], [*shades[::-1], colors.QUIET]
    return classes(codes[None], palette, [[*labels, "Never"]], always=len(runs) + 1, ordered=len(runs), darkColors=dark)


def _awaited(settings: Settings, variable: Any) -> EpisodesResult:
    result = found(settings, variable)
    assert result is not None
    return result


def _is_too_large(settings: Settings) -> bool:
    links = links_of(settings["weights"]).matrix
    return bool((links.nnz + links.shape[0]) * max(4, len(settings.times)) * _SHUFFLES > _MOST_SUMS_UNASKED)


def _verdict(search: EpisodeSearch) -> str:
    if search.count:
        return ""
    return f"No episode: no cluster here is more than chance would give at α = {search.settings['alpha']:g}"


def _listed(search: EpisodeSearch) -> list[dict[str, Any]]:
    cells = search.cells[search.cells["number"] <= search.count]
    sizes = cells.groupby(["number", "step"]).size()
    return [
        {
            "name": name,
            "place": place,
            "isHigh": row.kind == "High",
            **{each: getattr(row, each) for each in ("start", "peak", "end", "units", "mass", "p")},
            "sizes": sizes[row.Index].tolist(),
        }
        for row, (name, place) in zip(search.episodes.itertuples(), search.places, strict=True)
    ]
