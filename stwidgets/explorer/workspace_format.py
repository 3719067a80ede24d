"""A workspace file: the Document as JSON. It holds data, and nothing in it is ever run."""

import json
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from stwidgets import weights
from stwidgets.base.errors import InputError, quote
from stwidgets.base.files import replacing
from stwidgets.data.dataset import Dataset
from stwidgets.explorer.literals import BUILDERS, Built, Reference

FORMAT, VERSION = "stwidgets workspace", 1
_MOST_BYTES = 50_000_000


class SavedPanel(TypedDict):
    """As `Panel`, with encoded values. The earlier settings are those that differ from the workspace's."""

    kind: str
    arguments: dict[str, Any]
    changes: dict[str, Any]
    parts: list[str]
    children: list[str]
    is_from_menu: bool
    made_under: dict[str, Any]
    changed_under: dict[str, Any]


class Saved(TypedDict):
    opened_with: dict[str, Any]  # What `explore` was given.
    settings: dict[str, Any]
    derived: list[list[Any]]  # Each is a method of the Dataset, the new name, and the names of its parts.
    selection: list[Any]
    panels: dict[str, SavedPanel]
    analyses: list[str]
    grid: list[Any]  # The size and the period of a grid, if they were changed.


def blank() -> Saved:
    return Saved(opened_with={}, settings={}, derived=[], selection=[], panels={}, analyses=[], grid=[])


def blank_panel() -> SavedPanel:
    return SavedPanel(
        kind="", arguments={}, changes={}, parts=[], children=[], is_from_menu=False, made_under={}, changed_under={}
    )


def read(path: Path) -> Saved:
    """An InputError if it is damaged, newer, or no workspace."""
    name, way_out = quote(path.name), "It was left as it is. Move it away, or give workspace= another name."
    try:
        found = json.loads(path.read_bytes()) if path.stat().st_size <= _MOST_BYTES else None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is damaged, or is no workspace: it is not valid JSON ({error}). {way_out}") from None
    if not isinstance(found, dict) or found.get("format") != FORMAT:
        raise InputError(f"{name} is not a workspace of stwidgets. {way_out}")
    if isinstance(version := found.get("version"), int) and version > VERSION:
        raise InputError(f"{name} is a workspace of a newer stwidgets, in format {version}. Upgrade to open it.")
    try:
        _require(version == VERSION)
        return _checked(found)
    except (KeyError, TypeError):
        raise InputError(
            f"The workspace {name} is damaged: a part is missing or has the wrong form. {way_out}"
        ) from None


def write(path: Path, saved: Saved) -> None:
    usual: dict[str, Any] = dict(blank_panel())
    panels = {
        id: {name: each for name, each in panel.items() if each != usual[name]} for id, panel in saved["panels"].items()
    }
    text = json.dumps({"format": FORMAT, "version": VERSION, **saved, "panels": panels}, indent=1, allow_nan=False)
    with replacing(path) as scratch:
        scratch.write_text(text + "\n", encoding="utf-8")


def encoded(literal: Any) -> Any:
    """What JSON has no type for is an object with one key, which names the type."""
    match literal:
        case float() if not np.isfinite(literal):
            return {"float": str(literal)}
        case list():
            return list(map(encoded, literal))
        case tuple():
            return {"tuple": list(map(encoded, literal))}
        case range() | slice():
            return {type(literal).__name__: encoded([literal.start, literal.stop, literal.step])}
        case dict():
            return {"dict": [[encoded(key), encoded(each)] for key, each in literal.items()]}
        case Built(builder, arguments):
            return {"weights": [builder, {name: encoded(each) for name, each in arguments.items()}]}
        case Reference(name):
            return {"reference": name}
    return literal


def decoded(value: Any, data: Dataset) -> Any:
    match value:
        case list():
            return [decoded(each, data) for each in value]
        case {"float": "inf" | "-inf" | "nan" as text}:
            return float(text)
        case {"tuple": list(items)}:
            return tuple(decoded(items, data))
        case {"range": [int(start), int(stop), int(step)]}:
            return range(start, stop, step)
        case {"slice": [_, _, _] as ends}:
            return slice(*decoded(ends, data))
        case {"dict": list(pairs)}:
            return dict(decoded(pairs, data))
        case {"weights": [None, _]}:
            return data.weights
        case {"weights": [builder, dict(arguments)]} if builder in BUILDERS:
            return getattr(weights, builder)(data, **{name: decoded(each, data) for name, each in arguments.items()})
        case {"reference": _}:
            raise InputError("It was an object of your own, which a workspace cannot hold. Give it again.")
        case dict():
            raise InputError(f"{quote(json.dumps(value))} is no value that a workspace holds.")
    return value


def _checked(found: dict[str, Any]) -> Saved:
    form, found = blank(), {"grid": [], **found}
    _require(all(type(found[name]) is type(each) for name, each in form.items()))
    _require(all(isinstance(each, list) and len(each) > 2 for each in found["derived"]))
    panels = {id: {**blank_panel(), **panel} for id, panel in found["panels"].items()}
    _require(all(id in panels for id in found["analyses"]))
    for panel in panels.values():
        _require(all(type(panel[name]) is type(each) for name, each in blank_panel().items()))
        _require(all(id in panels for id in (*panel["parts"], *panel["children"])))
    return {name: found[name] for name in form} | {"panels": panels}  # type: ignore[return-value]


def _require(holds: bool) -> None:
    if not holds:
        raise TypeError
