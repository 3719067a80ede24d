"""Long work: spread over threads, shown as a progress bar, and stopped by an interrupt.

Compiled kernels release the GIL and are run from plain threads. numba's own `parallel=True` cannot be
interrupted, and its default backend aborts the process when two Python threads enter it.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from stwidgets.base.notebook import is_voila, kernel_shell
from stwidgets.base.quota import cpu_quota

Item = TypeVar("Item")
Result = TypeVar("Result")

QUIET_SECONDS = 1.0

Watcher = Callable[[str, int, int | None], None]  # Takes the work's label, the amount done and the total.

_worker = threading.local()
_main_limit: int | None = None
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def thread_count() -> int:
    """NUMBA_NUM_THREADS if it is set, otherwise the cores this process may use; fewer after `numba.set_num_threads`."""
    if (setting := os.environ.get("NUMBA_NUM_THREADS", "")).isdigit():
        most = max(1, int(setting))
    else:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        most = min(cores, cpu_quota() or cores)
    return min(most, note_thread_limit() or most, _main_limit or most)


def note_thread_limit() -> int | None:
    """What `numba.set_num_threads` set. numba keeps it by thread, so the main thread's is noted for the others."""
    global _main_limit
    pool = sys.modules.get("numba.np.ufunc.parallel")
    if pool is None or not getattr(pool, "_is_initialized", True):  # Asking would start numba's own threads.
        return None
    limit = count if (count := pool.get_num_threads()) < pool.NUM_THREADS else None
    if threading.current_thread() is threading.main_thread():
        _main_limit = limit
    return limit


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    """Report this thread's progress to a function, in place of a bar. It stops the work by raising."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def progress(label: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the amount done. The bar appears only once the work has proved slow."""
    if (watcher := _watcher.get()) is not None:
        watcher(label, 0, total)
        yield lambda done: watcher(label, done, total)
        return
    started = time.monotonic()
    bar: Any = None

    def report(done: int) -> None:
        nonlocal bar
        if bar is None and time.monotonic() - started > QUIET_SECONDS and not is_voila():
            from tqdm import tqdm

            # Not tqdm's widget, which once closed leaves an error in the output for good.
            line = _Line() if kernel_shell() else None
            is_log = line is None and not (sys.stderr and sys.stderr.isatty())  # Which keeps every redrawing.
            bar = tqdm(desc=label, total=total, initial=done, leave=False, file=line, mininterval=10 if is_log else 0.1)
        if bar is not None:
            bar.update(done - bar.n)

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()


class _Line:
    """A line of a notebook's output that each write replaces."""

    encoding = "utf-8"

    def __init__(self) -> None:
        from IPython.display import display

        self._shown = display({"text/plain": ""}, raw=True, display_id=True)

    def write(self, text: str) -> None:
        self._shown.update({"text/plain": text.strip()}, raw=True)

    def flush(self) -> None:
        pass


def spans(count: int, size: int) -> list[tuple[int, int]]:
    """Cut range(count) into (start, stop) pieces of at most `size`."""
    size = max(1, size)
    return [(start, min(start + size, count)) for start in range(0, count, size)]


def run_all(task: Callable[[Item], Result], items: Sequence[Item], label: str) -> list[Result]:
    """`task` of every item, in order. Inside another `run_all` the items run on the thread at hand."""
    if len(items) == 1:
        return [task(items[0])]
    if (outer := getattr(_worker, "stop", None)) is not None:
        return [_unless_stopped(outer, task, item) for item in items]

    results: list[Any] = [None] * len(items)
    finished: list[int] = []
    waiting = iter(range(len(items)))
    lock, stop = threading.Lock(), threading.Event()

    def work() -> None:
        _worker.stop = stop
        while True:
            with lock:
                index = next(waiting, None)
            if index is None:
                return
            results[index] = _unless_stopped(stop, task, items[index])
            finished.append(index)

    with ThreadPoolExecutor(thread_count(), "stwidgets") as pool, progress(label, len(items)) as report:
        try:
            running = {pool.submit(work) for _ in range(min(thread_count(), len(items)))}
            while running:
                done, running = wait(running, timeout=0.1, return_when=FIRST_EXCEPTION)
                for future in done:
                    future.result()
                report(len(finished))
        finally:
            stop.set()
    return results


def _unless_stopped(stop: threading.Event, task: Callable[[Item], Result], item: Item) -> Result:
    if stop.is_set():
        raise CancelledError
    return task(item)
