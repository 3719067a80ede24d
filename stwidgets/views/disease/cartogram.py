"""Rates on a population cartogram, with the scan window."""

from typing import Any

from stwidgets.state.content import Content
from stwidgets.state.packing import Float64Array
from stwidgets.state.shapes import Geometry, drawable
from stwidgets.state.view_settings import Settings
from stwidgets.views.disease.rate_map import OnRateMap, RateMap
from stwidgets.views.parts import MAP_HEIGHT


class CartogramFields(OnRateMap):
    shapes: Geometry
    breaks: Float64Array


def cartogram(settings: Settings, **arguments: Any) -> Content:
    rates = RateMap.of(settings, **arguments)
    made = rates.result.cartogram
    shapes = rates.shapes
    fields = CartogramFields(
        **rates.map_fields(settings, shapes), shapes=drawable(shapes, "polygon"), breaks=rates.breaks
    )
    note = f"Area is {rates.population.label}, with {made.error:.2%} misplaced. Significant districts are outlined"
    return Content(
        "cartogram",
        f"Cartogram: {rates.label}",
        fields,
        note=note,
        result=rates.result,
        for_figure=rates.for_figure,
        height=MAP_HEIGHT,
    )
