"""A line for each unit through time."""

from typing import Any

from stwidgets.base import limits
from stwidgets.base.errors import InputError, quote
from stwidgets.state.content import Content
from stwidgets.state.packing import compact
from stwidgets.state.view_settings import Settings


def trajectories(settings: Settings, variable: Any) -> Content:
    shown = settings.variable(variable)
    if not shown.timed or len(settings.times) < 2:
        raise InputError(f"Trajectories need a series of two or more steps, and {quote(shown.label)} is none.")
    limits.DRAWN_CELLS.check(shown.values.size, "Show a part of the units or of the steps.")
    return Content("trajectories", f"{shown.label} through time", {"cube": compact(shown.values), "up": shown.label})
