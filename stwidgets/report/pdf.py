"""A report as a PDF of A4 pages. matplotlib sets its text too, so one set of fonts serves the page and the pictures."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from stwidgets.figures.compose import FOR_FILES, blank, draw_row
from stwidgets.figures.fonts import fit_fonts
from stwidgets.figures.rc_params import overriding
from stwidgets.figures.style import GRID, INK, MUTED, PLAIN, text_width, wrapped
from stwidgets.report.blocks import Block, Code, Heading, Items, Paragraph, Pictures, Table
from stwidgets.report.drawing import DPI, height_of, lighten

# All in points, and from the top left. The text also fits US Letter.
_PAGE, _MARGIN, _FOOT = (595.3, 841.9), 62, 70
_WIDTH = _PAGE[0] - 2 * _MARGIN
_BODY, _SMALL, _HEADINGS = 9.0, 7.8, {1: 17, 2: 12, 3: 9.8}
_LEADING, _GAP, _INDENT, _BETWEEN_COLUMNS = 1.45, 6, 20, 7
_LETTERS_OF_CODE = 100


def write_pdf(blocks: list[Block], path: Path) -> set[str]:
    """Returns the letters that no font has."""
    pages = _Pages()
    for at, block in enumerate(blocks):
        pages.add(block, blocks[at + 1 : at + 3])
    title, lacking = next(block.text for block in blocks if isinstance(block, Heading)), set()
    with overriding(FOR_FILES), PdfPages(path, metadata={"Title": title, "Creator": "stwidgets"}) as file:
        for number, page in enumerate(pages.figures, 1):
            page.text(0.5, 36 / _PAGE[1], f"{number} of {len(pages.figures)}", ha="center", size=_SMALL, color=MUTED)
            lacking |= fit_fonts(page)
            lighten(page)
            file.savefig(page, dpi=DPI)
    return lacking


class _Pages:
    def __init__(self) -> None:
        self.figures: list[Figure] = []
        self._top = _PAGE[1]

    def add(self, block: Block, following: list[Block]) -> None:
        match block:
            case Heading(text, level):
                self._top += _GAP * (4 - level)
                self._make_room(40 + self._kept_with_heading(following))
                self._paragraph(text, _HEADINGS[level], is_bold=True)
            case Paragraph(text, is_small):
                self._paragraph(text, _SMALL if is_small else _BODY, MUTED if is_small else INK)
            case Items(texts, numbers, is_small):
                size, color = (_SMALL, MUTED) if is_small else (_BODY, INK)
                for at, text in enumerate(texts):
                    self._make_room(_LEADING * size * min(3, len(wrapped(text, _WIDTH - _INDENT, size))))
                    self._write(
                        "•" if numbers is None else f"{numbers[at]}.", _INDENT - 5, size, color=color, ha="right"
                    )
                    self._paragraph(text, size, color, _INDENT)
                    self._top -= _GAP / 2
            case Table():
                self._table(block)
            case Pictures():
                self._pictures(block)
            case Code(text):
                for line in text.splitlines():
                    for start in range(0, len(line) or 1, _LETTERS_OF_CODE):
                        self._make_room(_LEADING * _SMALL)
                        self._write(line[start : start + _LETTERS_OF_CODE], 0, _SMALL - 0.3, family="monospace")
                        self._top += _LEADING * _SMALL

    def _kept_with_heading(self, following: list[Block]) -> float:
        match following:
            case [Pictures() as pictures, *_]:
                return self._height(pictures)
            case [Paragraph(), Code(text)]:
                return 20 + _LEADING * _SMALL * min(len(text.splitlines()), 25)
        return 40

    def _make_room(self, height: float) -> bool:
        """Whether that took a new page."""
        if is_full := self._top + height > _PAGE[1] - _FOOT:
            self.figures.append(blank((_PAGE[0] / 72, _PAGE[1] / 72)))
            self._top = _MARGIN
        return is_full

    def _write(self, text: str, left: float, size: float, below: float = 0, **looks: Any) -> None:
        """Beneath the pictures, so that it is read before their labels."""
        place = (_MARGIN + left) / _PAGE[0], 1 - (self._top + below + size) / _PAGE[1]
        self.figures[-1].text(*place, text, size=size, **{"color": INK, "zorder": -1, **PLAIN, **looks})

    def _paragraph(self, text: str, size: float, color: str = INK, left: float = 0, *, is_bold: bool = False) -> None:
        for line in wrapped(text, _WIDTH - left, size, is_bold=is_bold):
            self._make_room(_LEADING * size)
            self._write(line, left, size, color=color, weight="bold" if is_bold else "normal")
            self._top += _LEADING * size
        self._top += _GAP

    def _height(self, pictures: Pictures) -> float:
        """With the caption."""
        caption = len(wrapped(pictures.caption, _WIDTH, _SMALL)) * _LEADING * _SMALL
        return height_of(pictures.scenes, _panel_width(pictures)) + caption

    def _pictures(self, pictures: Pictures) -> None:
        self._make_room(self._height(pictures))
        width, height = _panel_width(pictures), height_of(pictures.scenes, _panel_width(pictures))
        size = width * len(pictures.scenes), height
        left, bottom = (_PAGE[0] - size[0]) / 2, _PAGE[1] - self._top - height
        draw_row(self.figures[-1], pictures.scenes, (left, bottom, *size))
        self._top += height
        self._paragraph(pictures.caption, _SMALL, MUTED)
        self._top += _GAP

    def _table(self, table: Table) -> None:
        columns, are_numbers = list(zip(table.headings, *table.rows, strict=True)), np.array(table.are_numbers)
        widths = np.array(
            [max(text_width(text, _SMALL, is_bold=at == 0) for at, text in enumerate(each)) for each in columns]
        )
        # The columns of words share what the numbers leave, and wrap.
        spare = _WIDTH - _BETWEEN_COLUMNS * (len(widths) - 1) - widths[are_numbers].sum()
        widths[~are_numbers] = max(spare, 80) * widths[~are_numbers] / widths[~are_numbers].sum()
        lefts = np.cumsum(widths + _BETWEEN_COLUMNS) - widths - _BETWEEN_COLUMNS

        def lines_of(row: list[str]) -> list[list[str]]:
            return [wrapped(text, width + 0.1, _SMALL) for text, width in zip(row, widths, strict=True)]

        def write(cells: list[list[str]], weight: str, rule: str) -> None:
            for lines, left, width, is_number in zip(cells, lefts, widths, are_numbers, strict=True):
                for at, line in enumerate(lines):
                    side = "right" if is_number else "left"
                    self._write(line, left + width * is_number, _SMALL, 1.25 * _SMALL * at, ha=side, weight=weight)
            self._top += 1.25 * _SMALL * max(map(len, cells)) + 2.5
            ends, level = [_MARGIN / _PAGE[0], 1 - _MARGIN / _PAGE[0]], 1 - self._top / _PAGE[1]
            self.figures[-1].add_artist(Line2D(ends, [level] * 2, color=rule, linewidth=0.5))
            self._top += 2

        for at, row in enumerate(map(lines_of, table.rows)):
            if self._make_room(1.25 * _SMALL * max(map(len, row)) + 5 + 15 * (at == 0)) or at == 0:
                write(lines_of(table.headings), "bold", MUTED)
            write(row, "normal", GRID)
        self._top += _GAP


def _panel_width(pictures: Pictures) -> float:
    is_close_up = pictures.scenes[0].get("box") is not None
    return (_WIDTH + 12) / (len(pictures.scenes) if len(pictures.scenes) > 1 or not is_close_up else 1.6)
