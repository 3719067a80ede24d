"""What a board is made from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from stwidgets.state.controls import Control
from stwidgets.state.view_settings import ResultColumn


@dataclass(frozen=True)
class Row:
    views: Sequence[Any]
    height: int | None = None  # In pixels at a laptop's width; by default what the views ask for.
    widths: Sequence[float] | None = None  # In proportion; by default equal.
    aside: bool = False  # A column beside all the other rows.


@dataclass(frozen=True)
class Arrangement:
    rows: Sequence[Row]
    lead: Any = None  # The view whose result is the board's.
    controls: Callable[[], list[Control]] = list
    columns: dict[str, ResultColumn] = field(default_factory=dict)  # What it adds to the results.
