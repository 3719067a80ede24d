"""A figure for each step, as a GIF."""

from dataclasses import replace

import numpy as np
from PIL import Image

from stwidgets.base.errors import InputError
from stwidgets.base.files import PathLike, as_path, replacing
from stwidgets.base.work import progress
from stwidgets.figures.compose import Layout, compose, picture_of
from stwidgets.figures.fonts import fit_fonts, warn_of_lacking, without_glyph_warnings
from stwidgets.figures.scene import SceneRow

_DPI = 110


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
            picture = picture_of(figure, _DPI)
            # The legend has every color, so the first frame's serve all, and none flickers.
            palette = pictures[0] if pictures else picture.quantize(256, Image.Quantize.MAXCOVERAGE)
            pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
            report(len(pictures))
    warn_of_lacking(lacking)
    with replacing(path) as scratch:
        pictures[0].save(scratch, "gif", save_all=True, append_images=pictures[1:], duration=round(1000 / fps), loop=0)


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
