"""Panels as one figure, and figures as files. pyplot is never imported, so the user's backend and figures are safe."""

import io
import string
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox, BboxTransformTo
from PIL import Image

from stwidgets.base.errors import InputError, listing
from stwidgets.base.files import PathLike, as_path, replacing
from stwidgets.figures.fonts import fit_fonts, warn_of_lacking, without_glyph_warnings
from stwidgets.figures.panel import Panel, drawing_for, room_below
from stwidgets.figures.rc_params import overriding
from stwidgets.figures.scene import Scene, SceneRow
from stwidgets.figures.style import HATCH_WIDTH, INK, PLAIN, size_of, wrapped

POINTS_A_MM = 72 / 25.4
# Text stays text, which can be searched and edited.
FOR_FILES = {"svg.fonttype": "none", "pdf.fonttype": 42, "ps.fonttype": 42, "hatch.linewidth": HATCH_WIDTH}
_POINTS_A_PIXEL = 0.62  # A board is then 8 inches wide.
_BOARD, _ALONE, _WIDE_ALONE = 930, 620, ("strip", "timeline", "scrubber", "trajectories", "calendar", "conditional_map")
_PAD = 6.0
_HEADLINE, _HEADLINE_ROW = 9.5, 12.5  # Points: its size, and the room for a line.
_LEAST_PANEL, _AROUND_A_MAP = 170, 80  # Points: the width of a panel, and the height of a map's title, legend and note.
_STILL_DPI, _STILL_COLORS = 90, 128


class ShownFigure(Figure):
    """It shows in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=120)
        return file.getvalue()


@dataclass(frozen=True)
class Layout:
    width: float | None = None  # In points.
    title: str | None = None  # In place of the headline.
    letters: bool = False


@overriding({"hatch.linewidth": HATCH_WIDTH})
def compose(
    rows: list[SceneRow],
    ax: Axes | None = None,
    figsize: tuple[float, float] | None = None,
    layout: Layout | None = None,
) -> Figure:
    kinds, rows, layout = [scene.kind for row in rows for scene in row.scenes], _drawable(rows), layout or Layout()
    if not rows:
        raise InputError(
            f"There is no figure of {listing(kinds) or 'an empty board'}. Maps, plots and timelines have one."
        )
    is_alone = len(rows) == 1 and len(rows[0].scenes) == 1
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax must be a matplotlib Axes, not a {type(ax).__name__}.")
    rows = _lettered(rows) if layout.letters else rows
    title = next((scene["headline"] for row in rows for scene in row.scenes if scene.get("headline")), "")
    title = title if layout.title is None else layout.title
    if ax is not None and is_alone:
        Panel(ax, rows[0].scenes[0], size_of(ax)[0]).label()
    elif ax is not None:
        ax.set_axis_off()
        _fill(ax.figure, ax, rows, size_of(ax), title)
    else:
        if layout.width:
            rows = _for_width(rows, layout.width)
        figure = blank(figsize or _usual_size(rows, layout.width, title, is_alone=is_alone))
        _fill(figure, None, rows, tuple(72 * figure.get_size_inches()), title)
        fit_fonts(figure)
        return figure
    return ax.figure.figure


@overriding({"hatch.linewidth": HATCH_WIDTH})
def draw_row(figure: Figure, scenes: list[Scene], box: tuple[float, float, float, float]) -> None:
    """In a part of a page: its left, bottom, width and height, in points."""
    outer = figure.add_axes(tuple(np.divide(box, np.tile(72 * figure.get_size_inches(), 2))))
    outer.set_axis_off()
    _fill(figure, outer, [SceneRow(scenes, 1, [1] * len(scenes))], box[2:], "")


def blank(size: tuple[float, float]) -> Figure:
    figure = ShownFigure(size, facecolor="white")
    figure.set_layout_engine("none")
    FigureCanvasAgg(figure)
    return figure


def save(rows: list[SceneRow], path: PathLike, layout: Layout, options: dict[str, Any]) -> None:
    if layout.width and "figsize" in options:
        raise InputError("Give the figure's width in millimeters, or its figsize in inches, and not both.")
    with without_glyph_warnings():
        figure = compose(rows, figsize=options.pop("figsize", None), layout=layout)
        _make_ids_unique(figure)
        with overriding(FOR_FILES):
            if hasattr(path, "write"):
                figure.savefig(path, **{"dpi": 300, **options})
                return
            kind, known = (
                options.pop("format", as_path(path).suffix[1:].lower()),
                figure.canvas.get_supported_filetypes(),
            )
            if kind not in known:
                raise InputError(f"A figure is saved as .pdf, .svg or .png, or as another of {listing(known, 20)}.")
            with replacing(path) as scratch:
                figure.savefig(scratch, format=kind, **{"dpi": 300, **options})
    warn_of_lacking(set() if kind == "svg" else fit_fonts(figure))


def still(rows: list[SceneRow]) -> bytes:
    """A small PNG."""
    # LaTeX takes seconds, if it is there at all. Nobody asked for this picture, so a lacking letter gives no warning.
    with overriding({"text.usetex": False}), without_glyph_warnings():
        picture = picture_of(compose(rows), _STILL_DPI)
    file = io.BytesIO()
    picture.quantize(_STILL_COLORS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(file, "png")
    return file.getvalue()


def picture_of(figure: Any, dpi: int) -> Image.Image:
    figure.set_dpi(dpi)
    figure.canvas.draw()
    return Image.fromarray(np.asarray(figure.canvas.buffer_rgba())).convert("RGB")


def map_height(scene: Scene, width: float) -> float:
    """In points, for a panel of that width, with its title, legend and note."""
    shapes: Any = scene.get("shapes") or scene.shapes
    across, down = np.maximum(scene.get("aspect") or shapes["size"], 0.2)
    return float(min(width * down / across, 0.95 * width, 330) + _AROUND_A_MAP)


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
    if row.points is not None:
        return row.points / _POINTS_A_PIXEL
    if [scene.kind for scene in row.scenes] == ["scan_list"]:
        return 100 + 17 * len(row.scenes[0]["clusters"])
    has_legend_and_axes = any(scene.get("classes") and scene.shapes is None for scene in row.scenes)
    return row.height + (115 if has_legend_and_axes else 65)


def _lettered(rows: list[SceneRow]) -> list[SceneRow]:
    letters = iter([*string.ascii_lowercase, *map(str, range(27, 999))])
    return [replace(row, scenes=[replace(each, letter=next(letters)) for each in row.scenes]) for row in rows]


def _for_width(rows: list[SceneRow], width: float) -> list[SceneRow]:
    """Panels that would be too narrow side by side stand one above another. Each row is as high as it needs."""
    fitted = []
    for row in rows:
        has_room = width * min(row.widths) / sum(row.widths) >= _LEAST_PANEL
        count = len(row.scenes) if has_room else max(1, int(width // _LEAST_PANEL))
        for first in range(0, len(row.scenes), count):
            scenes = row.scenes[first : first + count]
            shares = np.array(row.widths if has_room else [1] * len(scenes), dtype=float)
            needed = max(map(_needed_height, scenes, width * shares / shares.sum()))
            fitted.append(SceneRow(scenes, row.height, shares.tolist(), needed))
    return fitted


def _needed_height(scene: Scene, width: float) -> float:
    """In points."""
    # In a narrow panel the legend and the note take more lines.
    text = 9 * (len(scene.note) * 3.6 // width) + 10 * (
        22 * len((scene.get("classes") or {}).get("listed", ())) * 4 // width
    )
    match scene.kind:
        case "episode_list" | "scan_list":
            return 58 + text + 10.5 * min(len(scene.get("episodes") or scene.get("clusters") or [0]), 12)
        case "strip":
            return 90 + text + 95 * -(-len(scene["steps"]) // max(1, int(width // 105)))
        case "moran_matrix" | "conditional_map":
            return 70 + text + 0.8 * width
    if scene.shapes is not None or scene.get("shapes"):
        return map_height(scene, width) + text
    return text + (130 if scene.kind in ("timeline", "scrubber") else 190)


def _usual_size(rows: list[SceneRow], width: float | None, title: str, *, is_alone: bool) -> tuple[float, float]:
    pixels, height = _BOARD, sum(map(_height, rows))
    if width is None and is_alone and (scene := rows[0].scenes[0]).kind not in _WIDE_ALONE:
        pixels, height = _ALONE, max(height, 400)
        if shapes := scene.get("shapes") or scene.shapes:
            across, down = np.maximum(scene.get("aspect") or shapes["size"], 0.2)
            height = 120 + min(700, pixels * down / across)
    height = height if width else max(height, 270)
    width = width or pixels * _POINTS_A_PIXEL
    return width / 72, (height * _POINTS_A_PIXEL + _HEADLINE_ROW * len(_headline(title, width))) / 72


def _headline(title: str, width: float) -> list[str]:
    return wrapped(title, width - 2 * _PAD, _HEADLINE, is_bold=True)


def _fill(figure: Any, outer: Axes | None, rows: list[SceneRow], size: tuple[float, ...], title: str) -> None:
    """Panels side by side get one top and one bottom, so that maps have one size."""
    whole = figure.transFigure if outer is None else outer.transAxes
    heights = np.array(list(map(_height, rows)))
    headline = _headline(title, size[0])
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
            place(
                ax, box(left, bottom + room_below(scene, right - left), right, top - 15)
            )  # Near enough for the marks' sizes.
            panels.append(Panel(ax, scene, right - left))
        above = max(panel.above for panel in panels)
        for panel, (left, right) in zip(panels, sides, strict=True):
            below = max(each.below for each in panels if each.has_axes == panel.has_axes)
            where = box(left + panel.left, bottom + below, right, top - above)
            place(panel.ax, where)
            panel.label(BboxTransformTo(where) + whole)
