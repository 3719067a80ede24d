"""Views as one page that needs no kernel and no network."""

import base64
import html
import json
from collections.abc import Sequence
from typing import Any

import ipywidgets

from stwidgets.base import limits
from stwidgets.base.errors import InputError
from stwidgets.base.files import PathLike, replacing
from stwidgets.explorer.leaflet import hosted_views
from stwidgets.state.hub import static
from stwidgets.state.packing import pack
from stwidgets.state.scope import Scope
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View, painter_of

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>{style}</style>
<body class="stw-page">
<script type="application/json" id="stw-page">{state}</script>
<script type="module">{script}</script>
</body>
</html>
"""


def write_page(state: SharedState, views: Sequence[Any], path: PathLike) -> None:
    parts = [part for view in views for part in _parts(state, view)]
    if not parts:
        raise InputError("There is nothing to export: give views of this Explorer, or boxes that hold them.")
    hub = {name: getattr(state.hub, name) for name in ("count", "names", "steps", "geometry", "selection", "step")}
    page = {"hub": hub, "root": {"classes": ["stw-stack"], "children": parts}}
    # With every "<" escaped, no text of the user's can end the script element.
    encoded = json.dumps(page, default=lambda data: base64.b64encode(data).decode(), allow_nan=False)
    limits.PAGE_BYTES.check(len(encoded), "Export fewer views or steps, or publish with Voila.")
    title = html.escape(str(state.setting("variable") or "stwidgets"))
    text = _PAGE.format(
        title=title,
        style=static("style.css"),
        state=encoded.replace("<", "\\u003c"),
        script=static("page.js"),
    )
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _parts(state: SharedState, widget: Any) -> list[dict[str, Any]]:
    """The widget's views in their boxes. Controls need Python, and are left out."""
    if isinstance(widget, View):
        return [{"view": _view_state(state, widget)}]
    if not isinstance(widget, ipywidgets.Box):
        return [{"view": _view_state(state, view)} for view in hosted_views(widget)]
    children = [part for child in widget.children for part in _parts(state, child)]
    ours = [name for name in widget._dom_classes if name.startswith("stw-")]
    side_by_side = isinstance(widget, ipywidgets.HBox | ipywidgets.GridBox)
    return (
        [{"classes": ours or ["stw-grid" if side_by_side else "stw-stack"], "children": children}] if children else []
    )


def _view_state(state: SharedState, view: View) -> dict[str, Any]:
    painter = painter_of(view)
    if painter.state is not state:
        raise InputError(f"{view!r} belongs to another Explorer. A page holds the views of one.")
    if painter.picture.frames.timed:
        limits.DRAWN_CELLS.check(len(state.data) * len(state.times), "Export fewer steps, or publish with Voila.")
    with state.working():
        spec = painter.describe(Scope(state, painter.pins, every_step=True)).spec()
    if spec.get("host"):  # Tiles need a network, so the map goes without.
        spec["host"] = None
        state.send_shapes()
    return {
        **{name: getattr(view, name) for name in ("_kind", "_name", "_dom_classes")},
        "_error": "",
        "_spec": pack(spec),
    }
