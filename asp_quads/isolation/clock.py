"""A clock that stands still while the process does, as between Ctrl-Z and `fg`.

A library cannot take over SIGCONT. So whoever waits for a job reads the clock many times a second,
and a long gap between two readings, in which the process did no work, was a pause.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic, process_time

_SHORTEST_PAUSE_SECONDS = 0.5


class _Clock:
    def __init__(self) -> None:
        self._paused = self._last_idle = 0.0
        self.forget_threads()

    def forget_threads(self) -> None:
        self._lock = threading.RLock()
        self._watchers = 0

    def now(self) -> float:
        with self._lock:
            moment = monotonic()
            idle = moment - process_time()
            if self._watchers and idle - self._last_idle > _SHORTEST_PAUSE_SECONDS:
                self._paused += idle - self._last_idle
            self._last_idle = idle
            return moment - self._paused

    @contextmanager
    def watched(self) -> Iterator[None]:
        """In here, the caller reads the clock far more often than the shortest pause."""
        with self._lock:
            self.now()
            self._watchers += 1
        try:
            yield
        finally:
            with self._lock:
                self.now()
                self._watchers -= 1


_clock = _Clock()
now, watched = _clock.now, _clock.watched

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_clock.forget_threads)
