"""Paths given by users, and files written whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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


def writable(path: PathLike) -> Path:
    """The file that a path leads to, if it may be written."""
    target = as_path(path).resolve()
    if not target.parent.is_dir():
        raise InputError(f"There is no folder {quote(str(target.parent))} to write into.")
    if target.is_dir():
        raise InputError(f"{quote(str(path))} is a folder. Give the name of a file.")
    # Renaming asks only the folder for leave, and an administrator needs none, so the file's own mode is read.
    if target.exists() and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
        raise InputError(f"{quote(target.name)} is read-only. Make it writable, or save under another name.")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"The folder {quote(str(target.parent))} is read-only. Save in another one.")
    return target


def busy(target: Path) -> InputError:
    return InputError(f"{quote(target.name)} is open in another program. Close it there, or save under another name.")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch file with the same ending and mode, which takes the place of `path` if no error is raised."""
    target = writable(path)
    # Beside the target, for on Windows a file keeps the permissions of the folder that it was made in.
    scratch = target.with_name(f".stwidgets-{uuid.uuid4().hex}{target.suffix.lower()}")
    scratch.touch(exist_ok=False)
    try:
        if target.exists():
            _copy_access(target, scratch)
        yield scratch
        try:
            scratch.replace(target)
        except PermissionError as error:  # Windows does not replace a file that is open.
            raise busy(target) from error
    finally:
        scratch.unlink(missing_ok=True)


def _copy_access(source: Path, copy: Path) -> None:
    """Give the copy the same group, owner and mode, as far as this user and the file system allow."""
    status = source.stat()
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(copy, -1, status.st_gid)
            os.chown(copy, status.st_uid, -1)
    with suppress(OSError):
        shutil.copymode(source, copy)
