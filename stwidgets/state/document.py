"""The Document: all that a user has chosen, as one frozen value. It knows nothing of widgets or of results."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

# The kinds of board that add columns to the results, or steps to the Explorer. A later kind's columns take precedence.
ANALYSES = ("dashboard", "episodes", "scan", "alarms", "hotspots", "spread")

Values = Mapping[str, Any]


class Derived(NamedTuple):
    """A variable that was made from others, by a method of the Dataset."""

    method: str
    name: Hashable
    parts: tuple[Hashable, ...]


class GridChoice(NamedTuple):
    """For a grid of events. It changes the units and the steps."""

    size: float
    freq: Any


@dataclass(frozen=True)
class Panel:
    """A view or a board: the call that made it, and what has been changed since."""

    kind: str = ""  # The Explorer's method. There is none for a part of a board.
    arguments: Values = field(default_factory=dict)
    options: Values = field(default_factory=dict)
    overrides: Values = field(default_factory=dict)
    parts: tuple[str, ...] = ()  # The children that a board was made with.
    children: tuple[str, ...] = ()
    is_from_menu: bool = False
    # Settings that its arguments suit, and that its changes do. The present ones may suit neither.
    made_under: Values = field(default_factory=dict)
    changed_under: Values = field(default_factory=dict)

    @property
    def changes(self) -> dict[str, Any]:
        return {**self.options, **self.overrides}


@dataclass(frozen=True)
class Change:
    """What a control or a setter asks for. Panels go by their ids."""

    settings: Values = field(default_factory=dict)
    options: Mapping[str, Values] = field(default_factory=dict)
    overrides: Mapping[str, Values] = field(default_factory=dict)
    children: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    added: Mapping[str, str] = field(default_factory=dict)  # For a board, a child to put after the others.
    derived: tuple[Derived, ...] = ()
    grid: GridChoice | None = None
    required: tuple[str, ...] = ()  # It is refused if one of these views cannot be shown with it.


@dataclass(frozen=True)
class Document:
    settings: Values  # The data's own weights, and an automatic number of permutations, are None.
    derived: tuple[Derived, ...] = ()
    panels: Mapping[str, Panel] = field(default_factory=dict)
    analyses: tuple[str, ...] = ()  # Ids of boards, the latest last.
    grid: GridChoice | None = None  # None for the data as it was given.

    def panel(self, id: str) -> Panel:
        return self.panels.get(id) or Panel()

    @cached_property
    def closed(self) -> set[str]:
        """The panels from a menu that are on no board, and their parts. They wait for an undo to bring them back."""
        hidden = {id for own, panel in self.panels.items() if panel.is_from_menu for id in (own, *panel.parts)}
        return hidden - set(self.within([id for id in self.panels if id not in hidden]))

    @cached_property
    def latest_analyses(self) -> list[str]:
        """The one that counts of each kind, in the order of `ANALYSES`."""
        latest = {self.panels[id].kind: id for id in self.analyses if id not in self.closed}
        return [latest[kind] for kind in ANALYSES if kind in latest]

    def within(self, ids: Collection[str]) -> list[str]:
        """Those panels and all that they hold or were made with, each after what it holds."""
        found: dict[str, None] = {}
        for id in ids:
            found |= dict.fromkeys([*self.within((*self.panel(id).parts, *self.panel(id).children)), id])
        return list(found)

    def with_panel(self, id: str, **fields: Any) -> "Document":
        return replace(self, panels={**self.panels, id: replace(self.panel(id), **fields)})

    def with_change(self, change: Change) -> "Document":
        derived = tuple(dict.fromkeys((*self.derived, *change.derived)))
        after = replace(
            self, settings={**self.settings, **change.settings}, derived=derived, grid=change.grid or self.grid
        )
        for id in {**change.options, **change.overrides}:
            options = {**self.panel(id).options, **change.options.get(id, {})}
            overrides = {**self.panel(id).overrides, **change.overrides.get(id, {})}
            after = after.with_panel(id, options=options, overrides=overrides, changed_under=after.settings)
        for id, children in change.children.items():
            after = after.with_panel(id, children=children)
        for id, child in change.added.items():
            after = after.with_panel(id, children=(*after.panel(id).children, child))
        return after

    def differences(self, other: "Document") -> set[str]:
        """Those that differ of the settings' names, the panels' ids, `"data"`, `"grid"` and `"result columns"`."""
        found = {name for name, value in self.settings.items() if not is_same(value, other.settings[name])}
        for id in self.panels.keys() | other.panels.keys():
            mine, theirs = self.panel(id), other.panel(id)
            is_rearranged = id in self.panels and id in other.panels and mine.children != theirs.children
            if is_rearranged or not is_same(mine.changes, theirs.changes):
                found.add(id)
        if self.derived != other.derived:
            found |= {"data", "result columns"}  # A variable may take a column's name.
        if not is_same(self.grid, other.grid):
            found |= {"grid", "data"}
        if self.latest_analyses != other.latest_analyses:
            found.add("result columns")
        return found | (self.closed ^ other.closed)


def is_same(first: Any, second: Any) -> bool:
    """Graphs and layers are the same only if they are one object: comparing them would take longer than redrawing."""
    if first is second:
        return True
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return first.keys() == second.keys() and all(is_same(first[key], second[key]) for key in first)
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(is_same, first, second))
    are_plain = isinstance(first, Hashable) and isinstance(second, Hashable)
    return are_plain and isinstance(first, bool) == isinstance(second, bool) and bool(first == second)
