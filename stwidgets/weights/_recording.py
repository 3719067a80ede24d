"""Builders note on their Graph how it was made."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from stwidgets.base.links import links_of

P = ParamSpec("P")
T = TypeVar("T")


def recorded(builder: Callable[P, T]) -> Callable[P, T]:
    signature = inspect.signature(builder)

    @wraps(builder)
    def build(*args: P.args, **keywords: P.kwargs) -> T:
        graph = builder(*args, **keywords)
        given = signature.bind(*args, **keywords).arguments
        layer, origin = given.pop("g"), links_of(graph).origin
        origin.builder = builder.__name__
        origin.arguments = {name: each for name, each in given.items() if each != signature.parameters[name].default}
        origin.geometry, origin.labels = layer.geometry, getattr(layer, "_labels", None)
        origin.built_on, origin.cells = origin.geometry, getattr(layer, "_cell_words", None)
        return graph

    return build
