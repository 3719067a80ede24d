"""What a table of results says of how it was made."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stwidgets.base.links import Links
from stwidgets.base.version import VERSION


def provenance(test: str, settings: Mapping[str, Any], links: Links | None) -> dict[str, Any]:
    """For a frame's `attrs`, in the plain types that every file format can hold."""
    weights = {} if links is None else {"weights": links.describe()}
    about = {"test": test, **settings, **weights, "stwidgets": VERSION}
    return {name: _plain(value) for name, value in about.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(name): _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    return value if value is None or isinstance(value, bool | int | float | str) else str(value)
