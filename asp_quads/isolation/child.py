"""The worker's side: runs the functions that it is sent, and dies with its parent."""

from __future__ import annotations

import gc
import os
import pickle
import queue
import signal
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any

from asp_quads.errors import AspQuadsError
from asp_quads.isolation import channel, relay
from asp_quads.isolation.memory import address_limit, is_lack_of_memory, out_of_memory
from asp_quads.isolation.threads import start_deep_thread

RECURSION_LIMIT = 20_000
OUT_OF_MEMORY_STATUS = 5


class Host:
    """What a job is given: a way to report while it runs, and a place to keep a result."""

    def __init__(
        self, report: Callable[[str, Any], None], pipes: Sequence[IO[bytes]] = (), kept: Any = None
    ) -> None:
        self.report = report
        self.pipes = pipes
        self.kept = kept
        self.copies: set[int] = set()
        """The living processes that were forked from this one."""


def prepare_process() -> None:
    """Settings for a process that does nothing but our work."""
    sys.setrecursionlimit(RECURSION_LIMIT)
    # NumPy loads OpenBLAS, which would start a thread for each core and is not used.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # Millions of small tuples make the collector's usual pace cost more than the work.
    gc.set_threshold(1_000_000, 10, 10)


def as_own_error(error: BaseException) -> AspQuadsError:
    if is_lack_of_memory(error):
        return out_of_memory()
    if isinstance(error, AspQuadsError):
        return error
    report = "".join(traceback.format_exception(error))
    return AspQuadsError(f"internal error, please report it:\n{report}")


def outcome(job: Callable[[], Any]) -> tuple[str, Any]:
    try:
        return "result", job()
    except BaseException as error:  # A panic in Rust is not an Exception.
        return "error", as_own_error(error)


def serve(standard_input: int | None) -> None:
    """`standard_input` is the descriptor of the parent's, if jobs are to read it."""
    prepare_process()
    # Opened first, in case the parent has no standard error and the next descriptor would be that.
    nothing = os.open(os.devnull, os.O_RDWR)
    incoming = os.fdopen(os.dup(0), "rb", buffering=0)
    replies = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(nothing if standard_input is None else standard_input, 0)
    os.dup2(nothing, 1)
    if address_limit():
        # Out of memory, Python prints a traceback for each generator that it fails to close.
        sys.stderr = None
    converse(incoming, replies)


def converse(incoming: IO[bytes], replies: IO[bytes], kept: Any = None) -> None:
    """Answer requests until their pipe is closed, and then end the process."""
    channel.greet(replies)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def reply(kind: str, value: Any) -> None:
        try:
            channel.send(replies, pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL))
        except OSError:
            os._exit(0)

    host = Host(reply, (incoming, replies), kept)
    relay.send_warnings(reply)

    def work() -> None:
        def call(request: bytes) -> Any:
            function, arguments = pickle.loads(request)
            return function(host, *arguments)

        with _then_exit():
            while True:
                request = requests.get()
                kind, value = outcome(lambda: reply("result", call(request)))  # noqa: B023
                if kind == "error":
                    reply(kind, value)

    with _then_exit():
        start_deep_thread(work)
        # clingo lets other threads run while it grounds, so the end of the pipe is seen at once.
        for request in channel.receive(incoming):
            requests.put(request)
        # A copy that is deep in a regular expression would not see the end of its own pipe.
        for pid in list(host.copies):
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)


@contextmanager
def _then_exit() -> Iterator[None]:
    """A thread that ended alone would leave the parent waiting for ever."""
    status = 1
    try:
        yield
        status = 0
    except BaseException as error:
        if is_lack_of_memory(error):
            status = OUT_OF_MEMORY_STATUS
        else:
            traceback.print_exc(file=sys.__stderr__)
    finally:
        os._exit(status)
