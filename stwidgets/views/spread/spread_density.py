"""The density of all events up to the current step."""

from typing import TypedDict

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter

from stwidgets.base.colors import SEQUENTIAL, ramp
from stwidgets.state.content import Content
from stwidgets.state.packing import Uint8Array
from stwidgets.state.shapes import Geometry, drawable, framed
from stwidgets.state.view_settings import Settings
from stwidgets.stats.classify import distinct_texts
from stwidgets.stats.spread.analysis import SpreadResult, nesting_of
from stwidgets.views.fields import OnMap
from stwidgets.views.parts import map_content

_CELLS, _BLUR = 240, 6
_LEVELS = np.array([0.01, 0.03, 0.1, 0.25, 0.5, 0.75])  # Of the step's highest density.


class DensityGrid(TypedDict):
    levels: Uint8Array  # For each frame, each cell's level; 0 is none.
    columns: int
    rows: int
    origin: tuple[float, float]
    cell: float


class SpreadDensityFields(OnMap):
    grid: DensityGrid
    colors: list[str]
    labels: list[list[str]]  # For each frame.
    window: Geometry


def spread_density(settings: Settings, result: SpreadResult, link: str) -> Content:
    nesting, frames = nesting_of(result), settings.steps()
    placed = np.isfinite(nesting.xy).all(axis=1)
    bounds = shapely.total_bounds(shapely.points(nesting.xy[placed]))
    outline = drawable(np.array([nesting.window]), "polygon", bounds)
    frame, window = outline["frame"], outline["xy"]
    low, high = np.minimum(window.min(axis=0), 0) - 0.05, np.maximum(window.max(axis=0), 0) + 0.05
    cell = float((high - low).max()) / _CELLS
    edges = [start + cell * np.arange(int((end - start) / cell) + 2) for start, end in zip(low, high, strict=True)]
    xy, places = framed(nesting.xy[placed], frame), nesting.places[placed]
    grids, labels = [], []
    for step in range(frames.first, frames.first + frames.count):
        counts = np.histogramdd(xy[(places >= 0) & (places <= step)], edges)[0].T
        density = gaussian_filter(counts, _BLUR, mode="constant") / (cell * frame[2]) ** 2
        grids.append(np.searchsorted(_LEVELS * density.max(), density).astype(np.uint8))
        labels.append([f"> {text}" for text in distinct_texts(list(_LEVELS * density.max()))])
    fields = SpreadDensityFields(
        grid=DensityGrid(
            levels=np.array(grids),
            columns=len(edges[0]) - 1,
            rows=len(edges[1]) - 1,
            origin=(low[0], low[1]),
            cell=cell,
        ),
        colors=ramp(SEQUENTIAL, len(_LEVELS)),
        labels=labels,
        window=outline,
        link=link,
    )
    unit = "unit of the map's area" if settings.data.geometry.crs is None else "square meter"
    note = f"Events of all steps per {unit}; Gaussian kernel of deviation {_BLUR * cell * frame[2]:.3g}"
    return map_content(
        settings,
        "spread_density",
        "Density of events so far",
        fields,
        frames=frames,
        note=note,
        result=result,
        insets=False,
    )
