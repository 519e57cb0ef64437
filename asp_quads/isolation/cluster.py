"""An executor on Dask's `distributed`, whose scheduler runs a task again if its worker dies."""

from __future__ import annotations

import logging
import pickle
import zlib
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from asp_quads.errors import AspQuadsError, InputError, LimitExceeded, warn_caller
from asp_quads.isolation import relay
from asp_quads.isolation.child import outcome
from asp_quads.isolation.executors import Executor, Job, Pending, Task, keep, perform
from asp_quads.isolation.limits import Limits
from asp_quads.isolation.worker import Worker

_CONNECTING_SECONDS = 10
_LOGGERS = ("distributed.client", "distributed.batched", "distributed.core")


class Cluster(Executor):
    def __init__(self, cluster: Any, limits: Limits) -> None:
        """`cluster` is the address of a scheduler, or a client that stays open."""
        try:
            import distributed
        except ImportError:
            hint = 'install the extra with pip install ".[cluster]"'
            raise InputError("a cluster needs Dask's distributed", None, hint) from None
        self._is_own = isinstance(cluster, str)
        if not self._is_own and not isinstance(cluster, distributed.Client):
            raise InputError(f"client= takes a distributed.Client, not {cluster!r}")
        try:
            if self._is_own:
                cluster = distributed.Client(  # type: ignore[no-untyped-call]
                    cluster, timeout=_CONNECTING_SECONDS, set_as_default=False
                )
            width = sum(cluster.nthreads().values())
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"cannot reach the cluster: {error}") from None
        if not width:
            warn_caller("warning: the cluster has no worker yet, so the run waits for one")
        super().__init__(max(width, 2), limits)
        self._client = cluster
        self._common: Any = None
        self._pending: set[Any] = set()
        self._lost = distributed.KilledWorker
        for name in _LOGGERS if self._is_own else ():
            logging.getLogger(name).addFilter(self._is_news)

    def _is_news(self, record: logging.LogRecord) -> bool:
        """Dask logs tracebacks while it tries to reconnect, and the run's own error says it all."""
        return bool(self._client.status == "running")

    @contextmanager
    def _connected(self) -> Iterator[None]:
        """Blame a failure on the scheduler if that is gone."""
        try:
            yield
        except (CancelledError, Exception) as error:
            reason = getattr(error, "reason", "")
            if self._client.status != "running" or reason == "scheduler-connection-lost":
                hint = "see that its scheduler is running, and run this again"
                raise InputError("the connection to the cluster was lost", None, hint) from None
            if isinstance(error, CancelledError):
                hint = "it may have been restarted; run this again"
                raise InputError("the cluster has cancelled a task", None, hint) from None
            raise

    def share(self, common: object) -> None:
        # As the result of a task, and not as scattered data, it outlives the worker that holds it.
        with self._connected():
            self._common = self._client.submit(bytes, _packed(common), pure=False)

    def submit(self, job: Job[Task, Any], task: Task) -> Pending:
        arguments = self._common, _packed((job, task)), self.limits.memory
        with self._connected():
            future: Pending = self._client.submit(_in_own_process, *arguments, pure=False)
        self._pending.add(future)
        return future

    def _take(self, pending: Any) -> Any:
        try:
            with self._connected():
                kind, value, warnings = _unpacked(pending.result())
        except InputError:
            raise
        except self._lost:
            raise LimitExceeded(
                "stopped: a task has killed several workers, likely for lack of memory",
                "memory",
            ) from None
        except Exception as error:
            hint = "its workers need the same version of asp_quads"
            raise AspQuadsError(
                f"the cluster could not run a task: {error!r}\nhint: {hint}"
            ) from None
        self._pending.discard(pending)
        self.warnings += warnings
        if kind == "error":
            raise value
        return value

    def close(self) -> None:
        with suppress(OSError, RuntimeError, CancelledError):
            if self._pending and self._client.status == "running":
                self._client.cancel(list(self._pending))
        self._pending, self._common = set(), None
        if self._is_own:
            self._client.close()
            for name in _LOGGERS:
                logging.getLogger(name).removeFilter(self._is_news)


def _packed(value: object) -> bytes:
    return zlib.compress(pickle.dumps(value, pickle.HIGHEST_PROTOCOL), 1)


def _unpacked(data: bytes) -> Any:
    return pickle.loads(zlib.decompress(data))


def _in_own_process(common: bytes, work: bytes, memory: int | None) -> bytes:
    """That gives back what clingo holds, and ends with the Dask worker or when it is not wanted."""
    import distributed

    host = distributed.get_worker()
    task, is_given_up = host.state.tasks[host.get_current_task()], False

    def watch(kind: str, value: Any) -> None:
        nonlocal is_given_up
        if is_given_up := task.state == "cancelled":
            raise CancelledError

    def run() -> Any:
        worker, limits = Worker(), Limits(None, memory)
        try:
            worker.call(limits, watch, keep, zlib.decompress(common))
            return worker.call(limits, watch, perform, *_unpacked(work))
        finally:
            worker.kill()

    warnings: list[str] = []
    with relay.held(warnings):
        kind, value = outcome(run)
    if is_given_up:
        # Dask may have come to want it again, and must not take the error for its result.
        raise distributed.Reschedule
    return _packed((kind, value, warnings))
