"""Making views and boards by the Explorer's methods, so that the Document has the call for each."""

import inspect
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from stwidgets.base.links import links_of
from stwidgets.explorer.dashboard import has_counts_panels, shows_counts
from stwidgets.state.document import ANALYSES, Document, Values, is_same
from stwidgets.state.lifetime import open_widget
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View

P = ParamSpec("P")
R = TypeVar("R")

KINDS: dict[str, Callable[..., Any]] = {}
# These boards take a setting once, when they are made, and do not follow it.
MADE_FOR = {"dashboard": "variable", "cartogram": "alpha"}


def recorded(method: Callable[Concatenate[Any, P], R]) -> Callable[Concatenate[Any, P], R]:
    """For a method that makes a panel. The call is kept without the arguments that are the defaults."""
    kind, signature = method.__name__.removeprefix("_new_"), inspect.signature(method)
    KINDS[kind] = method

    @wraps(method)
    def record(explorer: Any, /, *args: P.args, **kwargs: P.kwargs) -> R:
        _, *given = signature.bind(explorer, *args, **kwargs).arguments.items()
        arguments = {name: each for name, each in given if each is not signature.parameters[name].default}
        arguments |= arguments.pop("settings", {}) | arguments.pop("options", {})
        restored = explorer._workspace and explorer._workspace.claim(kind, arguments)
        return restored or make_panel(explorer._state, kind, arguments)

    return record


def make_panel(
    state: SharedState, kind: str, arguments: Values, *, is_from_menu: bool = False, under: Values | None = None
) -> Any:
    """With `under` it is made as if those were the settings, and then follows the real ones."""
    with state.as_if(under or {}) as settings:
        widget = KINDS[kind](state.explorer, **arguments)
    id, parts = id_of(widget), tuple(map(id_of, parts_of(widget)))
    kept = {name: each for name, each in arguments.items() if name != "views"}  # Those are its parts.
    needed = _derived_for(state.document, kept)

    def register(document: Document) -> Document:
        document = document.with_panel(
            id, kind=kind, arguments=kept, parts=parts, is_from_menu=is_from_menu, made_under=settings
        )
        # A view from a cell stays, whatever is undone. So the variables that it names must stay too.
        return document if is_from_menu else replace(document, derived=max(document.derived, needed, key=len))

    state.amend(lambda document: _without_unused(register(document)))
    if kind in ANALYSES:
        put_last(state, widget)
    if under:
        state.refresh([id, *parts])
    return widget


def put_last(state: SharedState, board: Any) -> None:
    """Make it the analysis of its kind that counts. One from a menu gives way again when it is closed."""
    new = state.document.panel(board._id)

    def edit(document: Document) -> Document:
        kept = [id for id in document.analyses if new.is_from_menu or document.panel(id).kind != new.kind]
        return replace(document, analyses=(*(id for id in kept if id != board._id), board._id))

    state.analyses[board._id] = board
    state.amend(edit)
    state.analyses = {id: state.analyses[id] for id in state.document.analyses}


def id_of(widget: Any) -> str:
    """A view or a board keeps its id when it is closed."""
    return str(getattr(widget, "_id", None) or getattr(widget.comm, "comm_id", ""))


def parts_of(widget: Any) -> tuple[Any, ...]:
    """The children that a board was made with, or the view on an ipyleaflet Map."""
    hosted = [getattr(control, "widget", None) for control in getattr(widget, "controls", ())]
    return getattr(widget, "_first_children", tuple(each for each in hosted if isinstance(each, View)))


def departures(state: SharedState, earlier: Values) -> dict[str, Any]:
    """Those of a panel's earlier settings that differ from the present ones, and can be set again."""
    now, store = state.document.settings, state.store
    found = {name: value for name, value in earlier.items() if name != "stills" and not is_same(value, now[name])}
    if store.source.times.empty or found.get("time") not in store.times:  # It may be of another grid.
        found.pop("time", None)
    if (graph := found.get("weights")) is not None and links_of(graph).matrix.shape[0] != len(store.source):
        del found["weights"]
    for name in found.keys() & {"variable", "lag_of"}:
        series = found[name][0] if isinstance(found[name], tuple) else found[name]
        while series in store.ever_derived and series not in state.data:  # What it was made from is most like it.
            found[name] = series = store.ever_derived[series].parts[0]
    return found


def made_under(state: SharedState, id: str) -> dict[str, Any]:
    """As `departures`, for making that panel again."""
    panel = state.document.panel(id)
    found = departures(state, panel.made_under)
    # A rate that was made since has turned its cases into counts, which open other panels. Its population does not.
    variable = found.get("variable", state.document.settings["variable"])
    if panel.kind == "dashboard" and not has_counts_panels(panel) and shows_counts(state, variable):
        for each in state.document.derived:
            if each.method == "with_rate" and each.parts[0] == variable:
                found["variable"] = each.parts[1]
    return found


def _derived_for(document: Document, arguments: Values) -> tuple[Any, ...]:
    """The derived variables up to the last that these arguments name, for it may be made from the others."""
    named = list(_names_in(list(arguments.values())))
    count = max((at for at, each in enumerate(document.derived, 1) if each.name in named), default=0)
    return document.derived[:count]


def _names_in(value: Any) -> Iterator[Hashable]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _names_in(each)


def _without_unused(document: Document) -> Document:
    """Otherwise a cell that is run again and again would pile up panels, with their graphs and layers."""
    used = set(document.within([*filter(open_widget, document.panels), *document.analyses]))
    return replace(document, panels={id: panel for id, panel in document.panels.items() if id in used})
