"""Progress reports and cancellation for long calls."""

import time
from collections.abc import Callable
from threading import Event
from typing import Any

from lagnet_widgets.core.errors import Cancelled

Progress = bool | Callable[[int, int], object]

BAR_DELAY_SECONDS = 1.0


class Tracker:
    """Counts finished jobs for a callback, or for a bar that appears once a call proves slow."""

    def __init__(self, label: str, total: int, progress: Progress, cancel: Event | None) -> None:
        self._label, self._total, self._progress, self._cancel = label, total, progress, cancel
        self._done = 0
        self._started = time.monotonic()
        self._bar: Any = None

    def advance(self, jobs: int) -> None:
        self._done += jobs
        if callable(self._progress):
            if jobs:
                self._progress(self._done, self._total)
        elif self._bar is not None:
            self._bar.update(jobs)
        elif self._progress and time.monotonic() - self._started >= BAR_DELAY_SECONDS:
            self._bar = self._open_bar()
        if self._cancel is not None and self._cancel.is_set():
            raise Cancelled(f"{self._label} was cancelled.")

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _open_bar(self) -> Any:
        # Imported late: in a notebook this loads ipywidgets.
        from tqdm.auto import tqdm

        return tqdm(
            desc=self._label,
            total=self._total,
            initial=self._done,
            leave=False,
            bar_format="{desc}: {percentage:3.0f}%|{bar}| {remaining} left",
        )
