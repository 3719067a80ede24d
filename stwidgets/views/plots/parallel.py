"""Parallel coordinates."""

from typing import Any

from stwidgets.state.content import Content
from stwidgets.state.view_settings import Settings
from stwidgets.views.fields import HasTips
from stwidgets.views.parts import tips

MOST_VARIABLES = 24


class ParallelFields(HasTips):
    """Each row of the tooltip is an axis."""


def parallel(settings: Settings, variables: list[Any]) -> Content:
    shown = [settings.variable(name) for name in variables]
    frames = settings.frames(*shown, arrays=len(shown))

    def reordered(order: Any) -> dict[str, Any]:
        places = list(range(len(variables)))
        is_order = isinstance(order, list) and all(type(at) is int for at in order) and sorted(order) == places
        return {"variables": [variables[at] for at in order]} if is_order else {}

    hint = "Drag a name to move its axis. Brushes on several axes intersect"
    fields = ParallelFields(tips=tips(frames, *shown))
    return Content("parallel", "Parallel coordinates", fields, frames, hint=hint, revise=reordered)
