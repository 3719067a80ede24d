"""Events and their nested subareas, step by step."""

from typing import TypedDict

import numpy as np
import shapely

from stwidgets.state.content import Content
from stwidgets.state.packing import Int32Array
from stwidgets.state.shapes import Geometry, drawable
from stwidgets.state.view_settings import Settings
from stwidgets.stats.spread.analysis import SpreadResult, nesting_of
from stwidgets.views.fields import HasClasses, OnMap
from stwidgets.views.parts import map_content
from stwidgets.views.spread.lineage import Lineage, lineage, standing


class Subareas(TypedDict):
    """Each comes after the one that holds it."""

    shapes: Geometry
    owners: Int32Array  # The event that each lies around.
    since: Int32Array  # Its first step.


class SpreadFields(OnMap, HasClasses, Lineage):
    areas: Subareas
    window: Geometry


def spread(settings: Settings, result: SpreadResult, link: str) -> Content:
    nesting, frames = nesting_of(result), settings.steps()
    tree = nesting.tree
    # A subarea that waits through several steps is drawn once, from the first.
    new = (~tree.table["owner"].duplicated() | (tree.table["step"] == 0)).to_numpy()
    shapes = np.concatenate([each.shapes() for each in tree.generations])[new]
    bounds = shapely.total_bounds(shapely.points(nesting.xy[np.isfinite(nesting.xy).all(axis=1)]))
    areas = Subareas(
        shapes=drawable(shapes, "polygon", bounds),
        owners=tree.table["owner"].to_numpy()[new],
        since=tree.table["step"].to_numpy()[new],
    )
    fields = SpreadFields(
        classes=standing(nesting, frames),
        areas=areas,
        window=drawable(np.array([nesting.window]), "polygon", bounds),
        **OnMap(link=link),
        **lineage(nesting),
    )
    hint = "Click a subarea to select its descendants, and double-click to zoom into it"
    return map_content(
        settings, "spread", "Events and subareas", fields, frames=frames, hint=hint, result=result, insets=False
    )
