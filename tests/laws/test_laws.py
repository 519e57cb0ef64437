"""Runs the laws on random systems in which all features meet.

ASP_QUADS_SYSTEMS sets how many systems are tried, and ASP_QUADS_FIRST_SEED where they start.
"""

import os

import pytest

from tests.laws.guards import GUARDS, without
from tests.laws.of_routes import the_command_line_the_api_and_the_server_agree
from tests.laws.runner import LAWS, try_seeds
from tests.support.command import FORKS
from tests.support.effort import effort

SYSTEMS = int(os.environ.get("ASP_QUADS_SYSTEMS", effort(60, 2000)))
FIRST_SEED = int(os.environ.get("ASP_QUADS_FIRST_SEED", 0))
BLOCK = min(SYSTEMS, 500)

MOST_SHRUNK = 0.08
MOST_GIVEN_UP = 0.03
"""Of the systems, and of the comparisons."""


needs_forks = pytest.mark.skipif(not FORKS, reason="only a fork can be stopped in the grounder")


@needs_forks
@pytest.mark.parametrize("first", range(FIRST_SEED, FIRST_SEED + SYSTEMS, BLOCK))
def test_the_laws_hold(first):
    tally = try_seeds(range(first, first + BLOCK))
    assert not tally.failures, "\n".join(tally.failures)
    assert tally.kinds.total() == BLOCK
    assert tally.shrunk <= 2 + MOST_SHRUNK * BLOCK, tally
    assert tally.given_up.total() <= 2 + MOST_GIVEN_UP * tally.compared.total(), tally
    too_few = [one.name for one in LAWS if tally.compared[one.name] < one.least * BLOCK // 1000]
    assert not too_few, tally


@needs_forks
def test_the_ways_in_agree_on_many_more_systems():
    """Starting a server takes so long that few of the systems above meet this law."""
    one, count = the_command_line_the_api_and_the_server_agree, effort(4, 80)
    tally = try_seeds(range(FIRST_SEED, FIRST_SEED + count), [one._replace(share=1)])
    assert not tally.failures, "\n".join(tally.failures)
    assert tally.compared[one.name] >= count // 2, tally


@pytest.mark.parametrize("guard", GUARDS, ids=lambda guard: guard.name)
def test_each_listed_guard_is_in_the_code(guard):
    before = guard.function.__code__
    with without(guard):
        assert guard.function.__code__ != before
    assert guard.function.__code__ is before
