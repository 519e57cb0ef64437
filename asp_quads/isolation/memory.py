"""Tells when the system has refused memory, which each library reports in its own way."""

from __future__ import annotations

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from asp_quads.errors import LimitExceeded

_LOADER_REFUSALS = ("failed to map segment", "cannot map zero-fill", "cannot allocate")
_M_ARENA_MAX = -8


def address_limit() -> int | None:
    """The bytes that `ulimit -v` or `ulimit -d` allows. Space that is only reserved counts too."""
    if sys.platform == "win32":
        return None
    try:
        import resource
    except ImportError:
        raise MemoryError from None
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def share_one_heap() -> None:
    """glibc would reserve 64 MB for the heap of each thread."""
    if sys.platform == "linux":
        import ctypes

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_M_ARENA_MAX, 1)


def out_of_memory() -> LimitExceeded:
    cause = "the machine ran out of memory"
    if limit := address_limit():
        cause = f"out of memory, of which the system allows a process {limit >> 20}M (see ulimit)"
    return LimitExceeded(f"stopped: {cause}", "memory")


def is_lack_of_memory(error: BaseException | None) -> bool:
    """Whether this error, or one that led to it, comes from a refusal of memory."""
    while error is not None:
        if _is_refusal(error):
            return True
        error = error.__context__
    return False


def _is_refusal(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM
    if isinstance(error, ImportError):
        return any(words in str(error).lower() for words in _LOADER_REFUSALS)
    if isinstance(error, RuntimeError):
        return str(error).startswith(("can't start new thread", "can't allocate", "std::bad_alloc"))
    # Native code that fails to allocate does not always say why.
    return isinstance(error, MemoryError) or (
        isinstance(error, SystemError) and address_limit() is not None
    )


@contextmanager
def memory_as_limit() -> Iterator[None]:
    """Raise LimitExceeded in place of any refusal of memory."""
    try:
        yield
    except Exception as error:
        if isinstance(error, LimitExceeded) or not is_lack_of_memory(error):
            raise
        raise out_of_memory() from None
