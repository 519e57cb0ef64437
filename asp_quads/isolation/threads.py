"""Threads with a deep stack, for native parsers that recurse once for each operator."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import TypeVar

from asp_quads.isolation.memory import address_limit

Result = TypeVar("Result")

_DEEP_BYTES = 240 * 2**20
_SHALLOW_BYTES = 2**20
_DEEP_NAME = "asp_quads deep stack"
_stack_size_lock = threading.Lock()


def _start(work: Callable[[], None], name: str, stack_bytes: int) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True, name=name)
    with _stack_size_lock:
        usual = threading.stack_size(stack_bytes)
        try:
            thread.start()
        finally:
            threading.stack_size(usual)
    return thread


def start_shallow_thread(work: Callable[[], None]) -> threading.Thread:
    return _start(work, "asp_quads", _SHALLOW_BYTES if address_limit() else 0)


def start_deep_thread(work: Callable[[], None]) -> threading.Thread:
    """A limit on address space counts the whole stack, used or not, so it then gets an eighth."""
    limit = address_limit()
    return _start(work, _DEEP_NAME, min(_DEEP_BYTES, limit >> 23 << 20) if limit else _DEEP_BYTES)


def on_deep_stack(work: Callable[[], Result]) -> Result:
    if threading.current_thread().name == _DEEP_NAME:
        return work()
    results: list[Result] = []
    errors: list[BaseException] = []

    def attempt() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)

    start_deep_thread(attempt).join()
    if errors:
        raise errors[0]
    return results[0]
