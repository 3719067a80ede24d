"""Events and their nested subareas, step by step."""

import numpy as np
import shapely

from stwidgets.state.content import Content
from stwidgets.state.shapes import drawable
from stwidgets.state.view_settings import Settings
from stwidgets.stats.spread.analysis import SpreadResult, nesting_of
from stwidgets.views.parts import map_content
from stwidgets.views.spread.lineage import lineage, standing


def spread(settings: Settings, result: SpreadResult, link: str) -> Content:
    nesting, frames = nesting_of(result), settings.steps()
    tree = nesting.tree
    # A subarea that waits through several steps is drawn once, from the first.
    new = (~tree.table["owner"].duplicated() | (tree.table["step"] == 0)).to_numpy()
    shapes = np.concatenate([each.shapes() for each in tree.generations])[new]
    bounds = shapely.total_bounds(shapely.points(nesting.xy[np.isfinite(nesting.xy).all(axis=1)]))
    areas = {
        "shapes": drawable(shapes, "polygon", bounds),
        "owners": tree.table["owner"].to_numpy()[new],
        "since": tree.table["step"].to_numpy()[new],
    }
    fields = {
        "classes": standing(nesting, frames),
        "areas": areas,
        "window": drawable(np.array([nesting.window]), "polygon", bounds),
        "link": link,
        **lineage(nesting),
    }
    hint = "Click a subarea to select its descendants, and double-click to zoom into it"
    return map_content(
        settings, "spread", "Events and subareas", fields, frames=frames, hint=hint, result=result, insets=False
    )
