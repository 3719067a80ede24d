"""The pieces of content that views of all subjects share: classes, tooltips and notes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from stwidgets.base import checks
from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.base.colors import QUIET
from stwidgets.base.errors import InputError, plural, quote
from stwidgets.base.geometry import has_shape, shapes_of
from stwidgets.data.parsing.names import names_a_code, names_a_time
from stwidgets.data.variables.kinds import Estimate, Rate, is_ratio
from stwidgets.state.content import Content
from stwidgets.state.controls import Option
from stwidgets.state.packing import compact
from stwidgets.state.variables import Variable
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.stats.panel import Panel
from stwidgets.views.fields import Classes, HasSurroundings, HasTrack, OnMap, TipRow

MAP_HEIGHT = 390


def sentences(*parts: str) -> str:
    return ". ".join(filter(None, parts))


def is_plain(name: Any) -> bool:
    """Whether numbers of this name take no separators, as codes and years do not."""
    return names_a_code(name) or names_a_time(name)


def tip(label: str, values: Floats, frames: Frames) -> TipRow:
    return TipRow(label=label, values=compact(frames.of(values)), plain=is_plain(label))


def tips(frames: Frames, *variables: Variable) -> list[TipRow]:
    return [tip(label, values, frames) for each in variables for label, values in _with_parts(each)]


def _with_parts(variable: Variable) -> list[tuple[str, Floats]]:
    """The values and, for a standardized figure, what it rests on and its limits."""
    meaning, rows = variable.meaning, [(variable.label, variable.values)]
    if isinstance(meaning, Rate) and is_ratio(meaning):
        parts = meaning.cases, meaning.population, *meaning.limits()
    elif isinstance(meaning, Estimate) and meaning.limits:
        parts = meaning.ratio.cases, meaning.ratio.population, *meaning.limits
    else:
        return rows
    labels = ("Observed", "Expected", "Lower 95% limit", "Upper 95% limit")
    return rows + [(label, Panel.of(part).values) for label, part in zip(labels, parts, strict=True)]


def variable_option(settings: Settings, value: Any, name: str = "variable", label: str = "Variable") -> Option:
    choices = [("The board's", None), *((str(each), each) for each in settings.numeric_names)]
    return Option(name, label, value, choices, shown=None if value is None else settings.variable(value).label)


def axis_values(shown: Variable, log: bool) -> tuple[Floats, str]:
    """Where a variable lies along an axis, and why some units have no place on it."""
    if not checks.flag("log", log):
        return shown.values, "without a value"
    if not (shown.values > 0).any():
        raise InputError(f"{quote(shown.label)} has no value above zero, so it cannot have a log axis.")
    return np.log10(np.where(shown.values > 0, shown.values, np.nan)), "without a value above zero"


def classes(
    codes: Ints,
    colors: Sequence[str],
    labels: Sequence[Sequence[str]],
    *,
    always: int,
    ordered: int = 0,
    dark_colors: Sequence[str] | None = None,
) -> Classes:
    """Classes for `codes[frame, unit]`. The legend lists the first `always`, and the rest where they occur."""
    most = np.max([np.bincount(row, minlength=len(colors)) for row in codes], axis=0)
    legend = Classes(
        codes=codes.astype(np.uint8),
        colors=colors,
        labels=labels,
        listed=[code for code in range(len(colors)) if code < always or most[code]],
        most=most.tolist(),
        beneath=[code for code, color in enumerate(colors) if color == QUIET or code >= always],
        ordered=ordered,
        counted=True,
    )
    if dark_colors is not None:
        legend["darkColors"] = dark_colors
    return legend


def map_content(
    settings: Settings,
    kind: str,
    title: str,
    fields: HasSurroundings,
    *,
    note: str = "",
    insets: bool = True,
    shapes: str | None = None,
    **more: Any,
) -> Content:
    """Content that draws the units' own shapes."""
    count = int((~has_shape(shapes_of(settings.data.geometry))).sum())
    note = sentences(note, f"{plural(count, 'unit')} without geometry" * bool(count))
    more.setdefault("height", MAP_HEIGHT)
    shapes = shapes or settings.shapes(insets=insets)
    return Content(kind, title, {**settings.surroundings(shapes), **fields}, note=note, shapes=shapes, **more)


def with_episodes_outlined(content: Content, numbers: Ints | None) -> Content:
    """A map with the episodes of `numbers[step, unit]` on it. Its note does not wait for them, so no size changes."""
    regions = OnMap() if numbers is None else OnMap(regions=content.frames.of(numbers), outlinesRegions=True)
    note = sentences(content.note, "Episodes in purple")
    return replace(content, fields={**content.fields, **regions}, note=note)


def track(settings: Settings, title: str, measure: str, values: Array, result: Any = None) -> Content:
    """A scrubber with a value for each step along its track."""
    fields = HasTrack(track=values.astype(float), measure=measure)
    return Content("scrubber", title, fields, settings.steps(arrays=0), result=result, height=110)


def left_out(*arrays: Array, why: str = "without a value") -> str:
    """A note on the units that a plot cannot place, at the step that has most of them."""
    absent = np.isnan(sum(arrays[1:], arrays[0])).sum(axis=1)
    absent = absent[absent < arrays[0].shape[1]] if absent.min() < arrays[0].shape[1] else absent
    most = int(absent.max())
    return f"Not shown: {'up to ' if absent.min() < most else ''}{plural(most, 'unit')} {why}" if most else ""
