"""A copy of a worker, with all that it keeps, made in milliseconds.

Whatever then happens to either, the other stays as it was.
"""

from __future__ import annotations

import gc
import os
import sys
import tempfile
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from typing import IO

import psutil

from asp_quads.errors import LimitExceeded
from asp_quads.isolation.child import Host, converse
from asp_quads.isolation.threads import start_shallow_thread
from asp_quads.isolation.worker import KILLED, Worker

CAN_FORK = sys.platform == "linux"
"""Elsewhere there is no fork, or the system's own libraries do not survive one."""


class _Copy:
    """A grandchild, whose status only its own parent learns."""

    def __init__(self, pid: int, requests: IO[bytes], replies: IO[bytes]) -> None:
        self.pid = pid
        self.stdin: IO[bytes] | None = requests
        self.stdout: IO[bytes] | None = replies
        # This knows the process by its start too, so it kills no other that gets the number.
        self._process = psutil.Process(pid)
        self._is_killed = False

    def poll(self) -> int | None:
        with suppress(psutil.Error):
            if not self._is_killed and self._process.status() != psutil.STATUS_ZOMBIE:
                return None
        return KILLED

    def wait(self) -> int:
        return KILLED

    def kill(self) -> None:
        """It takes a moment to die, which nobody waits for."""
        self._is_killed = True
        with suppress(psutil.Error):
            self._process.kill()


def fork(call: Callable[..., int]) -> Worker:
    """`call` runs a job in the worker to copy. Raises LimitExceeded."""
    try:
        return _forked(call)
    except (OSError, psutil.Error) as error:
        raise LimitExceeded(f"stopped: no process can be started: {error}", "memory") from None


def _forked(call: Callable[..., int]) -> Worker:
    with tempfile.TemporaryDirectory(prefix="asp-quads-") as folder, ExitStack() as on_error:
        requests, replies = paths = [os.path.join(folder, name) for name in ("in", "out")]
        for path in paths:
            os.mkfifo(path)
        # A named pipe opens for writing only while somebody has it open for reading.
        with _open(requests, "rb"):
            ours = [
                on_error.enter_context(_open(*end)) for end in ((requests, "wb"), (replies, "rb"))
            ]
            pid = call(_fork, requests, replies)
        if not pid:
            raise OSError("the system has no room for it")
        worker = Worker(process=_Copy(pid, *ours))
        on_error.pop_all()
        return worker


def _open(path: str, mode: str) -> IO[bytes]:
    descriptor = os.open(path, os.O_NONBLOCK | (os.O_RDONLY if mode == "rb" else os.O_WRONLY))
    os.set_blocking(descriptor, True)
    return os.fdopen(descriptor, mode, buffering=0)


def _fork(host: Host, requests: str, replies: str) -> int:
    """The copy's process id, or 0 if there is none."""
    with suppress(OSError), _open(requests, "rb") as incoming, _open(replies, "wb") as outgoing:
        # Python warns of the other threads. They only wait, and hold no lock.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            pid = os.fork()
        if pid:
            host.copies.add(pid)
            start_shallow_thread(partial(_reap, host, pid))
            return pid
        try:
            for pipe in host.pipes:
                pipe.close()
            # A collection would write to every object, and so copy all the shared memory.
            gc.freeze()
            converse(incoming, outgoing, host.kept)
        finally:
            os._exit(1)
    return 0


def _reap(host: Host, pid: int) -> None:
    os.waitpid(pid, 0)
    host.copies.discard(pid)
