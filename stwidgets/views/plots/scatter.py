"""One variable against another."""

from typing import Any

from stwidgets.state.content import Content
from stwidgets.state.view_settings import Settings
from stwidgets.views.parts import left_out, tips


def scatter(settings: Settings, x: Any, y: Any) -> Content:
    across, up = settings.variable(x), settings.variable(y)
    frames = settings.frames(across, up)
    rows = tips(frames, across, up)
    fields = {
        "x": rows[0]["values"],
        "y": rows[1]["values"],
        "across": across.label,
        "up": up.label,
        "tips": rows,
    }
    return Content("scatter", f"{up.label} against {across.label}", fields, frames, left_out(across.values, up.values))
