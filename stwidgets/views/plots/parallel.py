"""Parallel coordinates."""

from typing import Any

from stwidgets.state.picture import Picture, tips
from stwidgets.state.scope import Scope

MOST_VARIABLES = 24


def describe(scope: Scope, variables: list[Any]) -> Picture:
    shown = [scope.variable(name) for name in variables]
    frames = scope.frames(*shown, arrays=len(shown))
    return Picture("Parallel coordinates", {"tips": tips(frames, *shown)}, frames)
