"""A figure for each step, as a GIF."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PIL import Image
from scipy.spatial import KDTree

from stwidgets.base.errors import InputError
from stwidgets.base.files import PathLike, as_path, replacing
from stwidgets.base.work import progress
from stwidgets.figures.compose import Layout, compose, picture_of
from stwidgets.figures.fonts import fit_fonts, warn_of_lacking, without_glyph_warnings
from stwidgets.figures.scene import SceneRow

_DPI = 110
_SHIFTS = np.array([0, 8, 16])


def require_gif(path: PathLike) -> None:
    if as_path(path).suffix.lower() != ".gif":
        raise InputError("An animation is saved as .gif.")


def save_animation(frames: list[list[SceneRow]], dates: list[str], path: PathLike, fps: float) -> None:
    pictures: list[Image.Image] = []
    lacking: set[str] = set()
    with progress("Drawing", len(frames)) as report, without_glyph_warnings():
        for rows, date in zip(_with_one_legend(frames), dates, strict=True):
            figure = compose(rows, layout=Layout(title=date))
            lacking |= fit_fonts(figure)
            pictures.append(picture_of(figure, _DPI))
            report(len(pictures))
    warn_of_lacking(lacking)
    first, *others = _in_256_colors(pictures)
    with replacing(path) as scratch:
        first.save(scratch, "gif", save_all=True, append_images=others, duration=round(1000 / fps), loop=0)


def _in_256_colors(pictures: list[Image.Image]) -> Iterator[Image.Image]:
    """One palette of exact colors for all, so that no class flickers. Pillow's own ways shift them."""
    counts: Counter[object] = Counter()
    for picture in pictures:
        counts.update({color: count for count, color in picture.getcolors(picture.width * picture.height) or []})
    palette = np.array([color for color, _ in counts.most_common(256)], np.uint8)
    tree = KDTree(palette)
    for picture in pictures:
        packed, places = np.unique(np.asarray(picture) @ (1 << _SHIFTS), return_inverse=True)
        nearest = tree.query(packed[:, None] >> _SHIFTS & 255)[1].astype(np.uint8)
        result = Image.fromarray(nearest[places].reshape(picture.height, picture.width))
        result.putpalette(palette.tobytes())
        yield result


def _with_one_legend(frames: list[list[SceneRow]]) -> list[list[SceneRow]]:
    """Each panel lists every class that any step has, without a step's counts."""
    for row, first in enumerate(frames[0]):
        for place, scene in enumerate(first.scenes):
            if not scene.get("classes"):
                continue
            own = [rows[row].scenes for rows in frames]
            listed = (
                np.unique(np.concatenate([scenes[place]["classes"]["listed"] for scenes in own])).astype(int).tolist()
            )
            for scenes in own:
                classes = scenes[place]["classes"] | {"listed": listed, "counted": False}
                scenes[place] = replace(scenes[place], fields=scenes[place].fields | {"classes": classes})
    return frames
