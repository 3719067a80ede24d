"""The ordinary map beside a cartogram, with the scan window's true outline."""

from typing import Any, TypedDict

import numpy as np
import shapely

from stwidgets.base.projection import equal_area, meters_per_unit
from stwidgets.state.content import Content
from stwidgets.state.packing import Float32Array
from stwidgets.state.shapes import frame_of, framed
from stwidgets.state.view_settings import Settings
from stwidgets.stats.disease.cartogram import inverse_points
from stwidgets.views.disease.rate_map import OnRateMap, RateMap
from stwidgets.views.parts import map_content

_NODES = 400
_MARGIN = 0.1


class InverseGrid(TypedDict):
    origin: float
    pitch: float
    columns: int
    rows: int
    places: Float32Array  # Where each node of a grid over the cartogram lies on this map.


class CartogramMapFields(OnRateMap):
    inverse: InverseGrid


def cartogram_map(settings: Settings, **arguments: Any) -> Content:
    rates = RateMap.of(settings, **arguments)
    made, shapes = rates.result.cartogram, equal_area(settings.data.geometry)
    west, south, east, north = bounds = made.geometry.total_bounds
    left, top, side = frame_of(bounds)
    spans = np.array([east - west, north - south]) / side + 2 * _MARGIN
    pitch = spans.max() / _NODES
    columns, rows = (spans / pitch).astype(int) + 2
    down, across = np.mgrid[:rows, :columns].reshape(2, -1) * pitch - _MARGIN
    places = inverse_points(made, np.column_stack([left + side * across, top - side * down]))
    places = framed(places * meters_per_unit(made.geometry.crs), frame_of(shapely.total_bounds(shapes)))
    inverse = InverseGrid(origin=-_MARGIN, pitch=pitch, columns=columns, rows=rows, places=places)
    note = f"Overall {'ratio' if rates.is_expected else 'rate'} {rates.result.test.rate * rates.per:.4g}"
    fields = CartogramMapFields(**rates.map_fields(settings, shapes), inverse=inverse)
    return map_content(
        settings,
        "cartogram_map",
        f"Map: {rates.label}",
        fields,
        note=note,
        result=rates.result,
        for_figure=rates.for_figure,
        insets=False,
    )
