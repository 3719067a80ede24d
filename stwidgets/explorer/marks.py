"""The user's own bqplot marks, joined to the selection.

js/src/hub/marks-link.ts carries changes made in the browser, and this module those made in Python.
Neither repeats the other's, for a late copy from the kernel would undo a brush that has moved on.
"""

from typing import Any

import numpy as np

from stwidgets.base.errors import InputError
from stwidgets.state.lifetime import is_from_browser
from stwidgets.state.shared import SharedState


def link_mark(state: SharedState, mark: Any) -> None:
    selection = state.selection
    if not (hasattr(mark, "model_id") and mark.has_trait("selected")):
        raise InputError(f"link needs a bqplot mark, such as a Scatter, not a {type(mark).__name__}.")
    count = _item_count(mark)
    if count != len(state.data):
        raise InputError(f"The mark has {count:,} items and the data {len(state.data):,} units. Give it one a row.")
    if mark.model_id in state.hub.marks:
        return

    def marked() -> Any:
        return np.isin(np.arange(count), [] if mark.selected is None else mark.selected)

    def to_mark(_: Any = None) -> None:
        if not state.from_browser and not np.array_equal(marked(), selection.mask):
            mark.selected = np.flatnonzero(selection.mask) if len(selection) else None

    def from_mark(_: Any) -> None:
        if not is_from_browser(mark, "selected"):
            selection.set(marked())

    to_mark()
    selection.observe(to_mark, "mask")
    mark.observe(from_mark, "selected")
    state.on_close.append(lambda: mark.unobserve(from_mark, "selected"))
    state.hub.marks = (*state.hub.marks, mark.model_id)


def _item_count(mark: Any) -> int:
    """What `selected` indexes: a Lines' curves, a histogram's sample, a pie's slices, or else points and bars."""
    if type(mark).__name__ == "Lines":
        return len(np.atleast_2d(mark.y))
    return next((len(getattr(mark, name)) for name in ("sample", "sizes", "x") if mark.has_trait(name)), 0)
