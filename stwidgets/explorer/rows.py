"""How a board's views fall into rows."""

from collections.abc import Sequence
from typing import Any

from stwidgets.state.arrangement import Row
from stwidgets.state.view import View

_MOST_IN_A_ROW = 3
_OTHER_WIDGET_HEIGHT = 360


def row_spec(row: Row) -> dict[str, Any]:
    widths = list(row.widths or [1] * len(row.views))
    return {"height": row.height or max(map(_height_of, row.views)), "widths": widths, "aside": row.aside}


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
    return sum(row["height"] + 16 for row in getattr(widget, "_rows", ()) if not row["aside"]) or _OTHER_WIDGET_HEIGHT
