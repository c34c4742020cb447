"""Named background jobs, of which a newer one replaces an older one of the same name."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from lagnet_widgets.common.errors import Cancelled, InputError
from lagnet_widgets.widgets.pacing import later

Work = Callable[..., Any]  # takes the keywords `progress` and `cancel`

_REPORT_EVERY_SECONDS = 0.15
_TIME_TO_PAINT = 0.5


def explain(error: Exception) -> str:
    """A sentence for the screen. What is no fault of the input also goes to the log, with its traceback."""
    if isinstance(error, InputError | ImportError | OSError):
        return str(error)
    logging.getLogger("lagnet_widgets").error("Unexpected failure", exc_info=error)
    return f"Something went wrong: {type(error).__name__}: {error}"


@dataclass
class _Job:
    thread: threading.Thread
    cancel: threading.Event
    failed: Callable[[], object] | None
    done: float = 0.0


class Jobs:
    """Results are delivered, and `changed` is called, only inside `lock()`."""

    def __init__(self, lock: Callable[[], AbstractContextManager[Any]], changed: Callable[[], None]) -> None:
        self._lock, self._changed = lock, changed
        self._running: dict[str, _Job] = {}
        self._threads: list[threading.Thread] = []
        self._postponed: list[threading.Thread] = []
        self.threadless = self._closed = False
        self.errors: dict[str, str] = {}

    def progress(self, name: str) -> float | None:
        """The share that is done, or None if the job is not running."""
        job = self._running.get(name)
        return job.done if job else None

    def start(
        self,
        name: str,
        work: Work,
        deliver: Callable[[Any], object],
        failed: Callable[[], object] | None = None,
    ) -> None:
        with self._lock():
            if self._closed:
                return
            self._forget(name)
            thread = threading.Thread(
                target=lambda: self._run(name, job, work, deliver), name=f"lagnet-{name}", daemon=True
            )
            job = self._running[name] = _Job(thread, threading.Event(), failed)
            self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
            try:
                thread.start()
            except RuntimeError:
                self.threadless = True
                self._postponed.append(thread)
                later(_TIME_TO_PAINT, self._run_postponed)
            self._changed()

    def cancel(self, name: str) -> None:
        with self._lock():
            if self._forget(name):
                self._changed()

    def wait(self, timeout: float | None = None) -> bool:
        """Whether all jobs, and any that they started, ended in time."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while self._postponed and time.monotonic() <= deadline:
            self._run_postponed()
        while True:
            with self._lock():
                # Two jobs whose observers both wait must not wait for each other's threads.
                observing = threading.current_thread() in self._threads
                awaited = [job.thread for job in self._running.values()] if observing else self._threads
                alive = [
                    each for each in awaited if each.is_alive() and each is not threading.current_thread()
                ]
            if not alive or time.monotonic() > deadline:
                return not (alive or self._postponed)
            alive[0].join(0.05)

    def close(self) -> None:
        with self._lock():
            self._closed = True
            for name in list(self._running):
                self._forget(name)
        self.wait(10)

    @property
    def idle(self) -> bool:
        return not self._running

    def _run_postponed(self) -> None:
        """Where no thread can start, a job runs in the caller's, between the kernel's other work."""
        if self._postponed:
            self._postponed.pop(0).run()

    def _forget(self, name: str) -> bool:
        job, error = self._running.pop(name, None), self.errors.pop(name, None)
        if job:
            job.cancel.set()
        return bool(job or error)

    def _run(self, name: str, job: _Job, work: Work, deliver: Callable[[Any], object]) -> None:
        reported = time.monotonic()

        def progress(done: int, total: int) -> None:
            nonlocal reported
            job.done = done / total
            if time.monotonic() - reported >= _REPORT_EVERY_SECONDS:
                reported = time.monotonic()
                with self._lock():
                    self._changed()

        failing = name
        try:
            result = work(progress=progress, cancel=job.cancel)
            with self._lock():
                if not job.cancel.is_set():
                    del self._running[name]
                    deliver(result)
                    self._changed()
                # Users' observers run as the lock is released. Their faults must not end the job's successor.
                failing = "observer"
        except Cancelled:
            pass
        except Exception as error:
            with self._lock():
                # As Python exits, executors refuse new work. That is no failure to report.
                if not job.cancel.is_set() and threading.main_thread().is_alive():
                    self._forget(failing)
                    self.errors[failing] = explain(error)
                    if job.failed and failing == name:
                        job.failed()
                    self._changed()
