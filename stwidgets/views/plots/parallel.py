"""Parallel coordinates."""

from typing import Any

from stwidgets.state.content import Content
from stwidgets.state.view_settings import Settings
from stwidgets.views.parts import tips

MOST_VARIABLES = 24


def parallel(settings: Settings, variables: list[Any]) -> Content:
    shown = [settings.variable(name) for name in variables]
    frames = settings.frames(*shown, arrays=len(shown))
    return Content("parallel", "Parallel coordinates", {"tips": tips(frames, *shown)}, frames)
