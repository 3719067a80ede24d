"""One view on one Axes: its drawing, with the title above and the legend and note hung beneath."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation, Transform

from stwidgets.figures import others, plots
from stwidgets.figures.maps import draw_map
from stwidgets.figures.scene import Scene
from stwidgets.figures.small_maps import draw_facets, draw_strip
from stwidgets.figures.style import DIGIT, INK, MUTED, PLAIN, SMALL, TEXT, Entry
from stwidgets.figures.timeline import draw_timeline

Draw = Callable[[Axes, Scene], list[Entry]]

_WITH_AXES: dict[str, Draw] = {
    "box_plot": plots.draw_box_plot,
    "calendar": others.draw_calendar,
    "correlogram": plots.draw_correlogram,
    "histogram": plots.draw_histogram,
    "hotspot_history": others.draw_history,
    "moran_matrix": plots.draw_moran_matrix,
    "moran_scatter": plots.draw_moran_scatter,
    "parallel": plots.draw_parallel,
    "scatter": plots.draw_scatter,
    "scrubber": draw_timeline,
    "spread_index": plots.draw_scatter,
    "spread_intensity": others.draw_intensity,
    "spread_transitions": others.draw_transitions,
    "spread_tree": others.draw_tree,
    "timeline": draw_timeline,
    "trajectories": plots.draw_trajectories,
    "transitions": others.draw_transitions,
}
_WITHOUT_AXES: dict[str, Draw] = {
    "conditional_map": draw_facets,
    "episode_list": others.draw_episode_list,
    "scan_list": others.draw_scan_list,
    "strip": draw_strip,
}
_LETTER = 0.56  # Of the font's size: a usual letter's width.
_LEGEND_ROW, _NOTE_ROW, _TITLE_ROW = 9.8, 8.6, 11.0  # Points.


def drawing_for(scene: Scene) -> Draw | None:
    """Whatever has shapes is a map, and needs no code of its own."""
    is_map = scene.shapes is not None or scene.get("shapes") is not None
    return (_WITH_AXES | _WITHOUT_AXES).get(scene.kind, draw_map if is_map else None)


@dataclass
class Panel:
    """`width` is the room for its text, in points."""

    ax: Axes
    scene: Scene
    width: float

    def __post_init__(self) -> None:
        draw = drawing_for(self.scene)
        assert draw is not None
        self.entries = draw(self.ax, self.scene)
        self.has_axes = self.scene.kind in _WITH_AXES
        lines = textwrap.wrap(self.scene.title, int(self.width / (1.12 * _LETTER * (TEXT + 1))), max_lines=2)
        self.title = [line.removesuffix(" ·").removeprefix("· ") for line in lines]
        self.note = textwrap.wrap(self.scene.note, int(self.width / (_LETTER * (SMALL - 0.5))))
        letters = max((len(each.label) for each in self.entries), default=0)
        widest = letters * _LETTER * SMALL + 22
        self.legend_size = min(SMALL, self.width / (letters * DIGIT + 2))
        self.rows = -(-len(self.entries) // max(1, int(self.width / widest)))

    @property
    def left(self) -> float:
        return 36 if self.has_axes else 0

    @property
    def above(self) -> float:
        return _TITLE_ROW * len(self.title) + 4

    @property
    def below(self) -> float:
        return self._ticks + _LEGEND_ROW * self.rows + _NOTE_ROW * len(self.note) + 4

    def label(self, corner: Transform | None = None) -> None:
        """Add the title, legend and note, around the unit square of `corner` or else of the Axes."""
        ax, figure = self.ax, self.ax.figure

        def shifted(down: float) -> Transform:
            return (corner or ax.transAxes) + ScaledTranslation(-self.left / 72, -down / 72, figure.dpi_scale_trans)

        title = ax.set_title("\n".join(self.title), loc="left", y=1, size=TEXT + 1, weight="bold", color=INK, **PLAIN)
        title.set_transform(shifted(-5))
        if self.entries:
            legend = ax.legend(
                list(map(_handle, self.entries)),
                [each.label for each in self.entries],
                loc="upper left",
                bbox_to_anchor=(0, 0),
                bbox_transform=shifted(self._ticks),
                ncols=-(-len(self.entries) // self.rows),
                fontsize=self.legend_size,
                **_LEGEND,
            )
            for text in legend.get_texts():
                text.set(**PLAIN)
        below = shifted(self._ticks + _LEGEND_ROW * self.rows + 1)
        ax.text(0, 0, "\n".join(self.note), va="top", transform=below, size=SMALL - 0.5, color=MUTED, **PLAIN)

    @property
    def _ticks(self) -> float:
        return 8 if not self.has_axes else 28 if self.ax.get_xlabel() or self.ax.child_axes else 16


_LEGEND: dict[str, Any] = {
    "labelcolor": INK,
    "frameon": False,
    "borderpad": 0,
    "borderaxespad": 0,
    "labelspacing": 0.35,
    "handlelength": 1.3,
    "handletextpad": 0.5,
    "columnspacing": 1.2,
}


def _handle(entry: Entry) -> Artist:
    if entry.shape in ("line", "dashes"):
        return Line2D([], [], color=entry.color, linewidth=1.2, linestyle="-" if entry.shape == "line" else "--")
    if entry.shape == "ring":
        return Patch(facecolor="none", edgecolor=entry.color, linewidth=1)
    return Patch(facecolor=entry.color, edgecolor="white" if entry.hatch else MUTED, linewidth=0.2, hatch=entry.hatch)
