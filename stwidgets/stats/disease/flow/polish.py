"""Rounds that finish what the flow cannot: units that have become smaller or thinner than a cell of its grid.

A unit's area is linear in small shifts of the grid's nodes. So the least shifts that give every unit its due area are
the answer to one sparse system.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from stwidgets.base.arrays import Floats
from stwidgets.stats.disease.flow.outline import Outline

_FARTHEST = 0.24  # In cells. With no shift longer than a quarter, no triangle can turn over.
_DAMPING = 0.002


def polishing_shifts(outline: Outline, xy: Floats, shape: list[int], areas: Floats, growth: Floats) -> Floats:
    """`xy` and `areas` are in cells, and `growth` is the logarithm of the factor that each area is to change by."""
    corner = xy.astype(int)
    u, v = (xy - corner).T
    rows = shape[1] + 1
    node = corner[:, 0] * rows + corner[:, 1]
    # Each point moves with the three nodes of its triangle, as in Warp.
    nodes = np.column_stack([node, node + np.where(u >= v, rows, 1), node + rows + 1])
    shares = np.column_stack([1 - np.maximum(u, v), np.abs(u - v), np.minimum(u, v)])
    starts = np.arange(0, 3 * len(xy) + 1, 3)
    follows = sparse.csr_array((shares.ravel(), nodes.ravel(), starts), (len(xy), (shape[0] + 1) * rows))
    # A piece's area grows by half its normal for each of its two ends.
    pieces, ends = outline.sides[:, outline.borders], np.column_stack([outline.first, outline.last]).ravel()
    dx, dy = (xy[outline.last] - xy[outline.first]).T / 2
    starts = np.arange(0, len(ends) + 1, 2)
    effects = [
        pieces @ sparse.csr_array((normal.repeat(2), ends, starts), (len(dx), len(xy))) @ follows
        for normal in (dy, -dx)
    ]
    system = effects[0] @ effects[0].T + effects[1] @ effects[1].T
    system += sparse.diags_array(_DAMPING * system.diagonal() + 1e-12)
    pulls = splu(sparse.csc_array(system)).solve(areas * np.expm1(growth.clip(-0.7, 0.5)))
    shifts = np.column_stack([pulls @ each for each in effects]).astype(np.float32)
    return shifts.clip(-_FARTHEST, _FARTHEST).reshape(shape[0] + 1, rows, 2)
