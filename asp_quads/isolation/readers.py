"""Lends out copies of one worker, for jobs that only read what it keeps.

A copy that is killed, or has grown, is replaced by a new one. So no job can slow the later ones.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import monotonic

from asp_quads.isolation.limits import Listener, resident_bytes
from asp_quads.isolation.worker import Worker

USUAL = 2
MOST = 8
"""More than the usual number are made only while all are busy with slow jobs."""

SLOW_SECONDS = 0.25

MOST_JOBS = 150
MOST_GROWTH = 1.5
"""clingo keeps every query that it was given, and slows."""


@dataclass(eq=False)
class _Reader:
    worker: Worker
    first_bytes: int
    jobs: int = 0
    busy_since: float = 0
    is_outdated: bool = False

    @property
    def is_worn(self) -> bool:
        grown = resident_bytes(self.worker.pid) / max(self.first_bytes, 1)
        return self.jobs >= MOST_JOBS or grown > MOST_GROWTH


class Readers:
    def __init__(self, fork: Callable[[], Worker], writing: threading.Lock) -> None:
        """`fork` is called only with the lock held. So is `renew`."""
        self._fork = fork
        self._writing = writing
        self._changed = threading.Condition()
        self._idle: list[_Reader] = []
        self._busy: set[_Reader] = set()

    def _new(self) -> _Reader:
        worker = self._fork()
        return _Reader(worker, resident_bytes(worker.pid))

    def renew(self) -> None:
        """From now on, jobs see the worker as it is now. Those that have begun run to their end."""
        fresh: list[_Reader] = []
        try:
            while len(fresh) < USUAL:
                fresh.append(self._new())
        finally:
            with self._changed:
                old, self._idle = self._idle, fresh
                for reader in self._busy:
                    reader.is_outdated = True
                self._changed.notify_all()
            for reader in old:
                reader.worker.kill()

    @contextmanager
    def borrow(self, listener: Listener) -> Iterator[Worker]:
        """The listener hears a tick now and then, and may raise to end the wait."""
        reader = self._take(listener)
        try:
            yield reader.worker
        finally:
            self._give_back(reader)

    def _take(self, listener: Listener) -> _Reader:
        with self._changed:
            while True:
                while self._idle:
                    if (reader := self._idle.pop()).worker.is_alive:
                        return self._lend(reader)
                if self._needs_another() and self._writing.acquire(blocking=False):
                    break
                if not self._changed.wait(SLOW_SECONDS / 5):
                    listener("tick", None)
        try:
            reader = self._new()
            with self._changed:
                return self._lend(reader)
        finally:
            self._writing.release()

    def _needs_another(self) -> bool:
        quick = (r for r in self._busy if monotonic() - r.busy_since < SLOW_SECONDS)
        return len(self._busy) < (USUAL if any(quick) else MOST)

    def _lend(self, reader: _Reader) -> _Reader:
        reader.jobs += 1
        reader.busy_since = monotonic()
        self._busy.add(reader)
        return reader

    def _give_back(self, reader: _Reader) -> None:
        # While the worker is being changed no copy can be made, so a worn one must do.
        is_fit = self._writing.locked() or not reader.is_worn
        with self._changed:
            self._busy.remove(reader)
            slow = sum(monotonic() - r.busy_since >= SLOW_SECONDS for r in self._busy)
            is_needed = len(self._idle) + len(self._busy) - slow < USUAL
            if is_kept := is_fit and is_needed and not reader.is_outdated:
                self._idle.append(reader)
            self._changed.notify()
        if not is_kept:
            reader.worker.kill()
