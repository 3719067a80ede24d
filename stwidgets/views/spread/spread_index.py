"""Each subarea's index against its count or its area. A subarea stands for the event that it lies around."""

import numpy as np

from stwidgets.state.content import Content
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.stats.spread.analysis import SpreadResult, nesting_of
from stwidgets.views.fields import HasClasses, HasTips, HasXY
from stwidgets.views.parts import tip
from stwidgets.views.spread.lineage import Lineage, lineage, standing

_LABELS = {"points": "Events in it", "area": "Magnified area", "moran": "Moran-type index", "geary": "Geary-type index"}


class SpreadIndexFields(HasXY, HasClasses, HasTips, Lineage):
    pass


def spread_index(settings: Settings, result: SpreadResult, index: str, against: str) -> Content:
    nesting, frames = nesting_of(result), settings.steps()
    table = nesting.tree.table
    # One that has waited through several steps is shown at the step when it held most.
    table = table.sort_values("points", ascending=False, kind="stable").drop_duplicates("owner").set_index("owner")
    table = table.reindex(range(len(settings.data)))
    rows = {name: tip(label, table[name].to_numpy(dtype=float)[None], Frames()) for name, label in _LABELS.items()}
    fields = SpreadIndexFields(
        x=rows[against]["values"],
        y=rows[index]["values"],
        across=_LABELS[against],
        up=_LABELS[index],
        logs=(False, False),
        tips=list(rows.values()),
        classes=standing(nesting, frames, np.nan_to_num(table["step"])) | {"listed": []},
        **lineage(nesting),
    )
    return Content(
        "spread_index",
        "Index by events" if against == "points" else "Index by area",
        fields,
        frames,
        result=result,
    )
