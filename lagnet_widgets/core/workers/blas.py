"""Keeps BLAS on one thread while this package runs a thread on every core."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController


@cache
def _controller() -> Any:
    return ThreadpoolController()


class _SharedLimit:
    """The limit is process-wide, so the first of overlapping jobs sets it and the last restores it."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._undo = ExitStack()

    @contextmanager
    def hold(self) -> Iterator[None]:
        with self._lock:
            if self._holders == 0:
                self._undo.enter_context(_controller().limit(limits=1, user_api="blas"))
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if self._holders == 0:
                    self._undo.close()


_limit = _SharedLimit()
single_threaded_blas = _limit.hold

if hasattr(os, "register_at_fork"):
    # A worker forked while another thread holds the lock would wait for it for ever.
    os.register_at_fork(after_in_child=_limit.reset)
