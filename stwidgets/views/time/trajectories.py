"""A line for each unit through time."""

from typing import Any, TypedDict

from stwidgets.base import limits
from stwidgets.base.errors import InputError, quote
from stwidgets.state.content import Content
from stwidgets.state.controls import Option
from stwidgets.state.packing import Numbers, compact
from stwidgets.state.view_settings import Settings
from stwidgets.views.parts import axis_values, variable_option


class TrajectoriesFields(TypedDict):
    cube: Numbers  # Every step's values.
    up: str
    log: bool


def trajectories(settings: Settings, variable: Any, log: bool = False) -> Content:
    shown = settings.variable(variable)
    if not shown.timed or len(settings.times) < 2:
        raise InputError(f"Trajectories need a series of two or more steps, and {quote(shown.label)} is none.")
    limits.DRAWN_CELLS.check(shown.values.size, "Show a part of the units or of the steps.")
    fields = TrajectoriesFields(cube=compact(axis_values(shown, log)[0]), up=shown.label, log=log)
    note = "Values above zero only, with geometric means" * log
    options = [variable_option(settings, variable), Option("log", "Log axis", log)]
    return Content("trajectories", f"{shown.label} through time", fields, note=note, options=options)
