"""What a report is made of, whichever format it takes. All text is plain."""

from dataclasses import dataclass

from stwidgets.figures.scene import Scene

SMALL_COUNTS = "can identify people"  # In the warning of them.


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: str
    is_small: bool = False


@dataclass(frozen=True)
class Items:
    texts: list[str]
    numbers: list[int] | None = None  # Otherwise they have bullets.
    is_small: bool = False


@dataclass(frozen=True)
class Table:
    headings: list[str]
    rows: list[list[str]]
    are_numbers: list[bool]  # For each column. The others may wrap.


@dataclass(frozen=True)
class Pictures:
    """Side by side, where there is room."""

    scenes: list[Scene]
    caption: str


@dataclass(frozen=True)
class Code:
    text: str


Block = Heading | Paragraph | Items | Table | Pictures | Code
