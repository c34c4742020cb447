"""Timers, and the pacing that keeps a loop over the settings from sending more than Jupyter lets through."""

import asyncio
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Any


def later(seconds: float, action: Callable[[], object]) -> Callable[[], object]:
    """Gives a way to call it off. With neither threads nor an event loop it never happens."""
    timer = threading.Timer(seconds, action)
    timer.name, timer.daemon = "lagnet-timer", True
    try:
        timer.start()
    except RuntimeError:
        with suppress(RuntimeError):
            return asyncio.get_running_loop().call_later(seconds, action).cancel
    return timer.cancel


# A redraw sends up to some 60 messages, and the server drops what exceeds 1,000 a second.
_BURST, _EACH_SECOND = 6, 6


class Pacer:
    """Passes changes on at once while they are few, and in a rush gathers them."""

    def __init__(
        self, tell: Callable[[set[str]], None], lock: Callable[[], AbstractContextManager[Any]]
    ) -> None:
        self._tell, self._lock = tell, lock
        self._allowance, self._counted_at = float(_BURST), time.monotonic()
        self._held: set[str] = set()
        self._call_off: Callable[[], object] | None = None

    def announce(self, changed: set[str]) -> None:
        self._held |= changed
        now = time.monotonic()
        self._allowance = min(_BURST, self._allowance + _EACH_SECOND * (now - self._counted_at))
        self._counted_at = now
        if self._allowance >= 1:
            self._allowance -= 1
            self.flush()
        elif self._call_off is None:
            self._call_off = later(1 / _EACH_SECOND, self._catch_up)

    def flush(self) -> None:
        if self._call_off:
            self._call_off()
        changed, self._held, self._call_off = self._held, set(), None
        if changed:
            self._tell(changed)

    def _catch_up(self) -> None:
        with self._lock():
            self._call_off = None
            self.announce(set())
