"""The transition matrix of the selected first events: when their descendants came."""

from typing import Any, TypedDict

import numpy as np

from stwidgets.base.arrays import Mask
from stwidgets.state.content import Content
from stwidgets.state.packing import Int32Array
from stwidgets.state.view_settings import Settings
from stwidgets.stats.spread.analysis import SpreadResult, nesting_of


class SpreadTransitionsFields(TypedDict):
    founders: Int32Array  # Each event's ancestor among the first events, or -1.
    places: Int32Array  # The step of each that is a descendant, or -1.


def spread_transitions(settings: Settings, result: SpreadResult) -> Content:
    nesting = nesting_of(result)
    founders, count = nesting.tree.founders(nesting.places), len(nesting.steps)
    places = np.where(nesting.tree.parents >= 0, nesting.places, -1)

    def for_figure(selected: Mask) -> dict[str, Any]:
        is_counted = (places >= 0) & (np.isin(founders, founders[selected]) | ~selected.any())
        later = np.bincount(places[is_counted], minlength=count)
        return {"counts": np.triu(np.tile(later, (max(1, count - 1), 1)), 1)[None]}

    fields = SpreadTransitionsFields(founders=founders, places=places)
    note = "Descendants at each later step, of the selected lineages or of all"
    return Content("spread_transitions", "Transitions", fields, note=note, result=result, for_figure=for_figure)
