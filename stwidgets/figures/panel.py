"""One view on one Axes: its drawing, with the title above and the legend and note hung beneath."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation, Transform

from stwidgets.figures import others, plots
from stwidgets.figures.maps import draw_map, name_units
from stwidgets.figures.scene import Scene
from stwidgets.figures.small_maps import draw_facets, draw_strip
from stwidgets.figures.style import INK, LEAST, MUTED, PLAIN, SMALL, TEXT, Entry, text_width, wrapped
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
_HANDLE, _BETWEEN, _MOST_TITLE_LINES = 13, 9, 3  # Points before a legend's label, and after it.
_LEGEND_ROW, _NOTE_ROW, _TITLE_ROW = 9.8, 8.6, 11.0  # Points.


def room_below(scene: Scene, width: float) -> float:
    """Roughly, before it is drawn."""
    return max(35, 12 + _NOTE_ROW * len(wrapped(scene.note, width, SMALL - 0.5)))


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
        title = f"({self.scene.letter}) {self.scene.title}" if self.scene.letter else self.scene.title
        lines = wrapped(title, self.width, TEXT + 1, is_bold=True)
        lines = lines if len(lines) <= _MOST_TITLE_LINES else [*lines[: _MOST_TITLE_LINES - 1], f"… {lines[-1]}"]
        self.title = [line.removesuffix(" ·").removeprefix("· ") for line in lines]
        self.note = wrapped(self.scene.note, self.width, SMALL - 0.5)
        longest = max((text_width(each.label, SMALL) for each in self.entries), default=1)
        self.legend_size = float(np.clip(SMALL * (self.width - _HANDLE) / max(longest, 1), LEAST, SMALL))
        labels = [wrapped(each.label, self.width - _HANDLE + 0.01, self.legend_size) or [""] for each in self.entries]
        self.labels = ["\n".join(lines) for lines in labels]
        widths = [max(text_width(line, self.legend_size) for line in lines) + _HANDLE + _BETWEEN for lines in labels]
        self.columns = next((count for count in range(len(widths), 1, -1) if _fit(widths, count, self.width)), 1)
        self.rows = max(sum(map(len, labels[column :: self.columns])) for column in range(self.columns))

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

        if self.scene.get("unitNames") and drawing_for(self.scene) is draw_map:  # Only now is its place settled.
            name_units(ax, self.scene)
        title = ax.set_title("\n".join(self.title), loc="left", y=1, size=TEXT + 1, weight="bold", color=INK, **PLAIN)
        title.set_transform(shifted(-5))
        if self.entries:
            # matplotlib fills column after column, and a scale is read row after row.
            order = [at for column in range(self.columns) for at in range(column, len(self.entries), self.columns)]
            legend = ax.legend(
                [_handle(self.entries[at]) for at in order],
                [self.labels[at] for at in order],
                loc="upper left",
                bbox_to_anchor=(0, 0),
                bbox_transform=shifted(self._ticks),
                ncols=self.columns,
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


def _fit(widths: list[float], columns: int, room: float) -> bool:
    """Whether a legend's entries do in so many columns."""
    return sum(max(widths[column::columns]) for column in range(columns)) <= room + _BETWEEN


def _handle(entry: Entry) -> Artist:
    if entry.dashes is not None:
        return Line2D([], [], color=entry.color, linewidth=1.3, linestyle=entry.dashes, dash_capstyle="round")
    if entry.shape in ("line", "dashes"):
        return Line2D([], [], color=entry.color, linewidth=1.2, linestyle="-" if entry.shape == "line" else "--")
    if entry.shape == "ring":
        return Patch(facecolor="none", edgecolor=entry.color, linewidth=1)
    return Patch(facecolor=entry.color, edgecolor="white" if entry.hatch else MUTED, linewidth=0.2, hatch=entry.hatch)
