"""What can be known of the notebook that we run in, without importing anything for it."""

import ast
import os
import sys
import threading
import time
import weakref
from collections.abc import Callable
from functools import cache
from typing import Any

_SECONDS_BETWEEN_QUEUED_CELLS = 0.15


def kernel_shell() -> Any:
    """IPython's shell, if it is a Jupyter kernel's."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


def is_voila() -> bool:
    return os.environ.get("SERVER_SOFTWARE", "").startswith("voila") or "VOILA_REQUEST_URL" in os.environ


def before_each_cell(method: Callable[[], Any]) -> None:
    """Call a method before each cell, as long as its object lives. If it is interrupted, so is the cell."""
    _methods_of(kernel_shell()).add(weakref.WeakMethod(method))


def after_cells(action: Callable[[], Any]) -> None:
    """Act once the cells that are running or queued have ended, so that what they compute does not depend on timing."""
    shell = kernel_shell()
    if shell is None or threading.current_thread() is threading.main_thread():
        action()  # The message that asks for it has stood in line behind those cells.
        return

    def wait_and_act() -> None:
        before = None
        while shell.execution_count != before or shell.displayhook.exec_result is not None:
            before = shell.execution_count
            time.sleep(_SECONDS_BETWEEN_QUEUED_CELLS)
        action()

    threading.Thread(target=wait_and_act, name="stwidgets", daemon=True).start()


@cache
def _methods_of(shell: Any) -> set[weakref.WeakMethod[Callable[[], Any]]]:
    methods: set[weakref.WeakMethod[Callable[[], Any]]] = set()
    interrupter = _Interrupter()

    def call(*_: Any) -> None:
        interrupter.is_armed = False
        try:
            for reference in list(methods):
                if method := reference():
                    method()
                else:
                    methods.discard(reference)
        except KeyboardInterrupt:
            interrupter.is_armed = True

    shell.events.register("pre_run_cell", call)
    shell.ast_transformers.append(interrupter)
    return methods


class _Interrupter(ast.NodeTransformer):
    """IPython swallows an interrupt that comes before a cell, and runs it. So the cell is replaced by the interrupt."""

    is_armed = False

    def visit_Module(self, node: ast.Module) -> ast.Module:
        was_armed, self.is_armed = self.is_armed, False
        return ast.parse("raise KeyboardInterrupt") if was_armed else node
