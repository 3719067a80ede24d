"""How a Dataset was made: each call, and the warnings that it gave. A report has them."""

import inspect
import os
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np

from stwidgets.base.errors import overhearing

P = ParamSpec("P")
R = TypeVar("R")

_SOURCES = {"source", "table", "events", "values", "within", "weights", "graph"}
_SOURCES |= {"cases", "coordinates", "population", "controls"}  # Of SaTScan's files, or else columns.
_MOST_ITEMS = 50
_is_inside = ContextVar("is_inside", default=False)


@dataclass(frozen=True)
class Given:
    """An argument that is not kept, such as a frame."""

    name: str
    kind: str


class FileName(str):
    """Without its folder, which is nobody else's business."""

    __slots__ = ()


@dataclass(frozen=True)
class Call:
    function: str  # As a user writes it: "stw.grid" or "data.with_table".
    arguments: dict[str, Any]
    positional: int  # How many of them were given by position.
    warnings: tuple[str, ...]


def logged(name: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """For what makes or changes a Dataset. The calls that it makes itself are not logged."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        parameters, is_method = list(inspect.signature(function).parameters), "." in function.__qualname__

        @wraps(function)
        def log(*args: P.args, **kwargs: P.kwargs) -> R:
            if _is_inside.get():
                return function(*args, **kwargs)
            token = _is_inside.set(True)
            try:
                with overhearing() as warnings:
                    result = function(*args, **kwargs)
            finally:
                _is_inside.reset(token)
            given = dict(zip(parameters[is_method:], args[is_method:], strict=False))
            kept = {key: _kept(key, value) for key, value in (given | kwargs).items()}
            earlier = getattr(args[0], "_log", ()) if name.startswith("data.") else ()
            data: Any = args[0] if result is None else result
            if result is None or not args or data is not args[0]:
                data._log = (*earlier, Call(name, kept, len(given), tuple(dict.fromkeys(warnings))))
            return result

        return log

    return decorate


def _kept(name: str, value: Any) -> Any:
    if isinstance(value, os.PathLike) or (name in _SOURCES and isinstance(value, str) and _is_a_path(value)):
        return FileName(Path(value).name)
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list | tuple) and len(value) <= _MOST_ITEMS:
        items = [_kept(name, each) for each in value]
        if not any(isinstance(each, Given) for each in items):
            return items if isinstance(value, list) else tuple(items)
    return Given(name, type(value).__name__)


def _is_a_path(text: str) -> bool:
    return "*" in text or (not text.isidentifier() and Path(text).expanduser().exists())
