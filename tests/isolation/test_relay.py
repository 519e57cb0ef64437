"""A warning that arises in a worker reaches the caller, once."""

import pickle
import warnings
from contextlib import contextmanager

import pytest

from asp_quads import InputError, LimitExceeded, QuadSystem
from asp_quads.errors import warn_caller
from asp_quads.isolation.limits import Limits
from asp_quads.isolation.worker import Worker
from tests.support.asking import PREFIXES
from tests.support.command import cli
from tests.support.serving import serving, written

FAULT = 'the pattern "(" is not valid'
DATA = """INSERT DATA {
    GRAPH :c { :a :pattern "a" . :b :pattern "(" } GRAPH :d { :b :pattern "(" . :e :pattern "a" }
}"""
MATCHING = 'GRAPH ?g { ?x :pattern ?p } FILTER REGEX("a", ?p)'
RULE = f"INSERT {{ GRAPH ?g {{ ?x a :C }} }} WHERE {{ {MATCHING} }}"
SYSTEM = f"{DATA} ; {RULE}"
MEMBERS = "SELECT ?x { GRAPH ?g { ?x a :C } }"
FILTERING = f"SELECT ?x {{ {MATCHING} }}"


def parsed(text):
    return QuadSystem.parse(PREFIXES + text, format="ru")


@contextmanager
def warned(times):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    found = [(FAULT in str(one.message), one.category, one.filename) for one in caught]
    assert found == [(True, UserWarning, __file__)] * times


@contextmanager
def raised():
    with warnings.catch_warnings(), pytest.raises(UserWarning, match="is not valid"):
        warnings.simplefilter("error")
        yield


@pytest.mark.parametrize("options", [{}, {"jobs": 2}], ids=["one job", "split"])
def test_a_query_and_a_chase_warn_their_caller_once(options):
    system = parsed(SYSTEM)
    with warned(1):
        assert len(system.query(PREFIXES + MEMBERS, **options)) == 2
    with warned(1):
        chase = system.chase(**options)
    with warned(0):
        assert len(chase.query(PREFIXES + MEMBERS)) == 2


@pytest.mark.parametrize("query", [FILTERING, FILTERING + " ORDER BY ?x"], ids=["plain", "general"])
def test_each_query_of_a_kept_chase_warns(query):
    chase = parsed(DATA).chase()
    for _ in range(2):
        with warned(1):
            assert len(chase.query(PREFIXES + query)) == 2


def test_a_chase_that_is_computed_again_does_not_repeat_its_warnings():
    with warned(1):
        chase = parsed(SYSTEM).chase()
        assert len(pickle.loads(pickle.dumps(chase)).query(PREFIXES + MEMBERS)) == 2


@pytest.mark.parametrize("options", [{}, {"jobs": 2}], ids=["one job", "split"])
def test_a_filter_can_make_the_warning_an_error(options):
    with raised():
        parsed(SYSTEM).query(PREFIXES + MEMBERS, **options)
    with warned(1):
        assert len(parsed(SYSTEM).query(PREFIXES + MEMBERS, **options)) == 2


@pytest.mark.parametrize(
    ("change", "quad"), [("add", ':f :pattern "a", "["'), ("remove", ':a :pattern "a"')]
)
def test_a_warning_that_is_made_an_error_leaves_the_chase_as_it_was(change, quad, tmp_path):
    with warned(1):
        chase = parsed(SYSTEM).chase()
    with raised():
        getattr(chase, change)(written(tmp_path, f":c {{ {quad} }}", "change.trig"))
    with warned(0):
        assert len(chase.query(PREFIXES + MEMBERS)) == 2


def warn_twice(host, result):
    warn_caller(FAULT)
    warn_caller(FAULT)
    if isinstance(result, Exception):
        raise result
    return result


def warn_and_wait(host):
    warn_caller(FAULT)
    while True:
        host.report("waiting", None)


def stop_waiting(kind, value):
    if kind == "waiting":
        raise LimitExceeded("stopped", "time")


def test_the_channel_stays_in_step_and_no_ending_of_a_job_loses_a_warning():
    worker = Worker()
    try:
        with raised():
            worker.call(Limits(), None, warn_twice, "first")
        with warned(1):
            assert worker.call(Limits(), None, warn_twice, "second") == "second"
        with warned(1), pytest.raises(InputError):
            worker.call(Limits(), None, warn_twice, InputError("bad"))
        with warned(1), pytest.raises(LimitExceeded):
            worker.call(Limits(), stop_waiting, warn_and_wait)
    finally:
        worker.kill()


@pytest.mark.parametrize("flags", ["", "--timeout 600", "--jobs 2", "--jobs 2 --timeout 600"])
def test_the_command_line_prints_the_warning_once(flags, tmp_path):
    done = cli("chase", written(tmp_path, SYSTEM), *flags.split())
    assert (done.returncode, done.stderr.count(FAULT)) == (0, 1)
    assert "UserWarning" not in done.stderr


def test_the_server_prints_the_warning_once_for_its_start_a_query_and_an_update(tmp_path):
    with serving(written(tmp_path, SYSTEM), "--allow-update") as server:
        assert server.errors.count(FAULT) == 1
        assert server.rows(FILTERING) == ["a", "e"]
        assert server.errors.count(FAULT) == 2
        server.update('INSERT DATA { GRAPH :c { :f :pattern "[" } }')
        assert server.errors.count('the pattern "[" is not valid') == 1
        assert "UserWarning" not in server.errors
