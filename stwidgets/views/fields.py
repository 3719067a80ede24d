"""The types of the fields that views of several subjects share. Each kind's own type stands beside its view.

scripts/content_types.py writes them all as TypeScript, so their keys are spelled as names are there.
"""

from collections.abc import Sequence
from typing import NotRequired, TypedDict

from stwidgets.state.packing import Float64Array, Int32Array, Numbers, Uint8Array
from stwidgets.state.shapes import Geometry
from stwidgets.state.tiles import Basemap


class Classes(TypedDict):
    """A class for each frame and unit, with its legend."""

    codes: Uint8Array
    colors: Sequence[str]
    labels: Sequence[Sequence[str]]  # One row, or one for each frame. A class that cannot occur has no label.
    listed: list[int]  # The classes that the legend lists.
    most: list[int]  # Each class's greatest count at any step.
    beneath: list[int]  # The classes that lie beneath the others where marks overlap.
    ordered: int  # So many classes, from the first, make a scale.
    counted: bool  # Whether the legend has the counts.
    darkColors: NotRequired[Sequence[str]]  # Where a dark page needs others, so that the strongest is the brightest.
    hidden: NotRequired[list[int]]  # The classes whose marks are not drawn.
    textures: NotRequired[list[int]]  # A second cue beside color, for each class: one of js/src/ui/textures.ts.
    remarks: NotRequired[list[str]]  # A remark beside each class's count.


class HasClasses(TypedDict):
    classes: Classes


class TipRow(TypedDict):
    """A row of the tooltip."""

    label: str
    values: Numbers
    plain: bool  # Whether its numbers take no separators.


class HasTips(TypedDict):
    tips: list[TipRow]


class HasXY(TypedDict):
    """A dot for each unit."""

    x: Numbers
    y: Numbers
    across: str
    up: str
    logs: tuple[bool, bool]  # Whether x and y are logarithms.


class HasTrack(TypedDict):
    track: Float64Array  # A value for each step, drawn along the time slider.
    measure: str


class HasSurroundings(TypedDict, total=False):
    """What says where a map is."""

    tiles: Basemap
    outlines: Geometry | None
    opacity: float | None


class Neighbors(TypedDict):
    starts: Int32Array  # Where each unit's neighbors start among the `units`.
    units: Int32Array


class Surface(TypedDict):
    """Many shades in place of the classes' few colors, and no borders."""

    levels: Uint8Array  # For each frame and unit, its shade.
    colors: list[str]
    widths: list[float]  # Of a line in each shade, beside the usual width.


class OnMap(HasSurroundings, total=False):
    """What any single map can show."""

    asPoints: bool
    link: str | None  # Maps with the same link pan and zoom together.
    host: str | None  # The id of the ipyleaflet map that hosts this one.
    regions: Int32Array  # For each frame and unit, the number to write on it, such as its episode's.
    outlinesRegions: bool
    surface: Surface
    showsGraph: bool
    neighbors: Neighbors | None


class Reference(TypedDict):
    """A reference distribution."""

    title: str
    caption: str
    counts: Int32Array
    edges: Float64Array
    observed: float


class HistogramFields(TypedDict):
    values: Numbers
    bins: Uint8Array  # Each unit's bin; `binCount` for a missing value.
    binCount: int
    edges: Float64Array
    across: str
    log: bool  # Whether the edges are logarithms.
    whole: bool  # Whether they lie halfway between whole numbers.
