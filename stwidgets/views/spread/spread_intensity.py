"""The estimated intensity of each step."""

from typing import TypedDict

from stwidgets.state.content import Content
from stwidgets.state.packing import Float64Array, Int32Array
from stwidgets.state.view_settings import Settings
from stwidgets.stats.spread.analysis import SpreadResult, nesting_of


class SpreadIntensityFields(TypedDict):
    estimate: Float64Array
    se: Float64Array
    places: Int32Array  # Each event's step.


def spread_intensity(settings: Settings, result: SpreadResult) -> Content:
    estimate, se = result.intensity[["estimate", "poisson_se"]].to_numpy().T
    fields = SpreadIntensityFields(estimate=estimate, se=se, places=nesting_of(result).places)
    return Content(
        "spread_intensity",
        "Intensity",
        fields,
        note="Events per unit of magnified area, ± a standard error",
        result=result,
    )
