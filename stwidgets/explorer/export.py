"""Views as one page that needs no kernel and no network."""

import base64
import html
import json
import re
from collections.abc import Sequence
from typing import Any

import ipywidgets

from stwidgets.base import limits
from stwidgets.base.errors import InputError
from stwidgets.base.files import PathLike, replacing
from stwidgets.explorer.board import Board
from stwidgets.explorer.leaflet import hosted_views
from stwidgets.explorer.rows import in_columns, opening_step, row_spec
from stwidgets.state.arrangement import Row
from stwidgets.state.hub import echo, static
from stwidgets.state.packing import pack
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'{tiles}">
<title>{title}</title>
<style>{style}</style>
<body class="stw-page">
<main><h1>{title}</h1></main>
<script type="application/json" id="stw-page">{state}</script>
<script type="module">{script}</script>
</body>
</html>
"""


def write_page(state: SharedState, views: Sequence[Any], path: PathLike) -> None:
    """All of the views become one board."""
    rows = [row for view in views for row in _rows(view) if row.views]
    if not rows:
        raise InputError("There is nothing to export: give views of this Explorer, or boxes that hold them.")
    with state.making():
        cells = [_view_state(state, view) for row in rows for view in row.views]
        hub = {name: getattr(state.hub, name) for name in ("count", "names", "steps", "selection")}
        hub["step"] = echo(opening_step(state, [view for row in rows for view in row.views]))
    hub |= {name: pack(state.store.shapes[name]) for cell in cells if (name := cell["_spec"]["tree"]["shapesName"])}
    tiles = [cell["_spec"]["tree"].get("tiles") for cell in cells]
    servers = {found[0] for each in tiles if each and (found := re.match(r"https?://[\w.:-]+", each["url"]))}
    page = {"hub": hub, "rows": [row_spec(row) for row in rows], "views": cells}
    # With every "<" escaped, no text of the user's can end the script element.
    encoded = json.dumps(page, default=lambda data: base64.b64encode(data).decode(), allow_nan=False)
    limits.PAGE_BYTES.check(len(encoded), "Export fewer views or steps, or publish with Voila.")
    title = html.escape(str(state.setting("variable") or "stwidgets"))
    text = _PAGE.format(
        title=title,
        tiles=html.escape(f"; img-src {' '.join(sorted(servers))}") if servers else "",
        style=static("style.css"),
        state=encoded.replace("<", "\\u003c"),
        script=static("page.js"),
    )
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _rows(widget: Any) -> list[Row]:
    """The widget's views in their rows. Other widgets need Python, and are left out."""
    if isinstance(widget, Board):
        return [each for row in widget._arranged for each in _side_by_side(row)]
    if isinstance(widget, ipywidgets.HBox | ipywidgets.GridBox):
        return _side_by_side(Row(widget.children))
    if isinstance(widget, ipywidgets.Box):
        return [row for child in widget.children for row in _rows(child)]
    views = [widget] if isinstance(widget, View) else hosted_views(widget)
    return [Row([view]) for view in views if not view._content.needs_kernel]


def _side_by_side(row: Row) -> list[Row]:
    parts = [[view for each in _rows(child) for view in each.views] for child in row.views]
    views = [view for part in parts for view in part]
    return [Row(views, row.height, row.widths)] if set(map(len, parts)) == {1} else in_columns(views, None)


def _view_state(state: SharedState, view: View[Any]) -> dict[str, Any]:
    if view._state is not state:
        raise InputError(f"{view!r} belongs to another Explorer. A page holds the views of one.")
    if view._content.frames.timed:
        limits.DRAWN_CELLS.check(len(state.data) * len(state.times), "Export fewer steps, or publish with Voila.")
    content = view._whole(**({"host": None} if view._options.get("host") else {}))  # Leaflet needs a kernel.
    return {"_kind": content.kind, "_error": "", "_busy": "", "_spec": pack(content.spec())}
