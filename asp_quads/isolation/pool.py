"""Lends out workers, so that a small chase does not pay for starting one.

A finished chase stays in its worker, ready for queries. Only a few are kept at a time; whoever
finds that theirs has gone computes it again.
"""

from __future__ import annotations

import gc
import os
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from asp_quads.errors import AspQuadsError
from asp_quads.isolation.child import Host
from asp_quads.isolation.limits import Limits, resident_bytes
from asp_quads.isolation.worker import Worker

MOST_IDLE = 8
"""Workers that are kept while nobody uses them."""

WORN_OUT_BYTES = 150 * 2**20
"""clingo never frees its symbols, so a worker that has grown past this is not lent out again."""


class Claim:
    """Stands for what one caller keeps in a worker. Dropping it gives the worker up."""


@dataclass
class _Idle:
    worker: Worker
    claim: weakref.ref[Claim] | None


_lock = threading.RLock()
_idle: list[_Idle] = []


@contextmanager
def borrow(
    claim: Claim | None = None, limits: Limits | None = None
) -> Iterator[tuple[Worker, bool]]:
    """A worker, and whether it still holds what was kept in it under this claim."""
    worker, is_same = _take(claim, limits)
    try:
        yield worker, is_same
    finally:
        _give_back(worker, claim)


def _take(claim: Claim | None, limits: Limits | None) -> tuple[Worker, bool]:
    with _lock:
        _idle[:] = [entry for entry in _idle if entry.worker.is_alive]
        owners = [entry.claim and entry.claim() for entry in _idle]
        if claim and claim in owners:
            return _idle.pop(owners.index(claim)).worker, True
        if None not in owners and len(owners) < MOST_IDLE:
            return Worker(), False
        worker = _idle.pop(owners.index(None) if None in owners else 0).worker
    # What earlier jobs left behind must not count against a memory limit.
    room = min(WORN_OUT_BYTES, limits.memory // 4 if limits and limits.memory else WORN_OUT_BYTES)
    if resident_bytes(worker.pid) <= room:
        try:
            worker.call(Limits(), None, _forget)
            return worker, False
        except AspQuadsError:
            pass
    worker.kill()
    return Worker(), False


def _give_back(worker: Worker, claim: Claim | None) -> None:
    if not worker.is_alive:
        return
    is_worn = resident_bytes(worker.pid) > WORN_OUT_BYTES
    if is_worn and claim is None:
        worker.kill()
        return
    # The memory of a large chase goes back to the system as soon as the chase is dropped.
    release = (lambda _: worker.kill()) if is_worn else None
    with _lock:
        _idle.append(_Idle(worker, weakref.ref(claim, release) if claim else None))
        while len(_idle) > MOST_IDLE:
            _idle.pop(0).worker.kill()


def _forget(host: Host) -> None:
    host.kept = None
    gc.collect()
    # What is left is the imported modules, which need not be looked through again.
    gc.freeze()


def _start_afresh() -> None:
    global _lock
    _lock = threading.RLock()
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
