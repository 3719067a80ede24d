"""Episodes as the timeline, the map and the list show them."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from stwidgets.base import checks, colors
from stwidgets.base.arrays import Ints
from stwidgets.base.errors import InputError, plural
from stwidgets.base.links import links_of
from stwidgets.data.steps import step_labels
from stwidgets.state.content import Content
from stwidgets.state.controls import Choices, Option
from stwidgets.state.findings import Column, Finding
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.stats.hotspots import episode_words
from stwidgets.stats.hotspots.episode_search import EpisodeSearch
from stwidgets.stats.hotspots.episodes import CAVEAT, EpisodesResult, episodes, search_of, shuffles_for
from stwidgets.views.parts import classes, map_content, sentences, tip, tips, track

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
_CHANCE = {
    "trajectory": "moving whole series between places",
    "independent": "shuffling each step",
}
_OTHER_NULL = "One place that stays high is enough under the null “Shuffle each step”"
_SHUFFLES, _MOST_CLASSES = 999, 5
_MOST_SUMS_UNASKED = 3e10  # About ten seconds.


def _search(settings: Settings, variable: Any) -> tuple[Hashable, Callable[[], EpisodesResult]]:
    """Its key in the cache, and the work."""
    shown, weights = settings.variable(variable), settings["weights"]
    options = {name: settings[name] for name in ("threshold", "null", "seed", "alpha")}
    options["permutations"] = max(_SHUFFLES, shuffles_for(options["alpha"]))
    key = ("episodes", shown.key, links_of(weights), *options.items())
    return key, lambda: episodes(shown.tested, weights, **options)


def _found(settings: Settings, variable: Any) -> EpisodesResult:
    return settings.cached(*_search(settings, variable))


def _found_later(settings: Settings, variable: Any) -> EpisodesResult | None:
    """None until the search has been done in the background."""
    return settings.later(*_search(settings, variable))


def finding(variable: Any, pins: dict[str, Any], *, unasked: bool = False) -> Finding:
    def asked_column(settings: Settings) -> Column:
        return Column(search_of(_found(settings.pinned(pins), variable)).labels)

    def unasked_column(settings: Settings) -> Column | None:
        if settings["variable"] is None or _is_too_large(settings):
            return None
        try:
            result = _found_later(settings.pinned(pins), variable)
        except InputError:
            return None
        return None if result is None else Column(search_of(result).labels)

    def about(settings: Settings) -> dict[str, Any]:
        return _found(settings.pinned(pins), variable).to_frame().attrs

    return Finding(unasked_column if unasked else asked_column, about)


def with_timeline(settings: Settings, scrubber: Content) -> Content:
    """Nobody has asked for these episodes, so they come later, and never stand in the way of the scrubber."""
    result, note = None, ""
    if settings["variable"] is None or not settings.variable().timed:
        return scrubber
    if _is_too_large(settings):
        note = "This much data is searched for episodes only by ex.episodes()"
    else:
        try:
            result = _found_later(settings.pinned(USUAL), None)
            note = _verdict(search_of(result)) if result else "Looking for episodes…"
        except InputError as error:
            note = f"No search for episodes: {error}"
    listed = _listed(search_of(result)) if result else []
    fields = scrubber.fields | {"episodes": listed, "colors": _COLORS, "verdict": note}
    on_paper = {"title": f"Episodes of {settings.variable().label}"} if listed else {"note": note * bool(result)}
    return replace(scrubber, fields=fields, for_figure=lambda _: on_paper)


def timeline(settings: Settings, variable: Any) -> Content:
    result = _found(settings, variable)
    search = search_of(result)
    inside = np.broadcast_to((search.labels > 0).sum(axis=1), len(settings.times))
    fields = {"episodes": _listed(search), "colors": _COLORS, "verdict": _verdict(search), "hidesTrack": True}
    return replace(track(settings, "Units in episodes", "Units", inside, result, **fields), kind="timeline", height=230)


def episode_list(settings: Settings, variable: Any) -> Content:
    result = _found(settings, variable)
    search = search_of(result)
    fields = {"episodes": _listed(search), "colors": _COLORS, "hasSteps": search.panel.steps is not None}
    title = plural(search.count, "episode") if search.count else "No episode"
    may_differ = not search.count and fields["hasSteps"] and search.settings["null"] == "trajectory"
    note = CAVEAT if search.count else sentences(_verdict(search), _OTHER_NULL if may_differ else "")
    return Content("episode_list", title, fields, note=note, result=result)


def episode_map(settings: Settings, variable: Any, shown: str = "now") -> Content:
    checks.one_of("shown", shown, [value for _, value in SHOWN])
    result, values = _found(settings, variable), settings.variable(variable)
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
    return map_content(settings, "episode_map", title, fields, note=episode_words.describe(search), **more)  # type: ignore[arg-type]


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


def _is_too_large(settings: Settings) -> bool:
    links = links_of(settings["weights"]).matrix
    return bool((links.nnz + links.shape[0]) * max(4, len(settings.times)) * _SHUFFLES > _MOST_SUMS_UNASKED)


def _verdict(search: EpisodeSearch) -> str:
    if search.count:
        return ""
    chance, alpha = _CHANCE[search.settings["null"]], search.settings["alpha"]
    return f"No episode: {chance} can give clusters as strong (α = {alpha:g})"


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
        for row, (name, place) in zip(search.episodes.itertuples(), episode_words.places(search), strict=True)
    ]
