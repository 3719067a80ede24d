"""How a board's views fall into rows."""

from collections.abc import Sequence
from typing import Any

from stwidgets.state.arrangement import Row
from stwidgets.state.view import View

_MOST_IN_A_ROW = 3
_OTHER_WIDGET_HEIGHT = 360


def row_spec(row: Row) -> dict[str, Any]:
    return {"height": row.height or max(map(_height_of, row.views)), "widths": list(row.widths or [1] * len(row.views))}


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
    """Rows keep their shape: the views fill the places of those that stay, and any more follow."""
    kept = []
    for row in rows:
        if places := [at for at, view in enumerate(row.views) if any(view is child for child in children)]:
            kept.append((len(places), row.height, row.widths and [row.widths[at] for at in places]))
    waiting = list(children)
    result = [Row([waiting.pop(0) for _ in range(count)], height, widths) for count, height, widths in kept]
    for view in waiting:
        if result and result[-1].height is None and len(result[-1].views) < _MOST_IN_A_ROW:
            result[-1] = Row([*result[-1].views, view])
        else:
            result.append(Row([view]))
    return result


def _height_of(widget: Any) -> int:
    if isinstance(widget, View):
        return widget._content.height
    return sum(row["height"] for row in getattr(widget, "_rows", ())) or _OTHER_WIDGET_HEIGHT
