"""The dendrogram of the first events."""

import numpy as np
from scipy.cluster.hierarchy import leaves_list

from stwidgets.state.content import Content
from stwidgets.state.packing import Float64Array, Int32Array
from stwidgets.state.view_settings import Settings
from stwidgets.stats.spread.analysis import SpreadResult, nesting_of
from stwidgets.views.spread.lineage import Lineage, lineage


class SpreadTreeFields(Lineage):
    nodes: Float64Array  # For each leaf and then each merger: its place across, its height, its first and last leaf.
    tops: Float64Array  # The height at which each node's stem ends.
    children: Int32Array  # The two nodes of each merger.
    leaves: Int32Array  # The event at each place.


def spread_tree(settings: Settings, result: SpreadResult) -> Content:
    nesting, linkage = nesting_of(result), result.linkage
    first = np.flatnonzero(nesting.tree.parents == -1)
    order = leaves_list(linkage) if len(linkage) else np.arange(len(first))
    nodes = [[place, 0.0, place, place] for place in np.argsort(order)]
    tops = np.full(len(first) + len(linkage), 1.05 * linkage[:, 2].max(initial=0) or 1.0)
    for left, right, height, _ in linkage:
        one, other = nodes[int(left)], nodes[int(right)]
        tops[[int(left), int(right)]] = height
        nodes.append([(one[0] + other[0]) / 2, height, min(one[2], other[2]), max(one[3], other[3])])
    children = linkage[:, :2].astype(int)
    fields = SpreadTreeFields(
        nodes=np.array(nodes, dtype=float), tops=tops, children=children, leaves=first[order], **lineage(nesting)
    )
    return Content(
        "spread_tree",
        "Similar lineages",
        fields,
        hint="Choosing a branch selects its descendants",
        result=result,
    )
