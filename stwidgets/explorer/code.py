"""Python that rebuilds an Explorer and a board as they stand."""

from typing import Any

from stwidgets.base.links import links_of
from stwidgets.data.dataset import bare_weights
from stwidgets.explorer.calls import Source, call, literal
from stwidgets.explorer.dashboard import shows_counts
from stwidgets.state.settings import SETTINGS
from stwidgets.state.shared import SharedState


def code_for(state: SharedState, board: Any) -> str:
    """Without a board it is that of an Explorer that has not been shown."""
    lines = ["import stwidgets as stw", ""]
    lines += [f"data = {call(f'data.{method}', *arguments)}" for method, arguments in state.derived]
    lines += _exploring(state, board)
    if len(state.selection):
        lines.append(call("ex.selection.set", state.selection.ids))
    for name, other in state.analyses.items():  # They add to the results, or give the Explorer its steps.
        if other is not board and other not in _everything_on(board):
            lines += _made(other, name)
    lines += [] if board is None else _made(board, "board")
    if len(state.times) > len(state.data.times):
        lines.append(f"ex.time = {literal(state.setting('time'))}")
    return "\n".join([*lines, "ex" if board is None else "board", ""])


def _exploring(state: SharedState, board: Any) -> list[str]:
    """A dashboard keeps the panels that it opened with, so it may have to open on its first variable again."""
    variable = state.setting("variable")
    first = getattr(board, "_opened_on", variable)
    is_alike = first is variable or variable is None or shows_counts(state, first) == shows_counts(state, variable)
    making = call("stw.explore", Source("data"), variable if is_alike else first, keywords=_settings(state))
    return [f"ex = {making}", *([] if is_alike else ["ex.dashboard()", f"ex.variable = {literal(variable)}"])]


def _settings(state: SharedState) -> dict[str, Any]:
    usual = {name: trait.default() for name, trait in state.settings.traits().items() if name != "weights"}
    usual |= {"permutations": None, "time": next(iter(state.data.times), state.setting("time"))}
    if not state.chooses_step and not state.data.times.empty:  # Even the first, or the board would move on from it.
        usual["time"] = None
    settings = {name: state.setting(name) for name in SETTINGS if name not in ("variable", "stills")}
    if links_of(settings["weights"]) is links_of(bare_weights(state.data)):
        del settings["weights"]
    return {name: each for name, each in settings.items() if name == "weights" or literal(each) != literal(usual[name])}


def _everything_on(board: Any) -> list[Any]:
    return [each for child in getattr(board, "children", ()) for each in (child, *_everything_on(child))]


def _made(widget: Any, name: str) -> list[str]:
    """The lines that leave it in a variable."""
    method, arguments = widget._call
    if method == "board":
        lines, parts = _children(widget, name, original=())
        columns = {key: each for key, each in arguments.items() if key == "columns"}
        return [*lines, f"{name} = {call('ex.board', parts, keywords=columns)}"]
    making = f"{name} = {_updated(call(f'ex.{method}', keywords=arguments), widget)}"
    if not hasattr(widget, "_first_children"):  # A single view.
        return [making]
    lines, parts = _children(widget, name, widget._first_children)
    return [making, *lines, *_rearranging(name, len(widget._first_children), parts)]


def _children(board: Any, name: str, original: tuple[Any, ...]) -> tuple[list[str], list[Source]]:
    """The lines that prepare a board's children, and an expression for each. It comes with the `original` ones."""
    lines, parts = [], []
    for at, child in enumerate(board.children, 1):
        if child in original:
            parts.append(Source(f"{name}.children[{original.index(child)}]"))
            lines += [_updated(parts[-1], child)] if child._revised else []
        elif not hasattr(child, "_call"):
            lines.append("# One widget of your own is left out.")
        else:
            variable = f"{name}_{at}"
            own = _made(child, variable)
            if len(own) == 1:  # It needs no variable.
                parts.append(Source(own[0].removeprefix(f"{variable} = ")))
            else:
                lines += own
                parts.append(Source(variable))
    return lines, parts


def _rearranging(name: str, originals: int, parts: list[Source]) -> list[str]:
    """New views are added one by one, so that they do not take the places of those that were closed."""
    untouched = [f"{name}.children[{at}]" for at in range(originals)]
    count = max((at + 1 for at, part in enumerate(parts) if part in untouched), default=0)
    lines = [] if parts[:count] == untouched else [f"{name}.children = {literal(parts[:count])}"]
    return lines + [call(f"{name}.add", part) for part in parts[count:]]


def _updated(source: str, view: Any) -> str:
    return call(f"{source}.update", keywords=view._revised) if getattr(view, "_revised", None) else source
