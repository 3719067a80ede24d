"""The cells that a Dataset's units are."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from stwidgets.base.arrays import Ints, Mask
from stwidgets.base.origin import CellWords
from stwidgets.data.cells.tilings import Tiling


@dataclass(frozen=True, eq=False)
class Lattice:
    tiling: Tiling
    keys: Ints  # Of each unit, rising.
    words: CellWords

    def subset(self, kept: Mask) -> "Lattice":
        return replace(self, keys=self.keys[kept])

    def touching(self) -> sparse.csr_array:
        """Queen contiguity, from the keys alone."""
        around = rows_among(self.keys, self.tiling.neighbors(self.keys))
        is_kept = around >= 0
        starts = np.append(0, np.cumsum(is_kept.sum(axis=1)))
        return sparse.csr_array((np.ones(starts[-1], dtype=bool), around[is_kept], starts), shape=(len(around),) * 2)


def rows_among(keys: Ints, wanted: Ints) -> Ints:
    """Where each wanted key stands among some distinct ones, or -1."""
    return pd.Index(keys).get_indexer(wanted.ravel()).reshape(wanted.shape)
