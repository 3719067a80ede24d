"""One view at one step, as a figure takes it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Array


@dataclass(frozen=True)
class Scene:
    kind: str
    title: str
    note: str
    fields: dict[str, Any]
    frame: int  # The row of the arrays that change with time.
    step: int
    times: pd.Index
    steps: list[str]
    shapes: dict[str, Any] | None
    is_sketch: bool = False  # Then it must be quick, and draws only a sample of very many marks.
    maps: int = 1  # So many share the marks that a sketch may draw.
    letter: str = ""

    def __getitem__(self, name: str) -> Any:
        return self.fields[name]

    def get(self, name: str) -> Any:
        return self.fields.get(name)

    def now(self, rows: Any) -> Any:
        """The current one of a row for each frame. A single row serves every frame."""
        return rows if getattr(rows, "ndim", 2) == 1 else rows[min(self.frame, len(rows) - 1)]

    def sample(self, count: int, most: int) -> Array:
        """Which of so many marks to draw."""
        if self.is_sketch and count > most:
            return np.sort(np.random.default_rng(0).choice(count, most, replace=False))
        return np.arange(count)


@dataclass(frozen=True)
class SceneRow:
    scenes: list[Scene]
    height: float  # In pixels, of a board 930 wide.
    widths: list[float]
    points: float | None = None  # The height on paper, once the figure's width has settled it.
