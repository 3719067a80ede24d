"""How a board's views fall into rows."""

from collections.abc import Sequence
from typing import Any

from stwidgets.state.arrangement import Row
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View

_MOST_IN_A_ROW = 3
_MOST_ADDED_TO_A_ROW = 2
_WIDE_KINDS = {"scrubber", "timeline", "strip", "conditional_map", "moran_matrix"}
_OTHER_WIDGET_HEIGHT, _HEADLINE_HEIGHT, _BARS_HEIGHT = 380, 42, 48


def row_spec(row: Row) -> dict[str, Any]:
    widths = list(row.widths or [1] * len(row.views))
    height = row.height or max(map(_height_of, row.views))
    return {"height": height, "widths": widths, "aside": row.aside, "hasHeadline": headlining(row.views) is not None}


def headlining(widgets: Sequence[Any]) -> View[Any] | None:
    """The view whose headline is their board's: the first that has one."""
    return next((each for each in widgets if isinstance(each, View) and each._content.headline), None)


def opening_step(state: SharedState, widgets: Sequence[Any], *, is_sketch: bool = False) -> int:
    """The step that a board of these would show in a browser, for a picture or a page. The Explorer's is left alone."""
    if (view := headlining(widgets)) is None:
        return state.settings().step
    view._finish(is_sketch=is_sketch)
    step = view._content.opening_step
    return step if state.chooses_step and step is not None else state.settings().step


def in_columns(views: Sequence[Any], columns: int | None) -> list[Row]:
    """A scrubber takes a row of its own, unless the number of columns is given."""
    is_low = [columns is None and _kind_of(view) == "scrubber" for view in views]
    count = len(views) - sum(is_low)
    most = columns or (2 if count in (2, 4) else _MOST_IN_A_ROW)
    rows: list[list[Any]] = []
    for at, view in enumerate(views):
        if not rows or is_low[at] or is_low[at - 1] or len(rows[-1]) == most:
            rows.append([])
        rows[-1].append(view)
    return [Row(row) for row in rows]


def rearranged(first_rows: Sequence[Row], children: Sequence[Any]) -> list[Row]:
    """The rows of a board that was made with `first_rows` and now has these children, however it came by them.

    The children fill the first rows' places in order, and the rest follow in pairs. An inspector that was added stands
    beside them.
    """
    rows = [row for row in first_rows if not row.aside]
    first_views = [view for row in rows for view in row.views]
    aside = [view for view in children if view not in first_views and _kind_of(view) == "inspector"][:1]
    waiting = [view for view in children if view not in aside]
    # A view that has left gives up its place, unless a new one stands just there.
    replaced = [old for old, new in zip(first_views, waiting, strict=False) if new not in first_views]
    has_place = [*children, *replaced]

    result = []
    for row in rows:
        places = [at for at, view in enumerate(row.views) if view in has_place]
        views, waiting = waiting[: len(places)], waiting[len(places) :]
        if views:
            needed = [_height_of(view) for view in views if view not in first_views]
            widths = row.widths and [row.widths[at] for at in places]
            result.append(Row(views, row.height and max([row.height, *needed]), widths))
    for view in waiting:
        if result and _has_room(result[-1], view):
            result[-1] = Row([*result[-1].views, view])
        else:
            result.append(Row([view]))
    return [*result, Row(aside, aside=bool(result))] if aside else result


def _has_room(row: Row, view: Any) -> bool:
    is_open = row.height is None and len(row.views) < _MOST_ADDED_TO_A_ROW
    return is_open and not any(map(_takes_a_row, (*row.views, view)))


def _takes_a_row(widget: Any) -> bool:
    is_board = hasattr(widget, "_rows")
    return is_board or _kind_of(widget) in _WIDE_KINDS


def _kind_of(widget: Any) -> str:
    return widget._kind if isinstance(widget, View) else ""


def _height_of(widget: Any) -> int:
    if isinstance(widget, View):
        return widget._content.height
    rows = [row for row in getattr(widget, "_rows", ()) if not row["aside"]]
    if not rows:
        return _OTHER_WIDGET_HEIGHT
    headline = _HEADLINE_HEIGHT if any(row["hasHeadline"] for row in rows) else 0
    return _BARS_HEIGHT + headline + sum(row["height"] + 6 for row in rows)
