"""Paths given by users, and files written whole or not at all."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stwidgets.base.errors import InputError, quote

PathLike = str | os.PathLike[str]


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not a {type(path).__name__}.")
    return Path(path).expanduser()


def existing(path: PathLike) -> Path:
    found = as_path(path)
    if not found.exists():
        raise InputError(f"There is no file {quote(str(path))}.")
    return found


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path of the same name, which takes the place of `path` if no error is raised."""
    target = as_path(path).resolve()
    if not target.parent.is_dir():
        raise InputError(f"There is no folder {quote(str(target.parent))} to write into.")
    if target.is_dir():
        raise InputError(f"{quote(str(path))} is a folder. Give the name of a file.")
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".stwidgets-") as folder:
        scratch = Path(folder) / target.name
        yield scratch
        scratch.replace(target)
