"""Keeps control characters in users' text from a terminal, which would obey them."""

from __future__ import annotations

import codecs
import os
import re
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# C0 but for tabs and line ends, DEL, C1, and what reorders or breaks a line.
_CONTROL = re.compile(
    "\r(?!\n)|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]"
)


def harmless(text: str) -> str:
    """The escapes are those of Turtle and JSON, so text in these keeps its meaning."""
    return _CONTROL.sub(lambda match: f"\\u{ord(match[0]):04X}", text)


@contextmanager
def filtering_native_output() -> Iterator[None]:
    """Make harmless what native code prints to a terminal. There must be no other thread yet.

    The filter is a process, since clingo ends this one on a signal with no time to drain a pipe.
    """
    terminals = {stream: os.dup(stream) for stream in (1, 2) if os.isatty(stream)}
    if not terminals or sys.platform == "win32":
        yield
        return
    reading, writing = os.pipe()
    if not (copier := os.fork()):
        try:
            os.close(writing)
            _copy_harmlessly(reading, terminals[min(terminals)])
        finally:
            os._exit(0)
    for stream in terminals:
        os.dup2(writing, stream)
    os.close(reading)
    os.close(writing)
    try:
        yield
    finally:
        for stream, terminal in terminals.items():
            os.dup2(terminal, stream)
        with suppress(ChildProcessError):
            os.waitpid(copier, 0)


def _copy_harmlessly(source: int, terminal: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    decoder = codecs.getincrementaldecoder("utf-8")("backslashreplace")
    with open(terminal, "wb") as sink:
        while data := os.read(source, 2**16):
            sink.write(harmless(decoder.decode(data)).encode())
            sink.flush()
