"""A cartogram's controls, the figures of the window and the selected region, and the significance legend."""

from typing import Any, TypedDict

from stwidgets.state.content import Content
from stwidgets.state.packing import Float64Array
from stwidgets.state.view_settings import Settings
from stwidgets.stats.disease.cartogram import moments
from stwidgets.views.disease.rate_map import HasRates, RateMap


class RateSquare(TypedDict):
    rate: float
    color: str


class CartogramTestsFields(HasRates):
    moments: Float64Array  # For each district: area, first moments and polar moment on the cartogram.
    squares: list[RateSquare]  # The classes above the overall rate, each by its lowest rate.


def cartogram_tests(settings: Settings, **arguments: Any) -> Content:
    rates = RateMap.of(settings, **arguments)
    breaks = rates.breaks
    above = zip(breaks[len(breaks) // 2 :], rates.colors[len(breaks) // 2 + 1 :], strict=True)
    fields = CartogramTestsFields(
        **rates.shared(),
        moments=moments(rates.shapes),
        squares=[{"rate": rate, "color": color} for rate, color in above],
    )
    note = "These p-values are exploratory: one-sided, and not corrected for the regions that you try"
    return Content(
        "cartogram_tests", f"Significance: {rates.label}", fields, note=note, result=rates.result, height=240
    )
