"""The encoding of a shapefile's attributes, which the file often leaves unsaid, or has wrong."""

import re
import zipfile
from pathlib import Path, PurePosixPath

from stwidgets.base.errors import quote, warn
from stwidgets.base.text import is_western, likely_encoding

_MOST_BYTES = 1 << 26
_UNSAID = (0, 0x57)  # The language byte: none, and "whatever the system uses".
_WESTERN = re.compile(rb"(?i)1252|8859-?_?1$|latin-?1|ansi")


def dbf_encoding(file: Path, member: str | None = None) -> str | None:
    """None where GDAL is right by itself. `member` is the .shp file in the zip file `file`."""
    content, code_page = (_beside(file, member, suffix) for suffix in (".dbf", ".cpg"))
    if len(content) < 32:
        return None
    start = int.from_bytes(content[8:10], "little")
    names = [content[at : at + 11].partition(b"\0")[0] for at in range(32, start - 32, 32)]
    text, code_page = b" ".join([*names, content[start:].rstrip(b"\x1a")]), code_page.strip()
    if text.isascii():
        return None
    name, is_unsaid = quote(Path(member or file).name), not code_page and content[29] in _UNSAID
    if _is_utf8(text):
        if not is_unsaid and not re.search(rb"(?i)utf-?8|65001", code_page):
            warn(f"{name} declares another encoding, but its text is UTF-8, and was read so. encoding= overrides that.")
        return "utf-8"
    if not (is_unsaid or _WESTERN.search(code_page)):
        return None
    if is_western(text):
        return "cp1252"
    likely = likely_encoding(text) or "latin-1"
    warn(f"{name} does not say its encoding, and was read as {likely}. If its text is garbled, give encoding=.")
    return likely


def _is_utf8(text: bytes) -> bool:
    try:
        # The sample's end may cut a letter in two.
        (text if len(text) < _MOST_BYTES // 2 else text.rpartition(b" ")[0]).decode("utf-8")
    except UnicodeError:
        return False
    return True


def _beside(file: Path, member: str | None, suffix: str) -> bytes:
    """The start of the file of the same name with that ending, in either case; empty if there is none."""
    for ending in (suffix, suffix.upper()):
        if member is None and (other := file.with_suffix(ending)).is_file():
            with other.open("rb") as stream:
                return stream.read(_MOST_BYTES)
        if member is not None:
            with zipfile.ZipFile(file) as archive:
                if (inner := str(PurePosixPath(member).with_suffix(ending))) in archive.namelist():
                    with archive.open(inner) as stream:
                        return stream.read(_MOST_BYTES)
    return b""
