"""The one model through which an Explorer's views link in the browser."""

import uuid
from importlib import resources
from typing import Any

import anywidget
import traitlets

from stwidgets.state.packing import Packed, pack

# The page that sent a state and its message's number; None for a state set from Python.
Origin = tuple[str, int] | None


def static(name: str) -> str:
    """A file of the built front end. It is read each time, so that a new Explorer has the latest build."""
    file = resources.files("stwidgets") / "static" / name
    if not file.is_file():
        raise RuntimeError("The front end of stwidgets has not been built. Run `make build` in the checkout.")
    return file.read_text(encoding="utf-8")


def echo(value: Any, origin: Origin = None) -> Packed:
    page, serial = origin or (None, 0)
    return pack({"value": value, "page": page, "serial": serial})


class OneWayWidget(anywidget.AnyWidget):
    """A model that the browser cannot write to. What it has to say comes as messages, which are checked."""

    _own_id = traitlets.Unicode().tag(sync=True)  # anywidget hides it from the front end.

    def __init__(self, id: str | None = None, **state: Any) -> None:
        id = id or uuid.uuid4().hex
        super().__init__(model_id=id, _own_id=id, **state)

    def get_state(self, key: Any = None, drop_defaults: bool = False) -> dict[str, Any]:
        """With the defaults, which `ipywidgets.embed` would drop: the browser does not know them."""
        if key is None and self.layout.comm is None:  # Shiny asks later, even if the widget has been closed since.
            key = [name for name in self.keys if name != "layout"]
        return super().get_state(key)

    def set_state(self, sync_data: dict[str, Any]) -> None:
        pass


class Hub(OneWayWidget):
    """Holds the bundle, the geometry, the selection and the step, so that each is sent once. Never displayed."""

    count = traitlets.Int().tag(sync=True)
    names = traitlets.Any().tag(sync=True)
    steps = traitlets.Any().tag(sync=True)
    geometry = traitlets.Any().tag(sync=True)
    insets = traitlets.Any().tag(sync=True)
    mercator = traitlets.Any().tag(sync=True)
    selection = traitlets.Any().tag(sync=True)
    step = traitlets.Any().tag(sync=True)
    status = traitlets.Any().tag(sync=True)
    warnings = traitlets.Any(()).tag(sync=True)  # Those that no cell's output and no control has shown.
    marks = traitlets.Any(()).tag(sync=True)

    def __init__(self, **state: Any) -> None:
        self._esm, self._css = static("widget.js"), static("style.css")
        super().__init__(**state)


class HubWidget(OneWayWidget):
    """A view or a board. The bundle is the hub's, for a copy in each would cost 150 kB."""

    _esm = """
    export default {
      async render({ model, el, host, signal }) {
        let shown;
        const mount = async () => {
          const wanted = model.get("_hub");
          const hub = await host.getWidget(wanted);
          if (signal.aborted || wanted !== model.get("_hub")) return;
          // It keeps its height meanwhile, or the page would jump.
          if (shown) el.style.minHeight = `${el.offsetHeight}px`;
          shown?.abort();
          shown = new AbortController();
          await hub.exports.mount({ model, el, host, signal: AbortSignal.any([signal, shown.signal]) });
          el.style.minHeight = "";
        };
        model.on("change:_hub", mount);
        signal.addEventListener("abort", () => model.off("change:_hub", mount));
        await mount();
      },
    };
    """
    _hub = anywidget.WidgetTrait().tag(sync=True)

    def __init__(self, hub: Hub, **state: Any) -> None:
        super().__init__(_hub=hub, **state)
