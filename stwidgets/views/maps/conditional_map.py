"""Small maps of one variable, by the thirds of two others."""

from typing import Any

import numpy as np

from stwidgets.base.arrays import Ints
from stwidgets.base.errors import InputError, quote
from stwidgets.base.geometry import kind_of
from stwidgets.state.content import Content
from stwidgets.state.packing import Uint8Array
from stwidgets.state.variables import Variable
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.stats.classify import Scheme, distinct_texts, without_rounding_errors
from stwidgets.views.fields import HasClasses, HasSurroundings, HasTips
from stwidgets.views.maps.classes import value_classes
from stwidgets.views.parts import left_out, map_content, sentences, tips, variable_option

_SIDE, _MOST_LETTERS = 3, 18


class ConditionalMapFields(HasSurroundings, HasClasses, HasTips):
    facets: Uint8Array  # Each unit's map, row by row from the bottom.
    columnNames: list[list[str]]  # For each frame.
    rowNames: list[list[str]]
    across: str
    up: str


def conditional_map(settings: Settings, variable: Any, x: Any, y: Any) -> Content:
    shown, across, up = (settings.variable(name) for name in (variable, x, y))
    frames = settings.frames(shown, across, up, arrays=3)
    thin = kind_of(settings.data.geometry) != "polygon"
    legend, note = value_classes(shown, frames, Scheme.of("quantile", 5), thin=thin)
    (columns, column_names), (rows, row_names) = _thirds(across, frames), _thirds(up, frames)
    fields = ConditionalMapFields(
        classes=legend,
        tips=tips(frames, shown, across, up),
        facets=np.where((columns < _SIDE) & (rows < _SIDE), rows * _SIDE + columns, _SIDE**2).astype(np.uint8),
        columnNames=column_names,
        rowNames=row_names,
        across=across.label,
        up=up.label,
    )
    note = sentences(note, left_out(frames.of(across.values), frames.of(up.values)))
    options = [
        variable_option(settings, variable),
        variable_option(settings, x, "x", "Across"),
        variable_option(settings, y, "y", "Up"),
    ]
    title = f"{shown.label} by {across.label} and {up.label}"
    return map_content(
        settings, "conditional_map", title, fields, frames=frames, note=note, options=options, height=560
    )


def _thirds(variable: Variable, frames: Frames) -> tuple[Ints, list[list[str]]]:
    if np.isnan(variable.values).all():
        raise InputError(f"{quote(variable.label)} has no values: all are missing.")
    scheme, codes, names = Scheme.of("quantile", _SIDE), [], []
    for row in without_rounding_errors(frames.of(variable.values)):
        basis = variable.values.ravel() if np.isnan(row).all() else row
        breaks = scheme.breaks(basis)
        codes.append(scheme.codes(row, breaks))
        ranges = scheme.labels(basis, breaks)
        if max(map(len, ranges)) > _MOST_LETTERS:
            first, second = distinct_texts(list(breaks))
            ends = (f"≤ {first}", f"≤ {second}", f"> {second}")
            ranges = [end if text else "" for end, text in zip(ends, ranges, strict=True)]
        names.append([text or "Empty (ties)" for text in ranges])
    return np.array(codes), names
