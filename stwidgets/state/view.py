"""The widget behind every view. What differs between views is a function from a Scope to a Picture."""

from collections.abc import Callable, Mapping
from typing import Any

import anywidget
import traitlets

from stwidgets.base.errors import InputError
from stwidgets.state.hub import OneWayWidget
from stwidgets.state.packing import Packed, pack
from stwidgets.state.picture import Picture
from stwidgets.state.scope import Scope
from stwidgets.state.shared import SharedState

Describe = Callable[[Scope], Picture]


class View(OneWayWidget):
    """A linked view: an ordinary widget, which fits any ipywidgets layout."""

    # The bundle is the hub's. A copy in each view would cost 130 kB a view.
    _esm = """
    export default {
      async render({ model, el, host, signal }) {
        const hub = await host.getWidget(model.get("_hub"));
        if (!signal.aborted) hub.exports.mount({ model, el, signal });
      },
    };
    """
    _hub = anywidget.WidgetTrait().tag(sync=True)
    _kind = traitlets.Unicode().tag(sync=True)
    _name = traitlets.Unicode().tag(sync=True)
    _spec = traitlets.Any().tag(sync=True)
    _error = traitlets.Unicode().tag(sync=True)

    def __init__(self, painter: "Painter", kind: str, name: str) -> None:
        self._painter = painter
        spec = painter.paint()  # First, so that bad arguments raise before any model is opened.
        super().__init__(_hub=painter.state.hub, _kind=kind, _name=name, _spec=spec, _dom_classes=["stw-slot"])
        painter.view = self
        painter.state.followers.add(painter)
        self.on_msg(painter.answer)

    @property
    def result(self) -> Any:
        """The analysis that the view shows, under the current settings; None if it shows none."""
        return self._painter.picture.result

    def close(self) -> None:
        """Remove the view from the page, and stop following the Explorer."""
        self._painter.state.followers.discard(self._painter)
        if getattr(self, "comm", None) is not None:
            self.layout.close()
            super().close()

    def __repr__(self) -> str:
        return f"<{self._name} view: {self._painter.picture.title}>"


class Painter:
    """Keeps one view's picture up to date with the settings that it has read."""

    view: View
    picture: Picture

    def __init__(self, state: SharedState, describe: Describe, pins: Mapping[str, Any]) -> None:
        self.state, self.describe, self.pins = state, describe, pins
        self._read: set[str] = set()

    def paint(self) -> Packed:
        scope = Scope(self.state, self.pins)
        try:
            with self.state.working():
                self.picture = self.describe(scope)
        except BaseException:
            self._read |= scope.read
            raise
        self._read = scope.read
        if self.picture.is_map:
            self.state.send_shapes()
        return pack(self.picture.spec())

    def repaint(self) -> None:
        try:
            with self.state.working():
                spec = self.paint()
                with self.view.hold_sync():
                    self.view._spec, self.view._error = spec, ""
        except InputError as error:
            self.view._error = str(error)

    def setting_changed(self, name: str) -> None:
        if name in self._read or (self.view._error and name != "time"):
            self.repaint()

    def interrupted(self, name: str) -> None:
        if name in self._read:
            self.view._error = "Interrupted. Change a setting to try again."

    def answer(self, view: View, question: Any, _: Any) -> None:
        if not (isinstance(question, dict) and isinstance(question.get("serial"), int) and self.picture.answer):
            return
        try:
            reply = pack(self.picture.answer(question))
        except InputError as error:
            reply = pack({"error": str(error)})
        view.send({"serial": question["serial"], "tree": reply["tree"]}, reply["buffers"])


def painter_of(view: View) -> Painter:
    return view._painter
