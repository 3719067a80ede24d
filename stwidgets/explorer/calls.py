"""The calls that made views and boards, and values as Python source."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from stwidgets import weights
from stwidgets.base.links import links_of

P = ParamSpec("P")
R = TypeVar("R")

_WIDTH = 100


class Source(str):
    """Text that is code already."""

    __slots__ = ()


def recorded(method: Callable[P, R]) -> Callable[P, R]:
    """The widget that an Explorer's method returns remembers the call, without the arguments that are usual."""
    signature = inspect.signature(method)

    @wraps(method)
    def record(*args: P.args, **kwargs: P.kwargs) -> R:
        widget = method(*args, **kwargs)
        given = dict(list(signature.bind(*args, **kwargs).arguments.items())[1:])
        settings = given.pop("settings", {})
        given = {name: each for name, each in given.items() if each is not signature.parameters[name].default}
        widget._call = (method.__name__, given | settings)  # type: ignore[attr-defined]
        return widget

    return record


def call(function: str, *arguments: Any, keywords: Mapping[str, Any] | None = None) -> Source:
    parts = [*map(literal, arguments), *(f"{name}={literal(each, name)}" for name, each in (keywords or {}).items())]
    return Source(_bracketed(f"{function}(", parts, ")"))


def literal(value: Any, name: str = "given") -> str:
    """Source for a value. What cannot be written out, such as a layer, is left to a variable called `name`."""
    if isinstance(value, Source):
        return value
    if isinstance(value, pd.Timestamp | pd.Period):
        return repr(str(value).removesuffix(" 00:00:00"))
    if isinstance(value, np.generic | np.ndarray | pd.Index):
        return literal(value.tolist(), name)
    if isinstance(value, float) and not np.isfinite(value):
        return f"float({str(value)!r})"
    for plain in (bool, int, float, str):
        if isinstance(value, plain):
            return repr(plain(value))
    if isinstance(value, list):
        return _bracketed("[", [literal(each, name) for each in value], "]")
    if isinstance(value, tuple):
        return f"({', '.join(literal(each, name) for each in value)}{',' * (len(value) == 1)})"
    if isinstance(value, slice):
        return call("slice", value.start, value.stop, *([value.step] if value.step else []))
    if isinstance(value, dict):
        return _bracketed("{", [f"{literal(key)}: {literal(each, name)}" for key, each in value.items()], "}")
    if hasattr(value, "adjacency") and (origin := links_of(value).origin).builder in set(weights.__all__) - {"read"}:
        return call(f"stw.weights.{origin.builder}", Source("data"), keywords=origin.arguments)
    return "None" if value is None else name


def _bracketed(opening: str, parts: list[str], closing: str) -> str:
    line = f"{opening}{', '.join(parts)}{closing}"
    if len(line) <= _WIDTH - 20 and "\n" not in line:
        return line
    lines = [""]
    for part in parts:
        if lines[-1] and (len(lines[-1]) + len(part) > _WIDTH - 10 or "(" in part or "(" in lines[-1]):
            lines.append("")
        lines[-1] += f"{part}, "
    return "\n    ".join([opening, *(each.rstrip().replace("\n", "\n    ") for each in lines)]) + f"\n{closing}"
