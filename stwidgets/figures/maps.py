"""Any map: units by class, with insets, outlines, regions and a scale bar. Coordinates are the plane's meters."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import ListedColormap, to_rgba_array
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from matplotlib.transforms import offset_copy

from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.figures.scene import Scene
from stwidgets.figures.style import (
    DASHES,
    FOUND,
    GRID,
    HATCHES,
    INK,
    LEAST,
    MARK,
    MUTED,
    QUIET_MARK,
    Entry,
    class_colors,
    class_entries,
    size_of,
)
from stwidgets.figures.unit_names import draw_names

_SKETCH_UNITS, _SKETCH_VERTICES = 20_000, 500_000
_CLUSTER = "#1b9e4b"
_LEAST_UNDER_A_NUMBER, _BETWEEN_NUMBERS, _MOST_IN_A_RING = 14, (12, 9), 10  # Points.
_MOST_NUMBERS = 10
_BADGE: dict[str, Any] = {
    "ha": "center",
    "va": "center",
    "fontsize": LEAST,
    "color": INK,
    "bbox": {"boxstyle": "round,pad=0.15,rounding_size=0.5", "facecolor": "white", "edgecolor": INK, "linewidth": 0.3},
}


def draw_map(ax: Axes, scene: Scene) -> list[Entry]:
    shapes: Any = scene.get("shapes") or scene.shapes
    window = scene.get("window") or (scene.get("areas") or {}).get("shapes")
    frame_map(ax, shapes if window is None else window, shapes["frame"])
    if (box := scene.get("box")) is not None:
        ax.set(xlim=box[::2], ylim=box[1::2])
    filled = shapes["kind"] == "polygon" and not scene.get("asPoints")
    entries = _density(ax, scene, shapes["frame"]) if scene.get("grid") else []
    if areas := scene.get("areas"):
        shown = np.flatnonzero(areas["since"] <= scene.step)
        paths = paths_of(areas["shapes"], shapes["frame"])
        _lines(ax, [paths[at] for at in shown], QUIET_MARK, 0.4, zorder=0)
    if classes := scene.get("classes"):
        draw_units(ax, scene, shapes, scene.now(classes["codes"]))
        entries += class_entries(scene, filled=filled, are_lines=shapes["kind"] == "line" and not scene.get("asPoints"))
    if scene.get("showsGraph") and not scene.is_sketch:
        starts, units = scene["neighbors"]["starts"], scene["neighbors"]["units"]
        ends = np.column_stack([np.repeat(np.arange(len(starts) - 1), np.diff(starts)), units])
        links = _placed(shapes["centers"], shapes["frame"])[ends]
        ax.add_collection(
            LineCollection(list(links), colors=MARK, linewidths=np.clip(_grain(ax, len(starts)) / 25, 0.1, 0.6))
        )
    entries += _findings(ax, scene, shapes)
    draw_outlines(ax, scene, shapes)
    _scale_bar(ax, shapes)
    return entries


def name_units(ax: Axes, scene: Scene) -> None:
    shapes: Any = scene.get("shapes") or scene.shapes
    are_areas = shapes["kind"] == "polygon" and not scene.get("asPoints")
    draw_names(ax, scene["unitNames"], _placed(shapes["centers"], shapes["frame"]), are_areas=are_areas)


def frame_map(ax: Axes, shown: dict[str, Any], frame: list[float] | None = None) -> None:
    corners = np.array([np.minimum(shown["xy"].min(axis=0), 0), np.maximum(shown["xy"].max(axis=0), shown["size"])])
    (left, top), (right, bottom) = _placed(corners + np.array([[-0.012], [0.012]]), frame or shown["frame"])
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()


def draw_units(ax: Axes, scene: Scene, shapes: dict[str, Any], codes: Ints, only: Array | None = None) -> None:
    """One path for each unit, in row order; or a dot, where a sketch would take too long otherwise."""
    classes, count = scene["classes"], len(codes)
    most_units, most_vertices = _SKETCH_UNITS // scene.maps, _SKETCH_VERTICES // scene.maps
    is_heavy = scene.is_sketch and (count > most_units or len(shapes["xy"]) > most_vertices)
    kind = "point" if scene.get("asPoints") or is_heavy else shapes["kind"]
    is_filled, is_beneath = (
        shapes["kind"] == "polygon" and not scene.get("asPoints"),
        np.isin(codes, classes["beneath"]),
    )
    colors = to_rgba_array(class_colors(classes, filled=is_filled))[codes]
    textures = np.array(classes.get("textures") or [0] * len(classes["colors"]))[codes] * (colors[:, 3] > 0)
    if surface := scene.get("surface"):
        levels = scene.now(surface["levels"])
        colors[:, :3] = to_rgba_array(class_colors(surface, filled=is_filled))[levels, :3]
    colors[:, 3] *= scene.get("opacity") or 1
    units = _sampled(scene, is_beneath, most_units)
    units = units if only is None else units[only[units]]
    if scene.get("box") is not None:
        units = units[_reach_into(ax, shapes)[units]]
        count = int(_are_in_sight(ax, _placed(shapes["centers"], shapes["frame"])).sum())
    if kind != "polygon":  # What stands out lies on top.
        ranks = np.take(surface["widths"], levels) if surface else ~is_beneath
        units = units[np.argsort(ranks[units], kind="stable")]
    grain = _grain(ax, len(units) if is_heavy else count)
    if kind == "point":
        x, y = _placed(shapes["centers"][units], shapes["frame"]).T
        size = np.clip(grain * (1.1 if is_heavy else 0.5), 1.2, 5) ** 2
        ax.scatter(x, y, size, colors[units], linewidths=0, gid="units")
        return
    paths = paths_of(shapes, units=units)
    if kind == "line":
        stress = 2.2 if is_beneath.any() else 1
        widths = np.where(is_beneath[units], np.clip(grain / 10, 0.08, 1.1), np.clip(grain / 8, 0.35, 1.6) * stress)
        if surface:
            widths = np.clip(grain / 8, 0.3, 1.2) * np.take(surface["widths"], levels[units])
        styles = [DASHES[texture] for texture in textures[units]] if textures.any() else "solid"
        _lines(ax, paths, colors[units], widths, gid="units", linestyles=styles)
        return
    # Borders thin away as units get small.
    edges: dict[str, Any] = {
        "edgecolors": [(0.2, 0.22, 0.25, 0.5)],
        "linewidths": np.clip(grain / 60, 0.04, 0.4) * (grain > 2.5),
    }
    if surface:  # Without an edge in its own color, a hairline of paper would show around each cell.
        edges = {"edgecolors": colors[units], "linewidths": 0.25}
    ax.add_collection(PathCollection(paths, facecolors=colors[units], gid="units", **edges), autolim=False)
    for texture in np.unique(textures[textures > 0]):
        hatched = [path for path, unit in zip(paths, units, strict=True) if textures[unit] == texture]
        looks: dict[str, Any] = {
            "facecolors": "none",
            "edgecolors": "white",
            "linewidths": 0,
            "hatch": HATCHES[texture],
        }
        ax.add_collection(PathCollection(hatched, **looks), autolim=False)


def draw_outlines(ax: Axes, scene: Scene, shapes: dict[str, Any]) -> None:
    if outlines := scene.get("outlines"):
        _lines(
            ax,
            paths_of(outlines, shapes["frame"]),
            [(0.12, 0.14, 0.16, 0.7)],
            min(0.4, size_of(ax)[0] / 800),
            gid="outlines",
        )
    for inset in shapes.get("insets", ()):
        (left, top), (right, bottom) = _placed(np.reshape(inset["box"], (2, 2)), shapes["frame"])
        ax.add_patch(Rectangle((left, bottom), right - left, top - bottom, fill=False, edgecolor=GRID, linewidth=0.6))
        if abs(inset["scale"] - 1) > 0.05 and size_of(ax)[0] > 240 and scene.get("box") is None:
            ax.text(right, top, f"× {inset['scale']:.2g}", ha="right", va="top", fontsize=LEAST, color=MUTED)


def paths_of(shapes: dict[str, Any], frame: list[float] | None = None, units: Any = slice(None)) -> list[Path]:
    xy, starts = _placed(shapes["xy"], frame or shapes["frame"]), shapes["paths"]
    codes = np.full(len(xy), Path.LINETO)
    codes[starts[:-1][starts[:-1] < len(xy)]] = Path.MOVETO
    ends = starts[shapes["units"]]
    return [
        Path(xy[first:last], codes[first:last]) for first, last in zip(ends[:-1][units], ends[1:][units], strict=True)
    ]


def _are_in_sight(ax: Axes, xy: Floats) -> Array:
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    return (xy[:, 0] >= left) & (xy[:, 0] <= right) & (xy[:, 1] >= bottom) & (xy[:, 1] <= top)


def _reach_into(ax: Axes, shapes: dict[str, Any]) -> Array:
    """For each unit, whether its box meets the part of the map that is shown."""
    xy, ends = _placed(shapes["xy"], shapes["frame"]), shapes["paths"][shapes["units"]]
    is_drawn, (lows, highs) = np.diff(ends) > 0, np.transpose([ax.get_xlim(), ax.get_ylim()])
    low, high = (each.reduceat(xy, ends[:-1][is_drawn]) for each in (np.minimum, np.maximum))
    is_drawn[is_drawn] = ((low <= highs) & (high >= lows)).all(axis=1)
    return is_drawn


def _sampled(scene: Scene, is_beneath: Array, most: int) -> Ints:
    """The units to draw. A sketch thins the ground before it drops any that stand out."""
    front, ground = np.flatnonzero(~is_beneath), np.flatnonzero(is_beneath)
    front = front[scene.sample(len(front), most - min(len(ground), most // 2))]
    return np.sort(np.append(front, ground[scene.sample(len(ground), most - len(front))]))


def _grain(ax: Axes, count: int) -> float:
    """Points from one unit to the next, if they filled the Axes."""
    return float(np.sqrt(np.prod(size_of(ax)) / max(1, count)))


def _placed(xy: Floats, frame: list[float]) -> Floats:
    left, top, side = frame
    return xy.astype(float) * [side, -side] + [left, top]


def _lines(ax: Axes, paths: list[Path], colors: Any, widths: Any, **more: Any) -> None:
    looks = {
        "facecolors": "none",
        "edgecolors": colors,
        "linewidths": widths,
        "capstyle": "round",
        "joinstyle": "round",
    }
    ax.add_collection(PathCollection(paths, **looks, **more), autolim=False)


def _findings(ax: Axes, scene: Scene, shapes: dict[str, Any]) -> list[Entry]:
    """What tests have found, outlined and numbered."""
    entries = []
    if scene.get("significant") is not None:
        paths = paths_of(shapes)
        _lines(ax, [paths[unit] for unit in scene["significant"]], FOUND, 0.8)
        entries.append(Entry(f"Significant ({len(scene['significant']):,})", FOUND, "ring"))
    if clusters := scene.get("clusters"):
        _lines(ax, paths_of(clusters), _CLUSTER, 1.4)
        entries.append(Entry("Kulldorff", _CLUSTER, "ring"))
    if scene.get("regions") is None:
        return entries
    regions, centers = scene.now(scene["regions"]), _placed(shapes["centers"], shapes["frame"])
    taken: list[Floats] = []
    for rank, region in enumerate(np.unique(regions[regions > 0])):
        members = regions == region
        if scene.get("outlinesRegions"):
            _outline(ax, shapes, members, is_strongest=region == (scene.get("stressed") or 1))
        inside = centers[members & _are_in_sight(ax, centers)]
        if len(inside) and (rank < _MOST_NUMBERS or region == scene.get("stressed")):
            middle = inside[np.hypot(*(inside - inside.mean(axis=0)).T).argmin()]
            _ring_if_small(ax, shapes, members)
            aside = (0, 0) if _can_bear_a_number(ax, shapes, members) else (6, 5)
            spot = middle * _points_a_meter(ax) + aside
            # Half covered, two numbers would read as a third. The stronger region comes first, and keeps its own.
            if not any((np.abs(spot - other) < _BETWEEN_NUMBERS).all() for other in taken):
                taken.append(spot)
                ax.annotate(str(region), middle, aside, textcoords="offset points", **_BADGE)
    return entries


def _outline(ax: Axes, shapes: dict[str, Any], inside: Array, *, is_strongest: bool) -> None:
    """Lines get a glow beneath them, and keep their own colors."""
    if shapes["kind"] == "point":
        x, y = _placed(shapes["centers"][inside], shapes["frame"]).T
        ax.plot(x, y, "o", color=FOUND, fillstyle="none", markersize=6, markeredgewidth=0.6, scalex=False, scaley=False)
        return
    draw = partial(LineCollection, _border(shapes, inside), capstyle="round")
    if shapes["kind"] == "line":
        ax.add_collection(draw(colors=FOUND, linewidths=2, alpha=0.45, zorder=0.5))
    elif is_strongest:
        ax.add_collection(draw(colors="white", linewidths=2.6, zorder=2.5))
        ax.add_collection(draw(colors=FOUND, linewidths=1.4, zorder=2.5))
    else:
        ax.add_collection(draw(colors=FOUND, linewidths=0.7))


def _ring_if_small(ax: Axes, shapes: dict[str, Any], inside: Array) -> None:
    """A street or a small county would be missed on a map of the whole city or country."""
    vertices = _placed(shapes["xy"][_vertices_of(shapes, inside)], shapes["frame"])
    if len(vertices) and (across := np.hypot(*np.ptp(vertices, axis=0)) * _points_a_meter(ax)) < _MOST_IN_A_RING:
        x, y = (vertices.min(axis=0) + vertices.max(axis=0)) / 2
        looks: dict[str, Any] = {"fillstyle": "none", "markeredgewidth": 0.8, "scalex": False, "scaley": False}
        ax.plot(x, y, "o", color=FOUND, markersize=max(7, across + 2), **looks)


def _can_bear_a_number(ax: Axes, shapes: dict[str, Any], inside: Array) -> bool:
    """Whether some units are areas that a number would not hide."""
    if shapes["kind"] != "polygon":
        return False
    vertices = _placed(shapes["xy"][_vertices_of(shapes, inside)], shapes["frame"])
    return bool(np.ptp(vertices, axis=0).min() * _points_a_meter(ax) > _LEAST_UNDER_A_NUMBER)


def _points_a_meter(ax: Axes) -> float:
    return float(np.divide(size_of(ax), np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)).min())


def _vertices_of(shapes: dict[str, Any], inside: Array) -> Array:
    """A mask of units as a mask of their vertices."""
    return np.repeat(inside, np.diff(shapes["paths"][shapes["units"]]))


def _border(shapes: dict[str, Any], inside: Array) -> list[Floats]:
    """The edges of some units that none of the others shares."""
    is_start = _vertices_of(shapes, inside)
    is_start[shapes["paths"][1:] - 1] = False
    first = np.flatnonzero(is_start)
    ends = np.sort((shapes["xy"].astype(float) @ [1, 1j])[np.column_stack([first, first + 1])])
    edges, counts = np.unique(ends.view(float), axis=0, return_counts=True)
    return list(_placed(edges[counts == 1].reshape(-1, 2, 2), shapes["frame"]))


def _density(ax: Axes, scene: Scene, frame: list[float]) -> list[Entry]:
    grid, colors = scene["grid"], scene["colors"]
    far = np.add(grid["origin"], grid["cell"] * np.array([grid["columns"], grid["rows"]]))
    (left, top), (right, bottom) = _placed(np.array([grid["origin"], far]), frame)
    limits, window = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}, paths_of(scene["window"], frame)
    levels = np.ma.masked_equal(scene.now(grid["levels"]), 0)
    image = ax.imshow(
        levels, ListedColormap(colors), vmin=0.5, vmax=len(colors) + 0.5, extent=(left, right, bottom, top)
    )
    image.set_clip_path(window[0], ax.transData)
    _lines(ax, window, QUIET_MARK, 0.6)
    ax.set(**limits)
    return list(map(Entry, scene.now(scene["labels"]), colors))


def _scale_bar(ax: Axes, shapes: dict[str, Any]) -> None:
    if not shapes.get("hasScale"):
        return
    (left, right), (bottom, _) = ax.get_xlim(), ax.get_ylim()
    power = 10 ** np.floor(np.log10((right - left) / 7))
    meters = power * next(digit for digit in (5, 2, 1) if digit * power <= (right - left) / 7)
    # Just beneath the map, so that it covers no unit.
    beneath = offset_copy(ax.transData, ax.figure.figure, y=-2.5, units="points")
    bar: dict[str, Any] = {"color": MUTED, "linewidth": 0.7, "markersize": 3, "clip_on": False, "transform": beneath}
    ax.plot([right - meters, right], [bottom, bottom], "|-", **bar)
    text = f"{meters:,g} m" if meters < 1000 else f"{meters / 1000:,g} km"
    looks: dict[str, Any] = {"ha": "right", "va": "center", "fontsize": LEAST, "color": MUTED}
    ax.annotate(text, (right - meters, bottom), (-3, -3), textcoords="offset points", annotation_clip=False, **looks)
