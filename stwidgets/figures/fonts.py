"""Users' text in any alphabet: fonts for the letters that the usual one lacks, and names that run right to left."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from matplotlib import font_manager, ft2font
from matplotlib.figure import Figure
from matplotlib.text import Text

from stwidgets.base.errors import listing, warn

_RIGHT_TO_LEFT = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
RIGHT_TO_LEFT_RUN = re.compile(f"[{_RIGHT_TO_LEFT}]+(?: [{_RIGHT_TO_LEFT}]+)*")
# Where such a name would turn our own text around: at the start of a line, and before a number.
_TURNING = re.compile(rf"^(?=[\W\d]*[{_RIGHT_TO_LEFT}])|[{_RIGHT_TO_LEFT}][^\w\n]+(?=[0-9])", re.MULTILINE)
_LEFT_TO_RIGHT_MARK = "\u200e"


def fit_fonts(figure: Figure) -> set[str]:
    """Give each text the installed fonts that it needs. Returns the letters that none has."""
    lacking: set[str] = set()
    for text in figure.findobj(Text):
        if (words := text.get_text()).isascii():
            continue
        words = _TURNING.sub(rf"\g<0>{_LEFT_TO_RIGHT_MARK}", words.replace(_LEFT_TO_RIGHT_MARK, ""))
        families, unknown = families_for(words, text.get_fontfamily())
        text.set(text=words, fontfamily=families)
        lacking |= unknown
    return lacking


def families_for(words: str, usual: list[str]) -> tuple[list[str], set[str]]:
    """The usual families and those that the words need too; and the letters that are in none."""
    paths = [font_manager.findfont(font_manager.FontProperties(family=[family])) for family in usual]
    wanted = {
        letter for letter in words if letter.isprintable() and not any(ord(letter) in _letters(path) for path in paths)
    }
    found = {letter: _family_with(letter) for letter in sorted(wanted)}
    others = [family for family in dict.fromkeys(found.values()) if family]
    return [*usual, *others], {letter for letter, family in found.items() if not family}


@contextmanager
def without_glyph_warnings() -> Iterator[None]:
    """matplotlib gives one for each letter, each time that it is measured."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def warn_of_lacking(letters: set[str]) -> None:
    if letters:
        warn(
            f"No installed font has {listing(sorted(letters))}, so they are drawn as boxes. Install one that does, "
            "such "
            "as Noto Sans, or save as .html or .svg, which use the reader's fonts."
        )


@cache
def _family_with(letter: str) -> str | None:
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name))
    plain = (font for font in fonts if font.style == "normal" and "last resort" not in font.name.lower())
    return next(
        (font.name for font in plain if "LastResort" not in font.name and ord(letter) in _letters(font.fname)), None
    )


@cache
def _letters(path: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):  # A font that was removed, or one of bitmaps.
        return frozenset(ft2font.FT2Font(path).get_charmap())
    return frozenset()
