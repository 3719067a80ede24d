"""The one error and the one warning that bad data causes, and the phrases they are built from."""

import difflib
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from inspect import currentframe
from itertools import islice
from typing import Any


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the way out."""


class DataWarning(UserWarning):
    """Something was dropped, repaired or left undefined. The message gives the counts."""


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)
_warned: ContextVar[set[str] | None] = ContextVar("warned", default=None)
_overheard: ContextVar[tuple[list[str] | None, list[str]] | None] = ContextVar("overheard", default=None)
_rewordings: ContextVar[tuple[Callable[[str], str], ...]] = ContextVar("rewordings", default=())

# A warning that arises while a cell's value is displayed passes through IPython's formatters.
_NOT_THE_USERS = ("stwidgets.", "traitlets", "functools", "typing", "contextlib", "IPython.", "ipykernel.", "decorator")

# A keyword as advice names it: `layer=`, or `decimal=','`. Quoted text is matched too, so that it can be passed over.
ADVICE = re.compile(
    r"""(?<!\w)'[^']*'|"[^"]*"|\w+\([^()]*\)|\b(?P<keyword>[a-z_]+)=(?P<value>'[^']*'|\[[^]]*\]|-?\w*)"""
)


def warn(message: str) -> None:
    """Issue a DataWarning that points at the user's line, however deep in the package it arose."""
    for reword in reversed(_rewordings.get()):
        message = reword(message)
    if (overheard := _overheard.get()) is not None and overheard[0] is _collected.get():
        overheard[1].append(message)
    if (collected := _collected.get()) is not None:
        if message not in collected:
            collected.append(message)
        return
    if (warned := _warned.get()) is not None:
        if message in warned:
            return
        warned.add(message)
    frame, level = currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(_NOT_THE_USERS):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Divert this thread's DataWarnings into a list. `warnings.catch_warnings` is not thread-safe."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


@contextmanager
def overhearing() -> Iterator[list[str]]:
    """List the DataWarnings that leave a block, without stopping them."""
    messages: list[str] = []
    token = _overheard.set((_collected.get(), messages))
    try:
        yield messages
    finally:
        _overheard.reset(token)


@contextmanager
def warning_once(warned: set[str]) -> Iterator[None]:
    """Keep quiet about the messages in `warned`, and add new ones to it."""
    token = _warned.set(warned)
    try:
        yield
    finally:
        _warned.reset(token)


@contextmanager
def rewording(reword: Callable[[str], str]) -> Iterator[None]:
    """Pass the errors and warnings of a block through a function."""
    token = _rewordings.set((*_rewordings.get(), reword))
    try:
        yield
    except InputError as error:
        error.args = (reword(str(error)),)
        raise
    finally:
        _rewordings.reset(token)


@contextmanager
def advice_is_for(call: str, own: Collection[str] = ()) -> Iterator[None]:
    """For work on behalf of a call that lacks its keywords, but for `own`: `layer=` becomes `call(..., layer=)`."""

    def qualified(found: re.Match[str]) -> str:
        return found[0] if found["keyword"] in (None, *own) else f"{call}(..., {found[0]})"

    with rewording(lambda message: ADVICE.sub(qualified, message)):
        yield


def quote(value: Any) -> str:
    """A value as a message shows it: text in quotes, anything else plain, and never very long."""
    text = repr(str(value)) if isinstance(value, str) else str(value).removesuffix(" 00:00:00")
    return text if len(text) <= 80 else f"{text[:77]}..."


def listing(values: Collection[Any], most: int = 5) -> str:
    shown = ", ".join(quote(value) for value in islice(values, most))
    return f"{shown} and {len(values) - most:,} more" if len(values) > most else shown


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def unknown(kind: str, name: Any, known: Iterable[Any]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    names = list(known)
    by_spelling = {str(each).casefold(): each for each in names[:20_000]}
    close = difflib.get_close_matches(str(name).casefold(), by_spelling, n=1)
    if close:
        return InputError(f"There is no {kind} {quote(name)}. Did you mean {quote(by_spelling[close[0]])}?")
    choices = f"Choose from {listing(names, 12)}." if names else "There are none."
    return InputError(f"There is no {kind} {quote(name)}. {choices}")
