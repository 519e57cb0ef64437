"""Whole messages over a pipe between a process and the worker that it started."""

from __future__ import annotations

from collections.abc import Iterator
from typing import IO

_LENGTH_BYTES = 8
_GREETING = b"\0asp_quads is listening\n"


def greet(pipe: IO[bytes]) -> None:
    pipe.write(_GREETING)


def await_greeting(pipe: IO[bytes]) -> None:
    """Skip whatever was printed into the pipe while the interpreter started."""
    while (line := pipe.readline()) and not line.endswith(_GREETING):
        pass


def send(pipe: IO[bytes], message: bytes) -> None:
    for data in (len(message).to_bytes(_LENGTH_BYTES, "big"), message):
        rest = memoryview(data)
        while rest:
            rest = rest[pipe.write(rest) :]


def receive(pipe: IO[bytes]) -> Iterator[bytes]:
    """The messages, until the other end is closed."""
    while (header := _read(pipe, _LENGTH_BYTES)) and (
        body := _read(pipe, int.from_bytes(header, "big"))
    ):
        yield body


def _read(pipe: IO[bytes], size: int) -> bytes:
    chunks = []
    while size:
        chunks.append(pipe.read(min(size, 2**20)))
        if not chunks[-1]:
            return b""
        size -= len(chunks[-1])
    return b"".join(chunks)
