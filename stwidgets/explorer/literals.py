"""The values in a Document in a form that can be written down, and that form as Python source."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stwidgets import weights
from stwidgets.base.links import links_of
from stwidgets.data.dataset import Dataset, are_own_weights

BUILDERS = sorted(set(weights.__all__) - {"read"})
_WIDTH = 100


@dataclass(frozen=True)
class Built:
    """Weights that a builder made from the data's shapes or, without a builder, the data's own."""

    builder: str | None
    arguments: dict[str, Any]


@dataclass(frozen=True)
class Reference:
    """What cannot be written down, such as a layer. It goes by a name, and the user has to supply it."""

    name: str


class Source(str):
    """Text that is code already."""

    __slots__ = ()


class Literals:
    """Turns values into Python's own types, `Built` and `Reference`. Different objects get different references."""

    def __init__(self, data: Dataset) -> None:
        self._data = data
        self.references: dict[str, Any] = {}

    def of_each(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {name: self.of(value, name) for name, value in values.items()}

    def of(self, value: Any, name: str) -> Any:
        if value is None or isinstance(value, range):
            return value
        if isinstance(value, pd.Timestamp | pd.Period):
            return str(value).removesuffix(" 00:00:00")
        if isinstance(value, np.generic | np.ndarray | pd.Index):
            return self.of(value.tolist(), name)
        for kind in (bool, int, float, str):
            if isinstance(value, kind):
                return kind(value)
        if isinstance(value, list | tuple):
            items = [self.of(each, name) for each in value]
            return items if isinstance(value, list) else tuple(items)
        if isinstance(value, slice):
            return slice(*(self.of(each, name) for each in (value.start, value.stop, value.step)))
        if isinstance(value, dict):
            return {self.of(key, name): self.of(each, name) for key, each in value.items()}
        return (hasattr(value, "adjacency") and self._built(value)) or self._reference(value, name)

    def _built(self, graph: Any) -> Built | None:
        if are_own_weights(self._data, graph):
            return Built(None, {})
        origin, shapes = links_of(graph).origin, self._data.geometry
        if origin.builder in BUILDERS and shapes.equals(origin.built_on) and shapes.crs == origin.built_on.crs:
            return Built(origin.builder, self.of_each(origin.arguments))
        return None

    def _reference(self, value: Any, name: str) -> Reference:
        free, number = name, 1
        while self.references.setdefault(free, value) is not value:
            number += 1
            free = f"{name}_{number}"
        return Reference(free)


def call(function: str, *arguments: Any, keywords: Mapping[str, Any] | None = None) -> Source:
    parts = [*map(source, arguments), *(f"{name}={source(each)}" for name, each in (keywords or {}).items())]
    return Source(_bracketed(f"{function}(", parts, ")"))


def source(literal: Any) -> str:
    match literal:
        case Source():
            return literal
        case Reference(name):
            return name
        case Built(None):
            return "data.weights"
        case Built(builder, arguments):
            return call(f"stw.weights.{builder}", Source("data"), keywords=arguments)
        case float() if not np.isfinite(literal):
            return f"float({str(literal)!r})"
        case list():
            return _bracketed("[", list(map(source, literal)), "]")
        case tuple():
            return f"({', '.join(map(source, literal))}{',' * (len(literal) == 1)})"
        case slice():
            return call("slice", literal.start, literal.stop, *([literal.step] if literal.step else []))
        case dict():
            return _bracketed("{", [f"{source(key)}: {source(each)}" for key, each in literal.items()], "}")
    return repr(literal)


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
