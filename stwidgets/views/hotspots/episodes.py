"""Episodes as the headline, the list, the timeline and the maps show them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NotRequired

import numpy as np

from stwidgets.base import checks, colors
from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.errors import plural
from stwidgets.base.geometry import kind_of
from stwidgets.data.time.steps import step_labels
from stwidgets.state.content import Content, Headline
from stwidgets.state.controls import Choices, Option
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.stats import wording
from stwidgets.stats.hotspots import episode_words
from stwidgets.stats.panel import Panel
from stwidgets.views.fields import Classes, HasClasses, HasTrack, OnMap, TipRow
from stwidgets.views.hotspots.episode_finder import Finder, Found
from stwidgets.views.hotspots.episode_rows import COLORS, Curves, HasEpisodes, curves, listed
from stwidgets.views.hotspots.finders import AnyFinder, finder_for
from stwidgets.views.parts import classes, map_content, sentences, tip, tips, track, with_episodes_outlined

SHOWN: Choices = [
    ("Episodes at this step", "now"),
    ("First step, high", "first High"),
    ("First step, low", "first Low"),
    ("Number of steps, high", "steps High"),
    ("Number of steps, low", "steps Low"),
]
_RAMPS = {"High": ("#fdc9a8", "#f4623f", "#800a14"), "Low": ("#b5daf0", "#3f86d0", "#152a78")}
_OTHER_NULL = "One place that stays high is enough under the null “Shuffle each step”"
_KEYS = {
    "cluster": "Ratio: observed to expected",
    "alarm": "Ratio: observed to expected. Once in: how often chance gives so strong a signal",
}
_UNSOUGHT = {"high": 1, "low": 0}  # For a direction, the class of the other.
_MOST_CLASSES = 5


class EpisodeListFields(HasEpisodes):
    pass


class EpisodeMapFields(OnMap, HasClasses):
    tips: NotRequired[list[TipRow]]


class EpisodesInTime(HasEpisodes):
    curves: Curves | None  # Once the search is done.
    ofCounts: bool  # Then the track is the epidemic curve, and the episodes' cases are drawn on it.
    hidesTrack: bool


class ScrubberFields(HasTrack):
    found: NotRequired[EpisodesInTime]


class TimelineFields(ScrubberFields):
    """The same, with more room for the episodes."""


def episode_list(settings: Settings, variable: Any = None, *, asked: bool = True) -> Content:
    """It gives its board the headline."""
    finder = finder_for(settings, variable)
    found = finder.found(asked=asked)
    search = found.search
    title = (
        "Episodes"
        if search is None
        else plural(search.count, finder.finding)
        if search.count
        else f"No {finder.finding}"
    )
    verdict = _verdict(found)
    if asked and verdict and finder.variable.timed and search and search.settings.get("null") == "trajectory":
        verdict = sentences(verdict, _OTHER_NULL)
    return Content(
        "episode_list",
        title,
        EpisodeListFields(**listed(search, verdict)),
        note=_about_counts(finder, found) if finder.model == "counts" else episode_words.CAVEAT,
        result=found.result,
        headline=_headline(found),
        stands_alone=search is not None,
    )


def timeline(settings: Settings, variable: Any) -> Content:
    finder = finder_for(settings, variable)
    found = finder.found(asked=True)
    if finder.model == "counts" and finder.variable.timed:
        return replace(_epidemic_curve(settings, finder, found), kind="timeline", result=found.result, height=230)
    assert found.search is not None
    inside = np.broadcast_to((found.search.labels > 0).sum(axis=1), len(settings.times))
    content = track(settings, "Units in episodes", "Units", inside, found.result)
    if finder.variable.timed:
        content = _with_episodes(content, found, hides_track=True)
    return replace(content, kind="timeline", height=230, stands_alone=True)


def scrubber_with_episodes(settings: Settings, scrubber: Callable[[Settings], Content]) -> Content:
    """The dashboard's timeline: the epidemic curve for counts, and otherwise the scrubber, with episodes on it."""
    finder = Finder(settings)
    if not finder.variable.timed:
        return scrubber(settings)
    found = finder.found(asked=False)
    if finder.model == "counts":
        return _epidemic_curve(settings, finder, found)
    plain, has_episodes = scrubber(settings), found.search is not None and found.search.count > 0
    on_paper = {"title": f"Episodes of {finder.variable.label}"} if has_episodes else {}
    return replace(_with_episodes(plain, found), for_figure=lambda _: on_paper, stands_alone=found.search is not None)


def outlined(settings: Settings, content: Content) -> Content:
    """A map of the Explorer's variable, with its episodes outlined and numbered."""
    search = Finder(settings).found(asked=False).search
    return replace(with_episodes_outlined(content, None if search is None else search.labels), stands_alone=True)


def episode_map(settings: Settings, variable: Any, shown: str = "now") -> Content:
    checks.one_of("shown", shown, [value for _, value in SHOWN])
    found, values = finder_for(settings, variable).found(asked=True), settings.variable(variable)
    search = found.search
    assert search is not None
    noun = search.words.finding
    sides = np.append(2, search.found["kind"] == "Low")[search.labels]
    if shown == "now":
        frames, what = settings.frames(values), f"{noun.capitalize()}s"
        names = [["Alarm" if noun == "alarm" else f"High {noun}", f"Low {noun}", "In none", "Missing"]]
        codes = frames.of(np.where(np.isnan(search.panel.values), 3, sides))
        legend = classes(codes, [*COLORS, colors.QUIET, colors.MISSING], names, always=3)
        # A count of zero would say that they were looked for.
        legend["listed"] = [code for code in legend["listed"] if code != _UNSOUGHT.get(search.settings["direction"])]
        fields = EpisodeMapFields(
            classes=legend,
            regions=frames.of(search.labels),
            outlinesRegions=kind_of(settings.data.geometry) == "polygon",
            tips=[
                *tips(frames, values),
                tip(noun.capitalize(), np.where(search.labels, search.labels, np.nan), frames),
            ],
        )
    else:
        measure, kind = shown.split()
        frames = Frames()
        inside = "an alarm" if noun == "alarm" else f"a {kind.lower()} {noun}"
        what = f"{'First step' if measure == 'first' else 'Steps'} in {inside}"
        fields = EpisodeMapFields(classes=_summary(settings, sides == int(kind == "Low"), measure, _RAMPS[kind]))
    choices: Choices = [
        (text.replace("Episode", noun.capitalize()), value)
        for text, value in SHOWN
        if value == shown or _is_sought(value, search.settings["direction"])
    ]
    options = [Option("shown", "Show", shown, choices, applies=values.timed)]
    more: dict[str, Any] = {"frames": frames, "result": found.result, "options": options, "stands_alone": True}
    note = search.words.describe()
    return map_content(settings, "episode_map", f"{what}: {values.label}", fields, note=note, **more)


def _is_sought(shown: str, direction: str) -> bool:
    return shown == "now" or direction == "both" or shown.lower().endswith(direction)


def _headline(found: Found) -> Headline:
    if (search := found.search) is None:
        return Headline(found.why_not, awaits=found.awaits)
    draws = f"From the first {search.settings['permutations']:,} draws" if found.is_provisional else ""
    has_peak = search.count and search.panel.steps is not None
    peak = int(search.found["peak"].iloc[0]) if has_peak else None
    if search.words.finding == "alarm":  # They are about now.
        peak = len(search.panel.values) - 1
    return Headline(search.words.headline(), sentences(search.words.rank(), draws), peak)


def _cases(finder: AnyFinder) -> Floats:
    counts = finder.variable.counts
    return finder.variable.values if counts is None else Panel.of(counts.cases).values


def _is_exposed(finder: AnyFinder) -> Mask:
    counts = finder.variable.counts
    if counts is None or counts.exposure is None:
        return np.ones(finder.variable.values.shape, dtype=bool)
    return Panel.of(counts.exposure).values > 0


def _about_counts(finder: AnyFinder, found: Found) -> str:
    """A search in the background cannot warn of what it leaves out, so that is said here."""
    if finder.finding != "episode":
        return sentences(_KEYS[finder.finding], *(each.rstrip(".") for each in found.warnings))
    other = f"{what} left out" if (what := left_out(finder)) else "A p is for a whole episode"
    return sentences("Ratio: observed to expected", other)


def left_out(finder: AnyFinder) -> str:
    """The counts that a search cannot use, in words."""
    cases = _cases(finder)
    negative, unexposed = int((cases < 0).sum()), int(((cases > 0) & ~_is_exposed(finder)).sum())
    parts = [plural(negative, "negative count")] if negative else []
    parts += [f"{plural(unexposed, 'count')} with no one at risk"] if unexposed else []
    return wording.joined(parts) if parts else ""


def _epidemic_curve(settings: Settings, finder: AnyFinder, found: Found) -> Content:
    """The cases of each step. As in the search, those below zero or with no one at risk are left out."""
    counts, cases = finder.variable.counts, _cases(finder)
    is_counted = (cases >= 0) & _is_exposed(finder)
    totals = np.where(is_counted.any(axis=1), cases.sum(axis=1, where=is_counted), np.nan)
    noun = wording.noun_for(finder.variable.label if counts is None else counts.cases_name).capitalize()
    content = _with_episodes(track(settings, noun, noun, totals), found, of_counts=True)
    return replace(content, stands_alone=True)


def _with_episodes(scrubber: Content, found: Found, *, of_counts: bool = False, hides_track: bool = False) -> Content:
    search = found.search
    episodes = EpisodesInTime(
        **listed(search, _verdict(found)),
        curves=curves(search) if search else None,
        ofCounts=of_counts,
        hidesTrack=hides_track,
    )
    fields = ScrubberFields(track=scrubber.fields["track"], measure=scrubber.fields["measure"], found=episodes)
    return replace(scrubber, fields=fields)


def _verdict(found: Found) -> str:
    """What stands in place of the findings."""
    search = found.search
    return found.why_not if search is None or search.count else search.words.verdict()


def _summary(settings: Settings, inside: Ints, measure: str, ramp: tuple[str, ...]) -> Classes:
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
    return classes(
        codes[None], palette, [[*labels, "Never"]], always=len(runs) + 1, ordered=len(runs), dark_colors=dark
    )
