"""Runs a job for the caller, whose timeout is for that job alone."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from asp_quads.api import jobs
from asp_quads.isolation import pool
from asp_quads.isolation.limits import Limits, Listener

Value = TypeVar("Value")


def call(
    claim: pool.Claim | None,
    limits: Limits,
    listener: Listener | None,
    job: Callable[..., Value],
    *arguments: Any,
) -> Value:
    """Starting a worker is not counted, or a short timeout would kill each new one in turn."""
    with pool.borrow(claim, limits) as (worker, _):
        if limits.seconds:
            worker.call(Limits(), None, jobs.get_ready)
        return worker.call(limits.afresh(), listener, job, *arguments)
