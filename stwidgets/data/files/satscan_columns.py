"""What the columns of SaTScan's files hold. The files have no header."""

import re
from pathlib import Path

from stwidgets.data.files.margins import Row

_LEADING = {".cas": ["cases", "time"], ".ctl": ["controls", "time"], ".pop": ["time", "population"]}
_FRACTION = re.compile(r"[+\-]?[0-9]{1,3}\.[0-9]+")


def split_at_blanks(line: str) -> Row:
    """Tabs and runs of spaces alike. A comment has no cells."""
    cells = [] if line.startswith("//") else re.findall(r'"([^"]*)"|([^\s\x1a]+)', line)
    return [quoted or plain for quoted, plain in cells]


def satscan_names(path: Path, rows: list[Row]) -> Row:
    suffix, width = path.suffix.lower(), max(map(len, rows))
    if suffix == ".geo":
        leading = ["latitude", "longitude"] if width == 3 and are_degrees(rows) else ["x", "y", "z"]
    else:
        leading = _LEADING[suffix]
    return ["id", *leading, *(f"covariate {number}" for number in range(1, width))][:width]


def are_degrees(rows: list[Row]) -> bool:
    """A file does not say. Degrees have fractions, and latitudes end at 90."""
    pairs = [row[1:3] for row in rows if len(row) == 3]
    if not any(_FRACTION.fullmatch(cell) for pair in pairs for cell in pair):
        return False
    try:
        return all(abs(float(north)) <= 90 and abs(float(east)) <= 180 for north, east in pairs)
    except ValueError:
        return False
