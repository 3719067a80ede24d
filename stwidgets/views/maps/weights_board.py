"""The weights as a graph on the map, beside a histogram of the numbers of neighbors."""

from functools import partial
from typing import Any

import numpy as np

from stwidgets.base.arrays import Ints
from stwidgets.base.colors import BY_LABEL, QUIET
from stwidgets.base.links import Links, links_of
from stwidgets.state.arrangement import Arrangement, Row
from stwidgets.state.content import Content
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.views.fields import HasClasses, HasTips, HistogramFields, OnMap
from stwidgets.views.parts import classes, map_content, sentences, tip
from stwidgets.views.weights_controls import weights_controls

_MOST_LINKS, _MOST_BARS = 2_000_000, 60


class WeightsMapFields(OnMap, HasClasses, HasTips):
    pass


def weights_board(state: SharedState) -> Arrangement:
    views = [View[Any](state, make) for make in (weights_map, connectivity)]
    return Arrangement([Row(views, 420, (3, 2))], views[0], partial(weights_controls, state))


def weights_map(settings: Settings) -> Content:
    links = links_of(settings["weights"])
    sizes, matrix = _sizes(links), links.matrix
    names, is_drawn = [["With neighbors", "No neighbors"]], matrix.nnz <= _MOST_LINKS
    fields = WeightsMapFields(
        classes=classes((sizes == 0)[None].astype(int), [QUIET, BY_LABEL["Outlier"]], names, always=2),
        tips=[tip("Neighbors", sizes[None].astype(float), Frames())],
        neighbors={"starts": matrix.indptr, "units": matrix.indices} if is_drawn else None,
        showsGraph=is_drawn,
    )
    note = sentences(links.describe(), f"Its {matrix.nnz:,} links are too many to draw" * (not is_drawn))
    return map_content(settings, "weights_map", "Neighbors", fields, note=note)


def connectivity(settings: Settings) -> Content:
    sizes = _sizes(links_of(settings["weights"]))
    width = -(-(np.ptp(sizes) + 1) // _MOST_BARS)
    bins = (sizes - sizes.min()) // width
    fields = HistogramFields(
        values=sizes.astype(np.float32),
        bins=bins.astype(np.uint8),
        binCount=bins.max() + 1,
        edges=sizes.min() - 0.5 + width * np.arange(bins.max() + 2),
        across="Neighbors",
        log=False,
        whole=True,
    )
    note = f"From {sizes.min():,} to {sizes.max():,} neighbors, median {np.median(sizes):,g}"
    return Content("histogram", "Connectivity", fields, note=note)


def _sizes(links: Links) -> Ints:
    return np.diff(links.matrix.indptr) - (links.matrix.diagonal() != 0)
