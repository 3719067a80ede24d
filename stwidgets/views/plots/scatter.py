"""One variable against another."""

from typing import Any

from stwidgets.state.content import Content
from stwidgets.state.controls import Option
from stwidgets.state.packing import compact
from stwidgets.state.view_settings import Settings
from stwidgets.views.fields import HasTips, HasXY
from stwidgets.views.parts import axis_values, left_out, sentences, tips, variable_option


class ScatterFields(HasXY, HasTips):
    pass


def scatter(settings: Settings, x: Any, y: Any, log_x: bool = False, log_y: bool = False) -> Content:
    across, up = settings.variable(x), settings.variable(y)
    frames = settings.frames(across, up)
    (xs, why_not_x), (ys, why_not_y) = axis_values(across, log_x), axis_values(up, log_y)
    fields = ScatterFields(
        x=compact(frames.of(xs)),
        y=compact(frames.of(ys)),
        across=across.label,
        up=up.label,
        logs=(log_x, log_y),
        tips=tips(frames, across, up),
    )
    note = sentences(
        left_out(frames.of(xs), frames.of(ys), why=why_not_x if log_x else why_not_y),
        "Fits are of the logs" * (log_x or log_y),
    )
    options = [
        variable_option(settings, x, "x", "Across"),
        variable_option(settings, y, "y", "Up"),
        Option("log_x", "Log axis across", log_x),
        Option("log_y", "Log axis up", log_y),
    ]
    return Content("scatter", f"{up.label} against {across.label}", fields, frames, note, options=options)
