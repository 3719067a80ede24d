"""The ordinary map beside a cartogram, with the scan window's true outline."""

import numpy as np
import shapely

from stwidgets.base.projection import equal_area, meters_per_unit
from stwidgets.state.picture import Picture, sentences, undrawn
from stwidgets.state.scope import Scope
from stwidgets.state.shapes import frame_of, framed
from stwidgets.stats.disease.cartogram import inverse_points
from stwidgets.views.disease.rate_map import RateMap

_NODES = 400
_MARGIN = 0.1


def describe(scope: Scope, rates: RateMap) -> Picture:
    made, shapes = rates.result.cartogram, equal_area(scope.data.geometry)
    west, south, east, north = bounds = made.geometry.total_bounds
    left, top, side = frame_of(bounds)
    spans = np.array([east - west, north - south]) / side + 2 * _MARGIN
    pitch = spans.max() / _NODES
    columns, rows = (spans / pitch).astype(int) + 2
    down, across = np.mgrid[:rows, :columns].reshape(2, -1) * pitch - _MARGIN
    places = inverse_points(made, np.column_stack([left + side * across, top - side * down]))
    places = framed(places * meters_per_unit(made.geometry.crs), frame_of(shapely.total_bounds(shapes)))
    inverse = {"origin": -_MARGIN, "pitch": pitch, "columns": columns, "rows": rows, "places": places}
    note = sentences(f"Overall rate {rates.result.test.rate * rates.per:.4g}", undrawn(scope))
    fields = {**rates.map_fields(scope, shapes), "inverse": inverse}
    return Picture(f"Map: {rates.label}", fields, note=note, result=rates.result, is_map=True)
