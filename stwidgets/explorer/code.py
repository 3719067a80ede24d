"""The Document as Python, which rebuilds the Explorer and a board as they stand."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from stwidgets.base.errors import InputError
from stwidgets.data.dataset import grid_of
from stwidgets.explorer.dashboard import has_counts_panels, shows_counts
from stwidgets.explorer.literals import Literals, Source, call, source
from stwidgets.explorer.panels import MADE_FOR, departures, id_of, made_under, parts_of
from stwidgets.state.document import ANALYSES, Change, Document, Values, is_same
from stwidgets.state.lifetime import open_widget
from stwidgets.state.settings import DEFAULTS
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View


def code_for(state: SharedState, board: Any) -> str:
    """Without a board it is that of an Explorer that has not been shown."""
    with state.lock:
        return _Writer(state, board).code()


class _Writer:
    def __init__(self, state: SharedState, board: Any) -> None:
        self._state, self._document, self._board = state, state.document, board
        self._literals = Literals(state.store.source)
        self._lines: list[str] = []
        self._names: dict[str, Source] = {}  # Of the panels that stand in a variable, by id.
        self._roots = [*([] if board is None else [id_of(board)]), *_analyses_that_count(state)]
        panels = map(state.document.panel, state.document.within(self._roots))
        self._holders = Counter(id for panel in panels for id in {*panel.parts, *panel.children})

    def code(self) -> str:
        state, document, literals = self._state, self._document, self._literals
        if state.store is not state.first_store:
            grid = grid_of(state.store.source)
            choice = literals.of_each({"shape": grid.gridding.arguments["shape"], "freq": grid.freq})
            keywords = {name: each for name, each in choice.items() if each not in (None, "hexagon")}
            self._lines.append(f"data = {call('stw.grid', Source('data'), grid.size, keywords=keywords)}")
        for each in document.derived:
            arguments = literals.of([each.name, *each.parts], "variable")
            self._lines.append(f"data = {call(f'data.{each.method}', *arguments)}")
        variable = literals.of(document.settings["variable"], "variable")
        self._lines.append(f"ex = {call('stw.explore', Source('data'), variable, keywords=self._given_settings())}")
        if len(state.selection):
            self._lines.append(call("ex.selection.set", literals.of(state.selection.ids, "selected")))
        self._write_panels()
        if len(state.times) > len(state.data.times):  # An analysis gave it its steps.
            self._set({"time": document.settings["time"]})
        missing = f"# Define first, for they cannot be written out: {', '.join(literals.references)}"
        opening = ["import stwidgets as stw", "", *([missing] if literals.references else [])]
        return "\n".join([*opening, *self._lines, "ex" if self._board is None else "board", ""])

    def _given_settings(self) -> dict[str, Any]:
        state, settings = self._state, self._document.settings
        given = {name: each for name, each in settings.items() if not is_same(each, DEFAULTS[name])}
        times = state.data.times
        # Even the first step is given, once it was chosen. Otherwise the board would move on from it.
        if times.empty or (state.chooses_step and settings["time"] == times[0]):
            given.pop("time", None)
        return self._literals.of_each(
            {name: each for name, each in given.items() if name not in ("variable", "stills")}
        )

    def _write_panels(self) -> None:
        """Analyses are made first and arranged last, for the last of a kind to be made is the one that counts."""
        document, latest = self._document, self._document.latest_analyses
        ids = [id for id in document.within(self._roots) if document.panel(id).kind in ANALYSES]
        analyses = [self._state.analyses.get(id) or open_widget(id) for id in sorted(ids, key=latest.__contains__)]
        analyses = [each for each in analyses if each is not None]
        for board in analyses:
            self._make(board)
        for board in analyses:
            self._arrange(board)
        if self._board is not None:
            self._expression(self._board)

    def _expression(self, widget: Any) -> Source | None:
        """For a panel. The lines that it needs are written first."""
        id = id_of(widget)
        panel = self._document.panel(id)
        if id not in self._names and not panel.kind and (owner := self._owner_of(id)):
            self._expression(owner)
        if id in self._names:
            return self._names[id]
        if not panel.kind:
            self._lines.append("# One widget of your own is left out.")
            return None
        is_simple = isinstance(widget, View) and self._holders[id] == 1
        if is_simple and not self._needed_to_make(widget) and not self._needed_to_update(widget):
            return self._updated(self._call(widget), widget)
        self._make(widget)
        self._arrange(widget)
        return self._names[id]

    def _make(self, widget: Any) -> None:
        panel, making = self._document.panel(id_of(widget)), self._call(widget)
        name = self._name(widget, "board" if widget is self._board else panel.kind)
        with self._under(self._needed_to_make(widget)):
            self._lines.append(f"{name} = {making}")
        if isinstance(widget, View):
            self._update(name, widget)
        for at, part in enumerate(() if panel.kind == "board" else parts_of(widget)):
            reached = f"{name}.controls[-1].widget" if panel.kind == "map" else f"{name}.children[{at}]"
            self._update(reached, part)
            if self._holders[id_of(part)] > 1 or id_of(widget) not in self._document.within(self._roots):
                self._lines.append(f"{self._name(part, 'view')} = {reached}")

    def _call(self, widget: Any) -> Source:
        panel = self._document.panel(id_of(widget))
        views = [list(filter(None, map(self._expression, parts_of(widget))))] if panel.kind == "board" else []
        return call(f"ex.{panel.kind}", *views, keywords=self._literals.of_each(panel.arguments))

    def _arrange(self, board: Any) -> None:
        panel, name = self._document.panel(id_of(board)), self._names[id_of(board)]
        if not hasattr(board, "_first_children") or panel.children == panel.parts:
            return
        parts = [id for id in panel.parts if self._document.panel(id).kind or self._owner_of(id)]
        first = [Source(f"{name}.children[{at}]") for at in range(len(parts))]
        children = [
            first[parts.index(id)] if id in parts else self._expression(child)
            for child in board.children
            if (id := id_of(child)) in parts or id not in panel.parts
        ]
        written = list(filter(None, children))
        if written[: len(first)] == first:
            self._lines += [call(f"{name}.add", each) for each in written[len(first) :]]
        else:
            self._lines.append(f"{name}.children = {source(written)}")

    def _update(self, reached: str, view: View[Any]) -> None:
        if self._document.panel(view._id).changes:
            with self._under(self._needed_to_update(view)):
                self._lines.append(self._updated(reached, view))

    def _updated(self, reached: str, view: View[Any]) -> Source:
        changes = self._literals.of_each(self._document.panel(view._id).changes)
        return call(f"{reached}.update", keywords=changes) if changes else Source(reached)

    def _name(self, widget: Any, stem: str) -> Source:
        taken = {*self._names.values(), "map", *(() if widget is self._board else ["board"])}
        name, number = stem, 1
        while name in taken:
            number += 1
            name = f"{stem}_{number}"
        self._names[id_of(widget)] = Source(name)
        return Source(name)

    def _owner_of(self, id: str) -> Any:
        """The board that made this view for itself, if one did."""
        owners = [own for own, panel in self._document.panels.items() if id in panel.parts and panel.kind != "board"]
        return (self._state.analyses.get(owners[0]) or open_widget(owners[0])) if owners else None

    @contextmanager
    def _under(self, settings: Values) -> Iterator[None]:
        self._set(settings)
        yield
        self._set({name: self._document.settings[name] for name in settings})

    def _set(self, settings: Values) -> None:
        self._lines += [f"ex.{name} = {source(each)}" for name, each in self._literals.of_each(settings).items()]

    def _needed_to_make(self, widget: Any) -> Values:
        """The earlier settings without which its call would be refused, or would give another board."""
        document, panel = self._document, self._document.panel(id_of(widget))
        views = [] if panel.kind == "board" else parts_of(widget) or [widget]
        earlier, fixed = made_under(self._state, id_of(widget)), MADE_FOR.get(panel.kind, "")
        needed = {fixed: earlier[fixed]} if fixed in earlier else {}
        if panel.kind == "dashboard" and has_counts_panels(panel) == shows_counts(
            self._state, document.settings["variable"]
        ):
            needed = {}
        for view in views:
            document = document.with_panel(view._id, options={}, overrides={})
        return _fewest(needed, earlier, lambda settings: all(self._suits(view, document, settings) for view in views))

    def _needed_to_update(self, view: View[Any]) -> Values:
        earlier = departures(self._state, self._document.panel(view._id).changed_under)
        return _fewest({}, earlier, lambda settings: self._suits(view, self._document, settings))

    def _suits(self, view: View[Any], document: Document, settings: Values) -> bool:
        candidate = document.with_change(Change(settings))
        if view.comm is not None and view._read.isdisjoint(candidate.differences(self._document)):
            return not view._error
        try:
            view._render(self._state.settings(candidate, waits=False))
        except InputError:
            return False
        return True


def _analyses_that_count(state: SharedState) -> list[str]:
    """A dashboard does only for its column `episode`, and only if that is the one in the results."""
    in_use = state.settings().result_column("episode")
    return [
        id
        for id in state.document.latest_analyses
        if state.document.panel(id).kind != "dashboard" or in_use in state.analyses[id]._columns.values()
    ]


def _fewest(needed: Values, earlier: Values, suffice: Callable[[Values], bool]) -> Values:
    """As few of the earlier settings as will do. All of them are known to."""
    for names in ((), ("variable",), earlier.keys() - {"time"}):
        settings = {**needed, **{name: each for name, each in earlier.items() if name in names}}
        if settings.keys() == earlier.keys() or suffice(settings):
            return settings
    return earlier
