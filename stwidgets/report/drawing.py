"""A report's pictures on a figure."""

from typing import Any

from matplotlib.collections import Collection

from stwidgets.figures.compose import map_height
from stwidgets.figures.scene import Scene

DPI = 200
_MOST_SHAPES = 150  # More than these in a layer are drawn as pixels, which keeps the file small and quick to open.
_MOST_VERTICES = 5000
_PLOT_HEIGHT, _MOST_HEIGHT = 150, 360


def height_of(scenes: list[Scene], width: float) -> float:
    """In points, for panels of that width each."""
    heights = [_PLOT_HEIGHT if each.shapes is None else map_height(each, width) - 30 for each in scenes]
    extra = max(
        10 * (len((each.get("classes") or {}).get("listed", ())) * 90 // width) + 10 * bool(each.note)
        for each in scenes
    )
    return min(max(heights), _MOST_HEIGHT) + extra


def lighten(figure: Any) -> None:
    """Text stays text."""
    for layer in figure.findobj(Collection):
        paths = layer.get_paths()
        if max(len(paths), len(layer.get_offsets())) > _MOST_SHAPES or sum(map(len, paths)) > _MOST_VERTICES:
            layer.set_rasterized(True)
