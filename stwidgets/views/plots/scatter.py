"""One variable against another."""

from typing import Any

from stwidgets.state.picture import Picture, tips
from stwidgets.state.scope import Scope, left_out


def describe(scope: Scope, x: Any, y: Any) -> Picture:
    across, up = scope.variable(x), scope.variable(y)
    frames = scope.frames(across, up)
    rows = tips(frames, across, up)
    fields = {
        "x": rows[0]["values"],
        "y": rows[1]["values"],
        "across": across.label,
        "up": up.label,
        "tips": rows,
    }
    return Picture(f"{up.label} against {across.label}", fields, frames, left_out(across.values, up.values))
