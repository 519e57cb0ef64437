"""A process of our own, which can be killed in the middle of anything.

It is a fresh interpreter that imports only this package, so the caller needs no main guard, and
it is watched by polling, so it works from any thread.
"""

from __future__ import annotations

import os
import pickle
import queue
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import IO, Any, Concatenate, ParamSpec, Protocol, TypeVar

from asp_quads.errors import AspQuadsError, LimitExceeded
from asp_quads.isolation import channel, relay
from asp_quads.isolation.child import OUT_OF_MEMORY_STATUS, Host
from asp_quads.isolation.launch import launch
from asp_quads.isolation.limits import POLL_SECONDS, Limits, Listener, wait
from asp_quads.isolation.memory import address_limit, memory_as_limit, out_of_memory
from asp_quads.isolation.threads import start_shallow_thread

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

KILLED = -9
_workers: weakref.WeakSet[Worker] = weakref.WeakSet()


class Process(Protocol):
    """What is used of a Popen."""

    pid: int
    stdin: IO[bytes] | None
    stdout: IO[bytes] | None

    def poll(self) -> int | None: ...
    def wait(self) -> int: ...
    def kill(self) -> None: ...


class Worker:
    @memory_as_limit()
    def __init__(self, inherits_files: bool = False, process: Process | None = None) -> None:
        self._process = process or launch(inherits_files)
        self.pid = self._process.pid
        self._parent = os.getpid()
        self._requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        # A SimpleQueue forgets its timeout if the process is paused at the wrong moment.
        self._replies: queue.Queue[bytes | MemoryError | None] = queue.Queue()
        self.kill = weakref.finalize(self, _kill, self._process, self._requests, self._parent)
        start_shallow_thread(partial(_send_all, self._process, self._requests))
        start_shallow_thread(partial(_receive_all, self._process, self._replies))
        _workers.add(self)

    @property
    def is_alive(self) -> bool:
        return self._parent == os.getpid() and self._process.poll() is None

    def call(
        self,
        limits: Limits,
        listener: Listener | None,
        job: Callable[Concatenate[Host, Arguments], Result],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Result:
        """Run a top-level function there. A limit or Ctrl-C kills the worker.

        The job's warnings are raised here when it has ended.
        """
        with relay.once_each():
            result: Result = self._result_of((job, arguments), limits, listener)
        return result

    def _result_of(self, request: object, limits: Limits, listener: Listener | None) -> Any:
        try:
            with memory_as_limit():
                self._requests.put(pickle.dumps(request, pickle.HIGHEST_PROTOCOL))
                kind, value = wait(self._next_reply, limits, self.pid, listener)
        except BaseException:
            self.kill()
            raise
        if kind == "error":
            if isinstance(value, LimitExceeded) and value.limit == "memory":
                self.kill()  # A failed allocation can leave clingo in any state.
            raise value
        return value

    def _next_reply(self) -> tuple[str, Any]:
        reply = self._replies.get(timeout=POLL_SECONDS)
        if isinstance(reply, MemoryError):
            raise reply
        if reply is not None:
            kind, value = pickle.loads(reply)
            if kind == relay.WARNING:
                relay.pass_on([value])
            return kind, value
        if (status := self._process.wait()) == KILLED:
            raise LimitExceeded(
                "stopped: the reasoner was killed, likely for lack of memory", "memory"
            )
        # Native code that is refused memory aborts, crashes or exits, each library in its way.
        if status == OUT_OF_MEMORY_STATUS or address_limit():
            raise out_of_memory()
        raise AspQuadsError(f"the reasoner's process ended unexpectedly, with status {status}")

    def _disown(self) -> None:
        """In a forked child: let go of the pipes, or the worker would outlive its real parent."""
        for pipe in (self._process.stdin, self._process.stdout):
            if pipe:
                pipe.close()


def _send_all(process: Process, requests: queue.SimpleQueue[bytes | None]) -> None:
    assert process.stdin
    with suppress(OSError, ValueError, MemoryError), process.stdin:
        for request in iter(requests.get, None):
            channel.send(process.stdin, request)


def _receive_all(process: Process, replies: queue.Queue[bytes | MemoryError | None]) -> None:
    assert process.stdout
    try:
        with suppress(OSError, ValueError), process.stdout:
            channel.await_greeting(process.stdout)
            for reply in channel.receive(process.stdout):
                replies.put(reply)
    except MemoryError as error:
        replies.put(error.with_traceback(None))
    else:
        replies.put(None)


def _kill(process: Process, requests: queue.SimpleQueue[bytes | None], parent: int) -> None:
    if parent == os.getpid():
        process.kill()
        process.wait()
        requests.put(None)


def _disown_all() -> None:
    for worker in list(_workers):
        worker._disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)
