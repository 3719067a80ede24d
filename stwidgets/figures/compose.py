"""Panels as one figure, and figures as files. pyplot is never imported, so the user's backend and figures are safe."""

import io
import textwrap
import warnings
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox, BboxTransformTo

from stwidgets.base.errors import InputError, listing
from stwidgets.base.files import PathLike, as_path, replacing
from stwidgets.figures.panel import Panel, drawing_for
from stwidgets.figures.rc_params import overriding
from stwidgets.figures.scene import SceneRow
from stwidgets.figures.style import HATCH_WIDTH, INK, PLAIN, size_of

_POINTS_A_PIXEL = 0.62  # A board is then 8 inches wide.
_BOARD, _ALONE, _WIDE_ALONE = 930, 620, ("strip", "timeline", "scrubber", "trajectories", "calendar", "conditional_map")
_PAD = 6.0
_HEADLINE, _HEADLINE_ROW, _HEADLINE_LETTER = 9.5, 12.5, 6.2  # Points: its size, and the room for a line and a letter.
_STILL_DPI, _STILL_COLORS = 90, 128


class ShownFigure(Figure):
    """It shows in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=120)
        return file.getvalue()


@overriding({"hatch.linewidth": HATCH_WIDTH})
def compose(rows: list[SceneRow], ax: Axes | None = None, figsize: tuple[float, float] | None = None) -> Figure:
    kinds, rows = [scene.kind for row in rows for scene in row.scenes], _drawable(rows)
    if not rows:
        raise InputError(
            f"There is no figure of {listing(kinds) or 'an empty board'}. Maps, plots and timelines have one."
        )
    is_alone = len(rows) == 1 and len(rows[0].scenes) == 1
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax must be a matplotlib Axes, not a {type(ax).__name__}.")
    if ax is not None and is_alone:
        Panel(ax, rows[0].scenes[0], size_of(ax)[0]).label()
    elif ax is not None:
        ax.set_axis_off()
        _fill(ax.figure, ax, rows, size_of(ax))
    else:
        figure = ShownFigure(figsize or _usual_size(rows, is_alone=is_alone), facecolor="white")
        figure.set_layout_engine("none")
        FigureCanvasAgg(figure)
        _fill(figure, None, rows, tuple(72 * figure.get_size_inches()))
        return figure
    return ax.figure.figure


def save(rows: list[SceneRow], path: PathLike, options: dict[str, Any]) -> None:
    figure = compose(rows, figsize=options.pop("figsize", None))
    _make_ids_unique(figure)
    # Text stays text, which can be searched and edited.
    with overriding({"svg.fonttype": "none", "pdf.fonttype": 42, "ps.fonttype": 42, "hatch.linewidth": HATCH_WIDTH}):
        if hasattr(path, "write"):
            figure.savefig(path, **{"dpi": 300, **options})
            return
        kind, known = options.pop("format", as_path(path).suffix[1:].lower()), figure.canvas.get_supported_filetypes()
        if kind not in known:
            raise InputError(f"A figure is saved as .pdf, .svg or .png, or as another of {listing(known, 20)}.")
        with replacing(path) as scratch:
            figure.savefig(scratch, format=kind, **{"dpi": 300, **options})


def still(rows: list[SceneRow]) -> bytes:
    """A small PNG."""
    from PIL import Image

    # LaTeX takes seconds, if it is there at all. Nobody asked for this picture, so a lacking letter goes untold.
    with overriding({"text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure: Any = compose(rows)
        figure.set_dpi(_STILL_DPI)
        figure.canvas.draw()
    picture = Image.fromarray(np.asarray(figure.canvas.buffer_rgba())).convert("RGB")
    file = io.BytesIO()
    picture.quantize(_STILL_COLORS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(file, "png")
    return file.getvalue()


def _make_ids_unique(figure: Figure) -> None:
    """An SVG may hold an id only once, so a second map's units are `units-2`."""
    seen = Counter[str]()
    for artist in figure.findobj(lambda each: each.get_gid() is not None):
        name = str(artist.get_gid())
        seen[name] += 1
        if seen[name] > 1:
            artist.set_gid(f"{name}-{seen[name]}")


def _drawable(rows: list[SceneRow]) -> list[SceneRow]:
    kept = [(row, [at for at, scene in enumerate(row.scenes) if drawing_for(scene)]) for row in rows]
    return [
        replace(row, scenes=[row.scenes[at] for at in places], widths=[row.widths[at] for at in places])
        for row, places in kept
        if places
    ]


def _height(row: SceneRow) -> float:
    """Text takes more room on paper than on a screen."""
    if [scene.kind for scene in row.scenes] == ["scan_list"]:
        return 100 + 17 * len(row.scenes[0]["clusters"])
    has_legend_and_axes = any(scene.get("classes") and scene.shapes is None for scene in row.scenes)
    return row.height + (115 if has_legend_and_axes else 65)


def _usual_size(rows: list[SceneRow], *, is_alone: bool) -> tuple[float, float]:
    width, height = _BOARD, sum(map(_height, rows))
    if is_alone and (scene := rows[0].scenes[0]).kind not in _WIDE_ALONE:
        width, height = _ALONE, max(height, 400)
        if shapes := scene.get("shapes") or scene.shapes:
            across, down = np.maximum(shapes["size"], 0.2)
            height = 120 + min(700, width * down / across)
    headline = _HEADLINE_ROW * len(_headline(rows, width * _POINTS_A_PIXEL))
    return width * _POINTS_A_PIXEL / 72, (max(height, 270) * _POINTS_A_PIXEL + headline) / 72


def _headline(rows: list[SceneRow], width: float) -> list[str]:
    """The lines of the first panel's that has one, in so many points."""
    text = next((scene["headline"] for row in rows for scene in row.scenes if scene.get("headline")), "")
    return textwrap.wrap(text, max(10, int((width - 2 * _PAD) / _HEADLINE_LETTER)))


def _fill(figure: Any, outer: Axes | None, rows: list[SceneRow], size: tuple[float, ...]) -> None:
    """Panels side by side get one top and one bottom, so that maps have one size."""
    whole = figure.transFigure if outer is None else outer.transAxes
    heights = np.array(list(map(_height, rows)))
    headline = _headline(rows, size[0])
    room = size[1] - (_HEADLINE_ROW * len(headline) + _PAD if headline else 0)
    levels = room * (1 - np.append(0, heights.cumsum()) / heights.sum())
    if headline:
        looks: dict[str, Any] = {"size": _HEADLINE, "weight": "bold", "color": INK, "va": "top", "gid": "headline"}
        figure.text(_PAD / size[0], 1 - _PAD / size[1], "\n".join(headline), transform=whole, **looks, **PLAIN)

    def box(left: float, bottom: float, right: float, top: float) -> Bbox:
        return Bbox(np.array([[left, bottom], [max(right, left + 9), max(top, bottom + 9)]]) / size)

    def place(ax: Axes, where: Bbox) -> None:
        ax.set_position(where.transformed(whole + figure.transSubfigure.inverted()))

    for row, top, bottom in zip(rows, levels - _PAD, levels[1:] + _PAD / 2, strict=False):
        edges = size[0] * np.append(0, np.cumsum(row.widths)) / sum(row.widths)
        sides, panels = list(zip(edges + _PAD, edges[1:] - _PAD, strict=False)), []
        for scene, (left, right) in zip(row.scenes, sides, strict=True):
            ax = figure.add_axes((0, 0, 1, 1))
            place(ax, box(left, bottom + 35, right, top - 15))  # Near enough for the marks' sizes.
            panels.append(Panel(ax, scene, right - left))
        above = max(panel.above for panel in panels)
        for panel, (left, right) in zip(panels, sides, strict=True):
            below = max(each.below for each in panels if each.has_axes == panel.has_axes)
            where = box(left + panel.left, bottom + below, right, top - above)
            place(panel.ax, where)
            panel.label(BboxTransformTo(where) + whole)
