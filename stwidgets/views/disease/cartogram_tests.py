"""A cartogram's controls, the figures of the window and the selected region, and the significance legend."""

from typing import Any

from stwidgets.state.content import Content
from stwidgets.state.view_settings import Settings
from stwidgets.stats.disease.cartogram import moments
from stwidgets.views.disease.rate_map import RateMap


def cartogram_tests(settings: Settings, **arguments: Any) -> Content:
    rates = RateMap.of(settings, **arguments)
    breaks = rates.breaks
    above = zip(breaks[len(breaks) // 2 :], rates.colors[len(breaks) // 2 + 1 :], strict=True)
    fields = {
        **rates.shared(),
        "moments": moments(rates.shapes),
        "squares": [{"rate": rate, "color": color} for rate, color in above],
        "scans": rates.is_scanning or rates.result.scan is not None,
    }
    note = "These p-values are exploratory: one-sided, and not corrected for the regions that you try"
    return Content(
        "cartogram_tests", f"Significance: {rates.label}", fields, note=note, result=rates.result, height=240
    )
