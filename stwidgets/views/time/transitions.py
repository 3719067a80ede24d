"""The moves between the Moran scatterplot's quadrants, over all steps or into the current one."""

from collections.abc import Sequence
from typing import Any, TypedDict

import numpy as np

from stwidgets.base import checks
from stwidgets.base.links import links_of
from stwidgets.state.content import Content
from stwidgets.state.controls import Option
from stwidgets.state.packing import Int32Array
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.stats.autocorrelation.markov import QUADRANTS, count_moves, lisa_markov, moves_of
from stwidgets.views.parts import sentences, variable_option


class TransitionsFields(TypedDict):
    names: Sequence[str]
    counts: Int32Array
    made: Int32Array  # For each unit, a bit for each of the 16 moves that it made.


def transitions(settings: Settings, variable: Any, steps: str = "all") -> Content:
    shown, weights, seed = settings.variable(variable), settings["weights"], settings["seed"]
    key = ("markov", shown.key, links_of(weights), seed)
    result = settings.cached(key, lambda: lisa_markov(shown.tested, weights, seed=seed))
    moves = moves_of(result).astype(np.int32)
    if checks.one_of("steps", steps, ("all", "current")) == "all":
        frames, counts, made = Frames(), result.counts.to_numpy()[None], np.bitwise_or.reduce(1 << moves, axis=0)[None]
    else:
        frames = settings.steps()
        moves = frames.of(np.vstack([np.full_like(moves[:1], 16), moves]))  # Nothing moves into the first step.
        counts, made = np.array([count_moves(row) for row in moves]), 1 << moves
    fields = TransitionsFields(names=QUADRANTS, counts=counts, made=made)
    note = sentences("The first letter is the unit's, the second its neighbors'", "Shares are of each row")
    options = [
        variable_option(settings, variable),
        Option("steps", "Moves", steps, [("At all steps", "all"), ("Into this step", "current")]),
    ]
    return Content("transitions", f"Moves: {shown.label}", fields, frames, note, result, options=options, height=290)
