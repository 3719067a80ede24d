"""Work that the browser starts. It runs beside the kernel's own thread, so that it can be watched and stopped.

A change is first precomputed: each view is made with the new values, which fills the cache and alters nothing. Then
the values are set. So a change that is stopped, or overtaken by a newer one, leaves no trace.
"""

import threading
import time
import weakref
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from stwidgets.base.errors import InputError, collecting_warnings
from stwidgets.base.notebook import kernel_shell
from stwidgets.base.work import watched
from stwidgets.state.controls import Change

if TYPE_CHECKING:
    from stwidgets.state.shared import SharedState
    from stwidgets.state.view import View

_SECONDS_BETWEEN_REPORTS = 0.2
_SECONDS_BETWEEN_QUEUED_CELLS = 0.15
_CHANGE = "change"

_all: "weakref.WeakSet[Jobs]" = weakref.WeakSet()


class _Job:
    def __init__(self, label: str) -> None:
        self.label, self.share = label, 0.0
        self.stopped, self.ended = threading.Event(), threading.Event()


class Jobs:
    def __init__(self, state: "SharedState") -> None:
        self._state = state
        self._lock = threading.RLock()
        self._running: dict[Hashable, _Job] = {}
        self._changes: dict[Hashable, Callable[[], Change]] = {}
        self._head_starts: dict[Hashable, threading.Thread] = {}
        self._message: tuple[str, str] = ("status", "")
        self._serial = 0
        _all.add(self)

    def change(self, key: Hashable, make: Callable[[], Change], stale: Iterable["View[Any]"]) -> None:
        """Start over, with this change added to those that are under way."""
        with self._lock:
            self._changes[key] = cache(make)
            changes = list(self._changes.values())
            for view in stale:
                view._busy = "Updating…"
            self.say("status", "")
            self._start(_CHANGE, "Updating", lambda job: self._apply(job, changes))

    def run_deferred(self, deferred: dict[Hashable, Callable[[], Any]]) -> None:
        """Do what views have left for later, and then make those views again."""

        def work(key: Hashable, _: _Job) -> None:
            self.finish(key, deferred[key])

        with self._lock:
            for key in deferred.keys() - self._running.keys():
                self._start(key, "Searching", partial(work, key))

    def start_early(self, key: Hashable, make: Callable[[], Any]) -> None:
        """Begin short deferred work while the page loads. It only fills the cache, for no browser listens yet."""

        def work() -> None:
            # Whatever goes wrong will do so again in `finish`, where it is reported.
            with suppress(Exception), watched(lambda *_: None), collecting_warnings():
                self._state.cache_outcome(key, make)
            del self._head_starts[key]

        if kernel_shell() is not None and key not in self._head_starts:
            thread = self._head_starts[key] = threading.Thread(target=work, name="stwidgets", daemon=True)
            thread.start()

    def finish(self, key: Hashable, make: Callable[[], Any]) -> None:
        """Do one piece of deferred work, on this thread."""
        if thread := self._head_starts.get(key):
            thread.join()
        self._state.cache_outcome(key, make)
        for view in sorted(self._state.views, key=lambda view: view._content.headline is None):  # Headlines first.
            if key in view._deferred:
                view._refresh()

    def drop_unneeded(self) -> None:
        with self._lock:
            deferred = {key for view in self._state.views for key in view._deferred}
            for key in self._running.keys() - deferred - {_CHANGE}:
                self._end(key, self._running[key])

    def stop(self) -> None:
        with self._lock:
            if _CHANGE in self._running:
                self.say("status", "Stopped. Nothing was changed.")
            stopped = dict(self._running)
            for key, job in stopped.items():
                self._end(key, job)
            for view in self._state.views:
                if view._deferred.keys() & stopped.keys() and not view._content.stands_alone:
                    view._busy = "Stopped"

    def wait(self) -> None:
        """Until no change is under way. An interrupt stops it."""
        try:
            while (job := self._running.get(_CHANGE)) is not None:
                job.ended.wait(0.1)
        except KeyboardInterrupt:
            self.stop()
            raise

    def say(self, role: str, text: str) -> None:
        self._message, self._serial = (role, text), self._serial + 1
        self._publish()

    def _start(self, key: Hashable, label: str, work: Callable[[_Job], None]) -> None:
        if key in self._running:
            self._running[key].stopped.set()
        job = self._running[key] = _Job(label)
        self._publish()
        if (shell := kernel_shell()) is None:  # Other hosts take no messages from threads of ours.
            self._state.in_own_cell(partial(self._run, key, job, work))
            return
        _wait_before_cells(shell)
        threading.Thread(target=self._run, args=(key, job, work), name="stwidgets", daemon=True).start()

    def _run(self, key: Hashable, job: _Job, work: Callable[[_Job], None]) -> None:
        reported = time.monotonic()

        def watch(label: str, done: int, total: int | None) -> None:
            nonlocal reported
            if job.stopped.is_set():
                raise CancelledError
            job.label, job.share = label, done / total if total else 0
            if time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
                reported = time.monotonic()
                self._publish()

        message = None
        try:
            with watched(watch), collecting_warnings() as warnings:
                work(job)
            message = ("status", " ".join(warnings)) if warnings and key == _CHANGE else None
        except CancelledError:
            pass
        except Exception as error:  # Nobody sees the traceback of a thread, least of all in Voila.
            message = ("alert", str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}")
        with self._lock:
            if self._running.get(key) is job:
                if message:
                    self.say(*message)
                self._end(key, job)

    def _apply(self, job: _Job, changes: list[Callable[[], Change]]) -> None:
        state, change = self._state, Change()
        for make in changes:
            change.add(make())
        change.settings = {name: state.checked(name, value) for name, value in change.settings.items()}
        for view in state.views:
            if view in change.options or view in change.overrides or view._read & change.settings.keys():
                with suppress(*([] if view in change.strict else [InputError])):
                    view._precompute(change)
        with self._lock:
            if not job.stopped.is_set():
                self._changes.clear()
                state.commit(change)

    def _end(self, key: Hashable, job: _Job) -> None:
        job.stopped.set()
        del self._running[key]
        if key == _CHANGE:
            self._changes.clear()
            for view in self._state.views:
                view._busy = ""
            self._state.announce("controls")
        self._publish()
        job.ended.set()

    def _publish(self) -> None:
        job = self._running.get(_CHANGE) or next(iter(list(self._running.values())), None)
        work = job and {"label": job.label, "share": job.share, "changes": _CHANGE in self._running}
        role, text = self._message
        self._state.publish_status({"work": work, "role": role, "text": text, "serial": self._serial})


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
def _wait_before_cells(shell: Any) -> None:
    """A cell sees the settings that the controls show."""

    def wait(*_: Any) -> None:
        for jobs in list(_all):
            jobs.wait()

    shell.events.register("pre_run_cell", wait)
