"""Runs tasks side by side: in local workers, or in workers that a Dask cluster starts.

A job is a top-level function of what all its tasks have in common, and of one task.
"""

from __future__ import annotations

import gc
import os
import pickle
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Protocol, TypeVar

from asp_quads.errors import AspQuadsError
from asp_quads.isolation import clock, relay
from asp_quads.isolation.child import Host
from asp_quads.isolation.limits import POLL_SECONDS, Limits, resident_bytes
from asp_quads.isolation.pool import WORN_OUT_BYTES
from asp_quads.isolation.worker import Worker

Task = TypeVar("Task")
Result = TypeVar("Result")
Job = Callable[[Any, Task], Result]


class Pending(Protocol):
    def done(self) -> bool: ...


class Executor(ABC):
    def __init__(self, width: int, limits: Limits) -> None:
        self.width = width
        """How many tasks can run at once."""
        self.limits = limits
        self.warnings: list[str] = []
        """The tasks' warnings gather here, for the owner to pass on in its own thread."""

    @abstractmethod
    def share(self, common: object) -> None:
        """Give the tasks that are submitted from now on what they have in common."""

    @abstractmethod
    def submit(self, job: Job[Task, Any], task: Task) -> Pending: ...

    @abstractmethod
    def close(self) -> None:
        """Give up the tasks that are left."""

    @abstractmethod
    def _take(self, pending: Any) -> Any: ...

    def _check(self) -> None:
        self.limits.check()

    @clock.watched()
    def result(self, pending: Pending) -> Any:
        while not pending.done():
            self._check()
            time.sleep(POLL_SECONDS / 2)
        return self._take(pending)

    def each(self, job: Job[Task, Result], tasks: Iterable[Task]) -> Iterator[Result]:
        """In the order of the tasks, of which only a few are made and held at a time."""
        waiting: deque[Pending] = deque()
        for task in tasks:
            waiting.append(self.submit(job, task))
            if len(waiting) >= 2 * self.width:
                yield self.result(waiting.popleft())
        while waiting:
            yield self.result(waiting.popleft())


def keep(host: Host, common: bytes) -> None:
    host.kept = pickle.loads(common)


def perform(host: Host, job: Job[Task, Result], task: Task) -> Result:
    # The last task's run is a cycle, and holds all of clingo's tables until it is collected.
    gc.collect()
    return job(host.kept, task)


class _Hand:
    """A worker, with what it was last given."""

    def __init__(self) -> None:
        self.worker = Worker()
        self.common = b""


class Processes(Executor):
    """A thread waits on each worker. If one of them dies, its task fails."""

    def __init__(self, width: int, limits: Limits) -> None:
        super().__init__(width, limits)
        self._threads = ThreadPoolExecutor(width, "asp_quads")
        self._common = b""
        self._lock = threading.Lock()
        self._hands: list[_Hand] = []
        self._idle: list[_Hand] = []
        self._is_closed = False
        self._failure: BaseException | None = None

    def share(self, common: object) -> None:
        self._common = pickle.dumps(common, pickle.HIGHEST_PROTOCOL)

    def submit(self, job: Job[Task, Any], task: Task) -> Pending:
        future = self._threads.submit(self._run, self._common, job, task)
        future.add_done_callback(self._note_failure)
        return future

    def _note_failure(self, future: Future[Any]) -> None:
        """The run need not wait for the tasks before it."""
        if not future.cancelled():
            self._failure = self._failure or future.exception()

    def _run(self, common: bytes, job: Job[Task, Any], task: Task) -> Any:
        with self._lock:
            if self._is_closed:
                raise AspQuadsError("the run has ended")
            if not self._idle:
                self._hands.append(_Hand())
            hand = self._idle.pop() if self._idle else self._hands[-1]
        with relay.held(self.warnings):
            if hand.common is not common:
                hand.worker.call(Limits(), None, keep, common)
                hand.common = common
            result = hand.worker.call(Limits(), None, perform, job, task)
        with self._lock:
            if resident_bytes(hand.worker.pid) > WORN_OUT_BYTES:
                hand.worker.kill()
                self._hands.remove(hand)
            else:
                self._idle.append(hand)
        return result

    def _take(self, pending: Any) -> Any:
        return pending.result()

    def _check(self) -> None:
        if self._failure:
            raise self._failure
        with self._lock:
            processes = [hand.worker.pid for hand in self._hands]
        self.limits.check(*processes)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for hand in self._hands:
                hand.worker.kill()
        self._threads.shutdown(cancel_futures=True)


def cores() -> int:
    """Those that this process may use, within its container's quota."""
    count = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    with suppress(OSError, ValueError), open("/sys/fs/cgroup/cpu.max") as quota:
        allowed, period = map(int, quota.read().split())
        count = min(count, max(1, allowed // period))
    return count
