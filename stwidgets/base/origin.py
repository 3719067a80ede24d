"""Where weights came from: how they were built, and on which layer.

A statistic is given values and weights only. This is how its result knows the units' shapes and names.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from stwidgets.base.errors import InputError

_NAMES = {
    "queen": "Queen contiguity",
    "rook": "Rook contiguity",
    "knn": "Nearest neighbors",
    "band": "Distance band",
    "kernel": "Kernel",
    "network": "Network",
    "read": "From a file",
}


class CellWords(NamedTuple):
    """What the cells of a grid are called."""

    noun: str
    size: str  # Empty for a raster's, which nobody chose.


@dataclass
class Origin:
    builder: str | None = None
    arguments: dict[str, Any] = field(default_factory=dict)  # Those that were given, but for the layer.
    geometry: Any = None
    labels: Callable[[], pd.Series | None] | None = None
    cells: CellWords | None = None
    built_on: Any = None  # The builder's shapes. They may differ from those of the Dataset that uses the weights.

    @property
    def name(self) -> str:
        arguments = ", ".join(f"{name} {value}" for name, value in self.arguments.items())
        return _NAMES.get(self.builder or "", "Given weights") + (f" ({arguments})" if arguments else "")

    def shapes(self, ids: pd.Index) -> Any:
        if self.geometry is None:
            raise InputError(
                "These weights do not know the units' shapes. Use a Dataset's weights, or ones built by stw.weights."
            )
        return self.geometry if self.geometry.index.equals(ids) else self.geometry.loc[ids]

    def names(self, ids: pd.Index) -> list[str]:
        """The units' labels, or else their ids."""
        labels = self.labels() if self.labels else None
        found = [None] * len(ids) if labels is None else labels.reindex(ids).tolist()
        return [label if isinstance(label, str) else str(id) for id, label in zip(ids, found, strict=True)]
