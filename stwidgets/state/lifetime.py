"""When widgets are freed. This is the only module that knows ipywidgets' private registry.

That registry holds every widget until it is closed, so a cell that is run again and again would pile
them up. After a cell is rerun, what its earlier runs made is freed, unless Python can still reach it.
"""

import gc
import sys
import weakref
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from typing import Any

from ipywidgets import Widget
from ipywidgets.widgets import widget as _module

from stwidgets.base.work import note_thread_limit

# ipywidgets 7, which Colab has, keeps it on the class.
_instances: dict[str, Widget] = _module._instances if hasattr(_module, "_instances") else Widget.widgets


@contextmanager
def gathering(made: "weakref.WeakSet[Widget]") -> Iterator[None]:
    """Add the widgets made inside the block to `made`, the layouts and styles that come with them too."""
    before = set(_instances)
    try:
        yield
    finally:
        new = [widget for id, widget in list(_instances.items()) if id not in before]
        made.update(new)
        _Reruns.note(new)


def in_this_cell() -> Callable[[Callable[[], Any]], Any]:
    """A function that runs work as part of the cell that is running now.

    marimo closes a widget when the cell that made it is rerun, and allows none to be made outside a cell.
    """
    if "marimo" not in sys.modules or not sys.modules["marimo"].running_in_notebook():
        return lambda work: work()
    context = copy_context()
    return lambda work: context.copy().run(work)


def open_widget(id: str) -> Any:
    """None if it has been closed."""
    return _instances.get(id)


def leave_boxes(widget: Widget) -> None:
    """A box that holds a closed widget cannot be shown, and under Voila neither can the rest of the page."""
    for box in list(_instances.values()):
        children = getattr(box, "children", ())
        if isinstance(children, tuple) and any(child is widget for child in children):
            box.children = tuple(child for child in children if child is not widget)


def is_from_browser(widget: Widget, name: str) -> bool:
    """Whether the trait is changing because the browser changed it."""
    return name in widget._property_lock


class _Reruns:
    _watching: "_Reruns | None" = None

    def __init__(self, shell: Any) -> None:
        self.shell = shell
        self.by_cell: dict[str, weakref.WeakSet[Widget]] = defaultdict(weakref.WeakSet)
        self.outputs: dict[str, int | None] = {}
        self.new: weakref.WeakSet[Widget] = weakref.WeakSet()
        shell.events.register("post_run_cell", self.cell_ran)

    @classmethod
    def note(cls, widgets: list[Widget]) -> None:
        shell = sys.modules["IPython"].get_ipython()
        if shell is not None:
            cls._watching = cls._watching or cls(shell)
            cls._watching.new.update(widgets)

    def cell_ran(self, result: Any) -> None:
        note_thread_limit()  # For the work that controls start, which is on other threads.
        cell = getattr(getattr(result, "info", None), "cell_id", None)
        if cell is not None and (self.new or cell in self.by_cell):
            if self.by_cell[cell]:
                self._forget_output(self.outputs.get(cell))
                _release(self.by_cell[cell])
            self.by_cell[cell].update(self.new)
            self.outputs[cell] = result.execution_count
        self.new.clear()

    def _forget_output(self, number: int | None) -> None:
        """IPython keeps every cell's last value. The one that a rerun has replaced is let go, if it is a widget."""
        outputs = self.shell.user_ns.get("Out", {})
        value = outputs.get(number)
        if isinstance(value, Widget) or type(value).__module__.startswith("stwidgets."):
            del outputs[number]
            for names in (self.shell.user_ns, self.shell.user_ns_hidden):
                names.pop(f"_{number}", None)


def _release(widgets: "weakref.WeakSet[Widget]") -> None:
    """Hold the widgets weakly for one collection. Those that it takes close themselves."""
    for widget in widgets:
        if widget.comm is not None:
            handle = weakref.WeakMethod(widget._handle_msg)
            widget.comm.on_msg(lambda message, handle=handle: (method := handle()) and method(message))
            del _instances[widget.model_id]
    widget = None
    gc.collect()
    _instances.update({each.model_id: each for each in widgets if each.comm is not None})
