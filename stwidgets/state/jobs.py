"""Work that the browser starts. It runs beside the kernel's own thread, so that it can be watched and stopped.

A job's `work` only fills the cache, and returns what will finish it. That is called where the message came: on the
kernel's event loop. So a job that is stopped, or overtaken by a newer one, leaves no trace.
"""

import asyncio
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import CancelledError
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from stwidgets.base.errors import InputError, collecting_warnings
from stwidgets.base.notebook import before_each_cell, kernel_shell
from stwidgets.base.work import watched
from stwidgets.state.lifetime import in_this_cell

CHANGE = "change"  # The key of the job that changes the Document. Any other is a key of the cache.
_SECONDS_BETWEEN_REPORTS = 0.2

Work = Callable[[], Callable[[], Any]]


@dataclass
class _Job:
    label: str
    share: float = 0.0
    finish: Callable[[], Any] | None = None
    warnings: list[str] = field(default_factory=list)
    worked: threading.Event = field(default_factory=threading.Event)


class Jobs:
    """`publish` takes the status for the browser. `ended` takes a job's key and its warnings, however it ended."""

    def __init__(
        self, lock: Any, publish: Callable[[dict[str, Any]], None], ended: Callable[[Hashable, list[str]], None]
    ) -> None:
        self.running: dict[Hashable, _Job] = {}
        self._lock, self._publish_status, self._ended, self._in_own_cell = lock, publish, ended, in_this_cell()
        self._message: dict[str, Any] = {"role": "status", "text": "", "serial": 0}

    def start(self, key: Hashable, label: str, work: Work) -> None:
        """In place of any other with that key."""
        job = self.running[key] = _Job(label)
        self._publish()
        finish: Callable[[], Any] = partial(self._finish, key, job)
        if kernel_shell() is None:  # Other hosts take no messages from threads of ours.
            self._in_own_cell(partial(self._run, key, job, work, finish))
            return
        before_each_cell(self._wait)
        with suppress(RuntimeError):  # If there is no loop.
            finish = partial(asyncio.get_running_loop().call_soon_threadsafe, finish, context=copy_context())
        threading.Thread(target=self._run, args=(key, job, work, finish), name="stwidgets", daemon=True).start()

    def stop(self, key: Hashable) -> None:
        with self._lock:
            if self.running.pop(key, None):
                if key == CHANGE:
                    self.say("status", "Stopped. Nothing was changed.")
                self._ended(key, [])
                self._publish()

    def say(self, role: str, text: str) -> None:
        self._message = {"role": role, "text": text, "serial": self._message["serial"] + 1}
        self._publish()

    def _wait(self) -> None:
        """A cell sees the settings that the controls show. It blocks the loop, so it finishes the change itself."""
        try:
            while job := self.running.get(CHANGE):
                if job.worked.wait(0.1):
                    self._finish(CHANGE, job)
        except KeyboardInterrupt:
            self.stop(CHANGE)
            raise

    def _run(self, key: Hashable, job: _Job, work: Work, finish: Callable[[], Any]) -> None:
        reported = time.monotonic()

        def watch(label: str, done: int, total: int | None) -> None:
            nonlocal reported
            if self.running.get(key) is not job:
                raise CancelledError
            job.label, job.share = label, done / total if total else 0
            if time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
                reported = time.monotonic()
                self._publish()

        try:
            with watched(watch), collecting_warnings() as job.warnings:
                job.finish = work()
        except Exception as error:  # Nobody sees the traceback of a thread, least of all in Voila.
            job.finish = partial(self._alert, error)
        job.worked.set()
        finish()

    def _finish(self, key: Hashable, job: _Job) -> None:
        with self._lock:
            if self.running.get(key) is not job or job.finish is None:
                return
            try:
                with collecting_warnings() as warnings:
                    job.finish()
            except Exception as error:
                self._alert(error)
            finally:
                if self.running.get(key) is job:
                    del self.running[key]
                    self._ended(key, job.warnings + warnings)
                self._publish()

    def _alert(self, error: Exception) -> None:
        self.say("alert", str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}")

    def _publish(self) -> None:
        running = dict(self.running)
        job = running.get(CHANGE) or next(iter(running.values()), None)
        work = job and {"label": job.label, "share": job.share, "changes": CHANGE in running}
        self._publish_status({"work": work, **self._message})
