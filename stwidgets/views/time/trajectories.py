"""A line for each unit through time."""

from typing import Any

from stwidgets.base import limits
from stwidgets.base.errors import InputError, quote
from stwidgets.state.packing import compact
from stwidgets.state.picture import Picture
from stwidgets.state.scope import Scope


def describe(scope: Scope, variable: Any) -> Picture:
    shown = scope.variable(variable)
    if not shown.timed or len(scope.times) < 2:
        raise InputError(f"Trajectories need a series of two or more steps, and {quote(shown.label)} is none.")
    limits.DRAWN_CELLS.check(shown.values.size, "Show a part of the units or of the steps.")
    return Picture(f"{shown.label} through time", {"cube": compact(shown.values), "up": shown.label})
