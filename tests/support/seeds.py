"""Runs a random test on the seeds 0, 1, 2 and so on.

A few random systems take minutes to chase, so the seeds must not change along with the code.
"""

import inspect
from functools import wraps

import pytest

from tests.support.effort import effort

_MOST_TRIES_PER_EXAMPLE = 50


class Rejected(Exception):
    """This seed gives nothing to check, and does not count."""


def assume(condition):
    if not condition:
        raise Rejected


def seeded(examples):
    """Run a test until a twelfth of this many seeds have counted, or two thirds if thorough."""
    wanted = max(effort(examples // 12, examples * 2 // 3), 2)

    def decorate(test):
        @wraps(test)
        def run(**arguments):
            counted = 0
            for seed in range(wanted * _MOST_TRIES_PER_EXAMPLE):
                try:
                    test(**arguments, seed=seed)
                except Rejected:
                    continue
                except BaseException:
                    print(f"failed on seed {seed}")
                    raise
                counted += 1
                if counted == wanted:
                    return
            pytest.fail(f"only {counted} of {wanted} seeds gave something to check")

        parameters = inspect.signature(test).parameters.values()
        run.__signature__ = inspect.Signature([p for p in parameters if p.name != "seed"])
        return run

    return decorate
