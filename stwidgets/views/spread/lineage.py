"""What the spread's views share: each event's parent, and its standing at each step."""

from typing import Any, TypedDict

import numpy as np

from stwidgets.base.colors import MISSING, QUIET
from stwidgets.state.packing import Int32Array
from stwidgets.state.view_settings import Frames
from stwidgets.stats.spread.analysis import Nesting
from stwidgets.stats.spread.tree import LEFT_OUT
from stwidgets.views.fields import Classes
from stwidgets.views.parts import classes

_COLORS = ["#e6550d", "#4c78a8", QUIET, MISSING]


class Lineage(TypedDict):
    parents: Int32Array
    order: Int32Array  # A parent comes before its children.


def lineage(nesting: Nesting) -> Lineage:
    return Lineage(parents=nesting.tree.parents, order=np.argsort(nesting.places, kind="stable"))


def standing(nesting: Nesting, frames: Frames, places: Any = None) -> Classes:
    """Classes for whether each event (or what `places` dates for it) is of the current step, before it or after."""
    steps = np.arange(frames.first, frames.first + frames.count)[:, None]
    places = nesting.places if places is None else places
    codes = np.where(nesting.tree.parents == LEFT_OUT, 3, (places != steps).astype(np.uint8) + (places > steps))
    return classes(codes, _COLORS, [["This step", "Earlier", "Later", "Left out"]], always=3)
