"""The names of units on a map, each where it covers no other text."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from stwidgets.base.arrays import Floats
from stwidgets.base.errors import listing, warn
from stwidgets.figures.style import INK, LEAST, PLAIN, shortened, text_width

_HEIGHT, _MOST_LETTERS, _MOST_TRIED = 8.0, 28, 2000
# Where a name may stand, in its own widths and heights from the unit's center.
_ON_IT, _BESIDE = [(0.0, 0.0)], [(0, 1.1), (0, -1.1), (0.6, 0), (-0.6, 0), (0, 2.2), (0, -2.2)]
_LOOKS: dict[str, Any] = {
    "ha": "center",
    "va": "center",
    "size": LEAST,
    "color": INK,
    "textcoords": "offset points",
    "bbox": {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.75},
    **PLAIN,
}


def draw_names(ax: Axes, names: dict[str, Any], centers: Floats, *, are_areas: bool) -> None:
    """`names` has the `units`, their `texts`, and whether they were `chosen` one by one. The first come first."""
    ax.apply_aspect()
    scale = 72 / ax.figure.dpi
    frame = Bbox(ax.bbox.get_points() * scale)
    taken = [Bbox(text.get_window_extent().get_points() * scale).padded(1) for text in ax.texts]
    spots = ax.transData.transform(centers[names["units"]]) * scale
    is_in_sight = (spots >= frame.min).all(axis=1) & (spots <= frame.max).all(axis=1)
    places = (_ON_IT if are_areas else []) + (_BESIDE if names["chosen"] or not are_areas else _BESIDE[:2])
    left_out = []
    for at in np.flatnonzero(is_in_sight)[:_MOST_TRIED]:
        text, (x, y) = shortened(names["texts"][at], _MOST_LETTERS), spots[at]
        width = text_width(text, LEAST) + 2
        for across, up in places:
            middle = np.clip(x + across * width, frame.x0 + width / 2, frame.x1 - width / 2), y + up * _HEIGHT
            box = Bbox.from_bounds(middle[0] - width / 2, middle[1] - _HEIGHT / 2, width, _HEIGHT)
            if frame.y0 <= box.y0 and box.y1 <= frame.y1 and not box.count_overlaps(taken):
                taken.append(box)
                ax.annotate(text, centers[names["units"][at]], (middle[0] - x, middle[1] - y), **_LOOKS)
                break
        else:
            left_out.append(text)
    if left_out and names["chosen"]:
        warn(f"The map has no room for {listing(left_out)}. Make it wider, or show less of it with extent=.")
