"""How a board's views fall into rows."""

from collections.abc import Sequence
from typing import Any

from stwidgets.state.arrangement import Row
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View

_MOST_IN_A_ROW = 3
_OTHER_WIDGET_HEIGHT, _HEADLINE_HEIGHT = 360, 42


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
        return state.step
    view._finish(is_sketch=is_sketch)
    step = view._content.opening_step
    return step if state.chooses_step and step is not None else state.step


def in_columns(views: Sequence[Any], columns: int | None) -> list[Row]:
    """A scrubber takes a row of its own, unless the number of columns is given."""
    is_low = [columns is None and isinstance(view, View) and view._kind == "scrubber" for view in views]
    count = len(views) - sum(is_low)
    most = columns or (2 if count in (2, 4) else _MOST_IN_A_ROW)
    rows: list[list[Any]] = []
    for at, view in enumerate(views):
        if not rows or is_low[at] or is_low[at - 1] or len(rows[-1]) == most:
            rows.append([])
        rows[-1].append(view)
    return [Row(row) for row in rows]


def rearranged(rows: list[Row], children: Sequence[Any]) -> list[Row]:
    """Rows keep their shape: the views fill the places that were not given up, and any more follow.

    An inspector that is added stands beside the rest, where it stays in sight. A board takes a row of its own.
    """
    placed = [view for row in rows if not row.aside for view in row.views]
    aside = [view for view in children if view not in placed and getattr(view, "_kind", "") == "inspector"][:1]
    waiting = [view for view in children if view not in aside]
    replaced = [view for view in placed if view not in waiting][: sum(view not in placed for view in waiting)]
    result = []
    for row in rows:
        if not row.aside and (places := [at for at, view in enumerate(row.views) if view in (*children, *replaced)]):
            widths = row.widths and [row.widths[at] for at in places]
            result.append(Row([waiting.pop(0) for _ in places], row.height, widths))
    for view in waiting:
        last = result[-1].views if result and result[-1].height is None else None
        if last and len(last) < _MOST_IN_A_ROW and not any(hasattr(each, "_rows") for each in (*last, view)):
            result[-1] = Row([*last, view])
        else:
            result.append(Row([view]))
    return [*result, Row(aside, aside=bool(result))] if aside else result


def _height_of(widget: Any) -> int:
    if isinstance(widget, View):
        return widget._content.height
    rows = [row for row in getattr(widget, "_rows", ()) if not row["aside"]]
    headline = _HEADLINE_HEIGHT if any(row["hasHeadline"] for row in rows) else 0
    return sum(row["height"] + 16 for row in rows) + headline or _OTHER_WIDGET_HEIGHT
