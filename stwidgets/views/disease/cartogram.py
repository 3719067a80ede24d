"""Rates on a population cartogram, with the scan window."""

import shapely

from stwidgets.state.picture import Picture
from stwidgets.state.scope import Scope
from stwidgets.state.shapes import drawable
from stwidgets.views.disease.rate_map import RateMap


def describe(scope: Scope, rates: RateMap) -> Picture:
    made = rates.result.cartogram
    shapes = shapely.orient_polygons(rates.shapes)  # The window's signed areas rely on it.
    fields = {**rates.map_fields(scope, shapes), "shapes": drawable(shapes, "polygon"), "breaks": rates.breaks}
    note = f"Area is {rates.population.label}, with {made.error:.2%} misplaced. Significant districts are outlined"
    return Picture(f"Cartogram: {rates.label}", fields, note=note, result=rates.result)
