"""Carries warnings from a worker to the process that called it, where the caller's filters apply.

A filter can turn a warning into an error. So the warnings of a job are raised only once its reply
has been read, when an error can no longer leave a message behind in the channel.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from asp_quads.errors import warn_caller

WARNING = "warning"
"""The kind of report that holds the text of a warning."""

_held: ContextVar[list[str] | None] = ContextVar("held warnings", default=None)


def send_warnings(report: Callable[[str, Any], None]) -> None:
    """Make this worker report our warnings, which are plain UserWarnings, and print any others."""
    show_here = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if category is UserWarning:
            report(WARNING, str(message))
        else:
            show_here(message, category, *place)

    # A worker serves many callers, and each of them is to be warned.
    warnings.simplefilter("always", UserWarning)
    warnings.showwarning = show  # type: ignore[assignment]


def pass_on(messages: Iterable[str]) -> None:
    """Raise each of these warnings once, unless an enclosing block holds them back."""
    holder = _held.get()
    for message in dict.fromkeys(messages):
        if holder is None:
            warn_caller(message)
        else:
            holder.append(message)


@contextmanager
def held(messages: list[str]) -> Iterator[None]:
    """Add to the list the warnings of the workers that this thread calls, and raise none."""
    token = _held.set(messages)
    try:
        yield
    finally:
        _held.reset(token)


@contextmanager
def dropped() -> Iterator[None]:
    """Ignore the warnings of workers, for work that is also done at another time."""
    with held([]):
        yield


@contextmanager
def once_each() -> Iterator[None]:
    """Raise the distinct warnings of workers when the block ends, unless Ctrl-C ends it."""
    messages: list[str] = []
    try:
        with held(messages):
            yield
    except Exception:
        pass_on(messages)
        raise
    pass_on(messages)
